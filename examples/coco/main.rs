//! A reference host: a 6809 with the CoCo cartridge, HALT and NMI.
//!
//!     cargo run --example coco [DISK [ROM]]
//!
//! The built-in ROM loads and runs the disk's first machine-language file. The screen is printed
//! once it says DONE, or after four emulated minutes. The disk's file is never changed.

mod machine;

use std::error::Error;
use std::{env, fs};

use hubring::wd179x::Chip;
use hubring::{Card, Clock, Disk, coco};

fn main() -> Result<(), Box<dyn Error>> {
    let file = |index, built_in: &[u8]| {
        env::args_os()
            .nth(index)
            .map_or(Ok(built_in.to_vec()), fs::read)
    };
    let image = file(1, include_bytes!("../../samples/hello.dsk"))?;
    let rom = file(2, include_bytes!("../../hw-tests/bin/coco-boot.bin"))?;

    let mut fdc = coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC);
    fdc.insert(0, 0, Disk::from_bytes(&image)?)?;
    fdc.reset(0);
    let mut machine = machine::Machine::new(&rom, fdc);
    machine.bus.y_pressed = true;
    while machine.bus.cycle < 240 * 1_789_773 && !machine.screen().contains("DONE") {
        machine.run(100_000);
    }
    println!("{}", machine.screen().trim_end());
    Ok(())
}
