//! One system's types, locks and text in another's terms.

use alloc::vec::Vec;
use core::mem::take;

use super::{FileCopy, color};
use crate::basic::mend_applesoft_links;
use crate::fs::attributes::{Attributes, SPARSE};
use crate::fs::decb::TOKENISED;
use crate::fs::kind::FileSystem;
use crate::fs::kit::{Feature, Kind, SECTOR, Terms, TextCode, is_printable, type_name};
use crate::fs::prodos;
use crate::fs::table::profile;
use crate::fs::text::{PADDING, expand_pascal};

const HIGH_BIT: u8 = 0x80;
/// ProDOS loads a system program here, whatever its auxiliary type.
const SYSTEM_ADDRESS: u16 = 0x2000;

fn terms(system: FileSystem) -> &'static Terms {
    &profile(system).terms
}

fn has_high_text(system: FileSystem) -> bool {
    matches!(profile(system).text, TextCode::HighAscii)
}

fn without_padding(mut text: &[u8]) -> &[u8] {
    while let Some(shorter) = text.strip_suffix(&[PADDING]) {
        text = shorter;
    }
    text
}

impl FileCopy {
    /// Puts the file in another system's terms, and names what that system has no place for.
    ///
    /// The contents change only where the two store text or programs differently. A resource fork
    /// is kept, so [`Volume::put`](crate::fs::Volume::put) refuses the file unless it can store one.
    pub fn convert(&mut self, to: FileSystem) -> Vec<&'static str> {
        let (source, target) = (terms(self.system), terms(to));
        if source == target {
            self.system = to;
            return Vec::new();
        }
        self.name_the_type();
        let kind = self.kind();
        if kind == Some(Kind::Text) {
            self.convert_text(to);
        }
        // A system that keeps no address for such a program pays no heed to its links.
        let keeps_address = |terms: &Terms| terms.loaded.contains(&Kind::Applesoft);
        if kind == Some(Kind::Applesoft) && keeps_address(target) && !keeps_address(source) {
            mend_applesoft_links(&mut self.contents);
        }
        let program = color::convert(&self.contents, &self.attributes, self.system, to);
        self.system = to;

        let old = take(&mut self.attributes);
        let new = &mut self.attributes;
        new.modified = old.modified;
        new.created = old.created;
        new.text = kind == Some(Kind::Text);
        new.file_type = kind.and_then(|kind| target.name(kind)).map(Into::into);
        // Where a type is lost, the Apple's systems take the file as a binary.
        let stored_as = kind.filter(|_| new.file_type.is_some());
        let is_loaded = match stored_as {
            Some(kind) => target.loaded.contains(&kind),
            None => target.name(Kind::Applesoft).is_some(),
        };
        if is_loaded {
            new.load_address = match old.file_type.as_deref() {
                Some("SYS") => Some(SYSTEM_ADDRESS),
                _ => old.load_address.or(old.aux_type),
            };
        }
        if target.holes && old.flag(SPARSE) == Some(true) {
            new.record_flag(SPARSE, true);
        }
        new.is_system_area = old.is_system_area;
        let mut keeps_type = stored_as.is_some();
        let mut misfit = None;
        match program {
            Some(Ok(program)) => {
                self.contents = program.contents;
                new.file_type = Some(program.file_type.into());
                if profile(to).has(Feature::AsciiFlag) {
                    new.record_flag("ascii", false);
                }
                keeps_type = true;
            }
            Some(Err(what)) => misfit = Some(what),
            None => {}
        }
        if source.is_locked(&old) {
            for &(flag, state) in target.lock {
                new.record_flag(flag, state);
            }
        }

        let is_general = matches!(kind, Some(Kind::Text | Kind::Binary));
        let has_aux_type = old.aux_type.is_some_and(|aux_type| aux_type != 0);
        let has_address = kind == Some(Kind::Binary) && old.load_address.is_some();
        let has_more_sectors = old.tail.as_ref().is_some_and(|tail| tail.len() > SECTOR);
        let losses = [
            (
                "type",
                old.file_type.is_some() && !keeps_type && !is_general,
            ),
            ("load address", has_address && !is_loaded),
            (
                "auxiliary type",
                has_aux_type && !is_loaded && !has_address && kind != Some(Kind::Applesoft),
            ),
            ("lock", source.is_locked(&old) && target.lock.is_empty()),
            ("sectors past its length", has_more_sectors),
        ];
        new.resource_fork = old.resource_fork.filter(|fork| !fork.is_empty());
        let lost = losses.into_iter().filter(|&(_, is_lost)| is_lost);
        lost.map(|(what, _)| what).chain(misfit).collect()
    }

    /// The same for a directory, of which another system takes only the dates.
    pub fn convert_directory(&mut self, to: FileSystem) {
        if to != self.system {
            self.system = to;
            self.attributes = Attributes {
                modified: self.attributes.modified,
                created: self.attributes.created,
                ..Attributes::default()
            };
        }
    }

    /// Gives the file other contents, such as an edited version. What followed from the old ones is
    /// worked out again, here or when the file is put.
    pub fn replace_contents(&mut self, contents: Vec<u8>) {
        self.contents = contents;
        let kind = self.kind();
        let with = &mut self.attributes;
        with.tail = None;
        with.program_length = None;
        let is_text = |&byte: &u8| {
            is_printable(byte & !HIGH_BIT) || b"\0\r\n\t\x0C\x1A".contains(&(byte & !HIGH_BIT))
        };
        // As text, it would lose its high bits or all that follows a zero.
        let is_no_longer_text = kind == Some(Kind::Text) && !self.contents.iter().all(is_text);
        let has_header = profile(self.system).has(Feature::Headers);
        if is_no_longer_text || has_header {
            with.file_type = None;
        }
        if is_no_longer_text || has_header || kind == Some(Kind::Applesoft) {
            with.load_address = None;
            with.aux_type = None;
        }
        if profile(self.system).has(Feature::AsciiFlag)
            && with.file_type.as_deref() == Some("basic")
        {
            with.set.retain(|flag| flag != "ascii");
            with.clear.retain(|flag| flag != "ascii");
            with.record_flag("ascii", self.contents.first() != Some(&TOKENISED));
        }
    }

    /// Makes it a tokenised program in its system's [BASIC](crate::basic::Dialect::of_system).
    pub fn set_program(&mut self, contents: Vec<u8>) {
        self.contents = contents;
        let file_type = terms(self.system).name(Kind::Applesoft).unwrap_or("basic");
        self.attributes.file_type = Some(file_type.into());
        if profile(self.system).has(Feature::AsciiFlag) {
            self.attributes.clear.push("ascii".into());
        }
    }

    /// Gives it a ProDOS type and auxiliary type. Another Apple system takes them as it would in a
    /// copy from ProDOS.
    pub fn set_prodos_types(&mut self, file_type: u8, aux_type: u16) {
        self.system = FileSystem::ProDos;
        self.attributes.file_type = Some(alloc::format!("${file_type:02X}"));
        self.attributes.aux_type = Some(aux_type);
    }

    /// A ProDOS type can be given as a number.
    fn name_the_type(&mut self) {
        if self.system == FileSystem::ProDos
            && let Ok(Some(code)) = self.attributes.type_code_or_number(&prodos::TYPES)
        {
            self.attributes.file_type = Some(type_name(code, &prodos::TYPES));
        }
    }

    fn kind(&self) -> Option<Kind> {
        let kind = terms(self.system).kind(self.attributes.file_type.as_deref()?)?;
        let is_vague = terms(self.system).is_text_vague;
        let is_text = |&byte: &u8| is_printable(byte) || b"\r\t\x0C".contains(&byte);
        if kind == Kind::Text && is_vague && !without_padding(&self.contents).iter().all(is_text) {
            return None;
        }
        Some(kind)
    }

    /// The zeros between the records of random-access text stay zeros.
    fn convert_text(&mut self, to: FileSystem) {
        if matches!(profile(self.system).text, TextCode::Pascal) {
            self.contents = expand_pascal(&self.contents);
        }
        match (has_high_text(self.system), has_high_text(to)) {
            (true, false) => {
                for byte in &mut self.contents {
                    *byte &= !HIGH_BIT;
                }
            }
            (false, true) => {
                self.contents
                    .truncate(without_padding(&self.contents).len());
                for byte in self.contents.iter_mut().filter(|byte| **byte != 0) {
                    *byte |= HIGH_BIT;
                }
            }
            _ => {}
        }
    }
}
