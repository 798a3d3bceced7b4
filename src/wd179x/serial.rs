//! The track and sector registers are serial. To be compared or changed, they rotate left, a place
//! in each word.

use super::registers::Register;
use super::timing::{WordNumber, Words};

/// States store these by their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    /// The bits only pass by.
    Compare,
    /// This byte is shifted in.
    Fill(u8),
    Add,
    Subtract,
}

impl Operation {
    pub fn words(self) -> Words {
        match self {
            Self::Compare | Self::Fill(_) => Words(8),
            Self::Add | Self::Subtract => Words(64),
        }
    }

    /// What an undisturbed register comes to. The carry goes round, so FF + 1 is 01, and 00 − 1 is FE.
    #[inline]
    fn result(self, value: u8) -> u8 {
        match self {
            Self::Compare => value,
            Self::Fill(byte) => byte,
            Self::Add => value.checked_add(1).unwrap_or(0x01),
            Self::Subtract => value.checked_sub(1).unwrap_or(0xFE),
        }
    }
}

/// The latest operation. Its register is brought up to date only when that is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Serial {
    pub register: Register,
    pub operation: Operation,
    /// The word before its first.
    pub start: WordNumber,
    /// Words that the register has had.
    pub done: u8,
    pub carry: bool,
    /// The last eight bits that left the top.
    pub passed: u8,
}

impl Serial {
    pub const NONE: Self = Self::new(Register::Data, Operation::Compare, WordNumber(0));

    #[inline]
    pub const fn new(register: Register, operation: Operation, start: WordNumber) -> Self {
        Self {
            register,
            operation,
            start,
            done: 0,
            carry: true,
            passed: 0,
        }
    }

    /// Whether it shifts that register in that word.
    pub fn shifts(&self, register: Register, word: WordNumber) -> bool {
        let words = 1..=u64::from(self.operation.words().0);
        register == self.register
            && register != Register::Data
            && words.contains(&word.since(self.start))
    }

    /// Brings `value` up to the end of `word`.
    #[inline]
    pub fn run_to(&mut self, word: WordNumber, value: &mut u8) {
        let Words(length) = self.operation.words();
        let done = word.since(self.start).min(length.into()) as u8;
        if self.done == 0 && u32::from(done) == length {
            self.passed = *value;
            *value = self.operation.result(*value);
            self.done = done;
        }
        while self.done < done {
            self.shift(value);
        }
    }

    #[cold]
    fn shift(&mut self, value: &mut u8) {
        self.done += 1;
        let top = *value >= 0x80;
        // Words 8, 15, 22 and so on see bits 0 to 7, and word 64 sees bit 0 again.
        let counts = self.done >= 8 && self.done % 7 == 1;
        let bottom = match self.operation {
            Operation::Fill(byte) => byte << (self.done - 1) >= 0x80,
            Operation::Add | Operation::Subtract if counts => {
                let sum = top != self.carry;
                self.carry &= top == (self.operation == Operation::Add);
                sum
            }
            _ => top,
        };
        self.passed = self.passed << 1 | u8::from(top);
        *value = *value << 1 | u8::from(bottom);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn word_by_word_comes_to_the_same_as_all_at_once() {
        use Operation::*;
        for operation in [Compare, Fill(0x35), Add, Subtract] {
            for start in 0..=255 {
                let mut value = start;
                let mut serial = Serial::new(Register::Track, operation, WordNumber(0));
                (1..70).for_each(|word| serial.run_to(WordNumber(word), &mut value));
                assert_eq!(value, operation.result(start), "{operation:?} {start}");
            }
        }
    }
}
