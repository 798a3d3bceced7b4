//! Containers, and disks to and from image files.

use std::ffi::c_char;

use hubring::image::{self, Capture, Contents, Format, LoadError, LoadOptions, Loaded, ThreeInch};
use hubring::{Disk, LogLevel};

use crate::bytes::{borrow, fixed_text, place, text};
use crate::error::{
    HUBRING_ERROR_LOAD, HUBRING_ERROR_SAVE, HUBRING_OK, Result, bad, fail, guard, null,
};

/// A way to keep a disk in a file.
#[repr(C)]
pub struct HubringContainer {
    /// Its name, such as "woz2".
    pub name: [c_char; 16],
    /// The extensions that its files have, with spaces between and no dots: "woz2 woz".
    pub extensions: [c_char; 64],
    /// It holds Disk II disks, and not a WD179x's. A flux capture, which holds either, has false.
    pub apple: bool,
}

/// One file of a KryoFlux capture.
#[repr(C)]
pub struct HubringStream {
    /// The file's name, such as "track17.0.raw", which gives its place on the disk.
    pub name: *const c_char,
    /// Its first byte.
    pub data: *const u8,
    /// How many it has.
    pub length: usize,
}

/// Their names allow 100 positions on each side.
const MOST_STREAMS: usize = 200;

/// The number of containers. A later release may have more.
#[unsafe(no_mangle)]
pub extern "C" fn hubring_container_count() -> u32 {
    Format::all().count() as u32
}

/// Describes a container, counted from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_container(index: u32, out: *mut HubringContainer) -> i32 {
    guard(|| {
        let out = unsafe { place(out) }?;
        let format = Format::all().nth(index as usize);
        let format = format.ok_or_else(|| bad(format!("there is no container {index}")))?;
        out.write(HubringContainer {
            name: fixed_text(format.name()),
            extensions: fixed_text(&Vec::from_iter(format.extensions()).join(" ")),
            apple: format.is_apple(),
        });
        Ok(HUBRING_OK)
    })
}

/// Lines for a log.
pub(crate) type Lines = Vec<(LogLevel, String)>;

/// With `three_inch`, the blocks of a 400K or 800K disk are a floppy too.
pub(crate) unsafe fn load(
    data: *const u8,
    length: usize,
    extension: *const c_char,
    three_inch: bool,
) -> Result<(Disk, Lines)> {
    let mut options = LoadOptions::default();
    options.extension = unsafe { text(extension) }.map(|text| text.trim_start_matches('.').into());
    if three_inch {
        options.three_inch = ThreeInch::BySize;
    }
    let loaded = image::load(unsafe { borrow(data, length) }?, &options)
        .map_err(|error| fail(HUBRING_ERROR_LOAD, error))?;
    floppy(loaded)
}

pub(crate) unsafe fn load_streams(
    files: *const HubringStream,
    count: usize,
) -> Result<(Disk, Lines)> {
    if files.is_null() {
        return Err(null("streams"));
    }
    if count > MOST_STREAMS {
        return Err(bad(format!("no disk has {count} streams")));
    }
    let mut named = Vec::new();
    for file in unsafe { std::slice::from_raw_parts(files, count) } {
        let name = unsafe { text(file.name) }.ok_or_else(|| null("name"))?;
        named.push((name, unsafe { borrow(file.data, file.length) }?));
    }
    let files: Vec<_> = named
        .iter()
        .map(|(name, bytes)| (&name[..], *bytes))
        .collect();
    let capture = Capture::from_streams(&files).map_err(|error| fail(HUBRING_ERROR_LOAD, error))?;
    floppy(capture.load())
}

fn floppy(loaded: Loaded) -> Result<(Disk, Lines)> {
    let Contents::Floppy(disk) = loaded.contents else {
        return Err(fail(HUBRING_ERROR_LOAD, LoadError::NotAFloppy));
    };
    let line = |remark: image::Remark| {
        let level = if remark.is_warning {
            LogLevel::Warning
        } else {
            LogLevel::Command
        };
        (level, remark.text)
    };
    Ok((disk, loaded.remarks.into_iter().map(line).collect()))
}

/// A caller's name or extension, which is known to stand for some container; or none.
pub(crate) struct ContainerName(Option<String>);

impl ContainerName {
    pub unsafe fn new(name: *const c_char) -> Result<Self> {
        match unsafe { text(name) } {
            Some(name) if Format::from_name(&name).is_none() => {
                Err(bad(format!("{name:?} is not a container")))
            }
            name => Ok(Self(name)),
        }
    }

    pub fn save(self, disk: &Disk, lossy: bool) -> Result<image::Saved> {
        let usual = disk.usual_format();
        let named = self.0.and_then(|name| disk.format_named(&name));
        let save = if lossy {
            image::save_lossy
        } else {
            image::save
        };
        save(disk, named.unwrap_or(usual)).map_err(|error| fail(HUBRING_ERROR_SAVE, error))
    }
}
