//! Lists of numbers, for messages.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use crate::sector::sort_few;

/// Numbers as `1-9, 11`.
pub(crate) fn ranges(numbers: impl Iterator<Item = u8>) -> String {
    let mut numbers: Vec<u8> = numbers.collect();
    sort_few(&mut numbers, |&number| number);
    numbers.dedup();
    let runs = numbers.chunk_by(|a, b| b - a == 1).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => format!("{}", run[0]),
    });
    runs.collect::<Vec<_>>().join(", ")
}
