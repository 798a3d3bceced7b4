//! A change to the drives, in the middle of a sector, that leaves the same track under the head.

use hubring::wd179x::Chip;

use crate::common::pattern;
use crate::rig::{DATA, LATCH, Rig, SECTOR};
use crate::support::patterned;

/// Drive 0 still answers when drive 1 is selected with it, and it already has no pitch.
const CHANGES: [fn(&mut Rig); 2] = [
    |rig| rig.write(LATCH, 0x2B),
    |rig| rig.card.set_drive_pitch(rig.now, 0, None),
];

/// Each change, after some byte, at each microsecond before the next is due.
fn moments() -> impl Iterator<Item = (fn(&mut Rig), usize, u64)> {
    let at_each = |change| (0..28).map(move |micros| (change, 1 + 9 * micros as usize, micros));
    CHANGES.into_iter().flat_map(at_each)
}

fn rig() -> Rig {
    let mut rig = Rig::new(Chip::Wd1793, Some(patterned()));
    rig.write(SECTOR, 3);
    rig
}

#[test]
fn a_read_goes_on_undisturbed() {
    let mut undisturbed = rig();
    let expected = undisturbed.input(0x80);
    assert_eq!((expected.0.len(), expected.1), (256, 0));
    for (change, bytes, micros) in moments() {
        let mut rig = rig();
        rig.start(0x80);
        let mut data = rig.take(bytes);
        rig.wait(micros);
        change(&mut rig);
        data.extend(rig.take(usize::MAX));
        assert_eq!((data, rig.status()), expected, "{bytes} bytes, {micros} µs");
        assert_eq!(rig.drqs, undisturbed.drqs);
    }
}

#[test]
fn a_write_goes_on_undisturbed() {
    let data = pattern(7, 256);
    let mut undisturbed = rig();
    assert_eq!(undisturbed.output(0xA0, data.clone()), 0);
    let expected = undisturbed.disk();
    for (change, bytes, micros) in moments() {
        let mut rig = rig();
        rig.start(0xA0);
        rig.give(data[..bytes].iter().copied());
        rig.wait(micros);
        change(&mut rig);
        rig.give(data[bytes..].iter().copied());
        assert_eq!(rig.status(), 0);
        assert!(rig.disk() == expected, "{bytes} bytes, {micros} µs");
        assert_eq!(rig.read_sector(3), (data.clone(), 0));
    }
}

#[test]
fn a_search_does_not_miss_the_id_that_is_passing() {
    let mut undisturbed = rig();
    undisturbed.input(0x80);
    let first_byte = undisturbed.drqs[0];
    // From before the sector's ID field to its first byte.
    for micros in (first_byte - 1800..first_byte).step_by(37) {
        let mut rig = rig();
        rig.start(0x80);
        rig.wait(micros - rig.now);
        rig.write(LATCH, 0x2B);
        assert!(rig.drq());
        rig.read(DATA);
        assert_eq!(rig.drqs[0], first_byte);
    }
}
