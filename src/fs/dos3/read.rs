//! Listing and reading a DOS volume.

use alloc::string::{String, ToString};
use alloc::vec;
use alloc::vec::Vec;

use super::layout::{Dos3, Lists};
use super::structures::{
    BINARY, BasicHeader, BinaryHeader, DirEntry, TEXT, TYPES, TrackSectorList, VTOC_TRACK,
    header_length,
};
use crate::fs::attributes::{Attributes, LOCKED, SPARSE};
use crate::fs::entry::{Metadata, Node, Part, Summary};
use crate::fs::error::{FsError, Result, damaged};
use crate::fs::kit::{Child, Plan, Reader, SECTOR, Sectors, extents, single, strictly, type_name};

const LINE_END: u8 = b'\r' | 0x80;

/// These sectors end to end, with holes as zeros.
fn gather(disk: &mut Sectors<'_>, sectors: &[Option<u32>]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for &sector in sectors {
        match sector {
            Some(number) => bytes.extend(disk.read(number)?),
            None => bytes.extend([0; SECTOR]),
        }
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
    if has_holes || has_data(later) || has_records(same_sector) {
        bytes.len()
    } else {
        end
    }
}

fn has_data(bytes: &[u8]) -> bool {
    bytes.iter().any(|&byte| byte != 0)
}

/// What an editor leaves of longer text follows a single zero, and need not be whole lines.
fn has_records(rest: &[u8]) -> bool {
    let is_lines = |run: &[u8]| run.ends_with(&[LINE_END]) && run.iter().all(|&byte| byte >= 0x80);
    let mut runs = rest.split(|&byte| byte == 0).filter(|run| !run.is_empty());
    rest.starts_with(&[0, 0]) && has_data(rest) && runs.all(is_lines)
}

/// What follows `end` in a file's sectors, without the zeros that would fill the last one anyway.
fn tail(all: &[u8], end: usize) -> Option<Vec<u8>> {
    let last_sector = all.len().saturating_sub(SECTOR);
    let last_byte = all.iter().rposition(|&byte| byte != 0).unwrap_or(0);
    let length = (last_byte.max(last_sector) + 1).max(end);
    all.get(end..length).map(<[u8]>::to_vec)
}

/// What an entry says by itself.
fn listed(entry: &DirEntry) -> Metadata {
    Metadata {
        file_type: Some(type_name(entry.file_type(), &TYPES)),
        flags: if entry.is_locked() { "*" } else { "-" }.into(),
        ..Metadata::default()
    }
}

/// Finds a damaged file's length, which is in its first sector or shown by its text.
fn measure(disk: &mut Sectors<'_>, file: &Lists, file_type: u8, plan: &mut Plan) -> Result<()> {
    plan.header = header_length(file_type);
    if file_type == TEXT {
        // What cannot be read must not pass for the zero that ends the text.
        let read = |sector| gather(disk, sector).unwrap_or_else(|_| vec![LINE_END; SECTOR]);
        let bytes: Vec<u8> = file.data.chunks(1).flat_map(read).collect();
        plan.length = Some(text_length(&bytes, file)).filter(|&length| length < bytes.len());
        if plan.length.is_none() {
            plan.doubt_unseen_end(disk);
        }
        return Ok(());
    }
    let length = match file.data.first() {
        Some(&Some(first)) if file_type == BINARY => {
            disk.load::<BinaryHeader>(first).map(|header| {
                plan.metadata.load_address = Some(header.load_address.get());
                header.length
            })
        }
        Some(&Some(first)) if plan.header > 0 => {
            disk.load::<BasicHeader>(first).map(|header| header.length)
        }
        _ => return Ok(()),
    };
    match length {
        Ok(length) => plan.set_length(length.get().into()),
        Err(error) => Err(damaged!("its length is in {error}")),
    }
}

impl Dos3 {
    /// Whether an entry is art that leads to no file, not even another entry's.
    fn is_empty_art(&self, disk: &mut Sectors<'_>, node: Node, entry: &DirEntry) -> bool {
        if !self.is_art(disk, node, entry) {
            return false;
        }
        let (file, followed) = self.lists(disk, entry);
        entry.list.track == VTOC_TRACK
            || followed.is_err()
            || file.program(disk, entry.file_type()).is_err()
    }

    /// The sectors that DOS would read. It stops at a program's length, and so meets no fault further on.
    fn needed_lists(&self, disk: &mut Sectors<'_>, entry: &DirEntry) -> Result<Lists> {
        let (file, followed) = self.lists(disk, entry);
        let is_whole_program = matches!(file.program(disk, entry.file_type()), Ok(Some(_)));
        if !is_whole_program || file.data.is_empty() {
            followed?;
        }
        Ok(file)
    }
}

impl Reader for Dos3 {
    fn summary(&self, disk: &mut Sectors<'_>) -> Result<Summary> {
        let map = self.map(disk)?;
        Ok(Summary {
            label: None,
            total: u64::from(map.units) * SECTOR as u64,
            free: u64::from(map.free()) * SECTOR as u64,
            details: vec![("volume", self.vtoc(disk)?.volume.to_string())],
        })
    }

    fn list(&self, disk: &mut Sectors<'_>, _: Node, children: &mut Vec<Child>) -> Result<()> {
        let (entries, result) = self.catalog(disk);
        for (node, entry) in entries {
            children.push(Child::file(entry.name(), node));
        }
        result
    }

    fn metadata(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Metadata> {
        let entry = self.entry(disk, node)?;
        if self.is_empty_art(disk, node, &entry) {
            return Ok(Metadata::art());
        }
        let file = self.needed_lists(disk, &entry)?;
        let mut metadata = Metadata {
            size: (file.data.len() * SECTOR) as u64,
            extents: extents(file.data.iter().flatten().copied().map(single)),
            ..listed(&entry)
        };
        if let Some(program) = file.program(disk, entry.file_type())? {
            metadata.size = program.contents.len() as u64;
            metadata.load_address = program.load_address;
        } else if entry.file_type() == TEXT {
            let bytes = gather(disk, &file.data)?;
            let length = text_length(&bytes, &file);
            metadata.size = length as u64;
            metadata.has_more_text = has_data(&bytes[length..]);
        }
        Ok(metadata)
    }

    fn read(&self, disk: &mut Sectors<'_>, node: Node, part: Part) -> Result<Vec<u8>> {
        let entry = self.entry(disk, node)?;
        if self.is_empty_art(disk, node, &entry) {
            return Ok(Vec::new());
        }
        if part == Part::Raw {
            let (file, followed) = self.lists(disk, &entry);
            followed?;
            return gather(disk, &file.data);
        }
        let file = self.needed_lists(disk, &entry)?;
        if let Some(program) = file.program(disk, entry.file_type())? {
            let needed = &file.data[..program.contents.end.div_ceil(SECTOR)];
            return Ok(gather(disk, needed)?[program.contents].to_vec());
        }
        let mut bytes = gather(disk, &file.data)?;
        if entry.file_type() == TEXT {
            bytes.truncate(text_length(&bytes, &file));
        }
        Ok(bytes)
    }

    fn plan(&self, disk: &mut Sectors<'_>, node: Node, part: Part, plan: &mut Plan) -> Result<()> {
        let entry = self.entry(disk, node)?;
        plan.metadata = listed(&entry);
        let (file, followed) = self.lists(disk, &entry);
        plan.structures.clone_from(&file.lists);
        let unread_list = match file.lists.last() {
            Some(&last) => disk.load::<TrackSectorList>(last)?.next,
            None => entry.list,
        };
        if let (Err(FsError::Sector(_)), Ok(number)) = (&followed, self.target(unread_list)) {
            plan.structures.extend(number);
        }
        let places = file.data.iter().enumerate();
        plan.sectors = places
            .filter_map(|(place, number)| Some((place, (*number)?)))
            .collect();
        if part != Part::Contents {
            return followed;
        }
        let measured = strictly(disk, |disk| measure(disk, &file, entry.file_type(), plan));
        followed.and(measured)
    }

    fn attributes(&self, disk: &mut Sectors<'_>, node: Node, with: &mut Attributes) -> Result<()> {
        let entry = self.entry(disk, node)?;
        with.record_flag(LOCKED, entry.is_locked());
        let (file, _) = self.lists(disk, &entry);
        with.record_flag(SPARSE, file.data.contains(&None));
        let end = header_length(entry.file_type()) + self.read(disk, node, Part::Contents)?.len();
        // Damage past the end does not keep DOS from reading the file.
        if let Ok(all) = self.read(disk, node, Part::Raw) {
            with.tail = tail(&all, end);
        }
        Ok(())
    }

    fn spelling(&self, name: &str) -> String {
        name.trim_end_matches(' ').to_ascii_uppercase()
    }
}
