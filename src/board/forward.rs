//! What every board has in common.

/// The `Card` methods that a board passes straight to its `controller`.
macro_rules! forward_to_controller {
    () => {
        #[inline]
        fn advance(&mut self, cycle: u64) {
            self.controller.advance(cycle);
        }

        #[inline]
        fn next_event(&self) -> Option<u64> {
            self.controller.next_event()
        }

        fn clock(&self) -> $crate::Clock {
            self.controller.clock()
        }

        fn set_clock(&mut self, cycle: u64, clock: $crate::Clock) {
            self.controller.set_clock(cycle, clock);
        }

        fn insert(
            &mut self,
            cycle: u64,
            drive: usize,
            disk: $crate::Disk,
        ) -> Result<Option<$crate::Disk>, $crate::NoSuchDrive> {
            self.controller.insert(cycle, drive, disk)
        }

        fn eject(&mut self, cycle: u64, drive: usize) -> Option<$crate::Disk> {
            self.controller.eject(cycle, drive)
        }

        fn disk(&self, drive: usize) -> Option<&$crate::Disk> {
            self.controller.disk(drive)
        }

        fn cycle(&self) -> u64 {
            self.controller.cycle()
        }

        fn rebase(&mut self, from: u64, to: u64) {
            self.controller.rebase(from, to);
        }

        #[inline]
        fn take_nmi(&mut self) -> bool {
            self.note_nmi();
            self.controller.nmi_edge.take()
        }

        fn set_write_protected(&mut self, cycle: u64, drive: usize, protected: bool) -> bool {
            self.controller.set_write_protected(cycle, drive, protected)
        }

        fn set_log_level(&mut self, level: Option<$crate::LogLevel>) {
            self.controller.set_log_level(level);
        }

        #[inline]
        fn take_messages(&mut self) -> alloc::vec::Vec<$crate::Message> {
            self.controller.take_messages()
        }

        fn mark_saved(&mut self, drive: usize) {
            self.controller.mark_saved(drive);
        }

        fn drive_state(&mut self, cycle: u64, drive: usize) -> Option<$crate::DriveState> {
            self.controller.drive_state(cycle, drive)
        }
    };
}

pub(super) use forward_to_controller;
