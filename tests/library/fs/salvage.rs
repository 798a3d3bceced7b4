//! What is left of a file when sectors are lost, in every file system.

use hubring::fs::{Attributes, FileSystem, FormatOptions, Part, Salvaged, Volume};
use hubring::{Fault, Geometry, HardDisk, SectorAddress, SectorDevice, SectorError};

use crate::common::pattern;
use crate::support::*;

/// A device on which some sectors fail. One with a bad CRC gives its data all the same.
struct Worn<'a> {
    device: &'a mut dyn SectorDevice,
    sectors: &'a [SectorAddress],
    fault: Fault,
}

impl SectorDevice for Worn<'_> {
    fn geometry(&self) -> Geometry {
        self.device.geometry()
    }

    fn read(&mut self, at: SectorAddress) -> Result<Vec<u8>, SectorError> {
        let data = self.device.read(at)?;
        if !self.sectors.contains(&at) {
            return Ok(data);
        }
        let mut error = SectorError::new(at, self.fault);
        error.data = (self.fault == Fault::BadData).then_some(data);
        Err(error)
    }

    fn write(&mut self, at: SectorAddress, data: &[u8]) -> Result<(), SectorError> {
        self.device.write(at, data)
    }
}

/// A volume with one file.
struct Case {
    name: String,
    device: Box<dyn SectorDevice>,
    body: Vec<u8>,
}

impl Case {
    fn new(name: &str, mut device: Box<dyn SectorDevice>, body: &[u8], file_type: &str) -> Self {
        let mut with = Attributes::default();
        with.file_type = Some(file_type.into()).filter(|_| !file_type.is_empty());
        let mut volume = Volume::open(&mut *device, None).unwrap();
        volume.put("F", body, &with).unwrap();
        Self::holding(name, device, body)
    }

    fn holding(name: &str, device: Box<dyn SectorDevice>, body: &[u8]) -> Self {
        let (name, body) = (name.into(), body.into());
        Self { name, device, body }
    }

    /// The sector in which the bytes from an offset on are found.
    fn sector_with(&mut self, offset: usize) -> SectorAddress {
        let wanted = &self.body[offset..][..16];
        let mut addresses = self.device.geometry().addresses();
        let has_them = |data: Vec<u8>| data.windows(16).any(|bytes| bytes == wanted);
        let found = addresses.find(|&at| self.device.read(at).is_ok_and(has_them));
        found.unwrap_or_else(|| panic!("{} at {offset}", self.name))
    }

    fn salvage(&mut self, sectors: &[SectorAddress], fault: Fault) -> Option<Salvaged> {
        let device = &mut *self.device;
        let mut worn = Worn {
            device,
            sectors,
            fault,
        };
        let (mut volume, _) = Volume::open_damaged(&mut worn, None).ok()?;
        let entry = volume.list(&volume.root(), true).entries.pop()?;
        Some(volume.salvage(&entry, Part::Contents).unwrap())
    }

    /// Checks that only the gaps differ from the body, and gives how many bytes they have.
    #[track_caller]
    fn lost(&self, file: &Salvaged) -> usize {
        let mut expected = self.body.clone();
        for gap in file.gaps.iter().filter(|gap| gap.is_filled) {
            expected[gap.bytes.clone()].fill(0);
        }
        assert!(file.bytes == expected, "{}: {:?}", self.name, file.gaps);
        file.gaps.iter().map(|gap| gap.bytes.len()).sum()
    }
}

/// Bytes that do not repeat, with no zero to end a text.
fn body(length: usize) -> Vec<u8> {
    let mut state = 1_u32;
    let next = |_| {
        state = state.wrapping_mul(1_103_515_245).wrapping_add(12_345);
        (state >> 24) as u8 | 0x80
    };
    (0..length).map(next).collect()
}

fn flex(links: &[[u8; 2]]) -> Case {
    let body = body(252 * links.len());
    Case::holding("flex", device(&super::flex::image(18, links, &body)), &body)
}

fn every_system() -> Vec<Case> {
    let mut cases = Vec::new();
    for (system, file_type, length) in [
        (FileSystem::Decb, "", 3000),
        (FileSystem::Os9, "", 3000),
        (FileSystem::DragonDos, "", 3000),
        (FileSystem::Oasis, "sequential", 14 * 254),
        (FileSystem::Rdos33, "B", 3000),
        (FileSystem::Rdos32, "T", 3000),
        (FileSystem::Dos33, "B", 3000),
        (FileSystem::Dos32, "T", 3000),
        (FileSystem::ProDos, "", 3000),
    ] {
        let device = Box::new(empty_volume(system));
        cases.push(Case::new(system.name(), device, &body(length), file_type));
    }
    cases.push(flex(&Vec::from_iter((1..=12).map(|sector| [2, sector]))));
    let pascal = super::pascal::image(280, &[(0, body(3000))]);
    cases.push(Case::holding("pascal", device(&pascal), &body(3000)));
    cases
}

#[test]
fn lost_sectors_cost_only_their_own_bytes() {
    for mut case in every_system() {
        let sectors = [case.sector_with(600), case.sector_with(2100)];
        for fault in [Fault::NotFound, Fault::BadData] {
            let file = case.salvage(&sectors, fault).unwrap();
            let lost = case.lost(&file);
            // An 8-inch OASIS disk has sectors of 128 bytes.
            assert!((250..=512).contains(&lost), "{}: {lost}", case.name);
            assert_eq!(
                (file.gaps.len(), &file.doubts[..]),
                (2, &[][..]),
                "{}",
                case.name
            );
            for (gap, offset) in file.gaps.iter().zip([600, 2100]) {
                assert!(gap.bytes.contains(&offset), "{}", case.name);
                assert_eq!(gap.is_filled, fault == Fault::NotFound);
            }
            assert_eq!(file.metadata.size, case.body.len() as u64, "{}", case.name);
        }
    }
}

/// Every sector that is read on the way to the file fails in turn.
#[test]
fn a_file_that_is_said_to_be_whole_is_whole() {
    struct Watched<'a>(&'a mut dyn SectorDevice, Vec<SectorAddress>);
    impl SectorDevice for Watched<'_> {
        fn geometry(&self) -> Geometry {
            self.0.geometry()
        }
        fn read(&mut self, at: SectorAddress) -> Result<Vec<u8>, SectorError> {
            self.1.push(at);
            self.0.read(at)
        }
        fn write(&mut self, at: SectorAddress, data: &[u8]) -> Result<(), SectorError> {
            self.0.write(at, data)
        }
    }
    for mut case in every_system() {
        let mut watched = Watched(&mut *case.device, Vec::new());
        let mut volume = Volume::open(&mut watched, None).unwrap();
        let entry = volume.list(&volume.root(), true).entries.pop().unwrap();
        volume.read(&entry, Part::Contents).unwrap();
        let mut damaged = 0;
        for at in watched.1 {
            if let Some(file) = case.salvage(&[at], Fault::NotFound) {
                assert!(
                    !file.is_whole() || file.bytes == case.body,
                    "{} {at}",
                    case.name
                );
                damaged += usize::from(!file.is_whole());
            }
            // With a bad CRC the data is still there, even if the length is in doubt.
            let file = case.salvage(&[at], Fault::BadData);
            let is_there = file.is_some_and(|file| file.bytes.starts_with(&case.body));
            assert!(is_there, "{} {at}", case.name);
        }
        assert!(damaged >= 12, "{}: {damaged}", case.name);
    }
}

#[test]
fn a_scattered_chain_is_traced_back_from_its_end() {
    let mut case = flex(&[[3, 1], [1, 2], [9, 7], [2, 7], [30, 4]]);
    let file = case
        .salvage(&[SectorAddress::new(1, 0, 2)], Fault::NotFound)
        .unwrap();
    assert_eq!(case.lost(&file), 252);
    assert_eq!(file.gaps[0].bytes, 252..504);

    // What lies between two lost links cannot be placed.
    let sectors = [SectorAddress::new(1, 0, 2), SectorAddress::new(2, 0, 7)];
    let file = case.salvage(&sectors, Fault::NotFound).unwrap();
    assert_eq!(case.lost(&file), 3 * 252);
}

#[test]
fn a_lost_index_block_costs_only_the_blocks_that_it_lists() {
    let mut disk = HardDisk::blank(3200).unwrap();
    Volume::format(&mut disk, FileSystem::ProDos, &FormatOptions::default()).unwrap();
    let mut case = Case::new("tree", Box::new(disk), &pattern(1, 300_000), "");
    let mut volume = Volume::open(&mut *case.device, None).unwrap();
    // The first entry's key pointer, and then the second pointer of that master index.
    let directory = volume.read_sector(4).unwrap();
    let master = u32::from(u16::from_le_bytes([directory[0x3C], directory[0x3D]]));
    let pointer = [0, 1].map(|half| volume.read_sector(2 * master + half).unwrap()[1]);
    let index = volume.locate(2 * u32::from(u16::from_le_bytes(pointer)));
    let file = case.salvage(&index, Fault::NotFound).unwrap();
    assert_eq!(case.lost(&file), 256 * 512);
    assert_eq!(file.gaps[0].bytes.start, 256 * 512);
}

#[test]
fn a_volume_whose_damaged_directory_is_believed_is_not_changed() {
    let mut device = empty_volume(FileSystem::Decb);
    put(&mut Volume::open(&mut device, None).unwrap(), "F", b"data");
    let before = device.disk().clone();
    let mut worn = Worn {
        device: &mut device,
        sectors: &[SectorAddress::new(17, 0, 3)],
        fault: Fault::BadData,
    };
    let (mut volume, believed) = Volume::open_damaged(&mut worn, None).unwrap();
    assert_eq!(
        believed,
        [SectorError::new(
            SectorAddress::new(17, 0, 3),
            Fault::BadData
        )]
    );
    assert!(volume.put("G", b"more", &Attributes::default()).is_err());
    assert!(*device.disk() == before);
}

#[test]
fn text_whose_last_sector_is_lost_has_a_doubtful_length() {
    for system in [FileSystem::Dos33, FileSystem::Rdos33] {
        let mut case = Case::new(
            system.name(),
            Box::new(empty_volume(system)),
            &body(600),
            "T",
        );
        let last = case.sector_with(520);
        let file = case.salvage(&[last], Fault::NotFound).unwrap();
        assert!(file.bytes[..512] == case.body[..512]);
        assert_eq!(
            (file.gaps[0].bytes.start, file.doubts.len()),
            (512, 1),
            "{system}"
        );
    }
}
