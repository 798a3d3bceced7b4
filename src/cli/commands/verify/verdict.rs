//! What `verify` has found of one image.

use std::collections::BTreeSet;
use std::fmt;

use hubring::intake::sort_by_key;
use hubring::{Fault, Geometry, SectorAddress, SectorError};
use serde_json::{Value, json};

use crate::damage::SectorList;
use crate::output::count;

#[derive(Default)]
pub struct Verdict {
    /// All that were tried.
    pub sectors: u64,
    /// Those that fail both ways.
    pub unreadable: SectorList,
    /// Those that have no data yet, on a disk where that is normal.
    pub unwritten: u64,
    /// Those that the two ways read differently, each with how.
    pub differences: Vec<(SectorAddress, String)>,
    /// No drive takes the image, so it was read one way only.
    pub direct_only: bool,
    /// Left out if no sector can be read, since that does not make two disks the same.
    pub fingerprint: Option<[u8; 32]>,
}

impl Verdict {
    fn unreadable(&self) -> u64 {
        self.unreadable.sectors.len() as u64
    }

    /// Adds the sectors that only a file shows to be lost. `tried` is the shape that was read.
    pub fn add_lost(&mut self, lost: &[SectorError], tried: &Geometry) {
        let mut known = BTreeSet::new();
        known.extend(self.differences.iter().map(|&(at, _)| at));
        known.extend(self.unreadable.addresses());
        for &SectorError { at, fault, .. } in lost.iter().filter(|error| !known.contains(&error.at))
        {
            let is_on_disk = at.cylinder.0 < tried.cylinders && at.side.0 < tried.sides;
            match fault {
                Fault::NoData if self.unwritten > 0 => self.unwritten -= 1,
                Fault::Missing if is_on_disk => {}
                Fault::NotFound if is_on_disk => self.sectors += 1,
                _ => continue,
            }
            self.unreadable.sectors.push((at, fault.to_string()));
        }
        sort_by_key(&mut self.unreadable.sectors, |&(at, _)| at);
    }

    pub fn describe_differences(&self) -> impl Iterator<Item = String> {
        let describe = |(at, how): &(SectorAddress, String)| format!("{at}: {how}");
        self.differences.iter().map(describe)
    }

    /// Whether there is any point in naming the sectors that fail.
    pub fn has_readable_sectors(&self) -> bool {
        self.unreadable() < self.sectors
    }

    /// The sectors that gave the same data both ways.
    fn agreed(&self) -> u64 {
        let others = self.unreadable() + self.unwritten + self.differences.len() as u64;
        self.sectors.saturating_sub(others)
    }

    /// With `strict`, one unreadable sector is a fault. Without, only a disk full of them is.
    pub fn is_fault(&self, strict: bool) -> bool {
        let is_sound_but_empty = self.unwritten > 0 && self.unreadable() == 0;
        let verified_nothing = self.agreed() == 0 && !is_sound_but_empty;
        !self.differences.is_empty() || verified_nothing || (strict && self.unreadable() > 0)
    }

    pub fn to_json(&self, image: &str) -> Value {
        let hex = |hash: [u8; 32]| hash.map(|byte| format!("{byte:02x}")).concat();
        json!({
            "image": image,
            "sectors": self.sectors,
            "unreadable": self.unreadable(),
            "unreadable_sectors": self.unreadable.to_json("fault").collect::<Value>(),
            "fingerprint": self.fingerprint.map(hex),
            "unwritten": self.unwritten,
            "differences": self.describe_differences().collect::<Value>(),
            "direct_only": self.direct_only,
        })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sectors = count(self.sectors, "sector");
        if self.direct_only {
            return write!(f, "{sectors} read directly, as a hard disk");
        }
        if self.sectors == 0 {
            return f.write_str("no sectors found: it is unformatted, or its marks are unknown");
        }
        if self.unreadable() == self.sectors {
            return write!(f, "none of {sectors} can be read either way");
        }
        match (self.differences.len(), self.agreed()) {
            (0, 1) => f.write_str("1 sector agrees")?,
            (0, agreed) => write!(f, "{agreed} sectors agree")?,
            (differing, _) => write!(f, "{differing} of {sectors} differ")?,
        }
        if self.unwritten > 0 {
            write!(f, "; {} never written", self.unwritten)?;
        }
        if self.unreadable() > 0 {
            write!(f, "; {} unreadable both ways", self.unreadable())?;
        }
        Ok(())
    }
}
