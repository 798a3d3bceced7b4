//! An FM or MFM disk from its captured tracks.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::extras::Extras;
use super::numbering::{Placed, ids, stated_cylinder};
use super::summary::median;
use crate::encoding::Cells;
use crate::encoding::ibm::Track;
use crate::flux::Decoded;
use crate::image::ibm::turn::medium_holding;
use crate::image::input::Remarks;
use crate::media::Measured;
use crate::media::ibm::IbmSurface;
use crate::ordering::sort_by_key;
use crate::sector::{Cylinder, Medium, Sector, Side};
use crate::text::ranges;

/// Positions of a drive to one cylinder of the disk.
pub(super) const STEPS: &[u16] = &[1, 2];

pub(super) fn surface(
    tracks: Vec<Placed>,
    step: u16,
    remarks: &mut Remarks,
    extras: &mut Extras,
) -> (IbmSurface, Vec<Measured>) {
    let with_sectors = tracks
        .iter()
        .filter(|placed| ids(&placed.track).next().is_some());
    let cells = median(with_sectors.map(|placed| placed.track.cells.len().into()));
    let medium = cells.map_or(Medium::FiveInch, |cells| medium_holding(cells as u32));
    let mut surface = IbmSurface::new(medium);
    let mut measured = Vec::new();
    for ((cylinder, side), track) in by_cylinder(tracks, step, remarks, extras) {
        let Decoded { cells, flux, .. } = track;
        if flux.weak.is_empty() {
            surface.set_cells(cylinder, side, cells);
        } else {
            let mut weak = Cells::blank(cells.len());
            for run in &flux.weak {
                weak.fill(run.clone(), true);
            }
            surface.set_track(cylinder, side, Track::with_weak(cells, weak));
        }
        measured.push(Measured {
            number: cylinder.0,
            side,
            flux,
        });
    }
    (surface, measured)
}

/// A narrow head finds a wide track at more than one position. The best reading of it is kept.
fn by_cylinder(
    mut tracks: Vec<Placed>,
    step: u16,
    remarks: &mut Remarks,
    extras: &mut Extras,
) -> Vec<((Cylinder, Side), Decoded)> {
    let mut readings: BTreeMap<_, Vec<Decoded>> = BTreeMap::new();
    let mut strays = Vec::new();
    sort_by_key(&mut tracks, |placed| placed.position % step);
    for Placed {
        position,
        side,
        track,
    } in tracks
    {
        let cylinder = match stated_cylinder(&track) {
            _ if position % step == 0 => position / step,
            Some(stated) if (stated * step).abs_diff(position) == 1 => stated,
            _ => {
                if track.good_sectors() > 0 {
                    strays.push(position as u8);
                    let what = "the sectors of another format, between it and the next";
                    extras.lose(Cylinder(position / step), side, what);
                }
                continue;
            }
        };
        let place = (Cylinder(cylinder), side);
        readings.entry(place).or_default().push(track);
    }
    if !strays.is_empty() {
        let positions = ranges(strays.into_iter());
        remarks.note(format!(
            "left out the sectors of another format between the cylinders, at positions {positions}"
        ));
    }
    let mut kept = Vec::new();
    for ((cylinder, side), mut others) in readings {
        sort_by_key(&mut others, |track| Reverse(track.good_sectors()));
        let best = others.remove(0);
        if others.iter().any(|other| has_more(other, &best)) {
            let what = "sectors that read differently, or only, half a track away";
            extras.lose(cylinder, side, what);
        }
        kept.push(((cylinder, side), best));
    }
    kept
}

/// Whether a track has a good sector that the `best` has not.
fn has_more(track: &Decoded, best: &Decoded) -> bool {
    let is_new = |sector: &Sector| sector.is_sound() && !best.sectors.contains(sector);
    track.sectors.iter().any(is_new)
}
