//! The dialects, and which files hold them.

use super::error::SourceError;
use super::header::{self, Body};
use super::lines::{APPLESOFT, COCO, DRAGON, Interpreter};
use super::program::{Listing, Tokenised};
use super::{escape, integer};
use crate::fs::{FileSystem, Metadata};

/// A BASIC, with its own tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// The CoCo's Color, Extended, Disk and Super Extended BASIC.
    Coco,
    /// The Dragon's BASIC, with DragonDOS.
    Dragon,
    /// Applesoft.
    Applesoft,
    /// The Apple's Integer BASIC.
    Integer,
}

impl Dialect {
    /// The dialect that programs for a file system are written in, if there is one.
    pub fn of_system(system: FileSystem) -> Option<Self> {
        system.basic()
    }

    /// The dialect of a file, if it is a tokenised program. `contents` is its
    /// [`Part::Contents`](crate::fs::Part::Contents).
    pub fn of_file(system: FileSystem, metadata: &Metadata, contents: &[u8]) -> Option<Self> {
        match (Self::of_system(system)?, metadata.file_type.as_deref()) {
            (Self::Coco, file_type) => {
                let body = header::coco_body(contents)?;
                // Tools often get the type wrong, but then the header has to be exact.
                let is_program = file_type == Some("basic") || body.length == body.bytes.len();
                is_program.then_some(Self::Coco)
            }
            (Self::Dragon, _) => header::dragon_body(contents).map(|_| Self::Dragon),
            (_, Some("A" | "BAS")) => Some(Self::Applesoft),
            (_, Some("I" | "INT")) => Some(Self::Integer),
            _ => None,
        }
    }

    /// Lists a file's contents, as far as they are a program.
    pub fn list(self, contents: &[u8]) -> Listing {
        let listing = match self {
            Self::Coco => header::coco_body(contents).map(|body| list_body(&COCO, &body)),
            Self::Dragon => header::dragon_body(contents).map(|body| list_body(&DRAGON, &body)),
            Self::Applesoft => Some(APPLESOFT.list(contents)),
            Self::Integer => Some(integer::list(contents)),
        };
        listing.unwrap_or_else(|| Listing {
            unlisted: contents.len(),
            ..Listing::default()
        })
    }

    /// Makes a file's contents from host text, which may be UTF-8 or UTF-16 with any line ends.
    pub fn tokenise(self, host: &[u8]) -> Result<Tokenised, SourceError> {
        let mut program = match self {
            Self::Coco => COCO.tokenise(host)?,
            Self::Dragon => DRAGON.tokenise(host)?,
            Self::Applesoft => APPLESOFT.tokenise(host)?,
            Self::Integer => return Err(SourceError::ListOnly),
        };
        match self {
            Self::Coco => program.contents = header::coco_file(&program.contents)?,
            Self::Dragon => {
                program.contents = header::dragon_file(&program.contents, DRAGON.start)?
            }
            Self::Applesoft | Self::Integer => {}
        }
        Ok(program)
    }
}

/// A file as host text: its listing if it is a tokenised program, and otherwise what
/// [`FileSystem::text_to_host`] makes of it.
pub fn as_text(system: FileSystem, metadata: &Metadata, contents: &[u8]) -> Listing {
    match Dialect::of_file(system, metadata, contents) {
        Some(dialect) => dialect.list(contents),
        None => Listing {
            text: system.text_to_host(contents),
            unlisted: 0,
        },
    }
}

fn list_body(interpreter: &Interpreter, body: &Body<'_>) -> Listing {
    let program = body.bytes.get(..body.length).unwrap_or(body.bytes);
    if is_plain_text(program) {
        return list_text(program);
    }
    // What follows the stated length is left over from some other file, and is not worth a mention.
    let mut listing = interpreter.list(body.bytes);
    let left_over = body.bytes.len() - program.len();
    listing.unlisted = listing.unlisted.saturating_sub(left_over);
    listing
}

/// Some tools put a program's header before text.
fn is_plain_text(program: &[u8]) -> bool {
    let is_text = |byte: &u8| byte.is_ascii() && *byte != 0;
    !program.is_empty() && program.iter().all(is_text)
}

fn list_text(text: &[u8]) -> Listing {
    let mut listing = Listing::default();
    let lines = text.split(|byte| matches!(byte, b'\r' | b'\n'));
    for line in lines.filter(|line| !line.is_empty()) {
        let characters = line.iter().copied().map(escape::character);
        listing.text.extend(characters);
        listing.text.push('\n');
    }
    listing
}
