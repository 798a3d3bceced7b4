//! Files, read through the controller.

use std::collections::BTreeMap;

use hubring::fs::{Entry, FileSystem, FsError, Metadata, Part, Partition, Repair, Volume};
use hubring::{SectorAddress, SectorDevice, SectorError, Severity, basic};
use hubring_bridge::error::{Code, Result};
use hubring_bridge::object;
use hubring_bridge::values::array;
use wasm_bindgen::prelude::*;

use crate::image::RawImage;
use crate::media::{Listed, Media};

pub fn failure(error: FsError) -> JsValue {
    let code = match error {
        FsError::NoFileSystem | FsError::WrongSystem(_) | FsError::Foreign(_) => Code::NoFileSystem,
        FsError::NotFound(_) | FsError::Ambiguous(_) | FsError::NotDirectory(_) => Code::NotFound,
        _ if error.is_damage() => Code::Damaged,
        _ => Code::Unsupported,
    };
    code.error(error)
}

fn system_named(name: String) -> Result<FileSystem> {
    FileSystem::from_name(&name)
        .ok_or_else(|| Code::Argument.error(format_args!("\"{name}\" is not a file system")))
}

pub fn part_named(name: &str) -> Part {
    match name {
        "raw" => Part::Raw,
        "resource-fork" => Part::ResourceFork,
        _ => Part::Contents,
    }
}

fn system(system: FileSystem) -> JsValue {
    object! { "name": system.name(), "title": system.to_string() }
}

#[wasm_bindgen(js_name = fileSystems)]
pub fn file_systems() -> JsValue {
    array(FileSystem::all().map(system))
}

impl Listed {
    pub fn open<T>(
        &self,
        media: &mut Media,
        work: impl FnOnce(&mut Volume<'_>) -> Result<T>,
    ) -> Result<T> {
        self.open_believing(media, |volume, _| work(volume))
    }

    /// `work` also gets the bad sectors that were believed.
    fn open_believing<T>(
        &self,
        media: &mut Media,
        work: impl FnOnce(&mut Volume<'_>, &[SectorError]) -> Result<T>,
    ) -> Result<T> {
        let device: &mut dyn SectorDevice = match self.partition {
            Some(partition) => &mut partition.on(media.device()),
            None => media.device(),
        };
        let opened = if self.is_forgiving {
            Volume::open_damaged(device, self.system)
        } else {
            Volume::open(device, self.system).map(|volume| (volume, Vec::new()))
        };
        let (mut volume, believed) = opened.map_err(failure)?;
        work(&mut volume, &believed)
    }

    /// A sound file. A forgiving volume's own `read` would pass a damaged one for that.
    fn read(&self, volume: &mut Volume<'_>, entry: &Entry, part: Part) -> Result<Vec<u8>> {
        if !self.is_forgiving {
            return volume.read(entry, part).map_err(failure);
        }
        let file = volume.salvage(entry, part).map_err(failure)?;
        let causes = file.gaps.into_iter().map(|gap| gap.cause);
        match causes.chain(file.doubts).next() {
            Some(cause) => Err(failure(cause)),
            None => Ok(file.bytes),
        }
    }
}

/// `Volume` in TypeScript passes only indexes that it was given.
#[wasm_bindgen]
impl RawImage {
    #[wasm_bindgen(js_name = openVolume)]
    pub fn open_volume(
        &mut self,
        file_system: Option<String>,
        number: Option<u8>,
        salvage: bool,
    ) -> Result<JsValue> {
        let mut listed = Listed {
            system: file_system.map(system_named).transpose()?,
            partition: None,
            is_forgiving: salvage,
            entries: Vec::new(),
        };
        if let Some(number) = number {
            let found = self
                .media
                .partitions(|_, all| all.get(usize::from(number)).copied());
            let missing = || Code::Argument.error(format_args!("there is no volume {number}"));
            listed.partition = Some(found.ok_or_else(missing)?);
        }
        let index = self.volumes.len();
        let (opened, entries, is_forgiving) =
            listed.open_believing(&mut self.media, |volume, believed| {
                let (opened, entries) = list(volume, index, believed);
                Ok((opened, entries, !believed.is_empty()))
            })?;
        self.volumes.push(Listed {
            entries,
            is_forgiving,
            ..listed
        });
        Ok(opened)
    }

    /// The index of the entry at a path.
    pub fn find(&mut self, volume: usize, path: &str) -> Result<usize> {
        let listed = &self.volumes[volume];
        let found = listed.open(&mut self.media, |volume| volume.find(path).map_err(failure))?;
        let index = listed.entries.iter().position(|entry| *entry == found);
        index.ok_or_else(|| failure(FsError::NotFound(path.into())))
    }

    pub fn read(&mut self, volume: usize, entry: usize, part: &str) -> Result<Vec<u8>> {
        let listed = &self.volumes[volume];
        let entry = &listed.entries[entry];
        listed.open(&mut self.media, |volume| {
            listed.read(volume, entry, part_named(part))
        })
    }

    #[wasm_bindgen(js_name = readText)]
    pub fn read_text(&mut self, volume: usize, entry: usize) -> Result<String> {
        let listed = &self.volumes[volume];
        let entry = &listed.entries[entry];
        listed.open(&mut self.media, |volume| {
            let contents = listed.read(volume, entry, Part::Contents)?;
            let metadata = volume.metadata(entry).map_err(failure)?;
            Ok(basic::as_text(volume.file_system(), &metadata, &contents).text)
        })
    }

    /// The sectors of each entry. One that cannot be followed has none.
    pub fn locate(&mut self, volume: usize) -> Result<JsValue> {
        self.floppy()?;
        let listed = &self.volumes[volume];
        listed.open(&mut self.media, |volume| {
            let on_disk = |entry| sectors(volume, entry, listed.partition);
            Ok(array(listed.entries.iter().map(on_disk)))
        })
    }

    pub fn check(&mut self, volume: usize) -> Result<JsValue> {
        let check = |volume: &mut Volume<'_>| volume.check(Repair::None).map_err(failure);
        let findings = self.volumes[volume].open(&mut self.media, check)?;
        Ok(array(findings.iter().map(|finding| {
            object! {
                "severity": severity(finding.severity),
                "path": &finding.path,
                "message": &finding.message,
            }
        })))
    }
}

/// The fields of `Volume`, and its entries.
fn list(volume: &mut Volume<'_>, index: usize, believed: &[SectorError]) -> (JsValue, Vec<Entry>) {
    let listing = volume.list(&volume.root(), true);
    let taken = |error| format!("the directory is taken as read from {error}");
    let mut damage: Vec<String> = believed.iter().map(taken).collect();
    for (path, error) in &listing.damage {
        damage.push(format!("/{path}: {error}"));
    }
    let summary = volume
        .summary()
        .inspect_err(|error| damage.push(error.to_string()))
        .ok();
    let fields = object! {
        "index": index,
        "fileSystem": system(volume.file_system()),
        "otherSystems": array(volume.others().into_iter().map(system)),
        "label": summary.as_ref().and_then(|summary| summary.label.as_deref()),
        "totalBytes": summary.as_ref().map(|summary| summary.total as f64),
        "freeBytes": summary.as_ref().map(|summary| summary.free as f64),
        "notes": array(volume.doubts().iter().map(ToString::to_string)),
        "damage": array(damage),
        "entries": describe_all(volume, &listing.entries),
    };
    (fields, listing.entries)
}

pub fn severity(severity: Severity) -> JsValue {
    severity.to_string().into()
}

fn describe_all(volume: &mut Volume<'_>, entries: &[Entry]) -> JsValue {
    let mut seen = BTreeMap::new();
    array(entries.iter().map(|entry| {
        // `Volume::find` takes `NAME~2` for the second entry of that name.
        let copies = seen.entry(&entry.path).or_insert(0);
        *copies += 1;
        let path = match *copies {
            1 => entry.path.clone(),
            copy => format!("{}~{copy}", entry.path),
        };
        describe(entry, path, volume.metadata(entry))
    }))
}

fn describe(
    entry: &Entry,
    path: String,
    metadata: std::result::Result<Metadata, FsError>,
) -> JsValue {
    let error = metadata.as_ref().err().map(ToString::to_string);
    let metadata = metadata.unwrap_or_default();
    object! {
        "path": path,
        "name": &entry.name,
        "depth": entry.depth,
        "isDirectory": entry.is_dir,
        "size": metadata.size as f64,
        "resourceSize": metadata.resource_size.map(|size| size as f64),
        "type": metadata.file_type,
        "flags": metadata.flags,
        "owner": metadata.owner,
        "modified": metadata.modified.map(|time| time.to_string()),
        "loadAddress": metadata.load_address,
        "error": error,
    }
}

fn sectors(volume: &mut Volume<'_>, entry: &Entry, partition: Option<Partition>) -> JsValue {
    /// More than any floppy has. A damaged entry can claim millions.
    const MOST_SECTORS: usize = 1 << 14;
    let metadata = volume.metadata(entry).unwrap_or_default();
    let numbers = metadata.extents.into_iter().flatten().take(MOST_SECTORS);
    let mut addresses: Vec<_> = numbers.flat_map(|number| volume.locate(number)).collect();
    // A long sector holds more than one of the volume's.
    addresses.dedup();
    let on_whole = |at| partition.map_or(Some(at), |partition| partition.locate(at));
    array(addresses.into_iter().filter_map(on_whole).map(address))
}

pub fn address(at: SectorAddress) -> JsValue {
    object! { "cylinder": at.cylinder.0, "side": at.side.0, "sector": at.sector }
}
