//! What each file system has to provide.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::audit::Audit;
use super::media::Media;
use super::names::NameRules;
use super::order::Order;
use super::plan::Plan;
use super::sectors::Sectors;
use super::terms::Terms;
use crate::basic::Dialect;
use crate::fs::attributes::{Attributes, FormatOptions};
use crate::fs::doubt::{Choice, Doubt};
use crate::fs::entry::{Metadata, Node, Part, Summary};
use crate::fs::error::{FsError, Result};
use crate::fs::kind::FileSystem;
use crate::sector::Geometry;

/// How deep directories may nest.
pub(crate) const MAX_DEPTH: usize = 64;
/// How many entries a listing or a check takes in.
pub(crate) const MAX_ENTRIES: usize = 100_000;

/// The ways in which a disk can be read as one system, the likeliest first.
type Readings = Vec<Box<dyn System>>;

/// A system's row in the table.
pub(crate) struct Profile {
    pub kind: FileSystem,
    /// Its name in the command and in JSON.
    pub name: &'static str,
    /// Its name in a sentence.
    pub title: &'static str,
    pub features: &'static [Feature],
    pub names: NameRules,
    pub text: TextCode,
    pub terms: Terms,
    /// The BASIC that its programs are written in.
    pub basic: Option<Dialect>,
    pub media: Media,
    pub open: fn(&mut Sectors<'_>, FileSystem, Proof) -> Readings,
    pub format: fn(&mut Sectors<'_>, FileSystem, &FormatOptions) -> Result<()>,
}

impl Profile {
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }
}

/// Readings, as [`Profile::open`] gives them.
pub(crate) fn boxed<S: System + 'static>(readings: Vec<S>) -> Readings {
    let readings = readings.into_iter();
    readings.map(|system| Box::new(system) as _).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Feature {
    Directories,
    /// A volume has a name.
    Label,
    /// The sizes of a cluster and of a logical sector can be chosen.
    Clusters,
    ResourceForks,
    /// A file can come to it as AppleSingle.
    AppleSingle,
    /// A program's type and address are in a header, which is part of its contents.
    Headers,
    /// A flag says whether a BASIC program is tokenised.
    AsciiFlag,
}

/// How a system stores characters. All end their lines with CR.
#[derive(Clone, Copy)]
pub(crate) enum TextCode {
    Latin1,
    Ascii,
    /// ASCII with the top bit set.
    HighAscii,
    /// ASCII, in which a tab and a count stand for spaces.
    Flex,
    /// ASCII in pages after a header, in which DLE and a count indent a line.
    Pascal,
}

/// How much a disk has to look like a system to be opened as one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Proof {
    /// The caller has named the system, so anything workable will do.
    None,
    /// It must look like the system, though it can be blank filler.
    Some,
    /// It must be more than blank filler.
    Strong,
}

/// An entry of a directory.
#[derive(Clone)]
pub(crate) struct Child {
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

/// A directory to which entries are being added.
pub(crate) struct Filling {
    pub node: Node,
    /// The entry that was added last, before which no slot is free. A system whose directories can
    /// be long keeps this up, so that adding to one does not mean reading all of it again.
    pub latest: Option<Child>,
    /// The slot of the entry that the next one replaces. Using it keeps the directory's order.
    pub vacated: Option<Node>,
}

impl Filling {
    pub fn new(node: Node) -> Self {
        Self {
            node,
            latest: None,
            vacated: None,
        }
    }
}

/// An open volume. Its methods get the disk with the sectors numbered in its [`order`](Self::order).
pub(crate) trait System: Reader + Checker {
    fn kind(&self) -> FileSystem;

    fn order(&self) -> Order;

    /// The sector by which the volume is recognised.
    fn header(&self) -> u32;

    /// Whether the volume, read this way, ends just where the disk does.
    fn fills(&self, _geometry: &Geometry) -> bool {
        false
    }

    /// What the volume's own contents leave open.
    fn doubts(&self, _geometry: &Geometry) -> Vec<Doubt> {
        Vec::new()
    }

    /// Why a file that reads without error could still be the wrong one.
    fn doubt_about(&self, _disk: &mut Sectors<'_>, _node: Node) -> Option<FsError> {
        None
    }

    /// Takes the caller's word for something.
    fn confirm(&mut self, _choice: Choice) {}

    /// Whether an entry stands for the volume's own structures.
    fn is_system_area(&self, _node: Node) -> bool {
        false
    }

    /// An entry's name with its small letters, if those are stored apart from it.
    fn mixed_case_name(&self, _disk: &mut Sectors<'_>, _node: Node) -> Result<Option<String>> {
        Ok(None)
    }

    fn writer(&self) -> Option<&dyn Writer> {
        None
    }
}

pub(crate) trait Reader {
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

    /// Fills in where a damaged file's bytes are. An error says why it can be followed no further.
    fn plan(&self, disk: &mut Sectors<'_>, node: Node, part: Part, plan: &mut Plan) -> Result<()>;

    /// Adds the facts that take the file's contents to find.
    fn inspect(
        &self,
        _disk: &mut Sectors<'_>,
        _node: Node,
        _metadata: &mut Metadata,
    ) -> Result<()> {
        Ok(())
    }

    /// Adds what a copy of the file needs besides the type, load address and date in its metadata.
    fn attributes(
        &self,
        _disk: &mut Sectors<'_>,
        _node: Node,
        _with: &mut Attributes,
    ) -> Result<()> {
        Ok(())
    }

    /// A name as it would be listed once stored.
    fn spelling(&self, name: &str) -> String {
        name.into()
    }
}

pub(crate) trait Checker {
    /// Reports to `audit`, and mends what it allows. An error means that the check could not go on.
    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()>;

    /// The runs of sectors that a machine loads in order to boot, as far as the disk has them.
    fn boot_areas(&self, _disk: &mut Sectors<'_>) -> Vec<Range<u32>> {
        Vec::new()
    }

    /// The sectors of an entry that are the volume's own structures, and so change with any file.
    fn structures_in(&self, _node: Node) -> Option<Range<u32>> {
        None
    }

    /// The sectors in each unit that a check claims, if a volume can be too large to read all of it
    /// after every change.
    fn sectors_in_unit(&self) -> Option<u32> {
        None
    }

    /// On such a volume, the unit that holds an entry's attributes, unless the entry owns it.
    fn unit_of_attributes(&self, _node: Node) -> Option<u32> {
        None
    }
}

/// The operations of a system that hubring can change.
pub(crate) trait Writer: System {
    fn create(
        &self,
        disk: &mut Sectors<'_>,
        directory: &mut Filling,
        name: &str,
        data: &[u8],
        with: &Attributes,
    ) -> Result<()>;

    /// The flags that new contents keep from the file that they replace, unless they are given.
    fn lasting_flags(&self) -> &'static [&'static str] {
        &[]
    }

    fn remove(&self, disk: &mut Sectors<'_>, node: Node) -> Result<()>;

    fn rename(
        &self,
        disk: &mut Sectors<'_>,
        node: Node,
        directory: &mut Filling,
        name: &str,
    ) -> Result<()>;

    fn set_label(&self, _disk: &mut Sectors<'_>, _label: &str) -> Result<()> {
        Err(FsError::Unsupported {
            system: self.kind(),
            what: "a volume name",
        })
    }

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
        _parent: &mut Filling,
        _name: &str,
        _with: &Attributes,
    ) -> Result<()> {
        Err(FsError::Unsupported {
            system: self.kind(),
            what: "a directory",
        })
    }

    /// Gives a new volume the boot area of `source`, which is of the same kind. Says which of the
    /// source's files the system needs too: the caller copies those, with their directories and
    /// attributes. The volume's own structures may have moved, so it must be opened again first.
    fn copy_system(
        &self,
        _disk: &mut Sectors<'_>,
        _source: &dyn System,
        _source_disk: &mut Sectors<'_>,
    ) -> Result<Vec<String>> {
        Err(FsError::Unsupported {
            system: self.kind(),
            what: "copying an operating system",
        })
    }

    fn write_boot_track(&self, _disk: &mut Sectors<'_>, _kernel: &[u8]) -> Result<()> {
        Err(FsError::Unsupported {
            system: self.kind(),
            what: "writing a boot track",
        })
    }

    fn link_boot_file(&self, _disk: &mut Sectors<'_>, _node: Node) -> Result<()> {
        Err(FsError::Unsupported {
            system: self.kind(),
            what: "linking a boot file",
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
