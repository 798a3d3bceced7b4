//! Apple DOS 3.2 and 3.3: a VTOC, a chain of catalog sectors, and track/sector lists.

use alloc::vec::Vec;
use alloc::{format, vec};

use super::audit::Audit;
use super::bitmap::Bitmap;
use super::entry::{extents, padded_name, type_name};
use super::error::{Result, damaged};
use super::sectors::{Data, Order, SECTOR, Sectors};
use super::system::{Child, Node, System};
use super::volume::Proof;
use super::{FileSystem, FsError, Metadata, Part, Summary};
use crate::encoding::nibble::Skew;
use crate::sector::Medium;
use crate::signature::{big_endian, little_endian};

const VTOC_TRACK: u32 = 17;
const PAIRS: usize = 122;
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
        (proof == Proof::None
            || linked && (shaped || proof == Proof::Some && vtoc[0x27] == PAIRS as u8))
            .then_some(Self { tracks, ..dos })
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
    let Some(&Some(first)) = file.data.first() else {
        return Ok(Some((0..0, None)));
    };
    let first = disk.read(first)?;
    let length = little_endian(&first[start - 2..start]) as usize;
    if start + length > file.data.len() * SECTOR {
        return Err(damaged!(
            "its length is {length} bytes, but only {} are allocated",
            file.data.len() * SECTOR - start
        ));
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
    // Holes, or data in a sector after the first zero, mean random access: then all of it counts.
    let end = bytes
        .iter()
        .position(|&byte| byte == 0)
        .unwrap_or(bytes.len());
    let sequential = file.data.iter().all(Option::is_some)
        && bytes
            .iter()
            .skip((end / SECTOR + 1) * SECTOR)
            .all(|&byte| byte == 0);
    if kind == TEXT && sequential {
        bytes.truncate(end);
    }
    Ok(bytes)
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
        let entry = Self::entry(disk, node)?;
        let (kind, file) = (entry[2] & 0x7F, self.lists(disk, &entry)?);
        let (size, load_address) = match header(disk, kind, &file)? {
            Some((range, address)) => (range.len(), address),
            None if kind == TEXT => (contents(disk, kind, &file)?.len(), None),
            None => (file.data.len() * SECTOR, None),
        };
        Ok(Metadata {
            size: size as u64,
            file_type: Some(type_name(kind, &TYPES)),
            flags: if entry[2] & 0x80 != 0 { "*" } else { "-" }.into(),
            load_address,
            extents: extents(file.data.iter().flatten().map(|&sector| sector..sector + 1)),
            ..Metadata::default()
        })
    }

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let entry = Self::entry(disk, node)?;
        let file = self.lists(disk, &entry)?;
        if part == Part::Raw {
            gather(disk, &file.data)
        } else {
            contents(disk, entry[2] & 0x7F, &file)
        }
    }

    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
        let (vtoc, mut map) = (self.vtoc(disk)?, self.map(disk)?);
        let single = |&sector: &u32| sector..sector + 1;
        audit.begin("sector", map.units);
        let (mut catalog, mut children) = (vec![VTOC_TRACK * self.per_track], Vec::new());
        let followed = self.follow(disk, &vtoc[1..], |number, _| {
            catalog.push(number);
            Ok(true)
        });
        audit.attempt(
            "",
            followed.and(self.list(disk, Node::default(), &mut children)),
        );
        audit.claim("", catalog.iter().map(single));
        for Child { name, node, .. } in children {
            let (entry, mut file) = (Self::entry(disk, node)?, Lists::default());
            audit.name(&name, 0, name.clone());
            let followed = self.read_lists(disk, &entry, &mut file);
            audit.claim(
                &name,
                file.lists
                    .iter()
                    .chain(file.data.iter().flatten())
                    .map(single),
            );
            audit.attempt(
                &name,
                followed.and_then(|()| header(disk, entry[2] & 0x7F, &file)),
            );
            if !file
                .data
                .iter()
                .flatten()
                .all(|sector| disk.holds(&single(sector)))
            {
                audit.error(&name, "part of it is past the end of the image file");
            }
        }
        // DOS itself is on tracks 0 to 2.
        audit.compare(&mut map, |sector| {
            matches!(sector / self.per_track, 0..=2 | VTOC_TRACK)
        });
        Ok(())
    }
}
