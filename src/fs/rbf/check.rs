//! Checking and repairing an RBF volume.

use alloc::collections::BTreeMap;

use super::boot::Boot;
use super::write::entry;
use super::*;
use crate::Severity;
use crate::fs::Repair;

/// A file that has been met, and how many entries lead to it.
struct Seen {
    path: String,
    entries: u32,
    links: u8,
    is_directory: bool,
}

pub(super) fn check(rbf: &Rbf, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
    let (root, mut map) = (rbf.lsn0.root, rbf.map(disk)?);
    let clusters = rbf.lsn0.total.div_ceil(rbf.lsn0.cluster);
    audit.begin("cluster", clusters.min(8 * 0xFFFF));
    // Some formatters round the map's size down, which only leaves a few clusters unused.
    if map.units + 8 <= rbf.lsn0.total / rbf.lsn0.cluster {
        let message = format!(
            "the map has room for only {} of {clusters} clusters",
            map.units
        );
        audit.error("", message);
    }
    let id: Identification = disk.load(0)?;
    check_shape(rbf, disk, audit, &id, &map);
    let mut boot = Boot::default();
    let mut seen: BTreeMap<u32, Seen> = BTreeMap::new();
    let mut stack = alloc::vec![(String::new(), root, root, 0)];
    let mut visits = 0;
    while let Some((path, lsn, parent, depth)) = stack.pop() {
        visits += 1;
        if visits + stack.len() > Volume::MAX_ENTRIES || depth > Volume::MAX_DEPTH + 1 {
            return Err(damaged!("the directory tree is too large or too deep"));
        }
        if let Some(first) = seen.get_mut(&lsn) {
            first.entries += 1;
            if first.is_directory {
                audit.cross_linked = true;
                audit.error(
                    &path,
                    format!("it is the same directory as /{}", first.path),
                );
            }
            continue;
        }
        let Some(mut file) = audit.attempt(&path, rbf.descriptor(disk, lsn)) else {
            continue;
        };
        seen.insert(
            lsn,
            Seen {
                path: path.clone(),
                entries: 1,
                links: file.links(),
                is_directory: file.is_directory(),
            },
        );
        boot.notice(&id, &path, &file);
        if lsn == root && !file.is_directory() {
            audit.error("", "the root's descriptor is not a directory's");
        } else if lsn != root && file.is_directory() && file.links() != 1 {
            let links = file.links();
            audit.warning(&path, format!("its link count is {links}, and not 1"));
        }
        if check_file(rbf, disk, audit, &path, &mut file)? && file.is_directory() {
            let children = check_directory(rbf, disk, audit, &path, &file, parent)?;
            stack.extend(
                children
                    .into_iter()
                    .rev()
                    .map(|(path, child)| (path, child, lsn, depth + 1)),
            );
        }
    }

    for (&lsn, file) in seen
        .iter()
        .filter(|(_, file)| !file.is_directory && file.entries != file.links.into())
    {
        // With too low a count, deleting one name would free the other's data.
        audit.cross_linked |= file.entries > file.links.max(1).into();
        audit.warning(
            &file.path,
            format!(
                "its link count is {}, but {} entries lead to it",
                file.links, file.entries
            ),
        );
        if audit.mend(Repair::Safe, "count corrected") {
            disk.patch(
                rbf.sectors(&(lsn..lsn)).start,
                8,
                &[file.entries.min(255) as u8],
            )?;
        }
    }
    boot.check(rbf, disk, audit, &map)?;
    let reserved = super::boot::reserved(rbf, disk)?;
    audit.compare(&mut map, |cluster| {
        reserved
            .iter()
            .any(|lsns| rbf.clusters(lsns).contains(&cluster))
    });
    if (clusters..rbf.lsn0.map_bytes * 8).any(|cluster| !map.is_used(cluster)) {
        audit.warning("", "the map has free clusters past the end of the volume");
        if audit.mend(Repair::Safe, "marked as used") {
            map.set(clusters..rbf.lsn0.map_bytes * 8, true);
        }
    }
    rbf.store_map(disk, &map)
}

/// Checks what LSN 0 says of a floppy against the disk.
fn check_shape(
    rbf: &Rbf,
    disk: &Sectors<'_>,
    audit: &mut Audit,
    id: &Identification,
    map: &Bitmap,
) {
    if disk.geometry.medium == Medium::HardDisk {
        return;
    }
    let last_free = (0..map.units).rfind(|&cluster| !map.is_used(cluster));
    if let Some(lsn) = last_free.map(|cluster| cluster * rbf.lsn0.cluster)
        && !disk.exists(rbf.sectors(&(lsn..lsn)).start)
    {
        let total = rbf.lsn0.total;
        audit.error(
            "",
            format!("the volume has {total} sectors, more than the disk"),
        );
    }
    let Order::Linear(tracks) = rbf.order else {
        return;
    };
    let per_track = (tracks.others[0].bytes() / u64::from(rbf.lsn0.size)) as u32;
    let fields = [
        (
            "the number of sides (DD.FMT)",
            id.sides().into(),
            tracks.sides.into(),
        ),
        (
            "the sectors on a track (DD.SPT)",
            id.sectors_per_track.get().into(),
            per_track,
        ),
        (
            "the size of a track (DD.TKS)",
            id.track_size.into(),
            per_track,
        ),
    ];
    for (what, given, right) in fields {
        audit.expect(Severity::Warning, "", what, given, right);
    }
}

/// Claims a file's clusters and checks its size. Says whether it is sound enough to look inside.
fn check_file(
    rbf: &Rbf,
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    path: &str,
    file: &mut Descriptor,
) -> Result<bool> {
    let own = if file.lsn == rbf.lsn0.root {
        alloc::vec![0..1, rbf.map_lsns()]
    } else {
        Vec::new()
    };
    let mut runs: Vec<_> = own
        .into_iter()
        .chain(core::iter::once(file.lsn..file.lsn + 1))
        .chain(file.segments.iter().cloned())
        .collect();
    // Runs that follow one another may share a cluster, as a descriptor and its first segment do.
    runs.sort_by_key(|run| run.start);
    let mut previous: Range<u32> = 0..0;
    let clusters = runs.into_iter().map(|run| {
        let mut clusters = rbf.clusters(&run);
        if run.start >= previous.end {
            clusters.start = clusters
                .start
                .max(rbf.clusters(&previous).end)
                .min(clusters.end);
        }
        previous = run;
        clusters
    });
    let clean = audit.claim(path, clusters);

    let mut size = u64::from(file.size());
    if size > rbf.allocated(file) {
        audit.error(
            path,
            format!(
                "its length is {size} bytes, but only {} are allocated",
                rbf.allocated(file)
            ),
        );
        size = rbf.allocated(file);
    } else if file.is_directory() && !size.is_multiple_of(ENTRY as u64) {
        audit.error(
            path,
            format!("the directory's length, {size}, is not a whole number of entries"),
        );
        size -= size % ENTRY as u64;
    }
    if size != file.size().into()
        && clean
        && audit.mend(Repair::Safe, &format!("length set to {size}"))
    {
        file.set_size(size as u32);
        file.store(rbf, disk)?;
    }
    let mut needed = size.div_ceil(rbf.lsn0.size.into()) as u32;
    let stored = file.segments.iter().all(|segment| {
        let used = segment.start..segment.end.min(segment.start.saturating_add(needed));
        needed -= used.end - used.start;
        disk.holds(&rbf.sectors(&used))
    });
    if !stored && clean {
        audit.error(path, "part of it is past the end of the image file");
    }
    Ok(rbf.data_sectors(file).is_ok())
}

/// Checks `..` and `.`, and gives the other entries' paths and descriptors.
fn check_directory(
    rbf: &Rbf,
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    path: &str,
    directory: &Descriptor,
    parent: u32,
) -> Result<Vec<(String, u32)>> {
    let mut entries = Vec::new();
    let readable = audit
        .attempt(path, rbf.entries(disk, directory, &mut entries))
        .is_some();
    for (slot, name, lsn) in [(0, PARENT_NAME, parent), (1, SELF_NAME, directory.lsn)] {
        let found = entries.get(slot);
        if readable && !found.is_some_and(|found| found.starts_with(name) && lsn_in(found) == lsn) {
            audit.error(path, format!("its \"{}\" entry is wrong", name_in(name)));
            // Anything else in that slot could be a file.
            if found.is_some_and(|found| found[0] == 0 || is_link(found))
                && audit.mend(Repair::Safe, "entry rewritten")
            {
                rbf.patch_entry(disk, directory, slot as u32, &entry(name, lsn))?;
            }
        }
    }
    let live = entries
        .iter()
        .filter(|entry| entry[0] != 0 && !is_link(*entry));
    let child = |entry: &[u8; ENTRY]| {
        let name = name_in(&entry[..ENTRY_LSN]);
        let child_path = if path.is_empty() {
            name.clone()
        } else {
            format!("{path}/{name}")
        };
        if !entry[..ENTRY_LSN]
            .iter()
            .take_while(|&&byte| byte != 0)
            .any(|&byte| byte >= 0x80)
        {
            audit.warning(
                &child_path,
                "its name has no end mark, so OS-9 cannot match it",
            );
        }
        audit.name(&child_path, directory.lsn, name.to_ascii_uppercase());
        (child_path, lsn_in(entry))
    };
    Ok(live.map(child).collect())
}
