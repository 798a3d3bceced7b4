//! Sectors that a guest left half written, by a reset or by taking the disk out.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use crate::sector::Sector;

/// Takes each torn sector out of a track, and what stands for it out of the track's `copy`, unless
/// the copy has it exactly. Says of each what has become of it.
///
/// No guest can read such a sector, so it must not keep the rest of the disk from being saved.
pub(super) fn set_aside(track: &mut Vec<Sector>, copy: &mut Vec<Sector>) -> Vec<String> {
    let whole_track = track.clone();
    let whole_copy = copy.clone();
    let is_torn = |sector: &mut Sector| {
        let has_a_place = !sector.id_ok || whole_copy.iter().any(|other| other.id == sector.id);
        !sector.is_sound() && has_a_place && !whole_copy.contains(sector)
    };
    let mut fates = Vec::new();
    for torn in track.extract_if(.., is_torn) {
        let stands_for_it = |other: &Sector| {
            let is_taken = |kept: &Sector| kept.is_sound() && kept.id == other.id;
            let has_its_id = other.id == torn.id || !torn.id_ok;
            has_its_id && !whole_track.contains(other) && !whole_track.iter().any(is_taken)
        };
        let stand_in = copy
            .iter()
            .position(stands_for_it)
            .map(|at| copy.remove(at));
        fates.push(fate(&torn, stand_in.as_ref()));
    }
    fates
}

fn fate(torn: &Sector, stand_in: Option<&Sector>) -> String {
    let number = torn.id.sector;
    match stand_in {
        _ if !torn.id_ok => "a sector with a broken ID field is not saved as it is".into(),
        Some(copy) if torn.data.is_some() && copy.data == torn.data => format!(
            "sector {number} is torn; it is saved as the bytes that it holds, and will read as good"
        ),
        Some(_) if torn.data.is_none() => {
            format!("sector {number} has lost its data field; the file keeps what it had there")
        }
        _ => format!("sector {number} is torn, and is not saved exactly"),
    }
}
