//! Wildcards in the names of host files, which Windows shells leave to the program.
//!
//! Only arguments that name host files are expanded. A pattern for files on a disk stays as it is.

use std::path::{Component, Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Arg, ArgAction, Command};
use wildmatch::WildMatch;

use hubring::intake::sort_by_key;

use crate::failure::{InFile, Result};

/// The arguments that name one file that exists.
const SINGLE_FILES: [&str; 7] = [
    "image",
    "input",
    "to_image",
    "trace",
    "expect",
    "layout",
    "system_from",
];

/// The files that some arguments stand for.
pub fn expand<'a>(arguments: impl IntoIterator<Item = &'a PathBuf>) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for argument in arguments {
        paths.extend(files_meant(argument).in_file(argument)?);
    }
    Ok(paths)
}

/// Lets a pattern stand for one file in every command, if it matches only one.
pub fn allow_single_matches(command: Command) -> Command {
    if !cfg!(windows) {
        return command;
    }
    let allow = |argument: Arg| {
        let is_single = matches!(argument.get_action(), ArgAction::Set);
        if is_single && SINGLE_FILES.contains(&argument.get_id().as_str()) {
            argument.value_parser(PathBufValueParser::new().try_map(only_file))
        } else {
            argument
        }
    };
    command.mut_subcommands(|command| command.mut_args(allow))
}

fn only_file(argument: PathBuf) -> std::result::Result<PathBuf, String> {
    match &files_meant(&argument)?[..] {
        [only] => Ok(only.clone()),
        files => Err(format!(
            "it matches {} files, and one is needed",
            files.len()
        )),
    }
}

fn files_meant(argument: &Path) -> std::result::Result<Vec<PathBuf>, String> {
    // Elsewhere the shell has done this, and a name may have a real * or ? in it.
    if !cfg!(windows) || !argument.components().any(is_pattern) {
        return Ok(vec![argument.to_owned()]);
    }
    match matches(argument) {
        none if none.is_empty() => Err("no file matches".into()),
        files => Ok(files),
    }
}

/// The ? of a prefix such as `\\?\C:` is no wildcard.
fn is_pattern(component: Component<'_>) -> bool {
    matches!(component, Component::Normal(name) if name.to_string_lossy().contains(['*', '?']))
}

/// Only * and ? are special, since images often have brackets in their names.
fn matches(pattern: &Path) -> Vec<PathBuf> {
    let mut paths = vec![PathBuf::new()];
    for component in pattern.components() {
        if is_pattern(component) {
            let pattern = component.as_os_str().to_string_lossy();
            paths = paths
                .iter()
                .flat_map(|folder| matches_in(folder, &pattern))
                .collect();
        } else {
            for path in &mut paths {
                path.push(component);
            }
        }
    }
    paths.retain(|path| path.exists());
    sort_by_key(&mut paths, Clone::clone);
    paths
}

fn matches_in(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    let wanted = WildMatch::new_case_insensitive(pattern);
    let Ok(entries) = folder.join(".").read_dir() else {
        return Vec::new();
    };
    let names = entries.flatten().map(|entry| entry.file_name());
    let matching = names.filter(|name| {
        let name = name.to_string_lossy();
        // As in `dir`, *.* takes in names with no extension.
        wanted.matches(&name) || !name.contains('.') && wanted.matches(&format!("{name}."))
    });
    matching.map(|name| folder.join(name)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_as_windows_users_expect() {
        let top = tempfile::tempdir().unwrap();
        for file in ["a/Game [a1].DSK", "a/notes", "b/b.dsk", "b/bb.dsk"] {
            let path = top.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, "").unwrap();
        }
        for (pattern, files) in [
            ("*/*.dsk", &["a/Game [a1].DSK", "b/b.dsk", "b/bb.dsk"][..]),
            ("a/*[a1]*", &["a/Game [a1].DSK"]),
            ("a/*.*", &["a/Game [a1].DSK", "a/notes"]),
            ("?/?.dsk", &["b/b.dsk"]),
            ("*/notes", &["a/notes"]),
            ("c/*", &[]),
        ] {
            let files: Vec<_> = files.iter().map(|file| top.path().join(file)).collect();
            assert_eq!(matches(&top.path().join(pattern)), files, "{pattern}");
        }
    }
}
