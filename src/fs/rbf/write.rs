//! Changing an RBF volume, as NitrOS-9 does.

use super::descriptor::{OWNER_WRITE, USUAL_DIRECTORY, USUAL_FILE};
use super::*;
use crate::fs::{Attributes, FsError};

/// Sectors by which a directory grows: the usual segment allocation size.
const DIRECTORY_GROWTH: u32 = 8;
const LONGEST_SEGMENT: u32 = 0xFFFF;

/// An entry that links `name`, already encoded, to a descriptor.
pub(super) fn entry(name: &[u8], lsn: u32) -> [u8; ENTRY] {
    let mut entry = [0; ENTRY];
    entry[..name.len()].copy_from_slice(name);
    put_big_endian(&mut entry[ENTRY_LSN..], lsn);
    entry
}

/// Text with the top bit set on its last character.
pub(super) fn terminated(text: &str) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    bytes.last_mut().into_iter().for_each(|last| *last |= 0x80);
    bytes
}

/// The 6809 reads 29 characters and the 68000 only 28.
fn encode_name(name: &str) -> Result<Vec<u8>> {
    let legal = name
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b"._-$".contains(&byte));
    if !legal || name.len() > 28 || name.bytes().all(|byte| byte == b'.') {
        return Err(FsError::IllegalName {
            name: name.into(),
            rule: "OS-9 takes up to 28 letters, digits and . _ - $",
        });
    }
    Ok(terminated(name))
}

impl Rbf {
    /// Takes a cluster for a descriptor. The rest of the cluster becomes the file's first segment.
    pub(super) fn place(&self, map: &mut Bitmap, file: &mut Descriptor) -> Result<()> {
        let cluster = map
            .free_runs(0, u32::MAX, 1)
            .next()
            .ok_or(FsError::DiskFull)?;
        file.lsn = cluster.start * self.lsn0.cluster;
        file.segments = Vec::from_iter(
            Some(file.lsn + 1..file.lsn + self.lsn0.cluster).filter(|rest| !rest.is_empty()),
        );
        map.set(cluster, true);
        Ok(())
    }

    /// Gives a file room for `size` bytes, in at least `least` more LSNs if it must grow and they
    /// are to be had.
    pub(super) fn grow(
        &self,
        map: &mut Bitmap,
        file: &mut Descriptor,
        size: u64,
        least: u32,
    ) -> Result<()> {
        let cluster = self.lsn0.cluster;
        // RBF works on one sector of the map at a time, and no segment crosses from one to the next.
        let (boundary, longest) = (8 * self.lsn0.size, (LONGEST_SEGMENT / cluster).min(2048));
        while let Some(short @ 1..) = size
            .div_ceil(self.lsn0.size.into())
            .checked_sub(file.lsns())
        {
            if short > u64::from(map.free()) * u64::from(cluster) {
                return Err(FsError::DiskFull);
            }
            let wanted = (short as u32).max(least).div_ceil(cluster).min(longest);
            let end = file.segments.last().map_or(file.lsn + 1, |last| last.end);
            let adjacent = map
                .free_runs(end.div_ceil(cluster), boundary, wanted)
                .next();
            let whole = |run: &Range<u32>| run.end - run.start == wanted;
            let run = adjacent
                .filter(|run| run.start * cluster == end && whole(run))
                .or_else(|| map.free_runs(0, boundary, wanted).find(whole))
                .or_else(|| {
                    map.free_runs(0, boundary, wanted)
                        .min_by_key(|run| core::cmp::Reverse(run.len()))
                })
                .ok_or(FsError::DiskFull)?;
            let lsns = run.start * cluster..run.end * cluster;
            let full = file.segments.len() == file.most_segments();
            match file.segments.last_mut() {
                Some(last)
                    if last.end == lsns.start
                        && !run.start.is_multiple_of(boundary)
                        && lsns.end - last.start <= LONGEST_SEGMENT =>
                {
                    last.end = lsns.end;
                }
                _ if full => return Err(FsError::TooFragmented(file.most_segments())),
                _ => file.segments.push(lsns),
            }
            map.set(run, true);
        }
        Ok(())
    }

    /// Sets a file's contents, and stores its descriptor.
    pub(super) fn fill(
        &self,
        disk: &mut Sectors<'_>,
        map: &mut Bitmap,
        file: &mut Descriptor,
        data: &[u8],
    ) -> Result<()> {
        self.grow(
            map,
            file,
            data.len() as u64,
            if file.is_directory() {
                DIRECTORY_GROWTH - 1
            } else {
                0
            },
        )?;
        file.set_size(data.len() as u32);
        disk.write_all(self.data_sectors(file)?, data)?;
        file.store(self, disk)
    }

    pub(super) fn release(&self, map: &mut Bitmap, file: &Descriptor) {
        // A damaged descriptor must not free the volume's own sectors, or bits past its end.
        let own = [0..1, self.map_lsns(), self.lsn0.root..self.lsn0.root + 1];
        for lsns in file.segments.iter().chain([&(file.lsn..file.lsn + 1)]) {
            let clusters = self.clusters(lsns);
            map.set(clusters.start..clusters.end.min(map.units), false);
        }
        own.iter()
            .for_each(|lsns| map.set(self.clusters(lsns), true));
    }

    /// Overwrites the start of a directory's entry.
    pub(super) fn patch_entry(
        &self,
        disk: &mut Sectors<'_>,
        directory: &Descriptor,
        slot: u32,
        bytes: &[u8],
    ) -> Result<()> {
        let offset = slot as usize * ENTRY;
        let number = self.data_sectors(directory)?.nth(offset / SECTOR);
        let number = number.ok_or_else(|| damaged!("the directory is longer than its segments"))?;
        if offset.is_multiple_of(SECTOR) && offset >= directory.size() as usize {
            return disk.write(number, bytes);
        }
        disk.patch(number, offset % SECTOR, bytes)
    }

    /// Puts an entry in a directory's first free slot, or at its end.
    fn link(
        &self,
        disk: &mut Sectors<'_>,
        map: &mut Bitmap,
        directory: u32,
        entry: &[u8; ENTRY],
    ) -> Result<()> {
        let (mut directory, mut entries) = (self.descriptor(disk, directory)?, Vec::new());
        self.entries(disk, &directory, &mut entries)?;
        let slot = entries
            .iter()
            .skip(2)
            .position(|entry| entry[0] == 0)
            .map_or(entries.len(), |at| at + 2);
        if slot >= Volume::MAX_ENTRIES {
            return Err(FsError::DirectoryFull);
        }
        let end = ((slot + 1) * ENTRY) as u32;
        self.grow(map, &mut directory, end.into(), DIRECTORY_GROWTH)?;
        self.patch_entry(disk, &directory, slot as u32, entry)?;
        directory.set_size(directory.size().max(end));
        directory.store(self, disk)
    }

    fn add(
        &self,
        disk: &mut Sectors<'_>,
        parent: Node,
        name: &str,
        data: Option<&[u8]>,
        with: &Attributes,
    ) -> Result<()> {
        let (name, mut map) = (encode_name(name)?, self.map(disk)?);
        let attributes = if data.is_some() {
            USUAL_FILE
        } else {
            USUAL_DIRECTORY
        };
        let mut file = Descriptor::fresh(0, self.lsn0.size, attributes, with.modified);
        file.apply(with)?;
        self.place(&mut map, &mut file)?;
        let links = [entry(PARENT_NAME, parent.id), entry(SELF_NAME, file.lsn)].concat();
        self.link(disk, &mut map, parent.id, &entry(&name, file.lsn))?;
        self.fill(disk, &mut map, &mut file, data.unwrap_or(&links))?;
        self.store_map(disk, &map)
    }

    /// Deleting clears only an entry's first byte.
    fn unlink(&self, disk: &mut Sectors<'_>, node: Node) -> Result<()> {
        let directory = self.descriptor(disk, node.parent)?;
        self.patch_entry(disk, &directory, node.slot, &[0])
    }
}

impl Writer for Rbf {
    fn create(
        &self,
        disk: &mut Sectors<'_>,
        directory: Node,
        name: &str,
        data: &[u8],
        with: &Attributes,
    ) -> Result<()> {
        self.add(disk, directory, name, Some(data), with)
    }

    fn make_directory(
        &self,
        disk: &mut Sectors<'_>,
        parent: Node,
        name: &str,
        with: &Attributes,
    ) -> Result<()> {
        self.add(disk, parent, name, None, with)
    }

    fn append(
        &self,
        disk: &mut Sectors<'_>,
        node: Node,
        data: &[u8],
        with: &Attributes,
    ) -> Result<()> {
        let (mut file, mut map) = (self.descriptor(disk, node.id)?, self.map(disk)?);
        if self.is_boot_file(disk, &file)? {
            return Err(FsError::Protected("the boot file".into()));
        }
        let whole = [&self.contents(disk, &file, file.size().into())?, data].concat();
        file.apply(with)?;
        self.fill(disk, &mut map, &mut file, &whole)?;
        self.store_map(disk, &map)
    }

    fn is_protected(&self, disk: &mut Sectors<'_>, node: Node) -> Result<bool> {
        Ok(self.descriptor(disk, node.id)?.attributes() & OWNER_WRITE == 0)
    }

    fn remove(&self, disk: &mut Sectors<'_>, node: Node) -> Result<()> {
        self.unlink(disk, node)?;
        let Ok(mut file) = self.descriptor(disk, node.id) else {
            return Ok(());
        };
        // RBF would wrap a count of 0 to 255 and leak the file.
        file.set_links(file.links().saturating_sub(1));
        if file.links() == 0 || file.is_directory() {
            let mut map = self.map(disk)?;
            self.release(&mut map, &file);
            self.store_map(disk, &map)?;
            if self.is_boot_file(disk, &file)? {
                disk.patch(0, BOOT_LSN.start, &[0; BOOT_SIZE.end - BOOT_LSN.start])?;
            }
            return Ok(());
        }
        file.store(self, disk)
    }

    fn rename(
        &self,
        disk: &mut Sectors<'_>,
        node: Node,
        directory: Node,
        name: &str,
    ) -> Result<()> {
        let renamed = entry(&encode_name(name)?, node.id);
        if directory.id == node.parent {
            let directory = self.descriptor(disk, node.parent)?;
            return self.patch_entry(disk, &directory, node.slot, &renamed);
        }
        let (file, mut map) = (self.descriptor(disk, node.id)?, self.map(disk)?);
        self.unlink(disk, node)?;
        self.link(disk, &mut map, directory.id, &renamed)?;
        if file.is_directory() {
            self.patch_entry(disk, &file, 0, &entry(PARENT_NAME, directory.id))?;
        }
        self.store_map(disk, &map)
    }

    fn set_attributes(&self, disk: &mut Sectors<'_>, node: Node, with: &Attributes) -> Result<()> {
        let mut file = self.descriptor(disk, node.id)?;
        file.apply(with)?;
        file.store(self, disk)
    }

    fn defragment(&self, disk: &mut Sectors<'_>) -> Result<()> {
        defrag::defragment(self, disk)
    }
}
