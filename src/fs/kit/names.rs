//! When two names in a directory are one name.

use alloc::format;
use alloc::string::String;

/// How a name fills its field. Spaces that could be padding are not part of it.
#[derive(Clone, Copy)]
pub(crate) enum Padding {
    None,
    AtEnd,
    /// The parts before and after the dot have a field each.
    EachPart,
}

#[derive(Clone, Copy)]
pub(crate) struct NameRules {
    pub padding: Padding,
    /// Otherwise `Hello` and `HELLO` are two files.
    pub ignores_case: bool,
    /// Each owner has names of its own.
    pub has_owner: bool,
}

impl NameRules {
    /// Names in which only the padding does not count.
    pub const fn exact(padding: Padding) -> Self {
        Self {
            padding,
            ignores_case: false,
            has_owner: false,
        }
    }

    /// A name as it is read back from its field.
    pub fn unpadded(self, name: &str) -> String {
        let trim = |part: &'_ str| String::from(part.trim_end_matches(' '));
        match (self.padding, name.split_once('.')) {
            (Padding::None, _) => name.into(),
            (Padding::EachPart, Some((stem, extension))) => match trim(extension).as_str() {
                "" => trim(stem),
                extension => format!("{}.{extension}", trim(stem)),
            },
            _ => trim(name),
        }
    }
}
