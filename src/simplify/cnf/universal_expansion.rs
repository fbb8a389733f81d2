//! Universal expansion, as in Quantor: a variable of ∀'s last block is replaced by both its
//! values, with a copy of the later variables that are connected to it.
//!
//! Invariant: ∀'s first move is never expanded, since it has to be reported.

use super::formula::{ClauseId, Formula};
use crate::model::{Lit, Var};

pub(super) struct Expansion {
    var: Var,
    /// The clauses that have the variable or depend on it.
    clauses: Vec<ClauseId>,
    /// About how many literals the formula gains.
    pub(super) growth: usize,
}

impl Formula {
    pub(super) fn cheapest_expansion(&mut self) -> Option<Expansion> {
        let expandable = |&lit: &Lit| self.occurs(lit.var()) && self.is_universal(lit) && !self.is_first(lit);
        let candidates: Vec<Lit> = (0..self.variable_count()).map(Lit::positive).filter(expandable).collect();
        let level = candidates.iter().map(|&lit| self.level(lit)).max()?;
        self.steps += 4 * self.size as u64;
        let (components, sizes) = self.components_after(level);

        let mut counted = vec![usize::MAX; sizes.len()];
        let mut best: Option<(usize, Var)> = None;
        for var in candidates.iter().filter(|&&lit| self.level(lit) == level).map(|lit| lit.var()) {
            let (mut copied, mut saved) = (0, 0);
            for &id in self.occurrences[2 * var..2 * var + 2].iter().flatten() {
                let Some(component) = components[id as usize] else { continue };
                saved += self.clause(id).len() + 1;
                if std::mem::replace(&mut counted[component], var) != var {
                    copied += sizes[component];
                }
            }
            let growth = copied.saturating_sub(saved);
            best = best.filter(|best| best.0 <= growth).or(Some((growth, var)));
        }
        let (growth, var) = best?;
        let mut touched = vec![false; sizes.len()];
        for &id in self.occurrences[2 * var..2 * var + 2].iter().flatten() {
            components[id as usize].into_iter().for_each(|component| touched[component] = true);
        }
        let depends = |&id: &ClauseId| components[id as usize].is_some_and(|component| touched[component]);
        let clauses = (0..components.len() as ClauseId).filter(depends).collect();
        Some(Expansion { var, clauses, growth })
    }

    /// Groups the clauses that share variables after `level`: each clause's group, if it has such
    /// a variable, and each group's number of literals.
    fn components_after(&self, level: u32) -> (Vec<Option<usize>>, Vec<usize>) {
        let (mut components, mut sizes) = (vec![None; self.headers.len()], Vec::new());
        let mut seen: Vec<bool> = self.levels.iter().map(|&other| other <= level).collect();
        for root in 0..seen.len() {
            if std::mem::replace(&mut seen[root], true) {
                continue;
            }
            let (mut stack, mut size) = (vec![root], 0);
            while let Some(var) = stack.pop() {
                for &id in self.occurrences[2 * var..2 * var + 2].iter().flatten() {
                    if !self.clause(id).is_empty() && components[id as usize].replace(sizes.len()).is_none() {
                        size += self.clause(id).len();
                        let vars = self.clause(id).iter().map(|lit| lit.var());
                        stack.extend(vars.filter(|&var| !std::mem::replace(&mut seen[var], true)));
                    }
                }
            }
            sizes.push(size);
        }
        (components, sizes)
    }

    pub(super) fn expand(&mut self, Expansion { var, clauses, .. }: Expansion) {
        // ∀ would have to tell which of the two copies it wins.
        self.trace.is_complete = false;
        let (expanded, mut copies) = (Lit::positive(var), vec![None; self.variable_count()]);
        let mut lits = Vec::new();
        for id in clauses {
            if self.clause(id).contains(&expanded) {
                continue;
            }
            lits.clear();
            lits.extend(self.clause(id).iter().filter(|lit| lit.var() != var));
            for lit in &mut lits {
                let level = self.level(*lit);
                if level > self.level(expanded) {
                    let copy = *copies[lit.var()].get_or_insert_with(|| self.add_variable(level));
                    *lit = Lit::new(copy, lit.is_positive());
                }
            }
            self.add(&mut lits);
        }
        for id in self.clauses_with(!expanded) {
            self.remove(id);
        }
        for id in self.clauses_with(expanded) {
            self.rewrite(id, |lit| (lit != expanded).then_some(lit));
        }
        self.propagate();
    }
}
