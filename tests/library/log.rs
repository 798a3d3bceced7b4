//! Catching what the library logs.

use std::cell::RefCell;
use std::fmt::Debug;
use std::sync::Once;

use tracing::field::Field;
use tracing::{Event, Level, Metadata, Subscriber, span};

thread_local! {
    static CAUGHT: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// The warnings that `work` logs on this thread.
pub fn warnings(work: impl FnOnce()) -> Vec<String> {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| tracing::subscriber::set_global_default(Catcher).unwrap());
    CAUGHT.set(Some(Vec::new()));
    work();
    CAUGHT.take().unwrap()
}

/// One subscriber serves all the tests, since `tracing` caches interest across threads.
struct Catcher;

impl Subscriber for Catcher {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        *metadata.level() <= Level::WARN
    }

    fn event(&self, event: &Event<'_>) {
        CAUGHT.with_borrow_mut(|caught| {
            if let Some(lines) = caught {
                event.record(&mut |_: &Field, text: &dyn Debug| lines.push(format!("{text:?}")));
            }
        });
    }

    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}
