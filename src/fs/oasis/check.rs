//! Checking and repairing an OASIS volume.

use alloc::format;
use alloc::vec::Vec;

use super::layout::{Oasis, SECTOR_ENTRIES, blocks_of};
use super::structures::{
    BLOCK, BLOCK_SECTORS, DIRECT, DirEntry, HEADER, Header, RELOCATABLE, SEQUENTIAL,
};
use crate::Severity;
use crate::fs::error::Result;
use crate::fs::finding::Repair;
use crate::fs::kit::{Audit, Bitmap, Checker, SECTOR, Sectors, extents, single};
use crate::sector::Medium;

impl Checker for Oasis {
    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
        let map = self.map(disk)?;
        audit.begin("block", self.blocks);
        let own_blocks = self.header.first_data_sector().div_ceil(BLOCK_SECTORS);
        audit.claim_each("", 0..own_blocks);
        check_shape(self, disk, audit, &map);
        let mut files = Vec::new();
        for slot in 0..self.slots() {
            match self.entry(disk, slot) {
                Ok(entry) if entry.is_live() => files.push((slot, entry)),
                Err(error) if slot % SECTOR_ENTRIES == 0 => audit.error("", error),
                _ => {}
            }
        }
        for &(slot, entry) in &files {
            let path = entry.full_name();
            audit.name(&path, entry.owner.into(), path.clone());
            check_file(self, disk, audit, slot, entry)?;
            if search_finds(self, disk, slot, &entry) {
                continue;
            }
            audit.error(&path, "the directory's hash search cannot reach its entry");
            let is_twin = |(other_slot, other): &(usize, DirEntry)| {
                *other_slot != slot && other.full_name() == path && other.owner == entry.owner
            };
            if !files.iter().any(is_twin) && audit.mend(Repair::Safe, "entry moved") {
                move_entry(self, disk, slot)?;
            }
        }
        check_map(self, disk, audit, map)
    }
}

/// Puts an entry where a search finds it. A deleted file's entry that was there takes its old slot.
fn move_entry(oasis: &Oasis, disk: &mut Sectors<'_>, slot: usize) -> Result<()> {
    let entry = oasis.vacate(disk, slot)?;
    for place in oasis.search_order(&entry) {
        let displaced = oasis.entry(disk, place)?;
        if !displaced.is_live() {
            if !displaced.is_empty() {
                oasis.store_entry(disk, slot, &displaced)?;
            }
            break;
        }
    }
    oasis.insert(disk, &entry)?;
    Ok(())
}

/// Whether OASIS, looking for an entry's name, would come to its slot before an empty one.
fn search_finds(oasis: &Oasis, disk: &mut Sectors<'_>, slot: usize, entry: &DirEntry) -> bool {
    for visited in oasis.search_order(entry) {
        if oasis
            .entry(disk, visited)
            .is_ok_and(|other| other.is_empty())
        {
            return false;
        }
        if visited == slot {
            return true;
        }
    }
    false
}

/// Checks the map and its count, once every file has claimed its blocks.
fn check_map(
    oasis: &Oasis,
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    mut map: Bitmap,
) -> Result<()> {
    let original = map.bytes.clone();
    let counted = map.free();
    audit.compare(&mut map, |_| false);
    let spare = map.units..map.bytes.len() as u32 * 8;
    audit.check_spare_bits(&mut map, spare);
    let mut is_changed = map.bytes != original;
    let stated = u32::from(disk.load::<Header>(HEADER)?.free_blocks.get());
    if stated != counted {
        audit.error(
            "",
            format!("the header says {stated} free blocks, and the map {counted}"),
        );
        if audit.mend(Repair::Safe, "count corrected") {
            is_changed = true;
        }
    }
    if is_changed {
        oasis.store_map(disk, &map)?;
    }
    Ok(())
}

/// Checks the header's account of the disk.
fn check_shape(oasis: &Oasis, disk: &Sectors<'_>, audit: &mut Audit, map: &Bitmap) {
    let blocks = oasis.blocks;
    if map.units < blocks {
        let message = format!("the map has room for only {} of {blocks} blocks", map.units);
        audit.error("", message);
    }
    if !oasis
        .header
        .first_data_sector()
        .is_multiple_of(BLOCK_SECTORS)
    {
        audit.error("", "the directory does not end with a block");
    }
    if disk.geometry.medium == Medium::HardDisk {
        return;
    }
    let last_free = map.last_free();
    if last_free.is_some_and(|block| !disk.exists(block * BLOCK_SECTORS)) {
        audit.error(
            "",
            format!("the volume has {blocks} blocks, more than the disk"),
        );
    }
    let per_track = (oasis.tracks.others[0].bytes() / SECTOR as u64) as u32;
    let fields = [
        (
            "the number of heads",
            oasis.header.heads,
            oasis.tracks.sides.into(),
        ),
        ("the size of a track", oasis.header.sectors, per_track),
    ];
    for (what, given, right) in fields {
        audit.expect(Severity::Error, "", what, given.into(), right);
    }
}

/// A file takes whole blocks, and uses the sectors of each in order.
fn check_order(audit: &mut Audit, path: &str, sectors: &[u32]) {
    let mut expected = None;
    for &sector in sectors {
        let starts_block = sector.is_multiple_of(BLOCK_SECTORS);
        if expected.map_or(!starts_block, |expected| sector != expected) {
            audit.error(
                path,
                format!("its sector {sector} is out of turn in its block"),
            );
            return;
        }
        expected = Some(sector + 1).filter(|next| !next.is_multiple_of(BLOCK_SECTORS));
    }
}

fn check_file(
    oasis: &Oasis,
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    slot: usize,
    mut entry: DirEntry,
) -> Result<()> {
    let path = entry.full_name();
    let (sectors, followed) = oasis.sectors(disk, &entry);
    let blocks = blocks_of(&sectors);
    let clean = audit.claim(&path, extents(blocks.iter().copied().map(single)));
    if audit.attempt(&path, followed).is_none() {
        return Ok(());
    }
    check_order(audit, &path, &sectors);
    if entry.format() != SEQUENTIAL {
        check_counts(audit, &path, &entry, sectors.len() * SECTOR);
        check_size(disk, audit, &path, &entry, sectors.len());
        return Ok(());
    }
    let last = sectors.last().copied().unwrap_or(0);
    // If the chain was cut, the entry is the only record of where the file ended.
    let stated = u32::from(entry.by_format.get());
    let may_be_cut = stated != last && usize::from(entry.blocks.get()) > blocks.len()
        || (last + 1..(last + 1).next_multiple_of(BLOCK_SECTORS)).contains(&stated);
    let fields = [
        ("last sector", &mut entry.by_format, last as u16),
        ("block count", &mut entry.blocks, blocks.len() as u16),
    ];
    let mut is_changed = false;
    for (what, field, found) in fields {
        if *field == found {
            continue;
        }
        audit.error(
            &path,
            format!("its {what} is given as {field}, but its chain makes it {found}"),
        );
        if clean && !may_be_cut && audit.mend(Repair::Safe, "entry corrected") {
            field.set(found);
            is_changed = true;
        }
    }
    if is_changed {
        oasis.store_entry(disk, slot, &entry)?;
    }
    Ok(())
}

/// Checks the counts of a file that is one run of blocks.
fn check_counts(audit: &mut Audit, path: &str, entry: &DirEntry, allocated: usize) {
    let records = usize::from(entry.records.get());
    let size = records * usize::from(entry.record_length.get());
    if entry.is_indexed() {
        // Few such files have been seen, so these are only warnings.
        let slots = usize::from(entry.by_format.get());
        let (record, key) = entry.indexed_lengths();
        if records > slots && slots != 0 {
            audit.oddity(path, format!("it has {records} records in {slots} slots"));
        }
        if slots * usize::from(record + key) > allocated {
            audit.oddity(path, format!("its {slots} slots do not fit in its blocks"));
        }
    } else if entry.record_length == 0 && records != 0 {
        audit.error(path, "its record length is 0");
    } else if entry.format() == RELOCATABLE && usize::from(entry.by_format.get()) > size {
        let length = entry.by_format;
        audit.error(
            path,
            format!("its program length, {length}, is more than it holds"),
        );
    } else if entry.format() == DIRECT && allocated.saturating_sub(size) >= BLOCK {
        audit.oddity(path, "it has more blocks than its records need");
    }
}

/// Checks that such a file's contents are in its sectors, and those in the image.
fn check_size(disk: &Sectors<'_>, audit: &mut Audit, path: &str, entry: &DirEntry, sectors: usize) {
    let size = entry.size(sectors);
    let first = u32::from(entry.first_sector.get());
    if size > sectors * SECTOR {
        audit.too_long(path, size as u64, (sectors * SECTOR) as u64);
    } else if !disk.holds(&(first..first + size.div_ceil(SECTOR) as u32)) {
        audit.cut_off(path);
    }
}
