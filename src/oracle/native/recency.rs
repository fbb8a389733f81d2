//! Variables by their latest conflict (VMTF, by Ryan), which costs no more than a comparison on backtracking.
//!
//! Invariant: the variables from `cursor` on have a value.

use crate::model::Var;

const ABSENT: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Recency {
    /// Latest last, with gaps where a variable has moved on.
    list: Vec<u32>,
    /// By variable.
    places: Vec<u32>,
    cursor: usize,
    /// Those of the conflict in hand.
    bumped: Vec<u32>,
}

impl Recency {
    pub(super) fn add_variable(&mut self) {
        self.places.push(ABSENT);
    }

    /// False if the variable has been in no conflict.
    #[inline]
    pub(super) fn requeue(&mut self, var: Var) -> bool {
        let end = self.places[var].wrapping_add(1) as usize;
        self.cursor = self.cursor.max(end);
        end > 0
    }

    pub(super) fn pop_first(&mut self, wanted: impl Fn(Var) -> bool) -> Option<Var> {
        let place = self.list[..self.cursor].iter().rposition(|&var| var != ABSENT && wanted(var as usize));
        self.cursor = place.unwrap_or(0);
        place.map(|place| self.list[place] as usize)
    }

    /// `var` must have a value.
    pub(super) fn bump(&mut self, var: Var) {
        self.bumped.push(var as u32);
    }

    /// The bumped variables go first, in the order that they had.
    pub(super) fn end_conflict(&mut self) {
        self.bumped.sort_unstable_by_key(|&var| (self.places[var as usize].wrapping_add(1), !var));
        for var in self.bumped.drain(..) {
            let old = std::mem::replace(&mut self.places[var as usize], self.list.len() as u32);
            self.list.get_mut(old as usize).into_iter().for_each(|gap| *gap = ABSENT);
            self.list.push(var);
        }
        if self.list.len() > self.places.len() + self.places.len() / 2 {
            self.list.retain(|&var| var != ABSENT);
            self.list.iter().zip(0..).for_each(|(&var, place)| self.places[var as usize] = place);
            self.cursor = self.list.len();
        }
    }
}
