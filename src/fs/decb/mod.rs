//! Disk BASIC: a FAT of nine-sector granules and a flat directory, both on track 17.

mod binary;
mod check;
mod disks;
mod write;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::audit::Audit;
use super::doubt::{Choice, Doubt};
use super::entry::{extents, padded_name, type_name};
use super::error::{Result, damaged};
use super::order::Tracks;
use super::sectors::{Data, Order, SECTOR, Sectors};
use super::system::{Child, Node, Proof, System, Writer};
use super::{FileSystem, Metadata, Part, Summary};
use crate::sector::{Cylinder, Encoding, Geometry, Medium, Side, TrackShape};
use crate::signature::decb::{DirEntry, FREE, LAST, STOCK_GRANULES, chain_ends};
use disks::Next;

const TRACK_SECTORS: u32 = 18;
const FAT: u32 = 17 * TRACK_SECTORS + 1;
const DIRECTORY: u32 = FAT + 1;
const DIRECTORY_SECTORS: u32 = 9;
const ENTRIES: usize = 72;
const GRANULE_SECTORS: u32 = 9;
const GRANULE: usize = 9 * SECTOR;

const TYPES: [(&str, u8); 8] = [
    ("basic", 0),
    ("data", 1),
    ("binary", 2),
    ("text", 3),
    ("0", 0),
    ("1", 1),
    ("2", 2),
    ("3", 3),
];

pub(super) struct Decb {
    /// Granules that lie on the disk. Their number is stored nowhere.
    granules: u8,
    sides: u8,
    order: Order,
    next: Next,
    /// The disk has two sides, and a file has granules that side 0 lacks.
    may_span_sides: bool,
    /// Side 1 is a disk of its own, as under HDB-DOS.
    has_second_side: bool,
    /// The volume has been written to, or the caller has named the system.
    is_proven: bool,
    /// The caller has said that all the tracks are one disk's.
    is_size_chosen: bool,
}

impl DirEntry {
    fn read(disk: &mut Sectors<'_>, slot: usize) -> Result<Self> {
        disk.load_entry(DIRECTORY, slot)
    }

    fn write(&self, disk: &mut Sectors<'_>, slot: usize) -> Result<()> {
        disk.store_entry(DIRECTORY, slot, self)
    }

    fn full_name(&self) -> String {
        let name = padded_name(&self.name, 0xFF);
        let extension = padded_name(&self.extension, 0xFF);
        if extension.is_empty() {
            name
        } else {
            format!("{name}.{extension}")
        }
    }

    /// Whether the name is one that somebody would type.
    fn has_plain_name(&self) -> bool {
        self.has_printable_name() && self.name.iter().any(u8::is_ascii_alphanumeric)
    }
}

/// A live entry.
struct File {
    slot: usize,
    entry: DirEntry,
    chain: Chain,
}

impl File {
    /// Whether its chain leaves the disk, but would be sound on a larger one.
    fn needs_larger_disk(&self, fat: &Data) -> bool {
        let Some(&last) = self.chain.granules.last() else {
            let first = self.entry.first_granule;
            return fat[usize::from(first)] != 0 && chain_ends(fat, first);
        };
        // A cleared FAT reads as links to granule 0.
        let next = fat[usize::from(last)];
        self.chain.end.is_err() && fat[usize::from(next)] != 0 && chain_ends(fat, next)
    }

    /// Whether the entry only draws something in a listing. Such an entry points at a granule that
    /// is not its own. That could be damage, so its name must be a drawing too, or it must be one
    /// of several that point at the same free granule.
    fn is_art(&self, fat: &Data, files: &[Self]) -> bool {
        let first = self.entry.first_granule;
        let mut others = files.iter().filter(|other| other.slot != self.slot);
        let leads_nowhere = fat[usize::from(first)] == FREE || self.chain.granules.is_empty();
        if self.entry.has_plain_name() {
            return leads_nowhere && others.any(|other| other.entry.first_granule == first);
        }
        let has_better_claim =
            |other: &Self| other.entry.has_plain_name() || other.slot < self.slot;
        leads_nowhere
            || others.any(|other| has_better_claim(other) && other.chain.granules.contains(&first))
    }
}

/// A file's granules as far as they can be followed.
struct Chain {
    granules: Vec<u8>,
    /// Sectors used in the last granule, or why the chain has no proper end.
    end: Result<u8>,
}

impl Chain {
    fn size(&self, entry: &DirEntry) -> Result<usize> {
        let last = match (self.end.clone()?, usize::from(entry.last_bytes.get())) {
            (0, _) => 0,
            (sectors, bytes @ ..=SECTOR) => usize::from(sectors - 1) * SECTOR + bytes,
            (_, bytes) => return Err(damaged!("its last sector is said to hold {bytes} bytes")),
        };
        Ok((self.granules.len() - 1) * GRANULE + last)
    }

    fn sectors(&self) -> impl Iterator<Item = u32> {
        self.granules
            .iter()
            .flat_map(|&granule| sectors_of(granule))
    }
}

/// Track 17 has no granules.
fn sectors_of(granule: u8) -> Range<u32> {
    let start = (u32::from(granule) + if granule < 34 { 0 } else { 2 }) * GRANULE_SECTORS;
    start..start + GRANULE_SECTORS
}

fn track_of(granule: u8) -> Cylinder {
    Cylinder((sectors_of(granule).start / TRACK_SECTORS) as u16)
}

/// Whether the ROM could reach a granule. It cannot read the FM track 0 of a FLEX boot disk.
fn is_reachable(geometry: &Geometry, granule: u8) -> bool {
    let track = track_of(granule);
    let shape = geometry.shape(track, Side(0));
    let is_like_the_rest = (shape.encoding, shape.size) == (geometry.track.encoding, 256);
    geometry.medium == Medium::HardDisk || (track.0 < geometry.cylinders && is_like_the_rest)
}

/// How many granules the FAT shows the volume to have, at the least.
fn shown_granules(fat: &Data, files: &[File]) -> u8 {
    let sound = files.iter().filter(|file| file.chain.end.is_ok());
    let highest = sound.flat_map(|file| &file.chain.granules).max();
    let in_files = highest.map_or(0, |granule| granule + 1);
    in_files.max(disks::fat_length(fat).unwrap_or(0))
}

/// The live entries before the end of the directory with their slots, and the first failure to read one.
fn entries(disk: &mut Sectors<'_>) -> (Vec<(usize, DirEntry)>, Result<()>) {
    let mut entries = Vec::new();
    let mut result = Ok(());
    for slot in 0..ENTRIES {
        match DirEntry::read(disk, slot) {
            Ok(entry) if entry.is_end() => break,
            Ok(entry) if entry.is_live() => entries.push((slot, entry)),
            Ok(_) => {}
            Err(error) => result = result.and(Err(error)),
        }
    }
    (entries, result)
}

impl Decb {
    /// The ROM asks for a track and a sector, whatever the other tracks are like.
    fn new(disk: &mut Sectors<'_>) -> Self {
        let geometry = disk.geometry;
        let (order, granules) = match geometry.medium {
            Medium::HardDisk => (Order::of(&geometry), STOCK_GRANULES),
            _ => (
                Order::Linear(Tracks::one_side(TrackShape::COCO)),
                disks::granules_on(geometry.cylinders),
            ),
        };
        disk.order = order;
        Self {
            granules,
            sides: geometry.sides,
            order,
            next: Next::Nothing,
            may_span_sides: false,
            has_second_side: false,
            is_proven: false,
            is_size_chosen: false,
        }
    }

    fn has_usual_tracks(geometry: &Geometry) -> bool {
        geometry.medium == Medium::HardDisk
            || (geometry.track.sectors == 18 && geometry.track.size == 256)
    }

    pub fn open(disk: &mut Sectors<'_>, proof: Proof) -> Option<Self> {
        let geometry = disk.geometry;
        let least = match proof {
            Proof::None if Self::has_usual_tracks(&geometry) => 0,
            Proof::Some if Self::has_usual_tracks(&geometry) => 1,
            _ if Self::has_usual_tracks(&geometry) => 2,
            // Among tracks of another shape, it takes a sound file.
            _ if geometry.medium == Medium::FiveInch
                && geometry.track.encoding == Encoding::Mfm =>
            {
                2
            }
            _ => return None,
        };
        let mut decb = Self::new(disk);
        if least > 0 && disks::likeness(disk, 0) < least {
            return None;
        }
        decb.is_proven = disks::is_used(disk, 0);
        if geometry.cylinders > 35 || geometry.sides > 1 || geometry.medium == Medium::HardDisk {
            decb.survey(disk);
        }
        Some(decb)
    }

    /// Looks for signs that the volume is not the whole of side 0.
    fn survey(&mut self, disk: &mut Sectors<'_>) {
        let Ok(fat) = disk.read(FAT) else {
            return;
        };
        let (files, _) = self.files(disk, &fat);
        let is_on_track = |file: &File, track| {
            let mut granules = file.chain.granules.iter();
            granules.any(|&granule| track_of(granule) == Cylinder(track))
        };
        let is_floppy = disk.geometry.medium != Medium::HardDisk;
        let is_own = |track| is_floppy && files.iter().any(|file| is_on_track(file, track));
        self.next = disks::next(disk, shown_granules(&fat, &files), is_own);
        if self.sides > 1 {
            let both = Order::Linear(Tracks {
                sides: 2,
                ..Tracks::one_side(TrackShape::COCO)
            });
            // Such a volume's FAT is 18 tracks further on, with the sides counted in turn.
            self.has_second_side =
                disk.in_order(both, |disk| disks::likeness(disk, 18 * TRACK_SECTORS)) > 1;
        }
        self.may_span_sides =
            disk.geometry.sides > 1 && files.iter().any(|file| file.needs_larger_disk(&fat));
    }

    /// The live entries before the end of the directory, as far as they can be read.
    fn files(&self, disk: &mut Sectors<'_>, fat: &Data) -> (Vec<File>, Result<()>) {
        let (entries, result) = entries(disk);
        let file = |(slot, entry)| File {
            slot,
            entry,
            chain: self.chain(fat, &entry),
        };
        (entries.into_iter().map(file).collect(), result)
    }

    /// Whether a node is art with no chain to read.
    fn is_empty_art(&self, disk: &mut Sectors<'_>, node: Node, chain: &Chain) -> Result<bool> {
        if chain.end.is_ok() {
            return Ok(false);
        }
        let fat = disk.read(FAT)?;
        let (files, _) = self.files(disk, &fat);
        let own = files.iter().find(|file| file.slot == node.slot as usize);
        Ok(own.is_some_and(|file| file.is_art(&fat, &files)))
    }

    fn chain(&self, fat: &Data, entry: &DirEntry) -> Chain {
        let (mut granules, mut granule) = (Vec::new(), entry.first_granule);
        let end = loop {
            if granule >= self.granules {
                break Err(damaged!(
                    "its chain leads to granule {granule}, which is off the disk"
                ));
            }
            if granules.contains(&granule) {
                break Err(damaged!("its chain loops back to granule {granule}"));
            }
            granules.push(granule);
            match fat[usize::from(granule)] {
                FREE => break Err(damaged!("its chain meets granule {granule}, which is free")),
                link @ LAST.. if link - LAST > 9 => {
                    break Err(damaged!(
                        "its chain ends with ${link:02X} at granule {granule}"
                    ));
                }
                link @ LAST.. => break Ok(link - LAST),
                link => granule = link,
            }
        };
        Chain { granules, end }
    }

    fn file(&self, disk: &mut Sectors<'_>, node: Node) -> Result<(DirEntry, Chain)> {
        let entry = DirEntry::read(disk, node.slot as usize)?;
        Ok((entry, self.chain(&disk.read(FAT)?, &entry)))
    }
}

impl System for Decb {
    fn kind(&self) -> FileSystem {
        FileSystem::Decb
    }

    fn order(&self) -> Order {
        self.order
    }

    fn doubts(&self, geometry: &Geometry) -> Vec<Doubt> {
        let mut doubts = Vec::new();
        if let Some(doubt) = self.next.doubt(geometry) {
            doubts.push(doubt);
        }
        if self.has_second_side {
            let message = "side 1 holds another Disk BASIC volume, and only side 0 is used";
            doubts.push(Doubt::about_space(message.into(), Vec::new()));
        }
        if self.may_span_sides {
            doubts.push(Doubt::about_everything(
                "side 0 was read alone, but its files could run over both sides".into(),
                alloc::vec![Choice::FileSystem(FileSystem::Decb)],
            ));
        }
        doubts
    }

    fn confirm(&mut self, choice: Choice) {
        match choice {
            Choice::FileSystem(_) => {
                self.is_proven = true;
                self.may_span_sides = false;
            }
            Choice::Sides(1) => {}
            Choice::Sides(_) => self.next = Next::Nothing,
            Choice::Tracks(_) => {
                self.is_size_chosen = true;
                if self.sides == 1 {
                    self.next = Next::Nothing;
                }
            }
        }
    }

    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary> {
        let usable = usize::from(self.usable());
        let fat = disk.read(FAT)?;
        let is_free = |&granule: &u8| {
            fat[usize::from(granule)] == FREE && is_reachable(&disk.geometry, granule)
        };
        let free = (0..self.usable()).filter(is_free).count();
        let details = alloc::vec![("granules", format!("{free} of {usable} free"))];
        Ok(Summary {
            label: None,
            total: (usable * GRANULE) as u64,
            free: (free * GRANULE) as u64,
            details,
        })
    }

    fn list(&self, disk: &mut Sectors<'_>, _: Node, children: &mut Vec<Child>) -> Result<()> {
        let (entries, result) = entries(disk);
        for (slot, entry) in entries {
            children.push(Child::file(entry.full_name(), Node::slot(slot)));
        }
        result
    }

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata> {
        let (entry, chain) = self.file(disk, node)?;
        if self.is_empty_art(disk, node, &chain)? {
            return Ok(Metadata {
                is_art: true,
                ..Metadata::default()
            });
        }
        let granules: Vec<_> = chain
            .granules
            .iter()
            .map(|granule| format!("{granule}"))
            .collect();
        Ok(Metadata {
            size: chain.size(&entry)? as u64,
            file_type: Some(type_name(entry.file_type, &TYPES)),
            flags: if entry.ascii == 0 { "B" } else { "A" }.into(),
            extents: extents(chain.granules.iter().map(|&granule| sectors_of(granule))),
            details: alloc::vec![("granules", granules.join(" "))],
            ..Metadata::default()
        })
    }

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let (entry, chain) = self.file(disk, node)?;
        if part == Part::Raw {
            disk.read_all(chain.sectors())
        } else if self.is_empty_art(disk, node, &chain)? {
            Ok(Vec::new())
        } else {
            disk.read_bytes(chain.sectors(), chain.size(&entry)?)
        }
    }

    fn inspect(&self, disk: &mut Sectors<'_>, node: Node, metadata: &mut Metadata) -> Result<()> {
        if DirEntry::read(disk, node.slot as usize)?.file_type == binary::TYPE {
            binary::describe(&self.read(disk, node, Part::Contents)?, metadata);
        }
        Ok(())
    }

    /// The ROM takes `/` before the extension too.
    fn spelling(&self, name: &str) -> String {
        name.trim_start_matches('/')
            .replacen('/', ".", 1)
            .trim_end_matches(['.', ' '])
            .to_ascii_uppercase()
    }

    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
        check::check(self, disk, audit)
    }

    fn writer(&self) -> Option<&dyn Writer> {
        Some(self)
    }
}
