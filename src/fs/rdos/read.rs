//! Listing and reading an RDOS volume.

use alloc::string::{String, ToString};
use alloc::vec;
use alloc::vec::Vec;

use super::layout::Rdos;
use super::structures::{DirEntry, HIGH_BIT, TEXT};
use crate::fs::entry::{Metadata, Node, Part, Summary};
use crate::fs::error::{FsError, Result};
use crate::fs::kit::{Child, Plan, Reader, SECTOR, Sectors, strictly};
use crate::sector::Fault;

/// Text ends at its first zero. Sectors after that may never have been written, and are not read.
fn text(disk: &mut Sectors<'_>, entry: &DirEntry) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    for number in entry.sectors().take(entry.length().div_ceil(SECTOR)) {
        let sector = disk.read(number)?;
        text.extend(sector.iter().take_while(|&&byte| byte != 0));
        if sector.contains(&0) {
            break;
        }
    }
    text.truncate(entry.length());
    Ok(text)
}

fn size(disk: &mut Sectors<'_>, entry: &DirEntry) -> Result<usize> {
    match entry.file_type {
        TEXT => Ok(text(disk, entry)?.len()),
        _ => Ok(entry.length()),
    }
}

/// All of a slot. The formatter writes no data fields, so after the first `written` bytes a sector
/// with one of these faults counts as zeros.
fn whole_slot(
    disk: &mut Sectors<'_>,
    entry: &DirEntry,
    written: usize,
    unwritten: &[Fault],
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for number in entry.sectors() {
        let is_unwritten = |fault| bytes.len() >= written && unwritten.contains(&fault);
        let sector = match disk.read(number) {
            Err(FsError::Sector(error)) if is_unwritten(error.fault) => [0; SECTOR],
            result => result?,
        };
        bytes.extend(sector);
    }
    Ok(bytes)
}

/// What an entry says by itself.
fn listed(entry: &DirEntry) -> Metadata {
    Metadata {
        file_type: Some(char::from(entry.file_type & !HIGH_BIT).into()),
        load_address: Some(entry.load_address.get()),
        ..Metadata::default()
    }
}

impl Reader for Rdos {
    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary> {
        let entries = self.whole_catalog(disk)?;
        let deleted = entries.iter().filter(|entry| !entry.is_live());
        let reusable: u32 = deleted.map(|entry| u32::from(entry.sector_count)).sum();
        let after_last = self.total().saturating_sub(self.end(&entries));
        let free = (after_last + reusable).min(self.total());
        Ok(Summary {
            label: None,
            total: u64::from(self.total()) * SECTOR as u64,
            free: u64::from(free) * SECTOR as u64,
            details: vec![
                ("sector order", self.skew.name().into()),
                ("sectors in deleted slots", reusable.to_string()),
            ],
        })
    }

    fn list(&self, disk: &mut Sectors<'_>, _: Node, children: &mut Vec<Child>) -> Result<()> {
        let (entries, result) = self.catalog(disk);
        for (slot, entry) in entries.iter().enumerate() {
            if entry.is_live() {
                children.push(Child::file(entry.name(), Node::slot(slot)));
            }
        }
        result
    }

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata> {
        let entry = self.entry(disk, node.slot)?;
        Ok(Metadata {
            size: size(disk, &entry)? as u64,
            extents: vec![entry.sectors()],
            ..listed(&entry)
        })
    }

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let entry = self.entry(disk, node.slot)?;
        let is_system_area = node.slot == 0;
        if is_system_area {
            let mut bytes = whole_slot(disk, &entry, 0, &[Fault::NoData, Fault::NotFound])?;
            if part != Part::Raw {
                bytes.truncate(entry.length());
            }
            Ok(bytes)
        } else if part == Part::Raw {
            let written = size(disk, &entry)?;
            whole_slot(disk, &entry, written, &[Fault::NoData])
        } else if entry.file_type == TEXT {
            text(disk, &entry)
        } else {
            disk.read_bytes(entry.sectors(), entry.length())
        }
    }

    fn plan(&self, disk: &mut Sectors<'_>, node: Node, part: Part, plan: &mut Plan) -> Result<()> {
        let entry = self.entry(disk, node.slot)?;
        plan.metadata = listed(&entry);
        plan.extend(entry.sectors());
        let mut length = entry.length();
        strictly(disk, |disk| {
            if entry.file_type == TEXT {
                let end = plan.sectors.iter().find_map(|&(place, number)| {
                    let sector = disk.read(number).ok()?;
                    Some(place * SECTOR + sector.iter().position(|&byte| byte == 0)?)
                });
                length = length.min(end.unwrap_or(length));
                if end != Some(length) && part == Part::Contents {
                    plan.length = Some(length);
                    plan.doubt_unseen_end(disk);
                }
            }
            // As in `whole_slot`, a sector that was never written is no loss.
            let written = if node.slot == 0 { 0 } else { length };
            plan.sectors.retain(|&(place, number)| {
                let is_unwritten =
                    |error| matches!(error, FsError::Sector(error) if error.fault == Fault::NoData);
                place * SECTOR < written || !disk.read(number).is_err_and(is_unwritten)
            });
        });
        let allocated = entry.sectors().len() * SECTOR;
        match part {
            Part::Contents if length > allocated => return plan.set_length(length),
            Part::Contents => plan.length = Some(length),
            _ => plan.length = Some(allocated),
        }
        Ok(())
    }

    fn spelling(&self, name: &str) -> String {
        name.trim_end_matches(' ').to_ascii_uppercase()
    }
}
