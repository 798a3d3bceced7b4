//! Read Track. The [`Framer`] says where its bytes end.

use super::Engine;
use crate::wd179x::framer::Framer;
use crate::wd179x::hazard::Hazard;
use crate::wd179x::separator::Lock;
use crate::wd179x::step::Step;
use crate::wd179x::wait::{Until, Wait, until, words};

impl Engine {
    pub const READ_TRACK: Wait = until(Until::Index)
        .reading()
        .or_at_index(Step::IndexToRead)
        .then(Step::IndexToRead);

    pub const TRACK_BYTE: Wait = until(Until::Byte)
        .reading()
        .or_at_index(Step::EndReadTrack)
        .then(Step::ReadTrackByte);

    pub(super) fn index_to_read(&mut self) -> Wait {
        words(1).reading().then(Step::FrameTrack)
    }

    pub(super) fn frame_track(&mut self) -> Wait {
        self.beat.frame();
        self.transfer.count = 0;
        self.framer = Framer {
            bits: self.view().byte_at(self.beat.cell),
            ..Framer::default()
        };
        Self::TRACK_BYTE
    }

    pub(super) fn read_track_byte(&mut self) -> Wait {
        let is_unserved = self.requests.drq();
        let deed = format_args!("a sync came one word after a byte that had not been taken");
        if is_unserved && self.framer.is_hasty && self.forgives(Hazard::ServiceTime, deed) {
            self.registers.data = self.framer.bits;
        } else {
            self.deliver(self.framer.bits);
        }
        if self.separator.lock() == Lock::Free {
            self.lock_on();
        }
        self.unless_endless(is_unserved, Self::TRACK_BYTE)
    }

    pub(super) fn end_read_track(&mut self) -> Wait {
        words(2).then(Step::Finish)
    }
}
