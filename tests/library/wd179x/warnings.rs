//! What the log says of a command that fails.

use hubring::Card;
use hubring::wd179x::Chip;

use crate::log::warnings;
use crate::rig::{DATA, LATCH, Rig, TRACK};
use crate::support::patterned;

#[test]
fn a_command_that_needs_a_disk_warns_of_an_empty_drive() {
    for (command, warned) in [
        (0x80, true),
        (0xF0, true),
        (0x17, true),
        (0x03, false),
        (0xD0, false),
    ] {
        let said = warnings(|| _ = Rig::new(Chip::Wd1793, None).start(command));
        assert_eq!(
            said.iter().any(|line| line.ends_with("the drive is empty")),
            warned,
            "{said:?}"
        );
    }
}

#[test]
fn a_disk_taken_out_under_a_command_gets_one_warning() {
    let said = warnings(|| {
        let mut rig = Rig::new(Chip::Wd1793, Some(patterned()));
        rig.start(0x80);
        rig.card.eject(rig.now, 0);
        rig.write(LATCH, 0x21);
    });
    assert!(
        said.len() == 1 && said[0].ends_with("has lost its disk: the drive is empty"),
        "{said:?}"
    );
}

#[test]
fn a_seek_error_names_the_cylinder_that_the_head_is_on() {
    let said = warnings(|| {
        let mut rig = Rig::new(Chip::Wd1793, Some(patterned()));
        rig.write(DATA, 7);
        rig.run(0x10);
        rig.write(TRACK, 0);
        rig.write(DATA, 0);
        rig.write(LATCH, 0x09);
        assert_eq!(rig.run(0x14).0 & 0x10, 0x10);
    });
    let words = "seek error on track 0; this track is MFM and the chip is set to FM (the head is on cylinder 7)";
    assert!(said.len() == 1 && said[0].ends_with(words), "{said:?}");
}
