//! What a system calls the things that others have too, so that a file can be copied between them.

use crate::fs::attributes::Attributes;

/// A type that several systems have.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Text,
    Binary,
    Applesoft,
    Integer,
    Relocatable,
    /// One of DOS's three types without a meaning, which have user types on ProDOS by custom.
    Spare(u8),
}

#[derive(PartialEq)]
pub(crate) struct Terms {
    pub types: &'static [(Kind, &'static str)],
    /// Text has the type that any other data has.
    pub is_text_vague: bool,
    /// The flags that lock a file, each with its state then. The first shows that it is locked.
    pub lock: &'static [(&'static str, bool)],
    /// The types that have a load address.
    pub loaded: &'static [Kind],
    /// Whether a file can have holes.
    pub holes: bool,
}

impl Terms {
    pub const NONE: Self = Self {
        types: &[],
        is_text_vague: false,
        lock: &[],
        loaded: &[],
        holes: false,
    };

    pub fn kind(&self, name: &str) -> Option<Kind> {
        let found = self.types.iter().find(|&&(_, known)| known == name);
        found.map(|&(kind, _)| kind)
    }

    pub fn name(&self, kind: Kind) -> Option<&'static str> {
        let found = self.types.iter().find(|&&(known, _)| known == kind);
        found.map(|&(_, name)| name)
    }

    pub fn is_locked(&self, attributes: &Attributes) -> bool {
        let first = self.lock.first();
        first.is_some_and(|&(flag, state)| attributes.flag(flag) == Some(state))
    }
}
