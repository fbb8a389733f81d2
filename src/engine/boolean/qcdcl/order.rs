//! The choice of the next decision: the earliest block first, and within it the variable that was
//! most active in recent conflicts.
//!
//! Invariant: the heap holds at least all unassigned inputs.

use crate::model::Var;

const ABSENT: u32 = u32::MAX;
const DECAY: f64 = 0.95;

#[derive(Default)]
pub(super) struct Order {
    /// By input: its block and its activity.
    keys: Vec<(u32, f64)>,
    places: Vec<u32>,
    heap: Vec<u32>,
    increment: f64,
}

impl Order {
    /// Takes the block of each input, in order of play.
    pub(super) fn new(blocks: &[u32]) -> Self {
        let identity: Vec<u32> = (0..blocks.len() as u32).collect();
        let keys = blocks.iter().map(|&block| (block, 0.0)).collect();
        Self { keys, places: identity.clone(), heap: identity, increment: 1.0 }
    }

    fn precedes(&self, a: u32, b: u32) -> bool {
        let (a, b) = (self.keys[a as usize], self.keys[b as usize]);
        a.0 < b.0 || a.0 == b.0 && a.1 > b.1
    }

    fn put(&mut self, place: usize, var: u32) {
        self.heap[place] = var;
        self.places[var as usize] = place as u32;
    }

    fn rise(&mut self, mut place: usize, var: u32) {
        while place > 0 && self.precedes(var, self.heap[(place - 1) / 2]) {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, var);
    }

    /// Ignores gates, as does [`Self::bump`].
    #[inline]
    pub(super) fn insert(&mut self, var: Var) {
        if self.places.get(var) == Some(&ABSENT) {
            self.heap.push(var as u32);
            self.rise(self.heap.len() - 1, var as u32);
        }
    }

    pub(super) fn bump(&mut self, var: Var) {
        if let Some(key) = self.keys.get_mut(var) {
            key.1 += self.increment;
            if self.places[var] != ABSENT {
                self.rise(self.places[var] as usize, var as u32);
            }
        }
    }

    pub(super) fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > 1e100 {
            self.keys.iter_mut().for_each(|key| key.1 /= self.increment);
            self.increment = 1.0;
        }
    }

    pub(super) fn pop_first(&mut self, is_open: impl Fn(Var) -> bool) -> Option<Var> {
        loop {
            let first = *self.heap.first()? as Var;
            let last = self.heap.pop()?;
            if !self.heap.is_empty() {
                let mut place = 0;
                while 2 * place + 1 < self.heap.len() {
                    let mut child = 2 * place + 1;
                    child += usize::from(
                        self.heap.get(child + 1).is_some_and(|&var| self.precedes(var, self.heap[child])),
                    );
                    if !self.precedes(self.heap[child], last) {
                        break;
                    }
                    self.put(place, self.heap[child]);
                    place = child;
                }
                self.put(place, last);
            }
            self.places[first] = ABSENT;
            if is_open(first) {
                return Some(first);
            }
        }
    }
}
