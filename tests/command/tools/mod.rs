//! Host files, and the commands that examine tracks and traces.

mod host_files;
mod tracks_and_traces;
