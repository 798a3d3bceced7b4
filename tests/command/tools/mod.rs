//! Host files, and the commands that examine tracks and traces.

mod damaged;
mod host_files;
#[cfg(target_os = "linux")]
mod other_users;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod shares;
mod tracks_and_traces;
mod verify;
#[cfg(windows)]
mod wildcards;
