//! The sectors by which file systems are recognised. Containers need them to guess a geometry, and
//! file systems to open a volume. Every sector given must have 256 bytes.

use crate::encoding::nibble::Skew;

/// Up to four bytes as a number.
pub(crate) fn big_endian(bytes: &[u8]) -> u32 {
    bytes
        .iter()
        .fold(0, |number, &byte| number << 8 | u32::from(byte))
}

/// Up to four bytes as a number.
pub(crate) fn little_endian(bytes: &[u8]) -> u32 {
    bytes
        .iter()
        .rfold(0, |number, &byte| number << 8 | u32::from(byte))
}

/// How much a FAT and directory look like Disk BASIC's: 0 not at all, 1 with no sound file, and one
/// more for each.
pub(crate) fn disk_basic(fat: &[u8], directory: &[u8]) -> usize {
    let ends = |first: u8| {
        let chain = core::iter::successors(Some(first), |&granule| {
            (granule < 160).then(|| fat[usize::from(granule)])
        });
        first < 160 && chain.take(161).any(|link| (0xC0..=0xC9).contains(&link))
    };
    let is_file = |entry: &&[u8]| {
        entry[..11].iter().all(|byte| (0x20..0x7F).contains(byte))
            && matches!(entry[11..15], [0..=3, 0 | 0xFF, _, 0 | 1])
            && ends(entry[13])
    };
    let files = directory
        .chunks_exact(32)
        .take_while(|entry| entry[0] != 0xFF)
        .filter(is_file)
        .count();
    // No two granules lead to the same one.
    let sound = |&granule: &usize| match fat[granule] {
        link @ ..160 => !fat[..granule].contains(&link),
        link => matches!(link, 0xC0..=0xC9 | 0xFF),
    };
    let chained = (0..68).filter(sound).count() >= 60 && fat[..68].iter().any(|&link| link >= 0xC0);
    if files > 0 || chained { 1 + files } else { 0 }
}

/// An OS-9 identification sector.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lsn0 {
    pub total: u32,
    pub map_bytes: u32,
    pub map_lsn: u32,
    pub cluster: u32,
    pub root: u32,
    /// Bytes in a logical sector.
    pub size: u32,
    pub is_68k: bool,
}

impl Lsn0 {
    pub const SYNC: &[u8] = b"Cruz";

    pub fn parse(sector: &[u8]) -> Option<Self> {
        let is_68k = &sector[0x60..0x64] == Self::SYNC;
        // ToolShed fills these in on 6809 disks too, so they count only after the sync mark.
        let later = |range: core::ops::Range<usize>| {
            if is_68k {
                big_endian(&sector[range])
            } else {
                0
            }
        };
        let lsn0 = Self {
            total: big_endian(&sector[..3]),
            map_bytes: big_endian(&sector[4..6]),
            map_lsn: later(0x64..0x68).max(1),
            cluster: big_endian(&sector[6..8]),
            root: big_endian(&sector[8..11]),
            size: later(0x68..0x6A).max(256),
            is_68k,
        };
        let sane = lsn0.cluster.is_power_of_two()
            && lsn0.size.is_power_of_two()
            && lsn0.map_lsn < lsn0.total;
        (sane && (1..lsn0.total).contains(&lsn0.root)).then_some(lsn0)
    }

    /// There is no magic number, but the map must be about the right size.
    pub fn is_consistent(&self) -> bool {
        self.map_bytes > 0 && self.map_bytes.abs_diff(self.total / self.cluster / 8) <= 8
    }
}

/// The first 32 bytes of an OASIS disk's sector 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OasisHeader {
    pub heads: u8,
    pub cylinders: u16,
    /// Logical sectors a track.
    pub sectors: u8,
    pub directory_sectors: u8,
    pub flags: u8,
    labelled: bool,
}

impl OasisHeader {
    pub const EXTRA_MAP_SECTORS: u8 = 0x3F;
    pub const FM_CYLINDER0: u8 = 0x40;
    pub const PROTECTED: u8 = 0x80;

    pub fn parse(sector: &[u8]) -> Option<Self> {
        let header = Self {
            heads: sector[23] >> 4,
            cylinders: u16::from_be_bytes([sector[23] & 0x0F, sector[24]]),
            sectors: sector[25],
            directory_sectors: sector[26],
            flags: sector[31],
            labelled: sector[..8].iter().all(|byte| (0x20..0x7F).contains(byte))
                && sector[11..19]
                    .iter()
                    .all(|byte| matches!(byte, 0 | 0x20..0x7F))
                && (1..=12).contains(&(sector[8] >> 4).max(1))
                && sector[32] & 0x80 != 0,
        };
        (header.directory_sectors > 0 && header.blocks() > header.first_data_sector() / 4)
            .then_some(header)
    }

    pub fn is_consistent(&self) -> bool {
        let mappable = 1792 + 2048 * u32::from(self.flags & Self::EXTRA_MAP_SECTORS);
        self.labelled
            && self.first_data_sector().is_multiple_of(4)
            && self.blocks().abs_diff(mappable) < 2048
    }

    /// Blocks by the header's geometry, which takes no account of an FM cylinder 0.
    pub fn blocks(&self) -> u32 {
        u32::from(self.heads) * u32::from(self.cylinders) * u32::from(self.sectors) / 4
    }

    pub fn first_directory_sector(&self) -> u32 {
        2 + u32::from(self.flags & Self::EXTRA_MAP_SECTORS)
    }

    pub fn first_data_sector(&self) -> u32 {
        self.first_directory_sector() + u32::from(self.directory_sectors)
    }
}

/// Whether this is the first half of a ProDOS volume's block 2.
pub(crate) fn is_prodos_volume(sector: &[u8]) -> bool {
    sector[..2] == [0, 0] && sector[4] >> 4 == 0xF && sector[0x23..0x25] == [39, 13]
}

/// Where RDOS keeps the heading of its catalog listing, which shows the disk's sector order.
pub(crate) struct RdosHeading {
    pub track: u8,
    pub skew: Skew,
    pub sector: u8,
    pub offset: usize,
}

impl RdosHeading {
    pub const TEXT: [u8; 6] = *b"<NAME>";
    pub const NATIVE: Self = Self {
        track: 1,
        skew: Skew::Physical,
        sector: 12,
        offset: 0xA2,
    };
    /// Passport's 16-sector conversions.
    pub const CONVERTED: Self = Self {
        skew: Skew::Dos,
        ..Self::NATIVE
    };
    pub const RDOS33: Self = Self {
        track: 0,
        skew: Skew::ProDos,
        sector: 1,
        offset: 0x98,
    };
    pub const ALL: [Self; 3] = [Self::NATIVE, Self::CONVERTED, Self::RDOS33];

    pub fn is_in(&self, sector: &[u8]) -> bool {
        sector[self.offset..][..6]
            .iter()
            .map(|byte| byte & 0x7F)
            .eq(Self::TEXT)
    }
}
