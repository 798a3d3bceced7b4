//! The members of a zip file. `games.zip/ONE.DSK` names one.

use std::boxed::Box;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::vec::Vec;

use zip::ZipArchive;
use zip::result::ZipError;

use super::error::UnpackError;
use super::packing::unpack_if_gzip;
use super::read::{File, read_limited};
use crate::ordering::sort_by_key;

/// An entry of the central directory (APPNOTE 4.3.12): how it starts, its size before its name, and
/// where it has the lengths of that name and of the two fields after it.
const ENTRY: (&[u8], usize, [usize; 3]) = (b"PK\x01\x02", 46, [28, 30, 32]);

/// What an archive is read from. Behind this, `ZipArchive` is compiled only once.
pub trait Input: Read + Seek {}

impl<R: Read + Seek> Input for R {}

/// An open zip file.
pub struct Zip<'a> {
    archive: ZipArchive<Box<dyn Input + 'a>>,
    /// The files in it, each as a path through the archive, in order.
    members: Vec<PathBuf>,
    /// Where the archive has each.
    indexes: Vec<usize>,
}

impl<'a> Zip<'a> {
    /// Lists the archive that is at `path`.
    pub fn open(path: &Path, input: Box<dyn Input + 'a>) -> Result<Self, UnpackError> {
        let archive = ZipArchive::new(input)?;
        let mut found = Vec::new();
        for index in 0..archive.len() {
            let Some(name) = archive.name_for_index(index) else {
                continue;
            };
            // A member's name must not lead out of the archive, to a file on the host.
            let is_name = |part: &&str| !matches!(*part, "" | "." | "..") && !part.ends_with(':');
            let parts: PathBuf = name.split(['/', '\\']).filter(is_name).collect();
            // The Finder adds a shadow of each file.
            if !name.ends_with(['/', '\\']) && !parts.starts_with("__MACOSX") {
                found.push((path.join(parts), index));
            }
        }
        sort_by_key(&mut found, Clone::clone);
        let (members, indexes) = found.into_iter().unzip();
        Ok(Self {
            archive,
            members,
            indexes,
        })
    }

    /// The files in it, in the order of their paths.
    pub fn members(&self) -> &[PathBuf] {
        &self.members
    }

    /// How many files cannot be had, because a later one has the same name. `bytes` are the archive's.
    pub(super) fn repeats(&self, bytes: &[u8]) -> usize {
        let (magic, size, lengths) = ENTRY;
        let start = usize::try_from(self.archive.central_directory_start()).unwrap_or(usize::MAX);
        let mut rest = bytes.get(start..).unwrap_or_default();
        let mut entries: usize = 0;
        while rest.starts_with(magic) && rest.len() >= size {
            let lengths =
                lengths.map(|at| usize::from(u16::from_le_bytes([rest[at], rest[at + 1]])));
            let end = size + lengths.iter().sum::<usize>();
            rest = rest.get(end..).unwrap_or_default();
            entries += 1;
        }
        entries.saturating_sub(self.archive.len())
    }

    /// The file at that place in [`members`](Self::members), taken out of gzip too if it is in that.
    pub fn unpack(&mut self, place: usize) -> Result<File, UnpackError> {
        let index = *self.indexes.get(place).ok_or(ZipError::FileNotFound)?;
        let mut packed = self.archive.by_index(index)?;
        let bytes = read_limited(&mut packed, 0).map_err(UnpackError::Zip)?;
        unpack_if_gzip(&self.members[place], bytes)
    }
}
