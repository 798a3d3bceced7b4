//! Changing a Disk BASIC volume, as the ROM does.

use alloc::vec::Vec;

use zerocopy::FromZeros;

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
    /// Granules that the FAT shows the volume to have.
    shown: u8,
    geometry: Geometry,
}

impl Space {
    fn is_free(&self, granule: u8) -> bool {
        self.fat[usize::from(granule)] == FREE
            && !self.reached[usize::from(granule)]
            && is_reachable(&self.geometry, granule)
    }

    /// Whether any free granule among these holds more than a formatter's filler.
    fn hides_data(&self, disk: &mut Sectors<'_>, granules: Range<u8>) -> bool {
        let free = granules.filter(|&granule| self.is_free(granule));
        let is_data = |sector: Data| sector[2..] != sector[..SECTOR - 2];
        let mut sectors = free.flat_map(sectors_of);
        sectors.any(|number| disk.read(number).is_ok_and(is_data))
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

    /// The ROM clears the rest of the FAT's sector whenever it writes it. On a larger disk that
    /// records the size, so it is done once the size is known.
    fn store(mut self, decb: &Decb, disk: &mut Sectors<'_>) -> Result<()> {
        let is_in_doubt = decb.next != Next::Nothing && disk.geometry.medium != Medium::HardDisk;
        let last_used = self.fat.iter().rposition(|&link| link != FREE).unwrap_or(0);
        let highest = self.shown.max(last_used.saturating_add(1).min(255) as u8);
        let length = match (self.usable, decb.granules) {
            _ if is_in_doubt => None,
            (STOCK_GRANULES, _) => Some(STOCK_GRANULES),
            (_, length @ (78 | 158)) if round_up(highest, length) == length => Some(length),
            _ => None,
        };
        if let Some(length) = length {
            let tail = &mut self.fat[usize::from(length)..];
            if tail.iter().all(|&byte| byte == FREE) {
                tail.fill(0);
            }
        }
        disk.write(FAT, &self.fat)
    }
}

/// The granules of the smallest usual disk that has so many: one of 35 tracks, 40, or more.
fn round_up(granules: u8, most: u8) -> u8 {
    match granules {
        ..=STOCK_GRANULES => STOCK_GRANULES,
        ..=78 => 78.min(most),
        _ => most,
    }
}

impl Decb {
    pub(in crate::fs) fn format(disk: &mut Sectors<'_>) -> Result<()> {
        if !Self::has_usual_tracks(&disk.geometry) || disk.geometry.bytes() < 161_280 {
            return Err(FsError::WrongSystem(FileSystem::Decb));
        }
        let decb = Self::new(disk);
        // DSKINI's fill is already an empty volume, and then nothing more is written.
        let mut was_blank = true;
        for number in FAT - 1..FAT + 17 {
            if disk.read(number) != Ok([0xFF; SECTOR]) {
                was_blank = false;
                disk.write(number, &[0xFF; SECTOR])?;
            }
        }
        if was_blank {
            return Ok(());
        }
        // Old data may remain in the granules, and a cleared FAT shows that they are free.
        disk.write(FAT, &[FREE; SECTOR][..decb.usable().into()])
    }

    /// Granules that may be allocated.
    pub(super) fn usable(&self) -> u8 {
        let on_disk = if self.granules < 78 {
            STOCK_GRANULES
        } else {
            self.granules.min(MOST_GRANULES)
        };
        on_disk.min(self.next.limit().unwrap_or(u8::MAX))
    }

    fn space(&self, disk: &mut Sectors<'_>) -> Result<Space> {
        let fat = disk.read(FAT)?;
        let (files, result) = self.files(disk, &fat);
        result?;
        let mut reached = [false; 256];
        for &granule in files.iter().flat_map(|file| &file.chain.granules) {
            reached[usize::from(granule)] = true;
        }
        Ok(Space {
            fat,
            reached,
            usable: self.usable(),
            shown: shown_granules(&fat, &files),
            geometry: disk.geometry,
        })
    }

    /// A track 17 that is all filler may be an empty volume, or no volume at all.
    fn check_proven(&self, disk: &mut Sectors<'_>, space: &Space) -> Result<()> {
        if self.is_proven || space.reached.contains(&true) {
            return Ok(());
        }
        if space.hides_data(disk, 0..STOCK_GRANULES) {
            return Err(FsError::InDoubt(Doubt::about_space(
                "track 17 looks like an empty Disk BASIC directory, but other tracks hold data"
                    .into(),
                alloc::vec![Choice::FileSystem(FileSystem::Decb)],
            )));
        }
        Ok(())
    }

    /// Tracks beyond those that the FAT shows to be the volume's are taken only if they are blank.
    fn check_own(&self, disk: &mut Sectors<'_>, space: &Space, chain: &[u8]) -> Result<()> {
        let reaches = |limit: u8| chain.iter().any(|&granule| granule >= limit);
        if self.next.limit().is_some_and(reaches)
            && let Some(doubt) = self.next.doubt(&disk.geometry)
        {
            return Err(FsError::InDoubt(doubt));
        }
        let known = round_up(space.shown, self.granules);
        if self.is_size_chosen || !reaches(known) {
            return Ok(());
        }
        let before = self.space(disk)?;
        let highest = chain.iter().max().map_or(0, |granule| granule + 1);
        if before.hides_data(disk, known..round_up(highest, self.granules)) {
            return Err(FsError::InDoubt(Doubt::about_space(
                format!(
                    "the tracks from {} on hold data, and nothing shows that they are the volume's",
                    track_of(known)
                ),
                alloc::vec![Choice::Tracks(disk.geometry.cylinders)],
            )));
        }
        Ok(())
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
        self.check_proven(disk, &space)?;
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
        self.check_own(disk, &space, &chain)?;
        space.link(&chain, (sectors - 9 * (count - 1)) as u8);
        entry.first_granule = chain[0];
        entry
            .last_bytes
            .set((data.len() - sectors.saturating_sub(1) * SECTOR) as u16);

        let mut padded = data.to_vec();
        padded.resize(sectors * SECTOR, 0);
        disk.write_all(
            chain.iter().flat_map(|&granule| sectors_of(granule)),
            &padded,
        )?;
        entry.write(disk, slot)?;
        space.store(self, disk)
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
        pad(&mut self.name, stem, 0);
        pad(&mut self.extension, extension, 0);
        Ok(())
    }

    fn apply(&mut self, with: &Attributes) -> Result<()> {
        with.allow(FileSystem::Decb, &["type"])?;
        self.file_type = with.type_code(&TYPES)?.unwrap_or(self.file_type);
        let was_ascii = u8::from(self.ascii != 0);
        let ascii = with.apply_flags(was_ascii, &FLAGS)? & 1;
        if ascii != was_ascii {
            self.ascii = 0xFF * ascii;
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
        let mut entry = DirEntry::new_zeroed();
        entry.set_name(name)?;
        [entry.file_type, entry.ascii] = usual_type(name, data, with.text);
        // LOADM insists on the flag being clear.
        if with.type_code(&TYPES)? == Some(binary::TYPE) {
            entry.ascii = 0;
        }
        entry.apply(with)?;
        let entries =
            (0..ENTRIES).map(|slot| DirEntry::read(disk, slot).map(|entry| (slot, entry)));
        let mut vacant =
            entries.filter(|found| !found.as_ref().is_ok_and(|(_, entry)| entry.is_live()));
        let (slot, old) = vacant.next().ok_or(FsError::DirectoryFull)??;
        // Whatever lies beyond the end of the directory must stay beyond it.
        if old.is_end() && slot + 1 < ENTRIES {
            let mut next = DirEntry::read(disk, slot + 1)?;
            next.name[0] = DirEntry::END;
            next.write(disk, slot + 1)?;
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
        entry.name[0] = DirEntry::KILLED;
        entry.write(disk, node.slot as usize)?;
        let mut space = self.space(disk)?;
        // A cross-linked granule stays with the other file.
        for granule in chain.granules.into_iter().map(usize::from) {
            if !space.reached[granule] {
                space.fat[granule] = FREE;
            }
        }
        space.store(self, disk)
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
        let mut space = self.space(disk)?;
        self.check_proven(disk, &space)?;
        let (files, _) = self.files(disk, &space.fat);
        // A file on the boot track may be there to hold it, and art must go on pointing where it does.
        let mut pinned = Vec::new();
        if check::has_boot_track(disk) {
            pinned.extend(check::BOOT_GRANULES);
        }
        for file in files.iter().filter(|file| file.is_art(&space.fat, &files)) {
            pinned.extend(&file.chain.granules);
        }
        let can_move = |file: &File| {
            let is_fixed = |g: &u8| pinned.contains(g) || !is_reachable(&disk.geometry, *g);
            file.chain.end.is_ok() && !file.chain.granules.iter().any(is_fixed)
        };
        let files: Vec<File> = files.into_iter().filter(can_move).collect();
        let mut contents = Vec::new();
        for File { entry, chain, .. } in &files {
            let used = chain.size(entry)?.div_ceil(SECTOR);
            contents.push(disk.read_all(chain.sectors().take(used))?);
            for &granule in &chain.granules {
                space.fat[usize::from(granule)] = FREE;
                space.reached[usize::from(granule)] = false;
            }
        }
        // Files only move down, so they stay on tracks that are known to be the volume's.
        for (mut file, data) in files.into_iter().zip(contents) {
            let free = (0..self.granules).filter(|&granule| space.is_free(granule));
            let granules: Vec<u8> = free.take(file.chain.granules.len()).collect();
            space.link(&granules, file.chain.end?);
            disk.write_all(granules.iter().copied().flat_map(sectors_of), &data)?;
            file.entry.first_granule = granules[0];
            file.entry.write(disk, file.slot)?;
        }
        space.store(self, disk)
    }
}
