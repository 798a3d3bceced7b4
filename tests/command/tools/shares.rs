//! Network shares, for which `share.c` stands in.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::{Desk, HUBRING};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("share.c", include_str!("share.c"));
    let built = desk.shell("cc -shared -fPIC share.c -o share.so");
    assert!(built.status.success(), "{built:?}");
    desk
}

fn temporary_files(desk: &Desk) -> Vec<String> {
    let entries = desk.0.path().read_dir().unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.starts_with(".hubring")).collect()
}

#[test]
fn commands_work_on_a_share_with_locks_or_without() {
    let desk = desk();
    for (locks, image) in [("LOCKS=1", "a.dsk"), ("", "b.dsk")] {
        for arguments in [
            format!("format {image} --fs decb"),
            format!("put {image} note.txt"),
            format!("convert {image} {image} --to dmk"),
            format!("extract --preserve {image} out"),
        ] {
            let run = desk.shell(&format!(
                "{locks} LD_PRELOAD=./share.so hubring {arguments}"
            ));
            assert!(run.status.success(), "{arguments}: {run:?}");
        }
        assert_eq!(desk.ok(&format!("cat {image} NOTE.TXT")), "one\ntwo\n");
        assert_eq!(desk.read("out/NOTE.TXT"), b"one\ntwo\n");
    }
    assert_eq!(temporary_files(&desk), [""; 0]);
}

#[test]
fn if_a_share_removes_the_image_the_new_one_is_kept_and_named() {
    let desk = desk();
    let run = desk.shell("NO_RENAME=1 LD_PRELOAD=./share.so hubring put hello.dsk note.txt");
    assert_eq!(run.status.code(), Some(2));
    let [kept] = &temporary_files(&desk)[..] else {
        panic!("{run:?}")
    };
    assert!(String::from_utf8_lossy(&run.stderr).contains(kept));
    assert_eq!(desk.paths(kept).len(), 4);
}

#[test]
fn without_locks_another_commands_change_is_not_undone() {
    let desk = desk();
    desk.ok("format a.dsk --fs os9 --tracks 80 --sides 2");
    let mut slow = Command::new(HUBRING)
        .current_dir(desk.0.path())
        .env("LD_PRELOAD", "./share.so")
        .args(["put", "a.dsk", "-", "SLOW", "--via", "direct"])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // No pipe holds this much, so the command has read the image and is reading its input.
    let mut input = slow.stdin.take().unwrap();
    input.write_all(&vec![0; 200_000]).unwrap();
    desk.ok("put a.dsk note.txt");
    drop(input);
    let slow = slow.wait_with_output().unwrap();
    assert_eq!(slow.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&slow.stderr).contains("no locks"));
    assert_eq!(desk.paths("a.dsk"), ["note.txt"]);
}
