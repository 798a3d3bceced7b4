//! Names from a disk as names on the host, by the strictest host's rules, and the types that host
//! names can carry.

use std::collections::HashMap;

const DEVICES: [&str; 6] = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"];

/// The names given out in one folder, and the last number tried for each.
#[derive(Default)]
pub struct Names(HashMap<String, usize>);

impl Names {
    /// A name that stays inside the folder and differs from all before, even if case is ignored.
    pub fn unique(&mut self, name: &str) -> String {
        let safe = safe(name);
        let mut candidate = safe.clone();
        while self.0.contains_key(&candidate.to_lowercase()) {
            let number = self.0.entry(safe.to_lowercase()).or_default();
            *number += 1;
            candidate = format!("{safe}~{number}");
        }
        self.0.insert(candidate.to_lowercase(), 1);
        candidate
    }
}

/// The name, ProDOS type and auxiliary type in one such as `GAME#062000`, as CiderPress writes them.
pub fn split_types(name: &str) -> Option<(&str, u8, u16)> {
    let (name, digits) = name.rsplit_once('#')?;
    if name.is_empty() || digits.len() != 6 || !digits.bytes().all(|c| c.is_ascii_hexdigit()) {
        return None;
    }
    let [_, file_type, high, low] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
    Some((name, file_type, u16::from_be_bytes([high, low])))
}

/// Whatever a host could misread becomes `%` and two hexadecimal digits.
fn safe(name: &str) -> String {
    let stem = name
        .split('.')
        .next()
        .unwrap_or_default()
        .trim_end()
        .to_ascii_uppercase();
    let is_port = matches!(
        stem.as_bytes(),
        [b'C', b'O', b'M', b'0'..=b'9'] | [b'L', b'P', b'T', b'0'..=b'9']
    );
    let is_device = is_port || DEVICES.contains(&stem.as_str());
    if name.is_empty() {
        return "%20".into();
    }
    // `put` would take it for a type, and so the file for another.
    let types_at = split_types(name).map(|(name, ..)| name.len());
    let mut safe = String::new();
    for (at, c) in name.char_indices() {
        let dropped_by_windows = at + 1 == name.len() && matches!(c, '.' | ' ');
        let special = !(' '..='~').contains(&c) || "/\\:*?\"<>|".contains(c);
        if special || dropped_by_windows || (at == 0 && is_device) || types_at == Some(at) {
            safe += &format!("%{:02X}", u32::from(c));
        } else {
            safe.push(c);
        }
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_safe_on_every_host() {
        let cases = [
            ("..", ".%2E"),
            ("../X", "..%2FX"),
            ("C:\\X", "C%3A%5CX"),
            ("nul.txt", "%6Eul.txt"),
            ("COM1", "%43OM1"),
            ("A\x1B", "A%1B"),
            ("", "%20"),
            ("A#1#062000", "A#1%23062000"),
            ("OK.BAS", "OK.BAS"),
        ];
        for (name, expected) in cases {
            assert_eq!(safe(name), expected);
        }
    }

    #[test]
    fn no_two_names_collide() {
        let mut names = Names::default();
        assert_eq!(
            ["A~2", "A", "a", "A"].map(|name| names.unique(name)),
            ["A~2", "A", "a~3", "A~4"]
        );
    }
}
