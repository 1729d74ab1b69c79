//! Finds rows and columns by name.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

use super::Names;

/// A list of distinct names, which finds the index of each.
///
/// It is a hash table with linear probing, since a look-up then needs one cache line that is known
/// in advance and can be [fetched early](Self::prefetch).
#[derive(Clone, Debug)]
pub(crate) struct NameTable {
    names: Names,
    /// Their number is a power of two.
    slots: Vec<Slot>,
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    key: Key,
    index: u32,
}

const VACANT: Slot = Slot { key: Key([0; 8]), index: u32::MAX };

impl Slot {
    fn is_vacant(self) -> bool {
        self.index == VACANT.index
    }
}

impl Default for NameTable {
    fn default() -> Self {
        Self { names: Names::default(), slots: vec![VACANT; 2] }
    }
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
        let slot = self.slots[self.place_of(Key::of(name), name)];
        (!slot.is_vacant()).then_some(slot.index as usize)
    }

    /// Brings into the cache what looking up `names` will need.
    ///
    /// In this tight loop the misses overlap, while a reader would wait for each in turn.
    pub fn prefetch<'a>(&self, names: impl Iterator<Item = &'a str>) {
        let homes: Vec<usize> = names.map(|name| self.home(Key::of(name))).collect();
        std::hint::black_box(homes.iter().fold(0, |mixed, &home| mixed ^ self.slots[home].index));
    }

    /// Appends a new name and returns its index. A known name's index comes back as the error.
    #[inline]
    pub fn insert(&mut self, name: &str) -> Result<usize, usize> {
        let (key, index) = (Key::of(name), self.len());
        let place = self.place_of(key, name);
        if !self.slots[place].is_vacant() {
            return Err(self.slots[place].index as usize);
        }
        self.slots[place] = Slot { key, index: index as u32 };
        self.names.push(name);
        // Searches grow long once more than two slots in three are taken.
        if 3 * self.len() > 2 * self.slots.len() {
            self.grow();
        }
        Ok(index)
    }

    pub fn into_names(self) -> Names {
        self.names
    }

    /// Where the search for `key` starts. By the hash's high bits, so growing keeps the order.
    #[inline]
    fn home(&self, key: Key) -> usize {
        (key.hash() >> (u64::BITS - self.slots.len().trailing_zeros())) as usize
    }

    /// The slot of `name`, or the vacant one where it belongs.
    #[inline]
    fn place_of(&self, key: Key, name: &str) -> usize {
        self.probe(key, |slot| {
            slot.key == key && (key.is_whole_name() || self.get(slot.index as usize) == name)
        })
    }

    #[inline]
    fn probe(&self, key: Key, is_match: impl Fn(Slot) -> bool) -> usize {
        let mut place = self.home(key);
        while !self.slots[place].is_vacant() && !is_match(self.slots[place]) {
            place = (place + 1) & (self.slots.len() - 1);
        }
        place
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![VACANT; 2 * self.slots.len()];
        for slot in std::mem::replace(&mut self.slots, larger) {
            if !slot.is_vacant() {
                let place = self.probe(slot.key, |_| false);
                self.slots[place] = slot;
            }
        }
    }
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
