//! Linear programs against the dense exact simplex, which shares no code with them.

use fastrand::Rng;

use super::*;
use crate::oracle::ExactLp;
use crate::staged::{MixedRow, Recourse};

pub(in crate::oracle) fn random_limits(rng: &mut Rng, reach: i64) -> Limits {
    let lower = rng.i64(-reach..=1);
    let upper = if rng.u8(..6) == 0 { lower } else { rng.i64(lower.max(-1)..=reach) };
    ((rng.u8(..3) > 0).then(|| lower.into()), (rng.u8(..3) > 0).then(|| upper.into()))
}

pub(in crate::oracle) fn reference(problem: &Problem) -> (Status, Option<Number>) {
    let mut recourse = Recourse { bounds: problem.bounds.clone(), rows: Vec::new() };
    for (own, terms) in &problem.rows {
        let (lower, upper) = std::mem::take(&mut recourse.bounds[*own]);
        let negated = terms.iter().map(|(column, a)| (*column, -a)).collect();
        let sides = [upper.map(|upper| (terms.clone(), upper)), lower.map(|lower| (negated, -lower))];
        let row = |(continuous, rhs)| MixedRow { integers: Vec::new(), continuous, rhs };
        recourse.rows.extend(sides.into_iter().flatten().map(row));
    }
    let (mut lp, budget) = (ExactLp::new(&recourse), Budget::unlimited());
    if lp.check(&[], &budget).unwrap().is_some() {
        (Status::Infeasible, None)
    } else if !lp.minimise(&problem.costs, &budget).unwrap() {
        (Status::Unbounded, None)
    } else {
        (
            Status::Optimal,
            Some(problem.costs.iter().zip(lp.solution()).map(|(cost, value)| cost * value).sum()),
        )
    }
}

/// Each program is grown and changed between its solves. Every fourth is scaled beyond what doubles resolve.
#[test]
fn warm_solves_are_right_in_both_arithmetics() {
    let (budget, mut optima) = (Budget::unlimited(), 0);
    for seed in 0..600 {
        let (rng, is_wild) = (&mut Rng::with_seed(seed), seed % 4 == 0);
        let number = |rng: &mut Rng| {
            let scale = Number::from(10_i64.pow(if is_wild { rng.u32(..18) } else { 0 }));
            Number::from(rng.i64(1..=6) * if rng.bool() { 1 } else { -1 }) * scale
                / Number::from(rng.i64(1..=3))
        };
        let (mut lp, mut columns) = (Lp::default(), Vec::new());
        for round in 0..6 {
            for _ in 0..rng.usize(..=if round == 0 { 8 } else { 1 }) {
                columns.push(lp.add_column(random_limits(rng, 5), number(rng)));
            }
            for _ in 0..rng.usize(..=if round == 0 { 8 } else { 1 }) {
                let terms = columns
                    .iter()
                    .filter_map(|&column| Some((column, number(rng))).filter(|_| rng.bool()))
                    .collect();
                lp.add_row(terms, random_limits(rng, 12));
            }
            if let Some(&column) = rng.choice(&columns) {
                lp.set_limits(column, random_limits(rng, 5));
                lp.set_cost(columns[rng.usize(..columns.len())], number(rng));
            }
            if let Some((row, column)) =
                rng.choice(&lp.problem.rows).and_then(|row| Some((row.0, row.1.first()?.0)))
            {
                lp.set_coefficient(row, column, &number(rng));
            }
            let (status, objective) = reference(&lp.problem);
            if !is_wild {
                let ending = lp.solve_roughly(f64::INFINITY, &budget).unwrap();
                assert_eq!(format!("{ending:?}"), format!("{status:?}"), "seed {seed}");
                assert!(
                    objective.iter().all(|value| (value - lp.objective()).to_f64().abs() < 1e-6),
                    "seed {seed}"
                );
            }
            let ending = lp.solve_roughly(f64::INFINITY, &budget).unwrap();
            if let Some(value) = &objective {
                let limit = if ending == Ending::Infeasible { 0.0 } else { value.to_f64() };
                assert!(ending == Ending::Failed || lp.simplex.bound(true) <= limit, "seed {seed}");
                optima += 1;
            }
            assert_eq!(lp.solve_exactly(&budget).unwrap(), status, "seed {seed}");
            assert!(objective.is_none_or(|value| value == lp.objective()), "seed {seed}");
        }
    }
    assert!(optima > 800, "{optima}");
}
