//! Cutting planes for the root of a tree that has begun to grow. They are made in floating point, so
//! they are switched off wherever arithmetic is exact.

mod rounding;

use rounding::Rounder;
use rustc_hash::FxHashMap;

use super::Mip;
use crate::budget::{Budget, Stopped};
use crate::model::Number;
use crate::oracle::lp::{Ending, Place, Simplex, Variable, float_limits, near};

const MOST_ROUNDS: usize = 40;
/// Rounds end once three in a row have added less than this share of the gain so far.
const LEAST_PROGRESS: f64 = 0.02;
const LEAST_EFFICACY: f64 = 1e-4;
/// Of the least to the greatest coefficient.
const LEAST_RATIO: f64 = 1e-5;
/// Longer cuts slow each node down by more than they save. Large programs are allowed a few more.
const MOST_TERMS: usize = 30;
const MOST_TABLEAU_ROWS: usize = 100;
const MOST_PARALLEL: f64 = 0.9;

/// `terms <= rhs`, of unit length, with its terms sorted.
#[derive(Clone)]
struct Cut {
    terms: Vec<(Variable, f64)>,
    rhs: f64,
    efficacy: f64,
}

type Row = (Variable, Vec<(Variable, f64)>);

/// The program in doubles, and the point to cut off.
struct Relaxation<'a> {
    /// By rising own variable.
    rows: &'a [Row],
    bounds: &'a [(f64, f64)],
    is_integer: &'a [bool],
    point: Vec<f64>,
}

impl Relaxation<'_> {
    /// The cut over columns alone, if it is short, safe and violated.
    fn cut(&self, terms: Vec<(Variable, f64)>, mut rhs: f64) -> Option<Cut> {
        let mut sum: FxHashMap<Variable, f64> = FxHashMap::default();
        for (var, a) in terms {
            match self.rows.binary_search_by_key(&var, |row| row.0) {
                Ok(row) => {
                    self.rows[row].1.iter().for_each(|&(column, b)| *sum.entry(column).or_default() += a * b)
                }
                Err(_) => *sum.entry(var).or_default() += a,
            }
        }
        let largest = sum.values().fold(0.0, |largest: f64, a| largest.max(a.abs()));
        let (mut terms, small): (Vec<_>, Vec<_>) =
            sum.into_iter().partition(|term| term.1.abs() > LEAST_RATIO * largest);
        for (var, a) in small.into_iter().filter(|term| term.1 != 0.0) {
            rhs -= a * if a > 0.0 { self.bounds[var].0 } else { self.bounds[var].1 };
        }
        let norm = terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
        terms.iter_mut().for_each(|term| term.1 /= norm);
        terms.sort_unstable_by_key(|term| term.0);
        let rhs = rhs / norm;
        let efficacy = terms.iter().map(|&(var, a)| a * self.point[var]).sum::<f64>() - rhs;
        (efficacy > LEAST_EFFICACY && terms.len() <= MOST_TERMS + self.bounds.len() / 50).then_some(Cut {
            terms,
            rhs,
            efficacy,
        })
    }
}

impl Cut {
    fn overlap(&self, other: &Self) -> f64 {
        let product = |&(var, a): &(Variable, f64)| {
            Some(a * other.terms[other.terms.binary_search_by_key(&var, |term| term.0).ok()?].1)
        };
        self.terms.iter().filter_map(product).sum()
    }
}

impl Mip {
    /// Lets the search add cuts. The rows' limits and the integers' ranges must not change from now on.
    pub(crate) fn allow_cuts(&mut self) {
        self.allows_cuts = true;
    }

    pub(super) fn switch_cuts(&mut self, is_on: bool) {
        self.cuts.iter().for_each(|(row, rhs)| self.lp.set_limits(*row, (None, is_on.then(|| rhs.clone()))));
    }

    /// Separates on a copy of the root's relaxation, and keeps the cuts that bind in the end.
    pub(super) fn add_cuts(&mut self, budget: &Budget) -> Result<(), Stopped> {
        if self.lp.solve_roughly(f64::INFINITY, budget)? != Ending::Optimal {
            return Ok(());
        }
        let problem = &self.lp.problem;
        let rows: Vec<Row> = problem
            .rows
            .iter()
            .map(|(own, terms)| (*own, terms.iter().map(|(var, a)| (*var, a.to_f64())).collect()))
            .collect();
        let bounds: Vec<(f64, f64)> = problem.bounds.iter().map(float_limits).collect();
        let (count, mut is_integer) = (bounds.len(), vec![false; bounds.len()]);
        self.integers.iter().for_each(|integer| is_integer[integer.column] = true);
        let (mut simplex, mut cuts) = (self.lp.simplex.clone(), Vec::<Cut>::new());
        let mut objectives = vec![simplex.objective()];
        while objectives.len() <= MOST_ROUNDS && !has_stalled(&objectives) {
            let relaxation = Relaxation {
                rows: &rows,
                bounds: &bounds,
                is_integer: &is_integer,
                point: (0..count).map(|var| simplex.value(var)).collect(),
            };
            // Sums of the first relaxation's rows only: cuts upon cuts lose their accuracy.
            let fresh = separate(&relaxation, &mut simplex, budget)?;
            if fresh.is_empty() {
                break;
            }
            let mut places = simplex.basis().to_vec();
            let mut of_cuts = places.split_off(count).into_iter();
            cuts.retain(|_| of_cuts.next() != Some(Place::Basic));
            places.resize(count + cuts.len(), Place::Upper);
            cuts.extend(fresh);
            simplex = self.lp.simplex.clone();
            for (cut, own) in cuts.iter().zip(count..) {
                simplex.add_row(cut.terms.iter().copied());
                simplex.set_bounds(own, f64::NEG_INFINITY, cut.rhs);
            }
            simplex.set_basis(&places);
            budget.spend(200 * count as u64)?;
            if simplex.solve(f64::INFINITY, budget)? != Ending::Optimal {
                return Ok(());
            }
            objectives.push(simplex.objective());
        }
        let mut places = simplex.basis().to_vec();
        let of_cuts = places.split_off(count);
        for (cut, _) in cuts.into_iter().zip(of_cuts).filter(|entry| entry.1 != Place::Basic) {
            // In these units no coefficient is rounded by more than the right side's margin covers.
            let scaled = |value: f64| near(1e5 * value);
            let reach: f64 = cut.terms.iter().map(|&(var, a)| (a * simplex.value(var)).abs()).sum();
            let rhs: Number = scaled(cut.rhs + 1e-8 + 1e-10 * reach);
            let row = self.lp.add_row(
                cut.terms.iter().map(|&(var, a)| (var, scaled(a))).collect(),
                (None, Some(rhs.clone())),
            );
            self.cuts.push((row, rhs));
            places.push(Place::Upper);
        }
        self.lp.start_from(&places, budget)
    }
}

fn has_stalled(objectives: &[f64]) -> bool {
    matches!(*objectives, [first, .., earlier, _, _, last] if last - earlier <= LEAST_PROGRESS * (last - first))
}

/// The most violated cuts, no two of them nearly parallel.
fn separate(relaxation: &Relaxation, simplex: &mut Simplex, budget: &Budget) -> Result<Vec<Cut>, Stopped> {
    let (mut rounder, mut found) = (Rounder::new(relaxation), Vec::new());
    for row in 0..relaxation.rows.len() {
        rounder.cuts_from(row, &mut found);
        budget.spend(100 + std::mem::take(&mut rounder.work))?;
    }
    // Rounding a row of the tableau gives Gomory's cut, or a stronger one.
    let fractional = |&var: &usize| {
        relaxation.is_integer[var] && (relaxation.point[var] - relaxation.point[var].round()).abs() > 0.02
    };
    for var in (0..relaxation.point.len()).filter(fractional).take(MOST_TABLEAU_ROWS) {
        let weights = simplex.tableau_weights(var);
        let mut sum: FxHashMap<Variable, f64> = FxHashMap::default();
        for ((own, terms), weight) in relaxation.rows.iter().zip(weights).filter(|entry| entry.1.abs() > 1e-9)
        {
            terms
                .iter()
                .chain([&(*own, -1.0)])
                .for_each(|&(var, a)| *sum.entry(var).or_default() += weight * a);
        }
        sum.retain(|_, a| a.abs() > 1e-11);
        budget.spend(10 * relaxation.rows.len() as u64 + 400 * sum.len() as u64)?;
        found.extend(
            [1.0, -1.0]
                .into_iter()
                .filter_map(|sign| rounder.round(sum.iter().map(|(&var, a)| (var, sign * a)))),
        );
    }
    found.sort_by(|a, b| b.efficacy.total_cmp(&a.efficacy));
    let mut chosen: Vec<Cut> = Vec::new();
    for cut in found {
        budget.spend(10 * (chosen.len() * cut.terms.len()) as u64)?;
        if chosen.len() < 50 + relaxation.rows.len() / 10
            && chosen.iter().all(|other| cut.overlap(other) < MOST_PARALLEL)
        {
            chosen.push(cut);
        }
    }
    Ok(chosen)
}
