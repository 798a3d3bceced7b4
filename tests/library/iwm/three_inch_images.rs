//! Apple's 400K and 800K disks, in their four containers.

use hubring::driver::{Driver, Setup};
use hubring::image::{self, Contents, Format, LoadOptions, SaveError, ThreeInch};
use hubring::layout::DiskLayout;
use hubring::{Card, Cylinder, Direct, Disk, Medium, SectorAddress, SectorDevice, Side, analysis};
use proptest::prelude::*;

use crate::common::pattern;

const CONTAINERS: [Format; 4] = [Format::Po, Format::TwoMg, Format::DiskCopy, Format::Woz2];

pub fn blocks(count: usize) -> Vec<u8> {
    (0..count)
        .flat_map(|block| [&block.to_le_bytes()[..2], &pattern(block, 510)].concat())
        .collect()
}

pub fn floppy(file: &[u8], extension: &str) -> Disk {
    let mut options = LoadOptions::default();
    options.extension = Some(extension.into());
    match image::load(file, &options).unwrap().contents {
        Contents::Floppy(disk) => disk,
        Contents::HardDisk(blocks) => blocks.to_floppy().unwrap(),
    }
}

fn in_container(disk: &Disk, format: Format) -> Disk {
    floppy(&image::save(disk, format).unwrap().bytes, format.name())
}

fn format(disk: Disk, sides: u8, interleave: u8) -> Disk {
    let layout = DiskLayout::Apple35 { interleave };
    let mut setup = Setup::default();
    setup.geometry = Some(layout.usual_geometry(sides));
    let mut driver = Driver::with_setup(disk, setup).unwrap();
    driver.format(&layout).unwrap();
    driver.card().disk(driver.drive()).unwrap().clone()
}

pub fn formatted(sides: u8, interleave: u8) -> Disk {
    format(Disk::blank(Medium::Apple35), sides, interleave)
}

fn contents(device: &mut impl SectorDevice) -> Vec<u8> {
    let addresses = device.geometry().addresses();
    addresses.flat_map(|at| device.read(at).unwrap()).collect()
}

#[test]
fn blocks_still_load_as_a_hard_disk_and_only_two_sizes_are_floppies() {
    let mut options = LoadOptions::default();
    options.extension = Some("po".into());
    for (count, is_floppy) in [(800, true), (1600, true), (1601, false), (1440, false)] {
        let Contents::HardDisk(disk) = image::load(&blocks(count), &options).unwrap().contents
        else {
            panic!("{count} blocks are a floppy");
        };
        assert_eq!(disk.to_floppy().is_some(), is_floppy);
    }
}

#[test]
fn every_block_reads_in_order_through_the_controller_from_each_container() {
    for count in [800, 1600] {
        for format in CONTAINERS {
            let disk = in_container(&floppy(&blocks(count), "po"), format);
            let mut driver = Driver::new(disk.clone());
            assert!(contents(&mut driver) == blocks(count), "{format}");
            assert_eq!(driver.stats().retries, 0);
            assert!(image::save(&disk, Format::Po).unwrap().bytes == blocks(count));
        }
    }
}

/// The orders are those of Applesauce's image of a real system disk.
#[test]
fn a_disk_formatted_at_4_to_1_has_a_real_ones_orders_and_the_cells_of_a_iigs() {
    let disk = in_container(&formatted(2, 4), Format::Woz2);
    let layout = DiskLayout::Apple35 { interleave: 4 };
    let tracks = analysis::tracks(&disk, Some(&layout));
    assert_eq!(tracks.len(), 160);
    assert!(
        tracks.iter().all(|track| track.findings.is_empty()),
        "{:?}",
        tracks[0].findings
    );
    let zones: [(&[u8], u32); 5] = [
        (&[0, 3, 6, 9, 1, 4, 7, 10, 2, 5, 8, 11], 77_873),
        (&[0, 3, 6, 9, 1, 4, 7, 10, 2, 5, 8], 71_519),
        (&[0, 5, 3, 8, 1, 6, 4, 9, 2, 7], 65_004),
        (&[0, 7, 5, 3, 1, 8, 6, 4, 2], 58_442),
        (&[0, 2, 4, 6, 1, 3, 5, 7], 52_003),
    ];
    for (track, (order, cells)) in tracks.iter().step_by(32).zip(zones) {
        let twice = track.order().repeat(2);
        assert!(twice.windows(order.len()).any(|turn| turn == order));
        // Those figures leave out the Apple's long cycle.
        assert!(track.cells.abs_diff(cells) < cells / 400, "{}", track.cells);
    }
}

/// A DiskCopy file whose blocks all have tags.
fn tagged() -> Vec<u8> {
    let plain = image::save(&floppy(&blocks(1600), "po"), Format::DiskCopy);
    let mut file = plain.unwrap().bytes;
    file[0x44..0x48].copy_from_slice(&19_200_u32.to_be_bytes());
    file.extend(pattern(5, 19_200));
    file
}

#[test]
fn tags_go_to_woz_and_back_and_are_never_dropped_in_silence() {
    let woz = in_container(&floppy(&tagged(), "dc42"), Format::Woz2);
    let sectors = woz.sectors(Cylinder(0), Side(1));
    assert_eq!(sectors[0].tags, pattern(5, 19_200)[12 * 12..][..12]);
    assert!(image::save(&woz, Format::DiskCopy).unwrap().bytes[84..] == tagged()[84..]);
    let Err(SaveError::WouldLose { losses, .. }) = image::save(&woz, Format::Po) else {
        panic!("the tags were dropped");
    };
    assert_eq!(
        (losses.len(), &losses[0].what[..]),
        (160, "the tags of 12 sectors")
    );
}

#[test]
fn a_file_has_the_sides_last_formatted_and_one_left_behind_is_rescued() {
    for container in CONTAINERS {
        let small = in_container(&floppy(&blocks(800), "po"), container);
        let grown = image::write_back(&format(small, 2, 2));
        let disk = floppy(&grown.image.unwrap(), container.name());
        assert!(grown.rescue.is_none() && contents(&mut Direct::new(disk.clone())) == [0; 819_200]);

        let halved = image::write_back(&format(disk, 1, 2));
        assert_eq!(halved.rescue.is_some(), container != Format::Woz2);
        let image = floppy(&halved.image.unwrap(), container.name());
        assert_eq!(image.geometry().sides, 1);
        if let Some(rescue) = halved.rescue {
            let whole = floppy(&rescue.bytes, "woz");
            assert_eq!(whole.sectors(Cylinder(0), Side(1)).len(), 12);
        }
    }
}

#[test]
fn the_tags_of_a_side_left_behind_go_to_woz() {
    let woz = in_container(&format(floppy(&tagged(), "dc42"), 1, 2), Format::Woz2);
    let sectors = woz.sectors(Cylinder(0), Side(1));
    assert_eq!(sectors[0].tags, pattern(5, 19_200)[12 * 12..][..12]);
}

#[test]
fn diskcopy_gets_only_the_format_bytes_that_others_accept() {
    for (sides, interleave, expected) in [(1, 4, 0x02), (2, 3, 0x22), (2, 4, 0x24)] {
        let file = image::save(&formatted(sides, interleave), Format::DiskCopy);
        assert_eq!(file.unwrap().bytes[0x51], expected);
    }
}

#[test]
fn a_diff_finds_a_sector_whose_tags_alone_differ() {
    let mut other = tagged();
    *other.last_mut().unwrap() ^= 1;
    let [first, second] = [tagged(), other].map(|file| Contents::Floppy(floppy(&file, "dc42")));
    let found = analysis::diff(&first, &second, None).sectors;
    let last = SectorAddress::new(79, 1, 7);
    assert_eq!(found, [(last, analysis::Difference::Attributes)]);
}

#[test]
fn a_merge_keeps_the_tags_that_only_one_dump_has() {
    let bare = in_container(&floppy(&blocks(1600), "po"), Format::Woz2);
    let dumps = [bare, floppy(&tagged(), "dc42")].map(Contents::Floppy);
    let Contents::Floppy(merged) = analysis::merge(&dumps).unwrap().contents else {
        panic!("floppies merge to a floppy");
    };
    assert!(image::save(&merged, Format::DiskCopy).unwrap().bytes[84..] == tagged()[84..]);
}

fn loaded(file: &[u8], extension: &str, three_inch: ThreeInch) -> Contents {
    let mut options = LoadOptions::default();
    options.extension = Some(extension.into());
    options.three_inch = three_inch;
    image::load(file, &options).unwrap().contents
}

#[test]
fn a_plain_file_is_a_floppy_by_its_name_its_volume_or_the_drive_that_it_is_for() {
    // The master block of an 800K HFS volume, as Inside Macintosh: Files gives it.
    let mut macintosh = blocks(1600);
    macintosh[1024..][..2].copy_from_slice(b"BD");
    macintosh[1024 + 20..][..4].copy_from_slice(&512_u32.to_be_bytes());
    for (file, extension, three_inch, medium) in [
        (&blocks(1600), "po", ThreeInch::Never, Medium::HardDisk),
        (&blocks(1600), "po", ThreeInch::IfBlocks, Medium::Apple35),
        (&blocks(1600), "dsk", ThreeInch::BySize, Medium::Apple35),
        (&blocks(800), "img", ThreeInch::BySize, Medium::Apple35),
        (&blocks(1608), "po", ThreeInch::BySize, Medium::HardDisk),
        (&macintosh, "dsk", ThreeInch::IfBlocks, Medium::Apple35),
    ] {
        let found = match loaded(file, extension, three_inch) {
            Contents::Floppy(disk) => disk.medium(),
            Contents::HardDisk(_) => Medium::HardDisk,
        };
        assert_eq!(found, medium, "{extension} with {three_inch:?}");
    }
    let unknown = loaded(&blocks(1600), "dsk", ThreeInch::IfBlocks).into_floppy();
    assert!(unknown.is_none_or(|disk| disk.medium() != Medium::Apple35));
}

#[test]
fn a_diff_of_block_files_finds_tags_and_keeps_a_hard_disks_addresses() {
    let mut other = tagged();
    *other.last_mut().unwrap() ^= 1;
    let [first, second] = [tagged(), other].map(|file| loaded(&file, "dc42", ThreeInch::Never));
    // Block 1599 starts at sector 3198.
    let last = SectorAddress::new(12, 0, 126);
    let found = analysis::diff(&first, &second, None).sectors;
    assert_eq!(found, [(last, analysis::Difference::Attributes)]);
}

#[test]
fn a_merge_of_block_files_keeps_the_tags_of_whichever_has_them() {
    let mut half = tagged();
    half[84 + 819_200..][..9600].fill(0);
    let dumps = [(blocks(1600), "po"), (half, "dc42"), (tagged(), "dc42")]
        .map(|(file, extension)| loaded(&file, extension, ThreeInch::Never));
    let Contents::HardDisk(merged) = analysis::merge(&dumps).unwrap().contents else {
        panic!("blocks merge to blocks");
    };
    assert!(merged.as_bytes()[84..] == tagged()[84..]);
    let reloaded = image::load(merged.as_bytes(), &LoadOptions::default()).unwrap();
    assert_eq!(reloaded.notes, [""; 0]);
    assert!(image::save_hard_disk(&merged, Format::Po).is_err());
}

/// The blocks and tags that some files merge to, and the dumps rejected in each dispute.
fn merged(files: &[Vec<u8>], three_inch: ThreeInch) -> (Vec<u8>, Vec<Vec<usize>>) {
    let dumps = Vec::from_iter(files.iter().map(|file| loaded(file, "po", three_inch)));
    let merged = analysis::merge(&dumps).unwrap();
    let saved = image::save(&merged.contents.into_floppy().unwrap(), Format::DiskCopy);
    let rejected = merged.disagreements.into_iter().map(|each| each.rejected);
    (saved.unwrap().bytes.split_off(84), rejected.collect())
}

#[test]
fn tags_go_by_the_vote_and_a_dispute_is_reported() {
    let mut odd = tagged();
    *odd.last_mut().unwrap() ^= 1;
    for three_inch in [ThreeInch::Never, ThreeInch::IfBlocks] {
        let (bytes, rejected) =
            merged(&[odd.clone(), blocks(1600), tagged(), tagged()], three_inch);
        assert!(bytes == tagged()[84..]);
        assert_eq!(rejected, [[0]]);
    }
}

#[test]
fn a_merge_takes_a_block_whole() {
    let mut real = blocks(1600);
    real[14 * 512 + 256..][..256].fill(0);
    let mut filled = real.clone();
    filled[14 * 512..][..512].fill(0xF6);
    let (bytes, rejected) = merged(&[filled, real.clone()], ThreeInch::Never);
    assert!(bytes == real);
    assert_eq!(rejected, [[0], [0]]);
}

#[test]
fn tags_are_not_merged_away_into_a_longer_file() {
    let dumps = [tagged(), blocks(1601)].map(|file| loaded(&file, "po", ThreeInch::Never));
    let error = analysis::merge(&dumps).unwrap_err();
    assert_eq!(error, analysis::MergeError::OtherLengths);
}

#[test]
fn blocks_that_hold_the_likeness_of_a_coco_directory_are_still_blocks() {
    let directory = 17 * 18 * 256..18 * 18 * 256;
    let mut file = vec![0; 819_200];
    file[directory.clone()]
        .copy_from_slice(&include_bytes!("../../../samples/hello.dsk")[directory]);
    let is_blocks = |file: &[u8], extension, three_inch| {
        let floppy = loaded(file, extension, three_inch).into_floppy();
        floppy.is_some_and(|disk| disk.medium() == Medium::Apple35)
    };
    assert!(!is_blocks(&file, "dsk", ThreeInch::Never));
    assert!(is_blocks(&file, "po", ThreeInch::Never));
    assert!(is_blocks(&file, "dsk", ThreeInch::BySize));
    file[1024..][..2].copy_from_slice(b"BD");
    file[1024 + 22] = 2;
    assert!(is_blocks(&file, "dsk", ThreeInch::Never));
}

#[test]
fn a_wrong_diskcopy_checksum_is_a_doubt_until_the_container_is_named() {
    let saved = image::save(&floppy(&blocks(1600), "po"), Format::DiskCopy);
    let mut file = saved.unwrap().bytes;
    let mut options = LoadOptions::default();
    assert_eq!(image::load(&file, &options).unwrap().doubts, []);
    file[1000] ^= 1;
    assert_eq!(image::load(&file, &options).unwrap().doubts.len(), 1);
    options.format = Some(Format::DiskCopy);
    let named = image::load(&file, &options).unwrap();
    assert_eq!((named.doubts.len(), named.notes.len()), (0, 1));
}

#[test]
fn blocks_are_saved_alike_after_a_snapshot() {
    let mut device = Direct::new(floppy(&vec![0; 819_200], "po"));
    hubring::fs::Volume::format(
        &mut device,
        hubring::fs::FileSystem::ProDos,
        &Default::default(),
    )
    .unwrap();
    let file = image::save(device.disk(), Format::Po).unwrap().bytes;
    let stored = ron::to_string(&floppy(&file, "po")).unwrap();
    let mut restored = Direct::new(ron::from_str::<Disk>(&stored).unwrap());
    restored
        .write(SectorAddress::new(0, 0, 2), &[0; 512])
        .unwrap();
    assert!(image::write_back(restored.disk()).rescue.is_none());
}

#[test]
fn blocks_are_compared_and_merged_with_a_floppy_as_one() {
    let mut other = blocks(1600);
    other[12 * 512] ^= 1;
    let woz = in_container(&floppy(&blocks(1600), "po"), Format::Woz2);
    let dumps = [
        loaded(&other, "po", ThreeInch::Never),
        Contents::Floppy(woz),
    ];
    let at = SectorAddress::new(0, 1, 0);
    for [first, second] in [[0, 1], [1, 0]] {
        let found = analysis::diff(&dumps[first], &dumps[second], None).sectors;
        assert_eq!(found, [(at, analysis::Difference::Data)]);
    }
    let disputed = analysis::merge(&dumps).unwrap().disagreements;
    assert_eq!(Vec::from_iter(disputed.iter().map(|each| each.at)), [at]);
}

#[test]
fn a_diskcopy_file_that_ends_within_its_tags_takes_a_write() {
    let mut file = tagged();
    file.truncate(file.len() - 5000);
    let mut driver = Driver::new(floppy(&file, "dc42"));
    let first = SectorAddress::new(0, 0, 0);
    driver.write(first, &[7; 512]).unwrap();
    let written = image::write_back(driver.card().disk(driver.drive()).unwrap());
    let mut copy = Direct::new(floppy(&written.image.unwrap(), "dc42"));
    assert!(written.rescue.is_none() && copy.read(first).unwrap() == [7; 512]);
}

#[test]
fn a_blank_disk_saves_as_an_empty_one() {
    for format in CONTAINERS {
        let disk = in_container(&Disk::blank(Medium::Apple35), format);
        assert_eq!(
            (disk.medium(), disk.has_sectors()),
            (Medium::Apple35, format != Format::Woz2)
        );
    }
}

/// A WOZ file whose tracks have `extra` more cells, or fewer, as another machine would have written them.
fn woz_with_cells(extra: i32) -> Disk {
    let mut file = image::save(&floppy(&blocks(1600), "po"), Format::Woz2)
        .unwrap()
        .bytes;
    file[8..12].fill(0);
    for entry in file[256..1536].chunks_mut(8) {
        let room = 8 * 512 * u32::from(u16::from_le_bytes([entry[2], entry[3]]));
        let count = u32::from_le_bytes(entry[4..].try_into().unwrap());
        entry[4..].copy_from_slice(&count.saturating_add_signed(extra).min(room).to_le_bytes());
    }
    floppy(&file, "woz")
}

/// Each round writes some blocks through the controller or directly, writes the file back, and loads it.
fn write_back_rounds(mut disk: Disk, rounds: Vec<(bool, Vec<(usize, usize)>)>) {
    let mut expected = contents(&mut Direct::new(disk.clone()));
    let addresses: Vec<SectorAddress> = disk.geometry().addresses().collect();
    for (is_direct, writes) in rounds {
        let (mut driver, mut direct) = (Driver::new(disk.clone()), Direct::new(disk.clone()));
        let device: &mut dyn SectorDevice = if is_direct { &mut direct } else { &mut driver };
        for (block, seed) in writes {
            let block = block % addresses.len();
            device.write(addresses[block], &pattern(seed, 512)).unwrap();
            expected[512 * block..][..512].copy_from_slice(&pattern(seed, 512));
        }
        let written = if is_direct {
            direct.disk()
        } else {
            driver.card().disk(2).unwrap()
        };
        let back = image::write_back(written);
        assert!(
            back.rescue.is_none() && back.warnings.is_empty(),
            "{:?}",
            back.warnings
        );
        disk = floppy(&back.image.unwrap(), written.usual_format().name());
        assert!(contents(&mut Direct::new(disk.clone())) == expected);
    }
    assert!(contents(&mut Driver::new(disk)) == expected);
}

proptest! {
    #![proptest_config(crate::support::seeded(12))]

    #[test]
    fn what_is_written_comes_back_from_each_container(
        kind in 0..7usize,
        rounds in prop::collection::vec(
            (any::<bool>(), prop::collection::vec((prop_oneof![0..12usize, 0..1600usize], 0..256usize), 1..12)),
            1..4,
        ),
    ) {
        let disk = match kind {
            4 => floppy(&tagged(), "dc42"),
            5 => woz_with_cells(-400),
            6 => woz_with_cells(900),
            _ => in_container(&floppy(&blocks(1600 - kind % 2 * 800), "po"), CONTAINERS[kind]),
        };
        write_back_rounds(disk, rounds);
    }
}
