//! Equivalent literals, from cycles of binary clauses and from probing, and failed literals.
//!
//! Invariant: only ∃'s variables are replaced, and only by a literal that is played no later.

use super::formula::Formula;
use crate::budget::{Budget, Stopped};
use crate::model::Lit;

/// The most steps of one probe.
const MOST_PROBE_STEPS: u64 = 20_000;

impl Formula {
    pub(super) fn substitute_equivalents(&mut self) {
        let mut replaced = Vec::new();
        let mut images: Vec<Lit> = (0..2 * self.variable_count()).map(Lit::from_index).collect();
        for component in self.binary_cycles() {
            let earliest = component.iter().copied().min_by_key(|&lit| (self.level(lit), lit));
            // A component and its mirror image say the same.
            let Some(leader) = earliest.filter(|lit| lit.is_positive()) else { continue };
            if component.contains(&!leader) {
                // The clauses have no solution, so every move of ∀ wins.
                return self.add(&mut Vec::new());
            }
            for lit in component {
                if lit != leader && !self.is_universal(lit) {
                    (images[lit.index()], images[(!lit).index()]) = (leader, !leader);
                    self.record(lit, &[!leader]);
                    self.record(!lit, &[leader]);
                    replaced.extend([lit, !lit]);
                }
            }
        }
        for lit in replaced {
            for id in self.clauses_with(lit) {
                self.rewrite(id, |lit| Some(images[lit.index()]));
            }
        }
        self.propagate();
    }

    /// The strongly connected components of the implications, by Tarjan's method without recursion.
    fn binary_cycles(&mut self) -> Vec<Vec<Lit>> {
        const DONE: u32 = u32::MAX;
        self.steps += (self.size + 6 * self.variable_count()) as u64;
        let mut low = vec![0; 2 * self.variable_count()];
        let (mut components, mut open) = (Vec::new(), Vec::new());
        // A literal, its next clause and its place among the open literals.
        let mut path: Vec<(Lit, usize, usize)> = Vec::new();
        for root in (0..low.len()).map(Lit::from_index) {
            let mut entering = (low[root.index()] == 0 && self.count(!root) > 0).then_some(root);
            loop {
                if let Some(lit) = entering.take() {
                    path.push((lit, 0, open.len()));
                    open.push(lit);
                    low[lit.index()] = open.len() as u32;
                }
                let Some((lit, next, place)) = path.last_mut() else { break };
                if let Some(&id) = self.occurrences[(!*lit).index()].get(*next) {
                    if let &[a, b] = self.clause(id) {
                        let implied = if a == !*lit { b } else { a };
                        if low[implied.index()] == 0 {
                            entering = Some(implied);
                            continue;
                        }
                        low[lit.index()] = low[lit.index()].min(low[implied.index()]);
                    }
                    *next += 1;
                    continue;
                }
                if low[lit.index()] as usize == *place + 1 {
                    open[*place..].iter().for_each(|lit| low[lit.index()] = DONE);
                    if open.len() > *place + 1 {
                        components.push(open[*place..].to_vec());
                    }
                    open.truncate(*place);
                }
                path.pop();
            }
        }
        components
    }

    /// Tries both values of each variable, and adds the units and equivalences that follow.
    pub(super) fn probe(&mut self, limit: u64, budget: &Budget) -> Result<(), Stopped> {
        let mut lemmas = Vec::new();
        for lit in (0..self.variable_count()).map(Lit::positive) {
            if !self.may_continue(limit, budget)? {
                break;
            }
            if !self.occurs(lit.var()) {
                continue;
            }
            match (self.falsified_with(lit), self.falsified_with(!lit)) {
                (None, _) => lemmas.push(vec![lit]),
                (_, None) => lemmas.push(vec![!lit]),
                (Some(first), Some(second)) => {
                    self.set_marks(&first, true);
                    for &other in &second[1..] {
                        if self.marks[other.index()] {
                            lemmas.push(vec![!other]);
                        } else if self.marks[(!other).index()] && other.var() > lit.var() {
                            lemmas.extend([vec![!lit, !other], vec![lit, other]]);
                        }
                    }
                    self.set_marks(&first, false);
                }
            }
            lemmas.drain(..).for_each(|mut lemma| self.add(&mut lemma));
            self.propagate();
        }
        Ok(())
    }

    /// The literals that are false when `lit` is, or `None` if it cannot be.
    fn falsified_with(&mut self, lit: Lit) -> Option<Vec<Lit>> {
        let (mut falsified, mut next, mut failed) = (vec![lit], 0, false);
        let limit = self.steps + MOST_PROBE_STEPS;
        self.marks[lit.index()] = true;
        while !failed && next < falsified.len() && self.steps < limit {
            failed = self.falsify(falsified[next], None, &mut falsified);
            next += 1;
        }
        self.set_marks(&falsified, false);
        (!failed).then_some(falsified)
    }
}
