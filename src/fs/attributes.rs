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
    /// When it was made, if that differs from `modified`. Systems without such a date ignore this.
    pub created: Option<Timestamp>,
    /// ProDOS's auxiliary type. A load address or a record length is kept in the same place.
    pub aux_type: Option<u16>,
    /// The length of the code in a new OASIS relocatable program. Other files ignore this.
    pub program_length: Option<u16>,
    /// The resource fork of a new ProDOS file.
    pub resource_fork: Option<Vec<u8>>,
    /// What the Macintosh's Finder knows of a ProDOS file that has a resource fork.
    pub finder_info: Option<[u8; 32]>,
    /// All that follows the contents in the sectors of a new DOS file. Some loaders keep code there.
    pub tail: Option<Vec<u8>>,
    /// The new file is a copy of one on the same system. Its name keeps its case, and on DOS
    /// characters that could not be typed. A date that is not given stays blank.
    pub is_copy: bool,
    /// A ProDOS name with its small letters, as GS/OS shows it. A file of another name ignores this.
    pub mixed_case_name: Option<String>,
    /// The entry stands for its volume's own structures, as the first on RDOS does, and so has no
    /// place in a copy of all the files. Nothing is stored for this.
    pub is_system_area: bool,
}

/// A flag of DOS and ProDOS that is not stored: a new file has holes where it has only zeros.
pub(super) const SPARSE: &str = "sparse";
/// DOS's only stored flag. On ProDOS it stands for three.
pub(super) const LOCKED: &str = "locked";

/// An attribute that only some systems have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Attribute {
    Type,
    Owner,
    LoadAddress,
    RecordLength,
    KeyLength,
    AuxType,
    ResourceFork,
    Tail,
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
            (AuxType, "an auxiliary type", self.aux_type.is_some()),
            (
                ResourceFork,
                "a resource fork",
                self.resource_fork.is_some(),
            ),
            (Tail, "data past a file's length", self.tail.is_some()),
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

    /// Whether a flag is to be on, if it was named at all. This serves for flags that have no bit.
    pub(super) fn flag(&self, name: &str) -> Option<bool> {
        let is_in = |names: &[String]| names.iter().any(|given| given.eq_ignore_ascii_case(name));
        if is_in(&self.clear) {
            Some(false)
        } else {
            is_in(&self.set).then_some(true)
        }
    }

    /// Adds a flag to `set` or to `clear`.
    pub(super) fn record_flag(&mut self, name: &str, is_on: bool) {
        let names = if is_on {
            &mut self.set
        } else {
            &mut self.clear
        };
        names.push(name.into());
    }

    /// Fills `set` and `clear` so that [`apply_flags`](Self::apply_flags) would give these flags.
    pub(super) fn record_flags(&mut self, byte: u8, names: &[(&str, u8)]) {
        for &(name, bit) in names {
            self.record_flag(name, byte & bit != 0);
        }
    }

    /// The type's code, if one was given.
    pub(super) fn type_code(&self, names: &[(&str, u8)]) -> Result<Option<u8>> {
        match &self.file_type {
            Some(name) => look_up("type", name, names).map(Some),
            None => Ok(None),
        }
    }

    /// The same, where any code will do and can be given as a number, such as `$B3`.
    pub(super) fn type_code_or_number(&self, names: &[(&str, u8)]) -> Result<Option<u8>> {
        match self.file_type.as_deref().and_then(number) {
            Some(code) => Ok(Some(code)),
            None => self.type_code(names),
        }
    }
}

/// A byte in decimal, or in hexadecimal after `$` or `0x`.
fn number(text: &str) -> Option<u8> {
    match text.strip_prefix('$').or(text.strip_prefix("0x")) {
        Some(digits) => u8::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

fn look_up(what: &str, name: &str, names: &[(&str, u8)]) -> Result<u8> {
    // DOS has both a type A and a type a.
    let exact = names.iter().find(|&&(known, _)| known == name);
    let alike = names
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name));
    if let Some(&(_, code)) = exact.or(alike) {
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
    /// The volume's name, on a system that has one.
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
