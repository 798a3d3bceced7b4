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
    let original = disk.read(FAT)?;
    let mut fat = original;
    audit.begin("granule", decb.granules.into());
    let (all, _) = decb.files(disk, &original);
    let hidden = check_directory(decb, disk, audit, &original);
    let (art, files): (Vec<&File>, Vec<&File>) =
        all.iter().partition(|file| file.is_art(&original, &all));
    audit.art(art.len());
    for file in &files {
        check_file(decb, disk, audit, file, &original)?;
        if let Err(error) = &file.chain.end {
            audit.error(&file.entry.full_name(), error);
            end_chain(disk, audit, file, &files, &mut fat)?;
        }
    }

    // A cleared tail of the FAT reads as links to granule 0, and other values mark bad granules.
    let is_lost = |&granule: &u8| {
        let link = fat[usize::from(granule)];
        link != FREE
            && !audit.is_owned(granule.into())
            && !hidden.contains(&granule)
            && (granule < STOCK_GRANULES || link != 0)
            && is_reachable(&disk.geometry, granule)
    };
    // Further on, a byte of the FAT may stand for no granule, or for one of the next disk.
    let own = match decb.next.limit() {
        Some(limit) => limit.min(decb.granules),
        None => decb.granules,
    };
    let mut lost: Vec<u8> = (0..own).filter(is_lost).collect();
    if lost.iter().any(|granule| BOOT_GRANULES.contains(granule)) && has_boot_track(disk) {
        lost.retain(|granule| !BOOT_GRANULES.contains(granule));
    }
    let units: Vec<u32> = lost.iter().map(|&granule| granule.into()).collect();
    // What only resembles a FAT may be somebody's data.
    if !decb.is_proven && all.is_empty() {
        audit.repair = audit.repair.min(Repair::Safe);
    }
    if audit.lost(&units) {
        for granule in lost {
            fat[usize::from(granule)] = FREE;
        }
    }
    if fat != original {
        disk.write(FAT, &fat)?;
    }
    Ok(())
}

/// Reports unreadable sectors before the directory's end, and entries after it. Gives the granules
/// of those entries, which are not to be freed.
fn check_directory(decb: &Decb, disk: &mut Sectors<'_>, audit: &mut Audit, fat: &Data) -> Vec<u8> {
    let mut ended = false;
    let mut late = Vec::new();
    for slot in 0..ENTRIES {
        match DirEntry::read(disk, slot) {
            Ok(entry) if entry.is_end() => ended = true,
            Ok(entry) if ended && could_be_a_file(&entry) => late.push(entry),
            Err(error) if !ended && slot % 8 == 0 => audit.error("", error),
            _ => {}
        }
    }
    match &late[..] {
        [] => {}
        [entry] => audit.warning(
            &entry.full_name(),
            "the entry lies after the end of the directory",
        ),
        [entry, more @ ..] => audit.warning(
            &entry.full_name(),
            format!(
                "it and {} more lie after the end of the directory",
                more.len()
            ),
        ),
    }
    let chains = late.iter().map(|entry| decb.chain(fat, entry));
    chains.flat_map(|chain| chain.granules).collect()
}

/// The sectors after the directory's end can hold anything, text included.
fn could_be_a_file(entry: &DirEntry) -> bool {
    entry.has_printable_name()
        && entry.name[0].is_ascii_alphanumeric()
        && matches!(entry.file_type, 0..=3 | 0xFF)
        && matches!(entry.ascii, 0 | 0xFF)
}

fn check_file(
    decb: &Decb,
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    file: &File,
    fat: &Data,
) -> Result<()> {
    let File { slot, entry, chain } = file;
    let path = entry.full_name();
    audit.name(&path, 0, path.clone());
    if entry.file_type > 3 {
        audit.warning(&path, format!("its type is {}", entry.file_type));
    }
    // A free granule ends the chain, which is not worth a second finding.
    let allocated = (chain.granules.iter()).filter(|&&granule| fat[usize::from(granule)] != FREE);
    audit.claim(&path, allocated.map(|&granule| single(granule)));
    if let Next::Found(_) = decb.next
        && decb.sides == 1
        && let Some(granule) = chain.granules.iter().find(|&&g| g >= decb.usable())
    {
        audit.error(
            &path,
            format!("its granule {granule} lies in the next disk"),
        );
    }
    if chain.end.is_err() {
        return Ok(());
    }
    let bytes = entry.last_bytes.get();
    if usize::from(bytes) > SECTOR {
        audit.error(
            &path,
            format!("its last sector is said to hold {bytes} bytes"),
        );
        if audit.mend(Repair::Safe, "the last sector now counts as full") {
            fill_last_sector(disk, *slot)?;
        }
        return Ok(());
    }
    let mut used = chain.sectors().take(chain.size(entry)?.div_ceil(SECTOR));
    if !used.all(|sector| disk.holds(&(sector..sector + 1))) {
        audit.error(&path, "part of it is past the end of the image file");
    }
    Ok(())
}

/// Ends a broken chain at its last granule, if that is allowed and can lose nothing.
fn end_chain(
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    file: &File,
    files: &[&File],
    fat: &mut Data,
) -> Result<()> {
    let Some(&last) = file.chain.granules.last() else {
        return Ok(());
    };
    let owners = files.iter().filter(|f| f.chain.granules.contains(&last));
    // If the image is only part of the disk, the link is right, and the only record of the rest.
    if owners.count() > 1 || file.needs_larger_disk(fat) {
        return Ok(());
    }
    let how = format!("the file now ends with all of granule {last}");
    if audit.mend(Repair::Safe, &how) {
        fat[usize::from(last)] = LAST + 9;
        if !audit.is_owned(last.into()) {
            audit.claim(&file.entry.full_name(), [single(last)]);
        }
        fill_last_sector(disk, file.slot)?;
    }
    Ok(())
}

fn fill_last_sector(disk: &mut Sectors<'_>, slot: usize) -> Result<()> {
    let mut entry = DirEntry::read(disk, slot)?;
    entry.last_bytes.set(SECTOR as u16);
    entry.write(disk, slot)
}

fn single(granule: u8) -> Range<u32> {
    u32::from(granule)..u32::from(granule) + 1
}
