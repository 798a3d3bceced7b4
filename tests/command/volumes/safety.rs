//! The gate before every change, and `boot`.

use crate::Desk;
use crate::common::pattern;

/// Bytes that start as a 6809 module does.
fn module(length: usize) -> Vec<u8> {
    [&[0x87, 0xCD], &pattern(length, length - 2)[..]].concat()
}

/// The bytes that DD.BT and DD.BSZ name.
fn booted(image: &[u8]) -> &[u8] {
    let lsn = u32::from_be_bytes([0, image[0x15], image[0x16], image[0x17]]);
    &image[lsn as usize * 256..][..u16::from_be_bytes([image[0x18], image[0x19]]).into()]
}

#[test]
fn boot_makes_a_disk_that_later_changes_keep_bootable() {
    let desk = Desk::new();
    desk.write("kernel", b"OS kernel");
    desk.write("first", module(5000));
    desk.write("second", module(6000));
    desk.write("long", module(70_000));
    desk.ok("format a.dsk --fs os9");
    desk.ok("boot a.dsk --kernel kernel --boot-file first --via direct");
    assert!(desk.read("a.dsk")[34 * 4608..].starts_with(b"OS kernel"));
    assert!(booted(&desk.read("a.dsk")) == module(5000));

    desk.ok("put a.dsk second OS9Boot --via direct");
    assert!(booted(&desk.read("a.dsk")) == module(6000));
    desk.refuses("a.dsk", "put a.dsk note.txt OS9Boot", "no longer boot");
    desk.refuses("a.dsk", "put a.dsk long OS9Boot", "65535");
    desk.refuses("a.dsk", "boot a.dsk --kernel first", "starts with OS");
    desk.refuses("hello.dsk", "boot hello.dsk --kernel kernel", "Disk BASIC");

    desk.ok("put a.dsk first --via direct");
    desk.ok("boot a.dsk --link first --via direct");
    assert!(booted(&desk.read("a.dsk")) == module(5000));
    assert_eq!(desk.ok("check a.dsk").trim(), "0 errors, 0 warnings");
}

#[test]
fn the_kernel_is_not_written_over_a_file() {
    let desk = Desk::new();
    desk.write("kernel", b"OS kernel");
    desk.write("big", pattern(1, 610 * 256));
    desk.ok("format a.dsk --fs os9");
    desk.ok("put a.dsk big --via direct");
    desk.refuses("a.dsk", "boot a.dsk --kernel kernel", "part of /big");
}

#[test]
fn a_damaged_volume_of_a_set_is_formatted_only_by_force() {
    let desk = Desk::new();
    let sound = desk.read("hello.dsk");
    let table = 17 * 4608 + 256;
    let mut no_table = sound.clone();
    no_table[table..table + 256].copy_from_slice(&pattern(1, 256));
    let mut no_entries = sound.clone();
    no_entries[table + 256..table + 512].fill(0xFF);
    for damaged in [no_table, no_entries] {
        desk.write("set.dsk", [&sound[..], &sound, &damaged, &sound].concat());
        desk.refuses("set.dsk", "format set.dsk --volume 2", "--force");
        desk.ok("format set.dsk --volume 2 --force");
        desk.ok("format set.dsk --volume 2");
    }
}
