//! Images inside the host's zip and gzip files. `games.zip/ONE.DSK` names a member of a zip file.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use hubring::intake::{self, Packing, UnpackError, streams};

use crate::failure::{Failure, InFile, Result};
use crate::host_file;

/// A message names no more of an archive's images.
const MOST_LISTED: usize = 20;

type Zip = intake::Zip<'static>;

/// Only a regular file is looked at, since a pipe can be read but once.
fn packing(path: &Path) -> Packing {
    let by_start = || {
        let mut start = [0; 8];
        let mut file = File::open(path)?;
        file.read_exact(&mut start)?;
        let length = file.metadata()?.len();
        std::io::Result::Ok(Packing::by_start(&start, length))
    };
    match path.is_file().then(by_start) {
        Some(Ok(Some(packing))) => packing,
        Some(Ok(None)) => {
            host_file::read(path).map_or(Packing::Plain, |all| Packing::of_bytes(&all))
        }
        _ => Packing::Plain,
    }
}

/// The host file that holds an image: the image itself, or the archive that it is in.
pub fn host_file(path: &Path) -> &Path {
    let file = path.ancestors().find(|above| above.exists());
    file.filter(|file| packing(file) == Packing::Zip)
        .unwrap_or(path)
}

pub fn is_packed(path: &Path) -> bool {
    packing(host_file(path)) != Packing::Plain
}

/// The image at a path. A zip file stands for the only image in it.
pub fn read(path: &Path) -> Result<intake::File> {
    let file = host_file(path);
    match packing(file) {
        Packing::Zip => {
            let mut zip = open_zip(file)?;
            let place = member_meant(&zip, file, path)?;
            zip.unpack(place).in_file(&zip.members()[place])
        }
        Packing::Gzip => intake::gunzip(path, open(path)?).in_file(path),
        Packing::Plain => intake::unpack_if_gzip(path, host_file::read(path)?).in_file(path),
    }
}

/// If a path is a zip file or leads into one, the member that it stands for, and all the members.
pub fn member_and_others(path: &Path) -> Result<Option<(PathBuf, Vec<PathBuf>)>> {
    let file = host_file(path);
    if packing(file) != Packing::Zip {
        return Ok(None);
    }
    let zip = open_zip(file)?;
    let member = zip.members()[member_meant(&zip, file, path)?].clone();
    Ok(Some((member, zip.members().to_vec())))
}

/// The files at a path: those in it if it is a zip file, and otherwise itself.
pub fn members(path: &Path) -> Result<Vec<PathBuf>> {
    if packing(path) != Packing::Zip {
        return Ok(vec![path.into()]);
    }
    let zip = open_zip(path)?;
    Ok(streams::one_of_each_set(zip.members().iter().cloned()))
}

fn open(path: &Path) -> Result<BufReader<File>> {
    File::open(path).map(BufReader::new).in_file(path)
}

fn open_zip(path: &Path) -> Result<Zip> {
    Zip::open(path, Box::new(open(path)?)).in_file(path)
}

/// The members that are named as images or, if none is, all of them.
fn images(zip: &Zip) -> Vec<PathBuf> {
    let all = zip.members().iter().cloned();
    let (named, others): (Vec<_>, Vec<_>) = all.partition(|path| intake::has_image_extension(path));
    let images = if named.is_empty() { others } else { named };
    streams::one_of_each_set(images.into_iter())
}

/// The place of the member that a path stands for. Case is ignored when only one name fits.
fn member_meant(zip: &Zip, archive: &Path, path: &Path) -> Result<usize> {
    let place_of = |wanted: &Path| zip.members().iter().position(|member| member == wanted);
    if let Some(place) = place_of(path) {
        return Ok(place);
    }
    let images = images(zip);
    // By their parts, since Windows has two separators.
    let parts = |path: &Path| Vec::from_iter(path.iter().map(OsStr::to_ascii_lowercase));
    let alike = |member: &&PathBuf| parts(member) == parts(path);
    let fitting: Vec<_> = if path == archive {
        images.iter().collect()
    } else {
        zip.members().iter().filter(alike).collect()
    };
    if let [only] = fitting[..]
        && let Some(place) = place_of(only)
    {
        return Ok(place);
    }
    let mut choices: Vec<_> = (images.iter().take(MOST_LISTED))
        .map(|image| image.display().to_string())
        .collect();
    if images.len() > MOST_LISTED {
        choices.push(format!("and {} more", images.len() - MOST_LISTED));
    }
    let choices = choices.join(", ");
    let message = match images.len() {
        0 => UnpackError::Empty.to_string(),
        count if path == archive => format!("it holds {count} images; name one: {choices}"),
        _ => format!("the archive has no such file; it holds {choices}"),
    };
    Err(Failure::new(message).about(path.display()))
}
