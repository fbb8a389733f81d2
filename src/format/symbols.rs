//! Numbers the names in a text, in the order in which they first occur.
//!
//! Large files mostly number their names, as in `17` or `x17`. A table by that number is far smaller than
//! a hash table and needs no look at the text, so it costs one cache miss at most instead of three.

use std::ops::Index;

use rustc_hash::FxHashMap;

/// Names with further stems are hashed.
const MOST_STEMS: usize = 6;
/// How many names one glance takes in.
pub(super) const BATCH: usize = 8;

#[derive(Default)]
pub(super) struct Symbols<'a> {
    names: Vec<&'a str>,
    /// By stem and number: one more than the index, or 0.
    numbered: Vec<(&'a [u8], Vec<u32>)>,
    /// Numbers from here on are hashed, so that memory follows the size of the text.
    number_limit: usize,
    others: FxHashMap<&'a str, u32>,
}

impl<'a> Symbols<'a> {
    pub(super) fn for_text(length: usize) -> Self {
        Self { number_limit: length / 8, ..Self::default() }
    }

    #[inline]
    fn split<'n>(&self, name: &'n str) -> Option<(&'n [u8], usize)> {
        let (mut stem, mut number, mut unit) = (name.as_bytes(), 0, 1);
        while let [rest @ .., digit @ b'0'..=b'9'] = stem
            && unit < 1_000_000_000
        {
            (stem, number, unit) = (rest, number + unit * usize::from(digit - b'0'), 10 * unit);
        }
        let is_plain = unit == 10 || 10 * number >= unit;
        (is_plain && number < self.number_limit).then_some((stem, number))
    }

    #[inline]
    fn table_of(&self, stem: &[u8]) -> Option<usize> {
        // Stems are too short for a call of `memcmp` to pay.
        self.numbered
            .iter()
            .position(|known| known.0.len() == stem.len() && known.0.iter().zip(stem).all(|(a, b)| a == b))
    }

    #[inline]
    fn place_of(&self, name: &str) -> Option<(usize, usize)> {
        self.split(name).and_then(|(stem, number)| Some((self.table_of(stem)?, number)))
    }

    /// The indices of some of the `names` that are known. Looked up together, their cache misses overlap.
    #[inline]
    pub(super) fn glance<'n>(&self, names: impl Iterator<Item = &'n str>) -> [Option<u32>; BATCH] {
        let mut entries = [&0; BATCH];
        for (entry, name) in entries.iter_mut().zip(names) {
            *entry = self
                .place_of(name)
                .and_then(|(table, number)| self.numbered[table].1.get(number))
                .unwrap_or(&0);
        }
        entries.map(|entry| entry.checked_sub(1))
    }

    #[inline]
    pub(super) fn index_of(&self, name: &str) -> Option<usize> {
        let place = self.place_of(name);
        let entry =
            place.map_or_else(|| self.others.get(name), |(table, number)| self.numbered[table].1.get(number));
        (*entry? as usize).checked_sub(1)
    }

    pub(super) fn contains(&self, name: &str) -> bool {
        self.index_of(name).is_some()
    }

    /// The index, and whether the name is new.
    #[inline]
    pub(super) fn insert(&mut self, name: &'a str) -> (usize, bool) {
        let place = self.split(name).and_then(|(stem, number)| {
            let table = self.table_of(stem).unwrap_or(self.numbered.len());
            if table == self.numbered.len() && table < MOST_STEMS {
                self.numbered.push((stem, Vec::new()));
            }
            (table < MOST_STEMS).then_some((table, number))
        });
        let entry = match place {
            Some((table, number)) => {
                let table = &mut self.numbered[table].1;
                if table.len() <= number {
                    table.resize(number + 1, 0);
                }
                &mut table[number]
            }
            None => self.others.entry(name).or_default(),
        };
        if *entry > 0 {
            return (*entry as usize - 1, false);
        }
        self.names.push(name);
        *entry = self.names.len() as u32;
        (self.names.len() - 1, true)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &'a str> {
        self.names.iter().copied()
    }
}

impl<'a> Index<usize> for Symbols<'a> {
    type Output = &'a str;

    fn index(&self, index: usize) -> &&'a str {
        &self.names[index]
    }
}

#[cfg(test)]
mod tests {
    use indexmap::IndexSet;

    use super::*;

    #[test]
    fn names_get_the_indices_of_an_ordered_set() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let name =
            |_| (0..rng.usize(..13)).map(|_| *rng.choice(&['x', 'é', '0', '0', '0', '1']).unwrap()).collect();
        let names: Vec<String> = (0..20_000).map(name).collect();
        for (length, names) in [0, 100, 90_000].into_iter().cycle().zip(names.chunks(1000)) {
            let (mut symbols, mut set) = (Symbols::for_text(length), IndexSet::new());
            for name in names {
                assert_eq!(symbols.index_of(name), set.get_index_of(name), "{name}");
                let glanced = symbols.glance([name.as_str()].into_iter())[0];
                assert!(glanced.is_none_or(|index| set.get_index_of(name) == Some(index as usize)), "{name}");
                assert_eq!(symbols.insert(name), set.insert_full(name), "{name}");
            }
        }
    }
}
