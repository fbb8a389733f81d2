//! Pseudo-Boolean inequalities as clauses or gates, in the encoding that suits their size.
//!
//! An inequality becomes a few top clauses over its literals and helpers. Invariant: the helpers'
//! own clauses can be met under every assignment of the literals, so a guard is needed on the top
//! clauses alone. All encodings but the adder propagate fully.

mod adder;
mod bdd;
mod covers;
#[cfg(test)]
mod tests;
mod totalizer;

use num_integer::Integer;

use super::gate_builder::GateBuilder;
use crate::model::{Clauses, Lit};

/// Past this size a circuit gets only adders, so that it grows linearly with its rows.
const CROWDED_GATES: usize = 1 << 24;

/// Where an encoding goes: a SAT solver, or a list of clauses.
pub(crate) trait ClauseSink {
    /// The positive literal of a fresh variable.
    fn new_var(&mut self) -> Lit;

    fn add_clause(&mut self, clause: &[Lit]);

    /// A hint to try `lit` before its negation.
    fn prefer(&mut self, _lit: Lit) {}
}

/// Adds `guard → Σ weight * literal <= rhs`. Weights have any sign, and variables may repeat.
pub(crate) fn at_most<S: ClauseSink + ?Sized>(
    sink: &mut S,
    guard: Option<Lit>,
    terms: &[(Lit, i64)],
    rhs: i64,
) {
    let mut helpers = Variables { sink, clause: Vec::new() };
    let top = top_clauses(&mut helpers, terms, rhs);
    helpers.imply(guard, &top);
}

/// A gate that is true exactly if `Σ weight * literal <= rhs`.
pub(crate) fn at_most_gate(builder: &mut GateBuilder, terms: &[(Lit, i64)], rhs: i64) -> Lit {
    let top = top_clauses(builder, terms, rhs);
    builder.all_of(&top)
}

/// The two kinds of helper that the encodings are made of.
trait Helpers {
    /// A literal that implies `clauses`, and can be true whenever they hold.
    fn implying(&mut self, clauses: &Clauses) -> Lit;

    /// The exact sum and carry of two or three bits.
    fn add_bits(&mut self, bits: &[Lit]) -> (Lit, Lit);

    /// Whether so much has been built that only the smallest encoding will do from here on.
    fn is_crowded(&self) -> bool {
        false
    }
}

struct Variables<'a, S: ?Sized> {
    sink: &'a mut S,
    clause: Vec<Lit>,
}

impl<S: ClauseSink + ?Sized> Variables<'_, S> {
    fn imply(&mut self, guard: Option<Lit>, clauses: &Clauses) {
        for clause in clauses.iter() {
            self.clause.clear();
            self.clause.extend(guard.map(|guard| !guard));
            self.clause.extend(clause);
            self.sink.add_clause(&self.clause);
        }
    }
}

impl<S: ClauseSink + ?Sized> Helpers for Variables<'_, S> {
    fn implying(&mut self, clauses: &Clauses) -> Lit {
        if let (1, &[only]) = (clauses.len(), clauses.literals()) {
            return only;
        }
        let helper = self.sink.new_var();
        self.imply(Some(helper), clauses);
        helper
    }

    fn add_bits(&mut self, bits: &[Lit]) -> (Lit, Lit) {
        let (sum, carry) = (self.sink.new_var(), self.sink.new_var());
        for values in 0..1_u32 << bits.len() {
            self.clause.clear();
            self.clause.extend(bits.iter().enumerate().map(|(i, bit)| bit.negated_if(values >> i & 1 == 1)));
            self.clause.push(sum.negated_if(values.count_ones() % 2 == 0));
            self.sink.add_clause(&self.clause);
        }
        if let [a, b, c] = *bits {
            for (x, y) in [(a, b), (a, c), (b, c)] {
                self.sink.add_clause(&[!x, !y, carry]);
                self.sink.add_clause(&[x, y, !carry]);
            }
        } else {
            self.sink.add_clause(&[!bits[0], !bits[1], carry]);
            bits.iter().for_each(|&bit| self.sink.add_clause(&[bit, !carry]));
        }
        (sum, carry)
    }
}

impl Helpers for GateBuilder {
    fn implying(&mut self, clauses: &Clauses) -> Lit {
        self.all_of(clauses)
    }

    fn add_bits(&mut self, bits: &[Lit]) -> (Lit, Lit) {
        let differ = self.xor(bits[0], bits[1]);
        let third = bits.get(2).copied().unwrap_or(self.constant(false));
        let carry = if bits.len() == 2 { self.and(bits) } else { self.ite(differ, third, bits[0]) };
        (self.xor(differ, third), carry)
    }

    fn is_crowded(&self) -> bool {
        self.circuit().gate_count() > CROWDED_GATES
    }
}

/// `Σ weight * literal <= bound` over distinct variables, the greatest positive weight first.
struct Knapsack {
    items: Vec<(Lit, i128)>,
    bound: i128,
}

impl Knapsack {
    fn new(terms: &[(Lit, i64)], rhs: i64) -> Self {
        let mut bound = i128::from(rhs);
        let mut order: Vec<usize> = (0..terms.len()).collect();
        order.sort_by_key(|&index| terms[index].0.var());
        let mut items = Vec::with_capacity(terms.len());
        for same in order.chunk_by(|&a, &b| terms[a].0.var() == terms[b].0.var()) {
            let mut weights = [0; 2];
            same.iter().for_each(|&index| {
                weights[usize::from(terms[index].0.is_positive())] += i128::from(terms[index].1)
            });
            let [when_false, when_true] = weights;
            bound -= when_false.min(when_true);
            if when_true != when_false {
                let lit = Lit::new(terms[same[0]].0.var(), when_true > when_false);
                items.push((same[0], lit, (when_true - when_false).abs()));
            }
        }
        // Equal weights stay in the caller's order, which keeps related literals together.
        items.sort_unstable_by_key(|&(index, _, weight)| (-weight, index));
        Self { items: items.into_iter().map(|(_, lit, weight)| (lit, weight)).collect(), bound }
    }

    fn total(&self) -> i128 {
        self.items.iter().map(|(_, weight)| weight).sum()
    }

    /// Removes the items that weigh more than `threshold`.
    fn take_heavier(&mut self, threshold: i128) -> Vec<(Lit, i128)> {
        self.items.drain(..self.items.partition_point(|&(_, weight)| weight > threshold)).collect()
    }
}

fn top_clauses(helpers: &mut dyn Helpers, terms: &[(Lit, i64)], rhs: i64) -> Clauses {
    let mut knapsack = Knapsack::new(terms, rhs);
    if knapsack.bound < 0 {
        return Clauses::from_iter([[]]);
    }
    let mut top: Clauses = knapsack.take_heavier(knapsack.bound).iter().map(|&(lit, _)| [!lit]).collect();
    let excess = knapsack.total() - knapsack.bound;
    if excess <= 0 {
        return top;
    }
    // Leaving out a heavy enough item is all it takes. This finds clauses, and the switch of a big-M row.
    let switches = knapsack.take_heavier(excess - 1);
    knapsack.bound = knapsack.total() - excess;
    let mut rest = if knapsack.bound < 0 { Clauses::from_iter([[]]) } else { encode(helpers, knapsack) };
    if switches.len() > 2 && rest.len() > 2 {
        rest = Clauses::from_iter([[helpers.implying(&rest)]]);
    }
    rest.iter()
        .for_each(|clause| top.push(switches.iter().map(|&(lit, _)| !lit).chain(clause.iter().copied())));
    top
}

/// For a knapsack that some assignments meet and others do not.
fn encode(helpers: &mut dyn Helpers, mut knapsack: Knapsack) -> Clauses {
    let divisor = knapsack.items.iter().fold(0, |divisor, (_, weight)| weight.gcd(&divisor));
    knapsack.items.iter_mut().for_each(|(_, weight)| *weight /= divisor);
    knapsack.bound /= divisor;
    let has_room = !helpers.is_crowded();
    covers::encode(&knapsack)
        .or_else(|| {
            has_room
                .then(|| totalizer::encode(helpers, &knapsack).or_else(|| bdd::encode(helpers, &knapsack)))?
        })
        .unwrap_or_else(|| adder::encode(helpers, &knapsack))
}
