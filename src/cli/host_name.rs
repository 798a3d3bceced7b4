//! Names from a disk as names on the host, by the strictest host's rules.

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
    let mut safe = String::new();
    for (at, c) in name.char_indices() {
        let dropped_by_windows = at + 1 == name.len() && matches!(c, '.' | ' ');
        let special = !(' '..='~').contains(&c) || "/\\:*?\"<>|".contains(c);
        if special || dropped_by_windows || (at == 0 && is_device) {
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
