//! Numbers the names in a text, in the order in which they first occur.
//!
//! Large files mostly number their names, as in `17` or `x17`. A table by that number is far smaller than
//! a hash table and needs no look at the text, so it costs one cache miss at most instead of three.

use std::ops::Index;

use rustc_hash::FxHashMap;

use super::cursor::{ascii, is_word_byte, short_number};

/// Names with further stems are hashed.
const MOST_STEMS: usize = 6;
/// So many names are worth looking up together.
pub(super) const BATCH: usize = 512;

/// A name of letters, digits and `_`.
#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub(super) bytes: &'a [u8],
    /// The length of the stem, and the number after it, if those were easy to see.
    parts: Option<(u8, u32)>,
}

impl<'a> Word<'a> {
    /// The word that `input` begins with, and the rest.
    #[inline(always)]
    pub(super) fn leading(input: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let stem =
            input.iter().take(8).take_while(|&&byte| byte.is_ascii_alphabetic() || byte == b'_').count();
        if let Some((rest, number)) = short_number(&input[stem..])
            && input[stem] != b'0'
            && !rest.first().is_some_and(|&byte| is_word_byte(byte))
        {
            let bytes = &input[..input.len() - rest.len()];
            return Some((Self { bytes, parts: Some((stem as u8, number as u32)) }, rest));
        }
        let (bytes, rest) = input.split_at(input.iter().take_while(|&&byte| is_word_byte(byte)).count());
        (!bytes.is_empty()).then_some((Self { bytes, parts: None }, rest))
    }

    #[inline]
    fn split(self) -> Option<(&'a [u8], usize)> {
        self.parts.map(|(stem, number)| (&self.bytes[..stem.into()], number as usize))
    }
}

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

    /// The index of each of the `words`, the new ones inserted. Looked up together, their cache misses overlap.
    pub(super) fn insert_all(&mut self, words: impl Iterator<Item = Word<'a>> + Clone) -> Vec<u32> {
        let entry = |word: Word| {
            let (stem, number) = word.split()?;
            self.numbered[self.table_of(stem)?].1.get(number)
        };
        let entries: Vec<&u32> = words.clone().map(|word| entry(word).unwrap_or(&0)).collect();
        let mut indices: Vec<u32> = entries.into_iter().copied().collect();
        for (index, word) in indices.iter_mut().zip(words) {
            *index = index.checked_sub(1).unwrap_or_else(|| {
                let name = ascii(word.bytes);
                let parts = word.split().filter(|parts| parts.1 < self.number_limit);
                self.insert_split(name, parts.or_else(|| self.split(name))).0 as u32
            });
        }
        indices
    }

    pub(super) fn len(&self) -> usize {
        self.names.len()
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
        self.insert_split(name, self.split(name))
    }

    #[inline]
    fn insert_split(&mut self, name: &'a str, parts: Option<(&'a [u8], usize)>) -> (usize, bool) {
        let place = parts.and_then(|(stem, number)| {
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
    fn words_get_the_same_indices_together_as_alone() {
        let rng = &mut fastrand::Rng::with_seed(2);
        let text: String = (0..200_000).map(|_| *rng.choice(b"xx_000112  ").unwrap() as char).collect();
        let names: Vec<&str> = text.split_whitespace().collect();
        for length in [0, 100, 90_000, 900_000_000] {
            let (mut symbols, mut set) = (Symbols::for_text(length), IndexSet::new());
            for names in names.chunks(50) {
                let word = |name: &&str| {
                    let start = name.as_ptr().addr() - text.as_ptr().addr();
                    Word::leading(&text.as_bytes()[start..]).unwrap().0
                };
                let expected: Vec<u32> = names.iter().map(|name| set.insert_full(name).0 as u32).collect();
                assert_eq!(symbols.insert_all(names.iter().map(word)), expected);
            }
            assert!(set.iter().enumerate().all(|(index, name)| symbols.index_of(name) == Some(index)));
        }
    }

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
                assert_eq!(symbols.insert(name), set.insert_full(name), "{name}");
            }
        }
    }
}
