//! Image files: bytes to a [`Disk`](crate::Disk) and back.
//!
//! ```
//! use hubring::image::{self, Format};
//! use hubring::Disk;
//!
//! let disk = Disk::from_bytes(&[0xFF; 161_280])?;
//! assert_eq!(disk.format(), Some(Format::Jvc));
//! let dmk = image::save(&disk, Format::Dmk)?.bytes;
//! assert_eq!(Disk::from_bytes(&dmk)?.geometry(), disk.geometry());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `table` has a row for each container, whose code is under `ibm`, `apple` or `flux`. It is given
// an `input`, and reports to `left_out` and `compare`. `load` and `save` run them from the table.
mod apple;
mod bytes;
#[cfg(feature = "flux")]
mod capture;
mod compare;
mod detect;
mod error;
mod flux;
mod foreign;
mod ibm;
mod input;
mod left_out;
mod load;
mod mac_binary;
mod new_disk;
mod note;
mod part;
mod reload;
mod save;
mod save_hard_disk;
mod sectors;
mod shape;
mod table;
mod targets;
mod torn;
mod track_view;
mod write_back;

pub use error::{LoadError, Loss, SaveError};
pub use input::{Contents, Doubt, LoadOptions, Remark, Setting, ThreeInch};
pub use load::{Loaded, MAX_BYTES, load, load_owned};
pub use note::{Note, NoteKind};
pub use part::save_part;
pub use save::{Saved, save, save_lossy};
#[cfg(feature = "std")]
pub(crate) use save::{exact_bytes, exact_format};
pub use save_hard_disk::{save_hard_disk, save_hard_disk_lossy};
pub use sectors::{SectorFormat, SectorsError, from_sectors, to_sectors};
pub use track_view::TrackView;
pub use write_back::{Rescue, WriteBack, write_back};
#[cfg(feature = "flux")]
pub use {capture::Capture, flux::CapturedTrack};

pub use crate::media::Format;
