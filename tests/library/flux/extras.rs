//! What a capture holds besides its disk is carried over, noted or refused.

use hubring::image::{self, Capture, Format, LoadError, LoadOptions, SaveError};
use hubring::{AnyCard, Card, Clock, Disk, analysis, diskii, snapshot};

use super::made::*;
use crate::support::load;

const META: &[u8] = b"title\tMade Up\nside\tDisk 1, Side A\n";
/// Places that the A2R and WOZ references give.
const A2R_SYNCHRONISED: usize = 16 + 35;
const A2R_FIRST_RECORD: usize = 16 + 37 + 8 + 16;
const WOZ_SYNCHRONISED: usize = 23;
const WOZ_MAP: usize = 88;

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body].concat()
}

fn has(file: &[u8], part: &[u8]) -> bool {
    file.windows(part.len()).any(|window| window == part)
}

/// The first tracks of an Apple disk, at these locations.
fn apple_a2r(kind: A2r, locations: &[u8]) -> Vec<u8> {
    let turns = if kind == A2r::Solved { 1.0 } else { 1.25 };
    let flux = flux_of(&apple_disk(), 0..2 * locations.len());
    let take = |(&location, turn): (&u8, &Flux)| (location, excerpt(turn, 0.0, turns), time(turn));
    a2r(
        kind,
        1,
        &Vec::from_iter(locations.iter().zip(&flux).map(take)),
    )
}

fn notes(disk: &Disk, format: Format) -> String {
    image::save(disk, format).unwrap().notes.join("\n")
}

/// A save is refused, and only the capture is said to hold the disk.
#[track_caller]
fn losses(disk: &Disk, format: Format) -> Vec<String> {
    let Err(SaveError::WouldLose {
        losses, instead, ..
    }) = image::save(disk, format)
    else {
        panic!("nothing is lost");
    };
    assert_eq!(Some(instead), disk.format());
    assert_eq!(image::save_lossy(disk, format).unwrap().losses, losses);
    losses.iter().map(ToString::to_string).collect()
}

fn through_a_snapshot(disk: Disk) -> Disk {
    let mut card = AnyCard::from(diskii::Controller::new(
        diskii::Sequencer::Sixteen,
        Clock::APPLE_NTSC,
    ));
    card.insert(0, 0, disk).unwrap();
    let restored = snapshot::restore(&snapshot::save(&card)).unwrap();
    restored.disk(0).unwrap().clone()
}

#[test]
fn a2r_meta_and_the_synchronised_flag_go_to_woz_and_are_noted_elsewhere() {
    for kind in [A2r::Version2, A2r::Raw, A2r::Solved] {
        let mut file = [apple_a2r(kind, &[0, 4]), chunk(b"META", META)].concat();
        for flag in [0, 1] {
            file[A2R_SYNCHRONISED] = flag;
            let disk = through_a_snapshot(load(&file));
            for format in [Format::Woz1, Format::Woz2] {
                let woz = image::save(&disk, format).unwrap();
                assert!(has(&woz.bytes, &chunk(b"META", META)) && woz.notes.len() == 1);
                assert_eq!(woz.bytes[WOZ_SYNCHRONISED], flag);
            }
            let told = notes(&disk, Format::Scp);
            assert!(told.contains("META") && told.contains("synchronised") == (flag == 1));
        }
    }
}

#[test]
fn synchronised_tracks_keep_their_angles() {
    let flux = flux_of(&apple_disk(), 0..4);
    for kind in [A2r::Version2, A2r::Raw] {
        let take = |track: u8, from| {
            let turn = &flux[usize::from(track)];
            (4 * track, excerpt(turn, from, 2.25), time(turn))
        };
        let mut file = a2r(kind, 1, &[take(0, 0.0), take(1, 0.49)]);
        file[A2R_SYNCHRONISED] = 1;
        let woz = image::save(&load(&file), Format::Woz2).unwrap().bytes;
        let tracks = analysis::tracks(&load(&woz), None);
        assert_eq!(
            [tracks[0].order()[0], tracks[1].order()[0]],
            [0, 8],
            "{kind:?}"
        );
    }
}

#[test]
fn a_solved_track_with_no_index_has_no_known_angle() {
    let mut file = apple_a2r(A2r::Solved, &[0]);
    file[A2R_SYNCHRONISED] = 1;
    file.splice(A2R_FIRST_RECORD + 11..A2R_FIRST_RECORD + 16, [0]);
    let length = (file.len() - (A2R_FIRST_RECORD - 16)) as u32;
    file[A2R_FIRST_RECORD - 20..][..4].copy_from_slice(&length.to_le_bytes());
    let woz = image::save(&load(&file), Format::Woz2).unwrap();
    assert!(woz.bytes[WOZ_SYNCHRONISED] == 0 && woz.notes[1].contains("synchronised"));
}

#[test]
fn a_solved_track_is_found_as_far_as_it_is_mirrored() {
    let mut file = apple_a2r(A2r::Solved, &[20, 32]);
    file[A2R_FIRST_RECORD + 3..][..2].copy_from_slice(&[2, 5]);
    let woz = image::save(&load(&file), Format::Woz2).unwrap().bytes;
    let map = &woz[WOZ_MAP..];
    assert!(map[20] != 0xFF && map[18..=25] == [map[20]; 8]);
    assert_eq!([map[17], map[26]], [0xFF; 2]);
}

#[test]
fn a_solved_track_is_never_taken_for_an_echo() {
    let flux = flux_of(&apple_disk(), 0..2).remove(0);
    let backwards = Vec::from_iter(flux.iter().rev().copied());
    let file = a2r(A2r::Solved, 1, &[(0, flux, 2e8), (2, backwards, 2e8)]);
    let woz = image::save(&load(&file), Format::Woz2).unwrap().bytes;
    assert_eq!(woz[WOZ_MAP..][..5], [0, 0, 1, 1, 0xFF]);
}

#[test]
fn the_rest_of_an_a2r_file_is_noted() {
    let mut file = [apple_a2r(A2r::Raw, &[0]), chunk(b"XTRA", b"?")].concat();
    file[17..21].copy_from_slice(b"Mine");
    file[A2R_SYNCHRONISED + 1] = 10;
    let told = notes(&load(&file), Format::Woz2);
    for words in ["creator", "hard sectors", "XTRA chunk"] {
        assert!(told.contains(words), "{told}");
    }
}

#[test]
fn a2r_records_that_are_not_read_are_losses() {
    let only_loss = |file: &[u8], words| {
        let losses = losses(&through_a_snapshot(load(file)), Format::Woz2);
        assert!(losses.len() == 1 && losses[0].contains(words), "{losses:?}");
    };
    only_loss(&apple_a2r(A2r::Raw, &[0, 164]), "track 41 side 0");
    only_loss(&apple_a2r(A2r::Raw, &[0, 220]), "location 220");

    let as_bits = |locations| {
        let mut file = apple_a2r(A2r::Raw, locations);
        file[A2R_FIRST_RECORD + 1] = 2;
        file
    };
    only_loss(&as_bits(&[0, 4]), "location 0, which has only packed bits");
    assert!(notes(&load(&as_bits(&[4, 4])), Format::Woz2).contains("packed bits"));

    let mut damaged = apple_a2r(A2r::Raw, &[0, 4]);
    damaged[apple_a2r(A2r::Raw, &[0]).len() - 1] = b'?';
    only_loss(&damaged, "RWCP chunk, which cannot be read");
}

#[test]
fn the_other_side_of_an_apple_disk_is_a_loss_whichever_way_it_runs() {
    let front = flux_of(&apple_disk(), 0..4);
    let empty = flux_of(&load(&[0; 143_360]), 0..2).remove(0);
    let backwards = |flux: &Flux| Vec::from_iter(flux.iter().rev().copied());
    let with_back = |back: Flux| {
        let tracks = [
            (0, vec![front[0].clone()]),
            (1, vec![back]),
            (2, vec![front[1].clone()]),
        ];
        opened(&scp(INDEXED, 0, 0, &tracks))
    };
    for back in [
        backwards(&front[0]),
        backwards(&empty),
        empty,
        Mfm::track(0).flux(),
    ] {
        let (disk, told) = with_back(back);
        assert!(told.contains("only side 0"), "{told}");
        let losses = losses(&disk, Format::Woz2);
        assert!(losses.len() == 1 && losses[0].starts_with("track 0 side 1"));
    }
    assert!(image::save(&with_back(noise(1)).0, Format::Woz2).is_ok());
}

#[test]
fn sectors_between_the_cylinders_are_a_loss_unless_they_are_copies() {
    let with_between = |between: Mfm| {
        let turn = |track: Mfm| vec![track.flux()];
        let whole =
            [0, 1, 2].map(|cylinder| (4 * usize::from(cylinder), turn(Mfm::track(cylinder))));
        load(&scp(
            INDEXED,
            0,
            0,
            &[&whole[..], &[(6, turn(between))]].concat(),
        ))
    };
    assert!(image::save(&with_between(Mfm::track(1)), Format::Hfe3).is_ok());
    for between in [Mfm::track(9), Mfm::with_sectors(1, &[20])] {
        let losses = losses(&with_between(between), Format::Hfe3);
        assert!(losses.len() == 1 && losses[0].starts_with("track 1 side 0"));
    }
}

#[test]
fn an_scp_footer_and_extension_are_noted_and_unknown_bytes_are_lost() {
    const TABLE_END: usize = 0x2B0;
    let plain = one_track(vec![Mfm::track(0).flux()]);
    let mut file = plain.clone();
    let extension = chunk(b"EXTS", &chunk(b"WRSP", &[0; 4 + 4 * 168]));
    file[16..20].copy_from_slice(&((TABLE_END + extension.len()) as u32).to_le_bytes());
    file.splice(TABLE_END..TABLE_END, extension);
    file.extend(b"1/05/2014 5:15:21 PM");
    let mut footer = [0; 48];
    footer[20..24].copy_from_slice(&(file.len() as u32).to_le_bytes());
    footer[44..].copy_from_slice(b"FPCS");
    file.extend([&[200, 0][..], &[b'c'; 200], &[0], &footer].concat());
    let told = notes(&load(&file), Format::Dmk);
    for words in ["flags", "WRSP block", "footer's comment", "the date after"] {
        assert!(told.contains(words), "{told}");
    }
    assert!(!notes(&load(&plain), Format::Dmk).contains("date"));
    let longer = load(&[plain, vec![7; 500]].concat());
    assert!(losses(&longer, Format::Dmk)[0].contains("500 bytes after"));
}

#[test]
fn what_a_kryoflux_stream_says_of_itself_is_noted() {
    let file = stream(&[], &[Mfm::track(0).flux()], 24e6);
    let (set, _) = parts(
        Capture::from_streams(&[("a00.0.raw", &file)])
            .unwrap()
            .load(),
    );
    for disk in [set, load(&file)] {
        assert!(notes(&disk, Format::Dmk).contains("KryoFlux streams' information"));
    }
}

#[test]
fn load_options_that_a_file_contradicts_are_warned_of() {
    let capture = one_track(vec![Mfm::track(0).flux()]);
    let dmk = image::save(&load(&capture), Format::Dmk).unwrap().bytes;
    let mut options = LoadOptions::default();
    options.sides = Some(1);
    for file in [capture, dmk] {
        options.sectors = Some(16);
        assert!(image::load(&file, &options).is_ok());
        options.sectors = Some(18);
        let loaded = image::load(&file, &options).unwrap();
        let error = options.check(&loaded.contents).unwrap_err();
        let is_told =
            |remark: &image::Remark| remark.is_warning && remark.text == error.to_string();
        assert!(loaded.remarks.iter().any(is_told));
        assert!(matches!(
            error,
            LoadError::Contradicted {
                option: "sectors",
                given: 18,
                ..
            }
        ));
    }
}
