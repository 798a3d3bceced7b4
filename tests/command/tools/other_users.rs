//! Images that several users share. Only root can act as other users, so these tests need it.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::process::{Command, Output};

use crate::{Desk, HUBRING};

const OWNER: u32 = 4241;
const COLLEAGUE: u32 = 4243;
const TEAM: u32 = 4242;
const OUTSIDERS: u32 = 4244;
const ACL: &str = "system.posix_acl_access";

/// A folder that anyone may write, in which `hello.dsk` is the owner's and the team's.
fn shared_desk(mode: u32) -> Desk {
    let desk = Desk::new();
    // The others may have no way to the build folder. No thread of ours writes the copy, since a
    // child forked meanwhile would keep it from being run.
    let copied = desk.shell(&format!("cp '{HUBRING}' hubring"));
    assert!(copied.status.success());
    chown(desk.path("hello.dsk"), Some(OWNER), Some(TEAM)).unwrap();
    set_mode(&desk, "hello.dsk", mode);
    set_mode(&desk, "hubring", 0o755);
    set_mode(&desk, "note.txt", 0o644);
    set_mode(&desk, "hello.do", 0o644);
    set_mode(&desk, ".", 0o777);
    desk
}

fn set_mode(desk: &Desk, name: &str, mode: u32) {
    fs::set_permissions(desk.path(name), Permissions::from_mode(mode)).unwrap();
}

fn shell_as(desk: &Desk, user: u32, group: u32, line: &str) -> Command {
    let mut command = Command::new("sh");
    command.current_dir(desk.0.path()).args(["-c", line]);
    command.uid(user).gid(group);
    command
}

fn run_as(desk: &Desk, user: u32, group: u32, arguments: &str) -> Output {
    let line = format!("./hubring {arguments}");
    shell_as(desk, user, group, &line).output().unwrap()
}

/// The image's owner, group, mode and ACL.
fn rights(desk: &Desk) -> (u32, u32, u32, Option<Vec<u8>>) {
    let path = desk.path("hello.dsk");
    let metadata = path.metadata().unwrap();
    let acl = xattr::get(path, ACL).unwrap();
    (metadata.uid(), metadata.gid(), metadata.mode(), acl)
}

fn entries(desk: &Desk) -> usize {
    desk.0.path().read_dir().unwrap().count()
}

/// An ACL as Linux stores it, which lets the owner and `user` read and write, and the group read.
fn acl_for(user: u32) -> Vec<u8> {
    const NOBODY: u32 = u32::MAX;
    let entries: [(u16, u16, u32); 5] = [
        (0x01, 6, NOBODY), // the owner
        (0x02, 6, user),
        (0x04, 4, NOBODY), // the group
        (0x10, 6, NOBODY), // the mask
        (0x20, 0, NOBODY), // others
    ];
    let mut bytes = 2_u32.to_le_bytes().to_vec();
    for (tag, permissions, id) in entries {
        bytes.extend(tag.to_le_bytes());
        bytes.extend(permissions.to_le_bytes());
        bytes.extend(id.to_le_bytes());
    }
    bytes
}

#[test]
#[ignore = "needs root"]
fn a_user_who_may_not_write_an_image_cannot_replace_it() {
    let desk = shared_desk(0o644);
    desk.write("a.trace", "1 W FF40 29\n");
    set_mode(&desk, "a.trace", 0o644);
    let before = desk.read("hello.dsk");
    for arguments in [
        "put hello.dsk note.txt",
        "format hello.dsk --fs decb --force",
        "convert hello.do hello.dsk",
        "tracks hello.do --svg hello.dsk",
        "ls hello.do --record hello.dsk",
        "replay a.trace --convert hello.dsk",
    ] {
        let output = run_as(&desk, COLLEAGUE, TEAM, arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{arguments}");
        assert!(message.contains("hello.dsk: Permission"), "{message}");
        assert!(desk.read("hello.dsk") == before, "{arguments}");
    }
}

#[test]
#[ignore = "needs root"]
fn whoever_changes_an_image_leaves_its_owner_group_and_mode() {
    let desk = shared_desk(0o660);
    let before = (rights(&desk), entries(&desk));
    // The owner is not in the team, and so could not use a file that became the colleague's.
    for (user, group) in [(COLLEAGUE, TEAM), (OWNER, OUTSIDERS), (0, 0)] {
        let arguments = format!("put hello.dsk note.txt U{user}");
        assert!(run_as(&desk, user, group, &arguments).status.success());
        assert_eq!((rights(&desk), entries(&desk)), before);
    }
    assert_eq!(desk.paths("hello.dsk").len(), 6);

    let shorter = run_as(&desk, COLLEAGUE, TEAM, "convert hello.do hello.dsk");
    assert!(shorter.status.success());
    assert!(desk.read("hello.dsk") == desk.read("hello.do"));
}

#[test]
#[ignore = "needs root"]
fn an_acl_is_kept_and_none_is_gained() {
    let desk = shared_desk(0o660);
    let default = "system.posix_acl_default";
    xattr::set(desk.0.path(), default, &acl_for(4245)).unwrap();
    desk.ok("put hello.dsk note.txt");
    assert_eq!(rights(&desk).3, None);
    xattr::remove(desk.0.path(), default).unwrap();

    xattr::set(desk.path("hello.dsk"), ACL, &acl_for(COLLEAGUE)).unwrap();
    let before = rights(&desk);
    for (user, group) in [(OWNER, TEAM), (COLLEAGUE, OUTSIDERS)] {
        let arguments = format!("put hello.dsk note.txt U{user}");
        assert!(run_as(&desk, user, group, &arguments).status.success());
        assert_eq!(rights(&desk), before);
    }
    let reader = run_as(&desk, 4245, TEAM, "rm hello.dsk NOTE.TXT");
    assert_eq!(reader.status.code(), Some(2));
}

#[test]
#[ignore = "needs root"]
fn several_users_take_turns() {
    let desk = shared_desk(0o660);
    let before = rights(&desk);
    let start = |number: u32| {
        let line = format!("./hubring put hello.dsk note.txt N{number}");
        let user = OWNER + number % 3;
        shell_as(&desk, user, TEAM, &line).spawn().unwrap()
    };
    for mut child in (0..12).map(start).collect::<Vec<_>>() {
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(desk.paths("hello.dsk").len(), 15);
    assert_eq!(rights(&desk), before);
}

#[test]
#[ignore = "needs root"]
fn a_colleagues_save_that_fails_leaves_the_old_image() {
    let desk = shared_desk(0o660);
    let before = (desk.read("hello.dsk"), rights(&desk), entries(&desk));
    let put = "./hubring put hello.dsk note.txt";
    let no_room = format!("trap '' XFSZ; ulimit -f 50; {put}");
    // In a sticky folder, only a file's owner may rename over it.
    for (folder_mode, line) in [(0o777, &*no_room), (0o1777, put), (0o755, put)] {
        set_mode(&desk, ".", folder_mode);
        let output = shell_as(&desk, COLLEAGUE, TEAM, line).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!((desk.read("hello.dsk"), rights(&desk), entries(&desk)) == before);
    }
}
