//! File systems.

mod apple;
mod bootable;
mod damage;
mod dragondos;
mod fields;
mod flex;
mod foreign;
mod gate;
mod guesses;
mod model;
mod oddities;
mod os9_space;
mod partitions;
mod pascal;
mod repairs;
mod salvage;
mod sequences;
mod unusual_disks;
mod volumes;
mod writing;
