//! What the consistency checks share: who owns which unit of space, and the findings.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::FsError;
use super::bitmap::Bitmap;
use super::entry::push_extent;
use crate::Severity;

/// A hopeless volume could otherwise yield millions.
const MOST_FINDINGS: usize = 10_000;

/// How much a check may change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Repair {
    /// Nothing.
    #[default]
    None,
    /// Only mark the space that files use as used.
    Protect,
    /// Whatever cannot lose data.
    Safe,
    /// Also free allocated space that no file owns, apart from known boot areas. Such space can be
    /// reserved on purpose, or bad.
    Reclaim,
}

/// Something wrong with a volume.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// How bad it is.
    pub severity: Severity,
    /// The file that it concerns, or empty.
    pub path: String,
    /// What is wrong.
    pub message: String,
    /// What was done about it.
    pub repair: Option<String>,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = if self.path.is_empty() { "" } else { ": " };
        write!(
            f,
            "{}: {}{separator}{}",
            self.severity, self.path, self.message
        )?;
        self.repair
            .iter()
            .try_for_each(|repair| write!(f, " (repaired: {repair})"))
    }
}

pub(super) struct Audit {
    pub findings: Vec<Finding>,
    pub repair: Repair,
    pub cross_linked: bool,
    /// Another file system shares the disk, so unowned space is probably its.
    pub shared: bool,
    /// What a unit of space is called.
    unit: &'static str,
    /// For each unit, one more than its owner's index in `names`, or 0.
    owners: Vec<u32>,
    names: Vec<String>,
    clashes: BTreeSet<(u32, u32)>,
    siblings: BTreeSet<(u32, String)>,
}

impl Audit {
    pub fn new(repair: Repair) -> Self {
        Self {
            findings: Vec::new(),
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

    pub fn begin(&mut self, unit: &'static str, units: u32) {
        (self.unit, self.owners) = (unit, vec![0; units as usize]);
    }

    fn report(&mut self, severity: Severity, path: &str, message: String) {
        if self.findings.len() < MOST_FINDINGS {
            self.findings.push(Finding {
                severity,
                path: path.into(),
                message,
                repair: None,
            });
        }
    }

    pub fn error(&mut self, path: &str, message: impl ToString) {
        self.report(Severity::Error, path, message.to_string());
    }

    pub fn warning(&mut self, path: &str, message: impl ToString) {
        self.report(Severity::Warning, path, message.to_string());
    }

    /// Reports a failure as an error, and goes on.
    pub fn attempt<T>(&mut self, path: &str, result: Result<T, FsError>) -> Option<T> {
        result.map_err(|error| self.error(path, error)).ok()
    }

    /// Whether the latest finding is to be mended, in which case it notes how.
    pub fn mend(&mut self, needs: Repair, how: &str) -> bool {
        let allowed = self.repair >= needs && self.findings.len() < MOST_FINDINGS;
        self.findings
            .last_mut()
            .filter(|_| allowed)
            .map(|last| last.repair = Some(how.into()))
            .is_some()
    }

    /// Warns of a second entry with the same name in one directory.
    pub fn name(&mut self, path: &str, directory: u32, key: String) -> bool {
        let fresh = self.siblings.insert((directory, key));
        if !fresh {
            self.warning(path, "another entry has the same name");
        }
        fresh
    }

    /// Gives units to an owner. Reports those that lie off the disk or are already taken, and says
    /// whether there were none.
    pub fn claim(&mut self, path: &str, runs: impl IntoIterator<Item = Range<u32>>) -> bool {
        self.names.push(path.into());
        let (owner, unit_name, mut clean) = (self.names.len() as u32, self.unit, true);
        for run in runs {
            if run.end as usize > self.owners.len() {
                self.error(
                    path,
                    format!("{unit_name} {} is past the end of the volume", run.end - 1),
                );
                clean = false;
            }
            // Stopping after many clashes keeps a hostile volume cheap.
            let mut clashes = 0;
            for unit in run.start..run.end.min(self.owners.len() as u32) {
                match self.owners[unit as usize] {
                    0 => self.owners[unit as usize] = owner,
                    _ if clashes > 64 && self.findings.len() >= MOST_FINDINGS => break,
                    other => {
                        (clean, self.cross_linked, clashes) = (false, true, clashes + 1);
                        self.clash(path, unit, owner, other);
                    }
                }
            }
        }
        clean
    }

    fn clash(&mut self, path: &str, unit: u32, owner: u32, other: u32) {
        if self.findings.len() < MOST_FINDINGS && self.clashes.insert((owner, other)) {
            let with = if owner == other {
                "itself"
            } else {
                &self.names[other as usize - 1]
            };
            let with = if with.is_empty() {
                "the volume's own structures"
            } else {
                with
            };
            self.error(
                path,
                format!("cross-linked with {with} at {} {unit}", self.unit),
            );
        }
    }

    pub fn is_owned(&self, unit: u32) -> bool {
        self.owners
            .get(unit as usize)
            .is_some_and(|&owner| owner != 0)
    }

    /// Reports allocated units that nothing owns, and says whether to free them. They are never
    /// freed while errors remain, since they may be part of a damaged file.
    pub fn lost(&mut self, units: &[u32]) -> bool {
        if units.is_empty() || self.shared {
            return false;
        }
        let message = format!("{} allocated, but in no file", self.describe(units));
        self.warning("", message);
        !self.has_errors() && self.mend(Repair::Reclaim, "freed")
    }

    /// Whether any error is left unmended.
    pub fn has_errors(&self) -> bool {
        let mut left = self.findings.iter().filter(|f| f.repair.is_none());
        left.any(|finding| finding.severity == Severity::Error)
    }

    /// Files and directories that have claimed their space, and drawn no finding.
    pub fn sound_files(&self) -> usize {
        let faulty: BTreeSet<_> = self.findings.iter().map(|finding| &finding.path).collect();
        let is_sound = |name: &&String| !name.is_empty() && !faulty.contains(name);
        self.names.iter().filter(is_sound).count()
    }

    /// Reports the entries that only draw something in a listing.
    pub fn art(&mut self, entries: usize) {
        match entries {
            0 => {}
            1 => self.warning("", "1 entry is directory art, with no data of its own"),
            _ => self.warning(
                "",
                format!("{entries} entries are directory art, with no data of their own"),
            ),
        }
    }

    /// Reports a field that differs from what the rest of the volume makes it.
    pub fn expect(&mut self, severity: Severity, path: &str, what: &str, given: u32, right: u32) {
        if given != right {
            let message = format!("{what} is given as {given}, but should be {right}");
            self.report(severity, path, message);
        }
    }

    /// Compares the claims with the volume's map, and mends the map as far as is allowed.
    pub fn compare(&mut self, map: &mut Bitmap, reserved: impl Fn(u32) -> bool) {
        let unmarked: Vec<u32> = (0..map.units)
            .filter(|&unit| self.is_owned(unit) && !map.is_used(unit))
            .collect();
        if !unmarked.is_empty() {
            self.error(
                "",
                format!("{} in use, but free in the map", self.describe(&unmarked)),
            );
            if self.mend(Repair::Protect, "marked as used") {
                unmarked
                    .iter()
                    .for_each(|&unit| map.set(unit..unit + 1, true));
            }
        }
        let is_lost = |&unit: &u32| map.is_used(unit) && !self.is_owned(unit) && !reserved(unit);
        let lost: Vec<u32> = (0..map.units).filter(is_lost).collect();
        if self.lost(&lost) {
            lost.iter().for_each(|&unit| map.set(unit..unit + 1, false));
        }
    }

    /// As in "blocks 3-5, 9 are".
    fn describe(&self, units: &[u32]) -> String {
        let mut runs = Vec::new();
        units
            .iter()
            .for_each(|&unit| push_extent(&mut runs, unit..unit + 1));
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
