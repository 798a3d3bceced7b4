//! Comparing the volume that was changed, and those beside it.

use alloc::vec::Vec;

use super::files::{self, Scope};
use super::refusal::Refusal;
use super::versions::Versions;
use super::{boot, findings};
use crate::fs::doubt::Choice;
use crate::fs::entry::Part;
use crate::fs::intent::Intent;
use crate::fs::kind::FileSystem;
use crate::fs::partition::Partition;
use crate::fs::volume::{Volume, hosted};
use crate::sector::{SectorAddress, SectorDevice};

fn has_files(volume: &mut Volume<'_>) -> bool {
    !volume.list(&volume.root(), false).entries.is_empty()
}

fn system_on(device: &mut dyn SectorDevice) -> Option<FileSystem> {
    let volume = Volume::open(device, None);
    volume.ok().map(|volume| volume.file_system())
}

/// The other Disk BASIC volumes of a set must be untouched, and those with files still be found.
pub(super) fn check_partitions(
    versions: &Versions<'_>,
    own: Option<Partition>,
    is_raw: bool,
) -> Result<(), Refusal> {
    let start = |partition: &Partition| partition.locate(SectorAddress::new(0, 0, 1));
    let old = Partition::all(&mut *versions.before(None));
    // A set at an offset of the user's own is not the one that was found.
    if old.is_empty() || own.is_some_and(|own| !old.iter().any(|p| start(p) == start(&own))) {
        return Ok(());
    }
    let first_sector = versions.before(None).geometry().addresses().next();
    let own_start = own.as_ref().map_or(first_sector, start);
    let new = Partition::all(&mut *versions.after(None));
    for partition in old.iter().filter(|p| start(p) != own_start) {
        let is_found = is_raw || new.iter().any(|p| start(p) == start(partition));
        let is_in_use = || {
            let mut device = versions.before(Some(*partition));
            Volume::open(&mut *device, None).is_ok_and(|mut volume| has_files(&mut volume))
        };
        if versions.differ_in(*partition) || !is_found && is_in_use() {
            return Err(Refusal::Partition(partition.number()));
        }
    }
    Ok(())
}

/// Opens a volume as the caller did.
fn open<'a>(
    device: &'a mut dyn SectorDevice,
    kind: FileSystem,
    choices: &[Choice],
) -> Result<Volume<'a>, Refusal> {
    let mut volume = Volume::open(device, Some(kind)).map_err(|_| Refusal::FileSystem(kind))?;
    for &choice in choices {
        volume.confirm(choice);
    }
    Ok(volume)
}

pub(super) fn check_own(
    versions: &Versions<'_>,
    partition: Option<Partition>,
    intent: &Intent,
) -> Result<(), Refusal> {
    let (mut before, mut after) = (versions.before(partition), versions.after(partition));
    let (old_guess, new_guess) = (system_on(&mut *before), system_on(&mut *after));
    let Some(kind) = intent.system.or(old_guess) else {
        return Ok(());
    };
    let old = &mut open(&mut *before, kind, &intent.choices)?;
    let new = &mut open(&mut *after, kind, &intent.choices)?;
    // Nothing need show whose an empty disk is, and one with two systems needed the choice already.
    let others = old.others();
    if old_guess == Some(kind) && new_guess != old_guess && others.is_empty() && has_files(new) {
        return Err(Refusal::FileSystem(kind));
    }

    let audit = findings::audit(new);
    let written = versions.written().filter(|_| partition.is_none());
    let scope = written.and_then(|written| Scope::of(new, &audit, &written));
    let is_plainly_sound = scope.is_some_and(|scope| files::compare_some(old, new, intent, &scope));
    if !is_plainly_sound || !audit.findings.is_empty() {
        let old_audit = findings::audit(old);
        if !is_plainly_sound {
            files::compare_all(old, new, intent, &old_audit)?;
        }
        findings::compare(&old_audit, &audit, intent)?;
    }
    boot::compare(old, new, intent)?;
    for other in others {
        check_other_system(versions, partition, old, other)?;
    }
    Ok(())
}

/// The files of another system on the same disk must keep their bytes.
fn check_other_system(
    versions: &Versions<'_>,
    partition: Option<Partition>,
    own: &mut Volume<'_>,
    kind: FileSystem,
) -> Result<(), Refusal> {
    let (mut before, mut after) = (versions.before(partition), versions.after(partition));
    let old = &mut open(&mut *before, kind, &[])?;
    // A volume with errors may be only what an earlier format has left.
    let is_a_file = hosted::is_contents(&mut own.disk, &*old.system, &*own.system);
    if is_a_file || findings::audit(old).has_errors() {
        return Ok(());
    }
    let new = &mut open(&mut *after, kind, &[])?;
    let header: Vec<_> = own.locate(own.system.header());
    for entry in old.list(&old.root(), true).entries {
        let (Ok(metadata), Ok(bytes)) = (old.metadata(&entry), old.read(&entry, Part::Contents))
        else {
            continue;
        };
        // Such a file is there to keep the space for the volume that was changed.
        let mut sectors = metadata.extents.into_iter().flatten();
        let is_cover = sectors.any(|number| old.locate(number) == header);
        let is_listed = new.find(&entry.path).is_ok() || old.find(&entry.path).is_err();
        if !is_listed || !is_cover && new.read(&entry, Part::Contents) != Ok(bytes) {
            return Err(Refusal::OtherSystem(kind, entry.path));
        }
    }
    Ok(())
}
