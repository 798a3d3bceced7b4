//! The WD179x, to and from its stored forms.

mod bounds;
mod parts;
mod restore;
mod store;
mod upgrade;

pub(super) use restore::restore;
pub(super) use store::store;
pub(super) use upgrade::upgrade;
