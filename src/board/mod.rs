//! The cartridges that carry a WD179x, and the choice of any card at run time.

mod any_card;
pub mod coco;
pub mod dragon;
mod forward;

pub use any_card::AnyCard;
