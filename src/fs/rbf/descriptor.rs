//! A file descriptor sector.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::{Rbf, put_big_endian};
use crate::fs::error::Result;
use crate::fs::sectors::Sectors;
use crate::fs::{Attributes, FileSystem, Timestamp};
use crate::signature::big_endian;

pub(super) const DIRECTORY: u8 = 0x80;
pub(super) const OWNER_WRITE: u8 = 0x02;
pub(super) const USUAL_FILE: u8 = 0x0B;
pub(super) const USUAL_DIRECTORY: u8 = 0xBF;
const FLAGS: [(&str, u8); 7] = [
    ("r", 1),
    ("w", 2),
    ("e", 4),
    ("pr", 8),
    ("pw", 0x10),
    ("pe", 0x20),
    ("s", 0x40),
];

const OWNER: Range<usize> = 1..3;
const MODIFIED: Range<usize> = 3..8;
const LINKS: usize = 8;
const SIZE: Range<usize> = 9..13;
const CREATED: Range<usize> = 13..16;
const SEGMENTS: usize = 16;

#[derive(Clone)]
pub(super) struct Descriptor {
    pub lsn: u32,
    /// Runs of LSNs. They are written back by [`store`](Self::store).
    pub segments: Vec<Range<u32>>,
    bytes: Vec<u8>,
}

/// A date as RBF stores it, counting years from 1900.
pub(super) fn date_bytes(date: Option<Timestamp>) -> [u8; 5] {
    date.map_or([0; 5], |date| {
        [
            (date.year - 1900) as u8,
            date.month,
            date.day,
            date.hour,
            date.minute,
        ]
    })
}

impl Descriptor {
    pub fn new(lsn: u32, bytes: Vec<u8>) -> Self {
        // A full list has no terminator.
        let pairs = bytes[SEGMENTS..]
            .chunks_exact(5)
            .map(|segment| (big_endian(&segment[..3]), big_endian(&segment[3..])));
        let segments = pairs
            .take_while(|&(_, count)| count != 0)
            .map(|(start, count)| start..start + count)
            .collect();
        Self {
            lsn,
            segments,
            bytes,
        }
    }

    /// A descriptor of `size` bytes for an empty file with one link.
    pub fn fresh(lsn: u32, size: u32, attributes: u8, date: Option<Timestamp>) -> Self {
        let mut bytes = vec![0; size as usize];
        (bytes[0], bytes[LINKS]) = (attributes, 1);
        bytes[MODIFIED].copy_from_slice(&date_bytes(date));
        bytes[CREATED].copy_from_slice(&date_bytes(date)[..3]);
        Self::new(lsn, bytes)
    }

    pub fn store(&self, rbf: &Rbf, disk: &mut Sectors<'_>) -> Result<()> {
        let mut bytes = self.bytes.clone();
        let segments = self
            .segments
            .iter()
            .cloned()
            .chain(core::iter::repeat(0..0));
        for (field, segment) in bytes[SEGMENTS..].chunks_exact_mut(5).zip(segments) {
            put_big_endian(&mut field[..3], segment.start);
            put_big_endian(&mut field[3..], segment.end - segment.start);
        }
        disk.write_all(rbf.sectors(&(self.lsn..self.lsn + 1)), &bytes)
    }

    pub fn most_segments(&self) -> usize {
        (self.bytes.len() - SEGMENTS) / 5
    }

    /// LSNs in all the segments.
    pub fn lsns(&self) -> u64 {
        self.segments
            .iter()
            .map(|segment| segment.len() as u64)
            .sum()
    }

    pub fn attributes(&self) -> u8 {
        self.bytes[0]
    }

    pub fn is_directory(&self) -> bool {
        self.attributes() & DIRECTORY != 0
    }

    pub fn owner(&self) -> u16 {
        big_endian(&self.bytes[OWNER]) as u16
    }

    pub fn links(&self) -> u8 {
        self.bytes[LINKS]
    }

    pub fn set_links(&mut self, links: u8) {
        self.bytes[LINKS] = links;
    }

    pub fn size(&self) -> u32 {
        big_endian(&self.bytes[SIZE])
    }

    pub fn set_size(&mut self, size: u32) {
        put_big_endian(&mut self.bytes[SIZE], size);
    }

    pub fn modified(&self) -> Option<Timestamp> {
        let date = &self.bytes[MODIFIED];
        Timestamp::new(
            1900 + u16::from(date[0]),
            date[1],
            date[2],
            date[3],
            date[4],
        )
    }

    pub fn created(&self) -> Option<Timestamp> {
        let date = &self.bytes[CREATED];
        Timestamp::new(1900 + u16::from(date[0]), date[1], date[2], 0, 0)
    }

    pub fn apply(&mut self, with: &Attributes) -> Result<()> {
        with.allow(FileSystem::Os9, &["owner"])?;
        self.bytes[0] = with.apply_flags(self.attributes(), &FLAGS)?;
        if let Some(owner) = with.owner {
            put_big_endian(&mut self.bytes[OWNER], owner.into());
        }
        if with.modified.is_some() {
            self.bytes[MODIFIED].copy_from_slice(&date_bytes(with.modified));
        }
        Ok(())
    }
}
