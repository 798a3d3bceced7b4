//! File systems.

mod bugs;
mod damage;
mod model;
mod writing;
