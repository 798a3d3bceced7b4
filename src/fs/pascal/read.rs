//! Listing and reading an Apple Pascal volume.

use alloc::vec::Vec;
use alloc::{format, vec};

use super::layout::Pascal;
use super::structures::{BLOCK, FileEntry, KINDS, decode_date, sectors_of, text};
use crate::fs::entry::{Metadata, Node, Part, Summary};
use crate::fs::error::Result;
use crate::fs::kit::{Bitmap, Child, Plan, Reader, Sectors, type_name};

/// What an entry says by itself.
fn listed(entry: &FileEntry) -> Metadata {
    Metadata {
        file_type: Some(type_name(entry.kind(), &KINDS)),
        modified: decode_date(entry.date),
        ..Metadata::default()
    }
}

impl Reader for Pascal {
    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary> {
        let (entries, listed) = self.entries(disk);
        listed?;
        let blocks = self.blocks();
        let reserved = self.volume.block_after_directory.get().into();
        let mut map = Bitmap::fresh(blocks.div_ceil(8) as usize, blocks, reserved);
        for (_, entry) in entries {
            map.mark_used(entry.blocks());
        }
        let free = map.free();
        let gaps = map.free_runs(0, u32::MAX, u32::MAX);
        let largest = gaps.map(|gap| gap.len()).max().unwrap_or(0);
        Ok(Summary {
            label: Some(text(&self.volume.name, self.volume.name_length)),
            total: (blocks * BLOCK).into(),
            free: (free * BLOCK).into(),
            details: vec![(
                "blocks",
                format!("{free} of {blocks} free, {largest} in the largest area"),
            )],
        })
    }

    fn list(&self, disk: &mut Sectors<'_>, _: Node, children: &mut Vec<Child>) -> Result<()> {
        let (entries, result) = self.entries(disk);
        for (slot, entry) in entries {
            children.push(Child::file(entry.name(), Node::slot(slot)));
        }
        result
    }

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata> {
        let entry = self.entry(disk, node.slot)?;
        Ok(Metadata {
            size: self.size(&entry)?.into(),
            extents: vec![sectors_of(&entry.blocks())],
            ..listed(&entry)
        })
    }

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let entry = self.entry(disk, node.slot)?;
        let blocks = entry.blocks();
        match part {
            Part::Raw => disk.read_all(sectors_of(&(blocks.start..blocks.end.min(self.blocks())))),
            _ => disk.read_bytes(sectors_of(&blocks), self.size(&entry)? as usize),
        }
    }

    fn plan(&self, disk: &mut Sectors<'_>, node: Node, part: Part, plan: &mut Plan) -> Result<()> {
        let entry = self.entry(disk, node.slot)?;
        plan.metadata = listed(&entry);
        let blocks = entry.blocks();
        plan.extend(sectors_of(&(blocks.start..blocks.end.min(self.blocks()))));
        match part {
            Part::Contents => plan.set_length(self.size(&entry)? as usize),
            _ => Ok(()),
        }
    }
}
