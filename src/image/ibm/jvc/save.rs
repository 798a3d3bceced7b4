//! Saving plain sectors so that they are read back as the same disk.

use alloc::format;
use alloc::vec::Vec;

use super::guess::FEWEST_CYLINDERS;
use super::header::Header;
use crate::image::bytes;
use crate::image::compare::{Comparison, Reload, Written};
use crate::image::error::Loss;
use crate::image::ibm::plain::{Formatter, Plan};
use crate::image::ibm::probe::{self, Described, TOO_MANY_CYLINDERS};
use crate::image::input::Remarks;
use crate::image::left_out::is_padding;
use crate::media::{Disk, Format, Source};
use crate::sector::{Cylinder, Encoding, Geometry, Side, TrackShape};

/// A file, and how it reads back.
struct Attempt {
    bytes: Vec<u8>,
    comparison: Comparison,
}

impl Attempt {
    fn losses(&self) -> usize {
        self.comparison.losses.len()
    }

    /// This one, unless the other loses less.
    fn or(self, other: impl FnOnce() -> Self) -> Self {
        if self.losses() == 0 {
            return self;
        }
        let other = other();
        if other.losses() < self.losses() {
            other
        } else {
            self
        }
    }
}

struct Saver<'a> {
    disk: &'a Disk,
    geometry: Geometry,
    reload: Reload<'a>,
}

pub(in crate::image) fn save(disk: &Disk, reload: Reload<'_>) -> Written {
    let mut geometry = disk.geometry();
    if geometry.cylinders == 0 {
        geometry.cylinders = FEWEST_CYLINDERS;
    }
    let saver = Saver {
        disk,
        geometry,
        reload,
    };
    let attempt = match (disk.source_in(Format::Jvc), disk.declared) {
        (Some(source), Some(declared)) => saver.again(source, Plan::of(source, declared)),
        _ => saver.anew(),
    };
    Written {
        comparison: Some(attempt.comparison),
        ..attempt.bytes.into()
    }
}

impl Saver<'_> {
    /// The old file with the changes, and with another header if it needs one.
    fn again(&self, source: &Source, old: Plan) -> Attempt {
        // Whatever follows the disk, such as another, has to stay where it is.
        let may_move = is_padding(old.trailing(&source.bytes));
        let mut plan = old;
        if may_move {
            plan.geometry.cylinders = plan.geometry.cylinders.max(self.geometry.cylinders);
        }
        let mut bytes = source.bytes.clone();
        plan.update(self.disk, &mut bytes);
        let in_place = self.by_plan(bytes, plan);
        let header = bytes::up_to(&source.bytes, 0, old.data_offset);

        if in_place.losses() > 0 && may_move {
            // The guest has formatted another side, or another kind of track.
            return in_place.or(|| match header {
                [] => self.anew(),
                _ => self.headed(&Header::replacing(header, &self.geometry)),
            });
        }
        let unaided = self.unaided(in_place.bytes.clone());
        if unaided.losses() <= in_place.losses() || self.took_options(source, old) {
            return in_place;
        }
        // What the guest wrote misleads the guess.
        if header.is_empty() {
            let header = Header::shortest(&plan.geometry);
            let headed = self.unaided([&header[..], &in_place.bytes].concat());
            if headed.losses() <= in_place.losses() {
                return headed;
            }
        }
        let mut misread = in_place;
        misread.comparison.losses.push(Loss {
            cylinder: Cylinder(0),
            side: Side(0),
            what: "any sign of the disk's shape: no header keeps the file from being misread"
                .into(),
        });
        misread
    }

    /// Whether the user had to say how to read the old file, and so will again.
    fn took_options(&self, source: &Source, plan: Plan) -> bool {
        let guessed = (self.reload)(&source.bytes).and_then(|disk| disk.declared);
        guessed != Some(plan.geometry)
    }

    /// A new file, with the shortest header that says everything. OS-9 tools want none.
    fn anew(&self) -> Attempt {
        let geometry = self.geometry;
        let mut bare = Vec::new();
        Plan::new(geometry, 0).write(self.disk, &mut bare);
        let is_evident = geometry.sides == 1 && geometry.track == TrackShape::COCO
            || geometry.track.encoding == Encoding::Fm
            || probe::described(&bare).is_some_and(Described::wants_no_header);
        let headed = || self.headed(&Header::shortest(&geometry));
        if is_evident {
            self.unaided(bare).or(headed)
        } else {
            headed()
        }
    }

    fn headed(&self, header: &[u8]) -> Attempt {
        let Geometry {
            medium,
            cylinders,
            sides,
            track,
            ..
        } = self.geometry;
        let plan = Plan {
            attributes: Header::new(header).has_attributes(),
            ..Plan::new(Geometry::new(medium, cylinders, sides, track), header.len())
        };
        let mut bytes = header.to_vec();
        plan.write(self.disk, &mut bytes);
        self.unaided(bytes)
    }

    /// A file, as a user with no options reads it.
    fn unaided(&self, bytes: Vec<u8>) -> Attempt {
        let copy = (self.reload)(&bytes);
        let mut comparison = Comparison::of_file(self.disk, copy.as_ref(), Format::Jvc);
        if copy.is_none() && self.geometry.cylinders >= TOO_MANY_CYLINDERS {
            comparison.losses = [Loss {
                cylinder: Cylinder(TOO_MANY_CYLINDERS - 1),
                side: Side(0),
                what: format!(
                    "a file of {} tracks, which would be taken for a hard disk",
                    self.geometry.cylinders
                ),
            }]
            .into();
        }
        Attempt { bytes, comparison }
    }

    /// A file, read by the plan that it was written by.
    fn by_plan(&self, bytes: Vec<u8>, mut plan: Plan) -> Attempt {
        // The filler of a short file depends on who formatted it, so look again.
        plan.formatter = match probe::described(bytes::from(&bytes, plan.data_offset)) {
            Some(Described::Floppy(volume)) => volume.plan.formatter,
            _ => Formatter::Unknown,
        };
        let copy = plan.load(&bytes, Format::Jvc, &mut Remarks::default()).ok();
        let comparison = Comparison::of_file(self.disk, copy.as_ref(), Format::Jvc);
        Attempt { bytes, comparison }
    }
}
