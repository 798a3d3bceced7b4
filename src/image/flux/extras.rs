//! What a capture holds besides its disk, for a conversion to carry over or to name.

use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::image::left_out::LeftOut;
use crate::media::{Disk, Format, Source};
use crate::sector::{Cylinder, Side};

/// A disk keeps this in place of its file, which is far too large. Save states store it as they do
/// any file, so it can change only by gaining fields at its end.
#[derive(Default, Serialize, Deserialize)]
pub(in crate::image) struct Extras {
    /// An A2R file's META chunk, which WOZ has too.
    pub meta: Vec<u8>,
    /// The file says that its tracks lie at their true angles to each other, and the disk's do.
    pub is_synchronised: bool,
    /// What describes the disk or its capture, and has no place in another container.
    descriptions: Vec<String>,
    /// Recordings that are not on the disk.
    recordings: Vec<Recording>,
}

#[derive(Serialize, Deserialize)]
struct Recording {
    /// Its cylinder and side, if it has any.
    place: Option<(u16, u8)>,
    what: String,
}

#[cfg(feature = "flux")]
impl Extras {
    /// More of either list than a sound file gives. The lists only ever reach a person.
    const MOST: usize = 256;

    pub fn describe(&mut self, what: impl Into<String>) {
        let what = what.into();
        if self.descriptions.len() < Self::MOST && !self.descriptions.contains(&what) {
            self.descriptions.push(what);
        }
    }

    /// A recording on a track.
    pub fn lose(&mut self, cylinder: Cylinder, side: Side, what: impl Into<String>) {
        self.add(Some((cylinder.0, side.0)), what.into());
    }

    /// A recording, or what may be one, that belongs to no track.
    pub fn lose_loose(&mut self, what: String) {
        self.add(None, what);
    }

    fn add(&mut self, place: Option<(u16, u8)>, what: String) {
        if self.recordings.len() < Self::MOST {
            self.recordings.push(Recording { place, what });
        }
    }

    pub fn to_source(&self, format: Format) -> Source {
        // Writing plain data to a vector cannot fail.
        Source::new(format, &postcard::to_allocvec(self).unwrap_or_default())
    }
}

impl Extras {
    /// Those of the capture that a disk came from. Any other disk has none, and nor has one from a
    /// save state of hubring 0.1.0.
    pub fn of(disk: &Disk) -> Self {
        let source = disk.source.as_deref();
        let capture = source.filter(|source| source.format.is_capture());
        capture.map(Self::in_source).unwrap_or_default()
    }

    fn in_source(source: &Source) -> Self {
        postcard::from_bytes(&source.bytes).unwrap_or_default()
    }
}

pub(in crate::image) fn leave_out(_: &Disk, source: &Source, left_out: &mut LeftOut) {
    left_out.metadata("the capture's timing or its other turns; keep the capture");
    let extras = Extras::in_source(source);
    if !matches!(left_out.target, Format::Woz1 | Format::Woz2) {
        if !extras.meta.is_empty() {
            left_out.metadata("the A2R file's META chunk");
        }
        if extras.is_synchronised {
            left_out.metadata("the A2R file's synchronised flag");
        }
    }
    for what in &extras.descriptions {
        left_out.metadata(what);
    }
    for Recording { place, what } in extras.recordings {
        match place {
            Some((cylinder, side)) => left_out.data(Cylinder(cylinder), Side(side), what),
            None => left_out.loose_data(what),
        }
    }
}
