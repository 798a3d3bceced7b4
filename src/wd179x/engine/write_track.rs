//! Write Track.

use super::Engine;
use crate::encoding::ibm::Density;
use crate::encoding::ibm::code::{
    self, FM_INDEX_CLOCK, ID_MARK, INDEX_MARK, SYNC_A1, SYNC_C2, WRITE_A1, WRITE_C2, WRITE_CRC,
};
use crate::encoding::ibm::crc::Crc;
use crate::wd179x::hazard::Hazard;
use crate::wd179x::step::Step;
use crate::wd179x::timing::Words;
use crate::wd179x::wait::{Until, Wait, until, words};

/// A card that forgives waits this many clocks from the first DRQ, as XRoar does.
const FORGIVEN_CLOCKS: u64 = 192;

impl Engine {
    pub const AWAIT_INDEX_TO_WRITE: Wait = until(Until::Index)
        .or_at_index(Step::IndexToWrite)
        .then(Step::IndexToWrite);

    /// The bit count has run free, so the first DRQ comes in any of eight words.
    pub(super) fn write_track(&mut self) -> Wait {
        let Words(rest) = self.beat.byte_ends(1);
        words(rest).then(Step::RequestTrackByte)
    }

    pub(super) fn request_track_byte(&mut self) -> Wait {
        self.transfer.count = 0;
        self.fetch(true);
        words(self.timing().first_byte.0).then(Step::TestTrackByte)
    }

    pub(super) fn test_track_byte(&mut self) -> Wait {
        let forgiven = ((self.clock() * FORGIVEN_CLOCKS).0 / self.word_time().0) as u32;
        let extra = forgiven.saturating_sub(self.timing().first_byte.0);
        let deed = format_args!("Write Track had not been given its first byte in time");
        if !self.has_byte() && extra > 0 && self.forgives(Hazard::ServiceTime, deed) {
            return words(extra).then(Step::TestTrackByteAgain);
        }
        self.test_track_byte_again()
    }

    pub(super) fn test_track_byte_again(&mut self) -> Wait {
        if !self.has_byte() {
            return words(1).then(Step::FlagLostData);
        }
        Self::AWAIT_INDEX_TO_WRITE
    }

    pub(super) fn index_to_write(&mut self) -> Wait {
        words(1).then(Step::OpenTrack)
    }

    /// The first byte is written as it is, whatever it is.
    pub(super) fn open_track(&mut self) -> Wait {
        self.beat.frame();
        self.lock_on_to_write();
        self.aim_gate_at_index();
        self.start_writing();
        // The die's CRC is whatever the last read left. This is its value after power-on.
        self.transfer.crc = Crc(0);
        let byte = self.fetch_track_byte();
        self.send_byte(byte);
        Self::await_track_byte(0, Step::WriteTrackByte)
    }

    pub const fn await_track_byte(closed: u32, step: Step) -> Wait {
        let byte = words(closed).and_open(Words(8 - closed));
        byte.writing().or_at_index(Step::EndWriteTrack).then(step)
    }

    fn fetch_track_byte(&mut self) -> u8 {
        let byte = self.fetch(true);
        self.transfer.count_byte();
        byte
    }

    pub(super) fn write_track_byte(&mut self) -> Wait {
        let is_unserved = !self.has_byte();
        let density = self.density();
        match (density, self.fetch_track_byte()) {
            (_, WRITE_CRC) => {
                self.send_crc_byte();
                return Self::await_track_byte(8, Step::WriteTrackCrcLow);
            }
            // One is as good as three.
            (Density::Double, WRITE_A1) => {
                self.transfer.crc = Crc::AFTER_SYNC;
                self.send(SYNC_A1);
            }
            (Density::Double, WRITE_C2) => {
                self.transfer.crc = self.transfer.crc.with(0xC2);
                self.send(SYNC_C2);
            }
            // The data sheet forbids these two in FM. They keep all their clocks.
            (Density::Single, WRITE_A1) => {
                self.transfer.crc = Crc::AFTER_TWO_SYNCS;
                self.send_byte(0xA1);
            }
            (Density::Single, WRITE_C2) => self.send_byte(0xC2),
            (Density::Single, mark @ (0xF8..=0xFB | ID_MARK)) => {
                self.transfer.crc = Crc::after_mark(density, mark);
                self.send(density.encode_mark(mark));
            }
            (Density::Single, INDEX_MARK) => {
                self.transfer.crc = self.transfer.crc.with(INDEX_MARK);
                self.send(code::with_clock(INDEX_MARK, FM_INDEX_CLOCK));
            }
            (_, byte) => self.send_byte(byte),
        }
        self.unless_endless(is_unserved, Self::await_track_byte(0, Step::WriteTrackByte))
    }

    pub(super) fn write_track_crc_low(&mut self) -> Wait {
        self.send_crc_byte();
        Self::await_track_byte(8, Step::WriteAfterCrc)
    }

    /// So is the byte after an F7: F7 F7 writes a CRC and then F7.
    pub(super) fn write_after_crc(&mut self) -> Wait {
        let byte = self.fetch_track_byte();
        self.send_byte(byte);
        Self::await_track_byte(1, Step::WriteTrackByte)
    }

    /// The word that fetches an F7 misses the pulse, as do the CRC's own words.
    pub(super) fn end_write_track(&mut self) -> Wait {
        let has_just_fetched = self.wait == Self::await_track_byte(8, Step::WriteTrackCrcLow);
        let deed = format_args!("the index came as an F7 was fetched");
        if has_just_fetched && !self.forgives(Hazard::MissedIndex, deed) {
            return self.wait;
        }
        self.fill_to_index();
        words(2).then(Step::Finish)
    }
}
