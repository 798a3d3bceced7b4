//! A file on its way from one volume to another.

mod apple_single;
mod color;
mod convert;

use alloc::string::String;
use alloc::vec::Vec;

use super::attributes::Attributes;
use super::kind::FileSystem;

/// A file away from its volume, with all that [`Volume::put`](super::Volume::put) needs to make it again.
///
/// ```
/// use hubring::fs::{FileCopy, FileSystem, Part, Volume};
/// use hubring::{Direct, Disk};
///
/// let mut device = Direct::new(Disk::from_bytes(&std::fs::read("samples/hello.dsk")?)?);
/// let mut volume = Volume::open(&mut device, None)?;
/// let entry = volume.find("README.TXT")?;
/// let contents = volume.read(&entry, Part::Contents)?;
/// let attributes = volume.attributes(&entry)?;
///
/// let mut copy = FileCopy::new(volume.file_system(), entry.name, contents, attributes);
/// copy.convert(FileSystem::ProDos);
/// assert_eq!(copy.attributes.file_type.as_deref(), Some("TXT"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileCopy {
    /// The system in whose terms the rest is given.
    pub system: FileSystem,
    /// Its name, without a directory. It is empty if none is known.
    pub name: String,
    /// Its [`Part::Contents`](super::Part::Contents).
    pub contents: Vec<u8>,
    /// Everything else.
    pub attributes: Attributes,
}

impl FileCopy {
    /// Puts the parts together.
    pub fn new(
        system: FileSystem,
        name: String,
        contents: Vec<u8>,
        attributes: Attributes,
    ) -> Self {
        Self {
            system,
            name,
            contents,
            attributes,
        }
    }
}
