//! A latch for a line's rising edge, such as the one behind a 6809's NMI pin.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Edge {
    /// The line when it was last looked at.
    pub level: bool,
    /// It has risen since the edge was last taken.
    pub risen: bool,
}

impl Edge {
    #[inline]
    pub fn note(&mut self, level: bool) {
        self.risen |= level && !self.level;
        self.level = level;
    }

    #[inline]
    pub fn take(&mut self) -> bool {
        core::mem::take(&mut self.risen)
    }
}
