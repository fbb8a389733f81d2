//! Bounded elimination of ∃'s variables by resolution.
//!
//! Invariant: a variable goes only if a function of its own and earlier blocks can stand in for
//! it. That is its gate, or "true whenever allowed" if all its clauses of one sign stay that early.

use super::formula::{ClauseId, Formula};
use crate::budget::{Budget, Stopped};
use crate::model::{Clauses, Lit, Var};

const MOST_PAIRS: usize = 2_500;
/// A resolvent may be this long, or as long as its longer parent.
const MOST_LITERALS: usize = 24;

impl Formula {
    /// Eliminates variables, cheapest first, that leave at most `growth` more clauses.
    pub(super) fn eliminate(&mut self, growth: usize, limit: u64, budget: &Budget) -> Result<(), Stopped> {
        let eligible = |&var: &Var| {
            self.changes[var].for_elimination && self.occurs(var) && !self.is_universal(Lit::positive(var))
        };
        let mut order: Vec<Var> = (0..self.variable_count()).filter(eligible).collect();
        order.sort_by_cached_key(|&var| self.pairs(var));
        self.steps += 10 * order.len() as u64;
        for var in order {
            if !self.may_continue(limit, budget)? {
                break;
            }
            self.changes[var].for_elimination = false;
            if (1..=MOST_PAIRS).contains(&self.pairs(var)) {
                self.try_eliminate(var, growth);
                self.propagate();
            }
        }
        Ok(())
    }

    fn pairs(&self, var: Var) -> usize {
        self.count(Lit::new(var, true)) * self.count(Lit::new(var, false))
    }

    fn try_eliminate(&mut self, var: Var, growth: usize) {
        let signs = [Lit::new(var, true), Lit::new(var, false)];
        let mut sides = signs.map(|lit| self.clauses_with(lit));
        self.steps += 6 * (sides[0].len() + sides[1].len()) as u64;
        // Gate clauses are moved to the front. Only a gate clause with another kind need resolve.
        let gate = self.front_gate(signs, &mut sides);
        let early = |side: &usize| sides[*side].iter().all(|&id| self.is_early(id, var));
        let Some((side, defining)) = gate
            .map(|gate| (0, gate[0]))
            .or_else(|| (0..2).find(early).map(|side| (side, sides[side].len())))
        else {
            return;
        };
        let most = sides[0].len() + sides[1].len() + growth;
        let old_size: usize = sides.iter().flatten().map(|&id| self.clause(id).len()).sum();
        let mut resolvents = Clauses::default();
        let mut lits = Vec::new();
        for (i, &left) in sides[0].iter().enumerate() {
            for (j, &right) in sides[1].iter().enumerate() {
                if gate.is_some_and(|gate| i >= gate[0] && j >= gate[1]) {
                    break;
                }
                self.steps += 2 + (self.clause(left).len() + self.clause(right).len()) as u64 / 2;
                let (left, right) = (self.clause(left), self.clause(right));
                if resolve(left, right, var, &mut lits) {
                    resolvents.push(lits.iter().copied());
                    if resolvents.len() > most
                        || lits.len() > MOST_LITERALS.max(left.len()).max(right.len())
                        || resolvents.literals().len() > 2 * old_size + 8 * growth
                    {
                        return;
                    }
                }
            }
        }
        if self.is_traced(signs[0]) {
            for &id in &sides[side][..defining] {
                let clause = self.clause(id).to_vec();
                self.record(signs[side], &clause);
            }
            self.record(!signs[side], &[]);
        }
        sides.iter().flatten().for_each(|&id| self.remove(id));
        for resolvent in resolvents.iter() {
            lits.clear();
            lits.extend_from_slice(resolvent);
            self.add(&mut lits);
        }
    }

    fn is_early(&self, id: ClauseId, var: Var) -> bool {
        self.clause(id).iter().all(|&lit| self.level(lit) <= self.levels[var])
    }

    /// Finds an AND, XOR or if-then-else gate, and returns how many clauses it has on each side.
    fn front_gate(&mut self, signs: [Lit; 2], sides: &mut [Vec<ClauseId>; 2]) -> Option<[usize; 2]> {
        let gate = (0..2)
            .find_map(|side| self.and_gate(signs[side], &sides[side], &sides[1 - side]))
            .or_else(|| self.ite_gate(signs[0].var(), sides))?;
        Some(sides.each_mut().map(|side| {
            side.sort_by_key(|id| !gate.contains(id));
            side.partition_point(|id| gate.contains(id))
        }))
    }

    fn and_gate(&mut self, output: Lit, with: &[ClauseId], against: &[ClauseId]) -> Option<Vec<ClauseId>> {
        let binary = |&id: &ClauseId| match *self.clause(id) {
            [a, b] | [b, a] if a == !output => Some((!b, id)),
            _ => None,
        };
        let binaries: Vec<(Lit, ClauseId)> = against.iter().filter_map(binary).collect();
        let partner = |lit: Lit| binaries.iter().find(|binary| binary.0 == lit).map(|binary| binary.1);
        with.iter().find_map(|&long| {
            let operands = || self.clause(long).iter().filter(|&&lit| lit != output);
            let closed = operands().all(|&lit| partner(lit).is_some()) && self.is_early(long, output.var());
            closed.then(|| operands().filter_map(|&lit| partner(lit)).chain([long]).collect())
        })
    }

    fn ite_gate(&mut self, var: Var, sides: &[Vec<ClauseId>; 2]) -> Option<Vec<ClauseId>> {
        let ternaries = sides.each_ref().map(|side| -> Vec<(Lit, Lit, ClauseId)> {
            let ternary = side.iter().filter(|&&id| self.clause(id).len() == 3 && self.is_early(id, var));
            let both_ways = |&id: &ClauseId| {
                let clause = self.clause(id);
                let at = clause.iter().position(|lit| lit.var() == var).unwrap_or(0);
                let (a, b) = (clause[(at + 1) % 3], clause[(at + 2) % 3]);
                [(a, b, id), (b, a, id)]
            };
            ternary.flat_map(both_ways).collect()
        });
        self.steps += (ternaries[0].len() * ternaries[1].len()) as u64 / 2;
        let branch = |&(condition, value, id): &(Lit, Lit, ClauseId)| {
            let mirror = ternaries[1].iter().find(|other| other.0 == condition && other.1 == !value)?;
            Some((condition, [id, mirror.2]))
        };
        let branches: Vec<_> = ternaries[0].iter().filter_map(branch).collect();
        branches
            .iter()
            .find_map(|then| Some([then.1, branches.iter().find(|other| other.0 == !then.0)?.1].concat()))
    }
}

/// Merges two sorted clauses without `pivot`; false for a tautology.
fn resolve(mut left: &[Lit], mut right: &[Lit], pivot: Var, resolvent: &mut Vec<Lit>) -> bool {
    resolvent.clear();
    while let (&[a, ..], &[b, ..]) = (left, right) {
        if a == !b && a.var() != pivot {
            return false;
        }
        resolvent.push(a.min(b));
        left = &left[usize::from(a.var() <= b.var())..];
        right = &right[usize::from(b.var() <= a.var())..];
    }
    resolvent.extend(left.iter().chain(right));
    resolvent.retain(|lit| lit.var() != pivot);
    true
}
