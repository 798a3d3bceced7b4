//! `check`

use std::path::PathBuf;

use clap::Args;
use hubring::Severity;
use hubring::fs::{Finding, Repair};
use serde_json::{Value, json};

use crate::args::Common;
use crate::failure::{Result, Status};
use crate::output::{Out, count};
use crate::select;
use crate::session::Session;

#[derive(Args)]
pub struct Check {
    image: PathBuf,
    /// Mend what cannot lose data
    #[arg(long)]
    repair: bool,
    /// Also free allocated space that no file owns, apart from boot tracks. It may be reserved on purpose
    #[arg(long, requires = "repair")]
    reclaim: bool,
}

impl Check {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        let repair = match self {
            Self { reclaim: true, .. } => Repair::Reclaim,
            Self { repair: true, .. } => Repair::Safe,
            _ => Repair::None,
        };
        let mut findings = Vec::new();
        let work = |session: &mut Session<'_>| {
            findings = select::volume(session, common)?.check(repair)?;
            Ok(Status::Done)
        };
        // Repairs are reported only once they are saved.
        if self.repair {
            Session::change(&self.image, common, work)
        } else {
            Session::read(&self.image, common, work)
        }?;

        let left = |severity| {
            findings
                .iter()
                .filter(|finding| finding.severity == severity && finding.repair.is_none())
                .count()
        };
        let (errors, warnings) = (left(Severity::Error), left(Severity::Warning));
        let repaired = findings.len() - errors - warnings;
        if common.json {
            let findings: Value = findings.iter().map(to_json).collect();
            out.json(&json!({"errors": errors, "warnings": warnings, "repaired": repaired, "findings": findings}))?;
        } else {
            findings.iter().try_for_each(|finding| out.line(finding))?;
            let repairs = if self.repair {
                format!(", {repaired} repaired")
            } else {
                String::new()
            };
            out.line(format_args!(
                "{}, {}{repairs}",
                count(errors, "error"),
                count(warnings, "warning")
            ))?;
        }
        Ok(Status::fault_if(errors > 0))
    }
}

fn to_json(
    Finding {
        severity,
        path,
        message,
        repair,
        ..
    }: &Finding,
) -> Value {
    json!({"severity": severity.to_string(), "path": path, "message": message, "repair": repair})
}
