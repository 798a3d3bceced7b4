//! The WD179x and its boards, to and from their stored forms.

mod restore;
mod store;

pub(super) use restore::{restore, restore_coco, restore_dragon};
pub(super) use store::{store, store_coco, store_dragon};
