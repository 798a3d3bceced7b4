//! What the log says of a guest that polls in vain.

use hubring::driver::Driver;
use hubring::{Card, Disk, Medium, SectorDevice};

use super::bench::{Apple, SECOND, dos};
use crate::log::warnings;
use crate::support::{load, patterned, woz};

/// The warnings from starting the motor, accessing some switches, and polling.
fn after_polling(mut apple: Apple, switches: &[u16], seconds: u64) -> Vec<String> {
    warnings(|| {
        apple.access(0, 9);
        apple.sequence(switches, 20_000);
        while apple.now < seconds * SECOND {
            apple.access(7, 0xC);
        }
    })
}

#[test]
fn polling_where_there_is_nothing_gets_one_warning_that_says_why() {
    let mut unconnected = Apple::new(dos());
    unconnected.card.set_connected(0, 1, false);
    let cases: [(Apple, &[u16], &str); 5] = [
        (
            Apple::new(dos()),
            &[0xB],
            "drive 2 has been read for 2 turns, and is empty",
        ),
        (unconnected, &[0xB], "is not connected"),
        (Apple::new(patterned()), &[], "not an Apple's"),
        (
            Apple::new(Disk::blank(Medium::Apple)),
            &[],
            "track 0.00 is not formatted",
        ),
        (Apple::new(dos()), &[3, 2], "between tracks, at 0.50"),
    ];
    for (apple, switches, words) in cases {
        let said = after_polling(apple, switches, 7);
        assert!(said.len() == 1 && said[0].contains(words), "{said:?}");
    }
}

#[test]
fn a_guest_that_is_stuck_on_a_recorded_track_is_told_what_is_there() {
    assert!(after_polling(Apple::new(dos()), &[], 4).is_empty());
    let said = after_polling(Apple::new(dos()), &[3, 2, 5, 4], 6);
    assert!(
        said[0].ends_with("track 1.00; its address fields say track 1, and sectors 0-15 are sound"),
        "{said:?}"
    );
    let ones = load(&woz(&[(vec![0], vec![true; 50_000])], 32));
    assert!(after_polling(Apple::new(ones), &[], 6)[0].ends_with("no standard address fields"));
}

#[test]
fn ordinary_work_and_an_idle_motor_get_no_warning() {
    let said = warnings(|| {
        let mut driver = Driver::new(dos());
        // The worst order: each sector has only just gone by.
        let addresses: Vec<_> = driver.geometry().addresses().take(48).collect();
        assert_eq!(addresses.len(), 48);
        for &at in addresses.iter().rev() {
            driver.read(at).unwrap();
        }
        let mut idle = Apple::new(Disk::blank(Medium::Apple));
        idle.access(0, 9);
        for second in 1..20 {
            idle.card.drive_state(second * SECOND, 0);
            idle.card.read(second * SECOND, 0xC0EC);
        }
    });
    assert_eq!(said, [""; 0]);
}
