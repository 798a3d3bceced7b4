//! Text from the host, and text for people.

mod decode;
mod ranges;
mod severity;

pub(crate) use decode::decode;
#[cfg(feature = "std")]
pub(crate) use decode::utf16_order;
pub(crate) use ranges::ranges;
pub use severity::Severity;
