//! Checking and repairing a Disk BASIC volume.

use alloc::vec::Vec;

use super::*;
use crate::fs::Repair;

/// Track 34, which the DOS command loads.
pub(super) const BOOT_GRANULES: [u8; 2] = [66, 67];

pub(super) fn has_boot_track(disk: &mut Sectors<'_>) -> bool {
    disk.read(sectors_of(BOOT_GRANULES[0]).start)
        .is_ok_and(|sector| sector.starts_with(b"OS"))
}

pub(super) fn check(decb: &Decb, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
    // The allocator keeps clear of every chain by itself.
    if audit.repair == Repair::Protect {
        return Ok(());
    }
    let mut fat = disk.read(FAT)?;
    let original = fat;
    audit.begin("granule", decb.granules.into());
    let (mut files, mut ended) = (Vec::new(), false);
    for slot in 0..ENTRIES {
        match DirEntry::read(disk, slot) {
            Ok(entry) if !entry.is_live() => ended |= entry.0[0] == UNUSED,
            Ok(entry) if ended => audit.warning(
                &entry.name(),
                "the entry lies after the end of the directory",
            ),
            Ok(entry) => files.push((slot, entry, decb.chain(&fat, &entry))),
            Err(error) if slot % 8 == 0 => audit.error("", error),
            Err(_) => {}
        }
    }

    for (slot, entry, chain) in &files {
        let (path, mut entry) = (entry.name(), *entry);
        audit.name(&path, 0, path.clone());
        if entry.0[DirEntry::TYPE] > 3 {
            audit.warning(&path, format!("its type is {}", entry.0[DirEntry::TYPE]));
        }
        // Decorative entries often share one free granule, which is not worth a second finding.
        let allocated = chain
            .granules
            .iter()
            .filter(|&&granule| original[usize::from(granule)] != FREE);
        audit.claim(
            &path,
            allocated.map(|&granule| granule.into()..u32::from(granule) + 1),
        );
        if let Err(error) = &chain.end {
            audit.error(&path, error);
            let is_own = |last: &&u8| {
                files
                    .iter()
                    .filter(|(.., other)| other.granules.contains(last))
                    .count()
                    == 1
            };
            if let Some(&last) = chain.granules.last().filter(is_own)
                && audit.mend(
                    Repair::Safe,
                    &format!("the file now ends with all of granule {last}"),
                )
            {
                fat[usize::from(last)] = LAST + 9;
                audit.claim(
                    &path,
                    (!audit.is_owned(last.into())).then_some(last.into()..u32::from(last) + 1),
                );
                entry.set_last_bytes(SECTOR);
                entry.write(disk, *slot)?;
            }
        } else if let Some(size) = audit.attempt(&path, chain.size(&entry)) {
            if !chain
                .sectors()
                .take(size.div_ceil(SECTOR))
                .all(|sector| disk.holds(&(sector..sector + 1)))
            {
                audit.error(&path, "part of it is past the end of the image file");
            }
        } else if audit.mend(Repair::Safe, "the last sector now counts as full") {
            entry.set_last_bytes(SECTOR);
            entry.write(disk, *slot)?;
        }
    }

    // A cleared tail of the FAT reads as links to granule 0, and other values mark bad granules.
    let is_lost = |&granule: &u8| {
        let link = fat[usize::from(granule)];
        link != FREE && !audit.is_owned(granule.into()) && (granule < STOCK_GRANULES || link != 0)
    };
    let mut lost: Vec<u8> = (0..decb.granules).filter(is_lost).collect();
    if lost.iter().any(|granule| BOOT_GRANULES.contains(granule)) && has_boot_track(disk) {
        lost.retain(|granule| !BOOT_GRANULES.contains(granule));
    }
    if audit.lost(
        &lost
            .iter()
            .map(|&granule| granule.into())
            .collect::<Vec<_>>(),
    ) {
        lost.iter()
            .for_each(|&granule| fat[usize::from(granule)] = FREE);
    }
    if fat == original {
        Ok(())
    } else {
        disk.write(FAT, &fat)
    }
}
