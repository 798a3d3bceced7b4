//! A new RBF volume.

use super::descriptor::{USUAL_DIRECTORY, date_bytes};
use super::write::{entry, terminated};
use super::*;
use crate::fs::{FormatOptions, FsError};
use crate::sector::{Encoding, Geometry};

/// The root's descriptor and data, as NitrOS-9 gives them.
const ROOT_LSNS: u32 = 8;
const MOST_LSNS: u64 = 0xFF_FFFF;
/// The Mill keeps its 6502 boot sector here.
pub(super) const MILL_BOOT: u32 = 15;

impl Rbf {
    pub(in crate::fs) fn format(disk: &mut Sectors<'_>, options: &FormatOptions) -> Result<()> {
        let geometry = disk.geometry;
        let mill = geometry.medium == Medium::Apple;
        let size = u32::from(options.os9_68k_sector_size.unwrap_or(256));
        let bytes = geometry
            .stored_bytes
            .filter(|_| geometry.medium == Medium::HardDisk)
            .unwrap_or_else(|| geometry.bytes());
        // The Mill's own formatter leaves the last sector out.
        let total =
            ((bytes / u64::from(size.max(1))).min(MOST_LSNS) as u32).saturating_sub(mill.into());
        let fewest = total.div_ceil(8 * 0xFFFF).next_power_of_two();
        let cluster = options.cluster.map_or(fewest, u32::from);
        let label = options.label.as_deref().unwrap_or("DISK");
        let bad = |message: &str| Err(FsError::BadValue(message.into()));
        if mill && geometry.track.sectors != 16 {
            return Err(FsError::WrongSystem(FileSystem::Os9));
        } else if !size.is_power_of_two() || size < 256 {
            return bad("a logical sector must be a power of two from 256 to 32768 bytes");
        } else if !cluster.is_power_of_two() || cluster < fewest {
            return bad(&format!(
                "a cluster must be a power of two, and at least {fewest} sectors on this disk"
            ));
        } else if !(1..=32).contains(&label.len())
            || !label.bytes().all(|byte| (0x20..0x7F).contains(&byte))
        {
            return bad("an OS-9 volume name has 1 to 32 ASCII characters");
        }

        let map_bytes = (total / cluster).div_ceil(8);
        let root = 1 + map_bytes.div_ceil(size);
        let used = (root + ROOT_LSNS).next_multiple_of(cluster);
        if used >= total {
            return Err(FsError::DiskFull);
        }
        let lsn0 = Lsn0 {
            total,
            map_bytes,
            map_lsn: 1,
            cluster,
            root,
            size,
            is_68k: options.os9_68k_sector_size.is_some(),
        };
        let rbf = Self {
            order: if mill {
                Order::Mill
            } else {
                Order::of(&geometry)
            },
            lsn0,
        };
        disk.order = rbf.order;
        disk.write(0, &identification(&lsn0, &geometry, label, options))?;

        let mut map = Bitmap::fresh(
            ((root - 1) * size) as usize,
            total / cluster,
            used / cluster,
        );
        if mill {
            map.set(rbf.clusters(&(MILL_BOOT..MILL_BOOT + 1)), true);
        }
        let mut directory = Descriptor::fresh(root, size, USUAL_DIRECTORY, options.created);
        directory.set_links(2);
        directory
            .segments
            .push(root + 1..if mill { used.min(MILL_BOOT) } else { used });
        rbf.fill(
            disk,
            &mut map,
            &mut directory,
            &[entry(PARENT_NAME, root), entry(SELF_NAME, root)].concat(),
        )?;
        disk.write_all(rbf.sectors(&rbf.map_lsns()), &map.bytes)
    }
}

fn identification(lsn0: &Lsn0, geometry: &Geometry, label: &str, options: &FormatOptions) -> Data {
    let mut sector = [0; SECTOR];
    let mut put =
        |at: usize, length: usize, value: u32| put_big_endian(&mut sector[at..at + length], value);
    let hard = geometry.medium == Medium::HardDisk;
    let lsns_in = |shape: crate::TrackShape| {
        if hard {
            18
        } else {
            (shape.bytes() / u64::from(lsn0.size)) as u32
        }
    };
    let (per_track, on_track0) = (lsns_in(geometry.track), lsns_in(geometry.cylinder0[0]));
    let (mfm, fine) = (
        u32::from(geometry.track.encoding == Encoding::Mfm),
        u32::from(geometry.cylinders > 77),
    );
    let cylinders = if hard {
        lsn0.total / per_track
    } else {
        geometry.cylinders.into()
    };
    let interleave = u32::from(options.skip.unwrap_or(2)) + 1;
    let date = date_bytes(options.created);

    put(0x00, 3, lsn0.total);
    put(0x03, 1, per_track);
    put(0x04, 2, lsn0.map_bytes);
    put(0x06, 2, lsn0.cluster);
    put(0x08, 3, lsn0.root);
    put(0x0D, 1, 0xFF);
    // The disk ID only has to differ between disks.
    put(
        0x0E,
        2,
        big_endian(&date[1..]).wrapping_mul(31) % 0xFFFF + 1,
    );
    put(
        0x10,
        1,
        if hard {
            0
        } else {
            u32::from(geometry.sides - 1) | mfm << 1 | fine << 2
        },
    );
    put(0x11, 2, per_track);

    // The copy of the device options: class, type, density, and then each processor's own fields.
    put(0x3F, 1, 1);
    put(
        0x42,
        1,
        if hard {
            0x80
        } else {
            0x20 * u32::from(geometry.track.first == 1)
        },
    );
    put(0x43, 1, mfm | fine << 1);
    let fields = if lsn0.is_68k {
        [0x45, 0x47, 0x49, 0x4B, 0x4F, 0x4E]
    } else {
        [0x44, 0x46, 0x48, 0x4A, 0x4C, 0x4D]
    };
    let values = [
        (2, cylinders.min(0xFFFF)),
        (1, geometry.sides.into()),
        (2, per_track),
        (2, on_track0),
        (1, interleave),
        (1, 8),
    ];
    fields
        .into_iter()
        .zip(values)
        .for_each(|(at, (length, value))| put(at, length, value));
    if lsn0.is_68k {
        put(0x52, 1, geometry.track.first.into());
        put(0x53, 2, geometry.track.size.into());
        put(
            0x60,
            4,
            big_endian(&crate::signature::os9::Identification::SYNC),
        );
        put(0x64, 4, lsn0.map_lsn);
        put(0x68, 2, lsn0.size);
        put(0x6A, 2, 1);
    }
    sector[0x1A..LABEL.start].copy_from_slice(&date);
    sector[LABEL][..label.len()].copy_from_slice(&terminated(label));
    sector
}
