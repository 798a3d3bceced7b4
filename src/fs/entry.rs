//! What a volume says of itself and its files, and what can be asked of it.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::system::Node;
use super::{FileSystem, FsError, Timestamp};

/// A file or directory. It is good until the volume next changes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// From the root, with `/` between directories. Empty for the root.
    pub path: String,
    /// As stored, without padding or marker bits; each byte is one character. It can hold anything.
    pub name: String,
    /// Directories above it, not counting the root.
    pub depth: usize,
    /// Whether it is a directory.
    pub is_dir: bool,
    pub(super) node: Node,
}

/// Entries in catalog order, depth first, and what could not be listed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// What was found.
    pub entries: Vec<Entry>,
    /// The path of each directory that could not be read to its end, and why.
    pub damage: Vec<(String, FsError)>,
}

/// Which bytes of a file to read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The contents, as `docs/filesystems.md` defines them for each system.
    #[default]
    Contents,
    /// Everything that is allocated, with holes as zeros.
    Raw,
    /// A ProDOS file's resource fork.
    ResourceFork,
}

/// A file's metadata, in its own system's terms.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Metadata {
    /// Bytes of [`Part::Contents`].
    pub size: u64,
    /// Bytes of [`Part::ResourceFork`], if there is one.
    pub resource_size: Option<u64>,
    /// The type.
    pub file_type: Option<String>,
    /// The flags, as the system shows them.
    pub flags: String,
    /// The owner.
    pub owner: Option<String>,
    /// When it was last changed, if the date is a real one.
    pub modified: Option<Timestamp>,
    /// Where it loads in memory.
    pub load_address: Option<u16>,
    /// Where it lies, in 256-byte sectors from the start of the volume.
    pub extents: Vec<Range<u32>>,
    /// Other facts, each with a label.
    pub details: Vec<(&'static str, String)>,
    /// The entry is directory art: it is there to draw something in a listing, and has no data.
    pub is_art: bool,
    /// The file is text that ends at its first zero, but more follows that might be records.
    /// [`Part::Raw`] has it all.
    pub has_more_text: bool,
}

/// Adds sectors to a list of extents, lengthening the last if they follow it.
pub(super) fn push_extent(extents: &mut Vec<Range<u32>>, sectors: Range<u32>) {
    match extents.last_mut() {
        Some(last) if last.end == sectors.start => last.end = sectors.end,
        _ => extents.push(sectors),
    }
}

/// Extents that cover these runs of sectors.
pub(super) fn extents(runs: impl IntoIterator<Item = Range<u32>>) -> Vec<Range<u32>> {
    let mut extents = Vec::new();
    runs.into_iter()
        .for_each(|run| push_extent(&mut extents, run));
    extents
}

/// A volume's name and space.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The volume's name, where the system has one.
    pub label: Option<String>,
    /// Bytes that the system manages.
    pub total: u64,
    /// Bytes that are free.
    pub free: u64,
    /// Other facts, each with a label.
    pub details: Vec<(&'static str, String)>,
}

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

impl Attributes {
    /// Refuses what `system` has no place for, which is everything not in `allowed`.
    pub(super) fn allow(&self, system: FileSystem, allowed: &[&str]) -> Result<(), FsError> {
        let given = [
            ("a file type", self.file_type.is_some()),
            ("an owner", self.owner.is_some()),
            ("a load address", self.load_address.is_some()),
            ("a record length", self.record_length.is_some()),
            ("a key length", self.key_length.is_some()),
        ];
        let stray = given
            .into_iter()
            .find(|(what, given)| *given && !allowed.iter().any(|word| what.contains(word)));
        stray.map_or(Ok(()), |(what, _)| {
            Err(FsError::Unsupported { system, what })
        })
    }

    /// Applies `set` and `clear` to a byte whose flags have these names.
    pub(super) fn apply_flags(&self, byte: u8, names: &[(&str, u8)]) -> Result<u8, FsError> {
        let mask = |list: &[String]| {
            list.iter().try_fold(0, |mask, name| {
                Ok::<_, FsError>(mask | choose("flag", name, names)?)
            })
        };
        Ok((byte | mask(&self.set)?) & !mask(&self.clear)?)
    }

    /// The type's code, if one was given.
    pub(super) fn type_code(&self, names: &[(&str, u8)]) -> Result<Option<u8>, FsError> {
        self.file_type
            .as_ref()
            .map(|name| choose("type", name, names))
            .transpose()
    }
}

fn choose(what: &str, name: &str, names: &[(&str, u8)]) -> Result<u8, FsError> {
    let found = names
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|&(_, code)| code).ok_or_else(|| {
        let known: Vec<_> = names.iter().map(|&(known, _)| known).collect();
        let known = if known.is_empty() {
            "none".into()
        } else {
            known.join(", ")
        };
        FsError::BadValue(alloc::format!(
            "no {what} is called \"{name}\"; this system has {known}"
        ))
    })
}

/// The name of a type code, or the code in hexadecimal.
pub(super) fn type_name(code: u8, names: &[(&str, u8)]) -> String {
    let found = names.iter().find(|&&(_, known)| known == code);
    found.map_or_else(|| alloc::format!("${code:02X}"), |&(name, _)| name.into())
}

/// Flags as letters, from the top bit down, with `-` for those that are clear.
pub(super) fn flag_letters(byte: u8, letters: &str) -> String {
    let shown = letters
        .chars()
        .enumerate()
        .filter(|&(_, letter)| letter != ' ');
    shown
        .map(|(bit, letter)| if byte << bit & 0x80 != 0 { letter } else { '-' })
        .collect()
}

/// A stored name without its padding.
pub(super) fn padded_name(bytes: &[u8], mask: u8) -> String {
    let mut name: String = bytes.iter().map(|&byte| char::from(byte & mask)).collect();
    name.truncate(name.trim_end_matches(' ').len());
    name
}

/// `text` padded with spaces. It must be ASCII and fit.
pub(super) fn pad(field: &mut [u8], text: &str, high_bit: u8) {
    let bytes = text.bytes().chain(core::iter::repeat(b' '));
    field
        .iter_mut()
        .zip(bytes)
        .for_each(|(to, byte)| *to = byte | high_bit);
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
