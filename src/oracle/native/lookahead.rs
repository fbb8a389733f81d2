//! Lower bounds on a tight row from disjoint cores, as in MaxCDCL (Li et al. 2021).
//!
//! Suppose that none of the row's open literals becomes true, and propagate. A conflict names some
//! of which one must; set them aside and try again. With more such cores than the row has slack,
//! the current assignment fails. On covering problems this finds in one step the packing argument
//! that resolution needs exponentially many for.

use super::{Native, Reason, TRUE, UNSET};
use crate::model::Lit;

/// Below these, resolution is quick enough; above, cores hardly ever suffice.
const CAPACITIES: std::ops::RangeInclusive<i64> = if cfg!(test) { 1..=99 } else { 5..=12 };

#[derive(Default)]
pub(super) struct Lookahead {
    /// By variable: the row to look at after branching on it.
    pub(super) row_of: Vec<Option<u32>>,
    /// True literals that cannot all hold, after a lookahead that failed.
    pub(super) causes: Vec<Lit>,
    spare: Vec<Lit>,
}

impl Native {
    /// Whether the row is bound to overflow. Runs with nothing to propagate.
    pub(super) fn will_overflow(&mut self, row: u32) -> bool {
        let (slack, level) = (self.loads[row as usize].slack, self.level());
        if slack == 0 || !CAPACITIES.contains(&self.rows[row as usize].capacity) {
            return false;
        }
        let (mut spare, mut causes) =
            (std::mem::take(&mut self.lookahead.spare), std::mem::take(&mut self.lookahead.causes));
        let literals = self.rows[row as usize].terms.iter().map(|term| term.0);
        spare.clear();
        spare.extend(literals.clone().filter(|&lit| self.state(lit) == UNSET));
        causes.clear();
        causes
            .extend(literals.filter(|&lit| self.state(lit) == TRUE && self.assignments[lit.var()].level > 0));

        let overflows = (0..=slack).all(|_| {
            self.level_starts.push(self.trail.len());
            spare.iter().for_each(|&lit| self.assign(!lit, Reason::Decision));
            let conflict = self.propagate();
            if let Some(conflict) = conflict {
                self.trace_within_level(conflict, &mut spare, &mut causes);
            }
            self.unwind::<false>(level);
            conflict.is_some()
        });
        (self.lookahead.spare, self.lookahead.causes) = (spare, causes);
        overflows
    }
}
