//! Checking and repairing an OASIS volume.

use super::entry::EMPTY;
use super::entry::{DIRECT, RELOCATABLE};
use super::*;
use crate::Severity;
use crate::fs::Repair;

pub(super) fn check(oasis: &Oasis, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
    let mut map = oasis.map(disk)?;
    let (original, counted) = (map.bytes.clone(), map.free());
    audit.begin("block", oasis.blocks);
    audit.claim(
        "",
        Some(0..oasis.header.first_data_sector().div_ceil(BLOCK_SECTORS)),
    );
    check_shape(oasis, disk, audit, &map);
    let mut files = Vec::new();
    for slot in 0..oasis.slots() {
        match oasis.entry(disk, slot) {
            Ok(entry) => files.extend(entry.is_live().then_some((slot, entry))),
            Err(error) if slot % 8 == 0 => audit.error("", error),
            Err(_) => {}
        }
    }
    for &(slot, entry) in &files {
        let path = entry.name();
        audit.name(&path, entry.owner().into(), path.clone());
        check_file(oasis, disk, audit, slot, entry)?;
        let searched = oasis
            .probes(&entry)
            .map(|slot| (slot, oasis.entry(disk, slot)));
        let mut before_gap = searched
            .take_while(|(_, other)| !other.as_ref().is_ok_and(|other| other.0[0] == EMPTY));
        if !before_gap.any(|(found, _)| found == slot) {
            audit.error(&path, "the directory's hash search cannot reach its entry");
            let alone = files
                .iter()
                .filter(|(_, other)| (other.name(), other.owner()) == (path.clone(), entry.owner()))
                .count()
                == 1;
            if alone && audit.mend(Repair::Safe, "entry moved") {
                let entry = oasis.vacate(disk, slot)?;
                oasis.insert(disk, &entry)?;
            }
        }
    }

    audit.compare(&mut map, |_| false);
    let bits = map.bytes.len() as u32 * 8;
    if (map.units..bits).any(|block| !map.is_used(block)) {
        audit.warning("", "the map has free blocks past the end of the volume");
        if audit.mend(Repair::Safe, "marked as used") {
            map.set(map.units..bits, true);
        }
    }
    let stated = little_endian(&disk.read(HEADER)?[FREE_BLOCKS..FREE_BLOCKS + 2]);
    let mut store = map.bytes != original;
    if stated != counted {
        audit.error(
            "",
            format!("the header says {stated} free blocks, and the map {counted}"),
        );
        store |= audit.mend(Repair::Safe, "count corrected");
    }
    if store {
        oasis.store_map(disk, &map)
    } else {
        Ok(())
    }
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
    let last_free = (0..map.units).rfind(|&block| !map.is_used(block));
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

/// Checks the counts of a file that is one run of blocks.
fn check_counts(audit: &mut Audit, path: &str, entry: &DirEntry, allocated: usize) {
    let records = entry.get(Field::Records);
    let length = entry.get(Field::First);
    let second = entry.get(Field::Second);
    if entry.is_indexed() {
        // Few such files have been seen, so these are only warnings.
        let slot = (length >> 9) + (length & 0x1FF);
        if records > second && second != 0 {
            audit.warning(path, format!("it has {records} records in {second} slots"));
        }
        if (second * slot) as usize > allocated {
            audit.warning(path, format!("its {second} slots do not fit in its blocks"));
        }
    } else if length == 0 && records != 0 {
        audit.error(path, "its record length is 0");
    } else if entry.format() == RELOCATABLE && second > records * length {
        audit.error(
            path,
            format!("its program length, {second}, is more than it holds"),
        );
    } else if entry.format() == DIRECT && (records * length) as usize + BLOCK <= allocated {
        audit.warning(path, "it has more blocks than its records need");
    }
}

fn check_file(
    oasis: &Oasis,
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    slot: usize,
    mut entry: DirEntry,
) -> Result<()> {
    let (path, mut sectors) = (entry.name(), Vec::new());
    let followed = oasis.follow(disk, &entry, &mut sectors);
    let blocks = blocks_of(&sectors);
    let clean = audit.claim(&path, extents(blocks.iter().map(|&block| block..block + 1)));
    if audit.attempt(&path, followed).is_none() {
        return Ok(());
    }
    check_order(audit, &path, &sectors);
    if entry.format() != SEQUENTIAL {
        check_counts(audit, &path, &entry, sectors.len() * SECTOR);
        let (size, start) = (entry.size(sectors.len()), entry.get(Field::Start));
        if size > sectors.len() * SECTOR {
            audit.error(
                &path,
                format!(
                    "its length is {size} bytes, but only {} are allocated",
                    sectors.len() * SECTOR
                ),
            );
        } else if !disk.holds(&(start..start + size.div_ceil(SECTOR) as u32)) {
            audit.error(&path, "part of it is past the end of the image file");
        }
        return Ok(());
    }
    let last = sectors.last().copied().unwrap_or(0);
    for (field, what, found) in [
        (Field::Second, "last sector", last),
        (Field::Blocks, "block count", blocks.len() as u32),
    ] {
        if entry.get(field) != found {
            audit.error(
                &path,
                format!(
                    "its {what} is given as {}, but its chain makes it {found}",
                    entry.get(field)
                ),
            );
            if clean && audit.mend(Repair::Safe, "entry corrected") {
                entry.set(field, found as usize);
                oasis.store_entry(disk, slot, &entry)?;
            }
        }
    }
    Ok(())
}
