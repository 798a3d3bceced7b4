//! Disks going in and coming out, and what a front end shows of a drive.

use hubring::{Card, Disk, DriveState};
use hubring_bridge::error::{Code, Result};
use hubring_bridge::object;
use wasm_bindgen::prelude::*;

use crate::card::RawCard;
use crate::disk::RawDisk;

pub fn no_drive(drive: usize) -> JsValue {
    Code::Argument.error(format_args!("the card has no drive {drive}"))
}

fn no_disk(drive: usize) -> JsValue {
    Code::NoDisk.error(format_args!("there is no disk in drive {drive}"))
}

impl RawCard {
    /// Catches up, and makes sure that there is such a drive.
    pub(crate) fn drive(&mut self, cycle: f64, drive: usize) -> Result<DriveState> {
        self.card
            .drive_state(cycle as u64, drive)
            .ok_or_else(|| no_drive(drive))
    }

    /// Refuses to drop a disk that has unsaved changes.
    pub(crate) fn check_saved(&mut self, cycle: f64, drive: usize) -> Result<()> {
        let state = self.card.drive_state(cycle as u64, drive);
        if state.is_some_and(|state| state.modified) {
            return Err(Code::Unsaved.error(format_args!(
                "the disk in drive {drive} has unsaved changes: eject it, or save it and call markSaved"
            )));
        }
        Ok(())
    }
}

#[wasm_bindgen]
impl RawCard {
    /// The drive gets a copy, so that the caller still has the disk after a failure.
    pub fn insert(&mut self, cycle: f64, drive: usize, disk: &RawDisk) -> Result<()> {
        let medium = disk.0.medium();
        if !self.card.fits(drive, medium) {
            let cause = format_args!("drive {drive} does not take this {medium} disk");
            return Err(Code::Argument.error(cause));
        }
        self.check_saved(cycle, drive)?;
        self.card
            .insert(cycle as u64, drive, disk.0.clone())
            .map_err(|error| Code::Argument.error(error))?;
        Ok(())
    }

    pub fn eject(&mut self, cycle: f64, drive: usize) -> Result<Option<RawDisk>> {
        self.drive(cycle, drive)?;
        Ok(self.card.eject(cycle as u64, drive).map(RawDisk))
    }

    #[wasm_bindgen(js_name = cloneDisk)]
    pub fn clone_disk(&mut self, cycle: f64, drive: usize) -> Result<RawDisk> {
        self.drive(cycle, drive)?;
        let disk = self.card.disk(drive).ok_or_else(|| no_disk(drive))?;
        Ok(RawDisk(disk.clone()))
    }

    #[wasm_bindgen(js_name = markSaved)]
    pub fn mark_saved(&mut self, drive: usize) -> Result<()> {
        self.card.disk(drive).ok_or_else(|| no_disk(drive))?;
        self.card.mark_saved(drive);
        Ok(())
    }

    #[wasm_bindgen(js_name = setWriteProtected)]
    pub fn set_write_protected(&mut self, cycle: f64, drive: usize, covered: bool) -> Result<()> {
        self.drive(cycle, drive)?;
        if !self.card.set_write_protected(cycle as u64, drive, covered) {
            return Err(no_disk(drive));
        }
        Ok(())
    }

    #[wasm_bindgen(js_name = driveState)]
    pub fn drive_state(&mut self, cycle: f64, drive: usize) -> Result<JsValue> {
        let state = self.drive(cycle, drive)?;
        Ok(object! {
            "selected": state.selected,
            "motor": state.motor,
            "active": state.active,
            "writing": state.writing,
            "cylinder": state.cylinder.0,
            "quarter": state.quarter,
            "side": state.side.0,
            "angle": state.angle,
            "loaded": state.loaded,
            "modified": state.modified,
            "ejected": state.ejected,
            "writeProtected": self.card.disk(drive).is_some_and(Disk::is_write_protected),
        })
    }
}
