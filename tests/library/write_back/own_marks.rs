//! Sectors that an Apple guest frames in its own way, as a protected disk's DOS does.

use hubring::image::{self, Format, NoteKind};
use hubring::{Cylinder, Disk, Side};

use super::apple_guest::{AppleGuest, Marks, Nibble};
use super::files::{File, converted};
use crate::common::pattern;
use crate::image::made::contains;

fn write(disk: Disk, field: &[Nibble]) -> Disk {
    AppleGuest::on_track(disk, 3, None).write_field(Marks::DOS33, 5, field, None)
}

fn with_own_epilogue() -> Vec<Nibble> {
    let mut field = Marks::DOS33.data_field(9);
    let epilogue = field.len() - 3;
    field[epilogue].0 = 0xDF;
    field
}

fn with_own_prologue() -> Vec<Nibble> {
    let mut field = Marks::DOS33.data_field(9);
    field[2].0 = 0xDA;
    field
}

fn in_own_code() -> Vec<Nibble> {
    let mut field = Marks::DOS33.data_field(9);
    for (nibble, _) in &mut field[3..346] {
        *nibble |= 0xAA;
    }
    field
}

fn values(field: &[Nibble]) -> Vec<u8> {
    field.iter().map(|&(nibble, _)| nibble).collect()
}

fn file(container: Format) -> File {
    converted(&pattern(0, 143_360), container)
}

#[test]
fn a_nib_file_gets_the_very_nibbles() {
    for field in [with_own_epilogue(), with_own_prologue(), in_own_code()] {
        let back = image::write_back(&write(file(Format::Nib).load(), &field));
        assert!(back.rescue.is_none(), "{:?}", back.warnings);
        assert!(contains(&back.image.unwrap(), &values(&field)));
    }
}

#[test]
fn a_sector_image_gets_a_rescue_copy_that_has_them() {
    for field in [with_own_epilogue(), with_own_prologue(), in_own_code()] {
        let back = image::write_back(&write(file(Format::Do).load(), &field));
        assert!(!back.warnings.is_empty());
        let copy = File::new(back.rescue.expect("no rescue copy").bytes, "woz").load();
        let nibbles = image::save_lossy(&copy, Format::Nib).unwrap().bytes;
        assert!(contains(&nibbles, &values(&field)));
    }
}

#[test]
fn a_usual_sector_needs_no_rescue_copy() {
    let disk = write(file(Format::Do).load(), &Marks::DOS33.data_field(9));
    let back = image::write_back(&disk);
    assert!(back.rescue.is_none() && back.warnings.is_empty());
}

#[test]
fn a_conversion_names_the_epilogues_that_it_drops() {
    let woz = write(file(Format::Woz2).load(), &with_own_epilogue());
    assert_eq!(woz.sectors(Cylinder(3), Side(0)).len(), 16);
    let notes = image::save(&woz, Format::Do).unwrap().remarks;
    let note = notes.iter().find(|note| note.text.contains("epilogues"));
    assert_eq!(note.map(|note| note.kind), Some(NoteKind::Recording));
}
