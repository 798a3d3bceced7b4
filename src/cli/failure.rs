//! How a command ends.

use std::fmt::Display;
use std::io;
use std::path::Path;
use std::process::ExitCode;

use hubring::fs::FsError;

use crate::output;

/// The exit status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Done,
    /// The disk or trace has a fault, and all that could be done was.
    Fault,
    NothingDone,
}

impl Status {
    pub fn fault_if(faulty: bool) -> Self {
        if faulty { Self::Fault } else { Self::Done }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        (status as u8).into()
    }
}

/// Why a command stopped.
#[derive(Debug)]
pub struct Failure {
    pub message: String,
    pub status: Status,
}

pub type Result<T = Status> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self {
            message: message.to_string(),
            status: Status::NothingDone,
        }
    }

    pub fn report(self) -> ExitCode {
        output::note(&self.message);
        self.status.into()
    }

    /// Says what the failure is about.
    pub fn about(self, subject: impl Display) -> Self {
        Self {
            message: format!("{subject}: {}", self.message),
            ..self
        }
    }
}

impl From<FsError> for Failure {
    fn from(error: FsError) -> Self {
        let advice = if error == FsError::NoFileSystem {
            "; --fs names one, and `tracks` shows what is there"
        } else {
            ""
        };
        let status = if error.is_damage() {
            Status::Fault
        } else {
            Status::NothingDone
        };
        Self {
            message: format!("{error}{advice}"),
            status,
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::new(error)
    }
}

/// Names the file that an error is about.
pub trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> InFile<T> for std::result::Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|error| Failure::new(error).about(path.display()))
    }
}
