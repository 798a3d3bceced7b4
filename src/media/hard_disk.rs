//! A volume that no floppy drive takes.

use alloc::vec::Vec;
use core::ops::Range;

use super::{Format, diskcopy};
use crate::packed::Packed;
use crate::sector::{
    Encoding, Fault, Geometry, Medium, SectorAddress, SectorDevice, SectorError, Tags, TrackShape,
};

/// Bytes in a sector, and sectors in a cylinder.
const SECTOR: usize = 256;
const PER_CYLINDER: usize = 256;
const SHAPE: TrackShape = TrackShape {
    encoding: Encoding::Mfm,
    sectors: PER_CYLINDER as u16,
    first: 0,
    size: SECTOR as u16,
};

/// A file of consecutive 256-byte sectors: a hard disk, or an 800 KB ProDOS volume.
///
/// Sector `n` has the address cylinder `n / 256`, side 0, sector `n % 256`. The file may end early;
/// a write past its end lengthens it.
#[derive(Clone, PartialEq, Eq)]
pub struct HardDisk {
    /// The whole file.
    bytes: Vec<u8>,
    /// Bytes of a wrapper before and after the image.
    wrapper: (usize, usize),
    /// Where the sectors are in the file.
    data: Range<usize>,
    /// Bytes that the sectors may grow to.
    capacity: usize,
    format: Format,
    pub(crate) write_protected: bool,
    modified: bool,
    /// If asked for: the number of each sector that is altered, and what it held, oldest first.
    overwritten: Option<Vec<(u32, [u8; SECTOR])>>,
}

impl HardDisk {
    /// The largest volume, in bytes.
    pub(crate) const MAX_BYTES: usize = 160 << 20;

    /// `sectors` sectors of zeros, or `None` above the 160 MiB limit.
    pub fn blank(sectors: u32) -> Option<Self> {
        let length = (sectors as usize)
            .checked_mul(SECTOR)
            .filter(|&n| n <= Self::MAX_BYTES)?;
        let mut disk = Self::new(Format::Jvc, length, 0..length, length);
        disk.set_file(alloc::vec![0; length], 0..length);
        Some(disk)
    }

    /// The disk in a file of `length` bytes, which [`set_file`](Self::set_file) must then hand over.
    /// `data` must lie within the file. It can grow only if nothing follows it.
    pub(crate) fn new(format: Format, length: usize, data: Range<usize>, capacity: usize) -> Self {
        let most = if data.end == length {
            capacity.min(Self::MAX_BYTES)
        } else {
            0
        };
        let capacity = most.max(data.len());
        Self {
            bytes: Vec::new(),
            wrapper: (0, 0),
            data,
            capacity,
            format,
            write_protected: false,
            modified: false,
            overwritten: None,
        }
    }

    /// A container only borrows the file, and one of this size is not to be copied. `image` is the
    /// part of it that the container was given.
    pub(crate) fn set_file(&mut self, bytes: Vec<u8>, image: Range<usize>) {
        self.wrapper = (image.start, bytes.len() - image.end);
        self.data = image.start + self.data.start..image.start + self.data.end;
        self.bytes = bytes;
        if self.is_wrapped() {
            self.capacity = self.data.len();
        }
    }

    pub(crate) fn is_wrapped(&self) -> bool {
        self.wrapper != (0, 0)
    }

    /// Where the image is in the file.
    pub(crate) fn image(&self) -> Range<usize> {
        self.wrapper.0..self.bytes.len() - self.wrapper.1
    }

    /// The container that it was loaded from.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The image file, with all that was written.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The same, without a copy.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// The sectors, without the rest of the file.
    pub(crate) fn data(&self) -> &[u8] {
        &self.bytes[self.data.clone()]
    }

    pub(crate) fn diskcopy_header(&self) -> Option<diskcopy::Header> {
        let (header, _) = diskcopy::Header::split_from(&self.bytes[self.image()])?;
        (self.format == Format::DiskCopy).then_some(header)
    }

    /// The tags of its blocks, as far as the file has them.
    pub(crate) fn tags(&self) -> &[u8] {
        let stated = self.diskcopy_header().map_or(0, |h| h.tag_size.get());
        let rest = &self.bytes[self.data.end..self.image().end];
        &rest[..rest.len().min(stated as usize)]
    }

    /// Changes a block's tags, as far as the file has them.
    pub(crate) fn set_tags(&mut self, block: usize, new: &Tags) {
        let (start, length) = (self.data.end, self.tags().len());
        let mut all = self.bytes[start..][..length].chunks_mut(new.len());
        if let Some(old) = all.nth(block).filter(|old| !new.starts_with(old)) {
            old.copy_from_slice(&new[..old.len()]);
            self.note_change();
        }
    }

    fn note_change(&mut self) {
        if self.format == Format::DiskCopy {
            let image = self.image();
            diskcopy::seal(&mut self.bytes[image]);
        }
        self.modified = true;
    }

    /// Whether the file says that it must not be written to.
    pub fn is_write_protected(&self) -> bool {
        self.write_protected
    }

    /// Whether anything was written.
    pub fn is_modified(&self) -> bool {
        self.modified
    }

    /// Starts to keep what is overwritten, which costs far less than a copy of the disk.
    pub(crate) fn keep_overwritten(&mut self) {
        self.overwritten = Some(Vec::new());
    }

    pub(crate) fn take_overwritten(&mut self) -> Vec<(u32, [u8; SECTOR])> {
        self.overwritten.take().unwrap_or_default()
    }

    /// Where a sector is in the file, or would be if the file were long enough.
    fn range(&self, at: SectorAddress) -> Result<Range<usize>, SectorError> {
        let number = usize::from(at.cylinder.0) * PER_CYLINDER + usize::from(at.sector);
        if at.side.0 != 0 || number >= self.capacity / SECTOR {
            return Err(SectorError::new(at, Fault::NotFound));
        }
        let start = self.data.start + number * SECTOR;
        Ok(start..start + SECTOR)
    }
}

impl core::fmt::Debug for HardDisk {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "HardDisk({} bytes)", self.data.len())
    }
}

impl SectorDevice for HardDisk {
    fn geometry(&self) -> Geometry {
        let cylinders = self.capacity.div_ceil(PER_CYLINDER * SECTOR) as u16;
        let stored_bytes = Some(self.data.len() as u64);
        Geometry {
            stored_bytes,
            ..Geometry::new(Medium::HardDisk, cylinders, 1, SHAPE)
        }
    }

    fn read(&mut self, at: SectorAddress) -> Result<Vec<u8>, SectorError> {
        let range = self.range(at)?;
        if range.end > self.data.end {
            return Err(SectorError::new(at, Fault::Missing));
        }
        Ok(self.bytes[range].to_vec())
    }

    fn write(&mut self, at: SectorAddress, data: &[u8]) -> Result<(), SectorError> {
        let range = self.range(at)?;
        if self.write_protected {
            return Err(SectorError::new(at, Fault::WriteProtected));
        }
        if data.len() != range.len() {
            return Err(SectorError::new(at, Fault::WrongSize));
        }
        if range.end > self.data.end {
            self.bytes.resize(range.end, 0);
            self.data.end = range.end;
        }
        if let Some(overwritten) = &mut self.overwritten
            && let Ok(old) = <[u8; SECTOR]>::try_from(&self.bytes[range.clone()])
            && old != data
        {
            overwritten.push((((range.start - self.data.start) / SECTOR) as u32, old));
        }
        self.bytes[range].copy_from_slice(data);
        self.note_change();
        Ok(())
    }
}
