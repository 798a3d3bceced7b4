//! Each card's log is its own. `tracing` keeps state for the whole process, so this is one test in
//! a program of its own, and each part of it provokes a message that no earlier part has.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;

use hubring_capi::*;

const RESTORE: u8 = 0x03;

/// A card, and the lines that it has logged.
struct Logged {
    card: *mut HubringCard,
    lines: *mut Vec<String>,
}

unsafe extern "C" fn collect(lines: *mut c_void, _level: u32, message: *const c_char) {
    let message = unsafe { CStr::from_ptr(message) }.to_string_lossy();
    unsafe { &mut *lines.cast::<Vec<String>>() }.push(message.into());
}

impl Logged {
    fn new(board: u32, level: Option<u32>) -> Self {
        let lines = Box::into_raw(Box::default());
        let mut card = ptr::null_mut();
        let created = unsafe { hubring_create(board, ptr::null(), 1_000_000, 1, &mut card) };
        assert_eq!(created, HUBRING_OK);
        let logged = Self { card, lines };
        if let Some(level) = level {
            let set = unsafe { hubring_set_log(card, level, Some(collect), lines.cast()) };
            assert_eq!(set, HUBRING_OK);
        }
        logged
    }

    /// Makes the writes, and gives the lines that they cause.
    fn run(&self, writes: &[(u16, u8)]) -> Vec<String> {
        for (cycle, &(address, value)) in (0..).step_by(100).zip(writes) {
            unsafe { hubring_write(self.card, cycle, address, value) };
        }
        unsafe { hubring_advance(self.card, 100_000) };
        std::mem::take(unsafe { &mut *self.lines })
    }
}

impl Drop for Logged {
    fn drop(&mut self) {
        unsafe { hubring_destroy(self.card) };
        drop(unsafe { Box::from_raw(self.lines) });
    }
}

#[test]
fn a_card_with_no_log_or_a_quieter_one_does_not_silence_another() {
    let restore = [(0xFF40, 0x29), (0xFF48, RESTORE)];
    let logged = Logged::new(HUBRING_BOARD_COCO, Some(HUBRING_LOG_COMMAND));
    assert!(
        Logged::new(HUBRING_BOARD_COCO, None)
            .run(&restore)
            .is_empty()
    );
    assert!(logged.run(&restore).concat().contains("Restore"));
    drop(logged);

    // The same from another thread, once the first log has gone.
    let motor_on = [(0xC0E9, 0)];
    let logged = Logged::new(HUBRING_BOARD_DISK_II, Some(HUBRING_LOG_COMMAND));
    let others = std::thread::spawn(move || {
        [None, Some(HUBRING_LOG_WARNING)]
            .map(|level| Logged::new(HUBRING_BOARD_DISK_II, level).run(&motor_on))
    });
    assert!(others.join().unwrap().concat().is_empty());
    assert!(logged.run(&motor_on).concat().contains("motor on"));
}
