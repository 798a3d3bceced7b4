//! From a disk to a file.

use alloc::borrow::Cow;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::compare::{Comparison, Written};
use super::error::{Loss, SaveError};
use super::left_out::LeftOut;
use super::note::{Note, NoteKind};
use super::table::{self, Detail, Save};
use super::{mac_binary, new_disk, reload};
use crate::media::{Disk, Format, Surface};
use crate::sector::{Cylinder, Medium, Sector, Side};

/// An image file, and what the container could not keep.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Saved {
    /// The file.
    pub bytes: Vec<u8>,
    /// Sectors, errors, marks, odd IDs and other data that were dropped. Only a lossy save drops any.
    pub losses: Vec<Loss>,
    /// What the container never stores, such as gaps, sector order or a comment.
    pub notes: Vec<String>,
    /// The notes again, each with its kind.
    pub remarks: Vec<Note>,
}

impl Saved {
    pub(super) fn new(bytes: Vec<u8>, left_out: LeftOut) -> Self {
        Self {
            bytes,
            losses: left_out.losses,
            notes: left_out
                .notes
                .iter()
                .map(|note| note.text.clone())
                .collect(),
            remarks: left_out.notes,
        }
    }

    pub(super) fn note(&mut self, kind: NoteKind, text: String) {
        self.notes.push(text.clone());
        self.remarks.push(Note { kind, text });
    }

    /// Refuses a save with losses. `instead` finds a container that would have none.
    pub(super) fn whole(
        self,
        format: Format,
        instead: impl FnOnce() -> Format,
    ) -> Result<Self, SaveError> {
        if self.losses.is_empty() {
            return Ok(self);
        }
        Err(SaveError::WouldLose {
            format,
            losses: self.losses,
            instead: instead(),
        })
    }
}

/// Saves a disk, or says what the container could not hold.
///
/// In the container that the disk came from, only what was written changes. In one of plain
/// sectors, a [blank](Disk::blank) disk becomes a small one with empty sectors, and a note says so.
pub fn save(disk: &Disk, format: Format) -> Result<Saved, SaveError> {
    let holds_all = |&format: &Format| save_lossy(disk, format).is_ok_and(|s| s.losses.is_empty());
    let exact = exact_format(disk);
    let candidates = [Format::Dmk, exact, disk.format().unwrap_or(exact)];
    // A capture can have more than its disk, such as an Apple disk's other side.
    let capture = disk.format().filter(|format| format.is_capture());
    let instead = || (candidates.into_iter().find(holds_all).or(capture)).unwrap_or(exact);
    save_lossy(disk, format)?.whole(format, instead)
}

/// Saves as much of a disk as the container can hold, and lists the rest.
pub fn save_lossy(disk: &Disk, format: Format) -> Result<Saved, SaveError> {
    Ok(attempt(disk, format)?.saved)
}

/// The outcome of a save that may lose something.
pub(super) struct Attempt {
    pub saved: Saved,
    /// A guest can use the file as it could the disk. Some notes, too, tell that it cannot.
    pub is_same: bool,
}

pub(super) fn attempt(disk: &Disk, format: Format) -> Result<Attempt, SaveError> {
    if let Some(filled) = new_disk::stand_in(disk, format) {
        let mut attempt = attempt_bare(&filled, format)?;
        attempt.saved = Saved {
            bytes: attempt.saved.bytes,
            losses: attempt.saved.losses,
            ..Saved::default()
        };
        let text = format!("{format} has no unformatted tracks, so the new disk has empty sectors");
        attempt.saved.note(NoteKind::Recording, text);
        return Ok(attempt);
    }
    let (bare, wrapper) = mac_binary::unwrap(disk);
    let mut attempt = attempt_bare(&bare, format)?;
    let saved = &mut attempt.saved;
    match wrapper {
        Some(wrapper) if disk.format() == Some(format) => {
            saved.bytes = wrapper.around(&saved.bytes)
        }
        Some(_) => saved.note(
            NoteKind::Metadata,
            format!("{format} does not store {}", mac_binary::CONTENTS),
        ),
        None => {}
    }
    Ok(attempt)
}

fn attempt_bare(disk: &Disk, format: Format) -> Result<Attempt, SaveError> {
    if format.is_capture() && disk.format() == Some(format) {
        let instead = exact_format(disk);
        return Err(SaveError::Capture { format, instead });
    }
    let mut left_out = LeftOut::new(format, disk.extent());
    if let Some(source) = disk.source_in(format)
        && !disk.is_changed()
    {
        let saved = Saved::new(source.bytes.clone(), left_out);
        return Ok(Attempt {
            saved,
            is_same: true,
        });
    }
    // A container with no ID fields can keep a cylinder only at its own number.
    let original = disk;
    let disk = &*match table::container(format).detail {
        Detail::Sectors => disk.single_stepped(),
        // Whoever writes flux to a floppy tells the drive how to step.
        _ if format.is_capture() => disk.single_stepped(),
        _ => Cow::Borrowed(disk),
    };
    let mut file = File::write(disk, format)?;
    if !file.comparison.losses.is_empty()
        && let Some((roomier, notes)) = File::write_afresh(disk, format)
    {
        file = roomier;
        left_out.notes = notes;
    }
    let File { bytes, comparison } = file;
    note_detail(disk, &comparison, &mut left_out);
    left_out.losses = comparison.losses;
    check_guess(disk, &bytes, &mut left_out);
    if disk.extent() != original.extent() {
        leave_out_odd_positions(original, &mut left_out);
    }
    if let Some(source) = disk.source.as_deref()
        && source.format != format
    {
        (table::container(source.format).leave_out)(disk, source, &mut left_out);
    }
    let is_spoilt =
        comparison.lost_volume.is_some() || comparison.other_medium || comparison.needs_rescue;
    Ok(Attempt {
        is_same: left_out.losses.is_empty() && !is_spoilt,
        saved: Saved::new(bytes, left_out),
    })
}

/// A disk's file, and how it reads back.
struct File {
    bytes: Vec<u8>,
    comparison: Comparison,
}

impl File {
    fn write(disk: &Disk, format: Format) -> Result<Self, SaveError> {
        let Written {
            bytes,
            comparison,
            losses,
        } = write(disk, format)?;
        let read_back =
            || Comparison::of_file(disk, reload::as_format(&bytes, format).as_ref(), format);
        let mut comparison = comparison.unwrap_or_else(read_back);
        comparison.losses.extend(losses);
        Ok(Self { bytes, comparison })
    }

    /// A new file in place of one whose tracks have too little room for what the guest wrote, and
    /// notes on it. `None` if that would lose something too.
    fn write_afresh(disk: &Disk, format: Format) -> Option<(Self, Vec<Note>)> {
        let container = table::container(format);
        let source = disk.source_in(format)?;
        let (file, format) = match format {
            _ if container.detail < Detail::Bytes => return None,
            Format::Woz1 => (Self::write(disk, Format::Woz2).ok()?, Format::Woz2),
            _ => {
                let bytes = write(&disk.without_source(), format).ok()?.bytes;
                let copy = reload::as_format(&bytes, format);
                let comparison = Comparison::of_file(disk, copy.as_ref(), format);
                (Self { bytes, comparison }, format)
            }
        };
        let mut left_out = LeftOut::new(format, disk.extent());
        left_out.note(
            NoteKind::Metadata,
            format!("the old file had no room for a track, so this is a new {format} file"),
        );
        (container.leave_out)(disk, source, &mut left_out);
        let is_whole = file.comparison.losses.is_empty() && left_out.losses.is_empty();
        is_whole.then_some((file, left_out.notes))
    }
}

/// Reports a file with no header that would be taken for another container, and so another disk.
fn check_guess(disk: &Disk, bytes: &[u8], left_out: &mut LeftOut) {
    let format = left_out.target;
    let extension = reload::extension(disk, format);
    let guessed = reload::guessed_format(bytes, extension);
    let misread = || Comparison::of_file(disk, reload::unaided(bytes, extension).as_ref(), format);
    let is_known = |loss: &Loss| left_out.losses.contains(loss);
    if guessed == Some(format) || misread().losses.iter().all(is_known) {
        return;
    }
    let other = guessed.map_or("no disk image".into(), |other| format!("{other}"));
    let what = format!("any sign that it is {format}: the file would be taken for {other}");
    match disk.source_in(format) {
        // The user has had to name the container all along.
        Some(source) if reload::guessed_format(&source.bytes, extension) != Some(format) => {}
        Some(_) => left_out.data(Cylinder(0), Side(0), what),
        None => left_out.metadata(&what),
    }
}

/// Between its tracks, a double-stepped disk may show copies of them. Anything else there is data.
fn leave_out_odd_positions(disk: &Disk, left_out: &mut LeftOut) {
    let (positions, sides) = disk.extent();
    for position in (1..positions).step_by(2) {
        for side in (0..sides).map(Side) {
            let at = |position| disk.sectors(Cylinder(position), side);
            let neighbours = [at(position - 1), at(position + 1)].concat();
            let is_copy = |sector: &Sector| neighbours.iter().any(|other| other.id == sector.id);
            if at(position)
                .iter()
                .any(|sector| sector.is_sound() && !is_copy(sector))
            {
                left_out.loose_data(format!(
                    "the sectors at position {position} side {side}, between two cylinders"
                ));
            }
        }
    }
}

fn write(disk: &Disk, format: Format) -> Result<Written, SaveError> {
    let medium = disk.medium();
    let container = table::container(format);
    let wrong_medium = SaveError::WrongMedium {
        format,
        medium,
        instead: exact_format(disk),
    };
    match (&container.save, &disk.surface) {
        (_, Surface::Apple(surface)) if surface.is_zoned() => {
            let save = container.save_zoned.ok_or(wrong_medium)?;
            Ok(save(disk, surface, format))
        }
        (Save::Ibm(save), Surface::Ibm(surface)) => Ok(save(disk, surface, format)),
        (Save::Guessed(save), Surface::Ibm(_)) => {
            let extension = reload::extension(disk, format);
            Ok(save(disk, &|bytes| reload::unaided(bytes, extension)))
        }
        (Save::FiveInch(save), Surface::Ibm(surface)) if container.takes(disk) => {
            Ok(save(disk, surface, format))
        }
        (Save::Apple(save), Surface::Apple(surface)) => Ok(save(disk, surface, format)),
        #[cfg(feature = "flux")]
        (Save::Either(save), _) => Ok(save(disk)),
        (Save::Never, _) => Err(SaveError::ReadOnly {
            format,
            instead: exact_format(disk),
        }),
        _ => Err(wrong_medium),
    }
}

/// Notes what the disk has besides its data, and the new container never stores.
fn note_detail(disk: &Disk, comparison: &Comparison, left_out: &mut LeftOut) {
    let detail = |format| table::container(format).detail;
    let from = disk.format().map_or(Detail::Cells, detail);
    let to = detail(left_out.target);
    if from > Detail::Order && to <= Detail::Order {
        left_out.unstored(NoteKind::Recording, "gaps");
    }
    if from == Detail::Cells && to == Detail::Bytes && disk.medium() == Medium::Apple {
        left_out.unstored(NoteKind::Recording, "sync lengths");
    }
    if comparison.reordered && to == Detail::Sectors {
        left_out.unstored(NoteKind::SectorOrder, "the order of sectors on a track");
    }
    if let Some(volume) = comparison.lost_volume {
        left_out.unstored(
            NoteKind::Recording,
            &format!(
                "the volume number, {volume}: a disk that checks it will not boot; WOZ keeps it"
            ),
        );
    }
    if comparison.reframed {
        left_out.unstored(
            NoteKind::Recording,
            "unusual epilogues or data fields: a DOS that wants them will fail; WOZ keeps them",
        );
    }
    if comparison.filled {
        left_out.unstored(
            NoteKind::Recording,
            "which sectors were never written: they now hold zeros",
        );
    }
    if comparison.padded {
        left_out.unstored(
            NoteKind::Recording,
            "which tracks were never formatted: they now have empty sectors",
        );
    }
    for fate in &comparison.torn {
        left_out.note(NoteKind::TornSector, fate.clone());
    }
    if comparison.unprotected {
        left_out.unstored(NoteKind::Recording, "write protection");
    }
    if comparison.other_medium {
        left_out.unstored(NoteKind::Recording, "this disk's data rate and speed");
    }
}

/// A container that keeps every cell of the disk.
pub(crate) fn exact_format(disk: &Disk) -> Format {
    if disk.medium().is_apple() {
        Format::Woz2
    } else {
        Format::Hfe3
    }
}

/// A new file in the [`exact_format`], which owes nothing to the file that the disk came from.
#[cfg(feature = "std")]
pub(crate) fn exact_bytes(disk: &Disk) -> Vec<u8> {
    use super::apple::woz::{self, Timing};
    let disk = disk.without_source();
    match &disk.surface {
        Surface::Ibm(surface) => super::ibm::hfe::save(&disk, surface, Format::Hfe3).bytes,
        Surface::Apple(surface) => woz::save_new(&disk, surface, Format::Woz2, Timing::Flux),
    }
}

impl Disk {
    /// The container that the disk came from. For one that began blank, DMK or WOZ 2.
    pub fn usual_format(&self) -> Format {
        match self.format() {
            Some(format) => format,
            None if self.medium().is_apple() => Format::Woz2,
            None => Format::Dmk,
        }
    }

    /// The image file, in the [`usual_format`](Self::usual_format). The notes that [`save`] would
    /// return are `tracing` warnings here. It fails for a disk from a flux capture.
    pub fn to_bytes(&self) -> Result<Vec<u8>, SaveError> {
        let saved = save(self, self.usual_format())?;
        for note in &saved.notes {
            tracing::warn!("{note}");
        }
        Ok(saved.bytes)
    }
}
