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
    is_floppy: bool,
    /// It has more than it seems to, which no header can say.
    is_misread: bool,
}

impl Attempt {
    /// A measure of what is lost. A file that no drive takes has lost everything.
    fn losses(&self) -> usize {
        match self.is_floppy {
            true => self.comparison.losses.len(),
            false => usize::MAX,
        }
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
    let mut attempt = match (disk.source_in(Format::Jvc), disk.declared) {
        (Some(source), Some(declared)) => saver.again(source, Plan::of(source, declared)),
        _ => saver.anew(),
    };
    if attempt.is_misread {
        let cause = Loss {
            cylinder: Cylinder(0),
            side: Side(0),
            what: "any sign of the disk's shape, so the whole file would be misread".into(),
        };
        attempt.comparison.losses.insert(0, cause);
    }
    Written {
        comparison: Some(attempt.comparison),
        ..attempt.bytes.into()
    }
}

impl Saver<'_> {
    /// The old file with the changes, or a new one if the disk has another shape now.
    fn again(&self, source: &Source, old: Plan) -> Attempt {
        let as_it_was = || self.in_place(source, old, old);
        // Whatever follows the disk, such as another, has to stay where it is.
        if !is_padding(old.trailing(&source.bytes)) {
            return as_it_was();
        }
        let grown = old.with_cylinders(old.geometry.cylinders.max(self.geometry.cylinders));
        let mut best = self.in_place(source, old, grown);
        let header = bytes::up_to(&source.bytes, 0, old.data_offset);
        if !header.is_empty() {
            best = best.or(|| self.headed(&Header::replacing(header, &self.geometry)));
        }
        best.or(|| self.anew()).or(as_it_was)
    }

    /// The file that was loaded by the `old` plan, with the changes, and with a header if it needs one.
    fn in_place(&self, source: &Source, old: Plan, plan: Plan) -> Attempt {
        let mut bytes = source.bytes.clone();
        plan.update(self.disk, &mut bytes);
        let mut unaided = self.unaided(bytes);
        if unaided.losses() == 0 {
            // Other tools may have known the shape only from a volume that the guest has replaced.
            let has_lost_its_volume = old.data_offset == 0
                && probe::described(&source.bytes).is_some()
                && probe::described(&unaided.bytes).is_none();
            if !has_lost_its_volume || self.is_evident(&unaided.bytes) {
                return unaided;
            }
            let header = Header::shortest(&plan.geometry);
            let headed = self.unaided([&header[..], &unaided.bytes].concat());
            return headed.or(|| unaided);
        }
        let by_plan = self.by_plan(unaided.bytes.clone(), plan);
        if by_plan.losses() >= unaided.losses() || self.took_options(source, old) {
            return by_plan;
        }
        // What the guest wrote misleads the guess.
        if old.data_offset == 0 {
            let header = Header::shortest(&plan.geometry);
            unaided = unaided.or(|| self.unaided([&header[..], &by_plan.bytes].concat()));
        }
        unaided.is_misread = unaided.losses() > by_plan.losses();
        unaided
    }

    /// Whether the user had to say how to read the old file, and so will again.
    fn took_options(&self, source: &Source, plan: Plan) -> bool {
        let guessed = (self.reload)(&source.bytes).and_then(|disk| disk.declared);
        guessed != Some(plan.geometry)
    }

    /// Whether any tool would take these sectors, with no header, for a disk of this shape.
    fn is_evident(&self, bare: &[u8]) -> bool {
        let Geometry { sides, track, .. } = self.geometry;
        sides == 1 && track == TrackShape::COCO
            || track.encoding == Encoding::Fm
            || probe::described(bare).is_some_and(Described::wants_no_header)
    }

    /// A new file, with the shortest header that says everything. OS-9 tools want none.
    fn anew(&self) -> Attempt {
        let geometry = self.geometry;
        let mut bare = Vec::new();
        Plan::new(geometry, 0).write(self.disk, &mut bare);
        let headed = || self.headed(&Header::shortest(&geometry));
        if self.is_evident(&bare) {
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
        Attempt {
            bytes,
            comparison,
            is_floppy: copy.is_some(),
            is_misread: false,
        }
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
        Attempt {
            bytes,
            comparison,
            is_floppy: copy.is_some(),
            is_misread: false,
        }
    }
}
