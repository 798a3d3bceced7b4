//! Shared by the test programs.

use std::path::{Path, PathBuf};

/// A path in the repository.
pub fn repo(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A path in the corpus, which is `../shared` unless `HUBRING_SHARED` names another folder.
pub fn shared(path: &str) -> PathBuf {
    let path = std::env::var_os("HUBRING_SHARED")
        .map_or_else(|| repo("../shared"), PathBuf::from)
        .join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

/// A file, unpacked if it is compressed.
pub fn read(path: impl AsRef<Path>) -> Vec<u8> {
    let bytes =
        std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.as_ref().display()));
    if path
        .as_ref()
        .extension()
        .is_none_or(|extension| extension != "xz")
    {
        return bytes;
    }
    let mut unpacked = Vec::new();
    lzma_rs::xz_decompress(&mut &bytes[..], &mut unpacked).unwrap();
    unpacked
}

/// The files under a folder whose names end a certain way, sorted. There must be some.
pub fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    fn walk(folder: &Path) -> Vec<PathBuf> {
        let paths = folder
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path());
        paths
            .flat_map(|path| {
                if path.is_dir() {
                    walk(&path)
                } else {
                    vec![path]
                }
            })
            .collect()
    }
    let mut paths = walk(folder);
    paths.retain(|path| path.to_string_lossy().ends_with(ending));
    paths.sort();
    assert!(!paths.is_empty(), "no {ending} in {}", folder.display());
    paths
}

/// Every image in the corpus.
pub fn corpus() -> Vec<PathBuf> {
    let all = ["filesystems/corpus", "apple/corpus"]
        .into_iter()
        .flat_map(|folder| files(&shared(folder), ""));
    all.filter(|path| {
        path.extension()
            .is_some_and(|extension| extension != "tsv" && extension != "md")
    })
    .collect()
}

/// Bytes that differ from place to place and from seed to seed.
pub fn pattern(seed: usize, length: usize) -> Vec<u8> {
    (0..length)
        .map(|i| {
            (((i + 1) as u64 * (2 * seed as u64 + 1)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56)
                as u8
        })
        .collect()
}
