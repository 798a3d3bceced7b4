//! The host cycles in which the chip has nothing to do.

/// From a cycle that the host has reached, up to that of the next event.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lull {
    start: u64,
    end: u64,
}

impl Lull {
    #[inline(always)]
    pub fn new(start: u64, end: u64) -> Self {
        Self { start, end }
    }

    /// A host that gives an earlier cycle has let its count go back.
    #[inline]
    pub fn start(&self) -> u64 {
        self.start
    }

    /// The cycle of the next event, or `u64::MAX` if there is none.
    #[inline]
    pub fn end(&self) -> u64 {
        self.end
    }

    /// False both at the next event and for a count that has gone back.
    #[inline(always)]
    pub fn contains(&self, cycle: u64) -> bool {
        (self.start..self.end).contains(&cycle)
    }
}
