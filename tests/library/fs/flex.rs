//! FLEX, on volumes that are laid out by hand.

use std::collections::HashSet;

use hubring::fs::{Attributes, FileSystem, FsError, Part, Volume};
use hubring::image::{self, Format};
use hubring::{AnyCard, Card, Direct, Encoding, SectorAddress, SectorDevice, snapshot};
use proptest::prelude::*;

use crate::common::{pattern, read, shared};
use crate::support::*;

/// A plain image of 35 cylinders with a file A.TXT in `links`, which are tracks and sectors.
pub(super) fn image(per_track: u8, links: &[[u8; 2]], data: &[u8]) -> Vec<u8> {
    let at = |[track, sector]: [u8; 2]| {
        (usize::from(track) * usize::from(per_track) + usize::from(sector) - 1) * 256
    };
    let mut image = vec![0; at([35, 1])];
    let mut set = |start: usize, bytes: &[u8]| image[start..][..bytes.len()].copy_from_slice(bytes);
    let all = (1..35).flat_map(|track| (1..=per_track).map(move |sector| [track, sector]));
    let free: Vec<_> = all.filter(|link| !links.contains(link)).collect();
    for chain in [&[[0, 5], [0, 6]], links, &free] {
        for pair in chain.windows(2) {
            set(at(pair[0]), &pair[1]);
        }
    }
    for (record, (link, bytes)) in (1..).zip(links.iter().zip(data.chunks(252))) {
        set(at(*link) + 2, &[&[0, record], bytes].concat());
    }
    let ends = |chain: &[[u8; 2]]| {
        let count = (chain.len() as u16).to_be_bytes();
        [chain[0], chain[chain.len() - 1], count].concat()
    };
    set(at([0, 3]) + 16, b"WORK\0junk");
    set(
        at([0, 3]) + 29,
        &[&ends(&free)[..], &[1, 2, 83, 34, per_track]].concat(),
    );
    let entry = [
        &b"A\0\0\0\0\0\0\0TXT\x40\0"[..],
        &ends(links),
        &[0, 0, 12, 25, 3],
    ];
    set(at([0, 5]) + 16, &entry.concat());
    image
}

const LINKS: [[u8; 2]; 3] = [[3, 1], [1, 2], [2, 7]];

#[test]
fn a_file_is_read_by_its_links_on_every_size_of_track() {
    let data = pattern(1, 3 * 252);
    for per_track in [10, 15, 17, 18, 20, 26, 30, 36, 52, 72] {
        let file = image(
            per_track,
            &[[34, per_track], [1, 2], [2, per_track - 1]],
            &data,
        );
        let mut device = match per_track {
            72 => device(&file),
            _ => Box::new(driver(load(&file))),
        };
        let mut volume = Volume::open(&mut *device, None).unwrap();
        assert_eq!(volume.file_system(), FileSystem::Flex);
        assert!(contents(&mut volume, "a.txt") == data, "{per_track}");
    }
}

#[test]
fn the_directory_gives_the_label_protection_and_date() {
    let mut device = device(&image(18, &LINKS, &[1; 756]));
    let mut volume = Volume::open(&mut *device, None).unwrap();
    let summary = volume.summary().unwrap();
    assert_eq!(
        (summary.label.unwrap(), summary.free),
        ("WORK".into(), 609 * 252)
    );
    let entry = volume.find("A.TXT").unwrap();
    let metadata = volume.metadata(&entry).unwrap();
    assert_eq!(metadata.flags, "-D--");
    assert_eq!(metadata.modified.unwrap().to_string(), "2003-12-25 00:00");
    assert_eq!(findings(&mut volume), "");
    let refused = volume.put("B", b"", &Attributes::default());
    assert!(matches!(refused, Err(FsError::Unsupported { .. })));
}

#[test]
fn side_1_goes_on_with_side_0s_numbers_even_after_a_save_state() {
    let padded = image(36, &[[2, 19]], b"BACK");
    let unpadded = [&padded[..20 * 256], &padded[36 * 256..]].concat();
    for (file, track0) in [(padded, Encoding::Mfm), (unpadded, Encoding::Fm)] {
        let (card, _) = driver(load(&file)).into_card();
        let card: AnyCard = snapshot::restore(&snapshot::save(&card)).unwrap();
        let mut direct = Direct::new(card.disk(0).unwrap().clone());
        assert_eq!(direct.geometry().cylinder0[0].encoding, track0);
        let at = SectorAddress::new(2, 1, 19);
        assert_eq!(direct.read(at).unwrap()[4..8], *b"BACK");

        direct.write(at, &[7; 256]).unwrap();
        let dmk = image::save(direct.disk(), Format::Dmk).unwrap().bytes;
        let saved = direct.disk().to_bytes().unwrap();
        assert!(image::save(&load(&dmk), Format::Jvc).unwrap().bytes == saved);
        let start = file.len() - (33 * 36 - 18) * 256;
        assert_eq!(saved[start..][..256], [7; 256]);
    }
}

#[test]
fn a_short_track_0_is_found_whatever_the_files_length() {
    let data = pattern(1, 3 * 252);
    let padded = image(18, &LINKS, &data);
    let unpadded = [&padded[..10 * 256], &padded[18 * 256..]].concat();
    for whole in [&padded, &unpadded] {
        // One track too many, cut short, and each with the length that the other should have.
        for length in [
            whole.len() + 18 * 256,
            200 * 256,
            padded.len(),
            unpadded.len(),
        ] {
            let mut file = whole.clone();
            file.resize(length, 0);
            let mut device = device(&file);
            let mut volume = Volume::open(&mut *device, None).unwrap();
            assert!(contents(&mut volume, "A.TXT") == data, "{length}");
        }
    }
}

#[test]
fn the_last_free_sector_may_link_to_itself() {
    let mut device = device(&image(18, &LINKS, &[1; 756]));
    let mut volume = Volume::open(&mut *device, None).unwrap();
    patch(&mut volume, 35 * 18 - 1, 0, &[34, 18]);
    assert_eq!(findings(&mut volume), "");
}

#[test]
fn a_broken_directory_spoils_a_listing_only_if_it_could_hide_files() {
    for (sector_is_full, damage) in [(false, 0), (true, 1)] {
        let mut device = device(&image(18, &LINKS, &[1; 756]));
        let mut volume = Volume::open(&mut *device, None).unwrap();
        patch(&mut volume, 4, 0, &[0, 19]);
        if sector_is_full {
            for slot in 1..10 {
                patch(&mut volume, 4, 16 + 24 * slot, &[0xFF]);
            }
        }
        let listing = volume.list(&volume.root(), false);
        assert_eq!((listing.entries.len(), listing.damage.len()), (1, damage));
        assert!(findings(&mut volume).contains("track 0 sector 19, which is off the disk"));
    }
}

#[test]
fn each_kind_of_damage_is_named() {
    const SECOND: u32 = 18 + 1;
    let cases: [(u32, usize, &[u8], &str); 8] = [
        (
            SECOND,
            0,
            &[3, 1],
            "A.TXT: its chain loops back to track 3 sector 1",
        ),
        (
            SECOND,
            0,
            &[35, 1],
            "track 35 sector 1, which is off the disk",
        ),
        (
            SECOND,
            0,
            &[0, 0],
            "its sector count is given as 3, but should be 2",
        ),
        (SECOND, 0, &[34, 18], "cross-linked with A.TXT"),
        (
            SECOND,
            3,
            &[9],
            "track 1 sector 2 is numbered 9, but is its record 2",
        ),
        (
            4,
            16 + 15,
            &[1, 2],
            "it ends at track 2 sector 7, but is said to end at track 1",
        ),
        (
            4,
            16 + 19,
            &[2],
            "its map does not list the sectors of its chain",
        ),
        (4, 16, &[0xFF], "allocated, but in no file"),
    ];
    for (sector, offset, bytes, expected) in cases {
        let mut device = device(&image(18, &LINKS, &[1; 756]));
        let mut volume = Volume::open(&mut *device, None).unwrap();
        patch(&mut volume, sector, offset, bytes);
        let found = findings(&mut volume);
        assert!(found.contains(expected), "{found}");
    }
}

#[test]
fn a_count_of_spaces_can_be_any_byte() {
    let text = FileSystem::Flex.text_to_host(b"A\x09\x0DB\r\0\x18C\x09\x00\r\0\0");
    assert_eq!(text, format!("A{:13}B\nC\n", ""));
}

#[test]
fn a_new_volume_is_all_one_free_chain() {
    let mut device = empty_volume(FileSystem::Flex);
    let mut volume = Volume::open(&mut device, None).unwrap();
    assert_eq!(volume.summary().unwrap().free, 34 * 18 * 252);
    assert_eq!(findings(&mut volume), "");
}

fn read_chain(links: HashSet<(u8, u8)>) {
    let mut links: Vec<[u8; 2]> = links.into_iter().map(Into::into).collect();
    links.sort_by_key(|&[track, sector]| (sector, !track));
    let data = pattern(3, 252 * links.len());
    let mut device = device(&image(20, &links, &data));
    let mut volume = Volume::open(&mut *device, None).unwrap();
    assert!(contents(&mut volume, "A.TXT") == data);
    assert_eq!(findings(&mut volume), "");
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn any_chain_gives_its_sectors_in_order(
        links in prop::collection::hash_set((1..35u8, 1..=20u8), 1..60),
    ) {
        read_chain(links);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_maps_that_are_wrong_on_purpose_are_found() {
    let mut device = device(&read(shared("more-systems/corpus/flex/rndtest.dsk")));
    let found = findings(&mut Volume::open(&mut *device, None).unwrap());
    assert!((1..=6).all(|number| found.contains(&format!("RNDERR{number}"))));
    assert_eq!(found.lines().count(), 6);
}

#[test]
#[ignore = "needs the corpus"]
fn a_disk_that_is_disk_basics_too_has_all_its_flex_files() {
    use sha2::{Digest, Sha256};
    for name in ["f502msd.sdf", "f503msa.dmk"] {
        let path = format!("more-systems/corpus/fm-track0/{name}");
        let mut device = driver(load(&read(shared(&path))));
        let mut volume = Volume::open(&mut device, Some(FileSystem::Flex)).unwrap();
        let mut lines = Vec::new();
        for entry in volume.list(&volume.root(), true).entries {
            let data = volume.read(&entry, Part::Contents).unwrap();
            lines.push(format!(
                "{}\t{}\t{:x}\n",
                entry.path,
                data.len(),
                Sha256::digest(&data)
            ));
        }
        lines.sort();
        assert!(lines.concat().as_bytes() == read(shared(&format!("{path}.flex.tsv"))));
        assert!(!findings(&mut volume).contains("error"));
    }
}
