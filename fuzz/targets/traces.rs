//! Any text as a trace: replayed, summarised and converted.

#![no_main]

use std::io::sink;

use hubring::trace::{ReplayOptions, Trace};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let Ok(trace) = Trace::open(text) else { return };
    let disks = hubring_fuzz::disks();
    let disk = disks[text.len() / 8 % disks.len()].clone();
    match text.len() % 8 {
        0 => drop(trace.write_ron(sink())),
        1 => drop(trace.write_summary(sink())),
        2 => drop(trace.write_vcd(sink())),
        _ => {
            let outcome = trace.replay(&[disk], &ReplayOptions::default());
            outcome
                .iter()
                .flat_map(|outcome| &outcome.divergences)
                .for_each(|found| drop(found.to_string()));
        }
    }
});
