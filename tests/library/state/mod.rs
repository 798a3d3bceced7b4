//! Save states.

#[path = "../../../examples/make_states/disk_ii.rs"]
mod disk_ii;
#[path = "../../../examples/make_states/job.rs"]
#[expect(dead_code, reason = "only the generator starts jobs and names moments")]
mod job;
#[path = "../../../examples/make_states/wd179x.rs"]
mod wd179x;

mod released;
mod sizes;
mod snapshots;
