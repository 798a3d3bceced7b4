//! `format`

use std::path::{Path, PathBuf};

use clap::{Args, value_parser};
use hubring::fs::{FileSystem, FormatOptions, Volume};
use hubring::image::{Contents, Format};
use hubring::layout::{DiskLayout, Layout, NibbleLayout};
use hubring::{Disk, HardDisk, Medium, TrackShape};

use crate::args::Common;
use crate::failure::{Failure, InFile, Result, Status};
use crate::host_file;
use crate::image_file;
use crate::session::Session;

#[derive(Args)]
pub struct FormatArgs {
    /// The new image; its extension picks the container
    image: PathBuf,
    /// Slots passed over between one sector and the next [default: 4 for Disk BASIC, 2 for OS-9]
    #[arg(long, value_name = "N")]
    skip: Option<u8>,
    /// A known formatter's name, or a RON file [default: the file system's own]
    #[arg(long)]
    layout: Option<PathBuf>,
    /// OS-9's standard format: FM on side 0 of track 0, and 16 sectors from 0 elsewhere
    #[arg(long, conflicts_with = "layout")]
    fm_track0: bool,
    /// Make a hard-disk image of so many 256-byte sectors, for OS-9, OASIS or ProDOS
    #[arg(long, value_name = "SECTORS", conflicts_with_all = ["layout", "skip", "fm_track0"], value_parser = value_parser!(u32).range(32..))]
    hard_disk: Option<u32>,
    /// The volume's name
    #[arg(long)]
    label: Option<String>,
    /// OS-9: sectors in a cluster
    #[arg(long, value_name = "N")]
    cluster: Option<u16>,
    /// OS-9: make an OS-9/68000 volume, with logical sectors of so many bytes
    #[arg(long = "68k", value_name = "BYTES")]
    os9_68k: Option<u16>,
    /// Overwrite the image if it exists
    #[arg(long)]
    force: bool,
}

/// A known formatter's layout, or the one in a file.
pub fn load_layout(name: &Path) -> Result<DiskLayout> {
    match DiskLayout::named(&name.to_string_lossy()) {
        Some(layout) => Ok(layout),
        None if name.exists() => DiskLayout::from_ron(&host_file::read(name)?).in_file(name),
        None => {
            let known: Vec<_> = DiskLayout::known()
                .map(|layout| layout.name().to_owned())
                .collect();
            Err(format!(
                "no such file, and the known layouts are {}",
                known.join(", ")
            ))
            .in_file(name)
        }
    }
}

/// Sets a layout's skip factor, which must be one that makes a difference.
pub fn set_skip(layout: &mut DiskLayout, skip: u8) -> Result<()> {
    match layout {
        DiskLayout::Ibm { tracks, track0 }
            if u16::from(skip) + 2 <= tracks.shape.sectors.max(2) =>
        {
            track0
                .iter_mut()
                .chain([tracks])
                .for_each(|layout| layout.skip = skip);
            Ok(())
        }
        DiskLayout::Ibm { tracks, .. } => Err(Failure::new(format_args!(
            "--skip must be 0 to {}",
            tracks.shape.sectors.saturating_sub(2)
        ))),
        _ => Err(Failure::new(
            "an Apple disk has no skip factor; a --layout file can give its order",
        )),
    }
}

impl FormatArgs {
    pub fn run(&self, common: &Common) -> Result {
        let path = &self.image;
        if path.exists() && !self.force {
            return Err("it exists; --force overwrites it").in_file(path);
        }
        let _lock = path
            .is_file()
            .then(|| host_file::lock(path))
            .transpose()
            .in_file(path)?;
        let bytes = if let Some(sectors) = self.hard_disk {
            self.hard_disk(sectors, common)
        } else {
            self.floppy(common)
        };
        let bytes = bytes.map_err(|failure| Failure {
            status: Status::NothingDone,
            ..failure
        })?;
        host_file::replace(path, &bytes, self.force).in_file(path)?;
        Ok(Status::Done)
    }

    fn make_volume(
        &self,
        session: &mut Session<'_>,
        system: FileSystem,
        skip: Option<u8>,
    ) -> Result<()> {
        let mut options = FormatOptions::default();
        (options.label, options.created, options.skip) =
            (self.label.clone(), crate::host_time::now(), skip);
        (options.cluster, options.os9_68k_sector_size) = (self.cluster, self.os9_68k);
        Ok(Volume::format(session.device(), system, &options).map(drop)?)
    }

    fn hard_disk(&self, sectors: u32, common: &Common) -> Result<Vec<u8>> {
        let system = common.fs.filter(|system| {
            matches!(
                system,
                FileSystem::Os9 | FileSystem::Oasis | FileSystem::ProDos
            )
        });
        let system =
            system.ok_or_else(|| Failure::new("a hard disk needs --fs os9, oasis or prodos"))?;
        let container = common.container.map_or_else(
            || image_file::container_for(&self.image, Medium::HardDisk, None),
            Ok,
        )?;
        if container
            != if system == FileSystem::ProDos {
                Format::Po
            } else {
                Format::Jvc
            }
        {
            return Err("a hard disk is plain sectors: name it .vhd, .dsk or .img, or for ProDOS .po or .hdv").in_file(&self.image);
        }
        let disk = HardDisk::blank(sectors)
            .ok_or(hubring::image::LoadError::TooLarge)
            .in_file(&self.image)?;
        let mut session = Session::new(&self.image, Contents::HardDisk(disk), common)?;
        self.make_volume(&mut session, system, None)?;
        Ok(session
            .hard_disk()
            .map(|disk| disk.as_bytes().to_vec())
            .unwrap_or_default())
    }

    fn floppy(&self, common: &Common) -> Result<Vec<u8>> {
        let named = common
            .container
            .or_else(|| image_file::container_named(&image_file::extension(&self.image)?, false));
        let (layout, usual_tracks) = self.layout(common, named)?;
        let geometry = layout.geometry(
            common.tracks.unwrap_or(usual_tracks),
            common.sides.unwrap_or(1),
        );
        if common.sides.is_some_and(|sides| sides != geometry.sides) {
            return Err(Failure::new("a Disk II has one head"));
        }
        let container = common.container.map_or_else(
            || image_file::container_for(&self.image, geometry.medium, None),
            Ok,
        )?;
        let mut bytes = Vec::new();
        Session::driven(
            &self.image,
            Disk::blank(geometry.medium),
            geometry,
            common.fs,
            common,
        )?
        .run(|session| {
            session
                .machine()
                .map_or(Ok(()), |machine| machine.format(&layout))
                .map_err(Failure::new)?;
            let skip = if let DiskLayout::Ibm { tracks, .. } = &layout {
                Some(tracks.skip)
            } else {
                None
            };
            common
                .fs
                .map_or(Ok(()), |system| self.make_volume(session, system, skip))?;
            let saved = session
                .disk()
                .map(|disk| image_file::encode(disk, container, false))
                .transpose()?
                .unwrap_or_default();
            if self.skip.is_some() {
                saved
                    .notes
                    .iter()
                    .filter(|note| note.contains("order"))
                    .for_each(crate::output::note);
            }
            bytes = saved.bytes;
            Ok(Status::Done)
        })?;
        Ok(bytes)
    }

    /// The layout, and its usual number of tracks.
    fn layout(&self, common: &Common, container: Option<Format>) -> Result<(DiskLayout, u16)> {
        let with_track0 = |tracks, track0: &[Layout]| DiskLayout::Ibm {
            tracks,
            track0: track0.to_vec(),
        };
        // Only a container of nibbles or cells can keep altered marks.
        let keeps_marks = matches!(
            container,
            Some(Format::Woz1 | Format::Woz2 | Format::Nib | Format::Nb2 | Format::TwoMg)
        );
        let mut layout = match (&self.layout, common.fs) {
            (Some(name), _) => load_layout(name)?,
            (None, None) => {
                return Err(Failure::new(
                    "give a file system with --fs, or only tracks with --layout",
                ));
            }
            (None, Some(FileSystem::Os9)) if self.fm_track0 => {
                with_track0(Layout::OS9_MFM, &[Layout::OS9_FM])
            }
            _ if self.fm_track0 => return Err(Failure::new("--fm-track0 is for --fs os9")),
            (None, Some(FileSystem::Decb)) => Layout::DSKINI.into(),
            (None, Some(FileSystem::Os9))
                if !container.is_some_and(Format::is_apple) || container == Some(Format::Img) =>
            {
                Layout::NITROS9.into()
            }
            (None, Some(FileSystem::Oasis)) if common.sides == Some(2) => {
                with_track0(Layout::IBM_SYSTEM_34, &[Layout::IBM_3740; 2])
            }
            (None, Some(FileSystem::Oasis)) => Layout::IBM_3740.into(),
            (None, Some(system)) => {
                let mut layout = match system {
                    FileSystem::Rdos32 if keeps_marks => NibbleLayout::RDOS32,
                    FileSystem::Rdos32 | FileSystem::Dos32 => NibbleLayout::DOS32,
                    _ => NibbleLayout::DOS33,
                };
                // Then the disk converts to any container.
                layout.data_fields = true;
                layout.into()
            }
        };
        if let DiskLayout::Ibm { tracks, .. } = &mut layout {
            let shape = TrackShape {
                sectors: common.sectors.map_or(tracks.shape.sectors, u16::from),
                size: common.sector_size.unwrap_or(tracks.shape.size),
                first: common.first_sector.unwrap_or(tracks.shape.first),
                ..tracks.shape
            };
            if shape != tracks.shape {
                let fitting = [Medium::FiveInch, Medium::EightInch]
                    .into_iter()
                    .find_map(|medium| Layout::fitting(shape, medium));
                (tracks.shape, tracks.gaps) = (
                    shape,
                    fitting
                        .ok_or_else(|| Failure::new(format_args!("{shape} cannot fit on a track")))?
                        .gaps,
                );
            }
        }
        self.skip
            .map_or(Ok(()), |skip| set_skip(&mut layout, skip))?;
        let tracks = if layout.geometry(1, 1).medium == Medium::EightInch {
            77
        } else {
            35
        };
        Ok((layout, tracks))
    }
}
