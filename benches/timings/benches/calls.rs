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

/// Clones for rewind and run-ahead, with every drive loaded.
fn clones(criterion: &mut Criterion) {
    for (name, board, drives, length) in [
        ("coco", HUBRING_BOARD_COCO, 4, 737_280),
        ("diskii", HUBRING_BOARD_DISK_II, 2, 143_360),
    ] {
        let card = loaded(board, 1_000_000, length);
        let image = vec![0x55; length];
        for drive in 1..drives {
            let inserted = unsafe {
                hubring_insert(card, 0, drive, image.as_ptr(), length, ptr::null(), false)
            };
            assert_eq!(inserted, HUBRING_OK);
        }
        criterion.bench_function(&format!("c/{name}-clone-and-destroy"), |bencher| {
            bencher.iter(|| unsafe {
                let mut clone = ptr::null_mut();
                hubring_clone(card, &mut clone);
                hubring_destroy(black_box(clone));
            })
        });
        let other = loaded(board, 1_000_000, length);
        criterion.bench_function(&format!("c/{name}-copy"), |bencher| {
            bencher.iter(|| unsafe { hubring_copy(black_box(other), card) })
        });
        unsafe { hubring_destroy(card) };
        unsafe { hubring_destroy(other) };
    }
}

criterion_group!(benches, calls, clones);
criterion_main!(benches);
