//! That a disk still boots.

use alloc::vec::Vec;
use core::ops::Range;

use super::files::is_sector_kept;
use super::refusal::Refusal;
use crate::fs::intent::{Intent, Touch};
use crate::fs::volume::Volume;

fn overlaps(area: &Range<u32>, runs: &[Range<u32>]) -> bool {
    (runs.iter()).any(|run| run.start < area.end && area.start < run.end)
}

/// A boot file may be removed, renamed or altered by name, but a new one in its place must boot.
pub(super) fn compare(
    old: &mut Volume<'_>,
    new: &mut Volume<'_>,
    intent: &Intent,
) -> Result<(), Refusal> {
    let old_areas = old.system.boot_areas(&mut old.disk);
    if old_areas.is_empty() {
        return Ok(());
    }
    let (mut named, mut replaced) = (Vec::new(), Vec::new());
    for touch in &intent.touches {
        let (entry, runs) = match touch {
            Touch::Boot => return Ok(()),
            Touch::Create | Touch::Repair => continue,
            Touch::Replace(entry) => (entry, &mut replaced),
            Touch::Remove(entry)
            | Touch::Move(entry, _)
            | Touch::Append(entry)
            | Touch::SetAttributes(entry) => (entry, &mut named),
        };
        runs.extend(old.metadata(entry).map_or(Vec::new(), |file| file.extents));
    }
    let new_areas = new.system.boot_areas(&mut new.disk);
    let may_move = intent.repairs() || old_areas.iter().any(|area| overlaps(area, &named));
    for area in old_areas.iter().filter(|area| !overlaps(area, &named)) {
        let is_kept = if overlaps(area, &replaced) {
            new_areas.len() >= old_areas.len()
        } else {
            let mut sectors = area.clone();
            (may_move || overlaps(area, &new_areas))
                && sectors.all(|number| is_sector_kept(old, new, number))
        };
        if !is_kept {
            return Err(Refusal::Boot);
        }
    }
    Ok(())
}
