//! Listing and reading an OASIS volume.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use super::layout::Oasis;
use super::structures::{
    ABSOLUTE, BLOCK, BLOCK_SECTORS, DirEntry, FORMATS, HEADER, Header, LINKED, LinkedSector,
    PROTECTIONS, RELOCATABLE, SEQUENTIAL, unpack_date,
};
use crate::fs::attributes::Attributes;
use crate::fs::entry::{Metadata, Node, Part, Summary};
use crate::fs::error::{FsError, Result};
use crate::fs::kit::{
    Child, Linked, Plan, Reader, SECTOR, Sectors, extents, flag_letters, padded_name, single,
    type_name,
};

fn details(entry: &DirEntry) -> Vec<(&'static str, String)> {
    let mut counts = vec![
        ("records", entry.records.get()),
        ("blocks", entry.blocks.get()),
    ];
    match entry.format() {
        SEQUENTIAL => counts.push(("longest record", entry.record_length.get())),
        RELOCATABLE => counts.push(("program length", entry.by_format.get())),
        _ if entry.is_indexed() => {
            let (record, key) = entry.indexed_lengths();
            counts.push(("record length", record));
            counts.push(("key length", key));
            counts.push(("slots", entry.by_format.get()));
        }
        _ => counts.push(("record length", entry.record_length.get())),
    }
    let counts = counts.into_iter();
    counts
        .map(|(label, count)| (label, count.to_string()))
        .collect()
}

/// What an entry says by itself.
fn listed(entry: &DirEntry) -> Metadata {
    Metadata {
        file_type: Some(type_name(entry.format(), &FORMATS)),
        flags: flag_letters(entry.format_and_protection, "DWR"),
        owner: Some(entry.owner.to_string()),
        modified: unpack_date(entry.modified),
        load_address: (entry.format() == ABSOLUTE).then_some(entry.by_format.get()),
        details: details(entry),
        ..Metadata::default()
    }
}

impl Oasis {
    fn file(&self, disk: &mut Sectors<'_>, node: Node) -> Result<(DirEntry, Vec<u32>)> {
        let entry = self.entry(disk, node.slot)?;
        let (sectors, followed) = self.sectors(disk, &entry);
        followed?;
        Ok((entry, sectors))
    }
}

impl Reader for Oasis {
    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary> {
        let header: Header = disk.load(HEADER)?;
        let map = self.map(disk)?;
        let mut details = vec![("directory", format!("{} entries", self.slots()))];
        if let Some(created) = unpack_date(header.created) {
            details.push(("created", created.to_string()));
        }
        if header.backup_label[0] != 0 {
            details.push(("backup of", padded_name(&header.backup_label, 0xFF)));
        }
        if self.is_marked_protected() {
            details.push(("flag", "write-protected".into()));
        }
        Ok(Summary {
            label: Some(padded_name(&header.label, 0xFF)),
            total: u64::from(map.units) * BLOCK as u64,
            free: u64::from(map.free()) * BLOCK as u64,
            details,
        })
    }

    /// The directory is a hash table with holes, so every slot is looked at.
    fn list(&self, disk: &mut Sectors<'_>, _: Node, children: &mut Vec<Child>) -> Result<()> {
        let mut result = Ok(());
        for slot in 0..self.slots() {
            match self.entry(disk, slot) {
                Ok(entry) if entry.is_live() => {
                    children.push(Child::file(entry.full_name(), Node::slot(slot)));
                }
                Ok(_) => {}
                Err(error) => result = result.and(Err(error)),
            }
        }
        result
    }

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata> {
        let (entry, sectors) = self.file(disk, node)?;
        Ok(Metadata {
            size: entry.size(sectors.len()) as u64,
            extents: extents(sectors.into_iter().map(single)),
            ..listed(&entry)
        })
    }

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let (entry, sectors) = self.file(disk, node)?;
        if part == Part::Raw {
            return disk.read_all(sectors);
        }
        if entry.format() != SEQUENTIAL {
            let size = entry.size(sectors.len());
            return disk.read_bytes(sectors, size);
        }
        let mut bytes = Vec::new();
        for number in sectors {
            bytes.extend(disk.load::<LinkedSector>(number)?.data);
        }
        Ok(bytes)
    }

    fn plan(&self, disk: &mut Sectors<'_>, node: Node, part: Part, plan: &mut Plan) -> Result<()> {
        let entry = self.entry(disk, node.slot)?;
        plan.metadata = listed(&entry);
        if entry.format() != SEQUENTIAL {
            let (sectors, followed) = self.sectors(disk, &entry);
            let size = entry.size(sectors.len());
            plan.extend(sectors);
            followed?;
            // Two 16-bit numbers can multiply to far more than any disk holds.
            return match part {
                Part::Contents if size > plan.end() * SECTOR => {
                    Err(FsError::too_long(size as u64, (plan.end() * SECTOR) as u64))
                }
                Part::Contents => plan.set_length(size),
                _ => Ok(()),
            };
        }
        if part == Part::Contents {
            plan.payload = 0..LINKED;
        }
        let last = u32::from(entry.by_format.get());
        // A file fills each of its blocks in order, from the block's first sector.
        let unused = BLOCK_SECTORS - 1 - last % BLOCK_SECTORS;
        let sectors = u32::from(entry.blocks.get()).min(self.blocks) * BLOCK_SECTORS;
        let linked = Linked {
            first: entry.first_sector.get().into(),
            last,
            count: sectors.saturating_sub(unused) as usize,
            area: self.header.first_data_sector()..self.blocks * BLOCK_SECTORS,
            next: &|disk, number| {
                let next = disk.load::<LinkedSector>(number)?.next.get();
                Ok((next != 0).then_some(next.into()))
            },
            fits: &|_, number, place| number % BLOCK_SECTORS == place as u32 % BLOCK_SECTORS,
        };
        linked.plan(disk, plan)
    }

    fn attributes(&self, disk: &mut Sectors<'_>, node: Node, with: &mut Attributes) -> Result<()> {
        let entry = self.entry(disk, node.slot)?;
        with.record_flags(entry.format_and_protection, &PROTECTIONS);
        with.owner = Some(entry.owner.into());
        if entry.is_indexed() {
            let (record, key) = entry.indexed_lengths();
            with.record_length = Some(record);
            with.key_length = Some(key as u8);
        } else if entry.format() != SEQUENTIAL {
            with.record_length = Some(entry.record_length.get());
        }
        if entry.format() == RELOCATABLE {
            with.program_length = Some(entry.by_format.get());
        }
        Ok(())
    }

    fn spelling(&self, name: &str) -> String {
        name.trim_start_matches('/')
            .trim_end_matches('.')
            .to_ascii_uppercase()
    }
}
