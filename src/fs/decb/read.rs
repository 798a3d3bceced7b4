//! Listing and reading a Disk BASIC volume.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use super::binary::Program;
use super::layout::{Decb, File, entries, is_reachable};
use super::structures::{BINARY, DirEntry, FAT, FREE, GRANULE, TYPES, sectors_of};
use crate::fs::attributes::Attributes;
use crate::fs::entry::{Metadata, Node, Part, Summary};
use crate::fs::error::Result;
use crate::fs::kit::{Child, Plan, Reader, SECTOR, Sectors, extents, type_name};

/// What an entry says by itself.
fn listed(entry: &DirEntry) -> Metadata {
    Metadata {
        file_type: Some(type_name(entry.file_type, &TYPES)),
        flags: if entry.ascii == 0 { "B" } else { "A" }.into(),
        ..Metadata::default()
    }
}

impl Decb {
    /// Whether an entry is art with no chain to read.
    fn is_empty_art(&self, disk: &mut Sectors<'_>, file: &File) -> Result<bool> {
        if file.chain.end.is_ok() {
            return Ok(false);
        }
        let fat = disk.read(FAT)?;
        let (files, _) = self.files(disk, &fat);
        Ok(file.is_art(&fat, &files))
    }
}

impl Reader for Decb {
    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary> {
        let fat = disk.read(FAT)?;
        let is_free = |&granule: &u8| {
            fat[usize::from(granule)] == FREE && is_reachable(&disk.geometry, granule)
        };
        let usable = self.usable();
        let free = (0..usable).filter(is_free).count();
        Ok(Summary {
            label: None,
            total: u64::from(usable) * GRANULE as u64,
            free: (free * GRANULE) as u64,
            details: vec![("granules", format!("{free} of {usable} free"))],
        })
    }

    fn list(&self, disk: &mut Sectors<'_>, _: Node, children: &mut Vec<Child>) -> Result<()> {
        let (entries, result) = entries(disk);
        for (slot, entry) in entries {
            children.push(Child::file(entry.full_name(), Node::slot(slot)));
        }
        result
    }

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata> {
        let file = self.file(disk, node.slot)?;
        if self.is_empty_art(disk, &file)? {
            return Ok(Metadata::art());
        }
        let granules = &file.chain.granules;
        let numbers: Vec<_> = granules.iter().map(u8::to_string).collect();
        Ok(Metadata {
            size: file.size()? as u64,
            extents: extents(granules.iter().copied().map(sectors_of)),
            details: vec![("granules", numbers.join(" "))],
            ..listed(&file.entry)
        })
    }

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let file = self.file(disk, node.slot)?;
        if part == Part::Raw {
            disk.read_all(file.chain.sectors())
        } else if self.is_empty_art(disk, &file)? {
            Ok(Vec::new())
        } else {
            disk.read_bytes(file.chain.sectors(), file.size()?)
        }
    }

    fn plan(&self, disk: &mut Sectors<'_>, node: Node, part: Part, plan: &mut Plan) -> Result<()> {
        let entry = DirEntry::load(disk, node.slot)?;
        plan.metadata = listed(&entry);
        let file = match self.file(disk, node.slot) {
            Ok(file) => file,
            Err(error) => {
                // Without the FAT, only the first granule is known.
                if entry.first_granule < self.granules {
                    plan.extend(sectors_of(entry.first_granule));
                }
                return Err(error);
            }
        };
        plan.extend(file.chain.sectors());
        match part {
            Part::Contents => plan.set_length(file.size()?),
            _ => Ok(()),
        }
    }

    fn inspect(&self, disk: &mut Sectors<'_>, node: Node, metadata: &mut Metadata) -> Result<()> {
        if DirEntry::load(disk, node.slot)?.file_type == BINARY {
            Program::parse(&self.read(disk, node, Part::Contents)?).describe(metadata);
        }
        Ok(())
    }

    fn attributes(&self, disk: &mut Sectors<'_>, node: Node, with: &mut Attributes) -> Result<()> {
        let entry = DirEntry::load(disk, node.slot)?;
        with.record_flag("ascii", entry.ascii != 0);
        with.record_flag("direct", usize::from(entry.last_bytes.get()) == SECTOR);
        Ok(())
    }

    /// The ROM takes `/` before the extension too.
    fn spelling(&self, name: &str) -> String {
        name.trim_start_matches('/')
            .replacen('/', ".", 1)
            .trim_end_matches(['.', ' '])
            .to_ascii_uppercase()
    }
}
