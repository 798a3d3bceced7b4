//! SSI's RDOS: a catalog on track 1 of contiguous files, in the order of their sectors.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::ops::Range;

use super::audit::Audit;
use super::entry::{pad, padded_name};
use super::error::Result;
use super::sectors::{Order, SECTOR, Sectors};
use super::system::{Child, Node, Proof, System, Writer};
use super::{Attributes, FileSystem, FsError, Metadata, Part, Repair, Summary};
use crate::encoding::nibble::Skew;
use crate::sector::{Fault, Medium, TrackShape};
use crate::signature::{RdosHeading, little_endian};

const END: u8 = 0x00;
const DELETED: u8 = 0x80;
const TEXT: u8 = b'T' | 0x80;
const TYPES: [(&str, u8); 3] = [("A", b'A' | 0x80), ("B", b'B' | 0x80), ("T", TEXT)];
const LONGEST: usize = 255 * SECTOR;

const TYPE: usize = 0x18;
const COUNT: usize = 0x19;
const LOAD: usize = 0x1A;
const LENGTH: usize = 0x1C;
const START: usize = 0x1E;

#[derive(Clone, Copy)]
pub(super) struct Rdos {
    kind: FileSystem,
    per_track: u8,
    skew: Skew,
}

#[derive(Clone, Copy)]
struct DirEntry([u8; 32]);

impl DirEntry {
    fn word(&self, at: usize) -> usize {
        little_endian(&self.0[at..at + 2]) as usize
    }

    fn set_word(&mut self, at: usize, value: usize) {
        self.0[at..at + 2].copy_from_slice(&(value as u16).to_le_bytes());
    }

    fn is_live(&self) -> bool {
        self.0[0] != DELETED
    }

    fn name(&self) -> String {
        padded_name(&self.0[..TYPE], 0x7F)
    }

    /// The slot, which can be larger than the file.
    fn sectors(&self) -> Range<u32> {
        self.word(START) as u32..self.word(START) as u32 + u32::from(self.0[COUNT])
    }

    fn set_name(&mut self, name: &str) -> Result<()> {
        if !(1..=TYPE).contains(&name.len())
            || !name
                .bytes()
                .all(|byte| (0x20..0x7F).contains(&byte) && byte != b'"')
        {
            return Err(FsError::IllegalName {
                name: name.into(),
                rule: "RDOS takes up to 24 ASCII characters, without quotes",
            });
        }
        pad(&mut self.0[..TYPE], name, 0x80);
        Ok(())
    }

    fn apply(&mut self, system: FileSystem, with: &Attributes) -> Result<()> {
        with.allow(system, &["type", "load"])?;
        with.apply_flags(0, &[])?;
        self.0[TYPE] = with.type_code(&TYPES)?.unwrap_or(self.0[TYPE]);
        self.set_word(LOAD, with.load_address.map_or(self.word(LOAD), usize::from));
        Ok(())
    }
}

impl Rdos {
    fn fitting(disk: &mut Sectors<'_>, kind: FileSystem) -> Option<Self> {
        let (shape, per_track, skew) = match kind {
            FileSystem::Rdos32 => (TrackShape::APPLE_13, 13, Skew::Physical),
            FileSystem::Rdos3 => (TrackShape::APPLE_16, 13, Skew::Physical),
            _ => (TrackShape::APPLE_16, 16, Skew::ProDos),
        };
        let rdos = Self {
            kind,
            per_track,
            skew,
        };
        disk.order = rdos.order();
        (disk.geometry.medium == Medium::Apple && disk.geometry.track == shape).then_some(rdos)
    }

    /// Each way in which the disk holds a volume.
    pub fn open(disk: &mut Sectors<'_>, kind: FileSystem, proof: Proof) -> Vec<Self> {
        let Some(rdos) = Self::fitting(disk, kind) else {
            return Vec::new();
        };
        // The catalog's first sector is in the same place in every order.
        let Ok(first) = rdos.entry(disk, 0) else {
            return Vec::new();
        };
        let named = first.0[..TYPE]
            .iter()
            .all(|byte| (0xA0..0xE0).contains(byte))
            && ["RDOS", "SSI "].iter().any(|w| first.name().contains(w));
        if proof != Proof::None && !(named && first.sectors() == rdos.system_area()) {
            return Vec::new();
        }
        if kind != FileSystem::Rdos3 {
            return vec![rdos];
        }
        let converted = Self {
            skew: Skew::Dos,
            ..rdos
        };
        let mut has = |reading: Self, place: RdosHeading| {
            disk.order = reading.order();
            let sector = disk.read(u32::from(13 * place.track + place.sector));
            sector.is_ok_and(|sector| place.is_in(&sector))
        };
        match (
            has(rdos, RdosHeading::NATIVE),
            has(converted, RdosHeading::CONVERTED),
        ) {
            (true, false) => vec![rdos],
            (false, true) => vec![converted],
            _ => vec![rdos, converted],
        }
    }

    /// RDOS itself and the catalog, which the first entry covers.
    fn system_area(&self) -> Range<u32> {
        0..2 * u32::from(self.per_track)
    }

    pub fn format(disk: &mut Sectors<'_>, kind: FileSystem) -> Result<()> {
        let rdos = Self::fitting(disk, kind)
            .filter(|_| disk.geometry.cylinders >= 35)
            .ok_or(FsError::WrongSystem(kind))?;
        let reserved = 2 * usize::from(rdos.per_track);
        disk.write_all(0.., &vec![0; reserved * SECTOR])?;
        let mut first = DirEntry([0; 32]);
        first.set_name("RDOS DATA DISK")?;
        (first.0[TYPE], first.0[COUNT]) = (b'B' | 0x80, reserved as u8);
        first.set_word(LOAD, 0x1000);
        first.set_word(LENGTH, reserved * SECTOR);
        rdos.store(disk, 0, &first)?;
        // Tools tell the sector order by where these six characters are.
        let (place, high_bit) = if kind == FileSystem::Rdos33 {
            (RdosHeading::RDOS33, 0)
        } else {
            (RdosHeading::NATIVE, 0x80)
        };
        disk.patch(
            (rdos.per_track * place.track + place.sector).into(),
            place.offset,
            &RdosHeading::TEXT.map(|byte| byte | high_bit),
        )
    }

    fn slots(&self) -> usize {
        if self.per_track == 16 { 128 } else { 88 }
    }

    fn total(&self) -> u32 {
        35 * u32::from(self.per_track)
    }

    fn entry(&self, disk: &mut Sectors<'_>, slot: usize) -> Result<DirEntry> {
        Ok(DirEntry(
            disk.read(u32::from(self.per_track) + slot as u32 / 8)?
                .as_chunks()
                .0[slot % 8],
        ))
    }

    fn store(&self, disk: &mut Sectors<'_>, slot: usize, entry: &DirEntry) -> Result<()> {
        disk.patch(
            u32::from(self.per_track) + slot as u32 / 8,
            slot % 8 * 32,
            &entry.0,
        )
    }

    /// The entries before the end of the catalog, deleted ones too, as far as they can be read.
    fn catalog(&self, disk: &mut Sectors<'_>) -> (Vec<DirEntry>, Result<()>) {
        let mut entries = Vec::new();
        for slot in 0..self.slots() {
            match self.entry(disk, slot) {
                Ok(entry) if entry.0[0] == END => break,
                Ok(entry) => entries.push(entry),
                Err(error) => return (entries, Err(error)),
            }
        }
        (entries, Ok(()))
    }

    fn whole_catalog(&self, disk: &mut Sectors<'_>) -> Result<Vec<DirEntry>> {
        let (entries, result) = self.catalog(disk);
        result.map(|()| entries)
    }

    /// The first sector after every slot.
    fn end(&self, entries: &[DirEntry]) -> u32 {
        entries
            .iter()
            .map(|entry| entry.sectors().end)
            .max()
            .unwrap_or(0)
            .max(2 * u32::from(self.per_track))
    }

    /// Text ends at its first zero. Sectors after that may never have been written, and are not read.
    fn text(&self, disk: &mut Sectors<'_>, entry: &DirEntry) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        for number in entry.sectors().take(entry.word(LENGTH).div_ceil(SECTOR)) {
            text.extend(disk.read(number)?);
            if text.contains(&0) {
                break;
            }
        }
        text.truncate(
            text.iter()
                .position(|&byte| byte == 0)
                .unwrap_or(text.len())
                .min(entry.word(LENGTH)),
        );
        Ok(text)
    }
}

impl System for Rdos {
    fn kind(&self) -> FileSystem {
        self.kind
    }

    fn order(&self) -> Order {
        Order::Apple {
            per_track: self.per_track,
            skew: self.skew,
        }
    }

    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary> {
        let entries = self.whole_catalog(disk)?;
        let reusable: u32 = entries
            .iter()
            .filter(|entry| !entry.is_live())
            .map(|entry| u32::from(entry.0[COUNT]))
            .sum();
        let free = (self.total().saturating_sub(self.end(&entries)) + reusable).min(self.total());
        let details = vec![
            ("sector order", self.skew.name().into()),
            ("sectors in deleted slots", format!("{reusable}")),
        ];
        Ok(Summary {
            label: None,
            total: u64::from(self.total()) * 256,
            free: u64::from(free) * 256,
            details,
        })
    }

    fn list(&self, disk: &mut Sectors<'_>, _: Node, children: &mut Vec<Child>) -> Result<()> {
        let (entries, result) = self.catalog(disk);
        let live = entries
            .iter()
            .enumerate()
            .filter(|(_, entry)| entry.is_live());
        children.extend(live.map(|(slot, entry)| Child::file(entry.name(), Node::slot(slot))));
        result
    }

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata> {
        let entry = self.entry(disk, node.slot as usize)?;
        Ok(Metadata {
            size: if entry.0[TYPE] == TEXT {
                self.text(disk, &entry)?.len()
            } else {
                entry.word(LENGTH)
            } as u64,
            file_type: Some(char::from(entry.0[TYPE] & 0x7F).into()),
            load_address: Some(entry.word(LOAD) as u16),
            extents: vec![entry.sectors()],
            ..Metadata::default()
        })
    }

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let entry = self.entry(disk, node.slot as usize)?;
        let is_system_area = node.slot == 0;
        if part != Part::Raw && !is_system_area {
            return match entry.0[TYPE] {
                TEXT => self.text(disk, &entry),
                _ => disk.read_bytes(entry.sectors(), entry.word(LENGTH)),
            };
        }
        // The system area, and the part of a slot that its file does not reach, may never have been written.
        let needed = match entry.0[TYPE] {
            _ if is_system_area => 0,
            TEXT => self.text(disk, &entry)?.len(),
            _ => entry.word(LENGTH),
        };
        let mut bytes = Vec::new();
        for number in entry.sectors() {
            let is_unwritten = |fault| match fault {
                Fault::NoData => bytes.len() >= needed,
                Fault::NotFound => is_system_area,
                _ => false,
            };
            bytes.extend(match disk.read(number) {
                Err(FsError::Sector(error)) if is_unwritten(error.fault) => [0; SECTOR],
                result => result?,
            });
        }
        if part != Part::Raw {
            bytes.truncate(entry.word(LENGTH));
        }
        Ok(bytes)
    }

    fn spelling(&self, name: &str) -> String {
        name.trim_end_matches(' ').to_ascii_uppercase()
    }

    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
        // There is no map to protect.
        if audit.repair == Repair::Protect {
            return Ok(());
        }
        let (entries, result) = self.catalog(disk);
        audit.begin("sector", self.total());
        let is_system = |first: &DirEntry| first.is_live() && first.sectors() == self.system_area();
        if result.is_ok() && !entries.first().is_some_and(is_system) {
            audit.error("", "the first entry does not cover RDOS and the catalog");
        }
        for (slot, mut entry) in entries
            .iter()
            .copied()
            .enumerate()
            .filter(|(_, entry)| entry.is_live())
        {
            let (path, room) = (entry.name(), entry.sectors().len() * SECTOR);
            audit.name(&path, 0, path.clone());
            if audit.claim(&path, [entry.sectors()]) && !disk.holds(&entry.sectors()) {
                audit.error(&path, "part of it is past the end of the image file");
            }
            if !b"ABTS".contains(&(entry.0[TYPE] & 0x7F)) {
                audit.warning(&path, format!("its type is ${:02X}", entry.0[TYPE]));
            }
            if entry.word(LENGTH) > room {
                audit.error(
                    &path,
                    format!(
                        "its length is {} bytes, but only {room} are allocated",
                        entry.word(LENGTH)
                    ),
                );
                if audit.mend(Repair::Safe, &format!("length set to {room}")) {
                    entry.set_word(LENGTH, room);
                    self.store(disk, slot, &entry)?;
                }
            }
        }
        // RDOS would put its next file in such a slot, or straight after the last.
        for entry in entries.iter().filter(|entry| !entry.is_live()) {
            if entry.sectors().end > self.total() {
                let start = entry.sectors().start;
                audit.error(
                    "",
                    format!("a deleted slot at sector {start} runs off the disk"),
                );
            } else if entry.sectors().any(|sector| audit.is_owned(sector)) {
                audit.error(
                    "",
                    format!(
                        "a deleted slot at sector {} overlaps a file",
                        entry.sectors().start
                    ),
                );
            }
        }
        if entries
            .last()
            .is_some_and(|last| last.sectors().end < self.end(&entries))
        {
            audit.error(
                "",
                "the last slot is not the highest, so RDOS would put its next file over another",
            );
        }
        let in_slot = |sector: &u32| entries.iter().any(|entry| entry.sectors().contains(sector));
        let between: Vec<u32> = (0..self.end(&entries).min(self.total()))
            .filter(|sector| !in_slot(sector))
            .collect();
        if let Some(first) = between.first() {
            audit.warning(
                "",
                format!(
                    "{} sectors from sector {first} on are in no slot",
                    between.len()
                ),
            );
        }
        result
    }

    fn writer(&self) -> Option<&dyn Writer> {
        Some(self)
    }
}

impl Writer for Rdos {
    fn create(
        &self,
        disk: &mut Sectors<'_>,
        _: Node,
        name: &str,
        data: &[u8],
        with: &Attributes,
    ) -> Result<()> {
        let mut entry = DirEntry([0; 32]);
        entry.set_name(name)?;
        entry.0[TYPE] =
            with.type_code(&TYPES)?
                .unwrap_or(if with.text { TEXT } else { b'B' | 0x80 });
        // Where RDOS itself has each type.
        entry.set_word(
            LOAD,
            [0x0801, 0x2000, 0xB100][TYPES
                .iter()
                .position(|&(_, code)| code == entry.0[TYPE])
                .unwrap_or(1)],
        );
        entry.apply(self.kind, with)?;
        let is_text = entry.0[TYPE] == TEXT;
        if data.len() > LONGEST {
            return Err(FsError::TooLarge(LONGEST as u64));
        } else if is_text && data.contains(&0) {
            return Err(FsError::BadValue(
                "an RDOS text file cannot hold a zero byte".into(),
            ));
        }
        let count = (data.len() + usize::from(is_text))
            .div_ceil(SECTOR)
            .clamp(1, 255);

        let entries = self.whole_catalog(disk)?;
        let is_clear = |slot: &DirEntry| {
            let overlaps = |other: &DirEntry| {
                other
                    .sectors()
                    .any(|sector| slot.sectors().contains(&sector))
            };
            slot.sectors().end <= self.total()
                && !entries
                    .iter()
                    .any(|other| other.is_live() && overlaps(other))
        };
        let reused = entries.iter().position(|slot| {
            !slot.is_live() && usize::from(slot.0[COUNT]) >= count && is_clear(slot)
        });
        let slot = reused.unwrap_or(entries.len());
        let sectors = reused.map_or(
            self.end(&entries)..self.end(&entries) + count as u32,
            |slot| entries[slot].sectors(),
        );
        if slot == self.slots() {
            return Err(FsError::DirectoryFull);
        } else if sectors.end > self.total() {
            return Err(FsError::DiskFull);
        }
        entry.0[COUNT] = sectors.len() as u8;
        entry.set_word(START, sectors.start as usize);
        entry.set_word(LENGTH, if is_text { count * SECTOR } else { data.len() });
        let mut padded = data.to_vec();
        padded.resize(count * SECTOR, 0);
        disk.write_all(sectors, &padded)?;
        self.store(disk, slot, &entry)?;
        // What follows the old end of the catalog can be stale, or a sector that was never written.
        match (reused.is_none() && slot + 1 < self.slots()).then(|| self.entry(disk, slot + 1)) {
            Some(Ok(next)) if next.0[0] != END => self.store(disk, slot + 1, &DirEntry([END; 32])),
            Some(Err(_)) => disk.write(u32::from(self.per_track) + (slot as u32 + 1) / 8, &[]),
            _ => Ok(()),
        }
    }

    /// The first entry covers the catalog itself.
    fn is_protected(&self, _: &mut Sectors<'_>, node: Node) -> Result<bool> {
        Ok(node.slot == 0)
    }

    fn remove(&self, disk: &mut Sectors<'_>, node: Node) -> Result<()> {
        let mut entry = self.entry(disk, node.slot as usize)?;
        (entry.0[0], entry.0[TYPE]) = (DELETED, 0xA0);
        self.store(disk, node.slot as usize, &entry)
    }

    fn rename(&self, disk: &mut Sectors<'_>, node: Node, _: Node, name: &str) -> Result<()> {
        self.edit(disk, node, |entry| entry.set_name(name))
    }

    fn set_attributes(&self, disk: &mut Sectors<'_>, node: Node, with: &Attributes) -> Result<()> {
        self.edit(disk, node, |entry| entry.apply(self.kind, with))
    }
}

impl Rdos {
    fn edit(
        &self,
        disk: &mut Sectors<'_>,
        node: Node,
        change: impl FnOnce(&mut DirEntry) -> Result<()>,
    ) -> Result<()> {
        let mut entry = self.entry(disk, node.slot as usize)?;
        if self.is_protected(disk, node)? {
            return Err(FsError::Protected(entry.name()));
        }
        change(&mut entry)?;
        self.store(disk, node.slot as usize, &entry)
    }
}
