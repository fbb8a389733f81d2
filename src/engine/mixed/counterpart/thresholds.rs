//! One uncertain row under a budget, by Bertsimas and Sim (2003): it is the best of the nominal
//! problems in which each deviation counts only beyond a threshold, and the budget pays the threshold.
//!
//! A range of thresholds is bounded at once: the deviations by its highest, the budget by its lowest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::form::Form;
use super::polytope::Polytope;
use super::{Search, linear_part};
use crate::engine::mixed::constraint::Terms;
use crate::engine::mixed::report::Halt;
use crate::model::{Domain, Number, Var};
use crate::oracle::{Mip, Status, Structure, Target};

/// Beyond this many, only nominal problems with a solver of their own beat the dualised row.
const MOST_THRESHOLDS: usize = 100;

/// What one variable of ∀ adds when a binary of ∃ is 0, and when it is 1.
struct Deviation {
    binary: Option<Var>,
    sizes: [Number; 2],
}

pub(super) struct Budgeted {
    certain: Terms,
    constant: Number,
    deviations: Vec<Deviation>,
    budget: Number,
    /// Rising, from 0.
    thresholds: Vec<Number>,
    /// Else the row is at most 0.
    is_objective: bool,
}

impl Budgeted {
    /// `None` unless ∀ picks some of the row's deviations, each of which depends on one binary at most.
    pub(super) fn new(
        row: &Form,
        is_objective: bool,
        polytope: &Polytope,
        domains: &[Domain],
    ) -> Option<Self> {
        let groups = || row.split().1.chunk_by(|a, b| a.0.0 == b.0.0);
        let part = polytope.part(groups().filter_map(|group| group[0].0.0), &[]);
        let [(_, terms, rhs)] = &part.rows[..] else { return None };
        let is_unit = |var: &Var| polytope.domain(*var).bounds() == Domain::BINARY.bounds();
        let is_budget = terms.len() == groups().count()
            && terms.iter().all(|term| term.1 == terms[0].1)
            && terms[0].1.is_positive();
        if !is_budget || part.vars.len() != terms.len() || !part.vars.iter().all(is_unit) {
            return None;
        }
        let mut deviations = Vec::new();
        for group in groups() {
            let (fixed, binary) = match group {
                [((_, None), fixed)] => (fixed.clone(), None),
                [((_, Some(binary)), rise)] => (Number::ZERO, Some((*binary, rise))),
                [((_, None), fixed), ((_, Some(binary)), rise)] => (fixed.clone(), Some((*binary, rise))),
                _ => return None,
            };
            let on = binary.map_or(Some(fixed.clone()), |(var, rise)| {
                (domains[var] == Domain::BINARY).then(|| &fixed + rise)
            })?;
            deviations.push(Deviation { binary: binary.map(|entry| entry.0), sizes: [fixed, on] });
        }
        let sizes =
            deviations.iter().flat_map(|deviation| &deviation.sizes).filter(|size| size.is_positive());
        let mut thresholds: Vec<Number> =
            sizes.collect::<rustc_hash::FxHashSet<_>>().into_iter().cloned().chain([Number::ZERO]).collect();
        thresholds.sort();
        let (certain, constant) = linear_part(row);
        Some(Self { certain, constant, deviations, budget: rhs / &terms[0].1, thresholds, is_objective })
    }

    /// Makes `mip` the bound for the thresholds `first..=last`, and returns its objective's constant.
    fn pose(&self, (first, last): (usize, usize), count: usize, mip: &mut Mip) -> Number {
        let mut coefficients = vec![Number::ZERO; count];
        self.certain.iter().for_each(|(var, a)| coefficients[*var] = a.clone());
        let (threshold, mut constant) =
            (&self.thresholds[last], &self.constant + &self.budget * &self.thresholds[first]);
        for Deviation { binary, sizes } in
            self.deviations.iter().filter(|deviation| deviation.sizes.iter().any(|size| size > threshold))
        {
            let [off, on] = sizes.each_ref().map(|size| (size - threshold).max(Number::ZERO));
            binary.iter().for_each(|&var| coefficients[var] += &on - &off);
            constant += off;
        }
        if self.is_objective {
            coefficients.into_iter().enumerate().for_each(|(var, cost)| mip.lp.set_cost(var, cost));
            return constant;
        }
        mip.lp.add_row(
            coefficients.into_iter().enumerate().filter(|term| !term.1.is_zero()).collect(),
            (None, Some(-constant)),
        );
        Number::ZERO
    }

    /// `nominal` builds the program without this row. False if dualising the row is better.
    pub(super) fn solve(&self, nominal: &dyn Fn() -> Mip, search: &mut Search) -> Result<bool, Halt> {
        let (arithmetic, whole) = (search.arithmetic, (0, self.thresholds.len() - 1));
        let mut mip = nominal();
        // Each range with a bound, and whether that bound is its own.
        let mut open = BinaryHeap::from([Reverse((None::<Number>, false, whole))]);
        while let Some(Reverse((bound, is_own, (first, last)))) = open.pop() {
            if bound.as_ref().is_some_and(|bound| !search.target().admits(bound, arithmetic)) {
                break;
            }
            search.report(bound.as_ref().map_or(f64::NEG_INFINITY, Number::to_f64));
            if is_own && first < last {
                let middle = first.midpoint(last);
                // In the objective the upper half has the same nominal problem.
                let rise = &self.budget * (&self.thresholds[middle + 1] - &self.thresholds[first]);
                let upper = bound.clone().map(|bound| if self.is_objective { bound + rise } else { bound });
                open.extend(
                    [(bound, false, (first, middle)), (upper, self.is_objective, (middle + 1, last))]
                        .map(Reverse),
                );
                continue;
            }
            if !self.is_objective {
                mip = nominal();
            }
            arithmetic.budget.spend(150 * search.first_block as u64)?;
            let constant = self.pose((first, last), search.first_block, &mut mip);
            if is_own {
                let others = open
                    .peek()
                    .and_then(|Reverse(entry)| entry.0.as_ref())
                    .map_or(f64::INFINITY, Number::to_f64);
                search.run(&mut mip, &constant, others)?;
                continue;
            }
            let least = match mip.solve_by_structure(&Target::Any, true, &arithmetic.budget)? {
                Structure::Solved(found) => found.map(|found| {
                    let least = found.objective.clone();
                    if self.is_objective {
                        search.offer(
                            found,
                            &(&constant + &self.budget * (&self.thresholds[last] - &self.thresholds[first])),
                        );
                    }
                    least
                }),
                Structure::Bound(least) => Some(least),
                Structure::Unknown if (first, last) == whole && self.thresholds.len() > MOST_THRESHOLDS => {
                    return Ok(false);
                }
                Structure::Unknown => {
                    mip.restart();
                    (mip.lp.solve(arithmetic)? == Status::Optimal).then(|| mip.lp.objective())
                }
            };
            open.extend(least.map(|least| Reverse((Some(least + constant), true, (first, last)))));
        }
        Ok(true)
    }
}
