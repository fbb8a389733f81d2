//! Statements about one round's variables as literals of a SAT problem.
//!
//! Invariant: a literal implies its statement and can be true wherever that holds, so a set of
//! clauses over such literals has a solution exactly if the statements have one.

use rustc_hash::FxHashMap;

use super::adder;
use super::game::Game;
use super::sums::PartId;
use crate::certify::check::dimacs::Obligation;
use crate::model::{Lit, MAX_MAGNITUDE, Number, Var};
use crate::oracle::Sat;
use crate::translate::encode::{self, ClauseSink};

/// As clauses, a weighted row takes up to its length times its total weight in variables, for each
/// threshold. Beyond this many, an adder serves a SAT solver better.
const MAX_DIAGRAM: i64 = if cfg!(test) { 40 } else { 20_000 };
/// The sum of two columns with more digits than this needs an adder's carries, even as a native row.
const MAX_NATIVE_DIGITS: usize = if cfg!(test) { 2 } else { 12 };

/// Where the encoding goes.
pub(in crate::certify) trait Sink: ClauseSink {
    /// Adds `guard → Σ weight * literal <= capacity`, for positive weights and distinct variables.
    fn add_at_most(&mut self, guard: Lit, terms: &[(Lit, i64)], capacity: i64) {
        encode::at_most(self, Some(guard), terms, capacity);
    }
}

impl Sink for &mut Obligation {}

impl Sink for Box<dyn Sat> {
    fn add_at_most(&mut self, guard: Lit, terms: &[(Lit, i64)], capacity: i64) {
        Sat::add_at_most(&mut **self, Some(guard), terms, capacity);
    }
}

/// A part is `greatest - grain * Σ weight * literal`, with whole and positive weights.
struct Spelling {
    greatest: Number,
    grain: Number,
    weights: Vec<(Lit, Number)>,
    total: Number,
    needs_carries: bool,
    /// The digits of the weighted sum, once an adder is needed.
    sum: Option<Vec<Lit>>,
    /// By capacity.
    indicators: FxHashMap<Number, Lit>,
}

pub(in crate::certify) struct Encoder<S> {
    pub(in crate::certify) sink: S,
    pub(in crate::certify) truth: Lit,
    /// Whether the sink takes rows as they are, and not as clauses.
    has_native_rows: bool,
    /// By column: its steps above the lower bound, as binary digits with their weights.
    digits: FxHashMap<Var, Vec<(Lit, Number)>>,
    spellings: FxHashMap<PartId, Spelling>,
}

impl<S: Sink> Encoder<S> {
    pub(in crate::certify) fn new(mut sink: S, has_native_rows: bool) -> Self {
        let truth = sink.new_var();
        sink.add_clause(&[truth]);
        Self { sink, truth, has_native_rows, digits: FxHashMap::default(), spellings: FxHashMap::default() }
    }

    /// A literal for `part > threshold`. The part has no truly continuous variable.
    pub(in crate::certify) fn exceeds(&mut self, game: &Game, part: PartId, threshold: &Number) -> Lit {
        if !self.spellings.contains_key(&part) {
            let spelling = self.spell(game, part);
            self.spellings.insert(part, spelling);
        }
        let spelling = self.spellings.get_mut(&part).expect("it was just added");
        if spelling.greatest <= *threshold {
            return !self.truth;
        }
        let capacity = ((&spelling.greatest - threshold) / &spelling.grain).ceil() - Number::ONE;
        match spelling.weights[..] {
            _ if capacity >= spelling.total => self.truth,
            [(only, _)] => !only,
            _ => *spelling.indicators.entry(capacity).or_insert_with_key(|capacity| {
                let indicator = self.sink.new_var();
                let (length, total) = (Number::from(spelling.weights.len() as i64), &spelling.total);
                let is_large =
                    !self.has_native_rows && *total > length && total * length > MAX_DIAGRAM.into();
                if is_large || spelling.needs_carries || *total > MAX_MAGNITUDE.into() {
                    let sum = spelling
                        .sum
                        .get_or_insert_with(|| adder::sum(&mut self.sink, &spelling.weights, !self.truth));
                    adder::at_most(&mut self.sink, indicator, sum, capacity);
                } else {
                    at_most(&mut self.sink, indicator, &spelling.weights, capacity);
                }
                indicator
            }),
        }
    }

    fn spell(&mut self, game: &Game, part: PartId) -> Spelling {
        let terms = game.sums.part(part);
        let grain = game.grain(terms).expect("the part is on a grid");
        let (mut greatest, mut weights) = (Number::ZERO, Vec::new());
        for (column, a) in terms {
            let (lower, step, steps) = grid_of(game, *column);
            let digits = self.digits.entry(*column).or_insert_with(|| {
                let digits: Vec<Lit> = adder::binary(&steps).iter().map(|_| self.sink.new_var()).collect();
                adder::at_most(&mut self.sink, self.truth, &digits, &steps);
                digits
                    .into_iter()
                    .zip(std::iter::successors(Some(Number::ONE), |power| Some(power + power)))
                    .collect()
            });
            greatest += a * lower;
            for (digit, weight) in digits {
                let amount = a * step * &*weight;
                weights.push((digit.negated_if(a.is_positive()), amount.abs() / &grain));
                greatest += amount.max(Number::ZERO);
            }
        }
        let total = weights.iter().map(|entry| entry.1.clone()).sum();
        let needs_carries =
            terms.iter().filter(|term| self.digits[&term.0].len() > MAX_NATIVE_DIGITS).count() > 1;
        Spelling {
            greatest,
            grain,
            weights,
            total,
            needs_carries,
            sum: None,
            indicators: FxHashMap::default(),
        }
    }
}

impl Encoder<Box<dyn Sat>> {
    /// The value of a column on a grid, in the solution just found.
    pub(in crate::certify) fn value(&self, game: &Game, column: Var) -> Number {
        let (lower, step, _) = grid_of(game, column);
        let digits = self.digits.get(&column).into_iter().flatten().filter(|digit| self.sink.value(digit.0));
        lower + step * digits.map(|digit| digit.1.clone()).sum::<Number>()
    }
}

/// The lower bound, the step, and the number of steps up to the upper bound.
fn grid_of(game: &Game, column: Var) -> (&Number, &Number, Number) {
    let column = &game.columns[column];
    let (Some(lower), Some(upper), Some(step)) = (&column.lower, &column.upper, &column.step) else {
        unreachable!("only columns on a grid are encoded")
    };
    (lower, step, (upper - lower) / step)
}

/// Adds `guard → Σ weight * literal <= capacity`, for whole numbers that fit a machine integer.
fn at_most(sink: &mut impl Sink, guard: Lit, terms: &[(Lit, Number)], capacity: &Number) {
    let machine = |number: &Number| number.to_i64().expect("the row fits");
    let (terms, capacity) = (terms.iter().map(|(lit, weight)| (*lit, machine(weight))), machine(capacity));
    let (heavy, light): (Vec<_>, Vec<_>) = terms.partition(|term| term.1 > capacity);
    heavy.iter().for_each(|term| sink.add_clause(&[!guard, !term.0]));
    let excess = light.iter().map(|term| term.1).sum::<i64>() - capacity;
    if excess > 0 && light.iter().all(|term| term.1 >= excess) {
        sink.add_clause(&light.iter().map(|term| !term.0).chain([!guard]).collect::<Vec<_>>());
    } else if excess > 0 {
        sink.add_at_most(guard, &light, capacity);
    }
}
