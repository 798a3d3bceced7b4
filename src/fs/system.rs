//! What each file system has to provide.

use alloc::string::String;
use alloc::vec::Vec;

use super::audit::Audit;
use super::doubt::{Choice, Doubt};
use super::error::Result;
use super::sectors::{Order, Sectors};
use super::{Attributes, FileSystem, FsError, Metadata, Part, Summary};
use crate::sector::Geometry;

/// How much a disk has to look like a system to be opened as one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Proof {
    /// The caller has named the system, so anything workable will do.
    None,
    /// It must look like the system, though it can be blank filler.
    Some,
    /// It must be more than blank filler.
    Strong,
}

/// Where a file's directory entry is. Each system gives the numbers their meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Node {
    /// The directory, or the part of it, that holds the entry.
    pub parent: u32,
    pub slot: u32,
    /// The file's own first structure. No two directories share one.
    pub id: u32,
}

impl Node {
    pub fn slot(slot: usize) -> Self {
        Self {
            slot: slot as u32,
            ..Self::default()
        }
    }
}

pub(super) struct Child {
    pub name: String,
    pub node: Node,
    pub is_dir: bool,
}

impl Child {
    pub fn file(name: String, node: Node) -> Self {
        Self {
            name,
            node,
            is_dir: false,
        }
    }
}

pub(super) trait System {
    fn kind(&self) -> FileSystem;

    fn order(&self) -> Order;

    /// Whether the volume, read this way, ends just where the disk does.
    fn fills(&self, _geometry: &Geometry) -> bool {
        false
    }

    /// What the volume's own contents leave open.
    fn doubts(&self, _geometry: &Geometry) -> Vec<Doubt> {
        Vec::new()
    }

    /// Takes the caller's word for something.
    fn confirm(&mut self, _choice: Choice) {}

    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary>;

    fn root(&self) -> Node {
        Node::default()
    }

    /// Adds a directory's entries to `children`, as many as can be read.
    fn list(
        &self,
        disk: &mut Sectors<'_>,
        directory: Node,
        children: &mut Vec<Child>,
    ) -> Result<()>;

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata>;

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>>;

    /// Facts that take the file's contents to find.
    fn inspect(
        &self,
        _disk: &mut Sectors<'_>,
        _node: Node,
        _metadata: &mut Metadata,
    ) -> Result<()> {
        Ok(())
    }

    /// A name as it would be listed once stored.
    fn spelling(&self, name: &str) -> String {
        name.into()
    }

    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()>;

    fn writer(&self) -> Option<&dyn Writer> {
        None
    }
}

/// The operations of a system that hubring can change.
pub(super) trait Writer: System {
    fn create(
        &self,
        disk: &mut Sectors<'_>,
        directory: Node,
        name: &str,
        data: &[u8],
        with: &Attributes,
    ) -> Result<()>;

    fn remove(&self, disk: &mut Sectors<'_>, node: Node) -> Result<()>;

    fn rename(&self, disk: &mut Sectors<'_>, node: Node, directory: Node, name: &str)
    -> Result<()>;

    fn set_attributes(&self, disk: &mut Sectors<'_>, node: Node, with: &Attributes) -> Result<()>;

    /// Whether the file's own attributes forbid removing or replacing it.
    fn is_protected(&self, _disk: &mut Sectors<'_>, _node: Node) -> Result<bool> {
        Ok(false)
    }

    fn is_write_protected(&self) -> bool {
        false
    }

    fn append(
        &self,
        _disk: &mut Sectors<'_>,
        _node: Node,
        _data: &[u8],
        _with: &Attributes,
    ) -> Result<()> {
        Err(FsError::Unsupported {
            system: self.kind(),
            what: "appending",
        })
    }

    fn make_directory(
        &self,
        _disk: &mut Sectors<'_>,
        _parent: Node,
        _name: &str,
        _with: &Attributes,
    ) -> Result<()> {
        Err(FsError::Unsupported {
            system: self.kind(),
            what: "a directory",
        })
    }

    /// Called only on a volume with no errors.
    fn defragment(&self, _disk: &mut Sectors<'_>) -> Result<()> {
        Err(FsError::Unsupported {
            system: self.kind(),
            what: "defragmenting",
        })
    }
}
