//! Laying an RBF volume's files out afresh.

use alloc::collections::BTreeMap;

use super::*;

pub(super) fn defragment(rbf: &Rbf, disk: &mut Sectors<'_>) -> Result<()> {
    let mut map = rbf.map(disk)?;
    let tracks = boot::written_tracks(rbf, disk)?;
    // Old descriptor LSN to new.
    let mut moves = BTreeMap::new();
    let (mut files, mut queue) = (
        Vec::new(),
        alloc::collections::VecDeque::from([rbf.lsn0.root]),
    );
    while let Some(lsn) = queue.pop_front() {
        if moves.insert(lsn, lsn).is_some() {
            continue;
        }
        let mut file = rbf.descriptor(disk, lsn)?;
        let data = rbf.contents(disk, &file, file.size().into())?;
        if file.is_directory() {
            queue.extend(
                data.chunks_exact(ENTRY)
                    .filter(|entry| entry[0] != 0 && !is_link(entry))
                    .map(lsn_in),
            );
        }
        // LSN 0 points at the first two, and a file on the boot track may be there to hold it.
        let holds_track = |segment: &Range<u32>| tracks.iter().any(|lsn| segment.contains(lsn));
        let fixed = lsn == rbf.lsn0.root
            || rbf.is_boot_file(disk, &file)?
            || (!file.is_directory() && file.segments.iter().any(holds_track));
        if !fixed {
            rbf.release(&mut map, &file);
        } else if file.is_directory() && file.segments.len() > 1 {
            // The root keeps its first segment, and grows again from there.
            rbf.release(&mut map, &file);
            file.segments.truncate(1);
            map.set(rbf.clusters(&file.segments[0]), true);
        }
        files.push((file, data, fixed));
    }

    let (root, entries, _) = &mut files[0];
    rbf.grow(&mut map, root, entries.len() as u64, 0)?;
    // The longest go first, while there are long runs to be had.
    files.sort_by_key(|(_, data, _)| core::cmp::Reverse(data.len()));
    for (file, data, _) in files.iter_mut().filter(|(.., fixed)| !fixed) {
        let old = file.lsn;
        rbf.place(&mut map, file)?;
        rbf.grow(&mut map, file, data.len() as u64, 0)?;
        moves.insert(old, file.lsn);
    }
    for (mut file, mut data, fixed) in files {
        if file.is_directory() {
            for entry in data.chunks_exact_mut(ENTRY).filter(|entry| entry[0] != 0) {
                let moved = moves.get(&lsn_in(entry)).copied().unwrap_or(lsn_in(entry));
                put_big_endian(&mut entry[ENTRY_LSN..], moved);
            }
        }
        if !fixed || file.is_directory() {
            rbf.fill(disk, &mut map, &mut file, &data)?;
        }
    }
    rbf.store_map(disk, &map)
}
