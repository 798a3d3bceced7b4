//! What a call costs through the C interface.

use std::hint::black_box;
use std::ptr;

use criterion::{Criterion, criterion_group, criterion_main};
use hubring_capi::*;

fn loaded(board: u32, hertz: u32, length: usize) -> *mut HubringCard {
    let (mut card, image) = (ptr::null_mut(), vec![0x55; length]);
    unsafe {
        assert_eq!(
            hubring_create(board, ptr::null(), hertz, 1, &mut card),
            HUBRING_OK
        );
        assert_eq!(
            hubring_insert(card, 0, 0, image.as_ptr(), length, ptr::null(), false),
            HUBRING_OK
        );
    }
    card
}

/// Each function is called through an opaque pointer, as from C.
fn calls(criterion: &mut Criterion) {
    let (advance, lines, read) = black_box((
        hubring_advance as unsafe extern "C" fn(*mut HubringCard, u64) -> i32,
        hubring_lines as unsafe extern "C" fn(*mut HubringCard) -> i32,
        hubring_read as unsafe extern "C" fn(*mut HubringCard, u64, u16) -> i32,
    ));
    let (coco, mut now) = (loaded(HUBRING_BOARD_COCO, 894_886, 161_280), 0);
    unsafe { hubring_write(coco, 0, 0xFF40, 0x29) };
    criterion.bench_function("c/coco-cycle", |bencher| {
        bencher.iter(|| unsafe {
            now += 1;
            advance(coco, now);
            match lines(coco) {
                HUBRING_LINE_DRQ => read(coco, now, 0xFF4B),
                0 if now > 1 => 0,
                _ => hubring_write(coco, now, 0xFF48, 0x80),
            }
        })
    });
    let (apple, mut now) = (loaded(HUBRING_BOARD_DISK_II, 1_020_484, 143_360), 0);
    unsafe { read(apple, 0, 0xC0E9) };
    criterion.bench_function("c/diskii-poll", |bencher| {
        bencher.iter(|| {
            now += 7;
            unsafe { read(apple, now, 0xC0EC) }
        })
    });
    [coco, apple]
        .into_iter()
        .for_each(|card| unsafe { hubring_destroy(card) });
}

criterion_group!(benches, calls);
criterion_main!(benches);
