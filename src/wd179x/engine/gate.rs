//! The write gate: how the bytes of either writing command reach the disk.

use super::Engine;
use crate::encoding::ibm::code::BYTE;
use crate::wd179x::cable::Pins;
use crate::wd179x::encoder::Encoder;
use crate::wd179x::phase::Phase;
use crate::wd179x::separator::Lock;

impl Engine {
    pub(super) fn has_write_fault(&self) -> bool {
        self.cable.pins.contains(Pins::WRITE_FAULT) && self.chip.variant().write_fault
    }

    pub(super) fn begin_writing(&mut self) {
        self.transfer.rewind();
        self.encoder = Encoder::default();
    }

    /// The host's byte number `index`, or zero if it is late.
    pub(super) fn take_byte(&mut self, index: u16) -> u8 {
        if self.requests.drq() {
            self.lose_byte(index);
            return 0;
        }
        self.registers.data
    }

    /// Starts to write a byte's cells.
    pub(super) fn send(&mut self, phase: Phase, cells: u16) {
        self.encoder.load(cells);
        self.wait_cells(phase, BYTE);
    }

    /// Starts to write an ordinary byte, which the CRC takes in.
    pub(super) fn send_byte(&mut self, phase: Phase, byte: u8) {
        self.transfer.crc = self.transfer.crc.with(byte);
        self.send(phase, self.encoder.encode(self.cable.density(), byte));
    }

    /// Starts to write either byte of the CRC. Taking in its own high byte leaves the low one on top.
    pub(super) fn send_crc_byte(&mut self, phase: Phase) {
        let [high, _] = self.transfer.crc.0.to_be_bytes();
        self.send_byte(phase, high);
    }

    /// Puts the byte that has just passed the head on the disk.
    pub(super) fn commit_byte(&mut self) {
        self.commit(self.separator.awaited());
    }

    /// What has passed the head stays written, even part of a byte.
    pub(super) fn close_gate(&mut self) {
        if self.is_writing() {
            self.commit(self.separator.elapsed(self.now));
        }
    }

    fn commit(&mut self, count: u32) {
        if let Lock::Track { stride } = self.separator.lock()
            && let Some(track) = self.cable.track_mut(self.separator.turn().cells * stride)
        {
            track.write(stride, self.separator.cell(), self.encoder.cells(), count);
        }
        self.encoder.shift_out(count);
        self.separator.pass(count);
    }
}
