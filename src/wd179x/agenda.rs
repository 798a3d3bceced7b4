//! What will happen at the end of a word that is still to come, whatever the program does.

use super::timing::WordNumber;

/// States store these in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Alarm {
    /// The registers load from the input latch. These are in the order of their addresses.
    LoadCommand,
    LoadTrack,
    LoadSector,
    LoadData,
    /// An index pulse acts.
    Index,
    /// READY, TR00, write fault and DDEN are sampled.
    Sample,
    OpenGate,
    CloseGate,
    EndPulse,
    Unload,
    /// A mark that was still on its way starts a Force Interrupt again.
    Restart,
}

pub(crate) const ALARMS: usize = Alarm::Restart as usize + 1;

/// The alarms of one word.
#[derive(Clone, Copy)]
pub(crate) struct Ringing(u16);

impl Ringing {
    #[inline]
    pub fn has(self, alarm: Alarm) -> bool {
        self.0 >> alarm as u16 & 1 != 0
    }

    #[inline]
    pub fn any(self) -> bool {
        self.0 != 0
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Agenda {
    words: [WordNumber; ALARMS],
    /// A bit for each that is set.
    set: u16,
    next: WordNumber,
}

impl Agenda {
    pub const EMPTY: Self = Self {
        words: [WordNumber::NEVER; ALARMS],
        set: 0,
        next: WordNumber::NEVER,
    };

    pub fn resume(words: [WordNumber; ALARMS]) -> Self {
        let mut agenda = Self::EMPTY;
        agenda.words = words;
        agenda.set = (1 << ALARMS) - 1;
        agenda.take(WordNumber(0));
        agenda
    }

    pub fn words(&self) -> [WordNumber; ALARMS] {
        self.words
    }

    #[inline]
    pub fn next(&self) -> WordNumber {
        self.next
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.set == 0
    }

    #[inline]
    pub fn is_set(&self, alarm: Alarm) -> bool {
        Ringing(self.set).has(alarm)
    }

    /// An alarm that is already set keeps its word.
    #[inline]
    pub fn set(&mut self, alarm: Alarm, word: WordNumber) {
        if !self.is_set(alarm) {
            self.words[alarm as usize] = word;
            self.set |= 1 << alarm as u16;
            self.next = self.next.min(word);
        }
    }

    pub fn cancel(&mut self, alarm: Alarm) {
        self.words[alarm as usize] = WordNumber::NEVER;
        self.take(WordNumber(0));
    }

    /// Takes off those that are due by `word`.
    #[inline]
    pub fn ring(&mut self, word: WordNumber) -> Ringing {
        if self.next > word {
            return Ringing(0);
        }
        self.take(word)
    }

    fn take(&mut self, word: WordNumber) -> Ringing {
        let mut ringing = 0;
        let mut unseen = core::mem::take(&mut self.set);
        self.next = WordNumber::NEVER;
        while unseen != 0 {
            let index = unseen.trailing_zeros() as usize;
            unseen &= unseen - 1;
            let due = self.words[index];
            if due <= word {
                ringing |= 1 << index;
                self.words[index] = WordNumber::NEVER;
            } else if due != WordNumber::NEVER {
                self.set |= 1 << index;
                self.next = self.next.min(due);
            }
        }
        Ringing(ringing)
    }
}
