//! `convert`

use std::path::PathBuf;

use clap::Args;
use hubring::image::{Contents, Format};
use serde_json::json;

use crate::args::{Common, container};
use crate::failure::{Failure, InFile, Result, Status};
use crate::host_file;
use crate::image_file::{self, Image};
use crate::output::{self, Out};

#[derive(Args)]
pub struct Convert {
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The new image; its extension picks the container
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The new container, whatever the extension
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = container())]
    to: Option<Format>,
    /// Drop the sectors, errors, marks and odd IDs that it cannot hold
    #[arg(long)]
    lossy: bool,
}

impl Convert {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        let image = Image::load(&self.input, common)?;
        image.notes.iter().for_each(output::note);
        let source = image.format();
        let same_extension =
            image_file::extension(&self.input) == image_file::extension(&self.output);
        let target = |medium| {
            let named = image_file::container_for(&self.output, medium, source);
            // `.dsk` stands for several containers, so between two such names nothing changes.
            let vague = named.as_ref().map_or(true, |named| {
                matches!(named, Format::Jvc | Format::Do | Format::Img)
            });
            self.to
                .or(source.filter(|&s| same_extension && vague && (s.is_apple() || named.is_err())))
                .map_or(named, Ok)
        };
        let (format, saved) = match &image.contents {
            Contents::Floppy(disk) => {
                let format = target(disk.medium())?;
                let advise = |failure: Failure| {
                    Failure::new(format_args!(
                        "{}; --lossy converts all the same",
                        failure.message
                    ))
                };
                let saved = image_file::encode(disk, format, self.lossy);
                (
                    format,
                    saved.map_err(|failure| {
                        if hubring::image::save_lossy(disk, format).is_ok() {
                            advise(failure)
                        } else {
                            failure
                        }
                    })?,
                )
            }
            Contents::HardDisk(disk) if target(hubring::Medium::HardDisk)? == disk.format() => {
                let mut saved = hubring::image::Saved::default();
                saved.bytes = disk.as_bytes().to_vec();
                (disk.format(), saved)
            }
            Contents::HardDisk(disk) => {
                return Err(format!("a hard-disk image can only stay {}", disk.format()))
                    .in_file(&self.input);
            }
        };
        host_file::write_output(&self.output, &saved.bytes, &[])?;
        saved.notes.iter().for_each(output::note);
        if common.json {
            let losses: Vec<_> = saved.losses.iter().map(|loss| json!({"cylinder": loss.cylinder.0, "side": loss.side.0, "what": loss.what})).collect();
            out.json(&json!({"container": format.name(), "losses": losses, "notes": saved.notes}))?;
        }
        Ok(Status::Done)
    }
}
