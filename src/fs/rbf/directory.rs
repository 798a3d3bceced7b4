//! Finding room in a directory.

use super::layout::Rbf;
use super::structures::{Descriptor, DirEntry, ENTRY};
use crate::fs::error::Result;
use crate::fs::kit::{Filling, SECTOR, Sectors};

const SECTOR_ENTRIES: usize = SECTOR / ENTRY;

impl Rbf {
    /// The slot of the entry that is being replaced, or else a directory's first free one after `..`
    /// and `.`, or else the one after its end.
    pub fn free_slot(
        &self,
        disk: &mut Sectors<'_>,
        directory: &Descriptor,
        filling: &Filling,
    ) -> Result<usize> {
        if let Some(vacated) = filling.vacated {
            return Ok(vacated.slot);
        }
        let Some(latest) = &filling.latest else {
            let (entries, result) = self.entries(disk, directory);
            result?;
            let free = (2..entries.len()).find(|&slot| entries[slot].is_free());
            return Ok(free.unwrap_or(entries.len()));
        };
        let slots = directory.size() as usize / ENTRY;
        for slot in latest.node.slot + 1..slots {
            if let Some(sector) = self.data_sectors(directory)?.nth(slot / SECTOR_ENTRIES) {
                let entry: DirEntry = disk.load_entry(sector, slot % SECTOR_ENTRIES)?;
                if entry.is_free() {
                    return Ok(slot);
                }
            }
        }
        Ok(slots)
    }
}
