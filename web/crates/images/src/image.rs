//! An image file, loaded.

use hubring::image::{self, Capture, Contents, Format, LoadError};
use hubring::{Disk, Medium};
use hubring_bridge::containers::{self, LoadOptions};
use hubring_bridge::error::{Code, Result};
use hubring_bridge::object;
use hubring_bridge::values::{Array, array};
use wasm_bindgen::prelude::*;

use crate::media::{Listed, Media};

#[wasm_bindgen]
pub struct RawImage {
    pub(crate) media: Media,
    /// The volumes that have been opened. JavaScript knows each by its index here.
    pub(crate) volumes: Vec<Listed>,
}

impl RawImage {
    pub(crate) fn new(contents: Contents) -> Self {
        Self {
            media: Media::new(contents),
            volumes: Vec::new(),
        }
    }

    pub(crate) fn floppy(&self) -> Result<&Disk> {
        match &self.media {
            Media::Floppy(disk, _) => Ok(disk),
            Media::Hard(_) => Err(Code::Unsupported.error(LoadError::NotAFloppy)),
        }
    }

    fn format(&self) -> Format {
        match &self.media {
            Media::Floppy(disk, _) => disk.usual_format(),
            Media::Hard(disk) => disk.format(),
        }
    }
}

#[wasm_bindgen]
impl RawImage {
    pub fn load(bytes: Vec<u8>, options: &LoadOptions, notes: &Array) -> Result<Self> {
        let loaded = image::load_owned(bytes, &options.parse(image::ThreeInch::IfBlocks)?);
        Ok(Self::new(containers::contents(loaded, notes)?))
    }

    /// `bytes` holds all the files, end to end.
    #[wasm_bindgen(js_name = loadStreams)]
    pub fn load_streams(
        names: Vec<String>,
        lengths: &[u32],
        bytes: &[u8],
        notes: &Array,
    ) -> Result<Self> {
        let names = names.iter().map(String::as_str);
        let files: Vec<_> = names.zip(split(bytes, lengths)).collect();
        let loaded = Capture::from_streams(&files).map(Capture::load);
        containers::contents(loaded, notes).map(Self::new)
    }

    /// The fields of `DiskImage`.
    pub fn describe(&mut self) -> JsValue {
        let volume_names = self.media.partitions(|device, partitions| {
            array(
                partitions
                    .iter()
                    .map(|partition| partition.name(device).unwrap_or_default()),
            )
        });
        let (medium, is_protected, geometry) = match &self.media {
            Media::Floppy(disk, _) => (disk.medium(), disk.is_write_protected(), geometry(disk)),
            Media::Hard(disk) => (Medium::HardDisk, disk.is_write_protected(), None),
        };
        object! {
            "container": self.format().name(),
            "medium": containers::medium_name(medium),
            "writeProtected": is_protected,
            "geometry": geometry,
            "volumeNames": volume_names,
        }
    }

    pub fn targets(&self) -> JsValue {
        array(
            self.media
                .contents()
                .targets()
                .into_iter()
                .map(Format::name),
        )
    }

    pub fn save(&self, container: Option<String>, lossy: bool) -> Result<JsValue> {
        let disk = match &self.media {
            Media::Floppy(disk, _) => return containers::save_floppy(disk, container, lossy),
            Media::Hard(disk) => disk,
        };
        let format = containers::target(container, disk.format())?;
        let outcome = if lossy {
            image::save_hard_disk_lossy(disk, format)
        } else {
            image::save_hard_disk(disk, format)
        };
        containers::saved(outcome, format)
    }
}

/// The files that lie end to end in `bytes`, since a list of arrays cannot cross in one call.
pub fn split<'a>(mut bytes: &'a [u8], lengths: &[u32]) -> impl Iterator<Item = &'a [u8]> {
    (lengths.iter()).map(move |&length| bytes.split_off(..length as usize).unwrap_or_default())
}

fn geometry(disk: &Disk) -> Option<JsValue> {
    if !disk.has_sectors() {
        return None;
    }
    let geometry = disk.geometry();
    Some(object! {
        "cylinders": geometry.cylinders,
        "sides": geometry.sides,
        "sectors": geometry.track.sectors,
        "sectorSize": geometry.track.size,
        "firstSector": geometry.track.first,
        "encoding": geometry.track.encoding.to_string(),
    })
}
