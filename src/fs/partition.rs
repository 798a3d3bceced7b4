//! Images that hold several Disk BASIC volumes.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::decb::{self, SET_TRACKS};
use super::error::{FsError, Result};
use super::finding::Repair;
use super::kind::FileSystem;
use super::kit::{Order, SECTOR, Sectors, Tracks, is_printable};
use super::rbf;
use super::volume::Volume;
use crate::sector::{
    Fault, Geometry, Medium, SectorAddress, SectorDevice, SectorError, Side, TrackShape,
};

const TRACK_SECTORS: u32 = TrackShape::COCO.sectors as u32;
/// Where HDB-DOS keeps a disk's name: track 17, sector 17.
const NAME_SECTOR: u32 = 17 * TRACK_SECTORS + 16;

/// One of an image's Disk BASIC volumes: a disk of an HDB-DOS set, or a side.
///
/// ```
/// use hubring::fs::{Attributes, Partition, Volume};
/// use hubring::image::{self, Contents, LoadOptions};
///
/// let loaded = image::load(&[0xFF; 3 * 161_280], &LoadOptions::default())?;
/// let Contents::HardDisk(mut set) = loaded.contents else { unreachable!() };
/// let last = Partition::all(&mut set)[2];
/// Volume::open(&mut last.on(&mut set), None)?.put("A", b"B", &Attributes::default())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Partition {
    number: u8,
    tracks: u16,
    /// Its first sector in the order of the image file, or `None` for a side.
    start: Option<u32>,
    whole: Geometry,
}

impl Partition {
    /// The file system of every volume in a divided image.
    pub const SYSTEM: FileSystem = FileSystem::Decb;

    /// Whether such a volume shows any sign of files, even if it is too damaged to be recognised.
    pub fn may_have_files(device: &mut dyn SectorDevice) -> bool {
        [None, Some(Self::SYSTEM)].into_iter().any(|system| {
            Volume::open(device, system).is_ok_and(|mut volume| {
                let listing = volume.list(&volume.root(), false);
                !listing.entries.is_empty() || !listing.damage.is_empty() || has_traces(&mut volume)
            })
        })
    }

    /// The device's volumes, or none if it is a single one. An OS-9 volume before a set is not
    /// among them: [`Volume::open`] finds that.
    pub fn all(device: &mut dyn SectorDevice) -> Vec<Self> {
        let whole = device.geometry();
        if !could_be_divided(&whole) {
            return Vec::new();
        }
        let system = Volume::open(device, None).map(|volume| volume.file_system());
        let mut disk = Sectors::new(device);
        let (start, tracks) = match system {
            Ok(FileSystem::Os9) => match rbf::length(&mut disk) {
                Some(start) if decb::starts_set(&mut disk, start) => (start, SET_TRACKS),
                _ => return Vec::new(),
            },
            Ok(FileSystem::Decb) | Err(FsError::NoFileSystem) => match decb::division(&mut disk) {
                Some(decb::Division::Set { tracks }) => (0, tracks),
                Some(decb::Division::Sides) => return Self::sides(whole),
                None => return Vec::new(),
            },
            _ => return Vec::new(),
        };
        Self::set(&disk, start, tracks)
    }

    /// The disks of an HDB-DOS set that starts at a sector. That offset is kept in the ROM, and need
    /// not be where an OS-9 volume ends, as [`all`](Self::all) supposes.
    pub fn set_at(device: &mut dyn SectorDevice, offset: u32) -> Result<Vec<Self>> {
        let mut disk = Sectors::new(device);
        if !could_be_divided(&disk.geometry) {
            return Ok(Vec::new());
        }
        match rbf::length(&mut disk) {
            Some(length) if offset < length => Err(FsError::BadValue(alloc::format!(
                "sector {offset} is inside the OS-9 volume, which has {length}"
            ))),
            _ => Ok(Self::set(&disk, offset, SET_TRACKS)),
        }
    }

    fn sides(whole: Geometry) -> Vec<Self> {
        let side = |number| Self {
            number,
            tracks: whole.cylinders,
            start: None,
            whole,
        };
        (0..whole.sides).map(side).collect()
    }

    /// The last disk may stop early, so long as it has its directory.
    fn set(disk: &Sectors<'_>, offset: u32, tracks: u16) -> Vec<Self> {
        let mut set = Vec::new();
        for number in 0..=u8::MAX {
            let before = u32::from(number) * u32::from(tracks) * TRACK_SECTORS;
            let start = offset.saturating_add(before);
            if !decb::has_directory(disk, start) {
                break;
            }
            set.push(Self {
                number,
                tracks,
                start: Some(start),
                whole: disk.geometry,
            });
        }
        set
    }

    /// HDB-DOS's number for it, or the side's. They count from 0.
    pub fn number(self) -> u8 {
        self.number
    }

    /// The name that HDB-DOS's `RENAME DRIVE` gave it. `device` is the whole image.
    pub fn name(self, device: &mut dyn SectorDevice) -> Option<String> {
        let sector = Sectors::new(&mut self.on(device)).read(NAME_SECTOR).ok()?;
        let name = &sector[..sector.iter().position(|&byte| byte == 0)?];
        let is_text = !name.is_empty() && name.iter().copied().all(is_printable);
        is_text.then(|| name.iter().copied().map(char::from).collect())
    }

    /// The volume as a disk of its own, through which nothing else on the device can be reached.
    pub fn on<D: SectorDevice>(self, device: D) -> impl SectorDevice {
        Window {
            partition: self,
            device,
        }
    }

    /// Where one of its sectors is on the whole device.
    pub fn locate(self, at: SectorAddress) -> Option<SectorAddress> {
        let index = u32::from(at.sector.checked_sub(1)?);
        if at.cylinder.0 >= self.tracks || at.side != Side(0) || index >= TRACK_SECTORS {
            return None;
        }
        let Some(start) = self.start else {
            let side = Side(self.number);
            return Some(SectorAddress { side, ..at });
        };
        let number = start + u32::from(at.cylinder.0) * TRACK_SECTORS + index;
        Some(Order::of(&self.whole).locate(number, 0)?.at)
    }

    /// Its shape, as a disk of its own.
    pub fn geometry(self) -> Geometry {
        Geometry {
            stored_bytes: self.stored_bytes(),
            ..Geometry::new(Medium::FiveInch, self.tracks, 1, TrackShape::COCO)
        }
    }

    /// Bytes of it that the image file holds, if that ends before it does.
    fn stored_bytes(self) -> Option<u64> {
        let whole = &self.whole;
        let stored = whole.bytes_held();
        let track = TrackShape::COCO.bytes();
        let own = match self.start {
            Some(start) => stored.saturating_sub(u64::from(start) * SECTOR as u64),
            None => {
                let cylinder = Tracks::of(whole).capacity(1);
                let in_last = (stored % cylinder).saturating_sub(u64::from(self.number) * track);
                stored / cylinder * track + in_last.min(track)
            }
        };
        (own < u64::from(self.tracks) * track).then_some(own)
    }
}

impl fmt::Display for Partition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.start {
            Some(start) => write!(f, "{} tracks from sector {start}", self.tracks),
            None => write!(f, "side {}", self.number),
        }
    }
}

/// Whether the table of a volume that lists nothing has chains, or its directory has hidden entries.
fn has_traces(volume: &mut Volume<'_>) -> bool {
    // A volume that was never formatted is zeros, which read as granules in use.
    const GRANULE_TABLE: u32 = 17 * 18 + 1;
    let is_filler = |table: [u8; 256]| table.iter().all(|&byte| byte == table[0]);
    let is_blank = volume.read_sector(GRANULE_TABLE).is_ok_and(is_filler);
    let findings = volume.check(Repair::None).unwrap_or_default();
    (findings.iter()).any(|finding| !is_blank || !finding.path.is_empty())
}

fn could_be_divided(geometry: &Geometry) -> bool {
    let is_large = geometry.sides > 1 || geometry.cylinders > SET_TRACKS + 17;
    geometry.medium == Medium::HardDisk || geometry.track == TrackShape::COCO && is_large
}

struct Window<D> {
    partition: Partition,
    device: D,
}

impl<D: SectorDevice> Window<D> {
    /// Errors keep the volume's own addresses.
    fn reach<T>(
        &mut self,
        at: SectorAddress,
        access: impl FnOnce(&mut D, SectorAddress) -> core::result::Result<T, SectorError>,
    ) -> core::result::Result<T, SectorError> {
        let place = self.partition.locate(at);
        let place = place.ok_or(SectorError::new(at, Fault::NotFound))?;
        access(&mut self.device, place).map_err(|error| SectorError { at, ..error })
    }
}

impl<D: SectorDevice> SectorDevice for Window<D> {
    fn geometry(&self) -> Geometry {
        // A write may have lengthened the image since the partition was found.
        let whole = self.device.geometry();
        Partition {
            whole,
            ..self.partition
        }
        .geometry()
    }

    fn read(&mut self, at: SectorAddress) -> core::result::Result<Vec<u8>, SectorError> {
        self.reach(at, |device, place| device.read(place))
    }

    fn write(&mut self, at: SectorAddress, data: &[u8]) -> core::result::Result<(), SectorError> {
        self.reach(at, |device, place| device.write(place, data))
    }
}
