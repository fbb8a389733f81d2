//! Branch and bound that writes its own proof, and asks for a new path wherever the challenge can be met.
//!
//! The linear program maximises a margin by which rows hold: the strict ones, or among integers alone
//! those of the target. Its prices are the multipliers. Floating point proposes them, and the checker's
//! arithmetic has the last word.

use rustc_hash::FxHashMap;

use super::moves::Mover;
use crate::budget::{Budget, Stopped};
use crate::certify::certificate::Inference;
use crate::certify::check::affine::challenge::{Alternative, Challenge};
use crate::certify::check::affine::proof::{Fact, Proof};
use crate::certify::prove::error::CertifyError;
use crate::model::{Lit, Number};
use crate::oracle::{Arithmetic, Lp, Status, Variable, near};

const GREATEST_MARGIN: i64 = 10_000_000;
const TOLERANCE: f64 = 1e-6;
/// The greatest of some rounded multipliers.
const PRECISION: f64 = (1_u64 << 24) as f64;
/// A proof of more multipliers would be of no use to anyone.
const MOST_MULTIPLIERS: usize = 40_000_000;

struct Search<'a> {
    proof: Proof,
    steps: Vec<Inference>,
    lp: Lp,
    margin: Variable,
    /// Whether all of the loser's variables are integers, so that no row is strict.
    is_discrete: bool,
    /// By column of the challenge.
    columns: Vec<Variable>,
    /// Rows and their failures, each with its right side.
    rows: indexmap::IndexMap<Lit, (Variable, Number), rustc_hash::FxBuildHasher>,
    losses: PseudoCosts,
    budget: &'a Budget,
}

/// How much margin it has cost, on average, to round each column down and up by one.
#[derive(Default)]
struct PseudoCosts {
    by_column: FxHashMap<usize, [(f64, f64); 2]>,
    overall: (f64, f64),
    /// For each distinction that is open, and is a split: its column, fraction and margin.
    open: Vec<Option<(usize, f64, f64)>>,
    /// The split that has led to the case in hand, and its side.
    entered: Option<((usize, f64, f64), usize)>,
}

impl PseudoCosts {
    fn learn(&mut self, margin: f64) {
        if let Some(((column, fraction, before), side)) = self.entered.take() {
            let loss = (before - margin).max(0.0) / [fraction, 1.0 - fraction][side].max(TOLERANCE);
            for average in [&mut self.by_column.entry(column).or_default()[side], &mut self.overall] {
                *average = (average.0 + loss, average.1 + 1.0);
            }
        }
    }

    fn score(&self, column: usize, fraction: f64) -> f64 {
        let known = self.by_column.get(&column).copied().unwrap_or_default();
        let overall = (self.overall.0 + 1.0) / (self.overall.1 + 1.0);
        let loss =
            |side: usize| if known[side].1 > 0.0 { known[side].0 / known[side].1 } else { 2.0 * overall };
        (loss(0) * fraction).max(TOLERANCE) * (loss(1) * (1.0 - fraction)).max(TOLERANCE)
    }
}

pub(super) fn refute(
    challenge: &mut Challenge,
    mover: &Mover,
    budget: &Budget,
) -> Result<Vec<Inference>, CertifyError> {
    let mut lp = Lp::default();
    let margin = lp.add_column((None, Some(GREATEST_MARGIN.into())), -Number::ONE);
    let is_whole = |var| {
        challenge.model.prefix().owner(var) == challenge.winner
            || !challenge.model.domain(var).is_continuous()
    };
    let is_discrete = (0..challenge.model.variable_count()).all(is_whole);
    let (proof, steps, columns, rows, losses) = Default::default();
    let mut search = Search { proof, steps, lp, margin, is_discrete, columns, rows, losses, budget };
    let mut size = 0;
    while !search.proof.is_complete {
        search.catch_up(challenge)?;
        let mut inferences = search.decide(challenge, false)?;
        if inferences.is_empty() {
            inferences = search.decide(challenge, true)?;
        }
        if inferences.is_empty() {
            let answers: Vec<Number> = search.columns.iter().map(|&column| search.lp.value(column)).collect();
            mover.refute(challenge, &answers)?;
        }
        for inference in inferences {
            size += if let Inference::Combine(multipliers) = &inference { multipliers.len() } else { 1 };
            search.take(challenge, inference)?;
        }
        if size > MOST_MULTIPLIERS {
            return Err(CertifyError::Failed("its proof is too large".to_owned()));
        }
    }
    Ok(search.steps)
}

impl Search<'_> {
    fn take(&mut self, challenge: &Challenge, inference: Inference) -> Result<(), CertifyError> {
        let depth = self.proof.depth();
        let split = if let Inference::Split(column, most) = &inference {
            Some((
                *column,
                self.lp.rough_value(self.columns[*column]) - most.to_f64(),
                self.lp.rough_value(self.margin),
            ))
        } else {
            None
        };
        self.proof.apply(challenge, &inference).map_err(|cause| CertifyError::Failed(cause.to_owned()))?;
        if self.proof.depth() > depth {
            self.losses.open.push(split);
            self.losses.entered = split.map(|split| (split, 0));
        } else if self.proof.depth() < depth {
            self.losses.entered = self.losses.open.pop().flatten().map(|split| (split, 1));
        }
        self.steps.push(inference);
        Ok(())
    }

    /// Brings the linear program to the case in hand.
    fn catch_up(&mut self, challenge: &Challenge) -> Result<(), Stopped> {
        self.proof.catch_up(challenge);
        self.columns.resize_with(challenge.columns.len(), || self.lp.add_column((None, None), Number::ZERO));
        for (&column, [lower, upper]) in self.columns.iter().zip(&self.proof.bounds) {
            if (&self.lp.limits(column).0, &self.lp.limits(column).1) != (lower, upper) {
                self.lp.set_limits(column, (lower.clone(), upper.clone()));
            }
        }
        let holds = |lit: Lit| self.proof.knows(challenge, lit);
        for lit in (0..2 * challenge.rows.len()).map(Lit::from_index).filter(|&lit| holds(lit)) {
            self.rows.entry(lit).or_insert_with(|| {
                let row = challenge.row(lit).into_owned();
                let has_margin = if self.is_discrete {
                    lit.is_positive() && challenge.is_aim[lit.var()]
                } else {
                    row.is_strict
                };
                let terms = row.terms.into_iter().map(|(column, a)| (self.columns[column], a));
                (
                    self.lp.add_row(
                        terms.chain(has_margin.then_some((self.margin, Number::ONE))).collect(),
                        (None, None),
                    ),
                    row.rhs,
                )
            });
        }
        for (&lit, (row, rhs)) in &self.rows {
            if self.lp.limits(*row).1.is_some() != holds(lit) {
                self.lp.set_limits(*row, (None, holds(lit).then(|| rhs.clone())));
            }
        }
        self.budget.spend(5_000 + 40 * (self.columns.len() + challenge.rows.len()) as u64)
    }

    fn multipliers(&self, is_exact: bool) -> Vec<(Lit, Number)> {
        let priced = || {
            self.rows
                .iter()
                .map(|(&lit, (row, _))| (lit, *row))
                .filter(|&(_, row)| self.lp.limits(row).1.is_some() && self.lp.price(row) != 0.0)
        };
        let unit = priced().map(|(_, row)| self.lp.price(row).abs()).fold(0.0, f64::max) / PRECISION;
        let multiplier = |row| {
            if is_exact {
                self.lp.exact_price(row).abs()
            } else {
                near((self.lp.price(row).abs() / unit).round())
            }
        };
        priced().map(|(lit, row)| (lit, multiplier(row))).filter(|entry| !entry.1.is_zero()).collect()
    }

    /// The next steps. There are none if floating point is not to be trusted here or, when it `is_exact`, if
    /// the solution meets the challenge.
    fn decide(&mut self, challenge: &Challenge, is_exact: bool) -> Result<Vec<Inference>, Stopped> {
        let status = if is_exact {
            self.lp.solve_exactly(self.budget)?
        } else {
            self.lp.solve(&Arithmetic::new(false, self.budget))?
        };
        let margin = if status == Status::Optimal { self.lp.rough_value(self.margin) } else { -1.0 };
        self.losses.learn(margin.max(-1.0));
        let multipliers = self.multipliers(is_exact || self.lp.is_exact());
        let Some(facts) = self.proof.combine(challenge, &multipliers).unwrap_or(Some(Vec::new())) else {
            return Ok(vec![Inference::Combine(multipliers)]);
        };
        if !is_exact && margin < if self.is_discrete { -TOLERANCE } else { TOLERANCE } {
            return Ok(Vec::new());
        }
        let values: Vec<Number> = self.columns.iter().map(|&column| self.lp.value(column)).collect();
        let tolerance = if is_exact { Number::ZERO } else { near(TOLERANCE) };
        let Some(next) = self.distinction(challenge, &values, &tolerance) else { return Ok(Vec::new()) };
        // Tighter bounds leave the solution as it is, unless they take its fraction away.
        let is_split = |fact: &Fact| matches!((fact, &next), (Fact::Bound(changed, ..), Inference::Split(column, _)) if changed == column);
        let is_outdated = facts.iter().any(is_split);
        let tightening = (!facts.is_empty()).then_some(Inference::Combine(multipliers));
        Ok(tightening.into_iter().chain((!is_outdated).then_some(next)).collect())
    }

    /// A step that cuts off `values`, unless they meet the challenge.
    fn distinction(&self, challenge: &Challenge, values: &[Number], tolerance: &Number) -> Option<Inference> {
        let slack = |row: usize| {
            &challenge.rows[row].rhs
                - challenge.rows[row].terms.iter().map(|(column, a)| a * &values[*column]).sum::<Number>()
        };
        let is_unmet = |&row: &usize| {
            let is_known = self.proof.knows(challenge, Lit::positive(row));
            let allowance = if challenge.rows[row].is_strict { -tolerance } else { tolerance.clone() };
            !is_known
                && (self.proof.assumed[row] == Some(false)
                    || challenge.rows[row].is_broken_by(&(slack(row) + allowance)))
        };
        let is_open = |alternative: &&Alternative| self.proof.allows(challenge, alternative);
        let unmet = challenge
            .clauses
            .iter()
            .enumerate()
            .filter(|entry| entry.1.iter().all(|alternative| alternative.iter().any(is_unmet)));
        if let Some((clause, alternatives)) = unmet.min_by_key(|entry| entry.1.iter().filter(is_open).count())
        {
            let rows = alternatives
                .iter()
                .filter(is_open)
                .filter_map(|alternative| alternative.iter().copied().find(is_unmet));
            return Some(
                rows.max_by_key(|&row| (challenge.is_aim[row], slack(row)))
                    .map_or(Inference::Exhaust(clause), Inference::Test),
            );
        }
        let fraction = |column: usize| &values[column] - values[column].floor();
        let is_fractional = |&column: &usize| {
            challenge.columns[column].is_integer
                && fraction(column) > *tolerance
                && fraction(column) + tolerance < Number::ONE
        };
        let scored = (0..values.len())
            .filter(is_fractional)
            .map(|column| (self.losses.score(column, fraction(column).to_f64()), column));
        scored
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, column)| Inference::Split(column, values[column].floor()))
    }
}
