//! This panic handler clashes with std's if the core or any of its dependencies links std.

#![no_std]

pub use hubring::Card;

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unreachable!()
}
