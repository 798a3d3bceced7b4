//! The part of a card that the header's inline functions read.

use std::mem::offset_of;

use hubring::{Card, Lines};

use crate::handle::HubringCard;

/// The next event of a card that will do nothing by itself.
pub const HUBRING_NEVER: u64 = u64::MAX;

/// What every card starts with, so that the commonest calls can be inline. Use those calls, not this.
#[repr(C)]
pub struct HubringCardHead {
    /// From this cycle until the next event, time can pass without a word to the card.
    pub quiet_from: u64,
    /// How long that is. Programs that were built with an earlier header read it.
    pub quiet_cycles: u64,
    /// As `hubring_next_event` gives it.
    pub next_event: u64,
    /// As `hubring_lines` gives them.
    pub lines: i32,
}

// The inline calls compile these places into users' programs, so they can never change.
const _: () = {
    assert!(offset_of!(HubringCard, head) == 0);
    assert!(offset_of!(HubringCardHead, quiet_from) == 0);
    assert!(offset_of!(HubringCardHead, quiet_cycles) == 8);
    assert!(offset_of!(HubringCardHead, next_event) == 16);
    assert!(offset_of!(HubringCardHead, lines) == 24);
    // Some 32-bit targets align a `u64` to 4 bytes, and so add no padding.
    assert!(size_of::<HubringCardHead>() == 28_usize.next_multiple_of(align_of::<u64>()));
};

/// A register that will read the same until a cycle. Most of a guest's accesses are such polls.
/// `capi/dist/shim.c` answers from a copy of it, as `polled` does.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Poll {
    pub address: u32,
    pub value: i32,
    pub until: u64,
}

/// cbindgen:ignore
impl Poll {
    /// No address is this.
    pub const NONE: Self = Self {
        address: u32::MAX,
        value: 0,
        until: 0,
    };
}

impl HubringCardHead {
    #[inline(always)]
    pub(crate) fn of(card: &(impl Card + ?Sized), cycle: u64) -> Self {
        let next_event = card.next_event().unwrap_or(HUBRING_NEVER);
        Self {
            quiet_from: cycle,
            quiet_cycles: next_event.saturating_sub(cycle),
            next_event,
            lines: bits_of(card.lines()),
        }
    }
}

#[inline(always)]
pub(crate) fn bits_of(lines: Lines) -> i32 {
    bits([lines.drq, lines.intrq, lines.halt, lines.nmi])
}

/// The first level is bit 0.
#[inline]
pub(crate) fn bits<const N: usize>(levels: [bool; N]) -> i32 {
    levels
        .iter()
        .rev()
        .fold(0, |bits, &level| bits << 1 | i32::from(level))
}
