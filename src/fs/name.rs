//! When two names in a directory are one name.

use alloc::format;
use alloc::string::String;

use super::kind::FileSystem;

/// How a name fills its field. Spaces that could be padding are not part of it.
#[derive(Clone, Copy)]
enum Padding {
    None,
    AtEnd,
    /// The parts before and after the dot have a field each.
    EachPart,
}

#[derive(Clone, Copy)]
pub(super) struct NameRules {
    padding: Padding,
    /// Otherwise `Hello` and `HELLO` are two files.
    pub ignores_case: bool,
    /// Each owner has names of its own.
    pub has_owner: bool,
}

impl NameRules {
    pub fn of(system: FileSystem) -> Self {
        use FileSystem::*;
        let padding = match system {
            Os9 | ProDos | Pascal => Padding::None,
            Dos32 | Dos33 | Rdos32 | Rdos3 | Rdos33 => Padding::AtEnd,
            Decb | DragonDos | Flex | Oasis => Padding::EachPart,
        };
        Self {
            padding,
            ignores_case: matches!(system, Os9 | ProDos),
            has_owner: system == Oasis,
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
