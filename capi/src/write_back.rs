//! Giving a guest's disk back to the file that it came from.

use std::ffi::{c_char, c_void};

use hubring::{Disk, LogLevel, image};

use crate::bytes::{HubringBytes, fixed_text, place};
use crate::containers::Lines;
use crate::disk_handle::{self, HubringDisk};
use crate::disks;
use crate::error::{HUBRING_OK, Result, guard};
use crate::handle::{HubringCard, with};
use crate::sink::HubringLog;

/// What to store so that nothing on a disk is lost. Give both files back with `hubring_free`.
#[repr(C)]
pub struct HubringWriteBack {
    /// The file to replace the old one with, in the same container. Empty for a flux capture, which is
    /// never replaced.
    pub image: HubringBytes,
    /// The whole disk, if `image` is not, and otherwise empty. Store this first, beside the old file.
    pub rescue: HubringBytes,
    /// The extension to give `rescue`, with no dot.
    pub rescue_extension: [c_char; 16],
}

impl HubringWriteBack {
    /// Empties the caller's structure, so that freeing its files after a failure does no harm.
    unsafe fn emptied<'a>(out: *mut Self) -> Result<&'a mut Self> {
        Ok(unsafe { place(out) }?.write(Self {
            image: HubringBytes::NONE,
            rescue: HubringBytes::NONE,
            rescue_extension: fixed_text(""),
        }))
    }

    /// Saves a disk here, and gives the warnings.
    fn fill(&mut self, disk: &Disk) -> Lines {
        let back = image::write_back(disk);
        if let Some(image) = back.image {
            self.image = HubringBytes::new(image);
        }
        if let Some(rescue) = back.rescue {
            self.rescue = HubringBytes::new(rescue.bytes);
            self.rescue_extension = fixed_text(rescue.extension);
        }
        let warnings = back.warnings.into_iter();
        warnings.map(|text| (LogLevel::Warning, text)).collect()
    }
}

/// Gives a drive's disk as a file in the container that it came in, and as a rescue copy too if that
/// cannot hold it all. Nothing that the guest writes makes this fail.
///
/// The log is warned of what `image` lacks. Once the files are stored, call `hubring_mark_saved`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_write_back(
    card: *mut HubringCard,
    cycle: u64,
    drive: u32,
    out: *mut HubringWriteBack,
) -> i32 {
    let out = unsafe { HubringWriteBack::emptied(out) };
    let call = |card: &mut HubringCard| {
        let out = out?;
        disks::state(card, cycle, drive)?;
        for (level, text) in out.fill(disks::disk(card, drive)?) {
            card.say(level, text);
        }
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

/// The same for a disk that is in no drive. `notes`, which may be null, gets the warnings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_disk_write_back(
    disk: *const HubringDisk,
    notes: HubringLog,
    user: *mut c_void,
    out: *mut HubringWriteBack,
) -> i32 {
    guard(|| {
        let out = unsafe { HubringWriteBack::emptied(out) }?;
        let warnings = out.fill(unsafe { disk_handle::borrow(disk) }?);
        unsafe { disk_handle::tell(notes, user, warnings) };
        Ok(HUBRING_OK)
    })
}
