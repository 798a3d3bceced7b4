//! `info`

use std::io;
use std::path::PathBuf;

use clap::Args;
use hubring::fs::{
    Entry, FileSystem, FsError, Metadata, Part, Partition, Salvaged, Summary, Volume,
};
use hubring::image::Format;
use hubring::{Cylinder, Geometry, Medium, SectorDevice, Side};
use serde_json::{Value, json};

use super::ls;
use crate::args::Common;
use crate::damage;
use crate::failure::{Failure, Result, Status};
use crate::file_reader;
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
    pub fn lists_volumes(&self) -> bool {
        self.path.is_none()
    }

    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        if let Some(path) = &self.path {
            return Session::read(&self.image, common, |session| {
                let is_damaged = Volume::open_damaged(session.device(), common.fs)
                    .is_ok_and(|(_, believed)| !believed.is_empty());
                let (mut volume, status) = file_reader::open(session, common, is_damaged)?;
                Ok(status.max(describe_files(&mut volume, path, common, out)?))
            });
        }
        let image = Image::load(&self.image, common)?;
        let container = image.format().map_or("", Format::name);
        Session::new(&self.image, image.contents, common)?.run(|session| {
            let mut disk = DiskFacts::new(session, container, image.notes);
            let status = disk.add_volume(session, common)?;
            if !session.is_partition() {
                let (image, partitions) = session.partitions()?;
                let facts = |partition| PartitionFacts::new(partition, image);
                disk.partitions = partitions.into_iter().map(facts).collect();
            }
            if common.json {
                out.json(&disk.to_json())?;
            } else {
                disk.print(out)?;
            }
            Ok(status)
        })
    }
}

struct DiskFacts {
    container: &'static str,
    write_protected: bool,
    medium: Medium,
    /// `None` if no sector was found.
    geometry: Option<Geometry>,
    route: String,
    /// The one in use comes first.
    systems: Vec<FileSystem>,
    /// A file system that hubring knows only by name.
    foreign: Option<&'static str>,
    summary: Option<Summary>,
    /// Empty unless the image has several.
    partitions: Vec<PartitionFacts>,
    notes: Vec<String>,
}

struct PartitionFacts {
    partition: Partition,
    name: Option<String>,
    /// Its files and its free bytes, if it has been formatted.
    usage: Option<(usize, u64)>,
}

impl PartitionFacts {
    fn new(partition: Partition, image: &mut dyn SectorDevice) -> Self {
        let name = partition.name(image);
        let mut disk = partition.on(image);
        let usage = Volume::open(&mut disk, None).and_then(|mut volume| {
            let files = volume.list(&volume.root(), true).entries.len();
            Ok((files, volume.summary()?.free))
        });
        Self {
            partition,
            name,
            usage: usage.ok(),
        }
    }

    fn to_json(&self) -> Value {
        json!({
            "number": self.partition.number(),
            "place": self.partition.to_string(),
            "name": self.name,
            "files": self.usage.map(|(files, _)| files),
            "free": self.usage.map(|(_, free)| free),
        })
    }

    fn print(&self, out: &mut Out) -> io::Result<()> {
        let name = self.name.as_ref().map(|name| format!("\"{name}\", "));
        let usage = match self.usage {
            Some((files, free)) => format!("{}, {free} bytes free", output::count(files, "file")),
            None => "not formatted".into(),
        };
        out.fact(
            &format!("--volume {}", self.partition.number()),
            format_args!("{}{usage} ({})", name.unwrap_or_default(), self.partition),
        )
    }
}

impl DiskFacts {
    fn new(session: &mut Session<'_>, container: &'static str, notes: Vec<String>) -> Self {
        Self {
            container,
            write_protected: session.is_write_protected(),
            medium: session.device().geometry().medium,
            geometry: session.found_geometry(),
            route: session.route.clone(),
            systems: Vec::new(),
            foreign: None,
            summary: None,
            partitions: Vec::new(),
            notes,
        }
    }

    /// Having no file system is no fault, unless the user named one.
    fn add_volume(&mut self, session: &mut Session<'_>, common: &Common) -> Result {
        let opened = match common.fs {
            Some(_) => Ok(session.volume()?),
            None => Volume::open(session.device(), None),
        };
        let mut volume = match opened {
            Ok(volume) => volume,
            Err(FsError::Foreign(name)) => {
                self.foreign = Some(name);
                return Ok(Status::Done);
            }
            Err(_) => return Ok(Status::Done),
        };
        select::confirm(&mut volume, common);
        self.notes.extend(select::notes(&mut volume));
        self.systems.push(volume.file_system());
        self.systems.extend(volume.others());
        match volume.summary() {
            Ok(summary) => self.summary = Some(summary),
            Err(error) => output::note(error),
        }
        Ok(Status::fault_if(self.summary.is_none()))
    }

    /// The shape of one track.
    fn shape(&self, cylinder: u16, side: u8) -> Value {
        let shape = self
            .geometry
            .map(|geometry| geometry.shape(Cylinder(cylinder), Side(side)));
        json!({
            "encoding": shape.map(|shape| shape.encoding.to_string()),
            "sectors": shape.map_or(0, |shape| shape.sectors),
            "first_sector": shape.map_or(0, |shape| shape.first),
            "sector_size": shape.map_or(0, |shape| shape.size),
        })
    }

    fn to_json(&self) -> Value {
        let sides = self.geometry.map_or(0, |geometry| geometry.sides);
        let systems: Vec<_> = self.systems.iter().map(|system| system.name()).collect();
        let volume = self.summary.as_ref().map(|summary| {
            json!({
                "label": summary.label,
                "total": summary.total,
                "free": summary.free,
                "details": details(&summary.details),
            })
        });
        json!({
            "container": self.container,
            "medium": self.medium.to_string(),
            "cylinders": self.geometry.map_or(0, |geometry| geometry.cylinders),
            "sides": sides,
            "track": self.shape(1, 0),
            "side1": (sides == 2).then(|| self.shape(1, 1)),
            "cylinder0": (0..sides).map(|side| self.shape(0, side)).collect::<Value>(),
            "write_protected": self.write_protected,
            "via": self.route,
            "file_system": systems.first(),
            "file_systems": systems,
            "foreign_file_system": self.foreign,
            "volume": volume,
            "volumes": self.partitions.iter().map(PartitionFacts::to_json).collect::<Value>(),
            "notes": self.notes,
        })
    }

    fn print(&self, out: &mut Out) -> io::Result<()> {
        let protection = if self.write_protected {
            ", write-protected"
        } else {
            ""
        };
        out.fact("container", self.container.to_uppercase() + protection)?;
        match self.geometry {
            Some(geometry) => out.fact("geometry", geometry)?,
            None => out.fact(
                "geometry",
                format_args!("{}; no sectors found", self.medium),
            )?,
        }
        out.fact("via", &self.route)?;
        out.fact("file system", self.system_names())?;
        if let Some(summary) = &self.summary {
            if let Some(label) = &summary.label {
                out.fact("label", label)?;
            }
            out.fact(
                "space",
                format_args!("{} of {} bytes free", summary.free, summary.total),
            )?;
            for (label, value) in &summary.details {
                out.fact(label, value)?;
            }
        }
        for partition in &self.partitions {
            partition.print(out)?;
        }
        for note in &self.notes {
            out.fact("note", note)?;
        }
        Ok(())
    }

    fn system_names(&self) -> String {
        if let Some(name) = self.foreign {
            return format!("{name}, which hubring cannot read");
        }
        if self.systems.is_empty() {
            return "none found".into();
        }
        let name = |system: &FileSystem| format!("{system} ({})", system.name());
        let names: Vec<_> = self.systems.iter().map(name).collect();
        names.join(", and also ")
    }
}

fn details(details: &[(&str, String)]) -> Value {
    details
        .iter()
        .map(|(label, value)| json!({"label": label, "value": value}))
        .collect()
}

fn describe_files(volume: &mut Volume<'_>, path: &str, common: &Common, out: &mut Out) -> Result {
    let mut objects = Vec::new();
    let mut status = Status::Done;
    for entry in select::matching(volume, path)? {
        let (metadata, file) =
            examine(volume, &entry).map_err(|error| Failure::from(error).about(&entry.path))?;
        status = status.max(Status::fault_if(!file.is_whole()));
        let mut object = ls::to_json(&(entry, Ok(metadata.clone())));
        object["extents"] = metadata
            .extents
            .iter()
            .map(|run| json!({"first": run.start, "sectors": run.len()}))
            .collect();
        object["details"] = details(&metadata.details);
        damage::add_to_json(&file, &mut object);
        if !common.json {
            if !objects.is_empty() {
                out.line("")?;
            }
            print_file(&object, &metadata, out)?;
            for line in damage::lines(&file) {
                out.fact("damage", line)?;
            }
        }
        objects.push(object);
    }
    if common.json && path.contains(['*', '?']) {
        out.json(&objects.into())?;
    } else if common.json {
        out.json(&objects[0])?;
    }
    Ok(status)
}

/// As much of an entry's metadata as can be had, and for a file, what reading it gives.
fn examine(
    volume: &mut Volume<'_>,
    entry: &Entry,
) -> std::result::Result<(Metadata, Salvaged), FsError> {
    if entry.is_dir {
        return Ok((volume.inspect(entry)?, Salvaged::default()));
    }
    let file = volume.salvage(entry, Part::Contents)?;
    let inspected = file.is_whole().then(|| volume.inspect(entry)).transpose()?;
    Ok((inspected.unwrap_or_else(|| file.metadata.clone()), file))
}

/// `object` is the file as JSON.
fn print_file(object: &Value, metadata: &Metadata, out: &mut Out) -> io::Result<()> {
    const KEYS: [&str; 8] = [
        "path",
        "kind",
        "size",
        "resource_size",
        "type",
        "flags",
        "owner",
        "modified",
    ];
    for key in KEYS {
        let label = key.replace('_', " ");
        match object.get(key) {
            Some(Value::String(text)) => out.fact(&label, text)?,
            Some(value) => out.fact(&label, value)?,
            None => {}
        }
    }
    if let Some(address) = metadata.load_address {
        out.fact("load address", format_args!("${address:04X}"))?;
    }
    let runs = metadata.extents.iter().filter(|run| !run.is_empty());
    let runs: Vec<_> = runs
        .map(|run| format!("{}-{}", run.start, run.end - 1))
        .collect();
    out.fact("logical sectors", runs.join(", "))?;
    for (label, value) in &metadata.details {
        out.fact(label, value)?;
    }
    Ok(())
}
