//! Changing a Disk BASIC volume, as the ROM does.

use alloc::vec::Vec;

use super::*;
use crate::fs::entry::pad;
use crate::fs::{Attributes, FsError};

/// A new file's search starts at this pair of granules, next to the directory.
const FIRST_PAIR: u8 = 16;
/// ToolShed stops here on an 80-track disk, two granules short of what would fit.
const MOST_GRANULES: u8 = 156;
/// `direct` is not stored. It ends the file as `OPEN"D"` does, with no empty last sector.
const FLAGS: [(&str, u8); 2] = [("ascii", 1), ("direct", 2)];

/// The FAT, and which granules some file's chain reaches even though they may be marked free.
struct Space {
    fat: Data,
    reached: [bool; 256],
    usable: u8,
}

impl Space {
    fn is_free(&self, granule: u8) -> bool {
        self.fat[usize::from(granule)] == FREE && !self.reached[usize::from(granule)]
    }

    /// The ROM's rule: pairs at distance 0, +1, -1, +2 and so on, the even granule first.
    fn nearest(&self, pair: u8, limit: u8) -> Option<u8> {
        let pairs = (0..=MOST_GRANULES / 2)
            .flat_map(|distance| [pair.checked_add(distance), pair.checked_sub(distance)]);
        pairs
            .flatten()
            .filter(|&pair| pair < limit / 2)
            .flat_map(|pair| [2 * pair, 2 * pair + 1])
            .find(|&g| self.is_free(g))
    }

    /// Lengthens a chain to `count` granules. Those that the stock ROM cannot read are taken last.
    fn grow(&mut self, chain: &mut Vec<u8>, count: usize) -> Result<()> {
        while chain.len() < count {
            let pair = chain.last().map_or(FIRST_PAIR, |last| last / 2);
            let granule = self
                .nearest(pair, STOCK_GRANULES)
                .or_else(|| self.nearest(pair, self.usable));
            let granule = granule.ok_or(FsError::DiskFull)?;
            self.fat[usize::from(granule)] = LAST;
            chain.push(granule);
        }
        Ok(())
    }

    fn link(&mut self, chain: &[u8], last_sectors: u8) {
        let links = chain.iter().skip(1).copied().chain([LAST + last_sectors]);
        chain
            .iter()
            .zip(links)
            .for_each(|(&granule, link)| self.fat[usize::from(granule)] = link);
    }

    /// The ROM clears the rest of the FAT's sector whenever it writes it.
    fn store(mut self, disk: &mut Sectors<'_>) -> Result<()> {
        let tail = &mut self.fat[usize::from(STOCK_GRANULES)..];
        if self.usable == STOCK_GRANULES && tail.iter().all(|&byte| byte == FREE) {
            tail.fill(0);
        }
        disk.write(FAT, &self.fat)
    }
}

impl Decb {
    pub(in crate::fs) fn format(disk: &mut Sectors<'_>) -> Result<()> {
        Self::fitting(disk)
            .filter(|_| disk.geometry.bytes() >= 161_280)
            .ok_or(FsError::WrongSystem(FileSystem::Decb))?;
        for number in FAT - 1..FAT + 17 {
            // DSKINI's fill is already an empty volume, and then nothing more is written.
            if disk.read(number) != Ok([0xFF; SECTOR]) {
                disk.write(number, &[0xFF; SECTOR])?;
            }
        }
        Ok(())
    }

    /// Granules that may be allocated.
    pub(super) fn usable(&self) -> u8 {
        if self.granules < 78 {
            STOCK_GRANULES
        } else {
            self.granules.min(MOST_GRANULES)
        }
    }

    fn files(&self, disk: &mut Sectors<'_>) -> Result<Vec<(usize, DirEntry, Chain)>> {
        let mut children = Vec::new();
        self.list(disk, Node::default(), &mut children)?;
        let file = |child: &Child| {
            self.file(disk, child.node)
                .map(|(entry, chain)| (child.node.slot as usize, entry, chain))
        };
        children.iter().map(file).collect()
    }

    fn space(&self, disk: &mut Sectors<'_>) -> Result<Space> {
        let mut space = Space {
            fat: disk.read(FAT)?,
            reached: [false; 256],
            usable: self.usable(),
        };
        for (.., chain) in self.files(disk)? {
            chain
                .granules
                .iter()
                .for_each(|&granule| space.reached[usize::from(granule)] = true);
        }
        Ok(space)
    }

    /// Writes `data` over a chain, growing it as needed, and writes the entry.
    fn store(
        &self,
        disk: &mut Sectors<'_>,
        slot: usize,
        mut entry: DirEntry,
        mut chain: Vec<u8>,
        data: &[u8],
        with: &Attributes,
    ) -> Result<()> {
        let mut space = self.space(disk)?;
        let room = chain.len()
            + (0..space.usable)
                .filter(|&granule| space.is_free(granule))
                .count();
        // The ROM closes a sequential file by counting one more sector, which may be empty.
        let sequential = with.apply_flags(0, &FLAGS)? & 2 == 0 && data.len() < room * GRANULE;
        let sectors = if sequential {
            data.len() / SECTOR + 1
        } else {
            data.len().div_ceil(SECTOR)
        };
        let count = sectors.div_ceil(9).max(1);
        chain
            .drain(count.min(chain.len())..)
            .for_each(|granule| space.fat[usize::from(granule)] = FREE);
        space.grow(&mut chain, count)?;
        space.link(&chain, (sectors - 9 * (count - 1)) as u8);
        entry.0[DirEntry::FIRST] = chain[0];
        entry.set_last_bytes(data.len() - sectors.saturating_sub(1) * SECTOR);

        let mut padded = data.to_vec();
        padded.resize(sectors * SECTOR, 0);
        disk.write_all(
            chain.iter().flat_map(|&granule| sectors_of(granule)),
            &padded,
        )?;
        entry.write(disk, slot)?;
        space.store(disk)
    }
}

impl DirEntry {
    fn set_name(&mut self, name: &str) -> Result<()> {
        let (stem, extension) = name.split_once('.').unwrap_or((name, ""));
        let legal = |part: &str| {
            part.bytes()
                .all(|byte| (0x20..0x7F).contains(&byte) && !b"./:".contains(&byte))
        };
        if !(1..=8).contains(&stem.len())
            || extension.len() > 3
            || !legal(stem)
            || !legal(extension)
        {
            let rule =
                "Disk BASIC takes up to 8 ASCII characters and an extension of 3, without . / or :";
            return Err(FsError::IllegalName {
                name: name.into(),
                rule,
            });
        }
        pad(&mut self.0[..8], stem, 0);
        pad(&mut self.0[8..11], extension, 0);
        Ok(())
    }

    fn apply(&mut self, with: &Attributes) -> Result<()> {
        with.allow(FileSystem::Decb, &["type"])?;
        self.0[Self::TYPE] = with.type_code(&TYPES)?.unwrap_or(self.0[Self::TYPE]);
        let was_ascii = u8::from(self.0[Self::ASCII] != 0);
        let ascii = with.apply_flags(was_ascii, &FLAGS)? & 1;
        if ascii != was_ascii {
            self.0[Self::ASCII] = 0xFF * ascii;
        }
        Ok(())
    }
}

/// The type and ASCII flag that the ROM's own commands would give such a file.
fn usual_type(name: &str, data: &[u8], text: bool) -> [u8; 2] {
    let is_program = || {
        matches!(binary::parse(data), (segments, Some(_)) if !segments.is_empty())
            && data[data.len() - 5] == 0xFF
    };
    match name.rsplit_once('.').map(|(_, extension)| extension) {
        Some("BAS") => [0, if data.first() == Some(&0xFF) { 0 } else { 0xFF }],
        _ if text => [1, 0xFF],
        Some("BIN") => [binary::TYPE, 0],
        _ if is_program() => [binary::TYPE, 0],
        _ => [1, 0xFF],
    }
}

impl Writer for Decb {
    fn create(
        &self,
        disk: &mut Sectors<'_>,
        _: Node,
        name: &str,
        data: &[u8],
        with: &Attributes,
    ) -> Result<()> {
        let mut entry = DirEntry([0; 32]);
        entry.set_name(name)?;
        entry.0[DirEntry::TYPE..=DirEntry::ASCII]
            .copy_from_slice(&usual_type(name, data, with.text));
        // LOADM insists on the flag being clear.
        if with.type_code(&TYPES)? == Some(binary::TYPE) {
            entry.0[DirEntry::ASCII] = 0;
        }
        entry.apply(with)?;
        let entries =
            (0..ENTRIES).map(|slot| DirEntry::read(disk, slot).map(|entry| (slot, entry)));
        let mut vacant =
            entries.filter(|found| !found.as_ref().is_ok_and(|(_, entry)| entry.is_live()));
        let (slot, old) = vacant.next().ok_or(FsError::DirectoryFull)??;
        // Whatever lies beyond the end of the directory must stay beyond it.
        if old.0[0] == UNUSED
            && slot + 1 < ENTRIES
            && DirEntry::read(disk, slot + 1)?.0[0] != UNUSED
        {
            DirEntry([UNUSED; 32]).write(disk, slot + 1)?;
        }
        self.store(disk, slot, entry, Vec::new(), data, with)
    }

    fn append(
        &self,
        disk: &mut Sectors<'_>,
        node: Node,
        data: &[u8],
        with: &Attributes,
    ) -> Result<()> {
        let whole = [&self.read(disk, node, Part::Contents)?, data].concat();
        let (mut entry, chain) = self.file(disk, node)?;
        entry.apply(with)?;
        self.store(
            disk,
            node.slot as usize,
            entry,
            chain.granules,
            &whole,
            with,
        )
    }

    fn remove(&self, disk: &mut Sectors<'_>, node: Node) -> Result<()> {
        let (mut entry, chain) = self.file(disk, node)?;
        entry.0[0] = KILLED;
        entry.write(disk, node.slot as usize)?;
        let mut space = self.space(disk)?;
        // A cross-linked granule stays with the other file.
        for granule in chain.granules.into_iter().map(usize::from) {
            if !space.reached[granule] {
                space.fat[granule] = FREE;
            }
        }
        space.store(disk)
    }

    fn rename(&self, disk: &mut Sectors<'_>, node: Node, _: Node, name: &str) -> Result<()> {
        let mut entry = DirEntry::read(disk, node.slot as usize)?;
        entry.set_name(name)?;
        entry.write(disk, node.slot as usize)
    }

    fn set_attributes(&self, disk: &mut Sectors<'_>, node: Node, with: &Attributes) -> Result<()> {
        let mut entry = DirEntry::read(disk, node.slot as usize)?;
        entry.apply(with)?;
        entry.write(disk, node.slot as usize)
    }

    fn defragment(&self, disk: &mut Sectors<'_>) -> Result<()> {
        let mut space = Space {
            fat: disk.read(FAT)?,
            reached: [false; 256],
            usable: self.usable(),
        };
        let mut files = self.files(disk)?;
        // A file on the boot track may be there to hold it.
        let boots = check::has_boot_track(disk);
        files.retain(|(.., chain)| {
            !(boots
                && chain
                    .granules
                    .iter()
                    .any(|granule| check::BOOT_GRANULES.contains(granule)))
        });
        let mut contents = Vec::new();
        for (_, entry, chain) in &files {
            contents
                .push(disk.read_all(chain.sectors().take(chain.size(entry)?.div_ceil(SECTOR)))?);
            chain
                .granules
                .iter()
                .for_each(|&granule| space.fat[usize::from(granule)] = FREE);
        }
        let mut free = (0..self.granules)
            .filter(|&granule| space.is_free(granule))
            .collect::<Vec<_>>()
            .into_iter();
        for ((slot, mut entry, chain), data) in files.into_iter().zip(contents) {
            let granules: Vec<u8> = free.by_ref().take(chain.granules.len()).collect();
            space.link(&granules, chain.end?);
            disk.write_all(
                granules.iter().flat_map(|&granule| sectors_of(granule)),
                &data,
            )?;
            entry.0[DirEntry::FIRST] = granules[0];
            entry.write(disk, slot)?;
        }
        space.store(disk)
    }
}
