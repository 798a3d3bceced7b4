//! The `hubring` command.

#![forbid(unsafe_code)]

mod archive;
mod args;
mod attributes_file;
mod capture;
mod command_line;
mod commands;
mod copier;
mod damage;
mod device;
mod failure;
mod file_reader;
mod host_file;
mod host_name;
mod host_time;
mod image_file;
mod output;
mod select;
mod session;
mod unused;
mod verbose;
mod wildcards;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use command_line::Cli;

fn main() -> ExitCode {
    let matches = wildcards::allow_single_matches(Cli::command()).get_matches();
    let Cli { command, common } =
        Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    verbose::start(common.verbose);
    match command_line::run(&command, &common) {
        Ok(status) => status.into(),
        Err(failure) => failure.report(),
    }
}
