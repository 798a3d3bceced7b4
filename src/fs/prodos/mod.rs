//! ProDOS: 512-byte blocks, linked directory blocks, and files indexed up to two levels deep.

mod check;
mod structures;

use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use super::audit::Audit;
use super::bitmap::Bitmap;
use super::entry::{extents, flag_letters, type_name};
use super::error::{Result, damaged};
use super::sectors::{Order, Sectors};
use super::system::{Child, Node, Proof, System};
use super::{FileSystem, FormatOptions, FsError, Metadata, Part, Summary, Timestamp, Volume};
use crate::encoding::nibble::Skew;
use crate::sector::Medium;
use crate::signature::little_endian;
use crate::signature::prodos::VolumeStart;
use structures::{DirEntry, DirectoryBlock};

const BLOCK: usize = 512;
const ROOT: u32 = 2;
const ENTRY: usize = 39;
const ENTRIES: usize = 13;
/// Storage types.
const SEEDLING: u8 = 1;
const SAPLING: u8 = 2;
const TREE: u8 = 3;
const PASCAL_AREA: u8 = 4;
const EXTENDED: u8 = 5;
const DIRECTORY: u8 = 0xD;

const BINARY: u8 = 0x06;
const TYPES: [(&str, u8); 9] = [
    ("NON", 0),
    ("TXT", 4),
    ("BIN", BINARY),
    ("DIR", 0x0F),
    ("INT", 0xFA),
    ("BAS", 0xFC),
    ("VAR", 0xFD),
    ("REL", 0xFE),
    ("SYS", 0xFF),
];

pub(super) struct ProDos {
    order: Order,
    blocks: u32,
    map_block: u32,
}

#[derive(Clone, Copy)]
struct Fork {
    storage: u8,
    key: u32,
    size: usize,
    blocks_used: u16,
}

/// Where a fork lies.
#[derive(Default)]
struct Blocks {
    index: Vec<u32>,
    /// Each data block, and its place in the file. The rest are holes.
    data: Vec<(usize, u32)>,
}

fn word(bytes: &[u8], at: usize) -> u32 {
    little_endian(&bytes[at..at + 2])
}

fn name_in(entry: &[u8]) -> String {
    entry[1..=usize::from(entry[0] & 15).max(1)]
        .iter()
        .map(|&byte| char::from(byte & 0x7F))
        .collect()
}

fn date(bytes: &[u8]) -> Option<Timestamp> {
    let (date, year) = (word(bytes, 0), u16::from(bytes[1] >> 1));
    Timestamp::new(
        year + if year < 40 { 2000 } else { 1900 },
        (date >> 5 & 15) as u8,
        (date & 31) as u8,
        bytes[3],
        bytes[2],
    )
}

impl ProDos {
    fn order_for(disk: &Sectors<'_>) -> Option<Order> {
        match disk.geometry.medium {
            Medium::Apple if disk.geometry.track.sectors == 16 => Some(Order::Apple {
                per_track: 16,
                skew: Skew::ProDos,
            }),
            Medium::HardDisk => Some(Order::of(&disk.geometry)),
            _ => None,
        }
    }

    pub fn open(disk: &mut Sectors<'_>, proof: Proof) -> Option<Self> {
        disk.order = Self::order_for(disk)?;
        let start: VolumeStart = disk.load(2 * ROOT).ok()?;
        let is_prodos = match proof {
            Proof::None => true,
            // One field can be damaged.
            Proof::Some => start.wrong_constants() <= 1,
            Proof::Strong => start.wrong_constants() == 0,
        };
        is_prodos.then_some(Self {
            order: disk.order,
            blocks: start.total_blocks.get().into(),
            map_block: start.map_block.get().into(),
        })
    }

    pub fn format(disk: &mut Sectors<'_>, options: &FormatOptions) -> Result<()> {
        const MAP: u32 = 6;
        disk.order = Self::order_for(disk).ok_or(FsError::WrongSystem(FileSystem::ProDos))?;
        let label = options
            .label
            .as_deref()
            .unwrap_or("DISK")
            .to_ascii_uppercase();
        let legal = label
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'.');
        if !legal || label.len() > 15 || !label.starts_with(|c: char| c.is_ascii_alphabetic()) {
            return Err(FsError::BadValue(
                "a ProDOS volume name is a letter and up to 14 letters, digits and dots".into(),
            ));
        }
        let blocks = (disk
            .geometry
            .stored_bytes
            .unwrap_or_else(|| disk.geometry.bytes())
            / BLOCK as u64)
            .min(0xFFFF) as u32;
        for number in ROOT..MAP {
            let mut block = vec![0; BLOCK];
            block[0] = if number == ROOT { 0 } else { number as u8 - 1 };
            block[2] = if number + 1 == MAP {
                0
            } else {
                number as u8 + 1
            };
            if number == ROOT {
                block[4] = 0xF0 | label.len() as u8;
                block[5..5 + label.len()].copy_from_slice(label.as_bytes());
                block[0x22..0x2B].copy_from_slice(&[
                    0xC3,
                    ENTRY as u8,
                    ENTRIES as u8,
                    0,
                    0,
                    MAP as u8,
                    0,
                    blocks as u8,
                    (blocks >> 8) as u8,
                ]);
            }
            disk.write_all(2 * number.., &block)?;
        }
        let map_blocks = blocks.div_ceil(8 * BLOCK as u32);
        let map = Bitmap::fresh(map_blocks as usize * BLOCK, blocks, MAP + map_blocks);
        disk.write_all(
            2 * MAP..,
            &map.bytes.iter().map(|byte| !byte).collect::<Vec<_>>(),
        )
    }

    fn block(&self, disk: &mut Sectors<'_>, number: u32) -> Result<Vec<u8>> {
        if number >= self.blocks.max(ROOT + 1) {
            return Err(damaged!("block {number} is past the end of the volume"));
        }
        disk.read_all(2 * number..2 * number + 2)
    }

    fn map(&self, disk: &mut Sectors<'_>) -> Result<Bitmap> {
        let free = disk.read_bytes(2 * self.map_block.., self.blocks.div_ceil(8) as usize)?;
        Ok(Bitmap::new(
            free.into_iter().map(|byte| !byte).collect(),
            self.blocks,
        ))
    }

    fn entry(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Vec<u8>> {
        Ok(self.block(disk, node.parent)?[4 + ENTRY * node.slot as usize..][..ENTRY].to_vec())
    }

    fn typed_entry(&self, disk: &mut Sectors<'_>, node: Node) -> Result<DirEntry> {
        Ok(disk.load::<DirectoryBlock>(2 * node.parent)?.entries[node.slot as usize])
    }

    /// Lists a directory, and notes its blocks.
    fn walk(
        &self,
        disk: &mut Sectors<'_>,
        key: u32,
        blocks: &mut Vec<u32>,
        children: &mut Vec<Child>,
    ) -> Result<()> {
        if key == 0 {
            return Err(damaged!("its key block is 0"));
        }
        let mut number = key;
        let mut seen = BTreeSet::new();
        while number != 0 && children.len() <= Volume::MAX_ENTRIES {
            let block = self.block(disk, number)?;
            if number == key && block[4] >> 4 < 0xE {
                return Err(damaged!("block {key} has no directory header"));
            } else if !seen.insert(number) {
                return Err(damaged!("the directory loops back to block {number}"));
            }
            blocks.push(number);
            let entries = (0..)
                .zip(block[4..].chunks_exact(ENTRY))
                .skip((number == key).into());
            children.extend(entries.filter(|(_, entry)| entry[0] >> 4 != 0).map(
                |(slot, entry)| {
                    let node = Node {
                        parent: number,
                        slot,
                        id: word(entry, 0x11),
                    };
                    Child {
                        name: name_in(entry),
                        node,
                        is_dir: entry[0] >> 4 == DIRECTORY,
                    }
                },
            ));
            number = word(&block, 2);
        }
        Ok(())
    }

    /// A file's data fork, and its resource fork if it has one.
    fn forks(&self, disk: &mut Sectors<'_>, entry: &[u8]) -> Result<(Fork, Option<Fork>)> {
        let (storage, key) = (entry[0] >> 4, word(entry, 0x11));
        if storage != EXTENDED {
            return Ok((
                Fork {
                    storage,
                    key,
                    size: little_endian(&entry[0x15..0x18]) as usize,
                    blocks_used: word(entry, 0x13) as u16,
                },
                None,
            ));
        }
        let block = self.block(disk, key)?;
        let fork = |at: usize| Fork {
            storage: block[at],
            key: word(&block, at + 1),
            size: little_endian(&block[at + 5..at + 8]) as usize,
            blocks_used: word(&block, at + 3) as u16,
        };
        Ok((fork(0), Some(fork(256))))
    }

    /// Adds the blocks under `key`, which is `level` indexes above the data that starts at `place`.
    fn descend(
        &self,
        disk: &mut Sectors<'_>,
        key: u32,
        level: u8,
        place: usize,
        found: &mut Blocks,
    ) -> Result<()> {
        match (key, level) {
            (0, _) => {}
            (_, 0) if key >= self.blocks => {
                return Err(damaged!("block {key} is past the end of the volume"));
            }
            (_, 0) => found.data.push((place, key)),
            _ if found.index.contains(&key) => {
                return Err(damaged!("index block {key} is used twice"));
            }
            _ => {
                let index = self.block(disk, key)?;
                found.index.push(key);
                let (count, span) = if level == 2 { (128, 256) } else { (256, 1) };
                for i in 0..count {
                    self.descend(
                        disk,
                        little_endian(&[index[i], index[256 + i]]),
                        level - 1,
                        place + i * span,
                        found,
                    )?;
                }
            }
        }
        Ok(())
    }

    fn locate(&self, disk: &mut Sectors<'_>, fork: Fork, found: &mut Blocks) -> Result<()> {
        match fork.storage {
            SEEDLING..=PASCAL_AREA if fork.key == 0 => Err(damaged!("its key block is 0")),
            SEEDLING | SAPLING | TREE => {
                self.descend(disk, fork.key, fork.storage - SEEDLING, 0, found)
            }
            PASCAL_AREA => {
                for place in 0..fork.blocks_used {
                    self.descend(disk, fork.key + u32::from(place), 0, place.into(), found)?;
                }
                Ok(())
            }
            other => Err(damaged!("its storage type, {other}, is unknown")),
        }
    }
}

impl System for ProDos {
    fn kind(&self) -> FileSystem {
        FileSystem::ProDos
    }

    fn order(&self) -> Order {
        self.order
    }

    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary> {
        let (label, free) = (
            name_in(&self.block(disk, ROOT)?[4..]),
            self.map(disk)?.free(),
        );
        Ok(Summary {
            label: Some(label),
            total: u64::from(self.blocks) * 512,
            free: u64::from(free) * 512,
            details: Vec::new(),
        })
    }

    fn root(&self) -> Node {
        Node {
            id: ROOT,
            ..Node::default()
        }
    }

    fn list(
        &self,
        disk: &mut Sectors<'_>,
        directory: Node,
        children: &mut Vec<Child>,
    ) -> Result<()> {
        self.walk(disk, directory.id, &mut Vec::new(), children)
    }

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata> {
        let entry = self.entry(disk, node)?;
        let ((data, resource), auxiliary) = (self.forks(disk, &entry)?, word(&entry, 0x1F) as u16);
        let mut details = vec![
            ("key block", format!("{}", node.id)),
            ("auxiliary type", format!("${auxiliary:04X}")),
        ];
        details.extend(date(&entry[0x18..]).map(|date| ("created", format!("{date}"))));
        let mut found = Blocks::default();
        if data.storage != DIRECTORY {
            self.locate(disk, data, &mut found)?;
        }
        Ok(Metadata {
            size: data.size as u64,
            resource_size: resource.map(|fork| fork.size as u64),
            file_type: Some(type_name(entry[0x10], &TYPES)),
            flags: flag_letters(entry[0x1E], "dnb  iwr"),
            modified: date(&entry[0x21..]),
            load_address: (entry[0x10] == BINARY).then_some(auxiliary),
            extents: extents(
                found
                    .data
                    .iter()
                    .map(|&(_, block)| 2 * block..2 * block + 2),
            ),
            details,
            ..Metadata::default()
        })
    }

    /// A size can exceed what the storage type addresses; the rest is zeros.
    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let (entry, mut found) = (self.entry(disk, node)?, Blocks::default());
        let fork = match (self.forks(disk, &entry)?, part) {
            ((_, None), Part::ResourceFork) => return Ok(Vec::new()),
            ((_, Some(fork)), Part::ResourceFork) | ((fork, _), _) => fork,
        };
        self.locate(disk, fork, &mut found)?;
        let allocated = found
            .data
            .last()
            .map_or(0, |(place, _)| (place + 1) * BLOCK);
        let mut bytes = vec![
            0;
            if part == Part::Raw {
                allocated.max(fork.size)
            } else {
                fork.size
            }
        ];
        for (place, number) in found.data {
            if let Some(rest @ [_, ..]) = bytes.get_mut(place * BLOCK..) {
                rest.iter_mut()
                    .zip(self.block(disk, number)?)
                    .for_each(|(to, from)| *to = from);
            }
        }
        Ok(bytes)
    }

    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
        check::check(self, disk, audit)
    }
}
