//! The fields in a Disk II trace's polls of the data register.

use std::vec::Vec;

use super::event::{Action, Timed};
use crate::encoding::nibble::code;
use crate::encoding::nibble::layout::{DATA_PROLOGUE, NibbleLayout};
use crate::sector::Encoding;

/// The same value read again within this many cycles is the same nibble.
const HOLD: u64 = 16;
/// After a longer pause between polls, a nibble has gone by unread.
const PAUSE: u64 = 64;

/// An address or data field, as far as the program read it.
pub(super) struct Field {
    pub is_address: bool,
    /// From the prologue on.
    pub nibbles: Vec<(u8, Timed)>,
}

impl Field {
    /// Volume, track and sector.
    pub fn address(&self) -> Option<[u8; 3]> {
        let values: Vec<u8> = self
            .nibbles
            .iter()
            .skip(3)
            .map(|&(value, _)| value)
            .collect();
        values
            .first_chunk()
            .filter(|_| self.is_address)
            .map(|nibbles| code::decode_address(*nibbles).0)
    }
}

/// Follows the soft switches, and gathers complete nibbles into fields.
pub(super) struct Framer {
    pub q6: bool,
    pub q7: bool,
    encoding: Encoding,
    recent: Vec<(u8, Timed)>,
    /// The kind and length of the field that `recent` has begun.
    field: Option<(bool, usize)>,
    last_poll: Option<(u64, u8)>,
}

impl Framer {
    pub fn new() -> Self {
        Self {
            q6: false,
            q7: false,
            encoding: Encoding::SixAndTwo,
            recent: Vec::new(),
            field: None,
            last_poll: None,
        }
    }

    /// Whether an action only looks at the register in read mode.
    pub fn is_poll(&self, action: &Action) -> bool {
        matches!(action, Action::Read(address, _) if address & 15 == 0xC && !self.q6 && !self.q7)
    }

    /// Whether a poll at `cycle` goes on from the last without a break.
    pub fn continues(&self, cycle: u64) -> bool {
        self.last_poll
            .is_some_and(|(last, _)| cycle - last <= PAUSE)
    }

    /// Takes an event, and gives the field that it ends, if any.
    pub fn push(&mut self, timed: &Timed) -> Option<Field> {
        let (Action::Read(address, value) | Action::Write(address, value)) = timed.event.action
        else {
            return None;
        };
        let (cycle, is_poll) = (timed.event.cycle, self.is_poll(&timed.event.action));
        let broken = (!is_poll || !self.continues(cycle))
            .then(|| self.finish())
            .flatten();
        match address & 15 {
            switch @ (0xC | 0xD) => self.q6 = switch == 0xD,
            switch @ (0xE | 0xF) => self.q7 = switch == 0xF,
            _ => {}
        }
        let last = core::mem::replace(&mut self.last_poll, is_poll.then_some((cycle, value)));
        if !is_poll
            || value < 0x80
            || last.is_some_and(|(at, last)| last == value && cycle - at < HOLD)
        {
            return broken;
        }
        self.recent.push((value, timed.clone()));
        if self.field.is_none() {
            self.recent.drain(..self.recent.len().saturating_sub(3));
            let prologue = self
                .recent
                .first_chunk::<3>()
                .map(|three| three.each_ref().map(|(value, _)| *value));
            // Two nibbles of the epilogue count; the writer cuts the third off.
            if let Some(encoding) = prologue.and_then(NibbleLayout::announced) {
                (self.encoding, self.field) = (encoding, Some((true, 13)));
            } else if prologue == Some(DATA_PROLOGUE) {
                self.field = Some((false, 5 + code::data_nibbles(self.encoding)));
            }
        }
        broken.or_else(|| {
            self.field
                .filter(|&(_, length)| self.recent.len() == length)
                .and_then(|_| self.finish())
        })
    }

    pub fn finish(&mut self) -> Option<Field> {
        let nibbles = core::mem::take(&mut self.recent);
        self.field.take().map(|(is_address, _)| Field {
            is_address,
            nibbles,
        })
    }
}
