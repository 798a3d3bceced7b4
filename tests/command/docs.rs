//! The examples in the documentation.

use crate::Desk;
use crate::common::{files, read, repo};

/// A page's fenced blocks in one language.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = String::from_utf8(read(repo(page))).unwrap();
    let fence = format!("{language}\n");
    text.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| Some(block.strip_prefix(&fence)?.into()))
        .collect()
}

/// A desk with as much of the repository as the examples use.
fn checkout() -> Desk {
    let desk = Desk::new();
    for path in [
        files(&repo("samples"), ""),
        files(&repo("traces"), ""),
        vec![repo("README.md")],
    ]
    .concat()
    {
        let copy = desk.0.path().join(path.strip_prefix(repo("")).unwrap());
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::copy(path, copy).unwrap();
    }
    desk
}

#[test]
fn every_command_shown_works() {
    let desk = checkout();
    let shown = ["README.md", "docs/formats.md", "docs/traces.md"]
        .map(|page| blocks(page, "sh").concat())
        .concat();
    let ours = |line: &'_ str| {
        ["hubring ", "cargo run -- "]
            .iter()
            .find_map(|start| Some(line.strip_prefix(start)?.to_owned()))
    };
    let commands: Vec<_> = shown.lines().filter_map(ours).collect();
    assert!(commands.len() > 10);
    commands
        .iter()
        .for_each(|arguments| drop(desk.ok(arguments)));
    assert!(
        desk.read("disk.svg") == read(repo("docs/disk.svg")),
        "docs/disk.svg is stale"
    );
}

#[test]
fn every_layout_and_trace_shown_works() {
    let desk = checkout();
    let [ibm, apple] = &blocks("docs/formats.md", "ron")[..] else {
        panic!()
    };
    for (layout, image) in [(ibm, "a.dmk"), (apple, "a.woz")] {
        // With old Macintosh line ends, a comment must still end at its line.
        desk.write("layout.ron", layout.replace('\n', "\r"));
        desk.ok(&format!("format {image} --layout layout.ron"));
        desk.ok(&format!("tracks {image} --expect layout.ron"));
    }
    for trace in [
        &blocks("docs/traces.md", "ron")[0],
        &blocks("docs/traces.md", "text")[1],
    ] {
        desk.write("shown", trace);
        desk.ok("replay shown");
    }
}
