//! The calls that an emulator makes millions of times a second, compiled for each kind of card.

use std::any::Any;

use hubring::{AnyCard, Card, Message, match_card};

use crate::error::{HUBRING_OK, guard};
use crate::handle::{HubringCard, line, with};
use crate::head::{HubringCardHead, Poll, bits_of};
use crate::slot::Slot;

/// Added to FF by a read that leaves the data bus floating.
pub const HUBRING_FLOATING: i32 = 0x100;

#[inline]
pub(crate) fn on_bus(value: u8, driven: bool) -> i32 {
    i32::from(value) | if driven { 0 } else { HUBRING_FLOATING }
}

pub(crate) trait Access: Copy {
    /// The usual case. It needs no guard and no stack frame.
    fn quickly(self, card: &mut impl Card, head: &mut HubringCardHead, cycle: u64) -> Option<i32>;

    /// What is tried next.
    #[inline(always)]
    unsafe fn otherwise<C: Card>(self, card: *mut HubringCard, cycle: u64, inner: *mut C) -> i32 {
        unsafe { in_full(card, cycle, self, inner) }
    }

    fn in_full(self, card: &mut (impl Card + ?Sized), cycle: u64) -> i32;
}

/// It fills a register, as [`Write`] does, so that to pass it on takes no instruction.
#[derive(Clone, Copy)]
#[repr(C, align(4))]
pub(crate) struct Read(pub u16);

impl Access for Read {
    #[inline(always)]
    fn quickly(self, card: &mut impl Card, head: &mut HubringCardHead, cycle: u64) -> Option<i32> {
        let value = card.read_quickly(cycle, self.0)?;
        head.lines = bits_of(card.lines_with(false));
        Some(value.into())
    }

    #[inline(always)]
    unsafe fn otherwise<C: Card>(self, card: *mut HubringCard, cycle: u64, inner: *mut C) -> i32 {
        unsafe { poll(card, cycle, self, inner) }
    }

    #[inline(always)]
    fn in_full(self, card: &mut (impl Card + ?Sized), cycle: u64) -> i32 {
        on_bus(card.read(cycle, self.0), card.drives_bus(self.0))
    }
}

#[derive(Clone, Copy)]
#[repr(C, align(4))]
pub(crate) struct Write(pub u16, pub u8);

impl Access for Write {
    #[inline(always)]
    fn quickly(self, card: &mut impl Card, head: &mut HubringCardHead, cycle: u64) -> Option<i32> {
        if !card.write_quickly(cycle, self.0, self.1) {
            return None;
        }
        head.lines = match card.lines().drq {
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
    fn quickly(self, card: &mut impl Card, head: &mut HubringCardHead, cycle: u64) -> Option<i32> {
        let has_advanced = if IS_WRITING {
            card.advance_writing(cycle)
        } else {
            card.advance_reading(cycle)
        };
        if !has_advanced {
            return None;
        }
        *head = HubringCardHead {
            lines: bits_of(card.lines_with(true)),
            ..HubringCardHead::of(card, cycle)
        };
        Some(HUBRING_OK)
    }

    #[inline(always)]
    unsafe fn otherwise<C: Card>(self, card: *mut HubringCard, cycle: u64, inner: *mut C) -> i32 {
        if !IS_WRITING && unsafe { &*inner }.may_advance_writing() {
            unsafe { advance_writing(card, cycle, inner) }
        } else {
            unsafe { in_full(card, cycle, Advance::<false>, inner) }
        }
    }

    #[inline(always)]
    fn in_full(self, card: &mut (impl Card + ?Sized), cycle: u64) -> i32 {
        if !card.advance_in_line(cycle) {
            card.advance(cycle);
        }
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
    if card.is_null() {
        cold_path();
        return unsafe { generally(card, cycle, access) };
    }
    // The jump to an entry is a twentieth of the cost of a sector's byte. One kind of card can do
    // without it, and behaves no differently.
    if let Some(inner) = unsafe { (*card).card.card_mut() }.and_then(AnyCard::as_commonest) {
        return unsafe { quickly(card, cycle, access, inner) };
    }
    cold_path();
    unsafe { pick(&(*card).entries)(card, cycle, access) }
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
    /// For a card that is being recorded.
    const GENERAL: Self = Self {
        read: generally,
        write: generally,
        advance: generally,
    };

    pub fn of(slot: &Slot) -> Self {
        let Slot::Plain(card) = slot else {
            return Self::GENERAL;
        };
        match_card!(Some(card), inner => Self::of_kind(inner), else Self::GENERAL)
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
        None => {
            cold_path();
            unsafe { generally(card, cycle, access) }
        }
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
        match access.quickly(&mut *inner, &mut (*card).head, cycle) {
            Some(value) => value,
            None => {
                cold_path();
                access.otherwise(card, cycle, inner)
            }
        }
    }
}

/// Answers a poll, and keeps the answer for [`polled`].
#[inline(never)]
unsafe extern "C" fn poll<C: Card>(
    card: *mut HubringCard,
    cycle: u64,
    read: Read,
    inner: *mut C,
) -> i32 {
    unsafe {
        let Some((value, until)) = (*inner).poll(cycle, read.0) else {
            return in_full(card, cycle, read, inner);
        };
        (*card).poll = Poll {
            address: read.0.into(),
            value: value.into(),
            until,
        };
        value.into()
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

/// Tells the compiler that a branch is seldom taken, so that the usual case runs straight through.
#[cold]
#[inline]
const fn cold_path() {}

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
