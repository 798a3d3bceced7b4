//! A number that can differ on each pass of a loop: `7`, or a list such as `"28 29*3"` that starts
//! again when it runs out. Lists of bytes are in hexadecimal.

use core::fmt::{self, Write};
use std::string::String;
use std::vec::Vec;

use serde::{Deserialize, Deserializer, de};

/// Items on a line of a long list.
const WIDTH: usize = 32;
/// The longest repeating pattern that is looked for.
const PATTERN: usize = 64;

#[derive(Clone, Debug)]
pub(super) enum Series {
    Constant(u64),
    List(String),
}

impl<'de> Deserialize<'de> for Series {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl de::Visitor<'_> for Visitor {
            type Value = Series;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number, or a list of them in quotes")
            }

            fn visit_u64<E>(self, number: u64) -> Result<Series, E> {
                Ok(Series::Constant(number))
            }

            fn visit_str<E>(self, list: &str) -> Result<Series, E> {
                Ok(Series::List(list.into()))
            }
        }

        deserializer.deserialize_any(Visitor)
    }
}

/// A place in a series.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    offset: usize,
    value: u64,
    left: u64,
}

impl Series {
    /// The next number, or the text that is not one.
    pub fn next(&self, cursor: &mut Cursor, radix: u32) -> Result<u64, &str> {
        let list = match self {
            Self::Constant(number) => return Ok(*number),
            Self::List(list) => list,
        };
        if cursor.left == 0 {
            let mut rest = list[cursor.offset..].trim_ascii_start();
            if rest.is_empty() {
                rest = list.trim_ascii_start();
            }
            let item = rest.split_ascii_whitespace().next().unwrap_or_default();
            let (value, count) = item.split_once('*').unwrap_or((item, "1"));
            let (Ok(value), Ok(left @ 1..)) = (u64::from_str_radix(value, radix), count.parse())
            else {
                return Err(item);
            };
            *cursor = Cursor {
                offset: list.len() - rest.len() + item.len(),
                value,
                left,
            };
        }
        cursor.left -= 1;
        Ok(cursor.value)
    }
}

/// The shortest spelling that this module knows for `numbers`, of which there is at least one.
pub(super) fn spell(numbers: &[u64], bytes: bool) -> String {
    let repeats = |&period: &usize| numbers.iter().zip(&numbers[period..]).all(|(a, b)| a == b);
    let period = (1..=PATTERN.min(numbers.len() / 2)).find(repeats);
    let pattern = &numbers[..period.unwrap_or(numbers.len())];
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = match pattern {
        [only] if bytes => write!(text, "0x{only:02X}"),
        [only] => write!(text, "{only}"),
        _ => write_list(&mut text, pattern, bytes),
    };
    text
}

fn write_list(text: &mut String, numbers: &[u64], bytes: bool) -> fmt::Result {
    let runs: Vec<&[u64]> = numbers.chunk_by(|a, b| a == b).collect();
    text.push('"');
    for (index, run) in runs.iter().enumerate() {
        text.push_str(match index % WIDTH {
            0 if runs.len() > WIDTH => "\n                ",
            0 => "",
            _ => " ",
        });
        if bytes {
            write!(text, "{:02X}", run[0])?;
        } else {
            write!(text, "{}", run[0])?;
        }
        if run.len() > 1 {
            write!(text, "*{}", run.len())?;
        }
    }
    text.write_char('"')
}
