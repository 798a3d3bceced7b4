//! The library, through its public interface.

#[path = "../../examples/apple/machine.rs"]
mod apple_machine;
#[path = "../../examples/coco/machine.rs"]
mod coco_machine;
#[path = "../common/mod.rs"]
mod common;
#[path = "../../examples/make_disks/disks.rs"]
mod disks;

mod analysis;
mod apple_corpus;
mod apple_images;
mod chip_logs;
mod disk_ii;
mod drivers;
mod fs_bugs;
mod fs_damage;
mod fs_model;
mod fs_writing;
mod hosts;
mod ibm_images;
mod memory;
mod rig;
mod snapshots;
mod support;
mod traces;
mod wd_bugs;
mod wd_commands;
mod wd_properties;
mod wd_twin;
