//! A reference host: a 6502 with the Disk II card.
//!
//!     cargo run --example apple [DISK [ROM [SLOT_ROM]]]
//!
//! The built-in ROM boots the disk as the real card does. The screen is printed once it says DONE,
//! or after an emulated minute. The disk's file is never changed.

mod machine;

use std::error::Error;
use std::{env, fs};

use hubring::{Card, Clock, Disk, diskii};

const BOOT_ROM: &[u8] = include_bytes!("../../hw-tests/bin/apple-boot.bin");

fn main() -> Result<(), Box<dyn Error>> {
    let file = |index, built_in: &[u8]| {
        env::args_os()
            .nth(index)
            .map_or(Ok(built_in.to_vec()), fs::read)
    };
    let image = file(1, include_bytes!("../../samples/hello.do"))?;

    let mut card = diskii::Controller::new(diskii::Sequencer::Sixteen, Clock::APPLE_NTSC);
    card.insert(0, 0, Disk::from_bytes(&image)?)?;
    let mut machine = machine::Machine::new(&file(2, BOOT_ROM)?, &file(3, BOOT_ROM)?, card);
    machine.bus.y_pressed = true;
    while machine.bus.cycle < 60 * 1_020_484 && !machine.screen().contains("DONE") {
        machine.run(100_000);
    }
    println!("{}", machine.screen().trim_end());
    Ok(())
}
