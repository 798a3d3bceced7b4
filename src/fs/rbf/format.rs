//! A new RBF volume.

use alloc::format;

use super::boot::MILL_BOOT;
use super::layout::Rbf;
use super::structures::{
    Descriptor, DirEntry, Identification, Lsn0, USUAL_DIRECTORY, encode_date, legal_label,
};
use crate::fs::attributes::FormatOptions;
use crate::fs::error::{FsError, Result};
use crate::fs::kind::FileSystem;
use crate::fs::kit::{Bitmap, Order, Sectors, single};
use crate::packed::big_endian;
use crate::packed::{Packed, Zeroable};
use crate::sector::{Encoding, Geometry, Medium, TrackShape};
use crate::signature::os9::{DriveOptions, Options68k, Options6809};

/// The root's descriptor and data, as NitrOS-9 gives them.
const ROOT_LSNS: u32 = 8;
const MOST_LSNS: u64 = 0xFF_FFFF;
const USUAL_SKIP: u8 = 2;
/// Values of the drive's options.
const RBF_CLASS: u8 = 1;
const LEAST_ALLOCATION: u8 = 8;
const DOUBLE_DENSITY: u8 = 0x01;
const DOUBLE_TRACK: u8 = 0x02;

pub(super) fn format(disk: &mut Sectors<'_>, options: &FormatOptions) -> Result<()> {
    let geometry = disk.geometry;
    let is_mill = geometry.medium.is_apple();
    if is_mill && geometry.track.sectors != 16 {
        return Err(FsError::WrongSystem(FileSystem::Os9));
    }
    let lsn0 = plan(&geometry, options)?;
    let label = legal_label(options.label.as_deref().unwrap_or("DISK"))?;
    let Lsn0 {
        total,
        cluster,
        root,
        size,
        ..
    } = lsn0;
    let used = (root + ROOT_LSNS).next_multiple_of(cluster);
    if used >= total {
        return Err(FsError::DiskFull);
    }
    let order = if is_mill {
        Order::Mill
    } else {
        Order::of(&geometry)
    };
    let rbf = Rbf { order, lsn0 };
    disk.order = order;
    disk.write(
        0,
        identification(&lsn0, &geometry, label, options).as_bytes(),
    )?;

    let map_bytes = rbf.map_lsns().len() * size as usize;
    let mut map = Bitmap::fresh(map_bytes, total / cluster, used / cluster);
    let mut root_end = used;
    if is_mill {
        map.mark_used(rbf.clusters(&single(MILL_BOOT)));
        root_end = used.min(MILL_BOOT);
    }
    let mut directory = Descriptor::fresh(root, size, USUAL_DIRECTORY, options.created);
    directory.head.links = 2;
    directory.segments.push(root + 1..root_end);
    let entries = DirEntry::first_two(root, root);
    rbf.fill(disk, &mut map, &mut directory, entries.as_bytes())?;
    disk.write_all(rbf.sectors(&rbf.map_lsns()), &map.bytes)
}

/// Chooses the sizes, and so where the map and the root go.
fn plan(geometry: &Geometry, options: &FormatOptions) -> Result<Lsn0> {
    let size = u32::from(options.os9_68k_sector_size.unwrap_or(256));
    if !size.is_power_of_two() || size < 256 {
        let rule = "a logical sector must be a power of two from 256 to 32768 bytes";
        return Err(FsError::BadValue(rule.into()));
    }
    let bytes = match (geometry.medium, geometry.stored_bytes) {
        (Medium::HardDisk, Some(stored)) => stored,
        _ => geometry.bytes(),
    };
    let mut total = (bytes / u64::from(size)).min(MOST_LSNS) as u32;
    // The Mill's own formatter leaves the last sector out.
    if geometry.medium == Medium::Apple {
        total = total.saturating_sub(1);
    }
    let fewest = total.div_ceil(Lsn0::MOST_CLUSTERS).next_power_of_two();
    let cluster = options.cluster.map_or(fewest, u32::from);
    if !cluster.is_power_of_two() || cluster < fewest {
        return Err(FsError::BadValue(format!(
            "a cluster must be a power of two, and at least {fewest} sectors on this disk"
        )));
    }
    let map_bytes = (total / cluster).div_ceil(8);
    Ok(Lsn0 {
        total,
        map_bytes,
        map_lsn: 1,
        cluster,
        root: 1 + map_bytes.div_ceil(size),
        size,
        is_68k: options.os9_68k_sector_size.is_some(),
    })
}

/// Logical sectors on a track. A hard disk is said to have the CoCo's 18.
fn lsns_on(shape: TrackShape, lsn0: &Lsn0, geometry: &Geometry) -> u16 {
    match geometry.medium {
        Medium::HardDisk => 18,
        _ => (shape.bytes() / u64::from(lsn0.size)) as u16,
    }
}

fn identification(
    lsn0: &Lsn0,
    geometry: &Geometry,
    label: [u8; 32],
    options: &FormatOptions,
) -> Identification {
    let per_track = lsns_on(geometry.track, lsn0, geometry);
    let mut id = Identification::zeroed();
    id.total_sectors.set(lsn0.total);
    id.track_size = per_track as u8;
    id.map_bytes.set(lsn0.map_bytes as u16);
    id.cluster_sectors.set(lsn0.cluster as u16);
    id.root.set(lsn0.root);
    id.attributes = 0xFF;
    id.sectors_per_track.set(per_track);
    id.created = encode_date(options.created);
    // The disk ID only has to differ between disks.
    let disk_id = big_endian::number(&id.created[1..]).wrapping_mul(31) % 0xFFFF + 1;
    id.disk_id.set(disk_id as u16);
    id.label = label;

    let drive = drive_options(lsn0, geometry, options);
    if geometry.medium != Medium::HardDisk {
        let bits = [
            (geometry.sides == 2, Identification::TWO_SIDES),
            (drive.density & DOUBLE_DENSITY != 0, Identification::MFM),
            (drive.density & DOUBLE_TRACK != 0, Identification::TPI_96),
        ];
        for (is_set, bit) in bits {
            if is_set {
                id.format |= bit;
            }
        }
    }
    if lsn0.is_68k {
        id.options = bytemuck::must_cast(for_68k(&drive, geometry));
        id.sync = Identification::SYNC;
        id.map_lsn.set(lsn0.map_lsn);
        id.sector_size.set(lsn0.size as u16);
        id.version.set(1);
    } else {
        id.options = bytemuck::must_cast(drive);
    }
    id
}

/// The options of a drive that would have formatted this disk.
fn drive_options(lsn0: &Lsn0, geometry: &Geometry, options: &FormatOptions) -> Options6809 {
    let per_track = lsns_on(geometry.track, lsn0, geometry);
    let mut drive = Options6809 {
        device_class: RBF_CLASS,
        cylinders: geometry.cylinders.into(),
        sides: geometry.sides,
        sectors_per_track: per_track.into(),
        track0_sectors: lsns_on(geometry.cylinder0[0], lsn0, geometry).into(),
        interleave: options.skip.unwrap_or(USUAL_SKIP).wrapping_add(1),
        least_allocation: LEAST_ALLOCATION,
        ..Options6809::zeroed()
    };
    if geometry.medium == Medium::HardDisk {
        let cylinders = lsn0.total / u32::from(per_track);
        drive
            .cylinders
            .set(cylinders.try_into().unwrap_or(u16::MAX));
        drive.drive_type = DriveOptions::HARD_DISK;
    } else if geometry.track.first == 1 {
        drive.drive_type = DriveOptions::COCO_FORMAT;
    }
    if geometry.track.encoding == Encoding::Mfm {
        drive.density |= DOUBLE_DENSITY;
    }
    if geometry.cylinders > 77 {
        drive.density |= DOUBLE_TRACK;
    }
    drive
}

fn for_68k(drive: &Options6809, geometry: &Geometry) -> Options68k {
    Options68k {
        device_class: drive.device_class,
        drive_type: drive.drive_type,
        density: drive.density,
        cylinders: drive.cylinders,
        sides: drive.sides,
        sectors_per_track: drive.sectors_per_track,
        track0_sectors: drive.track0_sectors,
        least_allocation: u16::from(drive.least_allocation).into(),
        interleave: drive.interleave,
        first_sector: geometry.track.first,
        sector_size: geometry.track.size.into(),
        ..Options68k::zeroed()
    }
}
