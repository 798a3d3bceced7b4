//! An image in a drive, with whatever reaches its sectors.

use std::path::{Path, PathBuf};

use hubring::driver::{Driver, Program, Setup, SetupError, Stats};
use hubring::fs::{FileSystem, Volume};
use hubring::image::{self, Contents, Format, Saved};
use hubring::trace::Recorder;
use hubring::{
    AnyCard, Card, Direct, Disk, Geometry, HardDisk, Medium, Sector, SectorAddress, SectorDevice,
};

use crate::args::{self, Common, Via};
use crate::failure::{Failure, InFile, Result, Status};
use crate::host_file;
use crate::image_file::{self, Image};
use crate::output;

pub type Machine = Driver<Recorder<AnyCard>>;

enum Device {
    Driven(Box<Machine>),
    Direct(Direct),
    Hard(HardDisk),
}

pub struct Session<'a> {
    common: &'a Common,
    path: PathBuf,
    device: Device,
    /// How the sectors are reached, for a person to read.
    pub route: String,
}

/// The guest program that the user asked for, or else the file system's own if it can read the disk.
fn program(geometry: &Geometry, system: Option<FileSystem>, common: &Common) -> Program {
    let native = match system {
        Some(FileSystem::Decb) => Program::DiskBasic,
        Some(FileSystem::Os9) => Program::NitrOs9,
        _ => Program::General,
    };
    match common.driver {
        Some(args::Program::Basic) => Program::DiskBasic,
        Some(args::Program::Nitros9) => Program::NitrOs9,
        None if native.can_drive(geometry) => native,
        _ => Program::General,
    }
}

fn route(medium: Medium, setup: Setup) -> String {
    let chip = setup.chip;
    match setup.program {
        _ if medium == Medium::Apple => "Disk II, driven as by RWTS".into(),
        Program::DiskBasic => format!("{chip} on the CoCo cartridge, driven as by Disk BASIC"),
        Program::NitrOs9 => format!("{chip} on the CoCo cartridge, driven as by NitrOS-9"),
        _ => format!("{chip}, with the general driver"),
    }
}

impl<'a> Session<'a> {
    pub fn new(path: &Path, contents: Contents, common: &'a Common) -> Result<Self> {
        let device = match (contents, common.via) {
            (Contents::HardDisk(_), Some(Via::Controller)) => {
                return Err("no floppy drive takes this image; use --via direct").in_file(path);
            }
            (Contents::HardDisk(disk), _) => Device::Hard(disk),
            (Contents::Floppy(disk), Some(Via::Direct)) => Device::Direct(Direct::new(disk)),
            (Contents::Floppy(disk), _) => {
                // A look at the disk picks the driver, as a user picks the system to boot.
                let mut direct = Direct::new(disk.clone());
                let mut system = common.fs;
                if system.is_none() && disk.medium() == Medium::FiveInch {
                    let volume = Volume::open(&mut direct, None).ok();
                    system = volume.map(|volume| volume.file_system());
                }
                return Self::driven(path, disk, direct.geometry(), system, common);
            }
        };
        if common.record.is_some() {
            return Err("--record needs a controller, and this image is read directly")
                .in_file(path);
        }
        Ok(Self {
            common,
            path: path.into(),
            device,
            route: "direct".into(),
        })
    }

    /// The disk in drive 0 of a card, with the program that suits `system`.
    pub fn driven(
        path: &Path,
        disk: Disk,
        geometry: Geometry,
        system: Option<FileSystem>,
        common: &'a Common,
    ) -> Result<Self> {
        let mut setup = Setup::default();
        setup.chip = common.chip.unwrap_or_default();
        setup.program = program(&geometry, system, common);
        setup.geometry = Some(geometry);
        let driver = Driver::with_setup(disk, setup).map_err(|error| match error {
            SetupError::WrongProgram => Failure::new(format_args!("{error}; use --driver general")),
            _ => Failure::new(error),
        })?;
        let machine = driver.map_card(|card| {
            let mut recorder = Recorder::new(card);
            if common.record.is_some() {
                recorder.start(0);
            }
            recorder
        });
        Ok(Self {
            common,
            path: path.into(),
            device: Device::Driven(machine.into()),
            route: route(geometry.medium, setup),
        })
    }

    /// Runs `work` on an image, and then reports and records as asked.
    pub fn read(path: &Path, common: &'a Common, work: impl FnOnce(&mut Self) -> Result) -> Result {
        let image = Image::load(path, common)?;
        image.tell_doubts();
        Self::new(path, image.contents, common)?.run(work)
    }

    pub fn run<T>(mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let result = work(&mut self);
        let finished = self.finish();
        let done = result?;
        finished?;
        Ok(done)
    }

    /// Runs `work` on an image, and saves it if all went well.
    pub fn change(
        path: &Path,
        common: &'a Common,
        work: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        // Held until the file is replaced, so that two commands take turns.
        let (_lock, old) = host_file::lock_and_read(path).in_file(path)?;
        let image = Image::parse(path, &old, common).in_file(path)?;
        image.tell_doubts();
        let session = Self::new(path, image.contents, common)?;
        let before = session.disk().cloned();
        let (status, new) = session
            .run(|session| {
                let status = work(session)?;
                Ok((status, session.changed_file(before.as_ref())?))
            })
            .map_err(|failure| Failure {
                status: Status::NothingDone,
                ..failure
            })?;
        let Some(new) = new else {
            return Ok(status);
        };
        if !image.doubts.iter().all(|doubt| doubt.permits(&old, &new)) {
            return Err("not changed: if that guess is wrong, this would write in the wrong place")
                .in_file(path);
        }
        host_file::replace(path, &new, true).in_file(path)?;
        Ok(status)
    }

    pub fn device(&mut self) -> &mut dyn SectorDevice {
        match &mut self.device {
            Device::Driven(machine) => machine.as_mut(),
            Device::Direct(direct) => direct,
            Device::Hard(disk) => disk,
        }
    }

    pub fn machine(&mut self) -> Option<&mut Machine> {
        match &mut self.device {
            Device::Driven(machine) => Some(machine),
            _ => None,
        }
    }

    pub fn volume(&mut self) -> Result<Volume<'_>> {
        let system = self.common.fs;
        let path = self.path.clone();
        Volume::open(self.device(), system)
            .map_err(|error| Failure::from(error).about(path.display()))
    }

    pub fn disk(&self) -> Option<&Disk> {
        match &self.device {
            Device::Driven(machine) => machine.card().disk(0),
            Device::Direct(direct) => Some(direct.disk()),
            Device::Hard(_) => None,
        }
    }

    pub fn is_write_protected(&self) -> bool {
        match &self.device {
            Device::Hard(disk) => disk.is_write_protected(),
            _ => self.disk().is_some_and(Disk::is_write_protected),
        }
    }

    /// The disk's geometry, unless no sector was found on it.
    pub fn found_geometry(&mut self) -> Option<Geometry> {
        let is_found = self.disk().is_none_or(Disk::has_sectors);
        is_found.then_some(self.device().geometry())
    }

    /// The disk as a new file, which must hold all of it.
    pub fn encode(&self, format: Format) -> Result<Saved> {
        let saved = match (&self.device, self.disk()) {
            (Device::Hard(disk), _) => image::save_hard_disk(disk, format),
            (_, Some(disk)) => image::save(disk, format),
            (_, None) => return Err(Failure::new("the drive is empty")),
        };
        image_file::tell_losses(saved)
    }

    /// The image file, if anything was written to the disk that was once `before`.
    fn changed_file(&self, before: Option<&Disk>) -> Result<Option<Vec<u8>>> {
        if let Device::Hard(disk) = &self.device {
            return Ok(disk.is_modified().then(|| disk.as_bytes().to_vec()));
        }
        let Some(disk) = self.disk().filter(|disk| disk.is_modified()) else {
            return Ok(None);
        };
        if let Some(at) = before.and_then(|before| destroyed_sector(before, disk)) {
            return Err(format!(
                "writing would destroy {at}, as the track is too tightly packed; try --via direct"
            ))
            .in_file(&self.path);
        }
        Ok(Some(disk.to_bytes().in_file(&self.path)?))
    }

    /// Prints the statistics and writes the recording, if asked to.
    fn finish(mut self) -> Result<()> {
        if self.common.stats {
            print_stats(
                self.machine()
                    .map_or(Stats::default(), |machine| machine.stats()),
            );
        }
        let (Device::Driven(machine), Some(file)) = (self.device, &self.common.record) else {
            return Ok(());
        };
        let (mut card, cycle) = machine.into_card();
        let Some(mut recording) = card.stop(cycle) else {
            return Ok(());
        };
        if recording.disks().any(|(disk, _)| disk.blank.is_none()) {
            let name = self.path.file_name().unwrap_or_default();
            recording.name_disk(0, &name.to_string_lossy());
        }
        host_file::write_output(file, recording.to_ron().as_bytes(), &[&self.path])
    }
}

/// On a track that is packed tighter than the controller writes, a write runs into the next sector.
/// Finds a sector that has gone or become unreadable, be it a stray one or a second copy.
fn destroyed_sector(old: &Disk, new: &Disk) -> Option<SectorAddress> {
    // Copies of a sector's ID field, and how many of them have good data.
    let copies = |sectors: &[Sector], sector: &Sector| {
        let same = || {
            sectors
                .iter()
                .filter(|other| other.id == sector.id && other.id_ok)
        };
        let readable = same().filter(|copy| copy.data.is_some() && copy.data_ok);
        (same().count(), readable.count())
    };
    let geometry = old.geometry();
    for (cylinder, side) in geometry.tracks() {
        let before = old.sectors(geometry.position(cylinder), side);
        let after = new.sectors(geometry.position(cylinder), side);
        for sector in &before {
            let (ids_before, readable_before) = copies(&before, sector);
            let (ids_after, readable_after) = copies(&after, sector);
            if ids_after < ids_before || readable_after < readable_before {
                return Some(SectorAddress::new(cylinder.0, side.0, sector.id.sector));
            }
        }
    }
    None
}

fn print_stats(stats: Stats) {
    let Stats {
        turns,
        seeks,
        commands,
        retries,
        ..
    } = stats;
    let seconds = stats.elapsed.as_secs_f64();
    output::note(format_args!(
        "emulated time {seconds:.3} s, turns {turns:.1}, seeks {seeks}, commands {commands}, retries {retries}"
    ));
}
