//! Checking and repairing a Disk BASIC volume.

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use super::joined::Next;
use super::layout::{Decb, File, is_reachable};
use super::structures::{
    ASCII, BOOT_GRANULES, DirEntry, ENTRIES, FAT, FREE, Fat, GRANULE_SECTORS, LAST, STOCK_GRANULES,
    TEXT, has_boot_track, sectors_of,
};
use crate::fs::error::Result;
use crate::fs::finding::Repair;
use crate::fs::kit::{Audit, Checker, SECTOR, Sectors, single};

impl Checker for Decb {
    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
        // The allocator keeps clear of every chain by itself.
        if audit.repair == Repair::Protect {
            return Ok(());
        }
        let original = disk.read(FAT)?;
        let mut fat = original;
        audit.begin("granule", self.granules.into());
        let (all, _) = self.files(disk, &original);
        let hidden = check_directory(self, disk, audit, &original);
        let (art, files): (Vec<&File>, Vec<&File>) =
            all.iter().partition(|file| file.is_art(&original, &all));
        audit.art(art.iter().map(|file| file.entry.full_name()).collect());
        // With no chain at all, the entries are all that is left, and to end them would hide the loss.
        let is_wiped = original[..self.granules.into()]
            .iter()
            .all(|&link| link == original[0]);
        for file in &files {
            check_file(self, disk, audit, file, &original)?;
            if let Err(error) = &file.chain.end {
                audit.error(&file.entry.full_name(), error);
                if !is_wiped {
                    end_chain(disk, audit, file, &files, &mut fat)?;
                }
            }
        }

        let mut lost = unowned(self, disk, audit, &fat);
        lost.retain(|granule| !hidden.contains(granule));
        // What only resembles a FAT may be somebody's data.
        if !self.is_proven && all.is_empty() {
            audit.repair = audit.repair.min(Repair::Safe);
        }
        let units: Vec<u32> = lost.iter().map(|&granule| granule.into()).collect();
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

    fn boot_areas(&self, disk: &mut Sectors<'_>) -> Vec<Range<u32>> {
        let fat = disk.read(FAT).unwrap_or([FREE; SECTOR]);
        let is_kept = |granule: &u8| fat[usize::from(*granule)] != FREE;
        let granules = BOOT_GRANULES.into_iter().take_while(is_kept);
        let track = granules.map(sectors_of).reduce(|a, b| a.start..b.end);
        track.filter(|_| has_boot_track(disk)).into_iter().collect()
    }
}

/// The granules that are allocated, but neither a file's nor the boot track's.
fn unowned(decb: &Decb, disk: &mut Sectors<'_>, audit: &Audit, fat: &Fat) -> Vec<u8> {
    let is_unowned = |&granule: &u8| {
        let link = fat[usize::from(granule)];
        let is_cleared_tail = granule >= STOCK_GRANULES && link == 0;
        link != FREE
            && !is_cleared_tail
            && !audit.is_owned(granule.into())
            && is_reachable(&disk.geometry, granule)
    };
    let own = decb.granules.min(decb.next.limit().unwrap_or(u8::MAX));
    let mut unowned: Vec<u8> = (0..own).filter(is_unowned).collect();
    let is_on_boot_track = |granule: &u8| BOOT_GRANULES.contains(granule);
    if unowned.iter().any(is_on_boot_track) && has_boot_track(disk) {
        unowned.retain(|granule| !is_on_boot_track(granule));
    }
    unowned
}

/// Reports unreadable sectors before the directory's end, and entries after it. Gives the granules
/// of those entries, which are not to be freed.
fn check_directory(decb: &Decb, disk: &mut Sectors<'_>, audit: &mut Audit, fat: &Fat) -> Vec<u8> {
    let mut ended = false;
    let mut late = Vec::new();
    for slot in 0..ENTRIES {
        match DirEntry::load(disk, slot) {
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
        && matches!(entry.file_type, 0..=TEXT | 0xFF)
        && matches!(entry.ascii, 0 | ASCII)
}

fn check_file(
    decb: &Decb,
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    file: &File,
    fat: &Fat,
) -> Result<()> {
    let File { slot, entry, chain } = file;
    let path = entry.full_name();
    audit.name(&path, 0, path.clone());
    if entry.file_type > TEXT {
        audit.oddity(&path, format!("its type is {}", entry.file_type));
    }
    // A free granule ends the chain, which is not worth a second finding.
    let allocated = (chain.granules.iter()).filter(|&&granule| fat[usize::from(granule)] != FREE);
    audit.claim_each(&path, allocated.map(|&granule| granule.into()));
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
    // Such a file may be there only to keep the track from being used.
    let is_out_of_reach = |&granule: &u8| {
        disk.exists(sectors_of(granule).start) && !is_reachable(&disk.geometry, granule)
    };
    if chain.granules.iter().any(is_out_of_reach) {
        audit.warning(
            &path,
            "part of it is on a track that Disk BASIC cannot read",
        );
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
    let mut used = file.used_sectors()?;
    if !used.all(|sector| disk.holds(&single(sector))) {
        audit.cut_off(&path);
    }
    Ok(())
}

/// Ends a broken chain at its last granule, if that is allowed and can lose nothing.
fn end_chain(
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    file: &File,
    files: &[&File],
    fat: &mut Fat,
) -> Result<()> {
    let Some(&last) = file.chain.granules.last() else {
        return Ok(());
    };
    let owners = files.iter().filter(|f| f.chain.granules.contains(&last));
    // If the image is only part of the disk, the link is right, and the only record of the rest.
    if owners.count() > 1 || file.needs_larger_disk(fat) {
        return Ok(());
    }
    let how = format!("the file now ends with granule {last}");
    if audit.mend(Repair::Safe, &how) {
        fat[usize::from(last)] = LAST + GRANULE_SECTORS;
        if !audit.is_owned(last.into()) {
            audit.claim_each(&file.entry.full_name(), [last.into()]);
        }
        // A count that is possible is all that is left of the file's length.
        if usize::from(file.entry.last_bytes.get()) > SECTOR {
            fill_last_sector(disk, file.slot)?;
        }
    }
    Ok(())
}

fn fill_last_sector(disk: &mut Sectors<'_>, slot: usize) -> Result<()> {
    let mut entry = DirEntry::load(disk, slot)?;
    entry.last_bytes.set(SECTOR as u16);
    entry.store(disk, slot)
}
