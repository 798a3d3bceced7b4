//! Listing and reading a DragonDOS volume.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use super::layout::DragonDos;
use super::structures::{BINARY, DATA, FLAGS, PROTECTED, TYPES};
use crate::fs::attributes::Attributes;
use crate::fs::entry::{Metadata, Node, Part, Summary};
use crate::fs::error::{Result, damaged};
use crate::fs::kit::{Child, Plan, Reader, SECTOR, Sectors, extents, type_name};

impl Reader for DragonDos {
    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary> {
        let free = self.map(disk)?.free();
        let for_files = self.total() - 2 * self.directory_track().len() as u32;
        Ok(Summary {
            label: None,
            total: u64::from(for_files) * SECTOR as u64,
            free: u64::from(free) * SECTOR as u64,
            details: vec![("sectors", format!("{free} of {for_files} free"))],
        })
    }

    fn list(&self, disk: &mut Sectors<'_>, _: Node, children: &mut Vec<Child>) -> Result<()> {
        let (entries, result) = self.entries(disk);
        for (slot, entry) in entries {
            if entry.is_file() {
                children.push(Child::file(entry.name(), Node::slot(slot)));
            }
        }
        result
    }

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata> {
        let file = self.file(disk, node.slot)?;
        let slots: Vec<_> = file.slots.iter().map(usize::to_string).collect();
        let mut metadata = Metadata {
            size: self.size(&file)? as u64,
            flags: if file.first.has(PROTECTED) { "P" } else { "-" }.into(),
            extents: extents(file.extents.iter().cloned()),
            details: vec![("entries", slots.join(" "))],
            ..Metadata::default()
        };
        // A file whose first sector cannot be read is still listed, with no type.
        let Ok(header) = self.header(disk, &file) else {
            return Ok(metadata);
        };
        let file_type = header.map_or(DATA, |header| header.file_type);
        metadata.file_type = Some(type_name(file_type, &TYPES));
        if let Some(header) = header.filter(|_| file_type == BINARY) {
            metadata.load_address = Some(header.load_address.get());
            let entry_point = format!("${:04X}", header.entry_point.get());
            metadata.details.push(("entry point", entry_point));
        }
        Ok(metadata)
    }

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let file = self.file(disk, node.slot)?;
        match part {
            Part::Raw => disk.read_all(file.lsns().filter(|&lsn| lsn < self.total())),
            _ => disk.read_bytes(file.lsns(), self.size(&file)?),
        }
    }

    fn plan(&self, disk: &mut Sectors<'_>, node: Node, part: Part, plan: &mut Plan) -> Result<()> {
        let file = self.file(disk, node.slot)?;
        plan.metadata.flags = if file.first.has(PROTECTED) { "P" } else { "-" }.into();
        for (place, lsn) in file.lsns().enumerate() {
            if lsn < self.total() {
                plan.sectors.push((place, lsn));
            } else {
                let error = damaged!("an extent runs to LSN {lsn}, which is off the volume");
                plan.lost.push((place..place + 1, error));
            }
        }
        match part {
            Part::Contents => plan.set_length(self.size(&file)?),
            _ => Ok(()),
        }
    }

    fn attributes(&self, disk: &mut Sectors<'_>, node: Node, with: &mut Attributes) -> Result<()> {
        with.record_flags(self.entry(disk, node.slot)?.flags, &FLAGS);
        Ok(())
    }

    /// The ROM takes `/` before the extension too.
    fn spelling(&self, name: &str) -> String {
        name.trim_start_matches('/')
            .replacen('/', ".", 1)
            .trim_end_matches('.')
            .to_ascii_uppercase()
    }
}
