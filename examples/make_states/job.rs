//! Work that a host can break off at any point, and take up again on a restored card.

use hubring::{AnyCard, Card};

/// All that the host itself has to remember.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub cycle: u64,
    /// Steps of the job that are behind it, such as bytes moved.
    pub done: usize,
}

pub trait Job {
    fn name(&self) -> String;

    /// The image file in drive 0.
    fn image(&self) -> Vec<u8>;

    /// A card on which the job has just begun.
    fn start(&self) -> (AnyCard, Progress);

    /// Does a little more, checks any data read, and says whether there is more to do.
    fn step(&self, card: &mut dyn Card, progress: &mut Progress) -> bool;

    /// Checks what the finished job has left.
    fn check(&self, card: &mut AnyCard, progress: Progress);

    /// Names the card's present situation. One state of each name is kept.
    fn moment(&self, card: &AnyCard, progress: Progress) -> String;
}
