//! Catching the library's `tracing` events during one card's calls.

use std::ffi::{CStr, CString};
use std::fmt::Debug;
use std::sync::OnceLock;
use std::sync::mpsc::{Receiver, Sender, channel};

use tracing::field::Field;
use tracing::{Dispatch, Event, Level, Subscriber};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::error::c_string;

type Message = (Level, CString);
type Deliver = Box<dyn Fn(Level, &CStr)>;

/// Where a card's messages go.
pub(crate) struct Sink {
    dispatch: Dispatch,
    caught: Receiver<Message>,
    deliver: Deliver,
}

impl Sink {
    pub fn new(filter: LevelFilter, deliver: Deliver) -> Self {
        keep_second_dispatcher();
        let (sender, caught) = channel();
        let subscriber = tracing_subscriber::registry()
            .with(filter)
            .with(Catch(sender));
        Self {
            dispatch: Dispatch::new(subscriber),
            caught,
            deliver,
        }
    }

    /// Runs `call`, and delivers its messages afterwards. By then it no longer borrows the card, so
    /// the host may call back in.
    #[cold]
    pub fn around<T>(&self, call: impl FnOnce() -> T) -> T {
        let result = tracing::dispatcher::with_default(&self.dispatch, call);
        for (level, text) in self.caught.try_iter() {
            (self.deliver)(level, &text);
        }
        result
    }
}

/// While only one dispatcher exists, `tracing` asks the current one whether a message is wanted,
/// and keeps the answer for good. A card with no log would say no for every card. With a second
/// dispatcher in existence, it asks them all.
fn keep_second_dispatcher() {
    static SILENT: OnceLock<Dispatch> = OnceLock::new();
    SILENT.get_or_init(|| Dispatch::new(tracing_subscriber::registry().with(LevelFilter::OFF)));
}

struct Catch(Sender<Message>);

impl<S: Subscriber> Layer<S> for Catch {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let level = *event.metadata().level();
        event.record(&mut |_: &Field, text: &dyn Debug| {
            // The receiver lives as long as the dispatcher does.
            let _ = self.0.send((level, c_string(format_args!("{text:?}"))));
        });
    }
}
