//! A device as numbered 256-byte sectors, with writes held back until they all can be made.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::order::{Order, Place, SECTOR, Tracks};
use crate::fs::error::{FsError, Result, damaged};
use crate::fs::intent::Intent;
use crate::packed::{Packed, Pod};
use crate::sector::{Fault, Geometry, SectorAddress, SectorDevice, SectorError};

/// Physical sectors remembered. It is enough for any floppy.
const CACHE: usize = 8192;

pub(crate) type Data = [u8; SECTOR];

pub(crate) struct Sectors<'a> {
    device: &'a mut dyn SectorDevice,
    pub geometry: Geometry,
    pub order: Order,
    /// Failures are kept too, since each costs seconds of retries.
    cache: BTreeMap<SectorAddress, core::result::Result<Vec<u8>, SectorError>>,
    pending: BTreeMap<SectorAddress, Vec<u8>>,
    /// What the writes are for, if a gate is to judge them.
    pub(in crate::fs) intent: Option<&'a mut Intent>,
    /// A sector that fails its CRC or checksum is read all the same, and none can be written.
    pub forgiving: bool,
    /// The damaged sectors that reads have met.
    pub faults: BTreeMap<SectorAddress, Fault>,
}

impl<'a> Sectors<'a> {
    pub fn new(device: &'a mut dyn SectorDevice) -> Self {
        let geometry = device.geometry();
        Self {
            device,
            geometry,
            order: Order::of(&geometry),
            cache: BTreeMap::new(),
            pending: BTreeMap::new(),
            intent: None,
            forgiving: false,
            faults: BTreeMap::new(),
        }
    }

    /// Runs `look` with the sectors numbered another way.
    pub fn in_order<T>(&mut self, order: Order, look: impl FnOnce(&mut Self) -> T) -> T {
        let own = core::mem::replace(&mut self.order, order);
        let result = look(self);
        self.order = own;
        result
    }

    pub fn locate(&self, number: u32, offset: usize) -> Result<Place> {
        let is_on_disk = |place: &Place| {
            place.at.cylinder.0 < self.geometry.cylinders && place.at.side.0 < self.geometry.sides
        };
        let place = self.order.locate(number, offset).filter(is_on_disk);
        place.ok_or_else(|| damaged!("sector {number} is past the end of the disk"))
    }

    /// The physical sectors that hold a logical one, as far as the disk has them.
    pub fn addresses(&self, number: u32) -> Vec<SectorAddress> {
        let mut addresses = Vec::new();
        let mut done = 0;
        while done < SECTOR
            && let Ok(place) = self.locate(number, done)
        {
            addresses.push(place.at);
            done += place.size - place.offset;
        }
        addresses
    }

    fn in_file(&self, at: SectorAddress) -> bool {
        let stored = self.geometry.stored_bytes;
        stored.is_none_or(|stored| Tracks::of(&self.geometry).end_of(at) <= stored)
    }

    /// Whether the disk has this sector, even if the image file ends before it.
    pub fn exists(&self, number: u32) -> bool {
        self.locate(number, SECTOR - 1).is_ok()
    }

    /// Whether the image holds all of these sectors.
    pub fn holds(&self, sectors: &Range<u32>) -> bool {
        if sectors.is_empty() {
            return true;
        }
        let last = self.locate(sectors.end - 1, SECTOR - 1);
        last.is_ok_and(|place| self.in_file(place.at))
    }

    /// The whole physical sector around a place.
    pub fn physical(&mut self, Place { at, size, .. }: Place) -> Result<&[u8]> {
        let data = if self.pending.contains_key(&at) {
            &self.pending[&at]
        } else if self.in_file(at) {
            if self.cache.len() >= CACHE {
                self.cache.clear();
            }
            let read = self.cache.entry(at).or_insert_with(|| self.device.read(at));
            match read {
                Ok(data) => data,
                Err(error) => {
                    self.faults.insert(at, error.fault);
                    let forgiven = error.data.as_ref().filter(|_| self.forgiving);
                    forgiven.ok_or_else(|| error.clone())?
                }
            }
        } else {
            return Err(SectorError::new(at, Fault::Missing).into());
        };
        if data.len() != size {
            return Err(SectorError::new(at, Fault::WrongSize).into());
        }
        Ok(data)
    }

    pub fn read(&mut self, number: u32) -> Result<Data> {
        let mut data = [0; SECTOR];
        let mut done = 0;
        while done < SECTOR {
            let place = self.locate(number, done)?;
            let bytes = &self.physical(place)?[place.offset..];
            let count = bytes.len().min(SECTOR - done);
            data[done..done + count].copy_from_slice(&bytes[..count]);
            done += count;
        }
        Ok(data)
    }

    /// These sectors end to end.
    pub fn read_all(&mut self, numbers: impl IntoIterator<Item = u32>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for number in numbers {
            bytes.extend_from_slice(&self.read(number)?);
        }
        Ok(bytes)
    }

    /// The first `size` bytes of these sectors. No more of them are read than that takes.
    pub fn read_bytes(
        &mut self,
        numbers: impl IntoIterator<Item = u32>,
        size: usize,
    ) -> Result<Vec<u8>> {
        let mut bytes = self.read_all(numbers.into_iter().take(size.div_ceil(SECTOR)))?;
        if bytes.len() < size {
            return Err(FsError::too_long(size as u64, bytes.len() as u64));
        }
        bytes.truncate(size);
        Ok(bytes)
    }

    /// The structure at the start of a sector. A large one runs on into the next.
    pub fn load<T: Pod>(&mut self, number: u32) -> Result<T> {
        let mut structure = T::zeroed();
        self.read_into(number, structure.as_mut_bytes())?;
        Ok(structure)
    }

    fn read_into(&mut self, first: u32, bytes: &mut [u8]) -> Result<()> {
        for (part, number) in bytes.chunks_mut(SECTOR).zip(first..) {
            part.copy_from_slice(&self.read(number)?[..part.len()]);
        }
        Ok(())
    }

    /// The same, as it was before the writes that are held back.
    pub fn load_original<T: Pod>(&mut self, number: u32) -> Result<T> {
        let pending = core::mem::take(&mut self.pending);
        let structure = self.load(number);
        self.pending = pending;
        structure
    }

    /// One entry of a table that starts at sector `first`. Entries must fill sectors exactly.
    pub fn load_entry<T: Pod>(&mut self, first: u32, index: usize) -> Result<T> {
        let start = index * size_of::<T>();
        let sector = self.read(first + (start / SECTOR) as u32)?;
        let mut entry = T::zeroed();
        let bytes = &sector[start % SECTOR..][..size_of::<T>()];
        entry.as_mut_bytes().copy_from_slice(bytes);
        Ok(entry)
    }

    /// Changes one entry of such a table.
    pub fn store_entry<T: Pod>(&mut self, first: u32, index: usize, entry: &T) -> Result<()> {
        let start = index * size_of::<T>();
        let number = first + (start / SECTOR) as u32;
        self.patch(number, start % SECTOR, entry.as_bytes())
    }

    /// Writes up to a sector's worth of bytes, padded with zeros.
    pub fn write(&mut self, number: u32, bytes: &[u8]) -> Result<()> {
        if self.forgiving {
            return Err(damaged!(
                "a volume that is read past its damage is not changed"
            ));
        }
        let mut data = [0; SECTOR];
        data[..bytes.len()].copy_from_slice(bytes);
        let mut done = 0;
        while done < SECTOR {
            let place = self.locate(number, done)?;
            let has_contents = || self.in_file(place.at) || self.pending.contains_key(&place.at);
            let mut sector = if place.size > SECTOR && has_contents() {
                self.physical(place)?.to_vec()
            } else {
                vec![0; place.size]
            };
            let count = (place.size - place.offset).min(SECTOR - done);
            sector[place.offset..][..count].copy_from_slice(&data[done..done + count]);
            self.pending.insert(place.at, sector);
            done += count;
        }
        Ok(())
    }

    /// Spreads bytes over these sectors, as far as the bytes go.
    pub fn write_all(
        &mut self,
        numbers: impl IntoIterator<Item = u32>,
        bytes: &[u8],
    ) -> Result<()> {
        for (chunk, number) in bytes.chunks(SECTOR).zip(numbers) {
            self.write(number, chunk)?;
        }
        Ok(())
    }

    /// Changes part of a sector.
    pub fn patch(&mut self, number: u32, offset: usize, bytes: &[u8]) -> Result<()> {
        let mut data = self.read(number)?;
        data[offset..offset + bytes.len()].copy_from_slice(bytes);
        self.write(number, &data)
    }

    fn is_known_to_hold(&self, at: SectorAddress, data: &[u8]) -> bool {
        matches!(self.cache.get(&at), Some(Ok(old)) if old == data)
    }

    /// Whether the writes that are held back would alter the disk.
    pub fn has_changes(&self) -> bool {
        let mut writes = self.pending.iter();
        writes.any(|(&at, data)| !self.is_known_to_hold(at, data))
    }

    /// Makes the writes if `result` is good, and forgets them if not.
    pub fn finish<T>(&mut self, result: Result<T>) -> Result<T> {
        let pending = core::mem::take(&mut self.pending);
        if let Some(intent) = &mut self.intent {
            intent.finish(result.is_ok());
        }
        let value = result?;
        let tracks = Tracks::of(&self.geometry);
        for (at, data) in pending {
            // What is taken out of the cache stays out if the write fails.
            if !matches!(self.cache.remove(&at), Some(Ok(old)) if old == data) {
                self.device.write(at, &data)?;
            }
            if let Some(stored) = &mut self.geometry.stored_bytes {
                *stored = tracks.end_of(at).max(*stored);
            }
            if self.cache.len() < CACHE {
                self.cache.insert(at, Ok(data));
            }
        }
        Ok(value)
    }
}
