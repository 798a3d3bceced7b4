//! DiskCopy 4.2: the blocks of a 3.5-inch disk, between a header and their tags.
//!
//! A 720K or 1440K disk is an MFM floppy. Apple's own 400K and 800K disks load as hard disks, which
//! [can become floppies](HardDisk::to_floppy).

use alloc::format;
use alloc::vec::Vec;

use super::plain::Plan;
use crate::encoding::nibble::zoned::layout::USUAL_INTERLEAVE;
use crate::image::apple::blocks::Blocks;
use crate::image::bytes;
use crate::image::compare::Written;
use crate::image::error::LoadError;
use crate::image::input::{Contents, Input, Remarks, Setting};
use crate::image::left_out::LeftOut;
use crate::media::apple::AppleSurface;
use crate::media::diskcopy::{Header, seal};
use crate::media::ibm::IbmSurface;
use crate::media::{Disk, Format, HardDisk, Source};
use crate::packed::{Packed, Zeroable};
use crate::sector::{Cylinder, Geometry, Medium, Side, TrackShape};
use crate::signature::prodos;

const BLOCK: usize = 512;
const SIZE_400K: usize = 800 * BLOCK;
const SIZE_800K: usize = 1600 * BLOCK;
const SIZE_720K: usize = 1440 * BLOCK;
const SIZE_1440K: usize = 2880 * BLOCK;
/// Bytes of data, in the order of [`Header::disk_kind`].
const SIZES: [usize; 4] = [SIZE_400K, SIZE_800K, SIZE_720K, SIZE_1440K];
// Values of `Header::format_byte`.
const ONE_SIDE: u8 = 0x02;
const TWO_SIDES: u8 = 0x22;
const TWO_SIDES_APPLE_II: u8 = 0x24;
const NEW_NAME: &[u8] = b"Untitled";

/// The header, if the file starts with one, and what follows it.
fn parse(file: &[u8]) -> Option<(Header, &[u8])> {
    let header: Header = bytes::read(file, 0)?;
    let size = header.data_size.get() as usize;
    let is_header = header.signature == Header::SIGNATURE
        && usize::from(header.name_length) <= header.name.len()
        && (header.tag_size.get() as usize).is_multiple_of(Header::TAG)
        && (SIZES.contains(&size) || size > 0 && size.is_multiple_of(BLOCK) && size < file.len());
    is_header.then(|| (header, &file[Header::LENGTH..]))
}

/// Where the sectors of an MFM disk of that size are.
fn plan(size: usize) -> Option<Plan> {
    let (medium, sectors) = match size {
        SIZE_720K => (Medium::FiveInch, 9),
        SIZE_1440K => (Medium::HighDensity, 18),
        _ => return None,
    };
    let shape = TrackShape {
        sectors,
        size: BLOCK as u16,
        ..TrackShape::COCO
    };
    let geometry = Geometry::new(medium, 80, 2, shape);
    Some(Plan::new(geometry, Header::LENGTH))
}

pub(in crate::image) fn recognise(file: &[u8]) -> bool {
    parse(file).is_some()
}

pub(in crate::image) fn load(
    input: Input<'_>,
    remarks: &mut Remarks,
) -> Result<Contents, LoadError> {
    let Input { bytes, format, .. } = input;
    let (header, body) =
        parse(bytes).ok_or_else(|| LoadError::malformed(format, "it has no DiskCopy header"))?;
    let size = header.data_size.get() as usize;
    if !SIZES.contains(&size) {
        let feature = format!("a DiskCopy disk of {size} bytes, not 400K, 720K, 800K or 1440K");
        return Err(LoadError::unsupported(format, feature));
    }
    if body.len() < size {
        let cause = format!(
            "the DiskCopy header says {size} bytes, but {} follow",
            body.len()
        );
        return Err(LoadError::malformed(format, cause));
    }
    let right = header.sealed(body);
    if right.data_checksum != header.data_checksum {
        // A change would renew it, and it is the only sign of the damage.
        let text = "the DiskCopy checksum of the data is wrong";
        match input.options.format {
            Some(_) => remarks.note(text),
            None => remarks.doubt(text, Setting::Accept(format), []),
        }
    }
    if right.tag_checksum != header.tag_checksum {
        remarks.note("the DiskCopy checksum of the tags is wrong");
    }
    let data = Header::LENGTH..Header::LENGTH + size;
    Ok(match plan(size) {
        Some(plan) => Contents::Floppy(plan.load(bytes, format, remarks)?),
        None => Contents::HardDisk(HardDisk::new(format, bytes.len(), data, 0)),
    })
}

/// The header of a new file with no tags, yet to be sealed.
fn new_header(size: usize, format_byte: u8) -> Header {
    let mut header = Header {
        name_length: NEW_NAME.len() as u8,
        data_size: (size as u32).into(),
        disk_kind: SIZES.iter().position(|&known| known == size).unwrap_or(0) as u8,
        format_byte,
        signature: Header::SIGNATURE.into(),
        ..Header::zeroed()
    };
    header.name[..NEW_NAME.len()].copy_from_slice(NEW_NAME);
    header
}

pub(in crate::image) fn save(disk: &Disk, _: &IbmSurface, format: Format) -> Written {
    let size = match disk.medium() {
        Medium::HighDensity => SIZE_1440K,
        _ => SIZE_720K,
    };
    let mut file = disk.file_in(format).to_vec();
    match plan(size) {
        Some(plan) if file.is_empty() => {
            file = new_header(size, TWO_SIDES).as_bytes().to_vec();
            plan.write(disk, &mut file);
        }
        Some(plan) => plan.update(disk, &mut file),
        None => {}
    }
    seal(&mut file);
    file.into()
}

/// The file gets tags once the disk has any.
pub(in crate::image) fn save_blocks(disk: &Disk, _: &AppleSurface, format: Format) -> Written {
    let old = parse(disk.file_in(format));
    let [old_data, old_tags, rest] = old.map_or([&[][..]; 3], |(header, body)| header.split(body));
    let Blocks { data, mut tags } = Blocks::updated(disk, old_data, old_tags);
    if old_tags.is_empty() && tags.iter().all(|&byte| byte == 0) {
        tags.clear();
    }
    tags.extend(bytes::from(
        old_tags,
        tags.len().max(old_data.len() / BLOCK * Header::TAG),
    ));
    // The old file may have been cut short within a tag.
    tags.resize(tags.len().next_multiple_of(Header::TAG), 0);
    let mut header = new_header(
        data.len(),
        if data.len() == SIZE_400K {
            ONE_SIDE
        } else {
            TWO_SIDES
        },
    );
    match old {
        Some((old, _)) if old_data.len() == data.len() => header = old,
        Some((old, _)) => (header.name_length, header.name) = (old.name_length, old.name),
        None => {}
    }
    let first = disk
        .sectors(Cylinder(0), Side(0))
        .into_iter()
        .find(|sector| sector.id_ok);
    let stated = old.map_or(USUAL_INTERLEAVE, |(old, _)| old.interleave());
    // Other programs, such as MAME, refuse any other format byte.
    if let Some(format_byte) = first.map(|sector| sector.id.size_code)
        && [ONE_SIDE, TWO_SIDES, TWO_SIDES_APPLE_II].contains(&format_byte)
        && format_byte & 0x0F != stated
    {
        header.format_byte = format_byte;
    }
    header.tag_size.set(tags.len() as u32);
    let mut file = [header.as_bytes(), &data, &tags, rest].concat();
    seal(&mut file);
    file.into()
}

/// A new file for a hard disk's blocks, if they are those of a 400K or 800K disk.
pub(in crate::image) fn wrap_blocks(blocks: &[u8]) -> Option<Vec<u8>> {
    let directory = bytes::from(blocks, usize::from(prodos::ROOT) * BLOCK);
    let format_byte = match blocks.len() {
        SIZE_400K => ONE_SIDE,
        SIZE_800K if prodos::is_prodos_volume(directory) => TWO_SIDES_APPLE_II,
        SIZE_800K => TWO_SIDES,
        _ => return None,
    };
    let mut file = new_header(blocks.len(), format_byte).as_bytes().to_vec();
    file.extend(blocks);
    seal(&mut file);
    Some(file)
}

pub(in crate::image) fn leave_out(disk: &Disk, source: &Source, left_out: &mut LeftOut) {
    // An Apple disk has its tags in its sectors, even on a side that a later format left behind.
    let on_disk = match (disk.apple(), parse(&source.bytes)) {
        (Some(_), Some((header, _))) => header.data_size.get() as usize / BLOCK,
        _ => 0,
    };
    leave_out_of(&source.bytes, on_disk, left_out);
}

/// Reports what a file holds besides its floppy or hard disk, which has the first `kept` blocks' tags.
pub(in crate::image) fn leave_out_of(file: &[u8], kept: usize, left_out: &mut LeftOut) {
    let Some((header, body)) = parse(file) else {
        return;
    };
    if header.name_length > 0 {
        left_out.metadata("the disk's name in the DiskCopy header");
    }
    let [_, tags, rest] = header.split(body);
    left_out.bytes(
        bytes::from(tags, kept * Header::TAG),
        "in the blocks' DiskCopy tags",
    );
    left_out.trailing(rest);
}
