//! A record of one length for every track, as in DMK and SDF files.

use alloc::borrow::Cow;
use alloc::vec;
use alloc::vec::Vec;

use crate::encoding::ibm::Track;
use crate::image::bytes;
use crate::image::input::Remarks;
use crate::media::ibm::IbmSurface;
use crate::sector::{Cylinder, Side};

/// Every track of a disk, in the order that the FM and MFM containers use.
pub(super) fn tracks(cylinders: u16, sides: u8) -> impl Iterator<Item = (Cylinder, Side)> {
    (0..cylinders).flat_map(move |c| (0..sides).map(move |s| (Cylinder(c), Side(s))))
}

/// A file after its header. It may end early, or go on after the last record.
pub(super) struct Records<'a> {
    pub bytes: &'a [u8],
    pub cylinders: u16,
    pub sides: u8,
    /// Bytes in a record.
    pub length: usize,
}

impl<'a> Records<'a> {
    pub fn tracks(&self) -> impl Iterator<Item = (Cylinder, Side)> + use<> {
        tracks(self.cylinders, self.sides)
    }

    /// Bytes in all the records.
    pub fn size(&self) -> usize {
        usize::from(self.cylinders) * usize::from(self.sides) * self.length
    }

    /// Whether the file ends with its last record.
    pub fn fill_file(&self) -> bool {
        self.size() == self.bytes.len()
    }

    pub fn trailing(&self) -> &'a [u8] {
        bytes::from(self.bytes, self.size())
    }

    /// As much of a track's record as the file has.
    fn stored(&self, cylinder: Cylinder, side: Side) -> &'a [u8] {
        if cylinder.0 >= self.cylinders || side.0 >= self.sides {
            return &[];
        }
        let number = usize::from(cylinder.0) * usize::from(self.sides) + usize::from(side.0);
        bytes::up_to(self.bytes, number * self.length, self.length)
    }

    /// A track's record, with zeros for what the file lacks.
    pub fn get(&self, cylinder: Cylinder, side: Side) -> Cow<'a, [u8]> {
        let mut record = Cow::Borrowed(self.stored(cylinder, side));
        if record.len() < self.length {
            record.to_mut().resize(self.length, 0);
        }
        record
    }

    /// Notes a file that is not the size that its header gives.
    pub fn remark(&self, remarks: &mut Remarks) {
        let lacking = self.size().saturating_sub(self.bytes.len());
        remarks.count(
            lacking / self.length,
            "tracks are not in the file, and count as unformatted",
        );
        if !lacking.is_multiple_of(self.length) {
            remarks.note("the file ends within a track");
        }
        remarks.trailing(self.trailing());
    }

    /// The records for `surface`, at a new size. `write` is given each track that is new or has
    /// changed, with its old record.
    pub fn updated(
        &self,
        surface: &IbmSurface,
        cylinders: u16,
        sides: u8,
        mut write: impl FnMut(&Track, &[u8]) -> Vec<u8>,
    ) -> Vec<u8> {
        let mut records = Vec::new();
        let mut start = 0;
        for (cylinder, side) in tracks(cylinders, sides) {
            let mut record = Cow::Borrowed(self.stored(cylinder, side));
            if record.is_empty() || surface.is_track_changed(cylinder, side) {
                record = match surface.track(cylinder, side) {
                    Some(track) => write(&track, &self.get(cylinder, side)).into(),
                    None => vec![0; record.len()].into(),
                };
            }
            if !record.is_empty() {
                records.resize(start, 0);
                records.extend_from_slice(&record);
            }
            start += self.length;
        }
        // A file that was cut short stays so, unless the disk has grown.
        if (cylinders, sides) != (self.cylinders, self.sides) {
            records.resize(start, 0);
        }
        records.extend_from_slice(self.trailing());
        records
    }
}
