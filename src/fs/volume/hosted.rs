//! Telling a disk's own volume from a file on it that looks like another system's.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use crate::fs::kit::{MAX_ENTRIES, Sectors, System};
use crate::ordering::ToSet;

/// Every system has its header among so many sectors from the start of the disk.
const HEADERS_END: u32 = 1440;

/// Whether `guest` is only the contents of one of `host`'s files.
pub(super) fn is_contents(disk: &mut Sectors<'_>, guest: &dyn System, host: &dyn System) -> bool {
    is_in_a_file(disk, guest, host) && !is_in_a_file(disk, host, guest)
}

/// Whether the sector by which `guest` was recognised is part of one of `host`'s files.
fn is_in_a_file(disk: &mut Sectors<'_>, guest: &dyn System, host: &dyn System) -> bool {
    let place = guest.order().locate(guest.header(), 0);
    let order = host.order();
    let Some(number) = (0..HEADERS_END).find(|&number| order.locate(number, 0) == place) else {
        return false;
    };
    let runs = disk.in_order(order, |disk| runs_of_files(disk, host));
    runs.iter().any(|run| run.contains(&number))
}

/// Where a volume's files lie, as far as they can be followed.
fn runs_of_files(disk: &mut Sectors<'_>, system: &dyn System) -> Vec<Range<u32>> {
    let mut runs = Vec::new();
    let mut directories = vec![system.root()];
    let mut visited = [system.root().id].into_iter().into_set();
    let mut entries = 0;
    while let Some(directory) = directories.pop()
        && entries < MAX_ENTRIES
    {
        let mut children = Vec::new();
        // The entries before any damage still count.
        let _ = system.list(disk, directory, &mut children);
        entries += children.len();
        for child in children {
            if child.is_dir {
                directories.extend(visited.insert(child.node.id).then_some(child.node));
            } else if let Ok(metadata) = system.metadata(disk, child.node) {
                let extents = metadata.extents.into_iter();
                runs.extend(extents.filter(|run| run.start < HEADERS_END));
            }
        }
    }
    runs
}
