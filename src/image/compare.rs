//! Finding what a save has lost, by loading the result again and comparing.

use alloc::borrow::Cow;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::apple::framing;
use super::error::Loss;
use super::ibm::turn;
use super::table::{self, Detail};
use super::torn;
use crate::encoding::ibm::layout::nominal_cells;
use crate::encoding::nibble::zoned::code::TWO_SIDES;
use crate::encoding::{Cells, ibm};
use crate::media::{Disk, Format, Surface};
use crate::sector::{Cylinder, Geometry, Medium, Sector, SectorId, Side, TrackShape, sort_few};

/// The loss of an unformatted track that has come back with sectors.
pub(super) const NO_SECTORS: &str = "the absence of any sector";

/// A container's file for a disk.
pub(super) struct Written {
    pub bytes: Vec<u8>,
    /// Given by a container that has had to read the file back already.
    pub comparison: Option<Comparison>,
    /// What the container knows that it had no room for.
    pub losses: Vec<Loss>,
}

/// Loads a file as a user with no options would.
pub(super) type Reload<'a> = &'a dyn Fn(&[u8]) -> Option<Disk>;

impl From<Vec<u8>> for Written {
    fn from(bytes: Vec<u8>) -> Self {
        Self {
            bytes,
            comparison: None,
            losses: Vec::new(),
        }
    }
}

/// How a disk differs from its saved copy.
#[derive(Default)]
pub(super) struct Comparison {
    pub losses: Vec<Loss>,
    /// What has become of the sectors that the guest tore, on a disk that goes back to its own file.
    pub torn: Vec<String>,
    /// Such a disk has grown past tracks that nobody formatted, and the copy has sectors on them.
    pub padded: bool,
    /// Sectors are in another order.
    pub reordered: bool,
    /// An Apple disk's volume number, if the copy has another.
    pub lost_volume: Option<u8>,
    /// Sectors that DOS 3.2 has formatted but not yet written now hold zeros.
    pub filled: bool,
    /// An Apple track has an unusual epilogue or data field, and the copy does not.
    pub reframed: bool,
    /// The guest has written something that is not among the losses, and that the copy lacks.
    pub needs_rescue: bool,
    pub unprotected: bool,
    pub other_medium: bool,
}

impl Comparison {
    /// Everything that `copy` lacks.
    pub fn new(disk: &Disk, copy: &Disk) -> Self {
        Self::make(disk, Some(copy), false)
    }

    /// What a file in `format` lacks. `copy` is `None` if it does not load as a floppy at all.
    pub fn of_file(disk: &Disk, copy: Option<&Disk>, format: Format) -> Self {
        Self::make(disk, copy, format == disk.usual_format())
    }

    fn make(disk: &Disk, copy: Option<&Disk>, is_going_back: bool) -> Self {
        let mut comparison = Self::default();
        let blank = Disk::blank(disk.medium());
        if let Some(copy) = copy {
            comparison.unprotected = disk.is_write_protected() && !copy.is_write_protected();
            comparison.other_medium = disk.medium() != copy.medium();
        }
        let copy = copy.unwrap_or(&blank);
        comparison.compare_tracks(disk, copy, is_going_back);
        if let (Some(before), Some(after)) = (disk.apple(), copy.apple()) {
            for quarter in before.unkept_quarters(after) {
                let track = quarter / 4;
                let what = format!("what is recorded at track {track}.{:02}", quarter % 4 * 25);
                comparison.lose(Cylinder(track.into()), Side(0), what);
            }
        }
        comparison
    }

    fn compare_tracks(&mut self, disk: &Disk, copy: &Disk, is_going_back: bool) {
        let (cylinders, sides) = disk.extent();
        let geometry = Geometry::new(disk.medium(), cylinders.max(1), sides, TrackShape::COCO);
        let tracks: Vec<_> = geometry.tracks().collect();
        // Unformatted tracks at the end are only room to grow, unless there are no others.
        let last_used = tracks
            .iter()
            .rposition(|&(cylinder, side)| !disk.sectors(cylinder, side).is_empty())
            .unwrap_or(0);
        for (number, (cylinder, side)) in tracks.into_iter().enumerate() {
            if has_same_cells(disk, copy, cylinder, side) {
                continue;
            }
            let mut before = disk.sectors(cylinder, side);
            let is_written = disk.is_track_changed(cylinder, side);
            if before.is_empty() && loses_raw_data(disk, copy, cylinder, side) {
                let what = "data that is not in standard sectors";
                self.lose(cylinder, side, what.into());
                continue;
            }
            if number > last_used && !(is_going_back && is_written) {
                continue;
            }
            let mut after = copy.sectors(cylinder, side);
            if is_going_back && !is_written && before.is_empty() {
                self.padded |= !after.is_empty();
                continue;
            }
            if disk.medium() == Medium::Apple {
                self.restore_volume(&before, &mut after);
                self.restore_unwritten(&before, &mut after);
                let is_reframed = framing::is_lost(disk, copy, cylinder);
                self.reframed |= is_reframed;
                self.needs_rescue |= is_reframed && is_written;
            }
            if disk.medium() == Medium::Apple35 {
                restore_interleave(&before, &mut after);
            }
            self.compare_weak((disk, &before), (copy, &mut after), cylinder, side);
            if is_going_back && is_written {
                let fates = torn::set_aside(&mut before, &mut after);
                // An Apple sector that seems torn may be whole, in a code of the guest's own.
                self.needs_rescue |= disk.medium().is_apple() && !fates.is_empty();
                let placed = |fate| format!("track {cylinder} side {side}: {fate}");
                self.torn.extend(fates.into_iter().map(placed));
            }
            self.reordered |= !is_rotation(&before, &after);
            if let Some(what) = differences(&before, after) {
                self.lose(cylinder, side, what);
            }
            if is_written && !before.is_empty() && loses_rate(disk, copy, cylinder, side) {
                let what = "the data rate or speed that it was formatted at";
                self.lose(cylinder, side, what.into());
            }
        }
    }

    /// A weak sector has no data to compare, but should stay weak.
    fn compare_weak(
        &mut self,
        (disk, before): (&Disk, &[Sector]),
        (copy, after): (&Disk, &mut [Sector]),
        cylinder: Cylinder,
        side: Side,
    ) {
        let still_weak = weak_sectors(copy, cylinder, side);
        let mut lost = Vec::new();
        for index in weak_sectors(disk, cylinder, side) {
            let sector = &before[index];
            match still_weak.iter().find(|&&kept| after[kept].id == sector.id) {
                Some(&kept) => after[kept] = sector.clone(),
                None => lost.push(sector.id.sector),
            }
        }
        if !lost.is_empty() {
            self.lose(
                cylinder,
                side,
                format!("the weak cells of {}", name_sectors(lost)),
            );
        }
    }

    /// Gives the copy's sectors their old volume number, which is worth only a note.
    fn restore_volume(&mut self, before: &[Sector], after: &mut [Sector]) {
        let Some(first) = before.first() else {
            return;
        };
        // A track can have several volumes, even for one sector.
        let is_changed = |sector: &&mut Sector| before.iter().all(|old| old.id != sector.id);
        for sector in after.iter_mut().filter(is_changed) {
            let same = Sector::best(before, |old| old.id.sector == sector.id.sector);
            let old = same.map_or(first, |(_, old)| old);
            if sector.id.side != old.id.side && old.id_ok {
                self.lost_volume.get_or_insert(old.id.side);
            }
            sector.id.side = old.id.side;
        }
    }

    /// Takes the zeros out of the copy's sectors that were unwritten, which is also only a note.
    fn restore_unwritten(&mut self, before: &[Sector], after: &mut [Sector]) {
        for sector in after {
            let was_unwritten = before
                .iter()
                .any(|old| old.id == sector.id && old.is_unwritten());
            let is_filler = sector.data.as_deref() == Some(&[0; 256]) && !before.contains(sector);
            if was_unwritten && is_filler {
                sector.data = None;
                self.filled = true;
            }
        }
    }

    fn lose(&mut self, cylinder: Cylinder, side: Side, what: String) {
        self.losses.push(Loss {
            cylinder,
            side,
            what,
        });
    }
}

/// Gives the copy's addresses their old interleave. A new order of sectors gets a note anyway.
fn restore_interleave(before: &[Sector], after: &mut [Sector]) {
    for sector in after {
        if let Some((_, old)) = Sector::best(before, |old| old.id.sector == sector.id.sector) {
            sector.id.size_code = sector.id.size_code & TWO_SIDES | old.id.size_code & !TWO_SIDES;
        }
    }
}

/// Whether the copy has a track cell for cell. What is on such a track is never judged.
fn has_same_cells(disk: &Disk, copy: &Disk, cylinder: Cylinder, side: Side) -> bool {
    match (&disk.surface, &copy.surface) {
        (Surface::Ibm(ours), Surface::Ibm(theirs)) => {
            let track = ours.laid(cylinder, side);
            track.is_some() && track == theirs.laid(cylinder, side)
        }
        (Surface::Apple(ours), Surface::Apple(theirs)) => {
            let position = ours.position(cylinder, side);
            ours.laid(position).is_some() && ours.laid(position) == theirs.laid(position)
        }
        _ => false,
    }
}

/// Whether a track has come back at a rate that the guest's data separator would not follow, as
/// one that was formatted with another clock, or in a drive of another speed, can.
fn loses_rate(disk: &Disk, copy: &Disk, cylinder: Cylinder, side: Side) -> bool {
    let length = |disk: &Disk| Some(disk.ibm()?.track(cylinder, side)?.len());
    let is_usual = |length| turn::is_near(length, nominal_cells(disk.medium()));
    let lengths = length(disk).zip(length(copy));
    lengths.is_some_and(|(ours, theirs)| {
        !(turn::is_near(theirs, ours) || is_usual(ours) && is_usual(theirs))
    })
}

/// Which of a track's sectors have weak cells in their data.
fn weak_sectors(disk: &Disk, cylinder: Cylinder, side: Side) -> Vec<usize> {
    let track = disk.ibm().and_then(|surface| surface.laid(cylinder, side));
    let Some(track) = track.filter(|track| track.weak().is_some()) else {
        return Vec::new();
    };
    let fields = ibm::fields(track);
    let is_weak = |field: &ibm::Field| {
        field
            .data_at
            .is_some_and(|at| track.is_weak(at..field.end()))
    };
    (0..fields.len())
        .filter(|&index| is_weak(&fields[index]))
        .collect()
}

/// Whether a track with no sectors has a recording of some other kind, which the copy lacks.
fn loses_raw_data(disk: &Disk, copy: &Disk, cylinder: Cylinder, side: Side) -> bool {
    let has_cells = |format| table::container(format).detail == Detail::Cells;
    let is_exact = |disk: &Disk| disk.apple().is_none() && disk.format().is_some_and(has_cells);
    // DMK and SDF would keep every second cell, which is no use without knowing the marks.
    let is_kept = cells(copy, cylinder, side).is_some() && (is_exact(copy) || !is_exact(disk));
    !is_kept && cells(disk, cylinder, side).is_some_and(|cells| is_recording(&cells))
}

/// A track's cells, unless it is unformatted or only sectors.
fn cells(disk: &Disk, cylinder: Cylinder, side: Side) -> Option<Cow<'_, Cells>> {
    Some(match &disk.surface {
        Surface::Ibm(surface) => Cow::Borrowed(surface.laid(cylinder, side)?.cells()),
        Surface::Apple(surface) => surface.laid(surface.position(cylinder, side))?.bits(),
    })
}

/// Whether some stretch is neither noise nor a gap. No code has four empty cells in a row, which
/// noise soon does, and a gap repeats a few patterns.
pub(super) fn is_recording(cells: &Cells) -> bool {
    const SHORTEST_WORDS: usize = 128;
    const FEWEST_PATTERNS: usize = 32;
    let mut stretch: Vec<u16> = Vec::new();
    let is_varied = |words: &[u16]| {
        let is_new = |&at: &usize| !words[..at].contains(&words[at]);
        let mut patterns = (0..words.len()).filter(is_new);
        words.len() >= SHORTEST_WORDS && patterns.nth(FEWEST_PATTERNS - 1).is_some()
    };
    for at in (0..cells.len()).step_by(16) {
        let empty = !cells.window(at);
        let four_empty = empty & empty << 1 & empty << 2 & empty << 3;
        if four_empty >> 48 == 0 {
            stretch.push((!empty >> 48) as u16);
        } else if is_varied(&stretch) {
            return true;
        } else {
            stretch.clear();
        }
    }
    is_varied(&stretch)
}

fn is_rotation(before: &[Sector], after: &[Sector]) -> bool {
    let numbers = |sectors: &[Sector]| sectors.iter().map(|s| s.id.sector).collect::<Vec<_>>();
    let before = numbers(before);
    let two_turns = numbers(after).repeat(2);
    before.is_empty() || two_turns.windows(before.len()).any(|turn| turn == before)
}

/// What a track has lost, in a few words.
fn differences(before: &[Sector], mut after: Vec<Sector>) -> Option<String> {
    const MOST_KINDS: usize = 4;
    if before.is_empty() && !after.is_empty() {
        return Some(NO_SECTORS.into());
    }
    let mut unmatched = Vec::new();
    for sector in before {
        match after.iter().position(|copy| copy == sector) {
            Some(index) => {
                after.remove(index);
            }
            None => unmatched.push(sector),
        }
    }
    // For each kind of loss, the sectors that have it.
    let mut kinds: Vec<(String, Vec<u8>)> = Vec::new();
    let mut add = |kind: String, number| match kinds.iter_mut().find(|(known, _)| *known == kind) {
        Some((_, numbers)) => numbers.push(number),
        None => kinds.push((kind, [number].into())),
    };
    for sector in unmatched {
        add(describe(sector, before, &after), sector.id.sector);
    }
    for new in &after {
        if before.iter().all(|old| old.id.sector != new.id.sector) {
            add("the absence".into(), new.id.sector);
        }
    }
    sort_few(&mut kinds, |(_, numbers)| numbers.iter().copied().min());
    let mut parts: Vec<String> = kinds
        .into_iter()
        .map(|(kind, numbers)| format!("{kind} of {}", name_sectors(numbers)))
        .collect();
    if parts.len() > MOST_KINDS {
        parts.truncate(MOST_KINDS - 1);
        parts.push("and more".into());
    }
    (!parts.is_empty()).then(|| parts.join(", "))
}

fn name_sectors(mut numbers: Vec<u8>) -> String {
    sort_few(&mut numbers, |&number| number);
    numbers.dedup();
    match numbers[..] {
        [only] => format!("sector {only}"),
        [first, second] => format!("sectors {first} and {second}"),
        _ => format!("{} sectors", numbers.len()),
    }
}

/// What a sector of `track` has lost, going by the `spare` sectors of the copy that match no other.
fn describe(sector: &Sector, track: &[Sector], spare: &[Sector]) -> String {
    let has_its_number = |other: &&Sector| other.id.sector == sector.id.sector;
    match spare.iter().find(has_its_number) {
        _ if !sector.id_ok => "the bad ID CRC".into(),
        None if track.iter().filter(has_its_number).count() > 1 => "the second copy".into(),
        None => "the whole".into(),
        Some(_) if sector.data.is_none() => "the missing data field".into(),
        Some(copy) if copy.size() != sector.size() => format!("the size ({} bytes)", sector.size()),
        Some(copy) if copy.encoding != sector.encoding => {
            format!("the {} encoding", sector.encoding)
        }
        Some(copy) if copy.id != sector.id => describe_id(sector),
        Some(copy) if copy.data_ok != sector.data_ok => "the bad data CRC".into(),
        Some(copy) if copy.mark != sector.mark => format!("the {:02X} data mark", sector.mark),
        Some(copy) if copy.altered_prologue != sector.altered_prologue => {
            "the altered address mark".into()
        }
        Some(copy) if copy.data == sector.data => "the tags".into(),
        Some(_) => "the data".into(),
    }
}

fn describe_id(sector: &Sector) -> String {
    let SectorId {
        track,
        side,
        size_code,
        ..
    } = sector.id;
    let facts = sector.encoding.facts();
    if facts.fixed_size.is_some() {
        return format!("the address (track {track}, side {side}, format {size_code:02X})");
    }
    let second_byte = if facts.has_volume { "volume" } else { "side" };
    format!("the ID (track {track}, {second_byte} {side})")
}
