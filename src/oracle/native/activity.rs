//! A binary heap of variables by their recent part in conflicts (VSIDS).

use crate::model::Var;

const DECAY: f64 = 0.97;
/// How much more a conflict counts for a favoured variable.
const FAVOUR: f64 = 100.0;
const ABSENT: u32 = u32::MAX;

pub(super) struct Activity {
    activity: Vec<f64>,
    favoured: Vec<bool>,
    heap: Vec<u32>,
    position: Vec<u32>,
    increment: f64,
}

impl Default for Activity {
    fn default() -> Self {
        Self {
            activity: Vec::new(),
            favoured: Vec::new(),
            heap: Vec::new(),
            position: Vec::new(),
            increment: 1.0,
        }
    }
}

impl Activity {
    pub(super) fn add_variable(&mut self) {
        self.activity.push(0.0);
        self.favoured.push(false);
        self.position.push(ABSENT);
    }

    /// False if the variable has been in no conflict, or in none for long.
    #[inline]
    pub(super) fn requeue(&mut self, var: Var) -> bool {
        if self.position[var] == ABSENT {
            if self.activity[var] == 0.0 {
                return false;
            }
            self.heap.push(var as u32);
            self.sift_up(self.heap.len() - 1);
        }
        true
    }

    /// Takes variables off the heap up to the first that is `wanted`.
    pub(super) fn pop_first(&mut self, wanted: impl Fn(Var) -> bool) -> Option<Var> {
        while !self.heap.is_empty() {
            let var = self.heap.swap_remove(0) as usize;
            self.position[var] = ABSENT;
            if !self.heap.is_empty() {
                self.sift_down();
            }
            if wanted(var) {
                return Some(var);
            }
        }
        None
    }

    pub(super) fn favour(&mut self, var: Var) {
        self.favoured[var] = true;
    }

    pub(super) fn bump(&mut self, var: Var) {
        self.activity[var] += self.increment * if self.favoured[var] { FAVOUR } else { 1.0 };
        if self.position[var] != ABSENT {
            self.sift_up(self.position[var] as usize);
        }
    }

    pub(super) fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > 1e100 {
            self.activity.iter_mut().for_each(|activity| *activity *= 1e-100);
            self.increment *= 1e-100;
        }
    }

    fn key(&self, index: usize) -> f64 {
        self.activity[self.heap[index] as usize]
    }

    fn put(&mut self, index: usize, var: u32) {
        self.heap[index] = var;
        self.position[var as usize] = index as u32;
    }

    fn sift_up(&mut self, mut index: usize) {
        let (var, key) = (self.heap[index], self.key(index));
        while index > 0 && self.key((index - 1) / 2) < key {
            self.put(index, self.heap[(index - 1) / 2]);
            index = (index - 1) / 2;
        }
        self.put(index, var);
    }

    fn sift_down(&mut self) {
        let (var, key) = (self.heap[0], self.key(0));
        let mut index = 0;
        while 2 * index + 1 < self.heap.len() {
            let left = 2 * index + 1;
            let child = left + usize::from(left + 1 < self.heap.len() && self.key(left + 1) > self.key(left));
            if self.key(child) <= key {
                break;
            }
            self.put(index, self.heap[child]);
            index = child;
        }
        self.put(index, var);
    }
}
