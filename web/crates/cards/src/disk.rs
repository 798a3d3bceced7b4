//! A disk that is in no drive.

use hubring::image::{self, Contents, LoadError};
use hubring::{Disk, Medium, Side, TrackPitch};
use hubring_bridge::containers::{self, LoadOptions};
use hubring_bridge::error::{Code, Result};
use hubring_bridge::object;
use hubring_bridge::values::{Array, array};
use wasm_bindgen::prelude::*;

const PITCHES: [(TrackPitch, u8); 2] = [(TrackPitch::Tpi48, 48), (TrackPitch::Tpi96, 96)];

pub fn pitch(tpi: Option<u8>) -> Option<TrackPitch> {
    let (pitch, _) = PITCHES.into_iter().find(|&(_, known)| Some(known) == tpi)?;
    Some(pitch)
}

pub fn floppy_medium(name: &str) -> Result<Medium> {
    containers::medium_named(name)
        .filter(|&medium| medium != Medium::HardDisk)
        .ok_or_else(|| {
            Code::Argument.error(format_args!("\"{name}\" is not a kind of floppy disk"))
        })
}

#[wasm_bindgen]
pub struct RawDisk(pub(crate) Disk);

#[wasm_bindgen]
impl RawDisk {
    pub fn load(bytes: &[u8], options: &LoadOptions, notes: &Array) -> Result<Self> {
        let options = options.parse(image::ThreeInch::BySize)?;
        match containers::contents(image::load(bytes, &options), notes)? {
            Contents::Floppy(disk) => Ok(Self(disk)),
            Contents::HardDisk(_) => Err(Code::Load.error(LoadError::NotAFloppy)),
        }
    }

    pub fn blank(medium: &str) -> Result<Self> {
        Ok(Self(Disk::blank(floppy_medium(medium)?)))
    }

    pub fn duplicate(&self) -> Self {
        Self(self.0.clone())
    }

    pub fn container(&self) -> String {
        self.0.usual_format().name().into()
    }

    pub fn medium(&self) -> Option<String> {
        containers::medium_name(self.0.medium()).map(String::from)
    }

    pub fn pitch(&self) -> Option<u8> {
        let own = self.0.pitch()?;
        let (_, tpi) = PITCHES.into_iter().find(|&(known, _)| known == own)?;
        Some(tpi)
    }

    #[wasm_bindgen(js_name = setPitch)]
    pub fn set_pitch(&mut self, tpi: Option<u8>) {
        self.0.set_pitch(pitch(tpi));
    }

    #[wasm_bindgen(js_name = isWriteProtected)]
    pub fn is_write_protected(&self) -> bool {
        self.0.is_write_protected()
    }

    #[wasm_bindgen(js_name = setWriteProtected)]
    pub fn set_write_protected(&mut self, covered: bool) {
        self.0.set_write_protected(covered);
    }

    #[wasm_bindgen(js_name = isModified)]
    pub fn is_modified(&self) -> bool {
        self.0.is_modified()
    }

    #[wasm_bindgen(js_name = markSaved)]
    pub fn mark_saved(&mut self) {
        self.0.mark_saved();
    }

    #[wasm_bindgen(js_name = unsavedTracks)]
    pub fn unsaved_tracks(&self) -> JsValue {
        let tracks = self.0.unsaved_tracks().into_iter();
        array(tracks.map(|(cylinder, side)| object! { "cylinder": cylinder.0, "side": side.0 }))
    }

    pub fn metadata(&self) -> JsValue {
        array(
            self.0
                .metadata()
                .iter()
                .map(|(key, value)| array([key, value])),
        )
    }

    #[wasm_bindgen(js_name = trackView)]
    pub fn track_view(&self, position: u16, side: u8) -> JsValue {
        let view = self.0.track_view(position, Side(side));
        object! { "bytes": view.bytes, "starts": view.starts, "cells": view.cells }
    }

    pub fn save(&self, container: Option<String>, lossy: bool) -> Result<JsValue> {
        containers::save_floppy(&self.0, container, lossy)
    }

    #[wasm_bindgen(js_name = writeBack)]
    pub fn write_back(&self) -> JsValue {
        let back = image::write_back(&self.0);
        let rescue = |rescue: image::Rescue| {
            object! { "bytes": rescue.bytes, "extension": rescue.extension }
        };
        object! {
            "image": back.image,
            "rescue": back.rescue.map(rescue),
            "warnings": array(&back.warnings),
        }
    }
}
