//! The transposition table: bounds on the scores of positions, within a fixed amount of memory.

use crate::engine::{LOST, OUTRIGHT, Score};

const BUCKET: usize = 4;
const FIRST_SIZE: usize = 1 << 10;

/// Scores are relative to the position's offset.
#[derive(Clone, Copy)]
struct Entry {
    /// The low byte holds the logarithm of the nodes that the entry saves; 0 is an empty slot.
    tag: u128,
    lower: Score,
    upper: Score,
}

const EMPTY: Entry = Entry { tag: 0, lower: OUTRIGHT, upper: LOST };

pub(super) struct Table {
    entries: Vec<Entry>,
    filled: usize,
    max_entries: usize,
}

fn shifted(score: Score, by: Score) -> Score {
    if score.abs() == LOST { score } else { score + by }
}

impl Entry {
    fn is_for(&self, key: u128) -> bool {
        (self.tag ^ key) >> 8 == 0 && self.tag != 0
    }
}

impl Table {
    pub(super) fn new(bytes: usize) -> Self {
        let max_entries = 1 << (bytes / size_of::<Entry>()).max(BUCKET).ilog2();
        Self { entries: vec![EMPTY; FIRST_SIZE.min(max_entries)], filled: 0, max_entries }
    }

    fn bucket(&mut self, key: u128) -> &mut [Entry] {
        let start = (key >> 80) as usize & (self.entries.len() - BUCKET);
        &mut self.entries[start..start + BUCKET]
    }

    /// A known score that settles the question about `bound`.
    pub(super) fn lookup(&mut self, key: u128, offset: Score, bound: Score) -> Option<Score> {
        let entry = self.bucket(key).iter().find(|entry| entry.is_for(key))?;
        let (lower, upper) = (shifted(entry.lower, offset), shifted(entry.upper, offset));
        (lower > bound).then_some(lower).or((upper <= bound).then_some(upper))
    }

    /// Records that ∃ reaches `score`, or else that ∀ forces it.
    pub(super) fn store(&mut self, key: u128, offset: Score, score: Score, reached: bool, nodes: u64) {
        if 2 * self.filled > self.entries.len() && self.entries.len() < self.max_entries {
            let larger = vec![EMPTY; 2 * self.entries.len()];
            self.filled = 0;
            for entry in
                std::mem::replace(&mut self.entries, larger).into_iter().filter(|entry| entry.tag != 0)
            {
                *self.slot(entry.tag) = entry;
            }
        }
        let entry = self.slot(key);
        entry.tag = key >> 8 << 8 | u128::from((entry.tag as u8).max(nodes.max(1).ilog2() as u8 + 1));
        *if reached { &mut entry.upper } else { &mut entry.lower } = shifted(score, -offset);
    }

    /// The entry for `key`, or else an emptied one that saved the least.
    fn slot(&mut self, key: u128) -> &mut Entry {
        let bucket = self.bucket(key);
        let index = (0..BUCKET)
            .min_by_key(|&index| (!bucket[index].is_for(key), bucket[index].tag as u8))
            .unwrap_or(0);
        self.filled += usize::from(bucket[index].tag == 0);
        let entry = &mut self.bucket(key)[index];
        if !entry.is_for(key) {
            *entry = EMPTY;
        }
        entry
    }
}
