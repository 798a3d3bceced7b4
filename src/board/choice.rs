//! Choosing a board at run time, by name or number.

use super::{AnyCard, BOARDS, Model};
use crate::Clock;
use crate::wd179x::Chip;

/// A kind of card.
///
/// ```
/// use hubring::{Board, Clock, wd179x::Chip};
///
/// let board = Board::from_name("dragon").unwrap();
/// let card = board.card(None, Clock::DRAGON).unwrap();
/// assert_eq!(card.board(), board);
/// assert_eq!(card.wd179x().unwrap().chip(), Chip::Wd2797);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Board(usize);

impl Board {
    /// Every board, in the order of their numbers.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..BOARDS.len()).map(Self)
    }

    /// Its number in the C interface, which never changes.
    pub fn number(self) -> usize {
        self.0
    }

    /// Its name, such as `coco`.
    pub fn name(self) -> &'static str {
        BOARDS[self.0].0
    }

    /// The board with that [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|board| board.name() == name)
    }

    /// An idle card with empty drives, and `chip` or else the board's usual one. `None` if a chip
    /// is given for a board that takes none.
    pub fn card(self, chip: Option<Chip>, clock: Clock) -> Option<AnyCard> {
        let usual = self.model();
        let model = match chip {
            Some(chip) => usual.chip().map(|_| usual.with_chip(chip))?,
            None => usual,
        };
        Some(model.card(clock))
    }

    pub(crate) fn model(self) -> Model {
        BOARDS[self.0].1
    }
}

impl AnyCard {
    /// Which board it is.
    pub fn board(&self) -> Board {
        let whatever_the_chip = |model: Model| model.with_chip(Chip::default());
        let model = whatever_the_chip(self.model());
        Board::all()
            .find(|board| whatever_the_chip(board.model()) == model)
            .expect("every card has a row in BOARDS")
    }
}

impl Model {
    pub fn chip(mut self) -> Option<Chip> {
        self.chip_mut().copied()
    }

    /// The same with another WD179x, if it has one.
    pub fn with_chip(mut self, chip: Chip) -> Self {
        if let Some(fitted) = self.chip_mut() {
            *fitted = chip;
        }
        self
    }
}
