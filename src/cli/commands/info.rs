//! `info`

use std::path::PathBuf;

use clap::Args;
use hubring::fs::Volume;
use hubring::{Disk, TrackShape};
use serde_json::{Value, json};

use super::ls;
use crate::args::Common;
use crate::failure::{Failure, Result, Status};
use crate::image_file::Image;
use crate::output::{self, Out};
use crate::select;
use crate::session::Session;

#[derive(Args)]
pub struct Info {
    image: PathBuf,
    /// A file to describe, instead of the disk
    path: Option<String>,
}

impl Info {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        let image = Image::load(&self.image, common)?;
        let (format, notes) = (image.format(), image.notes);
        Session::new(&self.image, image.contents, common)?.run(|session| match &self.path {
            Some(path) => files(&mut session.chosen_volume()?, path, common, out),
            None => disk(
                session,
                format.map_or("", |format| format.name()),
                &notes,
                common,
                out,
            ),
        })
    }
}

fn details(details: &[(&str, String)]) -> Value {
    details
        .iter()
        .map(|(label, value)| json!({"label": label, "value": value}))
        .collect()
}

fn shape(
    TrackShape {
        encoding,
        sectors,
        first,
        size,
    }: TrackShape,
) -> Value {
    json!({"encoding": encoding.to_string(), "sectors": sectors, "first_sector": first, "sector_size": size})
}

fn disk(
    session: &mut Session<'_>,
    container: &str,
    notes: &[String],
    common: &Common,
    out: &mut Out,
) -> Result {
    let (geometry, route) = (session.device().geometry(), session.route.clone());
    let protected = session.disk().is_some_and(Disk::is_write_protected);
    let mut volume = match session.volume() {
        Err(failure) if common.fs.is_some() => return Err(failure),
        volume => volume.ok(),
    };
    let systems: Vec<_> = volume
        .iter_mut()
        .flat_map(|volume| [vec![volume.file_system()], volume.others()].concat())
        .collect();
    let summary = volume
        .as_mut()
        .map(Volume::summary)
        .transpose()
        .inspect_err(|error| output::note(error));
    let status = Status::fault_if(summary.is_err());
    let summary = summary.ok().flatten();
    if common.json {
        out.json(&json!({
            "container": container,
            "medium": geometry.medium.to_string(),
            "cylinders": geometry.cylinders,
            "sides": geometry.sides,
            "track": shape(geometry.track),
            "cylinder0": geometry.cylinder0.into_iter().take(geometry.sides.into()).map(shape).collect::<Value>(),
            "write_protected": protected,
            "via": route,
            "file_system": systems.first().map(|system| system.name()),
            "file_systems": systems.iter().map(|system| system.name()).collect::<Value>(),
            "volume": summary.map(|s| json!({"label": s.label, "total": s.total, "free": s.free, "details": details(&s.details)})),
            "notes": notes,
        }))?;
        return Ok(status);
    }
    out.fact(
        "container",
        format_args!(
            "{}{}",
            container.to_uppercase(),
            if protected { ", write-protected" } else { "" }
        ),
    )?;
    out.fact("geometry", geometry)?;
    out.fact("via", route)?;
    let names: Vec<_> = systems
        .iter()
        .map(|system| format!("{system} ({})", system.name()))
        .collect();
    out.fact(
        "file system",
        if names.is_empty() {
            "none found".into()
        } else {
            names.join(", and also ")
        },
    )?;
    if let Some(summary) = summary {
        summary
            .label
            .iter()
            .try_for_each(|label| out.fact("label", label))?;
        out.fact(
            "space",
            format_args!("{} of {} bytes free", summary.free, summary.total),
        )?;
        summary
            .details
            .iter()
            .try_for_each(|(label, value)| out.fact(label, value))?;
    }
    notes.iter().try_for_each(|note| out.fact("note", note))?;
    Ok(status)
}

fn files(volume: &mut Volume<'_>, path: &str, common: &Common, out: &mut Out) -> Result {
    let mut objects = Vec::new();
    for (index, entry) in select::matching(volume, path)?.into_iter().enumerate() {
        let metadata = volume
            .inspect(&entry)
            .map_err(|error| Failure::from(error).about(&entry.path))?;
        let mut object = ls::to_json(&(entry, Ok(metadata.clone())));
        if common.json {
            object["extents"] = metadata
                .extents
                .iter()
                .map(|run| json!({"first": run.start, "sectors": run.len()}))
                .collect();
            object["details"] = details(&metadata.details);
            objects.push(object);
            continue;
        }
        (0..index.min(1)).try_for_each(|_| out.line(""))?;
        for key in [
            "path",
            "kind",
            "size",
            "resource_size",
            "type",
            "flags",
            "owner",
            "modified",
        ] {
            let text = |value: &Value| {
                value
                    .as_str()
                    .map_or_else(|| value.to_string(), String::from)
            };
            object
                .get(key)
                .into_iter()
                .try_for_each(|value| out.fact(&key.replace('_', " "), text(value)))?;
        }
        metadata
            .load_address
            .into_iter()
            .try_for_each(|address| out.fact("load address", format_args!("${address:04X}")))?;
        let runs = metadata
            .extents
            .iter()
            .filter(|run| !run.is_empty())
            .map(|run| format!("{}-{}", run.start, run.end - 1));
        out.fact("logical sectors", runs.collect::<Vec<_>>().join(", "))?;
        metadata
            .details
            .iter()
            .try_for_each(|(label, value)| out.fact(label, value))?;
    }
    if common.json {
        out.json(&if path.contains(['*', '?']) {
            objects.into()
        } else {
            objects.swap_remove(0)
        })?;
    }
    Ok(Status::Done)
}
