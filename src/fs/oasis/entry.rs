//! An OASIS directory entry.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use super::{LINKED, SECTOR};
use crate::fs::entry::{pad, padded_name};
use crate::fs::error::Result;
use crate::fs::{Attributes, FileSystem, FsError, Timestamp};
use crate::signature::{big_endian, little_endian};

pub(super) const EMPTY: u8 = 0x00;
pub(super) const DELETED: u8 = 0xFF;
pub(super) const RELOCATABLE: u8 = 0x01;
pub(super) const ABSOLUTE: u8 = 0x02;
pub(super) const SEQUENTIAL: u8 = 0x04;
pub(super) const DIRECT: u8 = 0x08;
pub(super) const FORMATS: [(&str, u8); 6] = [
    ("relocatable", RELOCATABLE),
    ("absolute", ABSOLUTE),
    ("sequential", SEQUENTIAL),
    ("direct", DIRECT),
    ("indexed", 0x10),
    ("keyed", 0x18),
];
const PROTECTIONS: [(&str, u8); 3] = [
    ("read-protect", 0x20),
    ("write-protect", 0x40),
    ("delete-protect", 0x80),
];
const DATE: core::ops::Range<usize> = 25..28;
const OWNER: usize = 28;
const FIRST_YEAR: u16 = 1977;

/// The 16-bit fields, by offset.
#[derive(Clone, Copy)]
pub(super) enum Field {
    Records = 17,
    Blocks = 19,
    Start = 21,
    /// A record length; for indexed files, with the key length above it.
    First = 23,
    /// The last sector, the program length, the load address or the number of slots.
    Second = 30,
}

#[derive(Clone, Copy)]
pub(super) struct DirEntry(pub [u8; 32]);

pub(super) fn date(bytes: &[u8]) -> Option<Timestamp> {
    let field = |shift: u32, mask: u32| (big_endian(bytes) >> shift & mask) as u8;
    Timestamp::new(
        FIRST_YEAR + u16::from(field(11, 15)),
        field(20, 15),
        field(15, 31),
        field(6, 31),
        field(0, 63),
    )
}

/// The year has four bits, so one outside 1977 to 1992 becomes the nearer of those.
pub(super) fn date_bytes(date: Option<Timestamp>) -> [u8; 3] {
    let Some(Timestamp {
        year,
        month,
        day,
        hour,
        minute,
    }) = date
    else {
        return [0; 3];
    };
    let fields = [
        (month.into(), 20),
        (day.into(), 15),
        (year.saturating_sub(FIRST_YEAR).min(15), 11),
        (hour.into(), 6),
        (minute.into(), 0),
    ];
    let [_, bytes @ ..] = fields
        .into_iter()
        .fold(0, |packed, (value, shift)| {
            packed | u32::from(value) << shift
        })
        .to_be_bytes();
    bytes
}

pub(super) fn is_legal(part: &str) -> bool {
    part.len() <= 8
        && part
            .bytes()
            .all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'$')
}

impl DirEntry {
    pub fn get(&self, field: Field) -> u32 {
        little_endian(&self.0[field as usize..][..2])
    }

    pub fn set(&mut self, field: Field, value: usize) {
        self.0[field as usize..][..2].copy_from_slice(&(value.min(0xFFFF) as u16).to_le_bytes());
    }

    pub fn is_live(&self) -> bool {
        !matches!(self.0[0], EMPTY | DELETED)
    }

    pub fn format(&self) -> u8 {
        self.0[0] & 0x1F
    }

    pub fn is_known(&self) -> bool {
        FORMATS.iter().any(|&(_, format)| format == self.format())
    }

    pub fn is_indexed(&self) -> bool {
        self.format() & 0x10 != 0
    }

    pub fn owner(&self) -> u8 {
        self.0[OWNER]
    }

    pub fn modified(&self) -> Option<Timestamp> {
        date(&self.0[DATE])
    }

    pub fn name(&self) -> String {
        match (
            padded_name(&self.0[1..9], 0xFF),
            padded_name(&self.0[9..17], 0xFF),
        ) {
            (name, kind) if kind.is_empty() => name,
            (name, kind) => format!("{name}.{kind}"),
        }
    }

    pub fn set_name(&mut self, name: &str) -> Result<()> {
        let (stem, kind) = name.split_once('.').unwrap_or((name, ""));
        if stem.is_empty() || !is_legal(stem) || !is_legal(kind) {
            return Err(FsError::IllegalName {
                name: name.into(),
                rule: "OASIS takes NAME.TYPE, each of up to 8 letters, digits and $",
            });
        }
        pad(&mut self.0[1..9], stem, 0);
        pad(&mut self.0[9..17], kind, 0);
        Ok(())
    }

    /// The padded name and type, added up as big-endian words.
    pub fn hash(&self) -> u16 {
        self.0[1..17].chunks(2).map(big_endian).sum::<u32>() as u16
    }

    /// Bytes of contents, for a file that has so many sectors.
    pub fn size(&self, sectors: usize) -> usize {
        match self.format() {
            SEQUENTIAL => sectors * LINKED,
            _ if self.is_indexed() => sectors * SECTOR,
            _ => (self.get(Field::Records) * self.get(Field::First)) as usize,
        }
    }

    pub fn details(&self) -> Vec<(&'static str, String)> {
        let (first, second) = (self.get(Field::First), self.get(Field::Second));
        let mut details = vec![
            ("records", self.get(Field::Records)),
            ("blocks", self.get(Field::Blocks)),
        ];
        details.extend(match self.format() {
            SEQUENTIAL => vec![("longest record", first)],
            RELOCATABLE => vec![("program length", second)],
            _ if self.is_indexed() => vec![
                ("record length", first & 0x1FF),
                ("key length", first >> 9),
                ("slots", second),
            ],
            _ => vec![("record length", first)],
        });
        details
            .into_iter()
            .map(|(label, value)| (label, format!("{value}")))
            .collect()
    }

    /// Applies what can change without touching the contents.
    pub fn apply(&mut self, with: &Attributes) -> Result<()> {
        self.0[0] = with.apply_flags(self.0[0], &PROTECTIONS)?;
        if let Some(owner) = with.owner {
            self.0[OWNER] = u8::try_from(owner)
                .map_err(|_| FsError::BadValue("an OASIS owner is 0 to 255".into()))?;
        }
        if with.modified.is_some() {
            self.0[DATE].copy_from_slice(&date_bytes(with.modified));
        }
        match with.load_address {
            Some(address) if self.format() == ABSOLUTE => self.set(Field::Second, address.into()),
            Some(_) => {
                return Err(FsError::Unsupported {
                    system: FileSystem::Oasis,
                    what: "a load address for any but an absolute file",
                });
            }
            None => {}
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hashes_match_real_disks() {
        for (name, hash) in [("$README.FIRST1", 65_517), ("HANGMAN.MASTER", 14_320)] {
            let mut entry = DirEntry([0; 32]);
            entry.set_name(name).unwrap();
            assert_eq!(entry.hash(), hash);
        }
    }
}
