//! Row and column names, packed in one allocation.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// A list of names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Names {
    text: String,
    end: Vec<usize>,
}

impl Names {
    pub fn len(&self) -> usize {
        self.end.len()
    }

    #[inline]
    pub fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.end.push(self.text.len());
    }

    #[inline]
    pub fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.end[before]);
        &self.text[start..self.end[index]]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }
}

impl<S: AsRef<str>> FromIterator<S> for Names {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut list = Self::default();
        names.into_iter().for_each(|name| list.push(name.as_ref()));
        list
    }
}

/// A list of distinct names, which finds the index of each.
#[derive(Clone, Debug, Default)]
pub(crate) struct NameTable {
    names: Names,
    /// Each name's hash and index. With the hash at hand, growing never visits the text.
    slots: HashTable<(u32, u32)>,
}

impl NameTable {
    pub fn len(&self) -> usize {
        self.names.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &str {
        self.names.get(index)
    }

    #[inline]
    pub fn find(&self, name: &str) -> Option<usize> {
        let hash = hash(name);
        let slot = self.slots.find(widen(hash), |&slot| holds(&self.names, slot, hash, name));
        slot.map(|&(_, index)| index as usize)
    }

    /// Appends a new name and returns its index. A known name's index comes back as the error.
    #[inline]
    pub fn insert(&mut self, name: &str) -> Result<usize, usize> {
        let hash = hash(name);
        let same = |&slot: &(u32, u32)| holds(&self.names, slot, hash, name);
        match self.slots.entry(widen(hash), same, |slot| widen(slot.0)) {
            Entry::Occupied(slot) => Err(slot.get().1 as usize),
            Entry::Vacant(slot) => {
                let index = self.names.len();
                slot.insert((hash, index as u32));
                self.names.push(name);
                Ok(index)
            }
        }
    }

    pub fn into_names(self) -> Names {
        self.names
    }
}

#[inline]
fn holds(names: &Names, slot: (u32, u32), hash: u32, name: &str) -> bool {
    slot.0 == hash && names.get(slot.1 as usize) == name
}

#[inline]
fn hash(name: &str) -> u32 {
    let mut hasher = FixedState::default().build_hasher();
    hasher.write(name.as_bytes());
    let wide = hasher.finish();
    (wide ^ (wide >> 32)) as u32
}

/// The table takes the position from a hash's low bits, and a tag from its high ones.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
