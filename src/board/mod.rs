//! The cartridges that carry a WD179x.

pub mod coco;
pub mod dragon;
