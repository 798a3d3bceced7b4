//! Emulated time, and its relation to the host's cycle count.

mod clock;
mod instant;
mod timebase;

pub use clock::Clock;
pub(crate) use instant::{Instant, Span};
pub(crate) use timebase::{Anchor, Ruler, Timebase};
