//! `-v`: the library's `tracing` events, on standard error.
//!
//! They have one field and no spans. `tracing-subscriber` would add two seconds to `cargo install`.

use std::fmt::Debug;
use std::io::{self, Write};

use tracing::field::Field;
use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

use crate::output;

/// Starts printing, if `-v` was given any `times`.
pub fn start(times: u8) {
    let level = match times {
        0 => return,
        1 => LevelFilter::DEBUG,
        _ => LevelFilter::TRACE,
    };
    // Nothing else sets one.
    let _ = tracing::subscriber::set_global_default(Printer(level));
}

struct Printer(LevelFilter);

impl Subscriber for Printer {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        *metadata.level() <= self.0
    }

    fn max_level_hint(&self) -> Option<LevelFilter> {
        Some(self.0)
    }

    /// The events carry emulated time, so the host's is left out.
    fn event(&self, event: &Event<'_>) {
        let level = event.metadata().level();
        event.record(&mut |_: &Field, message: &dyn Debug| {
            let message = output::printable(&format!("{message:?}"));
            // A reader that has gone away must not stop a change half done.
            let _ = io::stderr().write_all(format!("{level:>5} {message}\n").as_bytes());
        });
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}
