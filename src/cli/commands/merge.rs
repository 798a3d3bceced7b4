//! `merge`

use std::path::PathBuf;

use clap::Args;
use hubring::analysis::{self, Disagreement, Merged};
use hubring::image::SaveError;
use serde_json::{Value, json};

use super::convert::{container_like, loss_to_json, note_unknown_blocks};
use crate::args::{Common, container};
use crate::damage::SectorList;
use crate::failure::{Failure, InFile, Result, Status};
use crate::image_file::{self, Image};
use crate::output::{self, Out, count};
use crate::{archive, host_file, wildcards};

#[derive(Args)]
pub struct Merge {
    /// Dumps or captures of one disk, the most trusted first
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// The new image; its extension picks the container
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The new container, whatever the extension
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = container())]
    to: Option<String>,
    /// Drop what it cannot hold, such as the sign that a sector is still bad
    #[arg(long)]
    lossy: bool,
    /// Overwrite OUT if it exists
    #[arg(long)]
    force: bool,
}

impl Merge {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        // If OUT is forgotten, the last dump is in its place.
        if self.output.is_file() && !self.force {
            return Err("it exists; --force overwrites it").in_file(&self.output);
        }
        let common = &Common {
            unwrap: true,
            ..common.clone()
        };
        let inputs = wildcards::expand(&self.inputs)?;
        let mut format = None;
        let mut dumps = Vec::new();
        for path in &inputs {
            let image = Image::load_in_any_shape(path, common)?;
            image.check_shape(common)?;
            image.tell_doubts();
            if format.is_none() {
                format = Some(container_like(
                    &image,
                    path,
                    &self.output,
                    self.to.as_deref(),
                )?);
            }
            dumps.push(image.contents);
        }
        let merged = analysis::merge(&dumps).map_err(Failure::new)?;
        let format = format.ok_or(Failure::new("there is nothing to merge"))?;
        let (unreadable, disputed) = lists(&merged, &inputs, common);

        let saved = image_file::encode(merged.contents, format, self.lossy);
        let mut saved = saved.map_err(|error| match error {
            SaveError::WouldLose { .. } => {
                Failure::new(format_args!("{error}; --lossy writes it all the same"))
            }
            _ => error.into(),
        })?;
        note_unknown_blocks(&mut saved, format, &self.output);
        let protected: Vec<_> = inputs.iter().map(|path| archive::host_file(path)).collect();
        if self.force {
            host_file::write_output(&self.output, &saved.bytes, &protected)?;
        } else {
            host_file::replace(&self.output, &saved.bytes, false).in_file(&self.output)?;
        }

        if common.json {
            let disagreements = disputed.to_json("reading").zip(&merged.disagreements);
            let disagreements = disagreements.map(|(mut object, disagreement)| {
                object["taken"] = names(&disagreement.taken, &inputs).into();
                object["rejected"] = names(&disagreement.rejected, &inputs).into();
                object
            });
            out.json(&json!({
                "container": format.name(),
                "disagreements": disagreements.collect::<Value>(),
                "unreadable_sectors": unreadable.to_json("fault").collect::<Value>(),
                "losses": saved.losses.iter().map(loss_to_json).collect::<Value>(),
            }))?;
        } else {
            out.line(format_args!(
                "{}: {} merged; {} in dispute, {} unreadable in all",
                self.output.display(),
                count(inputs.len(), "image"),
                count(disputed.sectors.len(), "sector"),
                unreadable.sectors.len()
            ))?;
            disputed.print("  ", out)?;
            unreadable.print("  ", out)?;
        }
        saved.notes.iter().for_each(output::note);
        let is_whole = disputed.sectors.is_empty() && unreadable.sectors.is_empty();
        Ok(Status::fault_if(!is_whole))
    }
}

fn names(indexes: &[usize], inputs: &[PathBuf]) -> Vec<String> {
    let name = |&index: &usize| inputs[index].display().to_string();
    indexes.iter().map(name).collect()
}

/// The sectors that no dump can read, and those on which the dumps disagree.
fn lists(merged: &Merged, inputs: &[PathBuf], common: &Common) -> (SectorList, SectorList) {
    let list = |sectors: Vec<_>| {
        let addresses = sectors.iter().map(|&(at, _)| at);
        let holders = analysis::holders(&merged.contents, common.fs, addresses);
        SectorList { sectors, holders }
    };
    let dispute = |disagreement: &Disagreement| {
        let taken = names(&disagreement.taken, inputs).join(" and ");
        let rejected = names(&disagreement.rejected, inputs).join(" and ");
        let said = format!("taken from {taken}, which disagrees with {rejected}");
        (disagreement.at, said)
    };
    let unreadable = merged.unreadable.iter();
    (
        list(unreadable.map(|e| (e.at, e.fault.to_string())).collect()),
        list(merged.disagreements.iter().map(dispute).collect()),
    )
}
