//! OS-9 RBF, for the 6809 and the 68000: a cluster map, file descriptors with segment lists, and
//! directories that are files.

mod boot;
mod check;
mod defrag;
mod descriptor;
mod format;
mod write;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use descriptor::Descriptor;

use super::audit::Audit;
use super::bitmap::Bitmap;
use super::entry::{extents, flag_letters};
use super::error::{Result, damaged};
use super::order::Tracks;
use super::sectors::{Data, Order, SECTOR, Sectors};
use super::system::{Child, Node, Proof, System, Writer};
use super::{FileSystem, Metadata, Part, Summary, Volume};
use crate::sector::{Cylinder, Geometry, Medium};
use crate::signature::os9::Identification;
use crate::signature::{Lsn0, big_endian};

const ENTRY: usize = 32;
/// Where an entry has its descriptor's LSN. The name comes before.
const ENTRY_LSN: usize = 29;
const PARENT_NAME: &[u8] = &[0x2E, 0xAE];
const SELF_NAME: &[u8] = &[0xAE];

/// Fields of LSN 0.
const BOOT_LSN: Range<usize> = 0x15..0x18;
const BOOT_SIZE: Range<usize> = 0x18..0x1A;
const LABEL: Range<usize> = 0x1F..0x3F;

pub(super) struct Rbf {
    order: Order,
    lsn0: Lsn0,
}

/// A name that ends at its first byte with the top bit set.
fn name_in(field: &[u8]) -> String {
    let end = field
        .iter()
        .position(|&byte| byte == 0 || byte >= 0x80)
        .map_or(field.len(), |at| at + usize::from(field[at] != 0));
    field[..end]
        .iter()
        .map(|&byte| char::from(byte & 0x7F))
        .collect()
}

fn lsn_in(entry: &[u8]) -> u32 {
    big_endian(&entry[ENTRY_LSN..ENTRY])
}

fn put_big_endian(field: &mut [u8], value: u32) {
    field.copy_from_slice(&value.to_be_bytes()[4 - field.len()..]);
}

/// The orders in which to look for LSN 0.
fn orders(geometry: &Geometry) -> Vec<Order> {
    // An OS-9/68000 universal disk leaves cylinder 0 out. Its tracks never have 18 sectors.
    let universal = Order::Linear(Tracks {
        first_cylinder: Cylinder(1),
        ..Tracks::of(geometry)
    });
    match (geometry.medium, geometry.track.sectors) {
        (Medium::Apple, 16) => alloc::vec![Order::Mill],
        (Medium::Apple, _) => Vec::new(),
        (Medium::HardDisk, _) | (_, 18) => alloc::vec![Order::of(geometry)],
        _ => alloc::vec![Order::of(geometry), universal],
    }
}

/// The order as LSN 0 describes it. OS-9 goes by that, and not by what is on the tracks: a side
/// may be left from an earlier format, or the last sector of track 0 be unreadable.
fn described_order(found: Order, id: &Identification, lsn0: &Lsn0, geometry: &Geometry) -> Order {
    let Order::Linear(mut tracks) = found else {
        return found;
    };
    if geometry.medium == Medium::HardDisk {
        return found;
    }
    tracks.sides = id.sides();
    let per_track = id.sectors_per_track.get();
    let counts_physical_sectors = lsn0.size == geometry.track.size.into();
    if !counts_physical_sectors || !(1..=64).contains(&per_track) {
        return Order::Linear(tracks);
    }
    let track0_is_odd = tracks.cylinder0[0] != tracks.others[0];
    tracks.set_sectors(per_track);
    if track0_is_odd && tracks.first_cylinder == Cylinder(0) {
        // A volume ends with a track, so what is left over is on track 0.
        let left_over = (lsn0.total % u32::from(per_track)) as u16;
        let stated = id.drive().map_or(0, |drive| drive.track0_sectors);
        tracks.cylinder0[0].sectors = match (stated, left_over) {
            (1.., _) if stated <= per_track => stated,
            (_, 0) => per_track,
            _ => left_over,
        };
    }
    Order::Linear(tracks)
}

impl Rbf {
    /// Each way in which the disk holds a volume.
    pub fn open(disk: &mut Sectors<'_>, proof: Proof) -> Vec<Self> {
        let mut readings = Vec::new();
        for found in orders(&disk.geometry) {
            disk.order = found;
            let Ok(sector) = disk.read(0) else {
                continue;
            };
            let (Some(lsn0), Ok(id)) = (Lsn0::parse(&sector), disk.load(0)) else {
                continue;
            };
            if proof != Proof::None && !lsn0.is_consistent() {
                continue;
            }
            let described = described_order(found, &id, &lsn0, &disk.geometry);
            if described != found {
                readings.push(Self {
                    order: described,
                    lsn0,
                });
            }
            readings.push(Self { order: found, lsn0 });
        }
        if proof == Proof::Strong {
            readings.retain(|rbf| {
                disk.order = rbf.order;
                let root = rbf.descriptor(disk, rbf.lsn0.root);
                root.is_ok_and(|root| root.is_directory())
            });
        }
        readings
    }

    /// The 256-byte sectors that make up some LSNs.
    fn sectors(&self, lsns: &Range<u32>) -> Range<u32> {
        let scale = self.lsn0.size / SECTOR as u32;
        lsns.start.saturating_mul(scale)..lsns.end.saturating_mul(scale)
    }

    fn clusters(&self, lsns: &Range<u32>) -> Range<u32> {
        lsns.start / self.lsn0.cluster..lsns.end.div_ceil(self.lsn0.cluster)
    }

    fn map_lsns(&self) -> Range<u32> {
        self.lsn0.map_lsn..self.lsn0.map_lsn + self.lsn0.map_bytes.div_ceil(self.lsn0.size)
    }

    fn map(&self, disk: &mut Sectors<'_>) -> Result<Bitmap> {
        let bytes =
            disk.read_bytes(self.sectors(&self.map_lsns()), self.lsn0.map_bytes as usize)?;
        Ok(Bitmap::new(bytes, self.lsn0.total / self.lsn0.cluster))
    }

    fn store_map(&self, disk: &mut Sectors<'_>, map: &Bitmap) -> Result<()> {
        for (number, bytes) in self.sectors(&self.map_lsns()).zip(map.bytes.chunks(SECTOR)) {
            if !disk.read(number)?.starts_with(bytes) {
                disk.patch(number, 0, bytes)?;
            }
        }
        Ok(())
    }

    fn descriptor(&self, disk: &mut Sectors<'_>, lsn: u32) -> Result<Descriptor> {
        if !(1..self.lsn0.total).contains(&lsn) {
            return Err(damaged!(
                "its descriptor is at LSN {lsn}, which is off the volume"
            ));
        }
        Ok(Descriptor::new(
            lsn,
            disk.read_all(self.sectors(&(lsn..lsn + 1)))?,
        ))
    }

    /// A file's sectors in order. Fails if a segment is off the volume.
    fn data_sectors(&self, file: &Descriptor) -> Result<impl Iterator<Item = u32>> {
        if let Some(segment) = file
            .segments
            .iter()
            .find(|segment| segment.end > self.lsn0.total)
        {
            return Err(damaged!(
                "a segment runs to LSN {}, which is off the volume",
                segment.end - 1
            ));
        }
        Ok(file
            .segments
            .iter()
            .flat_map(|segment| self.sectors(segment)))
    }

    fn allocated(&self, file: &Descriptor) -> u64 {
        file.lsns() * u64::from(self.lsn0.size)
    }

    fn contents(&self, disk: &mut Sectors<'_>, file: &Descriptor, size: u64) -> Result<Vec<u8>> {
        // Segments can overlap, so they alone do not bound the size.
        if size > disk.geometry.bytes() {
            return Err(damaged!(
                "its length is {size} bytes, more than the disk holds"
            ));
        }
        disk.read_bytes(self.data_sectors(file)?, size as usize)
    }

    /// A directory's entries, as far as they can be read.
    fn entries(
        &self,
        disk: &mut Sectors<'_>,
        directory: &Descriptor,
        entries: &mut Vec<[u8; ENTRY]>,
    ) -> Result<()> {
        let count = (directory.size() as usize / ENTRY).min(Volume::MAX_ENTRIES + 2);
        let (mut result, mut seen) = (Ok(()), alloc::collections::BTreeSet::new());
        for number in self
            .data_sectors(directory)?
            .take(count.div_ceil(SECTOR / ENTRY))
        {
            if !seen.insert(number) {
                return Err(damaged!("the directory's segments overlap"));
            }
            let sector: Data = disk.read(number).unwrap_or_else(|error| {
                result = result.clone().and(Err(error));
                [0; SECTOR]
            });
            entries.extend(sector.as_chunks::<ENTRY>().0);
        }
        if entries.len() < count {
            result = result.and(Err(damaged!("the directory is longer than its segments")));
        }
        entries.truncate(count);
        result
    }

    /// Whether LSN 0 names this file as the bootstrap: by its data, or if that has no size by its descriptor.
    fn is_boot_file(&self, disk: &mut Sectors<'_>, file: &Descriptor) -> Result<bool> {
        let lsn0 = disk.read(0)?;
        let boot = big_endian(&lsn0[BOOT_LSN]);
        Ok(boot != 0
            && (boot == file.lsn
                || file
                    .segments
                    .first()
                    .is_some_and(|first| first.start == boot)))
    }
}

fn is_link(entry: &[u8]) -> bool {
    entry.starts_with(PARENT_NAME) || entry.starts_with(SELF_NAME)
}

impl System for Rbf {
    fn kind(&self) -> FileSystem {
        FileSystem::Os9
    }

    fn order(&self) -> Order {
        self.order
    }

    fn fills(&self, geometry: &Geometry) -> bool {
        let bytes = u64::from(self.lsn0.total) * u64::from(self.lsn0.size);
        matches!(self.order, Order::Linear(tracks) if tracks.capacity(geometry.cylinders) == bytes)
    }

    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary> {
        let (
            Lsn0 {
                total,
                cluster,
                size,
                is_68k,
                ..
            },
            sector,
        ) = (self.lsn0, disk.read(0)?);
        let mut details = alloc::vec![
            (
                "variant",
                if is_68k { "OS-9/68000" } else { "OS-9/6809" }.into()
            ),
            (
                "sectors",
                format!("{total} of {size} bytes, {cluster} to a cluster")
            ),
        ];
        let boot = big_endian(&sector[BOOT_LSN]);
        details.extend((boot != 0).then(|| {
            (
                "bootstrap",
                format!("LSN {boot}, {} bytes", big_endian(&sector[BOOT_SIZE])),
            )
        }));
        details.extend(
            matches!(self.order, Order::Linear(tracks) if tracks.first_cylinder == Cylinder(1))
                .then(|| ("LSN 0", "on cylinder 1".into())),
        );
        let free = u64::from(self.map(disk)?.free()) * u64::from(cluster) * u64::from(size);
        Ok(Summary {
            label: Some(name_in(&sector[LABEL])),
            total: u64::from(total) * u64::from(size),
            free,
            details,
        })
    }

    fn root(&self) -> Node {
        Node {
            id: self.lsn0.root,
            ..Node::default()
        }
    }

    fn list(
        &self,
        disk: &mut Sectors<'_>,
        directory: Node,
        children: &mut Vec<Child>,
    ) -> Result<()> {
        let (descriptor, mut entries) = (self.descriptor(disk, directory.id)?, Vec::new());
        let result = self.entries(disk, &descriptor, &mut entries);
        for (slot, entry) in (0..)
            .zip(&entries)
            .filter(|(_, entry)| entry[0] != 0 && !is_link(*entry))
        {
            let node = Node {
                parent: directory.id,
                slot,
                id: lsn_in(entry),
            };
            // Only the descriptor says whether it is a directory.
            let first = (1..self.lsn0.total)
                .contains(&node.id)
                .then(|| disk.read(self.sectors(&(node.id..node.id)).start));
            let is_dir =
                matches!(first, Some(Ok(sector)) if sector[0] & descriptor::DIRECTORY != 0);
            children.push(Child {
                name: name_in(&entry[..ENTRY_LSN]),
                node,
                is_dir,
            });
        }
        result
    }

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata> {
        let file = self.descriptor(disk, node.id)?;
        let [group, user] = file.owner().to_be_bytes();
        let mut details = alloc::vec![
            ("descriptor", format!("LSN {}", file.lsn)),
            ("links", format!("{}", file.links()))
        ];
        details.extend(
            file.created()
                .map(|date| ("created", format!("{date}")[..10].into())),
        );
        Ok(Metadata {
            size: file.size().into(),
            flags: flag_letters(file.attributes(), "dsewrewr"),
            owner: Some(if self.lsn0.is_68k {
                format!("{group}.{user}")
            } else {
                format!("{}", file.owner())
            }),
            modified: file.modified(),
            extents: extents(file.segments.iter().map(|segment| self.sectors(segment))),
            details,
            ..Metadata::default()
        })
    }

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let file = self.descriptor(disk, node.id)?;
        self.contents(
            disk,
            &file,
            if part == Part::Raw {
                self.allocated(&file)
            } else {
                file.size().into()
            },
        )
    }

    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
        check::check(self, disk, audit)
    }

    fn writer(&self) -> Option<&dyn Writer> {
        Some(self)
    }
}
