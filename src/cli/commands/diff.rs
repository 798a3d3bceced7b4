//! `diff`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use hubring::analysis::{self, Difference};
use serde_json::Value;

use crate::args::Common;
use crate::damage::{SectorList, file_to_json};
use crate::failure::{Result, Status};
use crate::image_file::Image;
use crate::output::{self, Out, count};

#[derive(Args)]
pub struct Diff {
    #[arg(value_name = "A")]
    first: PathBuf,
    #[arg(value_name = "B")]
    second: PathBuf,
}

impl Diff {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        let first = Image::load(&self.first, common)?;
        let second = Image::load(&self.second, common)?;
        first.tell_doubts();
        second.tell_doubts();
        let diff = analysis::diff(&first.contents, &second.contents, common.fs);
        if diff.is_cut_short {
            output::note("the files come to more than 1 GiB, so not all were compared");
        }
        let say = |how| match common.json {
            true => name(how).into(),
            false => self.describe(how),
        };
        let sectors = diff.sectors.iter().map(|&(at, how)| (at, say(how)));
        let list = SectorList {
            sectors: sectors.collect(),
            holders: diff.holders,
        };
        if common.json {
            let files = diff.files.iter().map(|(file, how)| {
                let mut object = file_to_json(file);
                object["difference"] = name(*how).into();
                object
            });
            write!(out, "{{\"sectors\": ")?;
            write_array(list.to_json("difference"), out)?;
            write!(out, ", \"files\": ")?;
            write_array(files, out)?;
            writeln!(out, "}}")?;
        } else if !diff.sectors.is_empty() {
            list.print("", out)?;
            for (file, how) in &diff.files {
                out.line(format_args!("{file}: {}", self.describe(*how)))?;
            }
            let sectors = count(diff.sectors.len(), "sector");
            let files = count(diff.files.len(), "file");
            out.line(format_args!("{sectors} and {files} differ"))?;
        }
        Ok(Status::fault_if(!diff.sectors.is_empty()))
    }

    fn describe(&self, how: Difference) -> String {
        let (first, second) = (self.first.display(), self.second.display());
        match how {
            Difference::Attributes => "the same data, but another mark, tags or attributes".into(),
            Difference::OnlyInFirst => format!("only in {first}"),
            Difference::OnlyInSecond => format!("only in {second}"),
            Difference::DamagedInFirst => format!("damaged in {first}"),
            Difference::DamagedInSecond => format!("damaged in {second}"),
            Difference::DamagedInBoth => "damaged in each, in other places".into(),
            _ => "the data differs".into(),
        }
    }
}

/// Its name in JSON.
fn name(how: Difference) -> &'static str {
    match how {
        Difference::Attributes => "attributes",
        Difference::OnlyInFirst => "only_in_a",
        Difference::OnlyInSecond => "only_in_b",
        Difference::DamagedInFirst => "damaged_in_a",
        Difference::DamagedInSecond => "damaged_in_b",
        Difference::DamagedInBoth => "damaged_in_both",
        _ => "data",
    }
}

/// Two hard disks can differ in more sectors than it is wise to hold as JSON values.
fn write_array(items: impl Iterator<Item = Value>, out: &mut Out) -> io::Result<()> {
    write!(out, "[")?;
    for (index, item) in items.enumerate() {
        let before = if index == 0 { "" } else { "," };
        write!(out, "{before}\n{}", output::json_text(&item))?;
    }
    write!(out, "]")
}
