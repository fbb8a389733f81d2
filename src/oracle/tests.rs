//! One conformance suite for every back end, against enumeration.

use fastrand::Rng;

use super::*;
use crate::budget::{Budget, Scheduler, Stopped};
use crate::model::{Inequality, Interval, Lit};

const SAT_BACKENDS: [SatBackend; 3] = [SatBackend::Native, SatBackend::Varisat, SatBackend::Cadical];

fn points(bounds: &[Interval]) -> Vec<Vec<i64>> {
    bounds.iter().fold(vec![Vec::new()], |points, bounds| {
        let extend =
            |point: Vec<i64>| (bounds.lower..=bounds.upper).map(move |value| [&point[..], &[value]].concat());
        points.into_iter().flat_map(extend).collect()
    })
}

/// Variable 0 is binary and occurs in no row, so that it can guard them.
fn random_bounds(rng: &mut Rng) -> Vec<Interval> {
    let interval = |var| {
        if var < 3 { Interval::BINARY } else { Interval { lower: rng.i64(-2..=0), upper: rng.i64(0..=3) } }
    };
    (0..6).map(interval).collect()
}

fn random_row(rng: &mut Rng, bounds: &[Interval]) -> Inequality {
    let scale = if rng.u8(..8) == 0 { 1 << 40 } else { 1 };
    let mut terms: Vec<_> =
        (1..bounds.len()).map(|var| (var, rng.i64(-3..=3) * scale + rng.i64(-1..=1))).collect();
    terms.retain(|term| term.1 != 0 && rng.u8(..4) > 0);
    Inequality { terms, rhs: rng.i64(-2..=4) * scale }
}

fn row_oracle_conforms(backend: RowBackend, seeds: u64) {
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let mut oracle = backend.create(&Budget::unlimited());
        let bounds = random_bounds(rng);
        bounds.iter().for_each(|&bounds| _ = oracle.new_var(bounds));
        let mut solutions = points(&bounds);
        for _ in 0..8 {
            let (guard, row) =
                ((rng.u8(..3) == 0).then(|| Lit::new(0, rng.bool())), random_row(rng, &bounds));
            oracle.add_row(guard, &row);
            solutions.retain(|point| {
                row.holds(point) || guard.is_some_and(|lit| (point[0] == 1) != lit.is_positive())
            });
            let var = rng.usize(..bounds.len());
            let value = rng.i64(bounds[var].lower..=bounds[var].upper);
            let found = oracle.solve(&[(var, value)]).unwrap();
            assert_eq!(found, solutions.iter().any(|point| point[var] == value), "seed {seed}");
            if found {
                let point: Vec<i64> = (0..bounds.len()).map(|var| oracle.value(var)).collect();
                assert!(point[var] == value && solutions.contains(&point), "seed {seed}");
            }
        }
    }
}

#[test]
fn sat_solvers_decide_rows() {
    SAT_BACKENDS.into_iter().for_each(|backend| row_oracle_conforms(RowBackend::Sat(backend), 200));
}

#[test]
fn highs_decides_rows() {
    row_oracle_conforms(RowBackend::Highs, 150);
}

/// Too large to enumerate, and large enough for restarts and reductions.
#[test]
fn sat_solvers_agree_on_clauses_rows_and_cores() {
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let mut solvers = SAT_BACKENDS.map(|backend| backend.create(&Budget::unlimited()));
        solvers.iter_mut().for_each(|solver| (0..60).for_each(|_| _ = solver.new_var()));
        let literals = |rng: &mut Rng, count| -> Vec<Lit> {
            rng.choose_multiple(0..60, count).into_iter().map(|var| Lit::new(var, rng.bool())).collect()
        };
        for _ in 0..12 {
            let terms: Vec<(Lit, i64)> =
                literals(rng, 12).into_iter().map(|lit| (lit, rng.i64(1..=4))).collect();
            let clauses: Vec<_> = (0..18).map(|_| literals(rng, 3)).collect();
            let (assumptions, choices) = (literals(rng, 3), literals(rng, 20));
            let verdicts = solvers.each_mut().map(|solver| {
                solver.add_budget(None, &terms, 16, &choices);
                clauses.iter().for_each(|clause| solver.add_clause(clause));
                let satisfiable = solver.solve(&assumptions).unwrap();
                if satisfiable {
                    assert!(assumptions.iter().all(|&lit| solver.value(lit)));
                    assert!(clauses.iter().all(|clause| clause.iter().any(|&lit| solver.value(lit))));
                    assert!(
                        terms.iter().filter(|term| solver.value(term.0)).map(|term| term.1).sum::<i64>()
                            <= 16
                    );
                } else {
                    let core = solver.core();
                    assert!(
                        core.iter().all(|lit| assumptions.contains(lit)) && !solver.solve(&core).unwrap()
                    );
                }
                satisfiable
            });
            assert_eq!(verdicts, [verdicts[0]; 3], "seed {seed}");
        }
    }
}

#[test]
fn every_backend_stops_in_the_middle_of_a_hard_problem() {
    for backend in SAT_BACKENDS.map(RowBackend::Sat).into_iter().chain([RowBackend::Highs]) {
        let scheduler = Scheduler::new(1);
        let budget = scheduler.join(1);
        let mut oracle = backend.create(&budget);
        // A market split problem, which defeats both clause learning and branching.
        let rng = &mut Rng::with_seed(1);
        (0..60).for_each(|_| _ = oracle.new_var(Interval::BINARY));
        for _ in 0..7 {
            let terms: Vec<_> = (0..60).map(|var| (var, rng.i64(1..100))).collect();
            let row = Inequality { rhs: terms.iter().map(|term| term.1).sum::<i64>() / 2, terms };
            oracle.add_row(None, &row);
            oracle.add_row(None, &row.mirrored());
        }
        std::thread::scope(|scope| {
            scope.spawn(|| {
                while budget.spent() < 30_000_000 {
                    std::thread::yield_now();
                }
                scheduler.stop();
            });
            assert_eq!(oracle.solve(&[]), Err(Stopped), "{backend:?}");
        });
    }
}

#[test]
fn the_relaxation_never_overestimates() {
    let mut informative = 0;
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let bounds = random_bounds(rng);
        let rows: Vec<_> = (0..4).map(|_| random_row(rng, &bounds)).collect();
        let cost = random_row(rng, &bounds);
        let mut lp = Relaxation::new(rows.iter(), &cost.terms, &bounds, usize::MAX).unwrap();
        for _ in 0..5 {
            let mut narrowed = bounds.clone();
            let var = rng.usize(..bounds.len());
            narrowed[var] = Interval::point(rng.i64(bounds[var].lower..=bounds[var].upper));
            let relaxed = lp.solve(narrowed.iter().copied(), f64::INFINITY);
            for point in points(&narrowed).iter().filter(|point| rows.iter().all(|row| row.holds(point))) {
                let Relaxed::AtLeast(bound) = relaxed else { panic!("seed {seed} is feasible") };
                let var = rng.usize(..bounds.len());
                let slope = lp.reduced_cost(var);
                let steps = point[var] - narrowed[var].cheapest(if slope > 0.0 { 1 } else { -1 });
                assert!(bound + slope * steps as f64 <= cost.activity(point) as f64, "seed {seed}");
                informative += usize::from(bound > cost.range(&narrowed).lower as f64);
            }
        }
    }
    assert!(informative > 1000);
}

#[test]
fn gaussian_elimination_agrees_with_enumeration_in_both_encodings() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (mut bounds, mut rows, mut parities) = (vec![Interval::BINARY; 7], Vec::new(), Vec::new());
        for _ in 0..rng.usize(3..8) {
            let (mut vars, odd) = (rng.choose_multiple(0..7, 3), rng.bool());
            vars.sort_unstable();
            if rng.bool() {
                let terms = vars.iter().map(|&var| (var, 1)).chain([(bounds.len(), -2)]).collect();
                bounds.push(Interval::BINARY);
                let row = Inequality { terms, rhs: odd.into() };
                rows.extend([row.mirrored(), row]);
            } else {
                for bits in (0..8_u32).filter(|bits| (bits.count_ones() % 2 == 1) != odd) {
                    rows.extend(Inequality::from_clause(
                        &[0, 1, 2].map(|i| Lit::new(vars[i], bits >> i & 1 == 0)),
                    ));
                }
            }
            parities.push(Xor { vars, odd });
        }
        rng.shuffle(&mut rows);
        let (xors, _) = recover_xors(&rows, &bounds);
        assert!(
            parities.iter().all(|xor| xors.contains(xor)) && xors.iter().all(|xor| parities.contains(xor)),
            "seed {seed}"
        );

        // The inner oracle gets no rows, so only the elimination can be right.
        let mut oracle = RowBackend::Sat(SatBackend::Native).create_with_gauss(&Budget::unlimited());
        bounds.iter().for_each(|&bounds| _ = oracle.new_var(bounds));
        xors.into_iter().for_each(|xor| oracle.note_xor(xor));
        let holds = |point: &Vec<i64>| {
            parities
                .iter()
                .all(|xor| xor.vars.iter().map(|&var| point[var]).sum::<i64>() % 2 == i64::from(xor.odd))
        };
        let found = oracle.solve(&[(0, 1)]).unwrap();
        assert_eq!(
            found,
            points(&bounds[..7]).iter().any(|point| point[0] == 1 && holds(point)),
            "seed {seed}"
        );
        assert!(!found || holds(&(0..7).map(|var| oracle.value(var)).collect()), "seed {seed}");
    }
}
