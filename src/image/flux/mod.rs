//! Flux captures: SCP, A2R and KryoFlux streams.

// Each container is parsed into `stored` takes. `tracks` has those decoded, and `numbering` finds
// where they belong on an `ibm` or `apple` disk. All that the disk has no place for goes to `extras`.
#[cfg(feature = "flux")]
mod a2r;
#[cfg(feature = "flux")]
mod apple;
mod extras;
#[cfg(feature = "flux")]
mod ibm;
#[cfg(feature = "flux")]
mod kryoflux;
#[cfg(feature = "flux")]
mod numbering;
#[cfg(feature = "flux")]
mod scp;
#[cfg(feature = "flux")]
mod stored;
#[cfg(feature = "flux")]
mod summary;
#[cfg(feature = "flux")]
mod tracks;

pub(super) use extras::{Extras, leave_out};
#[cfg(feature = "flux")]
pub use tracks::CapturedTrack;
#[cfg(feature = "flux")]
pub(super) use {
    kryoflux::stream_prefix,
    scp::{is_ours, save as save_scp},
    tracks::Tracks,
};

use super::error::LoadError;
use super::input::{Contents, Input, Remarks};

pub(super) fn is_scp(bytes: &[u8]) -> bool {
    bytes.starts_with(b"SCP")
}

pub(super) fn is_a2r(bytes: &[u8]) -> bool {
    bytes.starts_with(b"A2R")
}

/// A stream has no signature, but starts with a block that is not flux.
pub(super) fn is_stream(bytes: &[u8]) -> bool {
    match bytes {
        [0x0D, 1 | 3, 8, 0, 0, 0, 0, 0, ..] | [0x0D, 2, 12, 0, _, _, _, 0, ..] => true,
        [0x0D, 4, _, 0 | 1, text @ ..] => {
            let mut key = text
                .iter()
                .take(32)
                .skip_while(|&&c| c.is_ascii_lowercase() || c == b'_');
            key.next() == Some(&b'=')
        }
        _ => false,
    }
}

#[cfg(feature = "flux")]
pub(super) fn load(input: Input<'_>, remarks: &mut Remarks) -> Result<Contents, LoadError> {
    Ok(Tracks::in_container(input.bytes, input.format)?.into_contents(remarks))
}

#[cfg(not(feature = "flux"))]
pub(super) fn load(input: Input<'_>, _: &mut Remarks) -> Result<Contents, LoadError> {
    let feature = "this build reads no flux; convert it to HFE or WOZ first";
    Err(LoadError::unsupported(input.format, feature))
}
