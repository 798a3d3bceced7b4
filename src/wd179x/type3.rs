//! Read Track and Write Track. Read Address shares the Type II search.

use serde::{Deserialize, Serialize};

use super::fdc::{Fdc, Phase, Requests};
use super::framer::Framer;
use super::separator::Lock;
use super::{Kind, Status};
use crate::encoding::ibm::Density;
use crate::encoding::ibm::code::{
    self, FM_INDEX_CLOCK, FM_MARK_CLOCK, ID_MARK, INDEX_MARK, SYNC_A1, SYNC_C2, WRITE_A1, WRITE_C2,
    WRITE_CRC,
};
use crate::encoding::ibm::crc::Crc;
use crate::time::Instant;

/// Microseconds allowed for Write Track's first byte. The data sheet's three byte times, if MFM,
/// are too few for NitrOS-9, which takes 180.
const FIRST_BYTE: u64 = 192;

/// What Write Track is sending.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum TrackWrite {
    Byte,
    CrcHigh,
    CrcLow,
}

impl Fdc {
    pub fn request_first_track_byte(&mut self) {
        self.count = 0;
        self.requests |= Requests::DRQ;
        self.wait(Phase::WriteDeadline, self.micros(FIRST_BYTE));
    }

    pub fn start_track(&mut self) {
        let writing = self.command.kind() == Kind::WriteTrack;
        if writing && self.has_write_fault() {
            return self.finish(Status::WRITE_FAULT);
        }
        self.lock_on(writing);
        (self.count, self.span, self.last_bit) = (0, 0, false);
        if writing {
            self.write_track_byte(TrackWrite::Byte);
        } else {
            self.read_track_byte(Framer::default(), None);
        }
    }

    /// With no disk turning there is no index to end the command, and with nobody serving DRQ the
    /// bytes change nothing. So they are not scheduled until [`resume_track`](Self::resume_track).
    fn is_endless(&self) -> bool {
        self.separator.lock == Lock::Free && self.drq() && self.overrun.is_some()
    }

    /// The host has served DRQ.
    pub fn resume_track(&mut self) {
        if matches!(self.phase, Phase::ReadTrack(..) | Phase::WriteTrack(_))
            && self.due == Instant::NEVER
        {
            self.lock_on(self.is_gate_open());
            self.wait_cells(self.phase, code::BYTE);
        }
    }

    pub fn read_track_byte(&mut self, mut framer: Framer, byte: Option<u8>) {
        if let Some(byte) = byte {
            self.deliver(byte);
        }
        self.separator.pass(self.span);
        if self.is_endless() {
            self.span = 0;
            return self.wait_for(Phase::ReadTrack(framer, None));
        }
        let (cells, byte) = framer.next_byte(self.cable.density(), self.window());
        self.wait_cells(Phase::ReadTrack(framer, byte), cells);
    }

    pub fn write_track_byte(&mut self, sent: TrackWrite) {
        const PHASE: Phase = Phase::WriteTrack(TrackWrite::Byte);
        self.commit(self.span);
        if self.index_due <= self.now || self.is_endless() {
            return self.wait_for(PHASE);
        }
        let crc_byte = (self.crc.0 >> 8) as u8;
        if sent == TrackWrite::CrcHigh {
            return self.send_byte(Phase::WriteTrack(TrackWrite::CrcLow), crc_byte);
        }
        let byte = self.take_byte(self.count);
        self.count = self.count.saturating_add(1);
        self.requests |= Requests::DRQ;
        match (self.cable.density(), byte) {
            // An F7 straight after an F7 is written as it is, according to MAME.
            (_, WRITE_CRC) if sent != TrackWrite::CrcLow => {
                self.send_byte(Phase::WriteTrack(TrackWrite::CrcHigh), crc_byte);
            }
            (Density::Double, WRITE_A1) => {
                self.crc = Crc::AFTER_SYNC;
                self.send(PHASE, SYNC_A1);
            }
            (Density::Double, WRITE_C2) => {
                self.crc = self.crc.with(0xC2);
                self.send(PHASE, SYNC_C2);
            }
            // The data sheet forbids these two in FM. beebjit notes what comes out, but no clock.
            (Density::Single, WRITE_A1) => self.send_byte(PHASE, 0xA1),
            (Density::Single, WRITE_C2) => self.send_byte(PHASE, 0xC2),
            (Density::Single, 0xF8..=0xFB | ID_MARK) => {
                self.crc = Crc::after_mark(Density::Single, byte);
                self.send(PHASE, code::with_clock(byte, FM_MARK_CLOCK));
            }
            (Density::Single, INDEX_MARK) => {
                self.crc = self.crc.with(byte);
                self.send(PHASE, code::with_clock(byte, FM_INDEX_CLOCK));
            }
            _ => self.send_byte(PHASE, byte),
        }
    }
}
