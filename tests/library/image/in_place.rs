//! Writing one sector alters nothing else in a file, however odd the file is.

use hubring::driver::{Driver, Setup};
use hubring::image::{self, Contents, Format};
use hubring::layout::{DiskLayout, Layout, NibbleLayout};
use hubring::wd179x::Chip;
use hubring::{Direct, Disk, SectorAddress, SectorDevice};
use proptest::prelude::*;

use super::made::*;
use crate::common::pattern;
use crate::rig::{DATA, Rig, sector};
use crate::support::*;

/// Bytes that no container has a use for.
fn junk(seed: usize, length: usize) -> Vec<u8> {
    pattern(seed + 1000, length)
}

fn ours(format: Format) -> Vec<u8> {
    let size = match format {
        Format::D13 => 116_480,
        _ if format.is_apple() => 143_360,
        _ => 161_280,
    };
    converted(&pattern(0, size), format).bytes
}

fn put(file: &mut [u8], at: usize, bytes: &[u8]) {
    file[at..at + bytes.len()].copy_from_slice(bytes);
}

fn odd_jvc(seed: usize) -> Vec<u8> {
    if seed.is_multiple_of(2) {
        return [&[18, 1, 1, 1, 0, 7, 7][..], &pattern(0, 161_280 + 768)].concat();
    }
    // Attribute bytes with undefined bits, and every track's last sector marked as not found.
    let mut file = vec![18, 1, 1, 1, 1];
    for number in 0..630 {
        file.push(if number % 18 == 17 { 0xF1 } else { 0x41 });
        file.extend(pattern(number, 256));
    }
    file
}

fn odd_vdk(seed: usize) -> Vec<u8> {
    let header = b"dk\x14\0\x10\x10X\x07\x23\x01\x0A\x20NAME\x01\x02\x03\x04";
    [header, &pattern(0, 161_280)[..], &junk(seed, 5000)].concat()
}

fn odd_dmk(seed: usize) -> Vec<u8> {
    let length = [6400, 6500, 0x2940][seed % 3];
    let mut file = COCO.dmk(length, 0);
    for record in file[16..].chunks_mut(length) {
        // Bit 14 of a pointer, a stray pointer, and junk after the table's end and after the turn.
        record[1] |= 0x40;
        put(record, 36, &[0x90, 0x80, 0, 0, 0x12, 0x34]);
        put(record, 128 + 6250, &junk(seed, 22));
        // A first sync byte as Read Track gives it, and a last data mark with none.
        record[128 + 44] = 0x14;
        put(record, 128 + 17 * 342 + 88, &[0; 3]);
    }
    file[11] = 0x01;
    // A fourth track that the file ends within, or bytes after the third.
    file[1] = 3 + (seed % 2) as u8;
    [file, COCO.dmk_record(3, length)[..1000].to_vec()].concat()
}

fn odd_sdf(seed: usize) -> Vec<u8> {
    let mut file = ours(Format::Sdf);
    put(&mut file, 100, b"reserved");
    for record in file[512..].chunks_mut(6656) {
        put(record, 1, &junk(seed, 7));
        put(record, 8 + 20 * 8, &junk(seed, 16));
        put(record, 6506, &[0xEE; 150]);
    }
    [file, junk(seed, 700)].concat()
}

fn odd_imd(seed: usize) -> Vec<u8> {
    // Out of order, with an empty record, an earlier copy, an unknown mode, and a map that says nothing new.
    let mut mapped = COCO.imd_record(4, 1, 0, 1);
    mapped[2] = 0x80;
    mapped.splice(23..23, [1; 18]);
    let records = [
        COCO.imd_record(5, 2, 0, 1),
        vec![5, 3, 0, 0, 1],
        Tracks { sectors: 5, ..COCO }.imd_record(5, 1, 0, 1),
        COCO.imd_record(9, 4, 0, 1),
        mapped,
        COCO.imd_record(5, 0, 0, 1),
    ];
    let ends = [
        vec![0x1A; 77],
        COCO.imd_record(5, 5, 0, 1)[..900].to_vec(),
        b"the end".to_vec(),
    ];
    [imd(&records), ends[seed % 3].clone()].concat()
}

fn odd_hfe(seed: usize) -> Vec<u8> {
    let (tracks, samples, rate) = [
        (
            Tracks {
                length: 6272,
                ..COCO
            },
            1,
            250,
        ),
        (
            Tracks {
                length: 6230,
                ..COCO
            },
            1,
            250,
        ),
        (COCO, 2, 500),
        (FM, 1, 125),
        (FM, 2, 250),
    ][seed % 5];
    let streams: Vec<_> = (0..3)
        .map(|cylinder| tracks.cells(cylinder, samples))
        .collect();
    let mut file = hfe_file(1, rate, &streams);
    put(&mut file, 100, b"unused");
    put(&mut file, 600, b"after the list");
    [file, junk(seed, 300)].concat()
}

fn odd_hfe3(seed: usize) -> Vec<u8> {
    // The index is in mid-stream. There are weak cells, a change of rate, and an opcode with no operand.
    let stream = |cylinder| {
        let cells = COCO.cells(cylinder, 1);
        let parts: [&[u8]; 7] = [
            &[0xF2, 72, 0xF4, 0xF4, 0xF0],
            &cells[12_482..],
            &[0xF1],
            &cells[..20],
            &[0xF2, 70],
            &cells[20..12_480],
            &[0xF2],
        ];
        parts.concat()
    };
    [hfe_file(3, 250, &[0, 1, 2].map(stream)), junk(seed, 300)].concat()
}

fn odd_nibbles(format: Format, length: usize, seed: usize) -> Vec<u8> {
    let mut file = ours(format);
    for track in file.chunks_mut(length) {
        // Some field runs over the end of the stored track, and a gap has bytes that are no nibbles.
        put(track, 0, &[0x00, 0x7F, 0xFF]);
        track.rotate_left(500 + seed * 97 % 4000);
    }
    [file, junk(seed, 100)].concat()
}

fn odd_2mg(seed: usize) -> Vec<u8> {
    let mut header = b"2IMGtest\x34\0\0\0\x01\0\0\0\x07\x01\0\0\x18\x01\0\0\x60\0\0\0".to_vec();
    header.extend(
        [0_u32, 143_456, 7, 143_463, 3]
            .into_iter()
            .flat_map(u32::to_le_bytes),
    );
    [
        header,
        junk(seed, 48),
        pattern(0, 143_360),
        b"comment".to_vec(),
        junk(seed, 50),
    ]
    .concat()
}

fn odd_woz(format: Format, seed: usize) -> Vec<u8> {
    let mut file = ours(format);
    // A newer INFO, and a track that no head position reaches.
    put(&mut file, 75, b"spare");
    put(&mut file, 88 + 79, &[0xFF; 3]);
    if format == Format::Woz1 {
        for record in file[256..].chunks_mut(6656) {
            put(record, 6600, &junk(seed, 46));
            put(record, 6650, &[0x10, 0x02, 0xFF, 10, 1, 2]);
        }
    } else {
        for blocks in file[1536..].chunks_mut(13 * 512) {
            put(blocks, 6600, &junk(seed, 56));
        }
    }
    let hint_for_track_9 = b"WRIT\x08\0\0\0\x24\0\0\0abcd";
    [
        &file[..],
        b"XYZW\x02\0\0\0hi",
        hint_for_track_9,
        b"META\x04\0\0\0a\tb\n",
        &[0; 9],
    ]
    .concat()
}

/// An odd file, and the most bytes that one sector with its marks and sync bytes can span in it.
fn odd_file(format: Format, seed: usize) -> (Vec<u8>, usize) {
    match format {
        Format::Jvc => (odd_jvc(seed), 256),
        Format::Vdk => (odd_vdk(seed), 256),
        Format::Dmk => (odd_dmk(seed), 276),
        Format::Sdf => (odd_sdf(seed), 276),
        Format::Imd => (odd_imd(seed), 256),
        // Up to four bytes of cells to a data byte, and as much again for the other side.
        Format::Hfe => (odd_hfe(seed), 276 * 8 + 256),
        Format::Hfe3 => (odd_hfe3(seed), 276 * 4 + 256),
        Format::Do | Format::Po | Format::Img | Format::D13 => {
            ([ours(format), junk(seed, 700)].concat(), 256)
        }
        Format::Nib => (odd_nibbles(format, 6656, seed), 349),
        Format::Nb2 => (odd_nibbles(format, 6384, seed), 349),
        Format::TwoMg => (odd_2mg(seed), 256),
        Format::Woz1 | Format::Woz2 => (odd_woz(format, seed), 365),
        _ => panic!("{format} needs an odd file"),
    }
}

fn written(disk: Disk, at: SectorAddress, data: &[u8], directly: bool) -> Disk {
    if directly {
        let mut direct = Direct::new(disk);
        direct.write(at, data).unwrap();
        return direct.disk().clone();
    }
    let mut driver = driver(disk);
    driver.write(at, data).unwrap();
    disk_in(&driver)
}

/// The bytes from the first that differs to the last.
fn span(old: &[u8], new: &[u8], format: Format) -> usize {
    let describes_the_change = |at: usize| match format {
        // The file's CRC, and the tracks' counts of bits.
        Format::Woz1 => (8..12).contains(&at),
        Format::Woz2 => (8..12).contains(&at) || (256..1536).contains(&at) && at % 8 >= 4,
        // The table entry that points at the field, which has moved.
        Format::Sdf => at >= 512 && (at - 512) % 6656 < 256 && matches!(at % 8, 2 | 3),
        _ => false,
    };
    let differing: Vec<_> = (0..old.len())
        .filter(|&at| old[at] != new[at] && !describes_the_change(at))
        .collect();
    let whole = differing[differing.len() - 1] - differing[0] + 1;
    let track = match format {
        Format::Nib => 6656,
        Format::Nb2 => 6384,
        _ => return whole,
    };
    // The field may wrap round the track.
    let widest_gap = differing
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .max()
        .unwrap();
    whole.min(track - widest_gap + 1)
}

fn change_one_sector(seed: usize, cylinder: u16, sector: u8, directly: bool) {
    let at = SectorAddress::new(cylinder, 0, sector);
    let data = pattern(seed + 2000, 256);
    for format in containers_of_any_size() {
        let (old, mut most) = odd_file(format, seed);
        // The card's bits are not as long as the old ones, so the rest of that track moves along.
        if !directly && matches!(format, Format::Woz1 | Format::Woz2) {
            most = 6656;
        }
        let disk = load_as(&old, format);
        assert!(disk.to_bytes().unwrap() == old, "{}", format);
        let new = written(disk.clone(), at, &data, directly)
            .to_bytes()
            .unwrap();
        assert_eq!(new.len(), old.len(), "{}", format);
        let span = span(&old, &new, format);
        assert!(span <= most, "{}: {} bytes", format, span);
        let expected = sectors(&written(disk, at, &data, true));
        assert!(sectors(&load_as(&new, format)) == expected, "{}", format);
    }
}

fn change_one_hard_disk_sector(seed: usize, number: usize) {
    let mut two_mg = odd_2mg(seed)[..96].to_vec();
    put(&mut two_mg, 20, &1600_u32.to_le_bytes());
    for header in [vec![18], two_mg] {
        let mut file = [&header[..], &pattern(seed, 819_200), &junk(seed, 512)].concat();
        let Contents::HardDisk(mut disk) = load_with(&file, |_| {}).contents else {
            panic!("not a hard disk")
        };
        disk.write(
            SectorAddress::new((number / 256) as u16, 0, number as u8),
            &[7; 256],
        )
        .unwrap();
        put(&mut file, header.len() + 256 * number, &[7; 256]);
        assert!(disk.as_bytes() == file);
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn a_one_sector_change_alters_nothing_else(
        seed in 0..60_usize,
        cylinder in 0..3_u16,
        sector in 1..=10_u8,
        directly: bool,
    ) {
        change_one_sector(seed, cylinder, sector, directly);
    }

    #[test]
    fn a_hard_disk_keeps_its_header_and_whatever_follows(
        seed in 0..60_usize,
        number in 0..3200_usize,
    ) {
        change_one_hard_disk_sector(seed, number);
    }
}

#[test]
fn formatting_a_further_track_keeps_what_follows_the_disk() {
    const AFTER: &[u8] = b"more than padding";
    for format in [
        Format::Vdk,
        Format::Dmk,
        Format::Sdf,
        Format::Imd,
        Format::Hfe,
        Format::Hfe3,
        Format::Jvc,
    ] {
        let old = match format {
            Format::Jvc => [disk_basic(35), AFTER.to_vec()].concat(),
            _ => [ours(format), AFTER.to_vec()].concat(),
        };
        let mut rig = Rig::new(Chip::Wd1793, Some(load(&old)));
        rig.write(DATA, 35);
        rig.run(0x10);
        let track: Vec<u8> = (1..=18)
            .flat_map(|number| sector([35, 0, number, 1], 0xFB, number))
            .collect();
        rig.format(0x4E, &track);
        match rig.disk().to_bytes() {
            Ok(new) => {
                assert!(contains(&new, AFTER), "{format}");
                assert!(sectors(&load(&new)) == sectors(&rig.disk()), "{format}");
            }
            // Its size alone says how many tracks it has.
            Err(error) => assert_eq!(format, Format::Jvc, "{error}"),
        }
    }
}

#[test]
fn a_written_track_stays_in_its_woz_map() {
    let at = SectorAddress::new(5, 0, 3);
    for (timing, directly) in [(31, false), (31, true), (34, false), (32, false)] {
        let mut old = ours(Format::Woz2);
        old[59] = timing;
        let new = written(load(&old), at, &[7; 256], directly)
            .to_bytes()
            .unwrap();
        // INFO's version and TMAP.
        assert_eq!((new[20], &new[88..248]), (old[20], &old[88..248]));
        assert!(!contains(&new, b"FLUX") && notes(&new).is_empty());
        assert_eq!(driver(load(&new)).read(at).unwrap(), [7; 256]);
    }
}

/// A WOZ 2.1 file whose track 0 is flux, with times that are not whole ticks.
fn flux_woz() -> (Vec<u8>, std::ops::Range<usize>) {
    let mut file = ours(Format::Woz2);
    let cells = (0..50_304).filter(|cell| file[1536 + cell / 8] << (cell % 8) & 0x80 != 0);
    let times: Vec<usize> = cells.map(|cell| 32 * cell + 32 + cell % 3).collect();
    let mut flux = vec![times[0] as u8];
    flux.extend(times.windows(2).map(|pair| (pair[1] - pair[0]) as u8));
    let start = file.len();
    let blocks = flux.len().div_ceil(512) + 4;
    let entry = [
        (start / 512) as u32 | (blocks as u32) << 16,
        flux.len() as u32,
    ];
    put(
        &mut file,
        256 + 8 * 35,
        entry.map(u32::to_le_bytes).as_flattened(),
    );
    file.extend(&flux);
    file.resize(start + 512 * blocks, 0);
    let end = file.len();
    put(&mut file, 252, &(end as u32 - 256).to_le_bytes());
    put(&mut file, 8, &[0; 4]);
    file[20] = 3;
    put(
        &mut file,
        66,
        [(end / 512) as u16, blocks as u16]
            .map(u16::to_le_bytes)
            .as_flattened(),
    );
    file.extend(b"FLUX\xA0\0\0\0\x23".iter().chain(&[0xFF; 159]));
    (file, start..start + flux.len())
}

#[test]
fn a_flux_track_keeps_its_other_times_and_the_cells_that_it_hides() {
    let (old, flux) = flux_woz();
    let at = SectorAddress::new(0, 0, 15);
    let new = written(load(&old), at, &[7; 256], false)
        .to_bytes()
        .unwrap();
    assert_eq!(driver(load(&new)).read(at).unwrap(), [7; 256]);
    // Sector 15 is the last on the track.
    let untouched = flux.start + 1..flux.start + flux.len() * 9 / 10;
    assert!(new[untouched.clone()] == old[untouched]);
    assert!(new[1536..flux.start] == old[1536..flux.start] && new[88..248] == old[88..248]);
    assert!(new.ends_with(&old[old.len() - 168..]));
}

#[test]
fn only_a_written_tracks_hint_leaves_a_woz() {
    let hints = b"WRIT\x1C\0\0\0\x14\x01\0\0abcd0123456789AB\x24\0\0\0efgh";
    let old = [&ours(Format::Woz2)[..], hints].concat();
    let disk = written(load(&old), SectorAddress::new(5, 0, 3), &[7; 256], true);
    assert!(
        disk.to_bytes()
            .unwrap()
            .ends_with(b"WRIT\x08\0\0\0\x24\0\0\0efgh")
    );
}

#[test]
fn a_first_write_to_a_13_sector_nib_moves_no_other_field() {
    let old = image::save(&formatted(NibbleLayout::DOS32, 35, 1), Format::Nib)
        .unwrap()
        .bytes;
    let at = SectorAddress::new(4, 0, 7);
    let new = written(load(&old), at, &pattern(1, 256), false)
        .to_bytes()
        .unwrap();
    assert!(span(&old, &new, Format::Nib) <= 417);
    assert_eq!(driver(load(&new)).read(at).unwrap(), pattern(1, 256));
}

#[test]
fn a_file_takes_a_new_format_with_another_side_and_more_tracks() {
    for format in [
        Format::Dmk,
        Format::Sdf,
        Format::Imd,
        Format::Hfe,
        Format::Hfe3,
    ] {
        let layout = DiskLayout::from(Layout::OS9_FM);
        let mut setup = Setup::default();
        setup.geometry = Some(layout.geometry(37, 2));
        let mut driver = Driver::with_setup(load(&odd_file(format, 0).0), setup).unwrap();
        driver.format(&layout).unwrap();
        let new = disk_in(&driver).to_bytes().unwrap();
        assert!(
            sectors(&load(&new)) == sectors(&formatted(layout, 37, 2)),
            "{format}"
        );
        if matches!(format, Format::Hfe | Format::Hfe3) {
            assert_eq!(new[11], 2, "the header says FM");
        }
    }
}
