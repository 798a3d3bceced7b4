//! One module a command.

pub mod change;
pub mod check;
pub mod convert;
pub mod extract;
pub mod format;
pub mod info;
pub mod interleave;
pub mod ls;
pub mod put;
pub mod replay;
pub mod sector;
pub mod tracks;
pub mod verify;

use std::io::Write;
use std::time::SystemTime;

use clap::CommandFactory;
use hubring::fs::Timestamp;

use crate::args::{Cli, Command, Common};
use crate::failure::{Result, Status};
use crate::output::Out;

pub fn run(command: &Command, common: &Common) -> Result {
    let out = &mut Out::new();
    let result = match command {
        Command::Info(args) => args.run(common, out),
        Command::Ls(args) => args.run(common, out),
        Command::Cat(args) => args.run(common, out),
        Command::Extract(args) => args.run(common, out),
        Command::Put(args) => args.run(common),
        Command::Rm(args) => args.run(common),
        Command::Mv(args) => args.run(common),
        Command::Mkdir(args) => args.run(common),
        Command::Attr(args) => args.run(common, out),
        Command::Defrag(args) => args.run(common),
        Command::Format(args) => args.run(common),
        Command::Check(args) => args.run(common, out),
        Command::Verify(args) => args.run(common, out),
        Command::Sector(args) => args.run(common, out),
        Command::Convert(args) => args.run(common, out),
        Command::Tracks(args) => args.run(common, out),
        Command::Interleave(args) => args.run(common, out),
        Command::Replay(args) => args.run(common, out),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "hubring", &mut script);
            out.write_all(&script)?;
            Ok(Status::Done)
        }
    };
    out.flush()?;
    result
}

fn timestamp(time: SystemTime) -> Option<Timestamp> {
    let seconds = match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => i64::try_from(after.as_secs()).ok()?,
        Err(before) => -i64::try_from(before.duration().as_secs()).ok()?,
    };
    Timestamp::from_unix(seconds)
}

/// The time to put on new things. `SOURCE_DATE_EPOCH` makes it repeatable.
fn now() -> Option<Timestamp> {
    let fixed = std::env::var("SOURCE_DATE_EPOCH")
        .ok()
        .and_then(|seconds| seconds.parse().ok());
    fixed.map_or_else(|| timestamp(SystemTime::now()), Timestamp::from_unix)
}
