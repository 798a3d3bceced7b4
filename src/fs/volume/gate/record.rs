//! How a volume's changes tell the gate what they are to touch.

use crate::fs::entry::Entry;
use crate::fs::intent::Touch;
use crate::fs::volume::Volume;

impl Volume<'_> {
    pub(in crate::fs::volume) fn intend(&mut self, touch: Touch) {
        if let Some(intent) = &mut self.disk.intent {
            intent.touches.push(touch);
        }
    }

    /// A new entry may take the place only of one with the same name, whatever a search has found.
    pub(in crate::fs::volume) fn intend_to_create(&mut self, name: &str, old: Option<&Entry>) {
        let name = self.system.spelling(name);
        let is_namesake =
            |old: &&Entry| name.eq_ignore_ascii_case(&self.system.spelling(&old.name));
        if let Some(old) = old.filter(is_namesake) {
            self.intend(Touch::Replace(old.clone()));
        }
        self.intend(Touch::Create);
    }

    /// For an entry that has just been renamed, and is now to be found at `to`.
    pub(in crate::fs::volume) fn intend_to_move(&mut self, entry: &Entry, to: &str) {
        if self.disk.intent.is_some() {
            let path = self.find(to).map_or_else(|_| to.into(), |moved| moved.path);
            self.intend(Touch::Move(entry.clone(), path));
        }
    }
}
