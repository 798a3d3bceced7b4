//! That a check finds nothing new.

use alloc::collections::BTreeMap;

use super::refusal::Refusal;
use crate::Severity;
use crate::fs::finding::Repair;
use crate::fs::intent::Intent;
use crate::fs::kit::Audit;
use crate::fs::volume::Volume;
use crate::ordering::ToSet;

pub(super) fn audit(volume: &mut Volume<'_>) -> Audit {
    let mut audit = Audit::new(Repair::None);
    audit.shared = volume.guard.is_shared(&mut volume.disk);
    let result = volume.system.check(&mut volume.disk, &mut audit);
    audit.is_cut_short = audit.attempt("", result).is_none();
    audit
}

/// Paths and numbers change with any move, so findings are counted by the rule that made them.
pub(super) fn compare(old: &Audit, new: &Audit, intent: &Intent) -> Result<(), Refusal> {
    // What lay beyond the end of the first check is not known to be new.
    if old.is_cut_short || old.is_full() {
        return Ok(());
    }
    let mut known = BTreeMap::new();
    for (_, cause) in old.causes() {
        *known.entry(cause.rule).or_insert(0) += cause.weight;
    }
    // To remove or mend a faulty file can leave space in no file, or uncover a lesser fault.
    let faulty = old
        .findings
        .iter()
        .map(|finding| &finding.path)
        .into_distinct();
    // A cross-link is reported for only one of its files.
    let removes_fault =
        (intent.gone()).any(|entry| old.cross_linked || faulty.contains(&&entry.path));
    let allows_remains = removes_fault || intent.repairs() && old.has_errors();
    for (finding, cause) in new.causes() {
        let is_remains = finding.severity != Severity::Error || cause.is_leftover;
        // Art can come to pass for a file when its neighbours go.
        if old.is_art(&finding.path) || allows_remains && is_remains {
            continue;
        }
        let left: &mut usize = known.entry(cause.rule).or_insert(0);
        *left =
            (left.checked_sub(cause.weight)).ok_or_else(|| Refusal::Finding(finding.clone()))?;
    }
    Ok(())
}
