//! What a caller can set on a file or a new volume.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::error::{FsError, Result};
use super::kind::FileSystem;
use super::timestamp::Timestamp;

/// What to set on a file. `docs/filesystems.md` lists what each system takes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attributes {
    /// The type.
    pub file_type: Option<String>,
    /// Flags to turn on, by name.
    pub set: Vec<String>,
    /// Flags to turn off, by name.
    pub clear: Vec<String>,
    /// The owner.
    pub owner: Option<u16>,
    /// Where it loads in memory.
    pub load_address: Option<u16>,
    /// The length of a record.
    pub record_length: Option<u16>,
    /// The length of a key.
    pub key_length: Option<u8>,
    /// When it was last changed. Systems without dates ignore this.
    pub modified: Option<Timestamp>,
    /// The contents are text, which decides the type when none is given.
    pub text: bool,
}

/// An attribute that only some systems have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Attribute {
    Type,
    Owner,
    LoadAddress,
    RecordLength,
    KeyLength,
}

impl Attributes {
    /// Refuses what `system` has no place for, which is everything not in `allowed`.
    pub(super) fn allow(&self, system: FileSystem, allowed: &[Attribute]) -> Result<()> {
        use Attribute::*;
        let attributes = [
            (Type, "a file type", self.file_type.is_some()),
            (Owner, "an owner", self.owner.is_some()),
            (LoadAddress, "a load address", self.load_address.is_some()),
            (
                RecordLength,
                "a record length",
                self.record_length.is_some(),
            ),
            (KeyLength, "a key length", self.key_length.is_some()),
        ];
        for (attribute, what, is_given) in attributes {
            if is_given && !allowed.contains(&attribute) {
                return Err(FsError::Unsupported { system, what });
            }
        }
        Ok(())
    }

    /// Applies `set` and `clear` to a byte whose flags have these names.
    pub(super) fn apply_flags(&self, mut byte: u8, names: &[(&str, u8)]) -> Result<u8> {
        for name in &self.set {
            byte |= look_up("flag", name, names)?;
        }
        for name in &self.clear {
            byte &= !look_up("flag", name, names)?;
        }
        Ok(byte)
    }

    /// The type's code, if one was given.
    pub(super) fn type_code(&self, names: &[(&str, u8)]) -> Result<Option<u8>> {
        match &self.file_type {
            Some(name) => look_up("type", name, names).map(Some),
            None => Ok(None),
        }
    }
}

fn look_up(what: &str, name: &str, names: &[(&str, u8)]) -> Result<u8> {
    let found = names
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name));
    if let Some(&(_, code)) = found {
        return Ok(code);
    }
    let mut known: Vec<_> = names.iter().map(|&(known, _)| known).collect();
    if known.is_empty() {
        known.push("none");
    }
    let known = known.join(", ");
    Err(FsError::BadValue(format!(
        "no {what} is called \"{name}\"; this system has {known}"
    )))
}

/// How to make a new volume.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FormatOptions {
    /// The volume's name, on OS-9, OASIS and ProDOS.
    pub label: Option<String>,
    /// When it was made.
    pub created: Option<Timestamp>,
    /// OS-9: sectors in a cluster. The default is the fewest that the map allows.
    pub cluster: Option<u16>,
    /// OS-9: make an OS-9/68000 volume, with logical sectors of so many bytes.
    pub os9_68k_sector_size: Option<u16>,
    /// OS-9: the skip factor that the tracks were formatted with.
    pub skip: Option<u8>,
}
