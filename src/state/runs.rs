//! Bytes as runs that repeat earlier bytes, so that what a disk shares with its file is stored once.
//!
//! Only [`unpack`] is fixed by the stored form. The search can change freely.

use alloc::vec;
use alloc::vec::Vec;

use super::v2::Run;
use super::{Impossible, require};

/// The most bytes that one disk's copies may stand for, which bounds what a forged state can
/// allocate. Beyond it, bytes are stored as they are.
const MOST_COPIED: usize = 16 << 20;
/// Bytes that are hashed, which is also the shortest copy.
const KEY: usize = 16;
/// One position in so many is indexed.
const STRIDE: usize = 8;
const MOST_TRIES: usize = 16;
/// A copy this long ends the search.
const LONG: usize = 256;

/// The bytes from `start` to `end` are the same as those at `from`.
#[derive(Clone, Copy)]
struct Match {
    start: usize,
    end: usize,
    from: usize,
}

/// Hash chains. Entries are numbered from 1, so 0 ends a chain.
struct Index<'a> {
    bytes: &'a [u8],
    latest: Vec<u32>,
    earlier: Vec<u32>,
}

impl<'a> Index<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            latest: vec![0; (bytes.len() / STRIDE).next_power_of_two()],
            earlier: vec![0],
        }
    }

    fn bucket(&self, at: usize) -> usize {
        const MIX: u64 = 0x9E37_79B9_7F4A_7C15;
        let key = self.bytes[at..].first_chunk::<KEY>();
        let key = key.map_or(0, |key| u128::from_le_bytes(*key));
        let low = (key as u64).wrapping_mul(MIX).rotate_left(32);
        let hash = (low ^ (key >> 64) as u64).wrapping_mul(MIX);
        (hash >> 40) as usize & (self.latest.len() - 1)
    }

    fn extend_to(&mut self, end: usize) {
        let start = (self.earlier.len() - 1) * STRIDE;
        for at in (start..end).step_by(STRIDE) {
            let bucket = self.bucket(at);
            self.earlier.push(self.latest[bucket]);
            self.latest[bucket] = (self.earlier.len() - 1) as u32;
        }
    }

    /// The match that reaches furthest from `start`.
    fn find(&mut self, start: usize) -> Option<Match> {
        self.extend_to(start);
        let mut best = None;
        let mut longest = KEY - 1;
        let mut entry = self.latest[self.bucket(start)] as usize;
        for _ in 0..MOST_TRIES {
            if entry == 0 || longest >= LONG {
                break;
            }
            let from = (entry - 1) * STRIDE;
            let length = common_length(&self.bytes[from..], &self.bytes[start..]);
            if length > longest {
                longest = length;
                let end = start + length;
                best = Some(Match { start, end, from });
            }
            entry = self.earlier[entry] as usize;
        }
        best
    }
}

fn common_length(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
    let whole = 8 * words.take_while(|(a, b)| a == b).count();
    let rest = a[whole..].iter().zip(&b[whole..]);
    whole + rest.take_while(|(a, b)| a == b).count()
}

/// Matches after the first `known` bytes, in order and without overlap.
fn matches(bytes: &[u8], known: usize) -> Vec<Match> {
    let mut index = Index::new(bytes);
    let mut matches: Vec<Match> = Vec::new();
    let mut at = known;
    while at + KEY <= bytes.len() {
        let Some(mut new) = index.find(at) else {
            at += 1;
            continue;
        };
        // A match is seldom found at its very start, and may cover poorer ones found since.
        let limit = known.max(at.saturating_sub(LONG));
        while new.start > limit && new.from > 0 && bytes[new.from - 1] == bytes[new.start - 1] {
            new.start -= 1;
            new.from -= 1;
        }
        while matches.last().is_some_and(|last| last.start >= new.start) {
            matches.pop();
        }
        if let Some(last) = matches.last_mut() {
            last.end = last.end.min(new.start);
        }
        matches.push(new);
        at = new.end;
    }
    matches
}

/// Runs for all but the first `known` bytes.
pub(super) fn pack(bytes: &[u8], known: usize) -> Vec<Run> {
    let mut runs = Vec::new();
    let mut done = known;
    let mut copied = 0;
    for Match { start, end, from } in matches(bytes, known) {
        copied += end - start;
        if copied > MOST_COPIED {
            break;
        }
        if start > done {
            runs.push(Run::New(bytes[done..start].to_vec()));
        }
        runs.push(Run::Copy {
            from: from as u32,
            length: (end - start) as u32,
        });
        done = end;
    }
    if done < bytes.len() {
        runs.push(Run::New(bytes[done..].to_vec()));
    }
    runs
}

/// The `known` bytes, followed by those of the runs.
pub(super) fn unpack(known: &[u8], runs: &[Run]) -> Result<Vec<u8>, Impossible> {
    let mut bytes = known.to_vec();
    let mut allowed = MOST_COPIED;
    for run in runs {
        match *run {
            Run::New(ref new) => bytes.extend(new),
            Run::Copy { from, length } => {
                let from = from as usize;
                let length = length as usize;
                require(
                    from < bytes.len() && length <= allowed,
                    "a disk refers to bytes that it does not have",
                )?;
                allowed -= length;
                let end = bytes.len() + length;
                while bytes.len() < end {
                    let count = (end - bytes.len()).min(bytes.len() - from);
                    bytes.extend_from_within(from..from + count);
                }
            }
        }
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn bytes_come_back(
            pieces in prop::collection::vec((prop::collection::vec(0..3u8, 0..20), 0..30usize), 0..20),
            known: prop::sample::Index,
        ) {
            let bytes: Vec<u8> = pieces.iter().flat_map(|(piece, count)| piece.repeat(*count)).collect();
            let known = known.index(bytes.len() + 1);
            let unpacked = unpack(&bytes[..known], &pack(&bytes, known));
            prop_assert_eq!(unpacked, Ok(bytes));
        }
    }

    #[test]
    fn copies_are_bounded_but_a_disk_of_any_size_comes_back() {
        let copy = |from, length| Run::Copy { from, length };
        assert!(unpack(&[1], &[copy(1, 1)]).is_err());
        assert!(unpack(&[1], &[copy(0, 9 << 20), copy(0, 9 << 20)]).is_err());
        let large = vec![7; MOST_COPIED + 100];
        assert!(unpack(&[], &pack(&large, 0)) == Ok(large));
    }
}
