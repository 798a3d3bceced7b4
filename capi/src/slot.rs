//! A card that may be being recorded.

use std::ops::{Deref, DerefMut};

use hubring::trace::{Recorder, Recording};
use hubring::{AnyCard, Card};

/// A recorder is reached only through a pointer that [`start`](Self::start) makes, so the linker can
/// leave all of recording out of a program that never calls that.
#[expect(
    clippy::large_enum_variant,
    reason = "a box would cost every call a load"
)]
pub(crate) enum Slot {
    Plain(AnyCard),
    Recorded(Box<dyn Recorded>),
}

pub(crate) trait Recorded: Card {
    fn inner(&self) -> &AnyCard;
    fn finish(&mut self, cycle: u64) -> Option<Recording>;
}

impl Recorded for Recorder<AnyCard> {
    fn inner(&self) -> &AnyCard {
        self.card()
    }

    fn finish(&mut self, cycle: u64) -> Option<Recording> {
        self.stop(cycle)
    }
}

impl Slot {
    pub fn card(&self) -> &AnyCard {
        match self {
            Self::Plain(card) => card,
            Self::Recorded(recorder) => recorder.inner(),
        }
    }

    /// The card, unless it is being recorded.
    #[inline]
    pub fn card_mut(&mut self) -> Option<&mut AnyCard> {
        match self {
            Self::Plain(card) => Some(card),
            Self::Recorded(_) => None,
        }
    }

    pub fn start(&mut self, cycle: u64) {
        let mut recorder = Recorder::new(self.card().clone());
        recorder.start(cycle);
        *self = Self::Recorded(Box::new(recorder));
    }

    pub fn stop(&mut self, cycle: u64) -> Option<Recording> {
        let Self::Recorded(recorder) = self else {
            return None;
        };
        let recording = recorder.finish(cycle);
        *self = Self::Plain(recorder.inner().clone());
        recording
    }
}

impl Deref for Slot {
    type Target = dyn Card;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Plain(card) => card,
            Self::Recorded(recorder) => &**recorder,
        }
    }
}

impl DerefMut for Slot {
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::Plain(card) => card,
            Self::Recorded(recorder) => &mut **recorder,
        }
    }
}
