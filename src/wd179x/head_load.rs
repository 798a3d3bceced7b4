//! The HLD output, and the board's one-shot that answers it on HLT.

use crate::time::{Instant, Span};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct HeadLoad {
    /// From HLD to HLT. Zero is HLT tied high.
    pub delay: Span,
    since: Option<Instant>,
}

impl HeadLoad {
    /// When HLD rose, if it is high.
    pub fn since(&self) -> Option<Instant> {
        self.since
    }

    pub fn hld(&self) -> bool {
        self.since.is_some()
    }

    /// Raises HLD. If it is high already, the one-shot is not started again.
    pub fn load(&mut self, now: Instant) {
        self.since.get_or_insert(now);
    }

    pub fn unload(&mut self) {
        self.since = None;
    }

    /// When HLT rises. A part with no HLD does not wait for it.
    pub fn hlt_due(&self) -> Instant {
        self.since.map_or(Instant(0), |since| since + self.delay)
    }

    /// HLD and HLT are both high.
    pub fn is_loaded(&self, now: Instant) -> bool {
        self.hld() && self.hlt_due() <= now
    }
}
