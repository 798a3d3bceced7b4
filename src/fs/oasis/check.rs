//! Checking and repairing an OASIS volume.

use super::entry::EMPTY;
use super::*;
use crate::fs::Repair;

pub(super) fn check(oasis: &Oasis, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
    let mut map = oasis.map(disk)?;
    let (original, counted) = (map.bytes.clone(), map.free());
    audit.begin("block", oasis.blocks);
    audit.claim(
        "",
        Some(0..oasis.header.first_data_sector().div_ceil(BLOCK_SECTORS)),
    );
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
    if entry.format() != SEQUENTIAL {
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
