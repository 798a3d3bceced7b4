//! Apple DOS 3.2 and 3.3: a VTOC, a chain of catalog sectors, and track/sector lists.

mod check;

use alloc::vec::Vec;
use alloc::{format, vec};

use zerocopy::little_endian::U16;
use zerocopy::{FromBytes, IntoBytes};

use super::audit::Audit;
use super::bitmap::Bitmap;
use super::entry::{extents, padded_name, type_name};
use super::error::{Result, damaged};
use super::sectors::{Data, Order, SECTOR, Sectors};
use super::system::{Child, Node, Proof, System};
use super::{FileSystem, FsError, Metadata, Part, Summary};
use crate::encoding::nibble::Skew;
use crate::sector::Medium;
use crate::signature::dos::{CatalogSector, DirEntry, Link, PAIRS};
use crate::signature::{big_endian, little_endian};

const VTOC_TRACK: u32 = 17;
const ENTRY: usize = 35;
const FIRST_ENTRY: usize = 0x0B;
const DELETED: u8 = 0xFF;
/// Fields of the VTOC.
const TRACKS: usize = 0x34;
const SECTORS: usize = 0x35;
const MAP: usize = 0x38;
const MOST_TRACKS: u32 = 50;

const TEXT: u8 = 0;
const BINARY: u8 = 4;
const TYPES: [(&str, u8); 8] = [
    ("T", TEXT),
    ("I", 1),
    ("A", 2),
    ("B", BINARY),
    ("S", 8),
    ("R", 0x10),
    ("a", 0x20),
    ("b", 0x40),
];

pub(super) struct Dos3 {
    kind: FileSystem,
    per_track: u32,
    tracks: u32,
}

#[derive(FromBytes, IntoBytes)]
#[repr(C)]
struct TrackSectorList {
    unused: u8,
    next: Link,
    unused_03: [u8; 2],
    /// The place in the file of the first sector listed.
    first_sector: U16,
    unused_07: [u8; 5],
    sectors: [Link; PAIRS],
}

/// Where a file lies.
#[derive(Default)]
struct Lists {
    lists: Vec<u32>,
    /// Up to the last sector that is not a hole.
    data: Vec<Option<u32>>,
}

impl Dos3 {
    fn fitting(disk: &mut Sectors<'_>, kind: FileSystem) -> Option<Self> {
        let per_track = if kind == FileSystem::Dos32 { 13 } else { 16 };
        let dos = Self {
            kind,
            per_track,
            tracks: u32::from(disk.geometry.cylinders).min(MOST_TRACKS),
        };
        disk.order = dos.order();
        (disk.geometry.medium == Medium::Apple
            && u32::from(disk.geometry.track.sectors) == per_track)
            .then_some(dos)
    }

    pub fn open(disk: &mut Sectors<'_>, kind: FileSystem, proof: Proof) -> Option<Self> {
        let dos = Self::fitting(disk, kind)?;
        let vtoc = dos.vtoc(disk).ok()?;
        let shaped = u32::from(vtoc[SECTORS]) == dos.per_track
            && (18..=MOST_TRACKS).contains(&vtoc[TRACKS].into());
        let linked = matches!(dos.link(&vtoc[1..]), Ok(Some(_)));
        let tracks = if shaped {
            vtoc[TRACKS].into()
        } else {
            dos.tracks
        };
        let is_dos = match proof {
            Proof::None => true,
            // One of the three can be damaged.
            Proof::Some => {
                let signs = [linked, shaped, vtoc[0x27] == PAIRS as u8];
                signs.iter().filter(|&&sign| sign).count() >= 2
            }
            Proof::Strong => linked && shaped,
        };
        is_dos.then_some(Self { tracks, ..dos })
    }

    pub fn format(disk: &mut Sectors<'_>, kind: FileSystem) -> Result<()> {
        let dos = Self::fitting(disk, kind)
            .filter(|dos| dos.tracks > VTOC_TRACK)
            .ok_or(FsError::WrongSystem(kind))?;
        let (track, last) = (VTOC_TRACK as u8, dos.per_track as u8 - 1);
        let mut vtoc = [0; SECTOR];
        vtoc[1..4].copy_from_slice(&[track, last, if kind == FileSystem::Dos32 { 2 } else { 3 }]);
        (vtoc[6], vtoc[0x27]) = (254, PAIRS as u8);
        vtoc[0x30..MAP].copy_from_slice(&[track, 1, 0, 0, dos.tracks as u8, last + 1, 0, 1]);
        // A link to track 0 means "none", so DOS can never use it.
        for free in (1..dos.tracks).filter(|&track| track != VTOC_TRACK) {
            vtoc[MAP + 4 * free as usize..][..4]
                .copy_from_slice(&(u32::MAX << (32 - dos.per_track)).to_be_bytes());
        }
        disk.write(VTOC_TRACK * dos.per_track, &vtoc)?;
        (1..=last).try_for_each(|sector| {
            let next = if sector > 1 {
                [0, track, sector - 1]
            } else {
                [0; 3]
            };
            disk.write(VTOC_TRACK * dos.per_track + u32::from(sector), &next)
        })
    }

    fn vtoc(&self, disk: &mut Sectors<'_>) -> Result<Data> {
        disk.read(VTOC_TRACK * self.per_track)
    }

    /// A track and sector as a sector number; `None` for track 0.
    fn link(&self, pair: &[u8]) -> Result<Option<u32>> {
        match (u32::from(pair[0]), u32::from(pair[1])) {
            (0, _) => Ok(None),
            (track, sector) if track < self.tracks && sector < self.per_track => {
                Ok(Some(track * self.per_track + sector))
            }
            (track, sector) => Err(damaged!(
                "a link leads to track {track} sector {sector}, which is off the disk"
            )),
        }
    }

    /// Visits a chain of sectors for as long as `visit` says to go on.
    fn follow(
        &self,
        disk: &mut Sectors<'_>,
        start: &[u8],
        mut visit: impl FnMut(u32, &Data) -> Result<bool>,
    ) -> Result<()> {
        let (mut next, mut seen) = (self.link(start)?, Vec::new());
        while let Some(number) = next {
            if seen.contains(&number) {
                return Err(damaged!(
                    "a chain loops back to track {} sector {}",
                    number / self.per_track,
                    number % self.per_track
                ));
            }
            seen.push(number);
            let sector = disk.read(number)?;
            next = if visit(number, &sector)? {
                self.link(&sector[1..])?
            } else {
                None
            };
        }
        Ok(())
    }

    fn entry(disk: &mut Sectors<'_>, node: Node) -> Result<Vec<u8>> {
        Ok(disk.read(node.parent)?[FIRST_ENTRY + ENTRY * node.slot as usize..][..ENTRY].to_vec())
    }

    fn typed_entry(disk: &mut Sectors<'_>, node: Node) -> Result<DirEntry> {
        Ok(disk.load::<CatalogSector>(node.parent)?.entries[node.slot as usize])
    }

    /// Whether an entry only draws something in a listing. Even an empty file counts its list as
    /// one sector, but art counts none, and what it points at is not a list of its own.
    fn is_art(&self, disk: &mut Sectors<'_>, node: Node) -> Result<bool> {
        let entry = Self::typed_entry(disk, node)?;
        if entry.sector_count != 0 {
            return Ok(false);
        }
        let is_in_catalog = u32::from(entry.list.track) == VTOC_TRACK;
        if is_in_catalog || self.link(entry.list.as_bytes()).is_err() {
            return Ok(true);
        }
        let mut children = Vec::new();
        // The entries that can be read are enough.
        let _ = self.list(disk, Node::default(), &mut children);
        for other in children.iter().filter(|other| other.node != node) {
            if Self::typed_entry(disk, other.node)?.list == entry.list {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether it is art that leads to no file, not even another entry's.
    fn is_empty_art(&self, disk: &mut Sectors<'_>, node: Node) -> Result<bool> {
        if !self.is_art(disk, node)? {
            return Ok(false);
        }
        let entry = Self::entry(disk, node)?;
        let is_in_catalog = u32::from(entry[0]) == VTOC_TRACK;
        let file = self.lists(disk, &entry);
        Ok(is_in_catalog
            || file
                .and_then(|file| header(disk, entry[2] & 0x7F, &file))
                .is_err())
    }

    /// The sectors that DOS would read. It stops at a program's length, and so meets no fault further on.
    fn needed_lists(&self, disk: &mut Sectors<'_>, entry: &[u8]) -> Result<Lists> {
        let mut file = Lists::default();
        let followed = self.read_lists(disk, entry, &mut file);
        let program = header(disk, entry[2] & 0x7F, &file);
        match (followed, program) {
            (Err(_), Ok(Some((contents, _)))) if contents.end > 0 => Ok(file),
            (followed, _) => followed.map(|()| file),
        }
    }

    fn read_lists(&self, disk: &mut Sectors<'_>, entry: &[u8], file: &mut Lists) -> Result<()> {
        let result = self.follow(disk, entry, |number, list| {
            file.lists.push(number);
            list[0x0C..]
                .chunks(2)
                .try_for_each(|pair| self.link(pair).map(|sector| file.data.push(sector)))?;
            Ok(true)
        });
        file.data.truncate(
            file.data
                .iter()
                .rposition(Option::is_some)
                .map_or(0, |last| last + 1),
        );
        result
    }

    fn lists(&self, disk: &mut Sectors<'_>, entry: &[u8]) -> Result<Lists> {
        let mut file = Lists::default();
        self.read_lists(disk, entry, &mut file).map(|()| file)
    }

    fn map(&self, disk: &mut Sectors<'_>) -> Result<Bitmap> {
        let (vtoc, units) = (self.vtoc(disk)?, self.tracks * self.per_track);
        let mut map = Bitmap::fresh(units.div_ceil(8) as usize, units, 0);
        for unit in 0..units {
            // The top bit is the highest sector, and 1 means free.
            let bits = big_endian(&vtoc[MAP + 4 * (unit / self.per_track) as usize..][..4]);
            map.set(
                unit..unit + 1,
                bits >> (32 - self.per_track + unit % self.per_track) & 1 == 0,
            );
        }
        Ok(map)
    }
}

fn gather(disk: &mut Sectors<'_>, sectors: &[Option<u32>]) -> Result<Vec<u8>> {
    let read = sectors
        .iter()
        .map(|sector| sector.map_or(Ok([0; SECTOR]), |number| disk.read(number)));
    Ok(read.collect::<Result<Vec<_>>>()?.concat())
}

/// Where a program's contents start and end, and its load address. `None` for the types without a header.
fn header(
    disk: &mut Sectors<'_>,
    kind: u8,
    file: &Lists,
) -> Result<Option<(core::ops::Range<usize>, Option<u16>)>> {
    let start = match kind {
        1 | 2 => 2,
        BINARY => 4,
        _ => return Ok(None),
    };
    let missing = |place| damaged!("the program's sector {place} is missing");
    let Some(first) = file.data.first() else {
        return Ok(Some((0..0, None)));
    };
    let first = disk.read(first.ok_or_else(|| missing(0))?)?;
    let length = little_endian(&first[start - 2..start]) as usize;
    if start + length > file.data.len() * SECTOR {
        return Err(damaged!(
            "its length is {length} bytes, but only {} are allocated",
            file.data.len() * SECTOR - start
        ));
    }
    let needed = &file.data[..(start + length).div_ceil(SECTOR)];
    if let Some(hole) = needed.iter().position(Option::is_none) {
        return Err(missing(hole));
    }
    Ok(Some((
        start..start + length,
        (kind == BINARY).then(|| little_endian(&first[..2]) as u16),
    )))
}

fn contents(disk: &mut Sectors<'_>, kind: u8, file: &Lists) -> Result<Vec<u8>> {
    if let Some((range, _)) = header(disk, kind, file)? {
        return Ok(gather(disk, &file.data[..range.end.div_ceil(SECTOR)])?[range].to_vec());
    }
    let mut bytes = gather(disk, &file.data)?;
    if kind == TEXT {
        bytes.truncate(text_length(&bytes, file));
    }
    Ok(bytes)
}

/// Sequential text ends at its first zero. Random-access text has zeros between its records, and
/// then all of it counts. Nothing on the disk says which a file is.
fn text_length(bytes: &[u8], file: &Lists) -> usize {
    let Some(end) = bytes.iter().position(|&byte| byte == 0) else {
        return bytes.len();
    };
    let has_holes = file.data.contains(&None);
    let (same_sector, later) = bytes[end..].split_at(SECTOR - end % SECTOR);
    let goes_on = later.iter().any(|&byte| byte != 0);
    // What an editor leaves of longer text follows a single zero, and need not be whole lines.
    let mut records = same_sector
        .split(|&byte| byte == 0)
        .filter(|run| !run.is_empty())
        .peekable();
    let is_record = |run: &[u8]| run.ends_with(&[0x8D]) && run.iter().all(|&byte| byte >= 0x80);
    let has_records =
        same_sector.starts_with(&[0, 0]) && records.peek().is_some() && records.all(is_record);
    if has_holes || goes_on || has_records {
        bytes.len()
    } else {
        end
    }
}

impl System for Dos3 {
    fn kind(&self) -> FileSystem {
        self.kind
    }

    fn order(&self) -> Order {
        Order::Apple {
            per_track: self.per_track as u8,
            skew: if self.per_track == 16 {
                Skew::Dos
            } else {
                Skew::Physical
            },
        }
    }

    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary> {
        let (map, details) = (
            self.map(disk)?,
            vec![("volume", format!("{}", self.vtoc(disk)?[6]))],
        );
        Ok(Summary {
            label: None,
            total: u64::from(map.units) * 256,
            free: u64::from(map.free()) * 256,
            details,
        })
    }

    fn list(&self, disk: &mut Sectors<'_>, _: Node, children: &mut Vec<Child>) -> Result<()> {
        let vtoc = self.vtoc(disk)?;
        self.follow(disk, &vtoc[1..], |parent, sector| {
            for (slot, entry) in (0..).zip(sector[FIRST_ENTRY..].chunks(ENTRY)) {
                match entry[0] {
                    // What comes after the first unused entry can be junk.
                    0 => return Ok(false),
                    DELETED => {}
                    _ => children.push(Child::file(
                        padded_name(&entry[3..33], 0x7F),
                        Node {
                            parent,
                            slot,
                            id: 0,
                        },
                    )),
                }
            }
            Ok(true)
        })
    }

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata> {
        if self.is_empty_art(disk, node)? {
            return Ok(Metadata {
                is_art: true,
                ..Metadata::default()
            });
        }
        let entry = Self::entry(disk, node)?;
        let (kind, file) = (entry[2] & 0x7F, self.needed_lists(disk, &entry)?);
        let (size, load_address) = match header(disk, kind, &file)? {
            Some((range, address)) => (range.len(), address),
            None if kind == TEXT => (contents(disk, kind, &file)?.len(), None),
            None => (file.data.len() * SECTOR, None),
        };
        let has_more_text = kind == TEXT
            && gather(disk, &file.data)?[size..]
                .iter()
                .any(|&byte| byte != 0);
        Ok(Metadata {
            has_more_text,
            size: size as u64,
            file_type: Some(type_name(kind, &TYPES)),
            flags: if entry[2] & 0x80 != 0 { "*" } else { "-" }.into(),
            load_address,
            extents: extents(file.data.iter().flatten().map(|&sector| sector..sector + 1)),
            ..Metadata::default()
        })
    }

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        if self.is_empty_art(disk, node)? {
            return Ok(Vec::new());
        }
        let entry = Self::entry(disk, node)?;
        if part != Part::Raw {
            let file = self.needed_lists(disk, &entry)?;
            return contents(disk, entry[2] & 0x7F, &file);
        }
        let file = self.lists(disk, &entry)?;
        gather(disk, &file.data)
    }

    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
        check::check(self, disk, audit)
    }
}
