//! The host cycles in which the chip has nothing to do.

/// From a cycle that the host has reached, up to that of the next event.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lull {
    start: u64,
    end: u64,
    /// Zero if the event is already due.
    length: u64,
}

impl Lull {
    #[inline(always)]
    pub fn new(start: u64, end: u64) -> Self {
        Self {
            start,
            end,
            length: end.saturating_sub(start),
        }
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

    /// Whether the next event is due by `cycle`. The very last cycle, which stands for never, is left
    /// to the plain path.
    #[inline(always)]
    pub fn has_ended(&self, cycle: u64) -> bool {
        (self.end..u64::MAX).contains(&cycle)
    }

    /// One comparison catches both the next event and a count that has gone back.
    #[inline(always)]
    pub fn contains(&self, cycle: u64) -> bool {
        cycle.wrapping_sub(self.start) < self.length
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_event_that_never_comes_is_not_due_in_the_last_cycle() {
        assert!(!Lull::new(5, u64::MAX).has_ended(u64::MAX));
        assert_eq!(
            [8, 9].map(|cycle| Lull::new(5, 9).has_ended(cycle)),
            [false, true]
        );
    }
}
