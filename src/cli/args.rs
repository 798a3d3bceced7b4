//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum, value_parser};
use hubring::fs::FileSystem;
use hubring::image::Format;
use hubring::wd179x::Chip;

use crate::commands::{
    change, check, convert, extract, format, info, interleave, ls, put, replay, sector, tracks,
    verify,
};

/// Read, write, format and examine floppy disk images through emulated WD179x and Disk II controllers.
#[derive(Parser)]
#[command(
    name = "hubring",
    version,
    after_help = "\
Examples:
  hubring ls -l game.dsk
  hubring extract game.woz out
  hubring format new.dmk --fs os9 --tracks 40 --sides 2
  hubring tracks new.dmk --svg new.svg
  hubring replay boot.trace --disk game.dsk

Exit status: 0 done; 1 the disk or trace has a fault; 2 nothing was done."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Subcommand)]
pub enum Command {
    /// Show the container, geometry, file system and every guess; or one file's metadata
    #[command(
        after_help = "Examples:\n  hubring info game.dsk\n  hubring info game.dsk LOADER.BIN"
    )]
    Info(info::Info),
    /// List files
    #[command(after_help = "Examples:\n  hubring ls -lR os9.dsk\n  hubring ls game.dsk '*.BAS'")]
    Ls(ls::Ls),
    /// Write a file to standard output
    #[command(after_help = "Example:\n  hubring cat --text game.dsk README.TXT")]
    Cat(extract::Cat),
    /// Copy files to a folder
    #[command(
        after_help = "Examples:\n  hubring extract game.dsk out\n  hubring extract os9.dsk out 'CMDS/*'"
    )]
    Extract(extract::Extract),
    /// Copy a host file or folder to the disk
    #[command(
        after_help = "Examples:\n  hubring put game.dsk notes.txt --text\n  hubring put os9.dsk prog CMDS/prog --set e,pe"
    )]
    Put(put::Put),
    /// Remove files
    #[command(after_help = "Example:\n  hubring rm game.dsk '*.BAK'")]
    Rm(change::Rm),
    /// Rename or move files
    #[command(after_help = "Example:\n  hubring mv os9.dsk notes DOCS")]
    Mv(change::Mv),
    /// Make a directory
    #[command(after_help = "Example:\n  hubring mkdir -p os9.dsk USR/SRC")]
    Mkdir(change::Mkdir),
    /// Show or change a file's attributes
    #[command(
        after_help = "Examples:\n  hubring attr os9.dsk prog --set e,pe --clear w\n  hubring attr game.dsk A.DAT --type binary --clear ascii"
    )]
    Attr(change::Attr),
    /// Make the files of a Disk BASIC or OS-9 disk contiguous
    #[command(after_help = "Example:\n  hubring defrag os9.dsk")]
    Defrag(change::Defrag),
    /// Format a new image through the controller
    #[command(
        after_help = "Examples:\n  hubring format new.dsk --fs decb\n  hubring format new.woz --fs rdos33\n  hubring format odd.dmk --layout odd.ron --tracks 40"
    )]
    Format(format::FormatArgs),
    /// Check that the file system is consistent
    #[command(after_help = "Example:\n  hubring check os9.dsk --repair")]
    Check(check::Check),
    /// Read every sector through the controller and directly, and compare
    #[command(after_help = "Example:\n  hubring verify collection/ extra.woz")]
    Verify(verify::Verify),
    /// Read or write one sector
    #[command(
        after_help = "Examples:\n  hubring sector game.dsk 17 0 2 --hex\n  hubring sector os9.dsk 0 --write lsn0.bin"
    )]
    Sector(sector::Sector),
    /// Change the container
    #[command(after_help = "Example:\n  hubring convert game.dmk game.sdf")]
    Convert(convert::Convert),
    /// Measure and validate the layout of every track
    #[command(
        after_help = "Examples:\n  hubring tracks game.dmk --svg game.svg\n  hubring tracks mine.dmk --expect dskini"
    )]
    Tracks(tracks::Tracks),
    /// Time a workload at each skip factor
    #[command(
        after_help = "Examples:\n  hubring interleave --delay 25\n  hubring interleave --trace loadm.ron --disk files.dmk"
    )]
    Interleave(interleave::Interleave),
    /// Replay a RON trace or a text log
    #[command(
        after_help = "Examples:\n  hubring replay boot.trace --disk game.dsk\n  hubring replay boot.trace --summary"
    )]
    Replay(replay::Replay),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(hubring completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Via {
    Controller,
    Direct,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Program {
    /// Disk BASIC, on the CoCo cartridge
    Basic,
    /// NitrOS-9, on the CoCo cartridge
    Nitros9,
    /// Any density and data rate, on the bare chip
    General,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// Print JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// How to reach the sectors [default: controller for a floppy, otherwise direct]
    #[arg(long, global = true)]
    pub via: Option<Via>,
    /// The WD179x part, such as wd2793 [default: fd1793]
    #[arg(long, global = true, value_parser = chip)]
    pub chip: Option<Chip>,
    /// The guest program that drives a WD179x [default: the one that suits the disk]
    #[arg(long, global = true)]
    pub driver: Option<Program>,
    /// The file system
    #[arg(long, global = true, value_name = "NAME", ignore_case = true, value_parser = named(FileSystem::all().map(FileSystem::name), FileSystem::from_name))]
    pub fs: Option<FileSystem>,
    /// The image's container, and for an Apple sector image its order
    #[arg(long, global = true, value_name = "NAME", ignore_case = true, value_parser = container())]
    pub container: Option<Format>,
    /// Cylinders, in a plain sector image or a new one
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=240))]
    pub tracks: Option<u16>,
    /// Sides, likewise
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u8).range(1..=2))]
    pub sides: Option<u8>,
    /// Sectors a track, likewise
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u8).range(1..))]
    pub sectors: Option<u8>,
    /// Bytes a sector, likewise
    #[arg(long, global = true, value_name = "N")]
    pub sector_size: Option<u16>,
    /// The lowest sector number, likewise
    #[arg(long, global = true, value_name = "N")]
    pub first_sector: Option<u8>,
    /// Write the register traffic to a trace
    #[arg(long, global = true, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// Print emulated time, turns, seeks, commands and retries on standard error
    #[arg(long, global = true)]
    pub stats: bool,
    /// Tell what the controller does and why; twice for every ID field
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
}

fn named<T: Clone + Send + Sync + 'static>(
    names: impl Iterator<Item = &'static str>,
    find: fn(&str) -> Option<T>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names).try_map(move |name| find(&name).ok_or("unknown name"))
}

pub fn container() -> impl TypedValueParser<Value = Format> {
    named(Format::all().map(Format::name), Format::from_name)
}

fn chip(name: &str) -> Result<Chip, String> {
    let known = || {
        Chip::all()
            .map(|chip| chip.to_string())
            .collect::<Vec<_>>()
            .join(", ")
    };
    Chip::from_name(name).ok_or_else(|| format!("the parts are {}", known()))
}

/// A number in decimal, or in hexadecimal after `$` or `0x`.
pub fn number<T: TryFrom<u32>>(text: &str) -> Result<T, String> {
    let hex = ["$", "0x", "0X"]
        .iter()
        .find_map(|prefix| text.strip_prefix(prefix));
    let value = u32::from_str_radix(hex.unwrap_or(text), if hex.is_some() { 16 } else { 10 })
        .map_err(|error| error.to_string())?;
    value.try_into().map_err(|_| "too large".into())
}

pub fn milliseconds(text: &str) -> Result<Duration, String> {
    let millis = text
        .parse::<f64>()
        .ok()
        .filter(|millis| (0.0..=60_000.0).contains(millis));
    millis
        .map(|millis| Duration::from_secs_f64(millis.abs() / 1000.0))
        .ok_or_else(|| "give milliseconds from 0 to 60000".into())
}
