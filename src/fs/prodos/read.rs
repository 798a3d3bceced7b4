//! Listing and reading a ProDOS volume.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use super::layout::{Blocks, ProDos};
use super::structures::{
    ACCESS, BINARY, BLOCK, DIRECTORY, DirEntry, EXTENDED, ExtendedKey, INDEX_ENTRIES, IndexBlock,
    MASTER_ENTRIES, ROOT, SAPLING, TREE, TYPES, VolumeStart, sectors_of,
};
use crate::fs::attributes::{Attributes, SPARSE};
use crate::fs::entry::{Metadata, Node, Part, Summary};
use crate::fs::error::{Result, damaged};
use crate::fs::kit::{Child, Plan, Reader, SECTOR, Sectors, extents, flag_letters, type_name};

/// Destroy, rename, backup needed, invisible, write and read.
const ACCESS_LETTERS: &str = "dnb  iwr";

/// What an entry says by itself.
fn listed(entry: &DirEntry) -> Metadata {
    Metadata {
        file_type: Some(type_name(entry.file_type, &TYPES)),
        flags: flag_letters(entry.access, ACCESS_LETTERS),
        modified: entry.modified.timestamp(),
        load_address: (entry.file_type == BINARY).then_some(entry.aux_type.get()),
        ..Metadata::default()
    }
}

impl ProDos {
    /// Adds an index block, whose data starts at block `first` of the file. Its loss costs no more.
    fn plan_index(&self, disk: &mut Sectors<'_>, key: u32, first: usize, plan: &mut Plan) {
        let places = |first: usize, blocks: usize| {
            first * (BLOCK / SECTOR)..(first + blocks) * (BLOCK / SECTOR)
        };
        plan.structures.extend(sectors_of(key));
        let index: IndexBlock = match self.load(disk, key) {
            Ok(index) => index,
            Err(error) => return plan.lost.push((places(first, INDEX_ENTRIES), error)),
        };
        for (place, block) in (first..).zip(index.blocks()) {
            if block >= self.blocks {
                let error = damaged!("block {block} is past the end of the volume");
                plan.lost.push((places(place, 1), error));
            } else if block != 0 {
                plan.sectors.extend(places(place, 1).zip(sectors_of(block)));
            }
        }
    }
}

impl Reader for ProDos {
    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary> {
        let start: VolumeStart = self.load(disk, ROOT)?;
        Ok(Summary {
            label: Some(start.header.name.text()),
            total: u64::from(self.blocks) * BLOCK as u64,
            free: u64::from(self.map(disk)?.free()) * BLOCK as u64,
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
        let (data, resource) = self.forks(disk, &entry)?;
        let aux_type = entry.aux_type.get();
        let mut details = vec![
            ("key block", node.id.to_string()),
            ("auxiliary type", format!("${aux_type:04X}")),
        ];
        if let Some(created) = entry.created.timestamp() {
            details.push(("created", created.to_string()));
        }
        let mut found = Blocks::default();
        if data.storage != DIRECTORY {
            self.locate(disk, data, &mut found)?;
        }
        Ok(Metadata {
            size: data.size() as u64,
            resource_size: resource.map(|fork| fork.size() as u64),
            extents: extents(found.data.iter().map(|&(_, block)| sectors_of(block))),
            details,
            ..listed(&entry)
        })
    }

    /// A size can exceed what the storage type addresses; the rest is zeros.
    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let entry = self.entry(disk, node)?;
        let (data, resource) = self.forks(disk, &entry)?;
        let fork = match (part, resource) {
            (Part::ResourceFork, Some(fork)) => fork,
            (Part::ResourceFork, None) => return Ok(Vec::new()),
            _ => data,
        };
        let mut found = Blocks::default();
        self.locate(disk, fork, &mut found)?;
        let mut size = fork.size();
        if let (Part::Raw, Some((last, _))) = (part, found.data.last()) {
            size = size.max((last + 1) * BLOCK);
        }
        let mut bytes = vec![0; size];
        for (place, number) in found.data {
            if let Some(stretch) = bytes.chunks_mut(BLOCK).nth(place) {
                let block: [u8; BLOCK] = self.load(disk, number)?;
                stretch.copy_from_slice(&block[..stretch.len()]);
            }
        }
        Ok(bytes)
    }

    fn plan(&self, disk: &mut Sectors<'_>, node: Node, part: Part, plan: &mut Plan) -> Result<()> {
        let entry = self.entry(disk, node)?;
        plan.metadata = listed(&entry);
        if entry.fork().storage == EXTENDED {
            plan.structures.extend(sectors_of(node.id));
        }
        let fork = match (part, self.forks(disk, &entry)?) {
            (Part::ResourceFork, (_, Some(fork))) => fork,
            (Part::ResourceFork, (_, None)) => return Ok(()),
            (_, (data, _)) => data,
        };
        plan.length = Some(fork.size());
        match fork.storage {
            SAPLING if fork.key() != 0 => self.plan_index(disk, fork.key(), 0, plan),
            TREE if fork.key() != 0 => {
                plan.structures.extend(sectors_of(fork.key()));
                let master: IndexBlock = self.load(disk, fork.key())?;
                for (place, index) in master.blocks().take(MASTER_ENTRIES).enumerate() {
                    if index != 0 {
                        self.plan_index(disk, index, place * INDEX_ENTRIES, plan);
                    }
                }
            }
            _ => {
                let mut found = Blocks::default();
                let followed = self.locate(disk, fork, &mut found);
                plan.extend(found.data.iter().flat_map(|&(_, block)| sectors_of(block)));
                followed?;
            }
        }
        if part == Part::Raw {
            plan.length = Some(fork.size().max(plan.end() * SECTOR));
        }
        Ok(())
    }

    fn attributes(&self, disk: &mut Sectors<'_>, node: Node, with: &mut Attributes) -> Result<()> {
        let entry = self.entry(disk, node)?;
        with.record_flags(entry.access, &ACCESS);
        with.aux_type = Some(entry.aux_type.get());
        with.created = entry.created.timestamp();
        let (data, resource) = self.forks(disk, &entry)?;
        if data.storage == DIRECTORY {
            return Ok(());
        }
        let mut has_holes = false;
        for fork in [data].into_iter().chain(resource) {
            let mut found = Blocks::default();
            self.locate(disk, fork, &mut found)?;
            has_holes |= found.data.len() < fork.size().div_ceil(BLOCK);
        }
        with.record_flag(SPARSE, has_holes);
        if resource.is_some() {
            with.resource_fork = Some(self.read(disk, node, Part::ResourceFork)?);
            with.finder_info = self.load::<ExtendedKey>(disk, node.id)?.finder_info();
        }
        Ok(())
    }

    fn spelling(&self, name: &str) -> String {
        name.to_ascii_uppercase()
    }
}
