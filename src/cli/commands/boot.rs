//! `boot`

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use hubring::fs::Attributes;

use crate::args::Common;
use crate::failure::{Result, Status};
use crate::session::Session;
use crate::{host_file, host_time, select};

const BOOT_FILE: &str = "OS9Boot";

#[derive(Args)]
#[command(group = ArgGroup::new("parts").required(true).multiple(true))]
pub struct Boot {
    image: PathBuf,
    /// Write this host file to track 34, which the CoCo's DOS command loads
    #[arg(long, value_name = "FILE", group = "parts")]
    kernel: Option<PathBuf>,
    /// Put this host file on the disk as OS9Boot, and link it
    #[arg(long, value_name = "FILE", group = "parts")]
    boot_file: Option<PathBuf>,
    /// Link a file that is on the disk already
    #[arg(
        long,
        value_name = "PATH",
        group = "parts",
        conflicts_with = "boot_file"
    )]
    link: Option<String>,
}

impl Boot {
    pub fn run(&self, common: &Common) -> Result {
        let kernel = self.kernel.as_deref().map(host_file::read).transpose()?;
        let boot_file = self.boot_file.as_deref().map(host_file::read).transpose()?;
        let mut attributes = Attributes::default();
        attributes.modified = self.boot_file.as_deref().and_then(host_time::of_file);
        Session::change(&self.image, common, |session| {
            let mut volume = select::volume(session, common)?;
            // The track comes first, so that the file cannot land on it.
            if let Some(kernel) = &kernel {
                volume.write_boot_track(kernel)?;
            }
            let mut to_link = self.link.as_deref();
            if let Some(bytes) = &boot_file {
                volume.put(BOOT_FILE, bytes, &attributes)?;
                to_link = Some(BOOT_FILE);
            }
            if let Some(path) = to_link {
                let entry = volume.find(path)?;
                volume.link_boot_file(&entry)?;
            }
            Ok(Status::Done)
        })
    }
}
