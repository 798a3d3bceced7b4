//! A device as numbered 256-byte sectors, with writes held back until they all can be made.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::error::{Result, damaged};
use crate::encoding::nibble::Skew;
use crate::sector::{Cylinder, Fault, Geometry, SectorAddress, SectorDevice, SectorError, Side};

pub(super) const SECTOR: usize = 256;
/// Physical sectors remembered. It is enough for any floppy.
const CACHE: usize = 8192;

pub(super) type Data = [u8; SECTOR];

/// How a file system numbers the sectors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Order {
    /// By cylinder, side and ID. Short sectors are paired and long ones split.
    Linear {
        first_cylinder: u16,
    },
    /// The same, on side 0 only.
    Side0,
    Apple {
        per_track: u8,
        skew: Skew,
    },
    Mill,
}

impl Order {
    pub const LINEAR: Self = Self::Linear { first_cylinder: 0 };
}

pub(super) struct Sectors<'a> {
    device: &'a mut dyn SectorDevice,
    pub geometry: Geometry,
    pub order: Order,
    /// Failures are kept too, since each costs seconds of retries.
    cache: BTreeMap<SectorAddress, core::result::Result<Vec<u8>, SectorError>>,
    pending: BTreeMap<SectorAddress, Vec<u8>>,
}

impl<'a> Sectors<'a> {
    pub fn new(device: &'a mut dyn SectorDevice) -> Self {
        let geometry = device.geometry();
        Self {
            device,
            geometry,
            order: Order::LINEAR,
            cache: BTreeMap::new(),
            pending: BTreeMap::new(),
        }
    }

    /// Bytes before a track, in the order of the image file.
    fn track_start(&self, cylinder: Cylinder, Side(side): Side) -> u64 {
        let Geometry {
            sides,
            track,
            cylinder0,
            ..
        } = self.geometry;
        let before = u64::from(cylinder.0) * u64::from(sides) + u64::from(side);
        let odd = before.min(sides.into());
        cylinder0
            .iter()
            .take(odd as usize)
            .map(|shape| shape.bytes())
            .sum::<u64>()
            + (before - odd) * track.bytes()
    }

    /// The sector that holds a byte of the disk, and the byte's place in it.
    fn at_byte(&self, byte: u64) -> Option<(SectorAddress, usize)> {
        let sides = u64::from(self.geometry.sides.max(1));
        let number = match byte.checked_sub(self.track_start(Cylinder(1), Side(0))) {
            Some(beyond) => sides + beyond.checked_div(self.geometry.track.bytes())?,
            None => (byte >= self.geometry.cylinder0[0].bytes()).into(),
        };
        let (cylinder, side) = (
            Cylinder(u16::try_from(number / sides).ok()?),
            Side((number % sides) as u8),
        );
        let (shape, within) = (
            self.geometry.shape(cylinder, side),
            byte - self.track_start(cylinder, side),
        );
        let sector = shape
            .first
            .checked_add(u8::try_from(within.checked_div(shape.size.into())?).ok()?)?;
        Some((
            SectorAddress {
                cylinder,
                side,
                sector,
            },
            (within % u64::from(shape.size)) as usize,
        ))
    }

    /// The physical sector that holds byte `offset` of a logical one, and the byte's place in it.
    fn locate(&self, number: u32, offset: usize) -> Result<(SectorAddress, usize)> {
        let byte = u64::from(number) * SECTOR as u64 + offset as u64;
        let apple = |(track, sector)| {
            Some((
                SectorAddress::new(u16::try_from(track).ok()?, 0, sector),
                offset,
            ))
        };
        let found = match self.order {
            Order::Linear { first_cylinder } => {
                self.at_byte(self.track_start(Cylinder(first_cylinder), Side(0)) + byte)
            }
            Order::Side0 => {
                let per_track = self.geometry.track.bytes().max(1);
                self.at_byte(
                    byte / per_track * per_track * u64::from(self.geometry.sides)
                        + byte % per_track,
                )
            }
            Order::Apple { per_track, skew } => apple((
                number / u32::from(per_track),
                skew.physical((number % u32::from(per_track)) as u8),
            )),
            Order::Mill => apple(Skew::mill(number)),
        };
        let on_disk = found.filter(|(at, _)| at.cylinder.0 < self.geometry.cylinders);
        on_disk.ok_or_else(|| damaged!("sector {number} is past the end of the disk"))
    }

    /// Bytes from the start of the disk to the end of a sector.
    fn end_of(&self, at: SectorAddress) -> u64 {
        let shape = self.geometry.shape(at.cylinder, at.side);
        self.track_start(at.cylinder, at.side)
            + (u64::from(at.sector.saturating_sub(shape.first)) + 1) * u64::from(shape.size)
    }

    fn in_file(&self, at: SectorAddress) -> bool {
        self.geometry
            .stored_bytes
            .is_none_or(|stored| self.end_of(at) <= stored)
    }

    /// Whether the image holds all of these sectors.
    pub fn holds(&self, sectors: &Range<u32>) -> bool {
        sectors.is_empty()
            || self
                .locate(sectors.end - 1, SECTOR - 1)
                .is_ok_and(|(at, _)| self.in_file(at))
    }

    fn physical(&mut self, at: SectorAddress) -> Result<&[u8]> {
        if self.pending.contains_key(&at) {
            return Ok(&self.pending[&at]);
        }
        if !self.in_file(at) {
            return Err(SectorError::new(at, Fault::Missing).into());
        }
        if self.cache.len() >= CACHE {
            self.cache.clear();
        }
        let size = usize::from(self.geometry.shape(at.cylinder, at.side).size);
        let read = self.cache.entry(at).or_insert_with(|| {
            let data = self.device.read(at)?;
            if data.len() == size {
                Ok(data)
            } else {
                Err(SectorError::new(at, Fault::WrongSize))
            }
        });
        read.as_deref().map_err(|error| error.clone().into())
    }

    pub fn read(&mut self, number: u32) -> Result<Data> {
        let (mut data, mut done) = ([0; SECTOR], 0);
        while done < SECTOR {
            let (at, within) = self.locate(number, done)?;
            let bytes = &self.physical(at)?[within..];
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
            return Err(damaged!(
                "its length is {size} bytes, but only {} are allocated",
                bytes.len()
            ));
        }
        bytes.truncate(size);
        Ok(bytes)
    }

    /// Writes up to a sector's worth of bytes, padded with zeros.
    pub fn write(&mut self, number: u32, bytes: &[u8]) -> Result<()> {
        let (mut data, mut done) = ([0; SECTOR], 0);
        data[..bytes.len()].copy_from_slice(bytes);
        while done < SECTOR {
            let (at, within) = self.locate(number, done)?;
            let size = usize::from(self.geometry.shape(at.cylinder, at.side).size);
            let shared = size > SECTOR && (self.in_file(at) || self.pending.contains_key(&at));
            let mut sector = if shared {
                self.physical(at)?.to_vec()
            } else {
                vec![0; size]
            };
            let count = (size - within).min(SECTOR - done);
            sector[within..within + count].copy_from_slice(&data[done..done + count]);
            self.pending.insert(at, sector);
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
        bytes
            .chunks(SECTOR)
            .zip(numbers)
            .try_for_each(|(chunk, number)| self.write(number, chunk))
    }

    /// Changes part of a sector.
    pub fn patch(&mut self, number: u32, offset: usize, bytes: &[u8]) -> Result<()> {
        let mut data = self.read(number)?;
        data[offset..offset + bytes.len()].copy_from_slice(bytes);
        self.write(number, &data)
    }

    /// Makes the writes if `result` is good, and forgets them if not.
    pub fn finish<T>(&mut self, result: Result<T>) -> Result<T> {
        let pending = core::mem::take(&mut self.pending);
        let value = result?;
        for (at, data) in pending {
            if self
                .cache
                .remove(&at)
                .is_none_or(|old| old.as_ref() != Ok(&data))
            {
                self.device.write(at, &data)?;
            }
            self.geometry.stored_bytes = self
                .geometry
                .stored_bytes
                .map(|stored| stored.max(self.end_of(at)));
            if self.cache.len() < CACHE {
                self.cache.insert(at, Ok(data));
            }
        }
        Ok(value)
    }
}
