//! Checking a DOS volume.

use alloc::{format, vec};
use core::ops::ControlFlow;

use super::layout::Dos3;
use super::structures::{CatalogSector, DirEntry, PAIRS, TrackSectorList, VTOC_TRACK, Vtoc};
use crate::Severity;
use crate::fs::error::Result;
use crate::fs::kit::{Audit, Bitmap, Checker, SECTOR, Sectors, single};

/// DOS itself is on tracks 0 to 2.
const RESERVED_TRACKS: [u8; 4] = [0, 1, 2, VTOC_TRACK];

impl Checker for Dos3 {
    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
        let vtoc = self.vtoc(disk)?;
        let mut map = self.map(disk)?;
        audit.begin("sector", map.units);
        check_vtoc(self, disk, audit, &vtoc, &map);

        // The catalog's chain goes on after its last entry.
        let mut own = vec![self.number(VTOC_TRACK, 0)];
        let followed = self.follow(vtoc.catalog, |number| {
            let sector: CatalogSector = disk.load(number)?;
            own.push(number);
            Ok(ControlFlow::Continue(sector.next))
        });
        let (entries, listed) = self.catalog(disk);
        audit.attempt("", followed.and(listed));
        audit.claim_each("", own);

        let mut art = 0;
        for (node, entry) in entries {
            if self.is_art(disk, node, &entry) {
                art += 1;
            } else {
                check_file(self, disk, audit, &entry)?;
            }
        }
        audit.art(art);
        audit.compare(&mut map, |sector| {
            let track = sector / u32::from(self.per_track);
            RESERVED_TRACKS.contains(&(track as u8))
        });
        Ok(())
    }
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
            PAIRS as u8,
        ),
    ];
    for (what, given, right) in fields {
        audit.expect(Severity::Error, "", what, given.into(), right.into());
    }
    let size = vtoc.sector_size.get().into();
    audit.expect(
        Severity::Warning,
        "",
        "the size of a sector",
        size,
        SECTOR as u32,
    );

    if map.last_free().is_some_and(|sector| !disk.exists(sector)) {
        let tracks = dos.tracks;
        audit.error(
            "",
            format!("the volume has {tracks} tracks, more than the disk"),
        );
    }
    if vtoc.last_allocated > dos.tracks {
        let track = vtoc.last_allocated;
        audit.warning(
            "",
            format!("the last track allocated, {track}, is off the disk"),
        );
    }
    if !matches!(vtoc.direction, 1 | -1) {
        let direction = vtoc.direction;
        audit.warning("", format!("the direction of allocation is {direction}"));
    }
    let spare_bits = u32::MAX >> dos.per_track;
    let mut tracks = vtoc.map.iter().take(dos.tracks.into());
    if let Some(track) = tracks.position(|bits| bits.get() & spare_bits != 0) {
        let message = format!("the map of track {track} has free sectors that do not exist");
        audit.warning("", message);
    }
}

fn check_file(
    dos: &Dos3,
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    entry: &DirEntry,
) -> Result<()> {
    let path = &entry.name();
    audit.name(path, 0, path.clone());
    let (file, followed) = dos.lists(disk, entry);
    let data = || file.data.iter().flatten().copied();
    audit.claim_each(path, file.lists.iter().copied().chain(data()));
    if !data().all(|sector| disk.holds(&single(sector))) {
        audit.cut_off(path);
    }
    if audit.attempt(path, followed).is_none() {
        return Ok(());
    }
    match file.program(disk, entry.file_type()) {
        Err(error) => audit.error(path, error),
        Ok(Some(_)) if file.data.is_empty() => audit.warning(path, "the program has no data"),
        Ok(_) => {}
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
