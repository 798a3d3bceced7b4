//! Disk BASIC: a FAT of nine-sector granules and a flat directory, both on track 17.

mod binary;
mod check;
mod write;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::audit::Audit;
use super::entry::{extents, padded_name, type_name};
use super::error::{Result, damaged};
use super::sectors::{Data, Order, SECTOR, Sectors};
use super::system::{Child, Node, System, Writer};
use super::volume::Proof;
use super::{FileSystem, Metadata, Part, Summary};
use crate::sector::Medium;
use crate::signature;

const FAT: u32 = 17 * 18 + 1;
const DIRECTORY: u32 = FAT + 1;
const ENTRIES: usize = 72;
const GRANULE_SECTORS: u32 = 9;
const GRANULE: usize = 9 * SECTOR;
/// Granules that the stock ROM knows.
const STOCK_GRANULES: u8 = 68;

/// In the FAT: a file's last granule, plus the number of sectors used in it.
const LAST: u8 = 0xC0;
const FREE: u8 = 0xFF;
/// First bytes of a directory entry.
const KILLED: u8 = 0x00;
const UNUSED: u8 = 0xFF;

const TYPES: [(&str, u8); 8] = [
    ("basic", 0),
    ("data", 1),
    ("binary", 2),
    ("text", 3),
    ("0", 0),
    ("1", 1),
    ("2", 2),
    ("3", 3),
];

pub(super) struct Decb {
    /// Granules that lie on the disk. Their number is stored nowhere.
    granules: u8,
}

#[derive(Clone, Copy)]
struct DirEntry([u8; 32]);

impl DirEntry {
    const TYPE: usize = 11;
    const ASCII: usize = 12;
    const FIRST: usize = 13;

    fn read(disk: &mut Sectors<'_>, slot: usize) -> Result<Self> {
        Ok(Self(
            disk.read(DIRECTORY + slot as u32 / 8)?.as_chunks().0[slot % 8],
        ))
    }

    fn write(&self, disk: &mut Sectors<'_>, slot: usize) -> Result<()> {
        disk.patch(DIRECTORY + slot as u32 / 8, slot % 8 * 32, &self.0)
    }

    fn is_live(&self) -> bool {
        !matches!(self.0[0], KILLED | UNUSED)
    }

    fn name(&self) -> String {
        match (
            padded_name(&self.0[..8], 0xFF),
            padded_name(&self.0[8..11], 0xFF),
        ) {
            (name, extension) if extension.is_empty() => name,
            (name, extension) => format!("{name}.{extension}"),
        }
    }

    /// Bytes in the last sector. Zero means none, not 256.
    fn last_bytes(&self) -> usize {
        u16::from_be_bytes([self.0[14], self.0[15]]).into()
    }

    fn set_last_bytes(&mut self, count: usize) {
        self.0[14..16].copy_from_slice(&(count as u16).to_be_bytes());
    }
}

/// A file's granules as far as they can be followed.
struct Chain {
    granules: Vec<u8>,
    /// Sectors used in the last granule, or why the chain has no proper end.
    end: Result<u8>,
}

impl Chain {
    fn size(&self, entry: &DirEntry) -> Result<usize> {
        let last = match (self.end.clone()?, entry.last_bytes()) {
            (0, _) => 0,
            (sectors, bytes @ ..=SECTOR) => usize::from(sectors - 1) * SECTOR + bytes,
            (_, bytes) => return Err(damaged!("its last sector is said to hold {bytes} bytes")),
        };
        Ok((self.granules.len() - 1) * GRANULE + last)
    }

    fn sectors(&self) -> impl Iterator<Item = u32> {
        self.granules
            .iter()
            .flat_map(|&granule| sectors_of(granule))
    }
}

/// Track 17 has no granules.
fn sectors_of(granule: u8) -> Range<u32> {
    let start = (u32::from(granule) + if granule < 34 { 0 } else { 2 }) * GRANULE_SECTORS;
    start..start + GRANULE_SECTORS
}

impl Decb {
    fn fitting(disk: &mut Sectors<'_>) -> Option<Self> {
        disk.order = Order::Side0;
        let geometry = disk.geometry;
        if geometry.medium == Medium::HardDisk {
            return Some(Self {
                granules: STOCK_GRANULES,
            });
        }
        let granules = (geometry.cylinders.clamp(35, 80) as u8 - 1) * 2;
        ((geometry.track.sectors, geometry.track.size) == (18, 256)).then_some(Self { granules })
    }

    pub fn open(disk: &mut Sectors<'_>, proof: Proof) -> Option<Self> {
        let decb = Self::fitting(disk)?;
        if proof == Proof::None {
            return Some(decb);
        }
        let (fat, mut score) = (disk.read(FAT).ok()?, 0);
        // The first file can be anywhere after killed or decorative entries.
        for number in DIRECTORY..DIRECTORY + 9 {
            let Ok(sector) = disk.read(number) else {
                continue;
            };
            score = score
                .max(signature::disk_basic(&fat, &sector))
                .max(signature::disk_basic(&fat, &[]));
            if score > 1
                || sector[SECTOR - 32] == UNUSED
                || !fat.iter().any(|link| (LAST..=LAST + 9).contains(link))
            {
                break;
            }
        }
        (score > usize::from(proof == Proof::Strong)).then_some(decb)
    }

    fn chain(&self, fat: &Data, entry: &DirEntry) -> Chain {
        let (mut granules, mut granule) = (Vec::new(), entry.0[DirEntry::FIRST]);
        let end = loop {
            if granule >= self.granules {
                break Err(damaged!(
                    "its chain leads to granule {granule}, which is off the disk"
                ));
            }
            if granules.contains(&granule) {
                break Err(damaged!("its chain loops back to granule {granule}"));
            }
            granules.push(granule);
            match fat[usize::from(granule)] {
                FREE => break Err(damaged!("its chain meets granule {granule}, which is free")),
                link @ LAST.. if link - LAST > 9 => {
                    break Err(damaged!(
                        "its chain ends with ${link:02X} at granule {granule}"
                    ));
                }
                link @ LAST.. => break Ok(link - LAST),
                link => granule = link,
            }
        };
        Chain { granules, end }
    }

    fn file(&self, disk: &mut Sectors<'_>, node: Node) -> Result<(DirEntry, Chain)> {
        let entry = DirEntry::read(disk, node.slot as usize)?;
        Ok((entry, self.chain(&disk.read(FAT)?, &entry)))
    }
}

impl System for Decb {
    fn kind(&self) -> FileSystem {
        FileSystem::Decb
    }

    fn order(&self) -> Order {
        Order::Side0
    }

    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary> {
        let usable = usize::from(self.usable());
        let free = disk.read(FAT)?[..usable]
            .iter()
            .filter(|&&link| link == FREE)
            .count();
        let details = alloc::vec![("granules", format!("{free} of {usable} free"))];
        Ok(Summary {
            label: None,
            total: (usable * GRANULE) as u64,
            free: (free * GRANULE) as u64,
            details,
        })
    }

    fn list(&self, disk: &mut Sectors<'_>, _: Node, children: &mut Vec<Child>) -> Result<()> {
        let mut result = Ok(());
        for slot in 0..ENTRIES {
            match DirEntry::read(disk, slot) {
                Ok(entry) if entry.0[0] == UNUSED => break,
                Ok(entry) => children.extend(
                    entry
                        .is_live()
                        .then(|| Child::file(entry.name(), Node::slot(slot))),
                ),
                Err(error) => result = result.and(Err(error)),
            }
        }
        result
    }

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata> {
        let (entry, chain) = self.file(disk, node)?;
        let granules: Vec<_> = chain
            .granules
            .iter()
            .map(|granule| format!("{granule}"))
            .collect();
        Ok(Metadata {
            size: chain.size(&entry)? as u64,
            file_type: Some(type_name(entry.0[DirEntry::TYPE], &TYPES)),
            flags: if entry.0[DirEntry::ASCII] == 0 {
                "B"
            } else {
                "A"
            }
            .into(),
            extents: extents(chain.granules.iter().map(|&granule| sectors_of(granule))),
            details: alloc::vec![("granules", granules.join(" "))],
            ..Metadata::default()
        })
    }

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let (entry, chain) = self.file(disk, node)?;
        if part == Part::Raw {
            disk.read_all(chain.sectors())
        } else {
            disk.read_bytes(chain.sectors(), chain.size(&entry)?)
        }
    }

    fn inspect(&self, disk: &mut Sectors<'_>, node: Node, metadata: &mut Metadata) -> Result<()> {
        if DirEntry::read(disk, node.slot as usize)?.0[DirEntry::TYPE] == binary::TYPE {
            binary::describe(&self.read(disk, node, Part::Contents)?, metadata);
        }
        Ok(())
    }

    /// The ROM takes `/` before the extension too.
    fn spelling(&self, name: &str) -> String {
        name.trim_start_matches('/')
            .replacen('/', ".", 1)
            .trim_end_matches(['.', ' '])
            .to_ascii_uppercase()
    }

    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
        check::check(self, disk, audit)
    }

    fn writer(&self) -> Option<&dyn Writer> {
        Some(self)
    }
}
