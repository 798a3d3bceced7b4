//! Bad sectors, and comparing and merging the dumps of a disk.

use std::collections::BTreeMap;

use hubring::analysis::{self, Difference, Disagreement, FilePath};
use hubring::image::Contents;
use hubring::{SectorAddress, SectorError};
use hubring_bridge::error::{Code, Result};
use hubring_bridge::object;
use hubring_bridge::values::{Array, array};
use wasm_bindgen::prelude::*;

use crate::image::RawImage;
use crate::volume::address;

/// The files that some sectors are in.
struct Holders(BTreeMap<SectorAddress, Vec<FilePath>>);

impl Holders {
    fn of(image: &Contents, sectors: &[SectorAddress]) -> Self {
        Self(analysis::holders(image, None, sectors.iter().copied()))
    }

    fn at(&self, at: SectorAddress) -> JsValue {
        array(self.0.get(&at).into_iter().flatten().map(file))
    }
}

#[wasm_bindgen]
impl RawImage {
    #[wasm_bindgen(js_name = lostSectors)]
    pub fn lost_sectors(&self) -> JsValue {
        let Ok(disk) = self.floppy() else {
            return Array::new().into();
        };
        let contents = Contents::Floppy(disk.clone());
        bad_sectors(&contents, &analysis::lost_contents(&contents, None))
    }

    pub fn diff(&self, other: &RawImage) -> JsValue {
        let [first, second] = [self, other].map(|image| image.media.contents());
        let diff = analysis::diff(&first, &second, None);
        let holders = Holders(diff.holders);
        let sectors = diff.sectors.iter().map(|&(at, how)| {
            object! { "at": address(at), "files": holders.at(at), "difference": difference(how) }
        });
        let files = (diff.files.iter())
            .map(|(path, how)| object! { "file": file(path), "difference": difference(*how) });
        object! { "sectors": array(sectors), "files": array(files), "isCutShort": diff.is_cut_short }
    }
}

/// The images for a merge. A list of borrowed objects cannot cross in one call.
#[wasm_bindgen]
#[derive(Default)]
pub struct RawDumps(Vec<Contents>);

#[wasm_bindgen]
impl RawDumps {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add(&mut self, image: &RawImage) {
        self.0.push(image.media.contents());
    }

    pub fn merge(&self) -> Result<JsValue> {
        let merged = analysis::merge(&self.0).map_err(|error| Code::Unsupported.error(error))?;
        let disputed: Vec<_> = merged.disagreements.iter().map(|each| each.at).collect();
        let holders = Holders::of(&merged.contents, &disputed);
        let disagreement = |each: &Disagreement| {
            object! {
                "at": address(each.at),
                "files": holders.at(each.at),
                "taken": array(each.taken.iter().copied()),
                "rejected": array(each.rejected.iter().copied()),
            }
        };
        Ok(object! {
            "disagreements": array(merged.disagreements.iter().map(disagreement)),
            "unreadable": bad_sectors(&merged.contents, &merged.unreadable),
            "raw": RawImage::new(merged.contents),
        })
    }
}

fn bad_sectors(contents: &Contents, errors: &[SectorError]) -> JsValue {
    let addresses: Vec<_> = errors.iter().map(|error| error.at).collect();
    let holders = Holders::of(contents, &addresses);
    array(errors.iter().map(|SectorError { at, fault, .. }| {
        object! { "at": address(*at), "files": holders.at(*at), "fault": fault.to_string() }
    }))
}

fn file(file: &FilePath) -> JsValue {
    object! { "path": &file.path, "volume": file.volume }
}

fn difference(how: Difference) -> &'static str {
    match how {
        Difference::Attributes => "attributes",
        Difference::OnlyInFirst => "only-in-first",
        Difference::OnlyInSecond => "only-in-second",
        Difference::DamagedInFirst => "damaged-in-first",
        Difference::DamagedInSecond => "damaged-in-second",
        Difference::DamagedInBoth => "damaged-in-both",
        _ => "data",
    }
}
