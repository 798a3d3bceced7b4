//! BASIC programs as text.

use hubring::basic::{Dialect, SourceError};
use hubring::fs::{Part, Volume};
use hubring::{Direct, Disk};
use proptest::prelude::*;

use crate::common;

const TOKENISED: [Dialect; 3] = [Dialect::Coco, Dialect::Dragon, Dialect::Applesoft];

fn header_length(dialect: Dialect) -> usize {
    match dialect {
        Dialect::Coco => 3,
        Dialect::Dragon => 9,
        _ => 0,
    }
}

/// Each line's number and bytes, without the links, which depend on where the program was in memory.
fn stored_lines(dialect: Dialect, file: &[u8]) -> Vec<&[u8]> {
    let mut rest = &file[header_length(dialect)..];
    let mut lines = Vec::new();
    while rest.len() > 4 && (rest[1] != 0 || (rest[0] != 0 && dialect != Dialect::Applesoft)) {
        let Some(length) = rest[4..].iter().position(|&byte| byte == 0) else {
            break;
        };
        lines.push(&rest[2..4 + length]);
        rest = &rest[5 + length..];
    }
    lines
}

fn tokenise(dialect: Dialect, text: &str) -> Vec<u8> {
    dialect.tokenise(text.as_bytes()).unwrap().contents
}

/// The bytes that a line's text is stored as.
fn stored(dialect: Dialect, text: &str) -> Vec<u8> {
    stored_lines(dialect, &tokenise(dialect, &format!("1 {text}")))[0][2..].to_vec()
}

/// A program whose one line, numbered 1, holds these bytes.
fn holding(dialect: Dialect, bytes: &[u8]) -> Vec<u8> {
    let escapes: String = bytes.iter().map(|byte| format!("\\x{byte:02x}")).collect();
    tokenise(dialect, &format!("1 {escapes}"))
}

fn listed(dialect: Dialect, bytes: &[u8]) -> String {
    let text = dialect.list(&holding(dialect, bytes)).text;
    text["1 ".len()..text.len() - 1].into()
}

#[test]
fn a_file_has_its_header_links_and_end() {
    let text = "10 END\n300 END\n";
    assert_eq!(
        tokenise(Dialect::Coco, text),
        b"\xFF\x00\x0E\x26\x07\x00\x0A\x8A\x00\x26\x0D\x01\x2C\x8A\x00\x00\x00"
    );
    assert_eq!(
        tokenise(Dialect::Dragon, text),
        b"\x55\x01\x24\x01\x00\x0E\x8B\x8D\xAA\x24\x07\x00\x0A\x8A\x00\x24\x0D\x01\x2C\x8A\x00\x00\x00"
    );
    assert_eq!(
        tokenise(Dialect::Applesoft, text),
        b"\x07\x08\x0A\x00\x80\x00\x0D\x08\x2C\x01\x80\x00\x00\x00"
    );
}

#[test]
fn lines_are_stored_and_listed_as_the_roms_have_them() {
    let lines: [(Dialect, &str, &[u8]); 16] = [
        (Dialect::Coco, "GOTO 10", b"\x81\xA5 10"),
        (
            Dialect::Coco,
            "IFA THEN1ELSE2'OR",
            b"\x85A \xA71:\x842:\x83OR",
        ),
        (Dialect::Coco, "SCORE=1", b"SCORE\xB31"),
        (
            Dialect::Coco,
            "DATA TO,\":\"OR:END",
            b"\x86 TO,\":\"OR:\x8A",
        ),
        (Dialect::Coco, "LOCATE LOC(1)", b"\xF1 \xFF\xA4(1)"),
        (
            Dialect::Coco,
            "LPEEK BUTTON HPOINT",
            b"\xFF\xA9 \xFF\xAA \xFF\xAB",
        ),
        (Dialect::Coco, "ERNO,ERLIN", b"\xFF\xAC,\xFF\xAD"),
        (
            Dialect::Coco,
            "PRINT\"\\x8F\\xFF\\x80\"",
            b"\x87\"\x8F\xFF\x80\"",
        ),
        (Dialect::Dragon, "GOSUB SIN(1)", b"\x81\xBD \xFF\x88(1)"),
        (Dialect::Dragon, "ERROR ERR", b"\xDA \xFF\xA5"),
        (
            Dialect::Applesoft,
            "PRINT \"\\x04A  B\": END",
            b"\xBA\"\x04A  B\":\x80",
        ),
        (
            Dialect::Applesoft,
            "FOR I = A TO ATN(1)",
            b"\x81I\xD0A\xC1\xE1(1)",
        ),
        (Dialect::Applesoft, "HLIN 1,2 AT N", b"\x8E1,2\xC5N"),
        (Dialect::Applesoft, "REM  TO: END ", b"\xB2  TO: END "),
        (Dialect::Applesoft, "DATA A B: HGR2", b"\x83 A B:\x90"),
        (Dialect::Applesoft, "SC OR E", b"SC\xCEE"),
    ];
    for (dialect, text, bytes) in lines {
        assert_eq!(stored(dialect, text), bytes, "{text}");
        assert_eq!(listed(dialect, bytes), text);
    }
}

#[test]
fn text_may_be_typed_loosely() {
    assert_eq!(
        stored(Dialect::Coco, "\t?\"a\";b:rem c"),
        b"\x87\"a\";B:\x82 c"
    );
    assert_eq!(stored(Dialect::Applesoft, "go to 1 0:?a"), b"\xAB10:\xBAA");
    let plain = tokenise(Dialect::Coco, "10 CLS\n20 END");
    for text in [
        "\u{FEFF}10 CLS\r\n\r\n  20 END\r\n\x1A",
        "\r10CLS\r20 END\r",
    ] {
        assert_eq!(tokenise(Dialect::Coco, text), plain);
    }
    let utf16 = "\u{FEFF}10 CLS\r\n20 END".encode_utf16();
    let utf16: Vec<u8> = utf16.flat_map(u16::to_le_bytes).collect();
    assert_eq!(Dialect::Coco.tokenise(&utf16).unwrap().contents, plain);
}

#[test]
fn what_plain_text_would_change_is_marked() {
    // A squeezed line, a variable from before Disk BASIC took its name, and a stray byte.
    assert_eq!(listed(Dialect::Coco, b"\xA5A\xA94"), "TOA\tSTEP4");
    assert_eq!(listed(Dialect::Coco, b"AS\xB31"), "A\tS=1");
    assert_eq!(listed(Dialect::Coco, b"j\xFF\xA8"), "\\x6A\\xFFNOT");
    assert_eq!(
        listed(Dialect::Applesoft, b"\xB2\\x41\\n"),
        "REM\\x5Cx41\\n"
    );
}

#[test]
fn lines_out_of_order_are_kept_and_reported() {
    let text = "20 END\n10 END\n10 CLS\n30 END\n";
    let program = Dialect::Coco.tokenise(text.as_bytes()).unwrap();
    assert_eq!(program.out_of_order, [10, 10]);
    assert_eq!(Dialect::Coco.list(&program.contents).text, text);
}

#[test]
fn bad_text_names_its_line() {
    let error = |text: &str| Dialect::Applesoft.tokenise(text.as_bytes()).unwrap_err();
    assert_eq!(error("1 END\n\nEND"), SourceError::NoNumber { line: 3 });
    assert_eq!(error("65536 END"), SourceError::NoNumber { line: 1 });
    assert_eq!(error("1 REM\\x00"), SourceError::ZeroByte { line: 1 });
    assert!(matches!(
        error("1 ?“A”"),
        SourceError::NotAscii {
            line: 1,
            character: '“'
        }
    ));
    let longest = format!("1 REM{}\n", "*".repeat(250));
    assert!(matches!(
        error(&longest.replace("M", "M*")),
        SourceError::LineTooLong { bytes: 252, .. }
    ));
    assert_eq!(error(&longest.repeat(250)), SourceError::TooLarge);
    assert_eq!(
        Dialect::Integer.tokenise(b"1 END"),
        Err(SourceError::ListOnly)
    );
}

#[test]
fn what_is_not_listed_is_counted() {
    let program = tokenise(Dialect::Applesoft, "1 END\n2 STOP");
    let unlisted = |after: &[u8]| {
        Dialect::Applesoft
            .list(&[&program, after].concat())
            .unlisted
    };
    assert_eq!(unlisted(b"\x12"), 0);
    assert_eq!(unlisted(&[0; 100]), 0);
    assert_eq!(unlisted(&[0x60; 100]), 100);
    let cut = Dialect::Applesoft.list(&program[..11]);
    assert_eq!((cut.text.as_str(), cut.unlisted), ("1 END\n", 5));

    let left_over = [tokenise(Dialect::Coco, "1 END"), vec![0x60; 100]].concat();
    assert_eq!(Dialect::Coco.list(&left_over).unlisted, 0);
}

#[test]
fn text_behind_a_programs_header_is_listed_as_it_is() {
    let file = b"\x55\x01\x24\x01\x00\x0D\x8B\x8D\xAA\r1 CLS\r2 END\r";
    assert_eq!(Dialect::Dragon.list(file).text, "1 CLS\n2 END\n");
}

#[test]
fn integer_basic_tells_constants_from_names() {
    let program = [
        &b"\x0E\x0A\x00\xC1\xB1\x71\xB3\x2C\x01\x03\x5D\xA0\xB1\x01"[..],
        b"\x0A\x14\x00\x61\x28\x84\xB1\xB2\x29\x01",
        b"\x60\x60\x60\x60",
    ];
    let listing = Dialect::Integer.list(&program.concat());
    assert_eq!(listing.text, "10 A1=300: REM  1\n20 PRINT \"\\x0412\"\n");
    assert_eq!(listing.unlisted, 4);
}

fn lists_as_printable_text(bytes: &[u8]) {
    for dialect in TOKENISED.into_iter().chain([Dialect::Integer]) {
        let header = TOKENISED.contains(&dialect).then(|| tokenise(dialect, ""));
        let file = [&header.unwrap_or_default()[..header_length(dialect)], bytes].concat();
        let text = dialect.list(&file).text;
        assert!(text.chars().all(|c| matches!(c, ' '..='~' | '\t' | '\n')));
    }
}

proptest! {
    #[test]
    fn any_line_tokenises_to_what_it_was(
        dialect in prop::sample::select(&TOKENISED[..]),
        bytes in prop::collection::vec(
            prop_oneof![1..=255u8, 0x80..0x88u8, prop::sample::select(&b"\" :ASTON\\x41?\xFF"[..])],
            0..120,
        ),
    ) {
        let program = holding(dialect, &bytes);
        let text = dialect.list(&program).text;
        prop_assert_eq!(tokenise(dialect, &text), program);
    }

    #[test]
    fn any_file_lists_as_printable_text(bytes in prop::collection::vec(any::<u8>(), 0..600)) {
        lists_as_printable_text(&bytes);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_program_in_the_corpus_tokenises_to_what_it_was() {
    let more = common::files(&common::shared("more-systems/corpus"), ".files.tsv");
    let more = more
        .iter()
        .map(|list| list.with_extension("").with_extension(""));
    let mut seen = Vec::new();
    for image in common::corpus().into_iter().chain(more) {
        let Ok(disk) = Disk::from_bytes(&common::read(&image)) else {
            continue;
        };
        let mut device = Direct::new(disk);
        let Ok(mut volume) = Volume::open(&mut device, None) else {
            continue;
        };
        for entry in volume.list(&volume.root(), true).entries {
            let (Ok(metadata), Ok(file)) =
                (volume.metadata(&entry), volume.read(&entry, Part::Contents))
            else {
                continue;
            };
            let dialect = Dialect::of_file(volume.file_system(), &metadata, &file);
            let Some(dialect) = dialect.filter(|dialect| TOKENISED.contains(dialect)) else {
                continue;
            };
            let lines = stored_lines(dialect, &file);
            let again = tokenise(dialect, &dialect.list(&file).text);
            // One file has text behind its header, and so no stored lines.
            if !lines.is_empty() {
                assert_eq!(
                    stored_lines(dialect, &again),
                    lines,
                    "{image:?}: {}",
                    entry.path
                );
                seen.push(dialect);
            }
        }
    }
    assert!(seen.len() > 200, "only {} programs", seen.len());
    assert!(TOKENISED.iter().all(|dialect| seen.contains(dialect)));
}
