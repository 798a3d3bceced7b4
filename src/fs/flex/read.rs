//! Listing and reading a FLEX volume.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use super::layout::Flex;
use super::structures::{DATA, DirEntry, FileSector, Link, MAP_SECTORS, PROTECTION};
use crate::fs::entry::{Metadata, Node, Part, Summary};
use crate::fs::error::{Result, damaged};
use crate::fs::kit::{
    Child, Linked, Plan, Reader, SECTOR, Sectors, extents, flag_letters, padded_name, single,
};

/// What an entry says by itself.
fn listed(entry: &DirEntry) -> Metadata {
    let file_type = match entry.random {
        0 => "sequential",
        _ => "random",
    };
    Metadata {
        file_type: Some(file_type.into()),
        flags: flag_letters(entry.protection, PROTECTION),
        modified: entry.created.timestamp(),
        ..Metadata::default()
    }
}

impl Reader for Flex {
    fn summary(&self, _: &mut Sectors<'_>) -> Result<Summary> {
        let record = &self.record;
        // Rubbish can follow the zero that ends a label.
        let label = record.label.split(|&byte| byte == 0).next();
        let free = record.free_sectors.get();
        let total = record.data_sectors();
        let mut details = vec![
            ("volume number", record.volume.to_string()),
            ("sectors", format!("{free} of {total} free")),
        ];
        if let Some(created) = record.created.timestamp() {
            details.push(("created", created.to_string()));
        }
        Ok(Summary {
            label: label
                .map(|label| padded_name(label, 0x7F))
                .filter(|label| !label.is_empty()),
            total: u64::from(total) * DATA as u64,
            free: u64::from(free) * DATA as u64,
            details,
        })
    }

    fn list(&self, disk: &mut Sectors<'_>, _: Node, children: &mut Vec<Child>) -> Result<()> {
        let directory = self.chain(disk, Link::DIRECTORY);
        let slots = self.slots(disk, &directory);
        for (node, entry) in &slots {
            if entry.is_live() {
                children.push(Child::file(entry.name(), *node));
            }
        }
        // Slots are used in order, so no file lies beyond one that was never used. A real disk
        // (FLSDCMDR.SDF) has 10 sectors on track 0, and a directory that links on to the 11th.
        if slots.iter().any(|(_, entry)| entry.is_fresh()) {
            return Ok(());
        }
        directory.end
    }

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata> {
        let entry = self.entry(disk, node)?;
        let chain = self.chain(disk, entry.first);
        chain.end?;
        Ok(Metadata {
            size: (chain.links.len() * DATA) as u64,
            extents: extents(self.numbers(&chain.links).map(single)),
            ..listed(&entry)
        })
    }

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let first = self.entry(disk, node)?.first;
        let chain = self.chain(disk, first);
        if part == Part::Raw {
            return disk.read_all(self.numbers(&chain.links));
        }
        chain.end?;
        let mut contents = Vec::new();
        for number in self.numbers(&chain.links) {
            contents.extend(disk.load::<FileSector>(number)?.data);
        }
        Ok(contents)
    }

    fn plan(&self, disk: &mut Sectors<'_>, node: Node, part: Part, plan: &mut Plan) -> Result<()> {
        let entry = self.entry(disk, node)?;
        plan.metadata = listed(&entry);
        if part == Part::Contents {
            plan.payload = SECTOR - DATA..SECTOR;
        }
        let number_of = |link: Link| {
            if self.has(link) {
                Ok(self.number(link))
            } else {
                Err(damaged!("its chain leads to {link}, which is off the disk"))
            }
        };
        let map_sectors = if entry.random == 0 { 0 } else { MAP_SECTORS };
        let linked = Linked {
            first: number_of(entry.first)?,
            last: number_of(entry.last).unwrap_or(self.total()),
            count: u32::from(entry.sectors.get()).min(self.total()) as usize,
            area: 0..self.total(),
            next: &|disk, number| match disk.load(number)? {
                link if link == Link::END => Ok(None),
                link => number_of(link).map(Some),
            },
            fits: &|disk, number, place| {
                let record = (place + 1).saturating_sub(map_sectors);
                let sector = disk.load::<FileSector>(number);
                sector.is_ok_and(|sector| usize::from(sector.record.get()) == record)
            },
        };
        linked.plan(disk, plan)
    }

    fn spelling(&self, name: &str) -> String {
        name.trim_end_matches('.').into()
    }
}
