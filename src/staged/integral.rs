//! Implied integers: continuous variables that lose nothing by keeping to a grid.
//!
//! With the integers fixed, a connected group of continuous variables is a linear program. If its
//! matrix is that of a network, or the transpose of one, it is totally unimodular, so an optimum
//! lies on the grid that its right sides and bounds lie on.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::model::Partition;
use crate::model::{Domain, Number, Objective, Program, Row, Var, orient};

/// A finer grid than this would serve the engines worse than the linear program does.
const MAX_GRID_POINTS: i64 = 1 << 40;

/// The program with its implied integers made integers, and the grid step of each that is not 1.
pub(super) fn make_integer(program: &Program) -> (Cow<'_, Program>, Vec<(Var, Number)>) {
    if !program.domains.iter().any(Domain::is_continuous) {
        return (Cow::Borrowed(program), Vec::new());
    }
    let mut gain: FxHashMap<Var, Number> = FxHashMap::default();
    if let Some(objective) = &program.objective {
        let sign = -objective.sign();
        gain.extend(objective.terms().iter().map(|(var, a)| (*var, a * &sign)));
    }
    let mut result = program.clone();
    let mut steps = FxHashMap::default();
    for group in groups(program) {
        if let Some((step, domains)) = group.grid(program, &gain) {
            for (&var, domain) in group.vars.iter().zip(domains) {
                result.domains[var] = domain;
                steps.extend((step != Number::ONE).then(|| (var, step.clone())));
            }
        }
    }
    if !steps.is_empty() {
        let scale = |terms: &[(Var, Number)]| {
            terms.iter().map(|(var, a)| (*var, a * steps.get(var).unwrap_or(&Number::ONE))).collect()
        };
        result.rows = program
            .rows
            .iter()
            .map(|row| Row::new(scale(row.terms()), row.relation, row.rhs.clone()))
            .collect();
        result.objective = program
            .objective
            .as_ref()
            .map(|old| Objective::new(old.sense, scale(old.terms()), old.constant.clone()));
    }
    let mut steps: Vec<_> = steps.into_iter().collect();
    steps.sort();
    (Cow::Owned(result), steps)
}

#[derive(Default)]
struct Group<'a> {
    vars: Vec<Var>,
    rows: Vec<&'a Row>,
}

fn continuous_terms<'a>(row: &'a Row, program: &'a Program) -> impl Iterator<Item = &'a (Var, Number)> {
    row.terms().iter().filter(|term| program.domains[term.0].is_continuous())
}

fn groups(program: &Program) -> impl Iterator<Item = Group<'_>> {
    let mut parts = Partition::new(program.domains.len());
    for row in &program.rows {
        continuous_terms(row, program).map(|term| term.0).reduce(|first, var| parts.join(first, var));
    }
    let mut groups: IndexMap<usize, Group> = IndexMap::new();
    for var in (0..program.domains.len()).filter(|&var| program.domains[var].is_continuous()) {
        groups.entry(parts.find(var)).or_default().vars.push(var);
    }
    for row in &program.rows {
        if let Some((var, _)) = continuous_terms(row, program).next() {
            groups[&parts.find(*var)].rows.push(row);
        }
    }
    groups.into_values()
}

impl Group<'_> {
    /// The step of the grid, and the variables' domains counted in steps.
    fn grid(&self, program: &Program, gain: &FxHashMap<Var, Number>) -> Option<(Number, Vec<Domain>)> {
        let finite_bounds = |var: Var| <[_; 2]>::from(program.domains[var].bounds()).into_iter().flatten();
        let reach = |var: Var| finite_bounds(var).map(|bound| bound.abs()).max().unwrap_or_default();
        let mut step = self
            .vars
            .iter()
            .flat_map(|&var| finite_bounds(var))
            .fold(Number::ONE, |step, bound| step.gcd(&bound));
        // No basic solution lies further out, since the inverse of a basis holds only 0 and ±1.
        let mut radius = self.vars.iter().map(|&var| reach(var)).max().unwrap_or_default();
        let mut by_row = Vec::new();
        let mut by_column = vec![Vec::new(); self.vars.len()];
        for (index, row) in self.rows.iter().enumerate() {
            let unit = continuous_terms(row, program).next()?.1.abs();
            let mut line = Vec::new();
            for (var, a) in continuous_terms(row, program) {
                let column = self.vars.binary_search(var).ok().filter(|_| a.abs() == unit)?;
                line.push((column, a.is_negative()));
                by_column[column].push((index, a.is_negative()));
            }
            by_row.push(line);
            step = row
                .terms()
                .iter()
                .map(|term| &term.1)
                .chain([&row.rhs])
                .fold(step, |step, a| step.gcd(&(a / &unit)));
            radius += (row.terms().iter().map(|(var, a)| a.abs() * reach(*var)).sum::<Number>()
                + row.rhs.abs())
                / unit;
        }
        if orient(&by_row, self.vars.len()).is_none() && orient(&by_column, self.rows.len()).is_none() {
            return None;
        }
        let domain = |&var: &Var| {
            let (lower, upper) = program.domains[var].bounds();
            let gain = gain.get(&var).unwrap_or(&Number::ZERO);
            // An infinite bound that the objective pulls towards may mean that there is no optimum.
            let lower = lower.or_else(|| (!gain.is_negative()).then(|| -&radius))?;
            let upper = upper.or_else(|| (!gain.is_positive()).then(|| radius.clone()))?;
            let count = |bound: Number| {
                (bound / &step)
                    .floor()
                    .to_i64()
                    .filter(|count| count.unsigned_abs() <= MAX_GRID_POINTS as u64)
            };
            Some(Domain::Integer { lower: count(lower)?, upper: count(upper)? })
        };
        let domains = self.vars.iter().map(domain).collect::<Option<_>>()?;
        Some((step, domains))
    }
}
