//! What the consistency checks share: who owns which unit of space, and the findings.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;
use core::panic::Location;

use super::bitmap::Bitmap;
use super::fields::{extents, single};
use crate::Severity;
use crate::fs::error::FsError;
use crate::fs::finding::{Finding, Repair};
use crate::ordering::ToSet;

/// A hopeless volume could otherwise yield millions.
const MOST_FINDINGS: usize = 10_000;

/// What lets the findings of two checks be compared, whatever their paths and numbers.
pub(crate) struct Cause {
    /// The line of the check that made the finding. Each method that reports tracks its caller.
    pub rule: &'static Location<'static>,
    /// How many things it is about. It is 0 for what a user can ask for.
    pub weight: usize,
    /// It is what any faulty file leaves when it is removed.
    pub is_leftover: bool,
}

pub(crate) struct Audit {
    pub findings: Vec<Finding>,
    /// One for each finding.
    causes: Vec<Cause>,
    /// The check could not go on to its end.
    pub is_cut_short: bool,
    /// Some space is allocated but in no file, and so could be the missing part of one.
    pub has_lost_space: bool,
    /// The names of the entries that are directory art.
    art: BTreeSet<String>,
    pub repair: Repair,
    pub cross_linked: bool,
    /// Another file system shares the disk, so unowned space is probably its.
    pub shared: bool,
    /// What a unit of space is called.
    unit: &'static str,
    /// For each unit, one more than its owner's index in `names`, or 0.
    owners: Vec<u32>,
    /// The path of each owner. It is empty for the volume's own structures.
    names: Vec<String>,
    /// The pairs of owners whose cross-link has been reported.
    clashes: BTreeSet<(u32, u32)>,
    /// Each name that has been met, with its directory.
    siblings: BTreeSet<(u32, String)>,
}

impl Audit {
    pub fn new(repair: Repair) -> Self {
        Self {
            findings: Vec::new(),
            causes: Vec::new(),
            is_cut_short: false,
            has_lost_space: false,
            art: BTreeSet::new(),
            repair,
            cross_linked: false,
            shared: false,
            unit: "",
            owners: Vec::new(),
            names: Vec::new(),
            clashes: BTreeSet::new(),
            siblings: BTreeSet::new(),
        }
    }

    /// Says what the units of space are called, and how many there are.
    pub fn begin(&mut self, unit: &'static str, units: u32) {
        self.unit = unit;
        self.owners = vec![0; units as usize];
    }

    #[track_caller]
    fn report(&mut self, severity: Severity, path: &str, message: String) {
        if !self.is_full() {
            self.findings.push(Finding {
                severity,
                path: path.into(),
                message,
                repair: None,
                needs: None,
            });
            self.causes.push(Cause {
                rule: Location::caller(),
                weight: 1,
                is_leftover: false,
            });
        }
    }

    /// Says how many things the latest finding is about.
    fn weigh(&mut self, weight: usize) {
        if let Some(cause) = self.causes.last_mut() {
            cause.weight = weight;
        }
    }

    pub fn causes(&self) -> impl Iterator<Item = (&Finding, &Cause)> {
        self.findings.iter().zip(&self.causes)
    }

    #[track_caller]
    pub fn error(&mut self, path: &str, message: impl ToString) {
        self.report(Severity::Error, path, message.to_string());
    }

    #[track_caller]
    pub fn warning(&mut self, path: &str, message: impl ToString) {
        self.report(Severity::Warning, path, message.to_string());
    }

    /// Warns of something that a user may have asked for, such as an unusual type.
    #[track_caller]
    pub fn oddity(&mut self, path: &str, message: impl ToString) {
        self.warning(path, message);
        self.weigh(0);
    }

    /// Reports an error in what a removed file has left, which was that file's before.
    #[track_caller]
    pub fn leftover(&mut self, message: impl ToString) {
        self.error("", message);
        if let Some(cause) = self.causes.last_mut() {
            cause.is_leftover = true;
        }
    }

    /// Reports a failure as an error, and goes on.
    #[track_caller]
    pub fn attempt<T>(&mut self, path: &str, result: Result<T, FsError>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => {
                self.error(path, error);
                None
            }
        }
    }

    /// Reports a file whose length is more than its space.
    #[track_caller]
    pub fn too_long(&mut self, path: &str, length: u64, allocated: u64) {
        self.error(path, FsError::too_long(length, allocated));
    }

    /// Reports a file that a short image does not hold.
    #[track_caller]
    pub fn cut_off(&mut self, path: &str) {
        self.error(path, "part of it is past the end of the image file");
    }

    pub fn is_full(&self) -> bool {
        self.findings.len() >= MOST_FINDINGS
    }

    /// Whether the latest finding is to be mended, in which case it notes how.
    pub fn mend(&mut self, needs: Repair, how: &str) -> bool {
        if self.is_full() {
            return false;
        }
        let Some(latest) = self.findings.last_mut() else {
            return false;
        };
        if self.repair < needs {
            latest.needs = Some(needs);
            return false;
        }
        latest.repair = Some(how.into());
        true
    }

    /// Warns of a second entry with the same name in one directory.
    pub fn name(&mut self, path: &str, directory: u32, name: String) {
        if !self.siblings.insert((directory, name)) {
            self.warning(path, "another entry has the same name");
        }
    }

    /// Gives units to an owner. Reports those that lie off the disk or are already taken, and says
    /// whether there were none.
    pub fn claim(&mut self, path: &str, runs: impl IntoIterator<Item = Range<u32>>) -> bool {
        self.claim_runs(path, &mut runs.into_iter())
    }

    fn claim_runs(&mut self, path: &str, runs: &mut dyn Iterator<Item = Range<u32>>) -> bool {
        self.names.push(path.into());
        let owner = self.names.len() as u32;
        let units = self.owners.len() as u32;
        let mut clean = true;
        for run in runs {
            if run.end > units {
                let message = format!(
                    "{} {} is past the end of the volume",
                    self.unit,
                    run.end - 1
                );
                self.error(path, message);
                clean = false;
            }
            // Stopping after many clashes keeps a hostile volume cheap.
            let mut clashes = 0;
            for unit in run.start..run.end.min(units) {
                match self.owners[unit as usize] {
                    0 => self.owners[unit as usize] = owner,
                    _ if clashes > 64 && self.is_full() => break,
                    other => {
                        clean = false;
                        clashes += 1;
                        self.clash(path, unit, owner, other);
                    }
                }
            }
        }
        clean
    }

    /// Gives single units to an owner, as [`claim`](Self::claim) does runs.
    pub fn claim_each(&mut self, path: &str, units: impl IntoIterator<Item = u32>) -> bool {
        self.claim(path, units.into_iter().map(single))
    }

    fn clash(&mut self, path: &str, unit: u32, owner: u32, other: u32) {
        self.cross_linked = true;
        if self.is_full() || !self.clashes.insert((owner, other)) {
            return;
        }
        let with = match self.names[other as usize - 1].as_str() {
            _ if owner == other => "itself",
            "" => "the volume's own structures",
            name => name,
        };
        let message = format!("cross-linked with {with} at {} {unit}", self.unit);
        self.error(path, message);
    }

    pub fn is_owned(&self, unit: u32) -> bool {
        self.owners
            .get(unit as usize)
            .is_some_and(|&owner| owner != 0)
    }

    /// The path of a unit's owner.
    pub fn owner(&self, unit: u32) -> Option<&str> {
        let index = self.owners.get(unit as usize)?.checked_sub(1)?;
        Some(&self.names[index as usize])
    }

    /// Reports allocated units that nothing owns, and says whether to free them. They are never
    /// freed while errors remain, since they may be part of a damaged file.
    pub fn lost(&mut self, units: &[u32]) -> bool {
        self.has_lost_space |= !units.is_empty();
        if units.is_empty() || self.shared {
            return false;
        }
        let message = format!("{} allocated, but in no file", self.describe(units));
        self.warning("", message);
        self.weigh(units.len());
        !self.has_errors() && self.mend(Repair::Reclaim, "freed")
    }

    /// Whether any error is left unmended.
    pub fn has_errors(&self) -> bool {
        let mut left = self.findings.iter().filter(|f| f.repair.is_none());
        left.any(|finding| finding.severity == Severity::Error)
    }

    /// Files and directories that have claimed their space, and drawn no finding.
    pub fn sound_files(&self) -> usize {
        let faulty = self
            .findings
            .iter()
            .map(|finding| &finding.path)
            .into_distinct();
        let is_sound = |name: &&String| !name.is_empty() && !faulty.contains(name);
        self.names.iter().filter(is_sound).count()
    }

    /// Reports the entries that only draw something in a listing.
    pub fn art(&mut self, names: Vec<String>) {
        let message = match names.len() {
            0 => return,
            1 => "1 entry is directory art, with no data of its own".into(),
            count => format!("{count} entries are directory art, with no data of their own"),
        };
        self.warning("", message);
        self.weigh(names.len());
        self.art.extend(names);
    }

    pub fn is_art(&self, path: &str) -> bool {
        self.art.contains(path)
    }

    /// Reports a field that differs from what the rest of the volume makes it.
    #[track_caller]
    pub fn expect(&mut self, severity: Severity, path: &str, what: &str, given: u32, right: u32) {
        if given != right {
            let message = format!("{what} is given as {given}, but should be {right}");
            self.report(severity, path, message);
        }
    }

    /// The same, and says whether the field is to be corrected.
    #[track_caller]
    pub fn correct(
        &mut self,
        severity: Severity,
        path: &str,
        what: &str,
        given: u32,
        right: u32,
    ) -> bool {
        self.expect(severity, path, what, given, right);
        given != right && self.mend(Repair::Safe, "corrected")
    }

    /// Whether a count that differs from what was `found` is to be corrected. While space is lost, a
    /// higher one may be the only record that something is missing.
    pub fn mend_count(&mut self, given: usize, found: usize) -> bool {
        let is_possible = given <= self.owners.len();
        let is_evidence = given > found && is_possible && self.has_lost_space;
        !is_evidence && self.mend(Repair::Safe, "corrected")
    }

    /// Compares the claims with the volume's map, and mends the map as far as is allowed. Units
    /// that are `reserved` may be allocated without an owner.
    pub fn compare(&mut self, map: &mut Bitmap, reserved: impl Fn(u32) -> bool) {
        let unmarked: Vec<u32> = (0..map.units)
            .filter(|&unit| self.is_owned(unit) && !map.is_used(unit))
            .collect();
        if !unmarked.is_empty() {
            self.error(
                "",
                format!("{} in use, but free in the map", self.describe(&unmarked)),
            );
            self.weigh(unmarked.len());
            if self.mend(Repair::Protect, "marked as used") {
                for unit in unmarked {
                    map.mark_used(single(unit));
                }
            }
        }
        let is_lost = |&unit: &u32| map.is_used(unit) && !self.is_owned(unit) && !reserved(unit);
        let lost: Vec<u32> = (0..map.units).filter(is_lost).collect();
        if self.lost(&lost) {
            for unit in lost {
                map.mark_free(single(unit));
            }
        }
    }

    /// Checks that a map's bits for units that do not exist say "used", and mends them.
    pub fn check_spare_bits(&mut self, map: &mut Bitmap, spare: Range<u32>) {
        if spare.clone().all(|unit| map.is_used(unit)) {
            return;
        }
        let message = format!("the map has free {}s past the end of the volume", self.unit);
        self.warning("", message);
        if self.mend(Repair::Safe, "marked as used") {
            map.mark_used(spare);
        }
    }

    /// As in "blocks 3-5, 9 are".
    fn describe(&self, units: &[u32]) -> String {
        let runs = extents(units.iter().copied().map(single));
        let run = |run: &Range<u32>| {
            if run.len() == 1 {
                run.start.to_string()
            } else {
                format!("{}-{}", run.start, run.end - 1)
            }
        };
        let list = runs.iter().take(8).map(run).collect::<Vec<_>>().join(", ");
        match (units.len(), runs.len()) {
            (1, _) => format!("{} {list} is", self.unit),
            (_, ..=8) => format!("{}s {list} are", self.unit),
            (count, _) => format!("{count} {}s ({list}, ...) are", self.unit),
        }
    }
}
