//! OASIS and THEOS 8: a map of 1 KB blocks, a hashed directory, and six file formats.

mod check;
mod entry;
mod write;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use entry::{DirEntry, Field, SEQUENTIAL};

use super::audit::Audit;
use super::bitmap::Bitmap;
use super::entry::{extents, flag_letters, padded_name, type_name};
use super::error::{Result, damaged};
use super::order::Tracks;
use super::sectors::{Order, SECTOR, Sectors};
use super::system::{Child, Node, Proof, System, Writer};
use super::{FileSystem, Metadata, Part, Summary};
use crate::sector::{Geometry, Medium};
use crate::signature::{OasisHeader, little_endian};

const HEADER: u32 = 1;
const HEADER_BYTES: usize = 32;
const FREE_BLOCKS: usize = 29;
const BLOCK_SECTORS: u32 = 4;
const BLOCK: usize = 1024;
/// Sector numbers have 16 bits.
const MOST_BLOCKS: u32 = 0x4000;
/// Data bytes in a sector of a sequential file. The link to the next follows them.
const LINKED: usize = 254;

pub(super) struct Oasis {
    header: OasisHeader,
    blocks: u32,
    tracks: Tracks,
}

/// The tracks as the header describes them. OASIS goes by that, and not by what is on the disk: a
/// side may be left from an earlier format, or the last sector of track 0 be unreadable.
fn described_tracks(mut tracks: Tracks, header: &OasisHeader) -> Tracks {
    tracks.sides = header.heads.min(2);
    let bytes = u16::from(header.sectors) * SECTOR as u16;
    let size = tracks.others[0].size;
    if size != 0 && bytes.is_multiple_of(size) {
        tracks.set_sectors(bytes / size);
    }
    if header.flags & OasisHeader::FM_CYLINDER0 != 0 && size == 256 {
        for shape in tracks.cylinder0.iter_mut().filter(|s| s.size == 128) {
            shape.sectors = header.sectors.into();
        }
    }
    tracks
}

impl Oasis {
    /// Each way in which the disk holds a volume.
    pub fn open(disk: &mut Sectors<'_>, proof: Proof) -> Vec<Self> {
        let geometry = disk.geometry;
        if geometry.medium == Medium::Apple {
            return Vec::new();
        }
        let found = Tracks::of(&geometry);
        disk.order = Order::Linear(found);
        let header = disk.read(HEADER).ok().and_then(|s| OasisHeader::parse(&s));
        let Some(header) = header.filter(|h| proof == Proof::None || h.is_consistent()) else {
            return Vec::new();
        };
        let mut readings = alloc::vec![Self::new(header, found)];
        let described = described_tracks(found, &header);
        if geometry.medium != Medium::HardDisk && described != found {
            readings.insert(0, Self::new(header, described));
        }
        readings
    }

    fn new(header: OasisHeader, tracks: Tracks) -> Self {
        // An FM cylinder 0 makes the disk smaller than its header says.
        let sides = tracks.others.iter().zip(tracks.cylinder0);
        let short_by: u64 = sides
            .take(tracks.sides.into())
            .map(|(other, first)| other.bytes().saturating_sub(first.bytes()))
            .sum();
        let sectors =
            u32::from(header.heads) * u32::from(header.cylinders) * u32::from(header.sectors);
        let blocks = sectors.saturating_sub((short_by / SECTOR as u64) as u32) / BLOCK_SECTORS;
        Self {
            header,
            blocks: blocks.min(MOST_BLOCKS),
            tracks,
        }
    }

    fn map(&self, disk: &mut Sectors<'_>) -> Result<Bitmap> {
        let sectors = disk.read_all(HEADER..self.header.first_directory_sector())?;
        Ok(Bitmap::new(sectors[HEADER_BYTES..].to_vec(), self.blocks))
    }

    /// Writes the map, and the count of free blocks that goes with it.
    fn store_map(&self, disk: &mut Sectors<'_>, map: &Bitmap) -> Result<()> {
        let mut bytes = [&disk.read(HEADER)?[..HEADER_BYTES], &map.bytes].concat();
        bytes[FREE_BLOCKS..FREE_BLOCKS + 2].copy_from_slice(&(map.free() as u16).to_le_bytes());
        disk.write_all(HEADER.., &bytes)
    }

    fn slots(&self) -> usize {
        8 * usize::from(self.header.directory_sectors)
    }

    fn entry(&self, disk: &mut Sectors<'_>, slot: usize) -> Result<DirEntry> {
        Ok(DirEntry(
            disk.read(self.header.first_directory_sector() + slot as u32 / 8)?
                .as_chunks()
                .0[slot % 8],
        ))
    }

    fn store_entry(&self, disk: &mut Sectors<'_>, slot: usize, entry: &DirEntry) -> Result<()> {
        disk.patch(
            self.header.first_directory_sector() + slot as u32 / 8,
            slot % 8 * 32,
            &entry.0,
        )
    }

    /// The slots that a search for this name visits: its home sector, then every second one.
    fn probes(&self, entry: &DirEntry) -> impl Iterator<Item = usize> + use<> {
        let count = usize::from(self.header.directory_sectors);
        let next = move |&sector: &usize| {
            Some(if sector + 2 < count {
                sector + 2
            } else {
                (1 - sector % 2) % count
            })
        };
        let sectors = core::iter::successors(Some(usize::from(entry.hash()) % count), next);
        sectors
            .take(count)
            .flat_map(|sector| 8 * sector..8 * sector + 8)
    }

    /// A file's sectors, as far as they can be followed.
    fn follow(
        &self,
        disk: &mut Sectors<'_>,
        entry: &DirEntry,
        sectors: &mut Vec<u32>,
    ) -> Result<()> {
        let (start, area) = (
            entry.get(Field::Start),
            self.header.first_data_sector()..self.blocks * BLOCK_SECTORS,
        );
        let inside = |sector: u32| {
            if area.contains(&sector) {
                Ok(sector)
            } else {
                Err(damaged!("sector {sector} is outside the data area"))
            }
        };
        if !entry.is_known() {
            return Err(damaged!("its format, ${:02X}, is unknown", entry.format()));
        }
        if entry.format() != SEQUENTIAL {
            return (start..start + entry.get(Field::Blocks) * BLOCK_SECTORS)
                .try_for_each(|sector| inside(sector).map(|s| sectors.push(s)));
        }
        let (mut sector, mut seen) = (start, alloc::collections::BTreeSet::new());
        while sector != 0 {
            if !seen.insert(inside(sector)?) {
                return Err(damaged!("its chain loops back to sector {sector}"));
            }
            sectors.push(sector);
            sector = little_endian(&disk.read(sector)?[LINKED..]);
        }
        Ok(())
    }

    fn file(&self, disk: &mut Sectors<'_>, node: Node) -> Result<(DirEntry, Vec<u32>)> {
        let (entry, mut sectors) = (self.entry(disk, node.slot as usize)?, Vec::new());
        self.follow(disk, &entry, &mut sectors)?;
        Ok((entry, sectors))
    }
}

/// The blocks that some sectors touch, each once.
fn blocks_of(sectors: &[u32]) -> Vec<u32> {
    let mut blocks: Vec<u32> = sectors
        .iter()
        .map(|sector| sector / BLOCK_SECTORS)
        .collect();
    blocks.sort_unstable();
    blocks.dedup();
    blocks
}

impl System for Oasis {
    fn kind(&self) -> FileSystem {
        FileSystem::Oasis
    }

    fn order(&self) -> Order {
        Order::Linear(self.tracks)
    }

    fn fills(&self, geometry: &Geometry) -> bool {
        self.tracks.capacity(geometry.cylinders) / BLOCK as u64 == self.blocks.into()
    }

    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary> {
        let (header, map) = (disk.read(HEADER)?, self.map(disk)?);
        let mut details = alloc::vec![("directory", format!("{} entries", self.slots()))];
        details.extend(entry::date(&header[8..11]).map(|date| ("created", format!("{date}"))));
        details
            .extend((header[11] != 0).then(|| ("backup of", padded_name(&header[11..19], 0xFF))));
        details.extend(
            self.is_write_protected()
                .then(|| ("flag", "write-protected".into())),
        );
        let bytes = |blocks: u32| u64::from(blocks) * BLOCK as u64;
        Ok(Summary {
            label: Some(padded_name(&header[..8], 0xFF)),
            total: bytes(map.units),
            free: bytes(map.free()),
            details,
        })
    }

    /// The directory is a hash table with holes, so every slot is looked at.
    fn list(&self, disk: &mut Sectors<'_>, _: Node, children: &mut Vec<Child>) -> Result<()> {
        let results = (0..self.slots()).map(|slot| {
            let entry = self.entry(disk, slot)?;
            children.extend(
                entry
                    .is_live()
                    .then(|| Child::file(entry.name(), Node::slot(slot))),
            );
            Ok(())
        });
        results.fold(Ok(()), Result::and)
    }

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata> {
        let (entry, sectors) = self.file(disk, node)?;
        Ok(Metadata {
            size: entry.size(sectors.len()) as u64,
            file_type: Some(type_name(entry.format(), &entry::FORMATS)),
            flags: flag_letters(entry.0[0], "DWR"),
            owner: Some(format!("{}", entry.owner())),
            modified: entry.modified(),
            load_address: (entry.format() == entry::ABSOLUTE)
                .then(|| entry.get(Field::Second) as u16),
            extents: extents(sectors.iter().map(|&sector| sector..sector + 1)),
            details: entry.details(),
            ..Metadata::default()
        })
    }

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let (entry, sectors) = self.file(disk, node)?;
        let size = entry.size(sectors.len());
        match part {
            Part::Raw => disk.read_all(sectors),
            _ if entry.format() == SEQUENTIAL => Ok(disk
                .read_all(sectors)?
                .chunks(SECTOR)
                .flat_map(|s| &s[..LINKED])
                .copied()
                .collect()),
            _ => disk.read_bytes(sectors, size),
        }
    }

    fn spelling(&self, name: &str) -> String {
        name.trim_start_matches('/')
            .trim_end_matches('.')
            .to_ascii_uppercase()
    }

    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
        check::check(self, disk, audit)
    }

    fn writer(&self) -> Option<&dyn Writer> {
        Some(self)
    }
}
