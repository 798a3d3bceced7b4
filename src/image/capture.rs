//! Loading a flux capture in steps.

use super::error::LoadError;
use super::flux::{self, CapturedTrack, Tracks};
use super::input::Remarks;
use super::load::Loaded;
use super::{detect, table};
use crate::media::Format;

/// A flux capture that is being loaded.
///
/// [`load`](crate::image::load) reads a capture that is one file. This also reads a set of KryoFlux
/// streams, and lets a program show progress or share the tracks among threads.
///
/// ```
/// use hubring::image::{self, Capture, Contents, Format};
///
/// let disk = hubring::Disk::from_bytes(&[0xFF; 161_280])?;
/// let file = image::save(&disk, Format::Scp)?.bytes;
///
/// let mut capture = Capture::new(&file)?;
/// let (outer, inner) = capture.tracks().split_at_mut(17);
/// std::thread::scope(|scope| {
///     for half in [outer, inner] {
///         scope.spawn(|| half.iter_mut().for_each(|track| track.decode()));
///     }
/// });
/// let Contents::Floppy(copy) = capture.load().contents else { unreachable!() };
/// assert_eq!(copy.geometry(), disk.geometry());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Capture<'a>(Tracks<'a>);

impl<'a> Capture<'a> {
    /// The largest capture accepted: one file, or all the streams of a disk.
    pub const MAX_BYTES: usize = super::error::MAX_CAPTURE_BYTES;

    /// The container of a file that starts with these bytes, if it is a capture. 64 are enough.
    pub fn recognise(start: &[u8]) -> Option<Format> {
        table::recognise(start).filter(|format| format.is_capture())
    }

    /// Whether a file that starts with these bytes is a capture that hubring did not write, and so
    /// may be the only record of a disk. 1,024 are enough.
    pub fn is_original(start: &[u8]) -> bool {
        Self::recognise(start).is_some() && !flux::is_ours(start)
    }

    /// Opens an SCP or A2R file, or a single KryoFlux stream.
    pub fn new(bytes: &'a [u8]) -> Result<Self, LoadError> {
        match Self::recognise(bytes) {
            Some(format) if !detect::is_plain(bytes) => {
                Tracks::in_container(bytes, format).map(Self)
            }
            _ => Err(LoadError::Unrecognised("it is no flux capture".into())),
        }
    }

    /// Opens the KryoFlux streams of one disk. Each comes with its file's name, such as
    /// `track17.0.raw`, which gives its place.
    pub fn from_streams(files: &[(&str, &'a [u8])]) -> Result<Self, LoadError> {
        Tracks::from_streams(files).map(Self)
    }

    /// If a file is named as a KryoFlux stream is, the part of its name that the others share.
    pub fn stream_prefix(name: &str) -> Option<&str> {
        flux::stream_prefix(name)
    }

    /// The tracks, which can be decoded in any order.
    pub fn tracks(&mut self) -> &mut [CapturedTrack<'a>] {
        self.0.each()
    }

    /// Decodes the tracks that are left, and makes the disk.
    pub fn load(self) -> Loaded {
        let mut remarks = Remarks::default();
        let contents = self.0.into_contents(&mut remarks);
        Loaded::new(contents, remarks)
    }
}
