//! Drivers, traces and track analysis.

mod analysis;
mod chip_logs;
mod drivers;
mod dumps;
mod other_parts;
mod paced;
mod traces;
