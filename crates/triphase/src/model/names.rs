//! Row and column names, packed in one allocation.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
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
    slots: HashTable<(Key, u32)>,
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
        let key = Key::of(name);
        let slot = self.slots.find(key.hash(), |&slot| holds(&self.names, slot, key, name));
        slot.map(|&(_, index)| index as usize)
    }

    /// Appends a new name and returns its index. A known name's index comes back as the error.
    #[inline]
    pub fn insert(&mut self, name: &str) -> Result<usize, usize> {
        let key = Key::of(name);
        let same = |&slot: &(Key, u32)| holds(&self.names, slot, key, name);
        match self.slots.entry(key.hash(), same, |slot| slot.0.hash()) {
            Entry::Occupied(slot) => Err(slot.get().1 as usize),
            Entry::Vacant(slot) => {
                let index = self.names.len();
                slot.insert((key, index as u32));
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
fn holds(names: &Names, slot: (Key, u32), key: Key, name: &str) -> bool {
    slot.0 == key && (key.is_whole_name() || names.get(slot.1 as usize) == name)
}

/// A name of up to eight bytes itself, or the hash of a longer one.
///
/// Reading a model is mostly look-ups, whose time is mostly cache misses. With short names, and
/// whenever the table grows, the key saves the two misses of a visit to the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Key([u8; 8]);

impl Key {
    /// Marks a hash, as the first byte. UTF-8 never holds it.
    const HASHED: u8 = 0xff;

    #[inline]
    fn of(name: &str) -> Self {
        let bytes = name.as_bytes();
        // A final zero byte could not be told from the padding.
        let word = if bytes.len() > 8 || bytes.last() == Some(&0) {
            FixedState::default().hash_one(name) | u64::from(Self::HASHED)
        } else if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
            let [head, tail] = [head, tail].map(|half| u64::from(u32::from_le_bytes(half)));
            head | tail << (8 * (bytes.len() - 4))
        } else {
            bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
        };
        Self(word.to_le_bytes())
    }

    #[inline]
    fn is_whole_name(self) -> bool {
        self.0[0] != Self::HASHED
    }

    /// The quality hash, since names that count upwards differ in very few bits.
    #[inline]
    fn hash(self) -> u64 {
        FixedState::default().hash_one(u64::from_le_bytes(self.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_differ_in_one_byte_or_in_length_stay_apart() {
        let mut names = vec![String::new()];
        for length in 1..20 {
            names.push("a".repeat(length));
            for (at, other) in (0..length).flat_map(|at| [(at, "b"), (at, "\0")]) {
                names.push("a".repeat(at) + other + &"a".repeat(length - at - 1));
            }
        }
        let mut table = NameTable::default();
        for (index, name) in names.iter().enumerate() {
            assert_eq!((table.find(name), table.insert(name)), (None, Ok(index)));
        }
        for (index, name) in names.iter().enumerate() {
            assert_eq!((table.find(name), table.insert(name)), (Some(index), Err(index)));
        }
    }
}
