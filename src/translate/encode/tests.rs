use fastrand::Rng;

use super::*;
use crate::budget::Budget;
use crate::oracle::{Sat, SatBackend};

struct Solver(Box<dyn Sat>);

impl ClauseSink for Solver {
    fn new_var(&mut self) -> Lit {
        self.0.new_var()
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.0.add_clause(clause);
    }
}

/// Checks the clauses and the gates of `encode` against the arithmetic on random assignments.
fn check(
    rng: &mut Rng,
    variables: usize,
    terms: &[(Lit, i64)],
    rhs: i64,
    encode: impl Fn(&mut dyn Helpers) -> Clauses,
) {
    let mut solver = Solver(SatBackend::Cadical.create(&Budget::unlimited()));
    let guard = (0..=variables).map(|_| solver.new_var()).last().unwrap();
    let mut helpers = Variables { sink: &mut solver, clause: Vec::new() };
    let top = encode(&mut helpers);
    helpers.imply(Some(guard), &top);
    let mut builder = GateBuilder::new(variables);
    let top = encode(&mut builder);
    let output = builder.all_of(&top);
    let circuit = builder.finish(output);
    for _ in 0..40 {
        let density = rng.u8(..);
        let play: Vec<bool> = (0..variables).map(|_| rng.u8(..) < density).collect();
        let held = terms.iter().filter(|(lit, _)| play[lit.var()] == lit.is_positive());
        let expected = held.map(|&(_, weight)| i128::from(weight)).sum::<i128>() <= rhs.into();
        let mut assumptions: Vec<Lit> =
            play.iter().enumerate().map(|(var, &value)| Lit::new(var, value)).collect();
        assert_eq!(solver.0.solve(&assumptions), Ok(true), "{terms:?} <= {rhs} binds without its guard");
        assumptions.push(guard);
        assert_eq!(solver.0.solve(&assumptions), Ok(expected), "{terms:?} <= {rhs} at {play:?}");
        assert_eq!(circuit.evaluate(&play), expected, "{terms:?} <= {rhs} at {play:?}");
    }
}

#[test]
fn any_inequality_is_encoded_exactly() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let variables = rng.usize(1..=16);
        let largest = [1, 1, 3, 20, 1 << 40, i64::MAX][rng.usize(..6)];
        let terms: Vec<(Lit, i64)> = (0..rng.usize(0..=variables + 2))
            .map(|_| (Lit::new(rng.usize(..variables), rng.bool()), rng.i64(-largest..=largest)))
            .collect();
        let rhs = terms.iter().filter(|_| rng.bool()).fold(0_i64, |sum, term| sum.saturating_add(term.1));
        check(rng, variables, &terms, rhs, |helpers| top_clauses(helpers, &terms, rhs));
    }
}

#[test]
fn each_encoding_is_exact_on_its_own() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (variables, largest) = (rng.usize(2..=11), [1, 9][rng.usize(..2)]);
        let terms: Vec<(Lit, i64)> =
            (0..variables).map(|var| (Lit::positive(var), rng.i64(1..=largest))).collect();
        let rhs = rng.i64(0..terms.iter().map(|term| term.1).sum());
        let knapsack = Knapsack::new(&terms, rhs);
        check(rng, variables, &terms, rhs, |helpers| adder::encode(helpers, &knapsack));
        check(rng, variables, &terms, rhs, |helpers| bdd::encode(helpers, &knapsack).unwrap());
        if largest == 1 {
            check(rng, variables, &terms, rhs, |helpers| totalizer::encode(helpers, &knapsack).unwrap());
        }
    }
}

#[test]
fn a_clause_in_disguise_needs_no_helper() {
    let terms: Vec<(Lit, i64)> = (0..50).map(|var| (Lit::positive(var), -2 - var as i64)).collect();
    let top = top_clauses(&mut GateBuilder::new(50), &terms, -2);
    assert_eq!((top.len(), top.literals().len(), top.variable_bound()), (1, 50, 50));
}
