//! The calls that an emulator makes millions of times a second, compiled for each kind of card.

use std::any::Any;

use hubring::{AnyCard, Card, Message, match_card};

use crate::error::{HUBRING_OK, guard};
use crate::handle::{HubringCard, line, with};
use crate::head::{HubringCardHead, Poll, bits_of};

/// Added to FF by a read that leaves the data bus floating.
pub const HUBRING_FLOATING: i32 = 0x100;

#[inline]
pub(crate) fn on_bus(value: u8, driven: bool) -> i32 {
    i32::from(value) | if driven { 0 } else { HUBRING_FLOATING }
}

/// What a quick access has to keep up to date.
pub(crate) struct Front<'a> {
    head: &'a mut HubringCardHead,
    poll: &'a mut Poll,
}

pub(crate) trait Access: Copy {
    /// The usual case. It needs no guard and no stack frame.
    fn quickly(self, card: &mut impl Card, front: Front<'_>, cycle: u64) -> Option<i32>;

    /// What is tried next.
    #[inline(always)]
    unsafe fn otherwise<C: Card>(self, card: *mut HubringCard, cycle: u64, inner: *mut C) -> i32 {
        unsafe { in_full(card, cycle, self, inner) }
    }

    fn in_full(self, card: &mut (impl Card + ?Sized), cycle: u64) -> i32;
}

#[derive(Clone, Copy)]
pub(crate) struct Read(pub u16);

impl Access for Read {
    #[inline(always)]
    fn quickly(self, card: &mut impl Card, front: Front<'_>, cycle: u64) -> Option<i32> {
        if let Some(value) = card.read_quickly(cycle, self.0) {
            front.head.lines = bits_of(card.lines_with(false));
            return Some(value.into());
        }
        let (value, until) = card.poll(cycle, self.0)?;
        *front.poll = Poll {
            address: self.0.into(),
            value: value.into(),
            until,
        };
        Some(value.into())
    }

    #[inline(always)]
    fn in_full(self, card: &mut (impl Card + ?Sized), cycle: u64) -> i32 {
        on_bus(card.read(cycle, self.0), card.drives_bus(self.0))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Write(pub u16, pub u8);

impl Access for Write {
    #[inline(always)]
    fn quickly(self, card: &mut impl Card, front: Front<'_>, cycle: u64) -> Option<i32> {
        if !card.write_quickly(cycle, self.0, self.1) {
            return None;
        }
        front.head.lines = match card.lines().drq {
            true => bits_of(card.lines_with(true)),
            false => bits_of(card.lines_with(false)),
        };
        Some(HUBRING_OK)
    }

    #[inline(always)]
    fn in_full(self, card: &mut (impl Card + ?Sized), cycle: u64) -> i32 {
        card.write(cycle, self.0, self.1);
        HUBRING_OK
    }
}

/// Reading and writing are tried one after the other, so that a read does not pay for the registers
/// that a write needs.
#[derive(Clone, Copy)]
pub(crate) struct Advance<const IS_WRITING: bool>;

impl<const IS_WRITING: bool> Access for Advance<IS_WRITING> {
    #[inline(always)]
    fn quickly(self, card: &mut impl Card, front: Front<'_>, cycle: u64) -> Option<i32> {
        let has_advanced = if IS_WRITING {
            card.advance_writing(cycle)
        } else {
            card.advance_reading(cycle)
        };
        if !has_advanced {
            return None;
        }
        *front.head = HubringCardHead {
            lines: bits_of(card.lines_with(true)),
            ..HubringCardHead::of(card, cycle)
        };
        Some(HUBRING_OK)
    }

    #[inline(always)]
    unsafe fn otherwise<C: Card>(self, card: *mut HubringCard, cycle: u64, inner: *mut C) -> i32 {
        if IS_WRITING {
            unsafe { in_full(card, cycle, self, inner) }
        } else {
            unsafe { advance_writing(card, cycle, inner) }
        }
    }

    #[inline(always)]
    fn in_full(self, card: &mut (impl Card + ?Sized), cycle: u64) -> i32 {
        card.advance(cycle);
        HUBRING_OK
    }
}

/// The value of a read that repeats a poll.
#[inline(always)]
pub(crate) unsafe fn polled(card: *const HubringCard, cycle: u64, address: u16) -> Option<i32> {
    let HubringCard { head, poll, .. } = unsafe { card.as_ref() }?;
    let is_same = poll.address == address.into() && (head.quiet_from..poll.until).contains(&cycle);
    is_same.then_some(poll.value)
}

/// Makes an access, through the entry that `pick` chooses for it.
#[inline(always)]
pub(crate) unsafe fn access<A: Access>(
    card: *mut HubringCard,
    cycle: u64,
    access: A,
    pick: fn(&Entries) -> Entry<A>,
) -> i32 {
    match unsafe { card.as_ref() } {
        Some(HubringCard { entries, .. }) => unsafe { pick(entries)(card, cycle, access) },
        None => unsafe { generally(card, cycle, access) },
    }
}

/// A function that is `extern "C"` cannot unwind, so its caller can jump to it.
type Entry<A> = unsafe extern "C" fn(*mut HubringCard, u64, A) -> i32;

/// The calls as compiled for one kind of card. They work on any other too, but slowly.
#[derive(Clone, Copy)]
pub(crate) struct Entries {
    pub read: Entry<Read>,
    pub write: Entry<Write>,
    pub advance: Entry<Advance<false>>,
}

impl Entries {
    pub fn of(card: &AnyCard) -> Self {
        match_card!(Some(card), inner => Self::of_kind(inner), else Self::of_kind(card))
    }

    fn of_kind<C: Card + 'static>(_: &C) -> Self {
        Self {
            read: enter::<C, _>,
            write: enter::<C, _>,
            advance: enter::<C, _>,
        }
    }
}

unsafe extern "C" fn enter<C: Card + 'static, A: Access>(
    card: *mut HubringCard,
    cycle: u64,
    access: A,
) -> i32 {
    let inner = match_card!(
        unsafe { (*card).card.card_mut() },
        inner => (inner as &mut dyn Any).downcast_mut::<C>(),
        else None
    );
    match inner {
        Some(inner) => unsafe { quickly(card, cycle, access, inner) },
        None => unsafe { generally(card, cycle, access) },
    }
}

// `inner` is the card in `card`'s slot. Both are pointers, as the log callback may free them.

#[inline(always)]
unsafe fn quickly<C: Card>(
    card: *mut HubringCard,
    cycle: u64,
    access: impl Access,
    inner: *mut C,
) -> i32 {
    unsafe {
        let front = Front {
            head: &mut (*card).head,
            poll: &mut (*card).poll,
        };
        match access.quickly(&mut *inner, front, cycle) {
            Some(value) => value,
            None => access.otherwise(card, cycle, inner),
        }
    }
}

#[inline(never)]
unsafe extern "C" fn advance_writing<C: Card>(
    card: *mut HubringCard,
    cycle: u64,
    inner: *mut C,
) -> i32 {
    unsafe { quickly(card, cycle, Advance::<true>, inner) }
}

#[inline(never)]
unsafe extern "C" fn in_full<C: Card>(
    card: *mut HubringCard,
    cycle: u64,
    access: impl Access,
    inner: *mut C,
) -> i32 {
    guard(|| {
        let inner = unsafe { &mut *inner };
        let value = access.in_full(inner, cycle);
        unsafe { (*card).head = HubringCardHead::of(inner, cycle) };
        unsafe { (*card).poll.address = Poll::NONE.address };
        let messages = inner.take_messages();
        if !messages.is_empty() {
            unsafe { deliver(card, messages) };
        }
        Ok(value)
    })
}

#[cold]
unsafe fn deliver(card: *mut HubringCard, messages: Vec<Message>) {
    if let Some(log) = unsafe { (*card).log } {
        unsafe { log.deliver(messages.into_iter().map(line)) };
    }
}

/// For a card that is being recorded, or none.
#[cold]
#[inline(never)]
unsafe extern "C" fn generally(card: *mut HubringCard, cycle: u64, access: impl Access) -> i32 {
    unsafe { with(card, |card| Ok(access.in_full(&mut *card.card, cycle))) }
}
