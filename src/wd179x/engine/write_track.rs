//! Write Track.

use super::Engine;
use crate::encoding::ibm::Density;
use crate::encoding::ibm::code::{
    self, FM_INDEX_CLOCK, ID_MARK, INDEX_MARK, SYNC_A1, SYNC_C2, WRITE_A1, WRITE_C2, WRITE_CRC,
};
use crate::encoding::ibm::crc::Crc;
use crate::wd179x::phase::{Phase, TrackWrite};
use crate::wd179x::status::Status;

impl Engine {
    pub(super) fn request_first_track_byte(&mut self) {
        self.transfer.rewind();
        self.requests.raise_drq();
        self.wait(Phase::WriteDeadline, self.micros(self.timing().first_byte));
    }

    /// The index has come.
    pub(super) fn start_write_track(&mut self) {
        if self.has_write_fault() {
            return self.finish(Status::WRITE_FAULT);
        }
        self.lock_on(true);
        self.begin_writing();
        self.write_track_byte(TrackWrite::Byte);
    }

    pub(super) fn write_track_byte(&mut self, sent: TrackWrite) {
        const PHASE: Phase = Phase::WriteTrack(TrackWrite::Byte);
        self.commit_byte();
        if self.schedule.index_due() <= self.now || self.is_endless() {
            return self.schedule.wait_in(PHASE);
        }
        if sent == TrackWrite::CrcHigh {
            return self.send_crc_byte(Phase::WriteTrack(TrackWrite::CrcLow));
        }
        let byte = self.take_byte(self.transfer.count());
        self.transfer.count_byte();
        self.requests.raise_drq();
        let density = self.cable.density();
        match (density, byte) {
            // An F7 straight after an F7 is written as it is, according to MAME.
            (_, WRITE_CRC) if sent != TrackWrite::CrcLow => {
                self.send_crc_byte(Phase::WriteTrack(TrackWrite::CrcHigh));
            }
            (Density::Double, WRITE_A1) => {
                self.transfer.crc = Crc::AFTER_SYNC;
                self.send(PHASE, SYNC_A1);
            }
            (Density::Double, WRITE_C2) => {
                self.transfer.crc = self.transfer.crc.with(0xC2);
                self.send(PHASE, SYNC_C2);
            }
            // The data sheet forbids these two in FM. beebjit notes what comes out, but no clock.
            (Density::Single, WRITE_A1) => self.send_byte(PHASE, 0xA1),
            (Density::Single, WRITE_C2) => self.send_byte(PHASE, 0xC2),
            (Density::Single, 0xF8..=0xFB | ID_MARK) => {
                self.transfer.crc = Crc::after_mark(density, byte);
                self.send(PHASE, density.encode_mark(byte));
            }
            (Density::Single, INDEX_MARK) => {
                self.transfer.crc = self.transfer.crc.with(byte);
                self.send(PHASE, code::with_clock(byte, FM_INDEX_CLOCK));
            }
            _ => self.send_byte(PHASE, byte),
        }
    }
}
