//! The WD179x, to and from its stored form.

mod restore;
mod store;

pub(super) use restore::restore;
pub(super) use store::store;
