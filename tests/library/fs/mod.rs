//! File systems.

mod apple;
mod bootable;
mod os9_space;
mod unusual_disks;
mod damage;
mod dragondos;
mod fields;
mod flex;
mod foreign;
mod gate;
mod guesses;
mod model;
mod oddities;
mod partitions;
mod pascal;
mod repairs;
mod salvage;
mod sequences;
mod volumes;
mod writing;
