//! An image in a drive, with whatever reaches its sectors.

use std::path::{Path, PathBuf};

use hubring::driver::{Driver, Stats};
use hubring::fs::{FileSystem, Volume};
use hubring::image::Contents;
use hubring::trace::Recorder;
use hubring::wd179x::{Chip, Controller, DriveSpec};
use hubring::{
    AnyCard, Card, Clock, Direct, Disk, Encoding, Geometry, HardDisk, Medium, SectorDevice, coco,
    diskii,
};

use crate::args::{Common, Program, Via};
use crate::failure::{Failure, InFile, Result, Status};
use crate::host_file;
use crate::image_file::Image;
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

/// A card with the disk in drive 0, and the program that suits it.
fn machine(
    disk: Disk,
    geometry: Geometry,
    system: Option<FileSystem>,
    common: &Common,
) -> Result<(Machine, String)> {
    let chip = common.chip.unwrap_or_default();
    let coco_can = geometry.medium == Medium::FiveInch
        && geometry
            .cylinder0
            .iter()
            .chain([&geometry.track])
            .all(|s| s.encoding == Encoding::Mfm);
    let program = common.driver.unwrap_or(match system {
        _ if !coco_can => Program::General,
        Some(FileSystem::Decb) => Program::Basic,
        Some(FileSystem::Os9) => Program::Nitros9,
        _ => Program::General,
    });
    let spec = Some(DriveSpec::for_medium(geometry.medium, geometry.cylinders));
    let mut card: AnyCard = if geometry.medium == Medium::Apple {
        diskii::Controller::new(diskii::Sequencer::Sixteen, Clock::APPLE_NTSC).into()
    } else if chip == Chip::Wd1773 && geometry.medium != Medium::FiveInch {
        return Err(Failure::new(format_args!(
            "a {chip} cannot reach the data rate of this {} disk",
            geometry.medium
        )));
    } else if program == Program::General {
        let mut controller = Controller::new(chip, Clock::MICROSECONDS);
        controller.set_drive(0, 0, spec);
        controller.into()
    } else if coco_can {
        let mut cartridge = coco::Cartridge::new(chip, Clock::COCO_NTSC);
        cartridge.set_drive(0, 0, spec);
        cartridge.into()
    } else {
        return Err(Failure::new(
            "the CoCo's drivers take only 5.25-inch MFM disks; use --driver general",
        ));
    };
    card.insert(0, 0, disk).map_err(Failure::new)?;
    let mut card = Recorder::new(card);
    if common.record.is_some() {
        card.start(0);
    }
    Ok(match program {
        _ if geometry.medium == Medium::Apple => (
            Driver::rwts(card, geometry),
            "Disk II, driven as by RWTS".into(),
        ),
        Program::Basic => (
            Driver::disk_basic(card, chip, geometry),
            format!("{chip} on the CoCo cartridge, driven as by Disk BASIC"),
        ),
        Program::Nitros9 => (
            Driver::nitros9(card, chip, geometry),
            format!("{chip} on the CoCo cartridge, driven as by NitrOS-9"),
        ),
        Program::General => (
            Driver::general(card, chip, geometry),
            format!("{chip}, with the general driver"),
        ),
    })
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
                let peek = |direct: &mut Direct| {
                    Volume::open(direct, None)
                        .ok()
                        .map(|volume| volume.file_system())
                };
                let system = common.fs.or_else(|| {
                    (disk.medium() == Medium::FiveInch)
                        .then(|| peek(&mut direct))
                        .flatten()
                });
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

    pub fn driven(
        path: &Path,
        disk: Disk,
        geometry: Geometry,
        system: Option<FileSystem>,
        common: &'a Common,
    ) -> Result<Self> {
        let (machine, route) = machine(disk, geometry, system, common)?;
        Ok(Self {
            common,
            path: path.into(),
            device: Device::Driven(machine.into()),
            route,
        })
    }

    /// Runs `work` on an image, and then reports and records as asked.
    pub fn read(path: &Path, common: &'a Common, work: impl FnOnce(&mut Self) -> Result) -> Result {
        Self::new(path, Image::load(path, common)?.contents, common)?.run(work)
    }

    pub fn run(mut self, work: impl FnOnce(&mut Self) -> Result) -> Result {
        let result = work(&mut self);
        let finished = self.finish();
        result.and_then(|status| finished.map(|()| status))
    }

    /// Runs `work` on an image, and saves it if all went well.
    pub fn change(
        path: &Path,
        common: &'a Common,
        work: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        let Image {
            contents,
            lock: _lock,
            ..
        } = Image::load_locked(path, common)?;
        let mut session = Self::new(path, contents, common)?;
        let before = session.disk().cloned();
        let result = work(&mut session).and_then(|status| {
            before
                .zip(session.disk())
                .map_or(Ok(()), |(old, new)| check_neighbours(old, new))
                .in_file(path)?;
            Ok((status, session.changed_bytes()?))
        });
        let finished = session.finish();
        let unchanged = |failure: Failure| Failure {
            status: Status::NothingDone,
            ..failure
        };
        let (status, bytes) = result
            .and_then(|done| finished.map(|()| done))
            .map_err(unchanged)?;
        bytes
            .map_or(Ok(()), |bytes| host_file::replace(path, &bytes, true))
            .in_file(path)?;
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
        if let Device::Driven(machine) = &mut self.device {
            Some(machine)
        } else {
            None
        }
    }

    pub fn volume(&mut self) -> Result<Volume<'_>> {
        let (system, path) = (self.common.fs, self.path.clone());
        Volume::open(self.device(), system)
            .map_err(|error| Failure::from(error).about(path.display()))
    }

    /// The volume, with a note if the disk holds another that was passed over.
    pub fn chosen_volume(&mut self) -> Result<Volume<'_>> {
        let guessed = self.common.fs.is_none();
        let mut volume = self.volume()?;
        for other in if guessed { volume.others() } else { Vec::new() } {
            output::note(format_args!(
                "using the {} volume; the disk also holds {other}, which --fs {} selects",
                volume.file_system(),
                other.name()
            ));
        }
        Ok(volume)
    }

    pub fn disk(&self) -> Option<&Disk> {
        match &self.device {
            Device::Driven(machine) => machine.card().disk(0),
            Device::Direct(direct) => Some(direct.disk()),
            Device::Hard(_) => None,
        }
    }

    pub fn hard_disk(&self) -> Option<&HardDisk> {
        if let Device::Hard(disk) = &self.device {
            Some(disk)
        } else {
            None
        }
    }

    fn changed_bytes(&self) -> Result<Option<Vec<u8>>> {
        let floppy = self
            .disk()
            .filter(|disk| disk.is_modified())
            .map(Disk::to_bytes)
            .transpose()
            .in_file(&self.path)?;
        Ok(floppy.or_else(|| {
            self.hard_disk()
                .filter(|disk| disk.is_modified())
                .map(|disk| disk.as_bytes().to_vec())
        }))
    }

    pub fn finish(self) -> Result<()> {
        let Device::Driven(machine) = self.device else {
            self.common.stats.then(|| print_stats(Stats::default()));
            return Ok(());
        };
        self.common.stats.then(|| print_stats(machine.stats()));
        let (mut card, cycle) = machine.into_card();
        let Some((mut recording, file)) = card.stop(cycle).zip(self.common.record.as_ref()) else {
            return Ok(());
        };
        if recording.disks().any(|(disk, _)| disk.blank.is_none()) {
            recording.name_disk(
                0,
                &self.path.file_name().unwrap_or_default().to_string_lossy(),
            );
        }
        host_file::write_output(file, recording.to_ron().as_bytes(), &[&self.path])
    }
}

/// On a track that is packed tighter than the controller writes, a write runs into the next sector.
fn check_neighbours(old: Disk, new: &Disk) -> std::result::Result<(), String> {
    if !new.is_modified() {
        return Ok(());
    }
    let (mut old, mut new) = (Direct::new(old), Direct::new(new.clone()));
    let lost = old
        .geometry()
        .addresses()
        .find(|&at| new.read(at).is_err() && old.read(at).is_ok());
    lost.map_or(Ok(()), |at| {
        Err(format!(
            "writing would destroy {at}, as the track is too tightly packed; try --via direct"
        ))
    })
}

fn print_stats(
    Stats {
        elapsed,
        turns,
        seeks,
        commands,
        retries,
        ..
    }: Stats,
) {
    let seconds = elapsed.as_secs_f64();
    output::note(format_args!(
        "emulated time {seconds:.3} s, turns {turns:.1}, seeks {seeks}, commands {commands}, retries {retries}"
    ));
}
