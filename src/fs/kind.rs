//! The file systems. Each has a `Profile`, in its own folder.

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
    /// DragonDOS, and the systems that share its disks, such as SuperDOS and DOSplus.
    DragonDos,
    /// FLEX, for the 6809.
    Flex,
    /// Apple Pascal.
    Pascal,
}
