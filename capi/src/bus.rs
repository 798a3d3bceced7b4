//! Registers, lines, pins and time.

use hubring::AnyCard;
use hubring::wd179x::Pins;

use crate::access::{Advance, Read, Write, access, on_bus, polled};
use crate::bytes::place;
use crate::error::{HUBRING_OK, Result, bad, guard, null};
use crate::handle::{HubringCard, act, with};
use crate::head::{HubringCardHead, bits};

/// The chip's data request. On a Dragon it drives the cartridge interrupt.
pub const HUBRING_LINE_DRQ: i32 = 0x01;
/// The chip's interrupt request.
pub const HUBRING_LINE_INTRQ: i32 = 0x02;
/// The CPU's HALT input is asserted.
pub const HUBRING_LINE_HALT: i32 = 0x04;
/// The CPU's NMI input is asserted.
pub const HUBRING_LINE_NMI: i32 = 0x08;

/// HLD.
pub const HUBRING_OUTPUT_HEAD_LOAD: i32 = 0x01;
/// DIRC: the last step was towards the hub.
pub const HUBRING_OUTPUT_INWARD: i32 = 0x02;
/// WG.
pub const HUBRING_OUTPUT_WRITE_GATE: i32 = 0x04;
/// TG43.
pub const HUBRING_OUTPUT_TRACK_ABOVE_43: i32 = 0x08;
/// SSO, on an x795 or x797.
pub const HUBRING_OUTPUT_SIDE_SELECT: i32 = 0x10;
/// STEP. It is high for 4 microseconds in MFM at 1 MHz, and both its edges are events.
pub const HUBRING_OUTPUT_STEP: i32 = 0x20;

/// Selects drive 0. Shift it left for drives 1 to 3.
pub const HUBRING_PIN_DRIVE0: u32 = 0x0001;
/// Selects side 1.
pub const HUBRING_PIN_SIDE1: u32 = 0x0010;
/// Runs the motors.
pub const HUBRING_PIN_MOTOR: u32 = 0x0020;
/// DDEN is high: FM.
pub const HUBRING_PIN_SINGLE_DENSITY: u32 = 0x0040;
/// The chip has a 2 MHz clock.
pub const HUBRING_PIN_TWO_MHZ: u32 = 0x0080;
/// READY is held high, instead of following the drive.
pub const HUBRING_PIN_READY_HIGH: u32 = 0x0100;
/// READY is held low.
pub const HUBRING_PIN_READY_LOW: u32 = 0x0200;
/// The drive signals a write fault.
pub const HUBRING_PIN_WRITE_FAULT: u32 = 0x0400;
/// TEST is low.
pub const HUBRING_PIN_TEST: u32 = 0x0800;
/// Side select comes from the chip's SSO.
pub const HUBRING_PIN_SIDE_FROM_CHIP: u32 = 0x1000;

unsafe fn head<'a>(card: *mut HubringCard) -> Result<&'a HubringCardHead> {
    let card = unsafe { card.as_ref() }.ok_or_else(|| null("card"))?;
    Ok(&card.head)
}

/// Reads a register, and returns its value. With `HUBRING_FLOATING` set, use your own bus value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_read(card: *mut HubringCard, cycle: u64, address: u16) -> i32 {
    unsafe {
        polled(card, cycle, address)
            .unwrap_or_else(|| access(card, cycle, Read(address), |to| to.read))
    }
}

/// What `hubring_read` would return, without its side effects. On an Apple's fast disk, a read may
/// also skip to the next nibble.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_peek(card: *mut HubringCard, cycle: u64, address: u16) -> i32 {
    unsafe {
        with(card, |HubringCard { card, .. }| {
            Ok(on_bus(card.peek(cycle, address), card.drives_bus(address)))
        })
    }
}

/// Writes a register.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_write(
    card: *mut HubringCard,
    cycle: u64,
    address: u16,
    value: u8,
) -> i32 {
    unsafe { access(card, cycle, Write(address, value), |to| to.write) }
}

/// Lets time pass.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_advance(card: *mut HubringCard, cycle: u64) -> i32 {
    unsafe { access(card, cycle, Advance::<false>, |to| to.advance) }
}

/// Gives the next cycle at which the lines could change by themselves, or `HUBRING_NEVER`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_next_event(card: *mut HubringCard, out: *mut u64) -> i32 {
    guard(|| {
        let next_event = unsafe { head(card) }?.next_event;
        unsafe { place(out) }?.write(next_event);
        Ok(HUBRING_OK)
    })
}

/// Returns the `HUBRING_LINE_` bits, as of the latest cycle given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_lines(card: *mut HubringCard) -> i32 {
    guard(|| Ok(unsafe { head(card) }?.lines))
}

/// Returns 1 if NMI has risen since this was last called, even if it has fallen again, and else 0.
///
/// Call it between instructions, after `hubring_advance`, in place of watching `HUBRING_LINE_NMI`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_take_nmi(card: *mut HubringCard) -> i32 {
    guard(|| {
        let card = unsafe { card.as_mut() }.ok_or_else(|| null("card"))?;
        Ok(card.card.take_nmi().into())
    })
}

/// Gives the latest cycle at which the card did anything. Calls with nothing due do not move it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_cycle(card: *mut HubringCard, out: *mut u64) -> i32 {
    let call = |card: &mut HubringCard| {
        unsafe { place(out) }?.write(card.card.cycle());
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

/// Catches up to cycle `from`, and calls that moment cycle `to` from now on.
///
/// Use it when your count wraps. After restoring a snapshot without your count, give `hubring_cycle`
/// as `from`. A count that goes back without this gets a warning, and the card stands still.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_rebase(card: *mut HubringCard, from: u64, to: u64) -> i32 {
    unsafe { act(card, |card| card.rebase(from, to)) }
}

/// Returns a WD179x's `HUBRING_OUTPUT_` bits, as of the latest cycle given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_outputs(card: *mut HubringCard) -> i32 {
    let call = |card: &mut HubringCard| {
        let out = card
            .card
            .card()
            .wd179x()
            .ok_or_else(|| bad("the card has no WD179x"))?
            .outputs();
        Ok(bits([
            out.head_load,
            out.inward,
            out.write_gate,
            out.track_above_43,
            out.side_select,
            out.step,
        ]))
    };
    unsafe { with(card, call) }
}

/// Sets a bare chip's inputs to the `HUBRING_PIN_` bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_set_pins(card: *mut HubringCard, cycle: u64, pins: u32) -> i32 {
    let call = |card: &mut HubringCard| {
        let known = pins.try_into().ok().and_then(Pins::from_bits);
        let pins = known.ok_or_else(|| bad(format!("{pins:#X} has bits that are no pins")))?;
        if let Some(chip) = card.card.card_mut().and_then(AnyCard::bare_mut) {
            chip.set_pins(cycle, pins);
        } else if card.card.card().is_bare() {
            // A recording sees the pins as two more registers.
            let [low, high] = pins.bits().to_le_bytes();
            card.card.write(cycle, 4, low);
            card.card.write(cycle, 5, high);
        } else {
            return Err(bad("the board drives the pins"));
        }
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pins_are_the_library_s() {
        let ours = [
            HUBRING_PIN_DRIVE0,
            HUBRING_PIN_DRIVE0 << 1,
            HUBRING_PIN_DRIVE0 << 2,
            HUBRING_PIN_DRIVE0 << 3,
            HUBRING_PIN_SIDE1,
            HUBRING_PIN_MOTOR,
            HUBRING_PIN_SINGLE_DENSITY,
            HUBRING_PIN_TWO_MHZ,
            HUBRING_PIN_READY_HIGH,
            HUBRING_PIN_READY_LOW,
            HUBRING_PIN_WRITE_FAULT,
            HUBRING_PIN_TEST,
            HUBRING_PIN_SIDE_FROM_CHIP,
        ];
        assert!(Pins::all().iter().map(|pin| u32::from(pin.bits())).eq(ours));
    }
}
