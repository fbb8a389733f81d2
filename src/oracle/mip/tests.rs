//! Mixed-integer programs against enumeration over the dense exact simplex.

use fastrand::Rng;

use super::*;
use crate::oracle::lp::tests::{random_limits, reference};

/// With `shape` 1 it is a knapsack, and with 2 a network.
fn random_mip(rng: &mut Rng, shape: u64) -> Mip {
    let mut mip = Mip::default();
    let count = rng.usize(1..=if shape == 1 { 9 } else { 6 });
    for _ in 0..count {
        let cost = Number::from(rng.i64(-9..=9)) / Number::from(rng.i64(1..=2));
        let lower = if shape == 1 { 0 } else { rng.i64(-2..=1) };
        let range = Interval { lower, upper: lower + rng.i64(0..=3).min(if shape == 1 { 1 } else { 3 }) };
        match shape == 1 || rng.u8(..4) > 0 {
            true => mip.add_integer(range, cost, rng.usize(..2)),
            false => mip.lp.add_column(limits_of(range), cost),
        };
    }
    let mut rows = vec![Vec::new(); if shape == 1 { 1 } else { rng.usize(1..=4) }];
    for column in 0..count {
        let ends = [rng.usize(..=rows.len()), rng.usize(..=rows.len())];
        for (index, row) in rows.iter_mut().enumerate() {
            let a = if shape == 2 {
                i64::from(ends[0] == index) - i64::from(ends[1] == index)
            } else {
                rng.i64(-7..=9)
            };
            row.extend((a != 0).then(|| (column, Number::from(a))));
        }
    }
    for terms in rows {
        let limits = match shape {
            1 => (None, Some(rng.i64(-5..=20).into())),
            _ => random_limits(rng, if shape == 2 { 3 } else { 12 }),
        };
        mip.lp.add_row(terms, limits);
    }
    mip
}

fn by_enumeration(mip: &mut Mip, index: usize) -> Option<Number> {
    let Some(range) = mip.integers.get(index).map(|integer| integer.range) else {
        return reference(&mip.lp.problem).1;
    };
    let values = (range.lower..=range.upper).filter_map(|value| {
        mip.narrow(index, Interval::point(value));
        by_enumeration(mip, index + 1)
    });
    let best = values.min();
    mip.narrow(index, range);
    best
}

#[test]
fn the_tree_highs_and_the_special_solvers_all_find_the_optimum() {
    let budget = Budget::unlimited();
    let (mut by_highs, mut by_structure) = (0, [0; 3]);
    for seed in 0..1500 {
        let mut mip = random_mip(&mut Rng::with_seed(seed), seed % 3);
        let expected = by_enumeration(&mut mip, 0);
        for is_bound_enough in [false, true] {
            match mip.solve_by_structure(&Target::Any, is_bound_enough, &budget).unwrap() {
                Structure::Solved(found) => {
                    assert_eq!(found.map(|found| found.objective), expected, "seed {seed}")
                }
                Structure::Bound(bound) => assert!(Some(bound) <= expected, "seed {seed}"),
                Structure::Unknown => continue,
            }
            by_structure[seed as usize % 3] += 1;
        }
        for is_exact in [false, true] {
            let arithmetic = Arithmetic::new(is_exact, &budget);
            let found = mip.minimise(Target::Any, true, &arithmetic).unwrap();
            assert_eq!(found.map(|found| found.objective), expected, "seed {seed}");
            if !is_exact && seed % 4 == 0 {
                mip.restart();
                mip.handover.is_done = true;
                let found = mip.descend(Target::Any, true, &arithmetic).unwrap();
                assert_eq!(found.map(|found| found.objective), expected, "HiGHS, seed {seed}");
                by_highs += usize::from(mip.handover.is_done);
            }
            let Some(best) = expected.clone() else { continue };
            assert!(
                mip.minimise(Target::AtMost(best.clone()), false, &arithmetic).unwrap().is_some(),
                "seed {seed}"
            );
            assert!(mip.minimise(Target::Below(best), false, &arithmetic).unwrap().is_none(), "seed {seed}");
        }
    }
    assert!(by_highs > 300 && by_structure[1] > 900 && by_structure[2] > 900, "{by_highs} {by_structure:?}");
}

/// Sites with a fixed charge and a capacity serve demands. Each cut must keep the exact optimum.
#[test]
fn cuts_raise_the_relaxation_and_keep_the_optimum() {
    let (budget, mut raised) = (Budget::unlimited(), 0);
    for seed in 0..150 {
        let (rng, mut mip) = (&mut Rng::with_seed(seed), Mip::default());
        let mut demands = vec![Vec::new(); rng.usize(1..=3)];
        for _ in 0..rng.usize(3..=6) {
            let open =
                mip.add_integer(Interval { lower: 0, upper: rng.i64(1..=2) }, rng.i64(10..=60).into(), 0);
            let mut leaving = vec![(open, rng.i64(-30..=-8).into())];
            for arriving in demands.iter_mut().filter(|_| rng.bool()).collect::<Vec<_>>() {
                let flow = mip.lp.add_column((Some(Number::ZERO), None), rng.i64(1..=4).into());
                leaving.push((flow, Number::ONE));
                arriving.push((flow, rng.i64(1..=2).into()));
            }
            mip.lp.add_row(leaving, (None, Some(Number::ZERO)));
        }
        for mut arriving in demands {
            arriving.push((mip.lp.add_column((Some(Number::ZERO), None), 20.into()), Number::ONE));
            mip.lp.add_row(arriving, (Some(rng.i64(5..=40).into()), None));
        }
        let optimum =
            mip.minimise(Target::Any, true, &Arithmetic::new(true, &budget)).unwrap().unwrap().objective;
        mip.restart();
        let rough = Arithmetic::new(false, &budget);
        let before = mip.lp.optimum(&rough).unwrap().unwrap();
        mip.add_cuts(&budget).unwrap();
        raised += usize::from(rough.exceeds(&mip.lp.optimum(&rough).unwrap().unwrap(), &before));
        assert_eq!(
            mip.minimise(Target::Any, true, &rough).unwrap().unwrap().objective,
            optimum,
            "seed {seed}"
        );
    }
    assert!(raised > 100, "{raised}");
}
