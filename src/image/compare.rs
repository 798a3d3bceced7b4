//! Finding what a save has lost, by loading the result again and comparing.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::{Format, Loss, Saved};
use crate::media::Disk;
use crate::sector::{Cylinder, Geometry, Medium, Sector, SectorId, Side, TrackShape};

/// The result of saving `disk` as `bytes`, which load as `reloaded`.
pub(super) fn saved(disk: &Disk, bytes: Vec<u8>, format: Format, reloaded: Option<&Disk>) -> Saved {
    let mut saved = Saved {
        bytes,
        ..Saved::default()
    };
    let (cylinders, sides) = disk.extent();
    let apple = disk.medium() == Medium::Apple;
    let tracks: Vec<_> = Geometry::new(disk.medium(), cylinders, sides, TrackShape::COCO)
        .tracks()
        .map(|(cylinder, side)| (cylinder, side, disk.sectors(cylinder, side)))
        .collect();
    // Unformatted cylinders at the end are only room to grow.
    let used = tracks
        .iter()
        .rposition(|(.., sectors)| !sectors.is_empty())
        .map_or(0, |last| last + 1);
    let (mut reordered, mut renumbered) = (false, false);
    for (cylinder, side, before) in &tracks[..used] {
        let mut after = reloaded.map_or(Vec::new(), |copy| copy.sectors(*cylinder, *side));
        if let Some(first) = before.first().filter(|_| apple) {
            renumbered |= after.iter().any(|sector| sector.id.side != first.id.side);
            for sector in &mut after {
                let same = Sector::best(before, |old| old.id.sector == sector.id.sector);
                sector.id.side = same.map_or(first.id.side, |(_, old)| old.id.side);
            }
        }
        reordered |= !is_rotation(before, &after);
        let lost = differences(before, after).map(|what| Loss {
            cylinder: *cylinder,
            side: *side,
            what,
        });
        saved.losses.extend(lost);
    }
    if let (Some(before), Some(after)) = (disk.apple(), reloaded.and_then(Disk::apple)) {
        for quarter in before.unkept_quarters(after) {
            let what = format!(
                "what is recorded at track {}.{:02}",
                quarter / 4,
                quarter % 4 * 25
            );
            saved.losses.push(Loss {
                cylinder: Cylinder((quarter / 4).into()),
                side: Side(0),
                what,
            });
        }
    }

    let mut note = |applies: bool, what: &str| {
        saved
            .notes
            .extend(applies.then(|| format!("{format} does not store {what}")));
    };
    let from = disk.format().map_or(Detail::Cells, Detail::of);
    note(
        from > Detail::Order && Detail::of(format) <= Detail::Order,
        "gaps",
    );
    note(
        from == Detail::Cells && matches!(format, Format::Nib | Format::Nb2),
        "sync lengths",
    );
    note(
        reordered && Detail::of(format) == Detail::Sectors,
        "the order of sectors on a track",
    );
    note(renumbered, "the volume number");
    note(
        disk.is_write_protected() && reloaded.is_some_and(|d| !d.is_write_protected()),
        "write protection",
    );
    saved
}

/// How much of a track a container keeps.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Detail {
    Sectors,
    Order,
    Bytes,
    Cells,
}

impl Detail {
    fn of(format: Format) -> Self {
        match format {
            Format::Imd => Self::Order,
            Format::Dmk | Format::Sdf | Format::Nib | Format::Nb2 => Self::Bytes,
            Format::Hfe | Format::Hfe3 | Format::Woz1 | Format::Woz2 => Self::Cells,
            _ => Self::Sectors,
        }
    }
}

fn is_rotation(before: &[Sector], after: &[Sector]) -> bool {
    let numbers = |sectors: &[Sector]| sectors.iter().map(|s| s.id.sector).collect::<Vec<_>>();
    let (before, after) = (numbers(before), numbers(after));
    before.is_empty()
        || [&after[..], &after[..]]
            .concat()
            .windows(before.len())
            .any(|w| w == before)
}

/// What a track has lost, in a few words.
fn differences(before: &[Sector], mut after: Vec<Sector>) -> Option<String> {
    let mut unmatched = Vec::new();
    for sector in before {
        match after.iter().position(|copy| copy == sector) {
            Some(index) => drop(after.remove(index)),
            None => unmatched.push(sector),
        }
    }
    let mut lost: Vec<String> = unmatched
        .iter()
        .map(|sector| describe(sector, before, &after))
        .collect();
    if before.is_empty() && !after.is_empty() {
        lost.push("the absence of any sector".into());
    } else {
        let invented = after
            .iter()
            .filter(|new| before.iter().all(|old| old.id.sector != new.id.sector));
        lost.extend(invented.map(|new| format!("the absence of sector {}", new.id.sector)));
    }
    match &lost[..] {
        [] => None,
        [a, b, c, rest @ ..] if rest.len() > 1 => {
            Some(format!("{a}, {b}, {c} and {} more", rest.len()))
        }
        _ => Some(lost.join(", ")),
    }
}

fn describe(sector: &Sector, track: &[Sector], spare: &[Sector]) -> String {
    let SectorId {
        track: cylinder,
        side,
        sector: number,
        ..
    } = sector.id;
    let copy = spare.iter().find(|copy| copy.id.sector == number);
    let twins = track
        .iter()
        .filter(|other| other.id.sector == number)
        .count();
    let what = match copy {
        _ if !sector.id_ok => "the bad ID CRC".into(),
        None if twins > 1 => "the second copy".into(),
        None => return format!("sector {number}"),
        Some(_) if sector.data.is_none() => "the missing data field".into(),
        Some(copy) if copy.size() != sector.size() => format!("the size ({} bytes)", sector.size()),
        Some(copy) if copy.encoding != sector.encoding => {
            format!("the {} encoding", sector.encoding)
        }
        Some(copy) if copy.id != sector.id => format!("the ID (track {cylinder}, side {side})"),
        Some(copy) if copy.data_ok != sector.data_ok => "the bad data CRC".into(),
        Some(copy) if copy.mark != sector.mark => format!("the {:02X} data mark", sector.mark),
        Some(copy) if copy.altered_prologue != sector.altered_prologue => {
            "the altered address mark".into()
        }
        Some(_) => "the data".into(),
    };
    format!("{what} of sector {number}")
}
