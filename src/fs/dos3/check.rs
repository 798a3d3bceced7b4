//! Checking a DOS volume.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::*;
use crate::Severity;
use crate::signature::dos::{DirEntry, Vtoc};

pub(super) fn check(dos: &Dos3, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
    let vtoc: Vtoc = disk.load(VTOC_TRACK * dos.per_track)?;
    let mut map = dos.map(disk)?;
    audit.begin("sector", map.units);
    check_vtoc(dos, disk, audit, &vtoc, &map);

    let mut own = vec![VTOC_TRACK * dos.per_track];
    let followed = dos.follow(disk, vtoc.catalog.as_bytes(), |number, _| {
        own.push(number);
        Ok(true)
    });
    let mut children = Vec::new();
    let listed = dos.list(disk, Node::default(), &mut children);
    audit.attempt("", followed.and(listed));
    audit.claim("", own.iter().map(single));

    let mut art = 0;
    for Child { name, node, .. } in children {
        if dos.is_art(disk, node)? {
            art += 1;
        } else {
            audit.name(&name, 0, name.clone());
            check_file(dos, disk, audit, &name, node)?;
        }
    }
    audit.art(art);
    // DOS itself is on tracks 0 to 2.
    audit.compare(&mut map, |sector| {
        matches!(sector / dos.per_track, 0..=2 | VTOC_TRACK)
    });
    Ok(())
}

fn single(&sector: &u32) -> Range<u32> {
    sector..sector + 1
}

fn check_vtoc(dos: &Dos3, disk: &Sectors<'_>, audit: &mut Audit, vtoc: &Vtoc, map: &Bitmap) {
    if vtoc.catalog.track == 0 {
        audit.error("", "the VTOC leads to no catalog");
    }
    let fields = [
        ("the number of tracks", vtoc.tracks, dos.tracks),
        ("the sectors on a track", vtoc.sectors, dos.per_track),
        (
            "the size of a track/sector list",
            vtoc.pairs_per_list,
            PAIRS as u32,
        ),
    ];
    for (what, given, right) in fields {
        audit.expect(Severity::Error, "", what, given.into(), right);
    }
    let size = vtoc.sector_size.get().into();
    audit.expect(
        Severity::Warning,
        "",
        "the size of a sector",
        size,
        SECTOR as u32,
    );

    let last_free = (0..map.units).rfind(|&sector| !map.is_used(sector));
    if last_free.is_some_and(|sector| !disk.exists(sector)) {
        let tracks = dos.tracks;
        audit.error(
            "",
            format!("the volume has {tracks} tracks, more than the disk"),
        );
    }
    let Vtoc {
        last_allocated,
        direction,
        ..
    } = *vtoc;
    if u32::from(last_allocated) > dos.tracks {
        let message = format!("the last track allocated, {last_allocated}, is off the disk");
        audit.warning("", message);
    }
    if !matches!(direction, 1 | -1) {
        audit.warning("", format!("the direction of allocation is {direction}"));
    }
    let beyond_last_sector = u32::MAX >> dos.per_track;
    for (track, bits) in (0..dos.tracks).zip(vtoc.map) {
        if bits.get() & beyond_last_sector != 0 {
            let message = format!("the map of track {track} has free sectors that do not exist");
            audit.warning("", message);
            break;
        }
    }
}

fn check_file(
    dos: &Dos3,
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    path: &str,
    node: Node,
) -> Result<()> {
    let bytes = Dos3::entry(disk, node)?;
    let entry: DirEntry = Dos3::typed_entry(disk, node)?;
    let mut file = Lists::default();
    let followed = dos.read_lists(disk, &bytes, &mut file);
    let data = || file.data.iter().flatten();
    audit.claim(path, file.lists.iter().chain(data()).map(single));
    if !data().all(|sector| disk.holds(&single(sector))) {
        audit.error(path, "part of it is past the end of the image file");
    }
    if audit.attempt(path, followed).is_none() {
        return Ok(());
    }
    let kind = entry.type_and_lock & 0x7F;
    let program = audit.attempt(path, header(disk, kind, &file)).flatten();
    if program.is_some() && file.data.is_empty() {
        audit.warning(path, "the program has no data");
    }
    for (index, &number) in file.lists.iter().enumerate() {
        let list: TrackSectorList = disk.load(number)?;
        let what = format!("the first sector of its list {}", index + 1);
        let given = list.first_sector.get().into();
        audit.expect(
            Severity::Warning,
            path,
            &what,
            given,
            (index * PAIRS) as u32,
        );
    }
    // CATALOG shows only the low byte, and some real disks have junk in the other.
    let given = u32::from(entry.sector_count.get());
    let counted = (file.lists.len() + data().count()) as u32;
    if given % 256 != counted % 256 {
        audit.expect(Severity::Warning, path, "its sector count", given, counted);
    }
    Ok(())
}
