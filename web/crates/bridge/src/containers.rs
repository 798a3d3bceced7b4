//! Loading and saving image files.

use std::fmt::Display;

use hubring::image::{
    self, Contents, Format, LoadError, Loaded, Loss, Remark, SaveError, Saved, ThreeInch,
};
use hubring::{Disk, Medium};
use wasm_bindgen::prelude::*;

use crate::error::{self, Code, Result};
use crate::object;
use crate::values::{Array, array};

const MEDIA: [(Medium, &str); 6] = [
    (Medium::FiveInch, "five-inch"),
    (Medium::EightInch, "eight-inch"),
    (Medium::HighDensity, "high-density"),
    (Medium::Apple, "apple"),
    (Medium::Apple35, "apple-3.5"),
    (Medium::HardDisk, "hard-disk"),
];

#[wasm_bindgen]
extern "C" {
    /// What `checkLoadOptions` returns.
    pub type LoadOptions;

    #[wasm_bindgen(method, getter)]
    fn extension(this: &LoadOptions) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn container(this: &LoadOptions) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn cylinders(this: &LoadOptions) -> Option<u16>;
    #[wasm_bindgen(method, getter)]
    fn sides(this: &LoadOptions) -> Option<u8>;
    #[wasm_bindgen(method, getter)]
    fn sectors(this: &LoadOptions) -> Option<u8>;
    #[wasm_bindgen(method, getter, js_name = sectorSize)]
    fn sector_size(this: &LoadOptions) -> Option<u16>;
    #[wasm_bindgen(method, getter, js_name = firstSector)]
    fn first_sector(this: &LoadOptions) -> Option<u8>;
    #[wasm_bindgen(method, getter, js_name = threeInch)]
    fn three_inch(this: &LoadOptions) -> bool;
}

impl LoadOptions {
    /// `three_inch` is what the option of that name means to the caller.
    pub fn parse(&self, three_inch: ThreeInch) -> Result<image::LoadOptions> {
        let mut options = image::LoadOptions::default();
        if let Some(name) = self.container() {
            // An extension would not do: `dsk` stands for several containers.
            let named = Format::all().find(|format| format.name().eq_ignore_ascii_case(&name));
            options.format = Some(named.ok_or_else(|| no_container(&name))?);
        }
        options.extension = self.extension();
        options.cylinders = self.cylinders();
        options.sides = self.sides();
        options.sectors = self.sectors();
        options.sector_size = self.sector_size();
        options.first_sector = self.first_sector();
        if self.three_inch() {
            options.three_inch = three_inch;
        }
        Ok(options)
    }
}

fn no_container(name: &str) -> JsValue {
    Code::Argument.error(format_args!("\"{name}\" is not the name of a container"))
}

pub fn medium_name(medium: Medium) -> Option<&'static str> {
    let (_, name) = MEDIA.into_iter().find(|&(known, _)| known == medium)?;
    Some(name)
}

pub fn medium_named(name: &str) -> Option<Medium> {
    let (medium, _) = MEDIA.into_iter().find(|&(_, known)| known == name)?;
    Some(medium)
}

#[wasm_bindgen]
pub fn containers() -> JsValue {
    array(Format::all().map(|format| {
        object! {
            "name": format.name(),
            "extensions": array(format.extensions()),
            "isApple": format.is_apple(),
            "isCapture": format.is_capture(),
        }
    }))
}

/// Refuses a file before it is copied into the module's memory, where it might not fit.
#[wasm_bindgen(js_name = checkSize)]
pub fn check_size(bytes: f64) -> Result<()> {
    // The library has lower limits for all but flux captures.
    const MOST_BYTES: usize = 1 << 30;
    if bytes > MOST_BYTES as f64 {
        return Err(Code::Load.error(LoadError::TooLarge));
    }
    Ok(())
}

/// What was loaded. The remarks on it are added to `notes`.
pub fn contents(loaded: std::result::Result<Loaded, LoadError>, notes: &Array) -> Result<Contents> {
    let loaded = loaded.map_err(|error| Code::Load.error(error))?;
    for Remark {
        text, is_warning, ..
    } in &loaded.remarks
    {
        notes.push(object! { "text": text, "isWarning": *is_warning });
    }
    Ok(loaded.contents)
}

/// The container that a name or extension stands for, for a hard disk that is now in `current`.
pub fn target(name: Option<String>, current: Format) -> Result<Format> {
    match name {
        Some(name) => Format::named_like(&name, current).ok_or_else(|| no_container(&name)),
        None => Ok(current),
    }
}

pub fn save_floppy(disk: &Disk, container: Option<String>, lossy: bool) -> Result<JsValue> {
    let format = match container {
        Some(name) => disk
            .format_named(&name)
            .ok_or_else(|| no_container(&name))?,
        None => disk.usual_format(),
    };
    let outcome = if lossy {
        image::save_lossy(disk, format)
    } else {
        image::save(disk, format)
    };
    saved(outcome, format)
}

/// The outcome of a save in `format`.
pub fn saved(outcome: std::result::Result<Saved, SaveError>, format: Format) -> Result<JsValue> {
    let saved = outcome.map_err(|error| save_error(&error))?;
    Ok(object! {
        "bytes": saved.bytes,
        "container": format.name(),
        "losses": losses(&saved.losses),
        "notes": array(&saved.notes),
    })
}

fn save_error(error: &SaveError) -> JsValue {
    let (lost, instead) = match error {
        SaveError::WouldLose {
            losses, instead, ..
        } => (&losses[..], Some(instead.name())),
        SaveError::WrongMedium { instead, .. }
        | SaveError::Capture { instead, .. }
        | SaveError::ReadOnly { instead, .. } => (&[][..], Some(instead.name())),
        _ => (&[][..], None),
    };
    would_lose(error, lost, instead)
}

/// A `SaveError`.
pub fn would_lose(message: &dyn Display, lost: &[Loss], instead: Option<&str>) -> JsValue {
    error::SaveError::new(&message.to_string(), losses(lost), instead).into()
}

pub fn losses(losses: &[Loss]) -> JsValue {
    array(losses.iter().map(|loss| {
        object! { "cylinder": loss.cylinder.0, "side": loss.side.0, "what": &loss.what }
    }))
}
