//! Drivers, traces and track analysis.

mod analysis;
mod chip_logs;
mod drivers;
mod dumps;
mod paced;
mod traces;
