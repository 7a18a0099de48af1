//! How new a state is among those of its class.
//!
//! Only the atoms that the last move made true are looked at. The state has novelty 1 if no state of
//! the class gained one of them before, 2 if none gained one of them alongside some atom that holds
//! now, and 3 otherwise.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

/// When the rows have this many words they are forgotten, and everything is new again.
const WORD_LIMIT: usize = 32 << 20;

pub(super) type Class = (u32, u32);

#[derive(Default)]
pub(super) struct Novelty {
    /// For a class and an atom, where its row begins.
    rows: FxHashMap<(Class, u32), usize>,
    /// A row has the atoms that held whenever its atom was gained.
    words: Vec<usize>,
    pub work: u64,
}

impl Novelty {
    pub fn observe(&mut self, class: Class, before: &[usize], after: &[usize]) -> u8 {
        if self.words.len() > WORD_LIMIT {
            self.rows.clear();
            self.words.clear();
        }
        let mut novelty = 3;
        for (position, (old, new)) in before.iter().zip(after).enumerate() {
            let mut gained = new & !old;
            while gained != 0 {
                let atom = position as u32 * usize::BITS + gained.trailing_zeros();
                novelty = novelty.min(self.observe_atom(class, atom, after));
                gained &= gained - 1;
            }
        }
        novelty
    }

    fn observe_atom(&mut self, class: Class, atom: u32, state: &[usize]) -> u8 {
        self.work += 4 + state.len() as u64 / 8;
        match self.rows.entry((class, atom)) {
            Entry::Vacant(row) => {
                row.insert(self.words.len());
                self.words.extend_from_slice(state);
                1
            }
            Entry::Occupied(row) => {
                let mut unseen = 0;
                for (seen, word) in self.words[*row.get()..].iter_mut().zip(state) {
                    unseen |= word & !*seen;
                    *seen |= word;
                }
                if unseen == 0 { 3 } else { 2 }
            }
        }
    }
}
