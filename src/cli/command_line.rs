//! The commands' names and help, and which code runs each.

use std::io::Write;

use clap::{CommandFactory, Parser, Subcommand};

use crate::args::Common;
use crate::commands::{
    boot, change, check, convert, cp, diff, extract, format, info, interleave, ls, merge, put,
    replay, sector, tracks, verify,
};
use crate::failure::{Failure, Result, Status};
use crate::output::Out;
use crate::unused;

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
    #[command(
        after_help = "Examples:\n  hubring cat --text game.dsk README.TXT\n  hubring cat --salvage worn.imd LETTER.TXT"
    )]
    Cat(extract::Cat),
    /// Copy files to a folder
    #[command(
        after_help = "Examples:\n  hubring extract game.dsk out\n  hubring extract os9.dsk out 'CMDS/*'"
    )]
    Extract(extract::Extract),
    /// Copy a host file or folder to the disk
    #[command(
        after_help = "Examples:\n  hubring put game.dsk notes.txt --text\n  hubring put game.dsk maze.bas --tokenise\n  hubring put os9.dsk prog CMDS/prog --set e,pe"
    )]
    Put(put::Put),
    /// Copy files to another image, with their types, flags and dates
    #[command(
        after_help = "Examples:\n  hubring cp game.dsk '*.BIN' mine.dmk\n  hubring cp dos.do HELLO prodos.po OLD/STARTUP\n  hubring cp set.vhd '*' set.vhd --volume 3 --to-volume 4"
    )]
    Cp(cp::Cp),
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
    /// Show or change the name of an OS-9, OASIS or ProDOS volume
    #[command(after_help = "Example:\n  hubring label prodos.po GAMES")]
    Label(change::Label),
    /// Make the files of a Disk BASIC or OS-9 disk contiguous
    #[command(after_help = "Example:\n  hubring defrag os9.dsk")]
    Defrag(change::Defrag),
    /// Format a new image through the controller
    #[command(
        after_help = "Examples:\n  hubring format new.dsk --fs decb\n  hubring format new.woz --fs rdos33\n  hubring format boot.do --system-from master.do\n  hubring format odd.dmk --layout odd.ron --tracks 40"
    )]
    Format(format::FormatArgs),
    /// Make an OS-9 disk bootable: write the kernel track, and link a boot file
    #[command(
        after_help = "Example:\n  hubring boot os9.dsk --kernel kernel.trk --boot-file bootfile"
    )]
    Boot(boot::Boot),
    /// Check that the file system is consistent
    #[command(after_help = "Example:\n  hubring check os9.dsk --repair")]
    Check(check::Check),
    /// Read every sector through the controller and directly, and name those that fail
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
    /// Make one image from the best reading of each sector in several dumps of a disk
    #[command(after_help = "Example:\n  hubring merge first.imd second.scp game.dsk")]
    Merge(merge::Merge),
    /// Say which sectors and files differ between two images, whatever their containers
    #[command(after_help = "Example:\n  hubring diff game.dsk game.dmk")]
    Diff(diff::Diff),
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

impl Command {
    fn uses_a_controller(&self) -> bool {
        !matches!(
            self,
            Self::Convert(_) | Self::Merge(_) | Self::Diff(_) | Self::Tracks(_)
        )
    }
}

/// Refuses, or points out, the common options that a command never has a use for.
fn check_options(command: &Command, common: &Common) -> Result<()> {
    let is_for_whole_image = matches!(
        command,
        Command::Verify(_)
            | Command::Convert(_)
            | Command::Merge(_)
            | Command::Diff(_)
            | Command::Tracks(_)
            | Command::Interleave(_)
            | Command::Replay(_)
    );
    if is_for_whole_image && common.volume.is_some() {
        return Err(Failure::new(
            "this command works on a whole image, and takes no --volume",
        ));
    }
    if common.hdb_offset.is_some()
        && common.volume.is_none()
        && !matches!(command, Command::Info(info) if info.lists_volumes())
    {
        return Err(Failure::new("--hdb-offset needs --volume"));
    }
    let fs = ("--fs", common.fs.is_some());
    match command {
        _ if !command.uses_a_controller() => {
            let why = "this command uses no controller";
            if common.record.is_some() {
                return Err(Failure::new(format_args!(
                    "there is nothing to --record: {why}"
                )));
            }
            unused::note(common.for_controller(), why);
        }
        Command::Verify(_) => unused::note([common.via_direct()], "verify reads both ways"),
        Command::Replay(_) => {
            let [_, _, driver] = common.for_wd179x();
            unused::note(
                [driver, common.via_direct(), fs],
                "the trace is the program",
            );
        }
        Command::Cat(_) => unused::note([("--json", common.json)], "cat gives the file itself"),
        _ => {}
    }
    Ok(())
}

pub fn run(command: &Command, common: &Common) -> Result {
    check_options(command, common)?;
    // It would still change how a 3.5-inch disk's blocks are loaded.
    let common = &Common {
        via: common.via.filter(|_| command.uses_a_controller()),
        ..common.clone()
    };
    let out = &mut Out::new();
    let result = match command {
        Command::Info(args) => args.run(common, out),
        Command::Ls(args) => args.run(common, out),
        Command::Cat(args) => args.run(common, out),
        Command::Extract(args) => args.run(common, out),
        Command::Put(args) => args.run(common),
        Command::Cp(args) => args.run(common),
        Command::Rm(args) => args.run(common),
        Command::Mv(args) => args.run(common),
        Command::Mkdir(args) => args.run(common),
        Command::Attr(args) => args.run(common, out),
        Command::Label(args) => args.run(common, out),
        Command::Defrag(args) => args.run(common),
        Command::Format(args) => args.run(common),
        Command::Boot(args) => args.run(common),
        Command::Check(args) => args.run(common, out),
        Command::Verify(args) => args.run(common, out),
        Command::Sector(args) => args.run(common, out),
        Command::Convert(args) => args.run(common, out),
        Command::Merge(args) => args.run(common, out),
        Command::Diff(args) => args.run(common, out),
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
