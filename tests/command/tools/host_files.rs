//! The host's files as they really are, and as they fail.

use std::fs;
use std::process::{Command, Stdio};

use crate::{Desk, HUBRING};

#[test]
fn the_name_and_padding_do_not_matter() {
    let desk = Desk::new();
    desk.ok("convert hello.dsk a.dmk");
    desk.ok("convert hello.do a.woz");
    let padded = |name| [desk.read(name), vec![0x1A; 128]].concat();
    for (name, bytes, files) in [
        ("é 1.DSK", desk.read("hello.dsk"), 3),
        ("b.woz", desk.read("a.dmk"), 3),
        ("c.dsk", padded("a.woz"), 1),
        ("d.dmk", padded("a.dmk"), 3),
        ("e.dsk", padded("hello.dsk"), 3),
        ("f.dsk", padded("hello.do"), 1),
    ] {
        desk.write(name, bytes);
        let output = desk.command().args(["ls", name]).output().unwrap();
        let listing = String::from_utf8(output.stdout).unwrap();
        assert!(
            output.status.success()
                && listing.contains("README")
                && listing.lines().count() >= files,
            "{name}"
        );
    }
}

#[test]
fn what_is_not_an_image_is_named() {
    let desk = Desk::new();
    for (start, words) in [
        (&b"PK\x03\x04"[..], "cannot unpack this zip"),
        (b"\x1F\x8B\x08\0", "gzip"),
        (b"CAPS", "IPF"),
    ] {
        desk.write("x.dsk", [start, &crate::common::pattern(1, 5000)].concat());
        desk.refuses("x.dsk", "ls x.dsk", words);
    }
    desk.write("x.dsk", "");
    desk.refuses("x.dsk", "ls x.dsk", "empty");
    fs::File::create(desk.path("huge.dsk"))
        .unwrap()
        .set_len(1 << 32)
        .unwrap();
    assert!(desk.run(2, "ls huge.dsk").1.contains("160"));
}

#[test]
fn a_read_only_image_is_read_and_never_changed() {
    let desk = Desk::new();
    let mut permissions = desk.path("hello.dsk").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(desk.path("hello.dsk"), permissions).unwrap();
    assert_eq!(desk.paths("hello.dsk").len(), 3);
    desk.refuses("hello.dsk", "rm hello.dsk README.TXT", "read-only");
}

#[test]
#[cfg(unix)]
fn saving_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let desk = Desk::new();
    fs::set_permissions(desk.path("hello.dsk"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("hello.dsk", desk.path("link.dsk")).unwrap();
    desk.ok("put link.dsk note.txt");
    assert!(desk.path("link.dsk").is_symlink() && desk.paths("hello.dsk").len() == 4);
    assert_eq!(
        desk.path("hello.dsk")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o640
    );
}

/// A limit on file size ends the command in mid-save, or with the signal ignored is a full disk.
#[test]
#[cfg(unix)]
fn a_save_that_dies_or_runs_out_of_room_leaves_the_old_image() {
    let desk = Desk::new();
    let before = desk.read("hello.dsk");
    let full = desk.shell("trap '' XFSZ; ulimit -f 50; hubring put hello.dsk note.txt");
    assert_eq!(
        (
            full.status.code(),
            desk.0.path().read_dir().unwrap().count()
        ),
        (Some(2), 3)
    );
    let killed = desk.shell("ulimit -c 0; ulimit -f 50; exec hubring put hello.dsk note.txt");
    assert_eq!(killed.status.code(), None);
    assert!(desk.read("hello.dsk") == before);
    desk.ok("put hello.dsk note.txt");
}

#[test]
fn commands_that_change_one_image_at_once_take_turns() {
    let desk = Desk::new();
    let start = |number| {
        Command::new(HUBRING)
            .current_dir(desk.0.path())
            .args(["put", "hello.dsk", "note.txt", &format!("N{number}")])
            .spawn()
            .unwrap()
    };
    for mut child in (0..12).map(start).collect::<Vec<_>>() {
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(desk.paths("hello.dsk").len(), 15);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let desk = Desk::new();
    for arguments in [
        &["ls", "hello.dsk"][..],
        &["cat", "hello.dsk", "HELLO.BIN"],
        &["tracks", "--json", "hello.dsk"],
        &["completions", "bash"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(HUBRING);
        let output = command
            .current_dir(desk.0.path())
            .args(arguments)
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(0), "{arguments:?}");
    }
}

#[test]
fn a_conversion_that_fails_leaves_its_old_output() {
    let desk = Desk::new();
    desk.write("bad.trace", "1 W FF40 29\n2 X FF48 00\n");
    for option in ["--convert", "--vcd"] {
        let arguments = format!("replay bad.trace {option} note.txt");
        desk.refuses("note.txt", &arguments, "line 2");
    }
}

#[test]
#[cfg(unix)]
fn a_hard_link_to_an_input_is_not_an_output() {
    let desk = Desk::new();
    fs::hard_link(desk.path("hello.dsk"), desk.path("link.ron")).unwrap();
    let arguments = "put hello.dsk note.txt --record link.ron";
    desk.refuses("hello.dsk", arguments, "overwrite an input");
}

/// NFS gives an exclusive lock only on a file that is open for writing.
#[test]
#[cfg(target_os = "linux")]
fn the_locked_file_is_open_for_writing() {
    use std::io::Write;
    use std::os::unix::fs::PermissionsExt;
    let desk = Desk::new();
    let image = desk.path("hello.dsk").canonicalize().unwrap();
    // The command holds the lock while it waits for its input.
    let mut child = Command::new(HUBRING)
        .current_dir(desk.0.path())
        .args(["put", "hello.dsk", "-", "NEW.TXT"])
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    // No pipe holds this much, so it is then past any brief look at the image, and reading its input.
    let input = child.stdin.as_mut().unwrap();
    input.write_all(&vec![0; 2 << 20]).unwrap();
    let modes: Vec<u32> = fs::read_dir(format!("/proc/{}/fd", child.id()))
        .unwrap()
        .flatten()
        .filter(|entry| entry.path().read_link().is_ok_and(|file| file == image))
        .map(|entry| entry.metadata().unwrap().permissions().mode() & 0o600)
        .collect();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(modes, [0o600]);
}

#[test]
#[cfg(unix)]
fn an_extract_that_runs_out_of_room_leaves_the_old_files() {
    let desk = Desk::new();
    desk.write("BIG", [b'B'; 3000]);
    desk.write("EMPTY", "");
    desk.ok("put hello.dsk BIG EMPTY /");
    desk.ok("extract --preserve hello.dsk out");
    let count = || desk.path("out").read_dir().unwrap().count();
    for (name, file) in [("BIG", "out/BIG"), ("EMPTY", "out/.attributes.json")] {
        let before = (desk.read(file), count());
        let full = desk.shell(&format!(
            "trap '' XFSZ; ulimit -f 0; hubring extract --preserve hello.dsk out {name}"
        ));
        assert_eq!(full.status.code(), Some(2));
        assert!((desk.read(file), count()) == before, "{file}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_conversion_in_place_keeps_the_change_that_it_waited_for() {
    let desk = Desk::new();
    desk.ok("convert hello.dsk a.dmk");
    desk.write("b.dmk", desk.read("a.dmk"));
    desk.ok("put b.dmk note.txt");
    let held = fs::File::open(desk.path("a.dmk")).unwrap();
    held.lock().unwrap();
    let mut convert = Command::new(HUBRING)
        .current_dir(desk.0.path())
        .args(["convert", "a.dmk", "a.dmk", "--to", "imd"])
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    // The kernel lists a process that waits for a lock after an arrow.
    let id = format!(" {} ", convert.id());
    for _ in 0..300 {
        let locks = fs::read_to_string("/proc/locks").unwrap_or_default();
        if locks
            .lines()
            .any(|line| line.contains("->") && line.contains(&id))
        {
            break;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    fs::rename(desk.path("b.dmk"), desk.path("a.dmk")).unwrap();
    drop(held);
    assert!(convert.wait().unwrap().success());
    assert_eq!(desk.json("info a.dmk")["container"], "imd");
    assert_eq!(desk.ok("cat a.dmk NOTE.TXT"), "one\ntwo\n");
}
