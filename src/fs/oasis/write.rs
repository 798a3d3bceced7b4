//! Making and changing an OASIS volume.

use alloc::vec;

use super::entry::{DELETED, DIRECT, FORMATS, RELOCATABLE, date_bytes, is_legal};
use super::*;
use crate::fs::entry::pad;
use crate::fs::{Attributes, FormatOptions, FsError};
use crate::sector::Encoding;

/// Fills the last sector of a sequential file.
const END_OF_FILE: u8 = 0x1A;

impl Oasis {
    pub(in crate::fs) fn format(disk: &mut Sectors<'_>, options: &FormatOptions) -> Result<()> {
        let geometry = disk.geometry;
        let label = options
            .label
            .as_deref()
            .unwrap_or("DISK")
            .to_ascii_uppercase();
        if !is_legal(&label) {
            return Err(FsError::BadValue(
                "an OASIS label has up to 8 letters, digits and $".into(),
            ));
        }
        let (heads, cylinders, sectors) = match geometry.medium {
            Medium::Apple => return Err(FsError::WrongSystem(FileSystem::Oasis)),
            Medium::HardDisk => (
                4,
                (geometry.stored_bytes.unwrap_or(0) / (128 * SECTOR as u64)).min(512) as u16,
                32,
            ),
            _ => (
                geometry.sides,
                geometry.cylinders,
                (geometry.track.bytes() / SECTOR as u64) as u8,
            ),
        };
        let blocks = u32::from(heads) * u32::from(cylinders) * u32::from(sectors) / BLOCK_SECTORS;
        let extra = blocks.saturating_sub(1792).div_ceil(2048);
        // Real floppies have 14 to 38 directory sectors, and the directory always ends on a block.
        let directory_end = (blocks / 25).clamp(16, 244).next_multiple_of(BLOCK_SECTORS);
        let fm_cylinder0 = geometry.cylinder0[0].encoding == Encoding::Fm;

        let mut header = [0; HEADER_BYTES];
        pad(&mut header[..8], &label, 0);
        header[8..11].copy_from_slice(&date_bytes(options.created));
        let [high, low] = cylinders.to_be_bytes();
        header[23..27].copy_from_slice(&[
            heads << 4 | high,
            low,
            sectors,
            (directory_end - 2 - extra) as u8,
        ]);
        header[31] = extra as u8
            | if fm_cylinder0 && geometry.track.encoding != Encoding::Fm {
                OasisHeader::FM_CYLINDER0
            } else {
                0
            };
        disk.order = Order::of(&geometry);
        disk.write_all(0.., &vec![0; directory_end as usize * SECTOR])?;
        disk.write(HEADER, &header)?;
        let oasis = Self::open(disk, Proof::None)
            .pop()
            .ok_or(FsError::DiskFull)?;
        let length = (1 + extra as usize) * SECTOR - HEADER_BYTES;
        oasis.store_map(
            disk,
            &Bitmap::fresh(length, oasis.blocks, directory_end / BLOCK_SECTORS),
        )
    }

    /// Puts an entry where a search for its name will find it.
    pub(super) fn insert(&self, disk: &mut Sectors<'_>, entry: &DirEntry) -> Result<()> {
        for slot in self.probes(entry) {
            if !self.entry(disk, slot)?.is_live() {
                return self.store_entry(disk, slot, entry);
            }
        }
        Err(FsError::DirectoryFull)
    }

    /// An emptied slot would end the search for every name placed beyond it.
    pub(super) fn vacate(&self, disk: &mut Sectors<'_>, slot: usize) -> Result<DirEntry> {
        let entry = self.entry(disk, slot)?;
        let mut deleted = entry;
        deleted.0[0] = DELETED;
        self.store_entry(disk, slot, &deleted).map(|()| entry)
    }
}

fn write_sequential(
    disk: &mut Sectors<'_>,
    map: &mut Bitmap,
    entry: &mut DirEntry,
    data: &[u8],
) -> Result<()> {
    let count = data.len().div_ceil(LINKED);
    let blocks: Vec<u32> = map
        .free_runs(0, u32::MAX, u32::MAX)
        .flatten()
        .take(count.div_ceil(4))
        .collect();
    let sectors: Vec<u32> = blocks
        .iter()
        .flat_map(|block| block * BLOCK_SECTORS..(block + 1) * BLOCK_SECTORS)
        .take(count)
        .collect();
    if sectors.len() < count {
        return Err(FsError::DiskFull);
    }
    for (index, chunk) in data.chunks(LINKED).enumerate() {
        let mut sector = [END_OF_FILE; SECTOR];
        sector[..chunk.len()].copy_from_slice(chunk);
        sector[LINKED..].copy_from_slice(
            &sectors
                .get(index + 1)
                .map_or(0, |&next| next as u16)
                .to_le_bytes(),
        );
        disk.write(sectors[index], &sector)?;
    }
    blocks
        .iter()
        .for_each(|&block| map.set(block..block + 1, true));
    let text = &data[..data
        .iter()
        .rposition(|&byte| byte != END_OF_FILE)
        .map_or(0, |last| last + 1)];
    let lines = || {
        text.split_inclusive(|&byte| byte == b'\r')
            .map(|line| line.strip_suffix(b"\r").unwrap_or(line))
    };
    entry.set(Field::Records, lines().count());
    entry.set(Field::First, lines().map(<[u8]>::len).max().unwrap_or(0));
    entry.set(Field::Blocks, blocks.len());
    entry.set(
        Field::Start,
        sectors.first().map_or(0, |&sector| sector as usize),
    );
    entry.set(
        Field::Second,
        sectors.last().map_or(0, |&sector| sector as usize),
    );
    Ok(())
}

fn write_contiguous(
    disk: &mut Sectors<'_>,
    map: &mut Bitmap,
    entry: &mut DirEntry,
    data: &[u8],
    with: &Attributes,
) -> Result<()> {
    let (record, key) = (
        usize::from(with.record_length.unwrap_or(256)),
        usize::from(with.key_length.unwrap_or(0)),
    );
    let indexed = entry.is_indexed();
    if record == 0
        || indexed && (record > 0x1FF || key > 0x7F)
        || data.len().div_ceil(record) > 0xFFFF && !indexed
    {
        return Err(FsError::BadValue(
            "the record or key length is out of range for this file".into(),
        ));
    }
    let records = data.len().div_ceil(record);
    let mut padded = data.to_vec();
    padded.resize(
        if indexed {
            data.len()
        } else {
            records * record
        }
        .next_multiple_of(BLOCK),
        0,
    );
    let blocks = (padded.len() / BLOCK) as u32;
    if blocks > 0 {
        let run = map
            .free_runs(0, u32::MAX, blocks)
            .find(|run| run.end - run.start == blocks)
            .ok_or(FsError::DiskFull)?;
        disk.write_all(run.start * BLOCK_SECTORS.., &padded)?;
        entry.set(Field::Start, (run.start * BLOCK_SECTORS) as usize);
        map.set(run, true);
    }
    entry.set(Field::Blocks, blocks as usize);
    entry.set(Field::First, key << 9 | record);
    if indexed {
        // Going by the two such files seen: slot numbers of the records in use, then from the second block the slots.
        let slots = padded.len().saturating_sub(BLOCK) / (key + record + 4);
        let numbers = data.chunks(2).take(slots.min(BLOCK / 2));
        let in_use = numbers.take_while(|number| **number != [0, 0]).count();
        entry.set(Field::Records, in_use);
        entry.set(Field::Second, slots);
    } else {
        entry.set(Field::Records, records);
        entry.set(
            Field::Second,
            if entry.format() == RELOCATABLE {
                data.len()
            } else {
                0
            },
        );
    }
    Ok(())
}

impl Writer for Oasis {
    fn create(
        &self,
        disk: &mut Sectors<'_>,
        _: Node,
        name: &str,
        data: &[u8],
        with: &Attributes,
    ) -> Result<()> {
        let (mut entry, mut map) = (DirEntry([0; 32]), self.map(disk)?);
        entry.set_name(name)?;
        entry.0[0] = with.type_code(&FORMATS)?.unwrap_or(SEQUENTIAL);
        let lengths: &[&str] = match entry.format() {
            DIRECT => &["record"],
            _ if entry.is_indexed() => &["record", "key"],
            _ => &[],
        };
        with.allow(
            FileSystem::Oasis,
            &[&["type", "owner", "load"], lengths].concat(),
        )?;
        if entry.format() == SEQUENTIAL {
            write_sequential(disk, &mut map, &mut entry, data)?;
        } else {
            write_contiguous(disk, &mut map, &mut entry, data, with)?;
        }
        entry.apply(with)?;
        self.insert(disk, &entry)?;
        self.store_map(disk, &map)
    }

    fn is_protected(&self, disk: &mut Sectors<'_>, node: Node) -> Result<bool> {
        Ok(self.entry(disk, node.slot as usize)?.0[0] & 0xC0 != 0)
    }

    fn is_write_protected(&self) -> bool {
        self.header.flags & OasisHeader::PROTECTED != 0
    }

    fn remove(&self, disk: &mut Sectors<'_>, node: Node) -> Result<()> {
        let (entry, mut map, mut sectors) = (
            self.vacate(disk, node.slot as usize)?,
            self.map(disk)?,
            Vec::new(),
        );
        // Of a damaged file, as much is freed as can be followed.
        self.follow(disk, &entry, &mut sectors).ok();
        blocks_of(&sectors)
            .into_iter()
            .for_each(|block| map.set(block..block + 1, false));
        self.store_map(disk, &map)
    }

    fn rename(&self, disk: &mut Sectors<'_>, node: Node, _: Node, name: &str) -> Result<()> {
        let mut entry = self.vacate(disk, node.slot as usize)?;
        entry.set_name(name)?;
        self.insert(disk, &entry)
    }

    fn set_attributes(&self, disk: &mut Sectors<'_>, node: Node, with: &Attributes) -> Result<()> {
        with.allow(FileSystem::Oasis, &["owner", "load"])?;
        let mut entry = self.entry(disk, node.slot as usize)?;
        entry.apply(with)?;
        self.store_entry(disk, node.slot as usize, &entry)
    }
}
