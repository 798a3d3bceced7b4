//! The file systems by name.

use core::fmt;

/// A file system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FileSystem {
    /// OS-9 RBF, for the 6809 or the 68000.
    Os9,
    /// The CoCo's Disk BASIC.
    Decb,
    /// OASIS and THEOS 8.
    Oasis,
    /// DOS 3.2, with 13 sectors.
    Dos32,
    /// DOS 3.3.
    Dos33,
    /// ProDOS.
    ProDos,
    /// RDOS 2.1, with 13 sectors.
    Rdos32,
    /// RDOS 2.1 on a 16-sector disk.
    Rdos3,
    /// RDOS 3.3.
    Rdos33,
}

/// In the order of preference on a disk that holds two.
const NAMES: [(FileSystem, &str, &str); 9] = [
    (FileSystem::Os9, "os9", "OS-9 RBF"),
    (FileSystem::Decb, "decb", "Disk BASIC"),
    (FileSystem::Oasis, "oasis", "OASIS"),
    (FileSystem::Dos32, "dos32", "DOS 3.2"),
    (FileSystem::Dos33, "dos33", "DOS 3.3"),
    (FileSystem::ProDos, "prodos", "ProDOS"),
    (FileSystem::Rdos32, "rdos32", "RDOS32"),
    (FileSystem::Rdos3, "rdos3", "RDOS3"),
    (FileSystem::Rdos33, "rdos33", "RDOS33"),
];

impl FileSystem {
    /// Every file system.
    pub fn all() -> impl Iterator<Item = Self> {
        NAMES.iter().map(|&(system, ..)| system)
    }

    /// Its name in the command and in JSON.
    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }

    /// The file system with that [`name`](Self::name), in either case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|system| system.name().eq_ignore_ascii_case(name))
    }

    /// Whether it has directories. Where it has none, `/` can be part of a name.
    pub fn has_directories(self) -> bool {
        matches!(self, Self::Os9 | Self::ProDos)
    }
}

impl fmt::Display for FileSystem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES[*self as usize].2)
    }
}
