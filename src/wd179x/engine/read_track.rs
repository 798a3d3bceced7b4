//! Read Track, once the index has come.

use super::Engine;
use crate::encoding::noise;
use crate::wd179x::framer::Framer;
use crate::wd179x::phase::Phase;

impl Engine {
    pub(super) fn start_read_track(&mut self) {
        self.lock_on(false);
        self.transfer.rewind();
        self.read_track_byte(Framer::default(), None);
    }

    /// Hands over the byte that has passed, if any, and waits for the next.
    pub(super) fn read_track_byte(&mut self, mut framer: Framer, byte: Option<u8>) {
        if let Some(byte) = byte {
            self.deliver(byte);
        }
        self.separator.pass_awaited();
        if self.is_endless() {
            return self.schedule.wait_in(Phase::ReadTrack(framer, None));
        }
        let (cells, byte) = framer.next_byte(self.cable.density(), self.window());
        self.wait_cells(Phase::ReadTrack(framer, byte), cells);
    }

    /// The next 64 cells.
    fn window(&self) -> u64 {
        let at = self.separator.cell();
        match self.lane() {
            Some(lane) => lane.window(at),
            None => noise(self.noise_seed, self.separator.time(at).0),
        }
    }
}
