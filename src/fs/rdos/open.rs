//! Recognising an RDOS volume.

use alloc::vec;
use alloc::vec::Vec;

use super::layout::Rdos;
use super::structures::DirEntry;
use crate::encoding::nibble::Skew;
use crate::fs::kind::FileSystem;
use crate::fs::kit::{Proof, Sectors};
use crate::signature::rdos::RdosHeading;

pub(super) fn open(disk: &mut Sectors<'_>, kind: FileSystem, proof: Proof) -> Vec<Rdos> {
    let Some(native) = Rdos::fitting(&disk.geometry, kind) else {
        return Vec::new();
    };
    // The catalog's first sector is in the same place in every order.
    disk.order = native.numbering();
    let Ok(first) = native.entry(disk, 0) else {
        return Vec::new();
    };
    let is_rdos = has_system_name(&first) && first.sectors() == native.system_area();
    if !is_rdos && proof != Proof::None {
        return Vec::new();
    }
    if kind != FileSystem::Rdos3 {
        return vec![native];
    }
    let converted = native.with_skew(Skew::Dos);
    let is_native = has_heading(disk, &native, &RdosHeading::NATIVE);
    let is_converted = has_heading(disk, &converted, &RdosHeading::CONVERTED);
    match (is_native, is_converted) {
        (true, false) => vec![native],
        (false, true) => vec![converted],
        _ => vec![native, converted],
    }
}

fn has_system_name(entry: &DirEntry) -> bool {
    let is_upper_case = entry.name.iter().all(|byte| (0xA0..0xE0).contains(byte));
    let name = entry.name();
    is_upper_case && (name.contains("RDOS") || name.contains("SSI "))
}

fn has_heading(disk: &mut Sectors<'_>, rdos: &Rdos, heading: &RdosHeading) -> bool {
    disk.order = rdos.numbering();
    let sector = disk.read(rdos.sector_of(heading));
    sector.is_ok_and(|sector| heading.is_in(&sector))
}
