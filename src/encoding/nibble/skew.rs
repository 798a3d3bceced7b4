//! From an operating system's sector numbers to those in the address fields.

/// A sector order on a 16-sector disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Skew {
    Physical,
    Dos,
    /// Also Pascal and RDOS 3.3.
    ProDos,
    Cpm,
    /// OS-9 on Stellation Two's "The Mill".
    Mill,
}

impl Skew {
    pub fn name(self) -> &'static str {
        ["physical", "dos", "prodos", "cpm", "mill"][self as usize]
    }

    /// The physical sector that holds `logical` modulo 16.
    pub fn physical(self, logical: u8) -> u8 {
        const TABLES: [[u8; 16]; 5] = [
            [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15],
            [0, 13, 11, 9, 7, 5, 3, 1, 14, 12, 10, 8, 6, 4, 2, 15],
            [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15],
            [0, 3, 6, 9, 12, 15, 2, 5, 8, 11, 14, 1, 4, 7, 10, 13],
            [0, 6, 11, 1, 7, 12, 2, 8, 13, 3, 9, 14, 4, 10, 5, 15],
        ];
        TABLES[self as usize][usize::from(logical & 15)]
    }

    pub fn logical(self, physical: u8) -> u8 {
        (0..16)
            .find(|&logical| self.physical(logical) == physical)
            .unwrap_or(physical)
    }

    /// The track and physical sector of an LSN on The Mill, where LSN 0 makes way for the boot sector.
    pub fn mill(lsn: u32) -> (u32, u8) {
        let traded = if lsn == 0 || lsn == 15 { 15 - lsn } else { lsn };
        (traded / 16, Self::Mill.physical(traded as u8))
    }
}
