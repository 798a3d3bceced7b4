//! File systems.

mod bugs;
mod damage;
mod fields;
mod foreign;
mod guesses;
mod model;
mod oddities;
mod volumes;
mod writing;
