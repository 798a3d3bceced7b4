//! The `hubring` command.

#![forbid(unsafe_code)]

mod args;
mod command_line;
mod commands;
mod failure;
mod host_file;
mod host_name;
mod host_time;
mod image_file;
mod output;
mod select;
mod session;

use std::process::ExitCode;

use clap::Parser;
use tracing::Level;

use command_line::Cli;

fn main() -> ExitCode {
    let Cli { command, common } = Cli::parse();
    if common.verbose > 0 {
        let level = if common.verbose == 1 {
            Level::DEBUG
        } else {
            Level::TRACE
        };
        // The events carry emulated time.
        let subscriber = tracing_subscriber::fmt()
            .with_max_level(level)
            .without_time()
            .with_target(false);
        subscriber
            .log_internal_errors(false)
            .with_writer(std::io::stderr)
            .init();
    }
    match command_line::run(&command, &common) {
        Ok(status) => status.into(),
        Err(failure) => failure.report(),
    }
}
