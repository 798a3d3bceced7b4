//! Files of every container, with tracks of usual and unusual lengths.

use hubring::Disk;
use hubring::image::{self, Format};

use super::apple_guest::Marks;
use crate::common::pattern;
use crate::image::made::{COCO, FM, FM_8_INCH, HIGH_DENSITY, Tracks, floppy, hfe_file, load_with};
use crate::support::{load, woz};

/// A file, and the extension of its name.
#[derive(Clone)]
pub struct File {
    pub bytes: Vec<u8>,
    pub extension: String,
}

impl File {
    pub fn new(bytes: Vec<u8>, extension: &str) -> Self {
        let extension = extension.into();
        Self { bytes, extension }
    }

    pub fn load(&self) -> Disk {
        let extension = Some(self.extension.clone());
        floppy(load_with(&self.bytes, |options| {
            options.extension = extension
        }))
    }
}

/// The cells of a track of exactly this length, with what is to spare shared among its gaps.
pub fn apple_cells(marks: Marks, track: u8, length: usize) -> Vec<bool> {
    let cells = |gap: usize| -> Vec<bool> {
        let nibbles = marks.track(track, gap).into_iter();
        let bits = |(nibble, zeros): (u8, usize)| {
            (0..8 + zeros).map(move |bit| bit < 8 && nibble << bit & 0x80 != 0)
        };
        nibbles.flat_map(bits).collect()
    };
    let sectors = (5..).map(cells).take_while(|cells| cells.len() <= length);
    let sectors = sectors.last().unwrap();
    let mut cells: Vec<bool> = (0..length - sectors.len())
        .rev()
        .map(|back| back % 10 > 1)
        .collect();
    cells.extend(sectors);
    // Some sector lies across the end of the stored track.
    cells.rotate_left(1500 * usize::from(track));
    cells
}

/// A WOZ 2 file of three tracks.
pub fn woz_of(marks: Marks, length: usize, timing: u8) -> Vec<u8> {
    let track = |track: u8| {
        let middle = 4 * usize::from(track);
        let quarters = (middle.saturating_sub(1)..=middle + 1).collect();
        (quarters, apple_cells(marks, track, length))
    };
    woz(&[0, 1, 2].map(track), timing)
}

pub fn converted(bytes: &[u8], format: Format) -> File {
    File::new(
        image::save(&load(bytes), format).unwrap().bytes,
        format.name(),
    )
}

/// One or more files of a container.
pub fn samples(format: Format) -> Vec<File> {
    if format == Format::DiskCopy {
        // It holds only a few sizes of disk.
        return vec![converted(
            &[&[9, 2, 2][..], &pattern(0, 737_280)].concat(),
            format,
        )];
    }
    let size = match format {
        Format::D13 => 116_480,
        _ if format.is_apple() => 143_360,
        _ => 161_280,
    };
    let mut files = vec![converted(&pattern(0, size), format)];
    let named = |bytes| File::new(bytes, format.name());
    let of_length = |length| Tracks { length, ..COCO };
    let hfe = |version, tracks: Tracks, samples, rate| {
        let streams = [0, 1, 2].map(|cylinder| tracks.cells(cylinder, samples));
        named(hfe_file(version, rate, &streams))
    };
    match format {
        Format::Jvc => files.push(named([&[18, 2][..], &pattern(1, 368_640)].concat())),
        Format::Dmk => files.extend([
            named(of_length(6190).dmk(128 + 6190, 0)),
            named(COCO.dmk(0x2940, 0)),
            named(FM.dmk(0xCC0, 0x40)),
            named(FM_8_INCH.dmk(0x14E0, 0x40)),
            named(HIGH_DENSITY.dmk(0x3180, 0)),
        ]),
        Format::Hfe | Format::Hfe3 => {
            let version = if format == Format::Hfe { 1 } else { 3 };
            files.extend([6190, 6400].map(|length| hfe(version, of_length(length), 1, 250)));
            files.extend([hfe(version, COCO, 2, 500), hfe(version, FM, 2, 250)]);
        }
        Format::Nib | Format::Nb2 | Format::TwoMg => {
            files.push(converted(&pattern(0, 116_480), format));
        }
        Format::Woz1 => files.extend(
            [49_500, 51_500, 53_100]
                .map(|length| converted(&woz_of(Marks::DOS33, length, 32), format)),
        ),
        Format::Woz2 => files.extend([
            named(woz_of(Marks::DOS33, 48_800, 32)),
            named(woz_of(Marks::DOS33, 51_024, 32)),
            named(woz_of(Marks::DOS33, 51_500, 32)),
            named(woz_of(Marks::DOS33, 52_700, 31)),
            named(woz_of(Marks::DOS33, 63_000, 32)),
            named(woz_of(Marks::DOS32, 51_700, 32)),
        ]),
        _ => {}
    }
    files
}
