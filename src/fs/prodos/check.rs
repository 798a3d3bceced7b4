//! Checking a ProDOS volume.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use super::layout::{Blocks, ProDos};
use super::structures::{
    BLOCK, BlockLinks, DirEntry, DirectoryHeader, ENTRIES_PER_BLOCK, ENTRY_LENGTH, Fork,
    IndexBlock, MAP_SPAN, MASTER_ENTRIES, PASCAL_AREA, ROOT, SEEDLING, SUBDIRECTORY_HEADER,
    SubdirectoryStart, TREE, VOLUME_HEADER, VolumeStart, sectors_of,
};
use crate::Severity;
use crate::fs::entry::Node;
use crate::fs::error::{Result, damaged};
use crate::fs::kit::{Audit, Bitmap, Checker, Child, MAX_DEPTH, MAX_ENTRIES, Sectors, join};
use crate::sector::Medium;

/// A directory that is yet to be checked.
struct Directory {
    path: String,
    key: u32,
    /// Its entry in its parent. The root has none.
    node: Option<Node>,
    depth: usize,
}

impl Checker for ProDos {
    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
        audit.begin("block", self.blocks);
        let map_blocks = self.blocks.div_ceil(MAP_SPAN);
        audit.claim("", [0..ROOT, self.map_block..self.map_block + map_blocks]);
        let mut map = self.map(disk)?;
        check_size(self, disk, audit, &map)?;

        let mut stack = vec![Directory {
            path: String::new(),
            key: ROOT,
            node: None,
            depth: 0,
        }];
        let mut visits = 0;
        while let Some(directory) = stack.pop() {
            let children = check_directory(self, disk, audit, &directory)?;
            visits += children.len();
            if visits > MAX_ENTRIES || directory.depth > MAX_DEPTH {
                return Err(damaged!("the directory tree is too large or too deep"));
            }
            for Child { name, node, is_dir } in children {
                let path = join(&directory.path, &name);
                audit.name(&path, directory.key, name);
                let entry = self.entry(disk, node)?;
                check_entry(audit, &path, &entry, directory.key);
                if is_dir {
                    stack.push(Directory {
                        path,
                        key: node.id,
                        node: Some(node),
                        depth: directory.depth + 1,
                    });
                } else {
                    let result = check_file(self, disk, audit, &path, node);
                    audit.attempt(&path, result);
                }
            }
        }
        audit.compare(&mut map, |_| false);
        Ok(())
    }
}

/// Checks the number of blocks against the disk and the map.
fn check_size(
    prodos: &ProDos,
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    map: &Bitmap,
) -> Result<()> {
    let blocks = prodos.blocks;
    let last_free = map.last_free();
    if last_free.is_some_and(|block| !disk.exists(sectors_of(block).start)) {
        let message = format!("the volume has {blocks} blocks, more than the disk");
        // A hard disk's image often stops after the last block in use.
        match disk.geometry.medium {
            Medium::HardDisk => audit.warning("", message),
            _ => audit.error("", message),
        }
    }
    // Formatters differ in what they put further on, so only the block that follows counts.
    if !blocks.is_multiple_of(MAP_SPAN) && disk.holds(&sectors_of(blocks)) {
        let is_free = !prodos.map_of(disk, blocks + 1)?.is_used(blocks);
        if is_free {
            audit.warning("", "the map has free blocks past the end of the volume");
        }
    }
    Ok(())
}

/// Claims a directory's blocks, checks its links and its header, and gives its entries.
fn check_directory(
    prodos: &ProDos,
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    directory: &Directory,
) -> Result<Vec<Child>> {
    let Directory { path, key, .. } = directory;
    let mut children = Vec::new();
    if audit.is_owned(*key) {
        audit.error(
            path,
            format!("the directory's block, {key}, is already in use"),
        );
        return Ok(children);
    }
    let mut blocks = Vec::new();
    let walked = prodos.walk(disk, *key, &mut blocks, &mut children);
    audit.claim_each(path, blocks.iter().copied());
    let mut previous = 0;
    for &block in &blocks {
        let links: BlockLinks = prodos.load(disk, block)?;
        let what = format!("the block before directory block {block}");
        audit.expect(
            Severity::Error,
            path,
            &what,
            links.previous.get().into(),
            previous,
        );
        previous = block;
    }
    if audit.attempt(path, walked).is_none() {
        return Ok(children);
    }

    let Some(node) = directory.node else {
        let start: VolumeStart = prodos.load(disk, *key)?;
        check_header(audit, path, &start.header, VOLUME_HEADER, children.len());
        return Ok(children);
    };
    let start: SubdirectoryStart = prodos.load(disk, *key)?;
    check_header(
        audit,
        path,
        &start.header,
        SUBDIRECTORY_HEADER,
        children.len(),
    );
    let fields = [
        (
            "its parent's block",
            start.parent_block.get().into(),
            node.parent,
        ),
        (
            "its entry's number in that block",
            start.parent_entry.into(),
            node.slot as u32 + 1,
        ),
        (
            "the length of its parent's entries",
            start.parent_entry_length.into(),
            ENTRY_LENGTH.into(),
        ),
    ];
    for (what, given, right) in fields {
        audit.expect(Severity::Error, path, what, given, right);
    }
    let entry = prodos.entry(disk, node)?;
    let count = blocks.len() as u32;
    check_blocks_used(audit, path, "it", entry.blocks_used.get(), blocks.len());
    audit.expect(
        Severity::Warning,
        path,
        "its length",
        entry.eof.get(),
        count * BLOCK as u32,
    );
    Ok(children)
}

fn check_header(
    audit: &mut Audit,
    path: &str,
    header: &DirectoryHeader,
    storage: u8,
    files: usize,
) {
    let fields = [
        ("its header's storage type", header.name.storage(), storage),
        ("the length of an entry", header.entry_length, ENTRY_LENGTH),
        (
            "the number of entries in a block",
            header.entries_per_block,
            ENTRIES_PER_BLOCK,
        ),
    ];
    for (what, given, right) in fields {
        audit.expect(Severity::Error, path, what, given.into(), right.into());
    }
    if header.name.length() == 0 {
        audit.error(path, "its header's name has no length");
    }
    // ProDOS looks for just so many files.
    if usize::from(header.file_count.get()) != files {
        audit.error(
            path,
            format!("the directory's count of entries is not {files}"),
        );
    }
}

/// Checks what the entries of files and directories have in common.
fn check_entry(audit: &mut Audit, path: &str, entry: &DirEntry, directory: u32) {
    if entry.name.length() == 0 {
        audit.error(path, "its name has no length");
    }
    let given = entry.header_block.get().into();
    audit.expect(
        Severity::Error,
        path,
        "its directory's first block",
        given,
        directory,
    );
}

fn check_blocks_used(audit: &mut Audit, path: &str, subject: &str, given: u16, counted: usize) {
    if usize::from(given) != counted {
        audit.warning(
            path,
            format!("{subject} has {counted} blocks, and its entry says {given}"),
        );
    }
}

fn check_file(
    prodos: &ProDos,
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    path: &str,
    node: Node,
) -> Result<()> {
    let entry = prodos.entry(disk, node)?;
    let (data, resource) = prodos.forks(disk, &entry)?;
    let Some(resource) = resource else {
        check_fork(prodos, disk, audit, path, "it", data)?;
        return Ok(());
    };
    audit.claim_each(path, [node.id]);
    let mut blocks = 1;
    for (subject, fork) in [("its data fork", data), ("its resource fork", resource)] {
        if !(SEEDLING..=TREE).contains(&fork.storage) {
            return Err(damaged!("{subject} has the storage type {}", fork.storage));
        }
        blocks += check_fork(prodos, disk, audit, path, subject, fork)?;
    }
    check_blocks_used(audit, path, "it", entry.blocks_used.get(), blocks);
    Ok(())
}

/// Claims a fork's blocks, and says how many it has. Its length may exceed what its storage type
/// can address, which only makes the rest zeros.
fn check_fork(
    prodos: &ProDos,
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    path: &str,
    subject: &str,
    fork: Fork,
) -> Result<usize> {
    let mut found = Blocks::default();
    let located = prodos.locate(disk, fork, &mut found);
    let mut blocks = found.index;
    blocks.extend(found.data.iter().map(|&(_, block)| block));
    audit.claim_each(path, blocks.iter().copied());
    located?;
    if !blocks.iter().all(|block| disk.holds(&sectors_of(*block))) {
        audit.cut_off(path);
    }
    check_blocks_used(audit, path, subject, fork.blocks_used.get(), blocks.len());
    // Even an empty file has its first block.
    let last = found.data.last().map_or(0, |&(place, _)| place);
    if last > 0 && last * BLOCK > fork.size() && fork.storage != PASCAL_AREA {
        let size = fork.size();
        audit.warning(
            path,
            format!("{subject} has blocks past its length of {size} bytes"),
        );
    }
    if fork.storage == TREE {
        let master: IndexBlock = prodos.load(disk, fork.key())?;
        if master.blocks().skip(MASTER_ENTRIES).any(|block| block != 0) {
            audit.warning(path, "its master index has more than 128 entries");
        }
    }
    Ok(blocks.len())
}
