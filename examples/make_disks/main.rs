//! Writes the sample disks and the hardware tests' disks to a folder.
//!
//!     cargo run --example make_disks FOLDER

mod disks;

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(env::args_os().nth(1).ok_or("give a folder to write to")?);
    fs::create_dir_all(&folder)?;
    for (name, bytes) in disks::all()? {
        fs::write(folder.join(name), bytes)?;
        println!("{}", folder.join(name).display());
    }
    Ok(())
}
