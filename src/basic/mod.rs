//! Tokenised BASIC programs as text, and text as programs.
//!
//! ```
//! use hubring::basic::Dialect;
//!
//! let program = Dialect::Applesoft.tokenise(b"10 ?chr$(4)\"CATALOG\"")?;
//! assert_eq!(Dialect::Applesoft.list(&program.contents).text, "10 PRINT CHR$(4)\"CATALOG\"\n");
//! # Ok::<(), hubring::basic::SourceError>(())
//! ```
//!
//! `docs/basic.md` describes the text.

mod applesoft;
mod color;
mod dialect;
mod error;
mod escape;
mod exact;
mod header;
mod integer;
mod keywords;
mod lines;
mod links;
mod literal;
mod program;
mod source;

pub use dialect::{Dialect, as_text};
pub use error::SourceError;
pub(crate) use links::{applesoft_address, mend_applesoft_links};
pub use program::{Listing, Tokenised};
