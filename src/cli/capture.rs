//! Flux captures: finding a disk's KryoFlux streams, and decoding on every core.

use std::path::{Path, PathBuf};

use hubring::image::{Capture, LoadError, Loaded};
use hubring::intake::sort_by_key;
use hubring::intake::streams::{are_streams, file_name, is_same_set, one_of_each_set, set_of};
use indicatif::{ProgressBar, ProgressStyle};

use crate::archive;
use crate::failure::{InFile, Result};

/// Decodes a capture, with a progress bar if there is a terminal.
pub fn load(mut capture: Capture<'_>) -> Loaded {
    let tracks = capture.tracks();
    // On another thread, it is one of many images, which have a bar of their own.
    let is_alone = rayon_core::current_thread_index().is_none();
    let progress = match ProgressStyle::with_template("{wide_bar} {pos}/{len} tracks") {
        Ok(style) if is_alone => ProgressBar::new(tracks.len() as u64).with_style(style),
        _ => ProgressBar::hidden(),
    };
    rayon_core::scope(|scope| {
        for track in tracks {
            scope.spawn(|_| {
                track.decode();
                progress.inc(1);
            });
        }
    });
    progress.finish_and_clear();
    capture.load()
}

/// The disk, if a path is one of its KryoFlux streams, or a folder or zip file that has them.
pub fn load_streams(path: &Path) -> Result<Option<Loaded>> {
    let mut files = Vec::new();
    let mut size = 0;
    for stream in streams(path)? {
        let bytes = archive::read(&stream)?.bytes;
        size += bytes.len();
        if size > Capture::MAX_BYTES {
            return Err(LoadError::TooLarge).in_file(path);
        }
        files.push((file_name(&stream).to_owned(), bytes));
    }
    if !are_streams(files.iter().map(|(_, bytes)| &bytes[..])) {
        return Ok(None);
    }
    let files: Vec<(&str, &[u8])> = files
        .iter()
        .map(|(name, bytes)| (&name[..], &bytes[..]))
        .collect();
    Ok(Some(load(Capture::from_streams(&files).in_file(path)?)))
}

fn streams(path: &Path) -> Result<Vec<PathBuf>> {
    let (named, mut beside) = if path.is_dir() {
        let files = files_in(path).in_file(path)?;
        let sets = one_of_each_set(files.iter().filter(|file| set_of(file).is_some()).cloned());
        match &sets[..] {
            [] => return Ok(Vec::new()),
            [only] => (only.clone(), files),
            [first, ..] => {
                let first = first.display();
                return Err(format!(
                    "it has the streams of several disks; name one, such as {first}"
                ))
                .in_file(path);
            }
        }
    } else if let Some(found) = archive::member_and_others(path)? {
        found
    } else if set_of(path).is_some() && path.is_file() {
        let folder = path.parent().unwrap_or(Path::new(""));
        (path.into(), files_in(folder).in_file(folder)?)
    } else {
        return Ok(Vec::new());
    };
    beside.retain(|file| is_same_set(file, &named));
    Ok(beside)
}

fn files_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    // A bare file name has an empty path for its folder.
    for item in folder.join(".").read_dir()? {
        files.push(folder.join(item?.file_name()));
    }
    sort_by_key(&mut files, Clone::clone);
    Ok(files)
}
