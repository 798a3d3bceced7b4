//! An image that holds cylinder n at position 2n.

use crate::Desk;

/// The sample disk as an IMD from an 80-track drive. `between` gives the track byte, if any, of the
/// sectors at an odd position.
fn imaged(desk: &Desk, between: impl Fn(u8) -> Option<u8>) -> Vec<u8> {
    let sectors = desk.read("hello.dsk");
    let mut file = b"IMD 1.18: 01/01/2000 00:00:00\r\n\x1A".to_vec();
    for position in 0..70 {
        let track = if position % 2 == 0 {
            Some(position / 2)
        } else {
            between(position)
        };
        let Some(track) = track else { continue };
        file.extend([5, position, 0x80, 18, 1]);
        file.extend((1..=18).chain([track; 18]));
        for sector in sectors
            .chunks(256)
            .skip(18 * usize::from(position / 2))
            .take(18)
        {
            file.push(1);
            file.extend(sector);
        }
    }
    file
}

#[test]
fn it_is_read_and_changed_with_a_note_in_every_container() {
    let desk = Desk::new();
    desk.write("a.imd", imaged(&desk, |_| None));
    for image in ["a.dmk", "a.hfe", "a.sdf"] {
        desk.ok(&format!("convert a.imd {image}"));
    }
    for image in ["a.imd", "a.dmk", "a.hfe", "a.sdf"] {
        let info = desk.ok(&format!("info {image}"));
        assert!(
            info.contains("position 2n") && info.contains("35 cylinders"),
            "{info}"
        );
        assert_eq!(desk.paths(image), desk.paths("hello.dsk"));
        assert!(
            desk.ok(&format!("verify --strict {image}"))
                .contains("630 sectors")
        );
        desk.ok(&format!("tracks {image}"));

        desk.ok(&format!("put {image} note.txt ONE.TXT --via direct"));
        desk.write("before", desk.read(image));
        desk.ok(&format!("put {image} note.txt TWO.TXT --record put.ron"));
        desk.ok("replay put.ron --disk before");
        for name in ["ONE.TXT", "TWO.TXT"] {
            assert_eq!(desk.ok(&format!("cat {image} {name}")), "one\ntwo\n");
        }
        assert!(desk.ok(&format!("info {image}")).contains("position 2n"));
    }
}

#[test]
fn it_converts_to_plain_sectors_unless_there_is_data_between_the_tracks() {
    let desk = Desk::new();
    desk.write("echoes.imd", imaged(&desk, |position| Some(position / 2)));
    desk.ok("convert echoes.imd plain.dsk");
    assert!(desk.read("plain.dsk") == desk.read("hello.dsk"));

    desk.write(
        "hidden.imd",
        imaged(&desk, |position| (position == 9).then_some(200)),
    );
    assert!(
        desk.run(2, "convert hidden.imd other.dsk")
            .1
            .contains("position 9")
    );
}

#[test]
fn convert_counts_its_tracks_in_cylinders() {
    let desk = Desk::new();
    desk.write("a.imd", imaged(&desk, |_| None));
    desk.ok("convert a.imd all.dsk --tracks 35");
    assert!(desk.read("all.dsk") == desk.read("hello.dsk"));
    let losses = desk.json("convert a.imd part.scp --tracks 20 --lossy")["losses"].take();
    assert_eq!(losses.as_array().unwrap().len(), 15);
    assert_eq!(desk.json("info part.scp")["cylinders"], 20);
}
