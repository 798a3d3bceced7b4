//! The library's `tracing` events, as calls to the host.

use std::ffi::{CString, c_char, c_void};
use std::fmt::Debug;
use std::rc::Rc;
use std::sync::OnceLock;
use std::sync::mpsc::{Receiver, Sender, channel};

use tracing::field::Field;
use tracing::{Dispatch, Event, Level, Subscriber};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::card::{HubringCard, with};
use crate::error::{HUBRING_OK, Result, bad, c_string};

/// What went wrong for the guest and why, such as lost data, and guesses about an image.
pub const HUBRING_LOG_WARNING: u32 = 1;
/// Also every command and its result.
pub const HUBRING_LOG_COMMAND: u32 = 2;
/// Also every ID field.
pub const HUBRING_LOG_DETAIL: u32 = 3;

/// Takes one line, which lasts until it returns. It must not throw or jump out.
pub type HubringLog =
    Option<unsafe extern "C" fn(user: *mut c_void, level: u32, message: *const c_char)>;

type Message = (u32, CString);

#[derive(Clone)]
pub(crate) struct Log {
    callback: unsafe extern "C" fn(*mut c_void, u32, *const c_char),
    user: *mut c_void,
    dispatch: Dispatch,
    messages: Rc<Receiver<Message>>,
}

impl Log {
    /// The callback runs once the card is no longer borrowed, so it may call back in.
    #[cold]
    pub unsafe fn around(
        card: *mut HubringCard,
        call: impl FnOnce(&mut HubringCard) -> Result,
    ) -> Result {
        let card = unsafe { &mut *card };
        let Some(log) = card.log.clone() else {
            return call(card);
        };
        let result = tracing::dispatcher::with_default(&log.dispatch, || call(card));
        for (level, text) in log.messages.try_iter() {
            unsafe { (log.callback)(log.user, level, text.as_ptr()) };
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

struct Forward(Sender<Message>);

impl<S: Subscriber> Layer<S> for Forward {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let level = match *event.metadata().level() {
            Level::TRACE => HUBRING_LOG_DETAIL,
            Level::DEBUG => HUBRING_LOG_COMMAND,
            _ => HUBRING_LOG_WARNING,
        };
        event.record(&mut |_: &Field, text: &dyn Debug| {
            drop(self.0.send((level, c_string(format_args!("{text:?}")))))
        });
    }
}

/// Sends this card's messages, up to a `HUBRING_LOG_` level, to `callback`. Null turns them off.
///
/// The callback runs just before the call that caused the message returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_set_log(
    card: *mut HubringCard,
    level: u32,
    callback: HubringLog,
    user: *mut c_void,
) -> i32 {
    let call = |card: &mut HubringCard| {
        let Some(callback) = callback else {
            card.log = None;
            return Ok(HUBRING_OK);
        };
        let filter = match level {
            HUBRING_LOG_WARNING => LevelFilter::WARN,
            HUBRING_LOG_COMMAND => LevelFilter::DEBUG,
            HUBRING_LOG_DETAIL => LevelFilter::TRACE,
            _ => return Err(bad(format!("there is no log level {level}"))),
        };
        keep_second_dispatcher();
        let (sender, messages) = channel();
        let dispatch = Dispatch::new(
            tracing_subscriber::registry()
                .with(filter)
                .with(Forward(sender)),
        );
        card.log = Some(Log {
            callback,
            user,
            dispatch,
            messages: Rc::new(messages),
        });
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}
