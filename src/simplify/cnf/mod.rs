//! Preprocessing of quantified CNF in the manner of Bloqqer, under a limit on counted work.
//!
//! Invariant: every step keeps the winner, and the trace turns a winning first move of the result
//! into one of the input, whichever player moves first.

mod blocked;
mod elimination;
mod equivalence;
mod formula;
mod subsumption;
#[cfg(test)]
pub(crate) mod tests;
mod trace;
mod universal_expansion;

use self::formula::Formula;
use self::trace::Trace;
use crate::budget::{Budget, Stopped};
use crate::model::graph::Graph;
use crate::model::{Clauses, Lit, Matrix, Model, Names, Player, Prefix, Var};

/// The work that one pass of a technique may take for each literal of the formula, and at least.
const WORK_PER_LITERAL: u64 = 400;
const LEAST_WORK: u64 = 10_000_000;
/// The clauses that one elimination may add, in successive stages.
const GROWTHS: [usize; 3] = [0, 4, 12];
const MOST_ROUNDS: usize = 8;

/// A formula that is as true as the one that it came from.
pub(crate) struct Simplified {
    pub(crate) prefix: Prefix,
    pub(crate) clauses: Clauses,
    pub(crate) way_back: WayBack,
}

#[derive(Clone)]
pub(crate) struct WayBack {
    /// What the preprocessor calls each variable. It numbers its copies after the input's.
    origins: Vec<Var>,
    variable_count: usize,
    trace: Trace,
}

impl WayBack {
    /// By variable of the result: the input's, unless a block was expanded.
    pub(crate) fn origins(&self) -> &[Var] {
        &self.origins
    }

    /// Turns one player's winning `functions` for the result into such for the input, by its variables.
    /// The whole trace must have been kept, and no block expanded.
    pub(crate) fn mend(&self, graph: &mut Graph, functions: &mut [Lit], is_own: impl Fn(Var) -> bool) {
        self.trace.mend(graph, functions, is_own);
    }

    /// Values that start with a winning first move of the input, given those of the result.
    pub(crate) fn restore(&self, opening: &[bool]) -> Vec<bool> {
        let mut values = vec![false; self.variable_count];
        self.origins.iter().zip(opening).for_each(|(&origin, &value)| values[origin] = value);
        self.trace.undo(&mut values);
        values
    }
}

/// A smaller model with the same truth value, if the matrix is clauses; else the model itself.
/// The variables that remain keep their names.
pub(crate) fn simplify(model: &Model) -> Model {
    let Matrix::Clauses(clauses) = model.matrix() else { return model.clone() };
    let run = |budget| {
        let mut preprocessor = Preprocessor::new(model.prefix(), clauses, false, budget)?;
        preprocessor.simplify(budget)?;
        Ok::<_, Stopped>(preprocessor.result())
    };
    let Simplified { prefix, clauses, way_back } =
        run(&Budget::unlimited()).expect("the budget is unlimited");
    let mut names = Names::default();
    for &origin in &way_back.origins {
        if let Some(label) = model.names().label(origin) {
            names.set_label(names.len(), label.to_owned());
        }
        names.push(model.names().get(origin));
    }
    Model::new(prefix, names, Matrix::Clauses(clauses)).expect("clauses are always valid")
}

pub(crate) struct Preprocessor(Formula);

impl Preprocessor {
    /// With `keeps`, the way back serves whole strategies.
    pub(crate) fn new(
        prefix: &Prefix,
        clauses: &Clauses,
        keeps: bool,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        Formula::new(prefix, clauses, keeps, budget).map(Self)
    }

    /// The number of literals in all clauses.
    pub(crate) fn size(&self) -> usize {
        if self.0.refuted { 0 } else { self.0.size }
    }

    /// Applies every technique that adds no variables, until they gain little.
    pub(crate) fn simplify(&mut self, budget: &Budget) -> Result<(), Stopped> {
        let end = self.0.work + 12 * self.allowance();
        let (mut probing, mut covering) = (true, true);
        for growth in GROWTHS {
            self.0.changes.iter_mut().for_each(|changes| changes.for_elimination = true);
            self.rounds(growth, end, budget)?;
            // These two take most of the time, so each runs again only if it paid.
            probing = probing
                && self.pays(end, |formula, limit| {
                    formula.probe(limit, budget).map(|()| formula.substitute_equivalents())
                })?;
            covering = covering && self.pays(end, |formula, limit| formula.remove_covered(limit, budget))?;
        }
        self.rounds(GROWTHS[GROWTHS.len() - 1], end + self.allowance(), budget)
    }

    /// Expands ∀'s variables, cheapest first, while the formula stays within `most_size` literals
    /// and `most_work`. Returns how many it expanded.
    pub(crate) fn expand(
        &mut self,
        most_size: usize,
        most_work: u64,
        budget: &Budget,
    ) -> Result<usize, Stopped> {
        let (end, mut count) = (self.0.work + most_work, 0);
        let mut tidy_size = self.size();
        while self.0.may_continue(end, budget)? {
            let cheapest = self.0.cheapest_expansion();
            let Some(expansion) = cheapest.filter(|it| self.0.size + it.growth <= most_size) else { break };
            self.0.expand(expansion);
            count += 1;
            if self.size() > tidy_size + tidy_size / 8 {
                self.rounds(GROWTHS[1], end, budget)?;
                tidy_size = self.size();
            }
        }
        self.0.compact();
        Ok(count)
    }

    /// Runs one pass of a technique, and returns whether the formula shrank by a percent.
    fn pays(
        &mut self,
        end: u64,
        technique: impl FnOnce(&mut Formula, u64) -> Result<(), Stopped>,
    ) -> Result<bool, Stopped> {
        let (size, limit) = (self.size(), end.min(self.0.work + self.allowance()));
        technique(&mut self.0, limit)?;
        Ok(self.size() < size - size / 100)
    }

    fn allowance(&self) -> u64 {
        LEAST_WORK + WORK_PER_LITERAL * self.0.size as u64
    }

    fn rounds(&mut self, growth: usize, end: u64, budget: &Budget) -> Result<(), Stopped> {
        let allowance = self.allowance();
        let formula = &mut self.0;
        for _ in 0..MOST_ROUNDS {
            if !formula.may_continue(end, budget)? {
                break;
            }
            formula.compact();
            let clauses_before = formula.headers.len();
            formula.substitute_equivalents();
            formula.subsume(formula.work + allowance, budget)?;
            formula.remove_blocked(formula.work + allowance, budget)?;
            formula.eliminate(growth, formula.work + 2 * allowance, budget)?;
            let removed = formula.headers.iter().filter(|header| header.len == 0).count();
            if removed <= clauses_before / 100 {
                break;
            }
        }
        Ok(())
    }

    pub(crate) fn result(&self) -> Simplified {
        let formula = &self.0;
        let remains = |&var: &Var| !formula.refuted && formula.occurs(var);
        let mut origins: Vec<Var> = (0..formula.variable_count()).filter(remains).collect();
        origins.sort_by_key(|&var| formula.levels[var]);
        let mut images = vec![0; formula.variable_count()];
        origins.iter().enumerate().for_each(|(var, &origin)| images[origin] = var);
        let owner = |&var: &Var| {
            if formula.is_universal(Lit::positive(var)) { Player::ForAll } else { Player::Exists }
        };
        let rename = |lit: &Lit| Lit::new(images[lit.var()], lit.is_positive());
        let clauses = if formula.refuted {
            [[]].into_iter().collect()
        } else {
            formula.clauses().map(|clause| clause.iter().map(rename)).collect()
        };
        Simplified {
            prefix: origins.iter().map(owner).collect(),
            clauses,
            way_back: WayBack { origins, variable_count: images.len(), trace: formula.trace.clone() },
        }
    }
}
