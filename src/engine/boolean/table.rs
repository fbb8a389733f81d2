//! The winners of positions, by 127-bit hashes. If those act as random numbers, even 2^40 positions
//! collide with a chance of about 2^-48.

use crate::model::Lit;

const MOST_ENTRIES: usize = 1 << 24;

/// Two outputs of SplitMix64, with the lowest bit left free. A position is a sum of these.
#[inline]
pub(super) fn key(lit: Lit) -> u128 {
    let output = |count: u64| {
        let state = count.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mixed = (state ^ state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        u128::from(mixed ^ mixed >> 31)
    };
    let count = 2 * lit.index() as u64;
    (output(count + 1) << 64 | output(count + 2)) & !1
}

pub(super) struct Table {
    /// A position's hash, with the result in its lowest bit.
    slots: Vec<u128>,
    entries: usize,
}

impl Table {
    pub(super) fn new() -> Self {
        Self { slots: vec![0; 1 << 10], entries: 0 }
    }

    /// The first of the two slots that may hold the position.
    fn slot(&self, position: u128) -> usize {
        (position >> 64) as usize & (self.slots.len() - 2)
    }

    #[inline]
    pub(super) fn look_up(&self, position: u128) -> Option<bool> {
        let slot = self.slot(position);
        self.slots[slot..slot + 2].iter().find(|&&entry| entry & !1 == position).map(|entry| entry & 1 == 1)
    }

    pub(super) fn keep(&mut self, position: u128, result: bool) {
        let slot = self.slot(position);
        self.slots[slot + 1] = std::mem::replace(&mut self.slots[slot], position | u128::from(result));
        self.entries += 1;
        if 3 * self.entries > self.slots.len() && self.slots.len() < MOST_ENTRIES {
            let larger = vec![0; 2 * self.slots.len()];
            self.entries = 0;
            let old = std::mem::replace(&mut self.slots, larger);
            old.into_iter()
                .filter(|&entry| entry != 0)
                .for_each(|entry| self.keep(entry & !1, entry & 1 == 1));
        }
    }
}
