//! HiGHS writes seeded random programs as LP and MPS files; read and solved here, they have its optima.

use std::ffi::CString;
use std::path::Path;

use fastrand::Rng;
use highs::{HighsModelStatus, RowProblem, Sense};
use highs_sys::{Highs_changeObjectiveOffset, Highs_passColName, Highs_passRowName, Highs_writeModel};
use qipkit::{ReadOptions, SolveOptions, Status};

const PROGRAMS: u64 = 400;
const NAMES: [&str; 24] = [
    "x", "y2", "e", "e1", "order", "all", "exists", "Exist", "ust", "st", "min", "bounds", "bin", "gen",
    "semi", "end", "free", "inf", "U_cap", "U_", "x(1,2)", "ship;2", "a,b", "#{n}",
];
/// Doubles hold none of these but 1, 2 and 4 exactly.
const DENOMINATORS: [i32; 8] = [1, 1, 1, 2, 3, 4, 7, 10];

fn number(rng: &mut Rng, denominators: &[i32]) -> f64 {
    f64::from(rng.i32(-9..=9)) / f64::from(*rng.choice(denominators).unwrap())
}

/// Different names, some so long that HiGHS breaks the lines that hold them.
fn names(rng: &mut Rng, count: usize) -> Vec<CString> {
    let chosen = rng.choose_multiple(NAMES, count);
    let mut names: Vec<_> = chosen
        .into_iter()
        .map(|name| {
            if rng.u8(..3) == 0 {
                format!("{name}_{}", "n".repeat(rng.usize(150..240)))
            } else {
                name.to_owned()
            }
        })
        .map(|name| CString::new(name).unwrap())
        .collect();
    rng.shuffle(&mut names);
    names
}

/// Each column is bounded, so that HiGHS always tells an optimum from infeasibility.
fn program(rng: &mut Rng, denominators: &[i32]) -> highs::Model {
    let number = |rng: &mut Rng| number(rng, denominators);
    let parts = if denominators.contains(&3) { 3.0 } else { 4.0 };
    let mut problem = RowProblem::default();
    let mut columns = Vec::new();
    for _ in 0..rng.usize(1..=7) {
        let lower = if rng.bool() { 0.0 } else { f64::from(rng.i32(-4..=1)) };
        let width = f64::from(rng.i32(0..=5));
        let column = match rng.u8(..5) {
            0 => problem.add_integer_column(number(rng), 0.0..=1.0),
            1 | 2 => problem.add_integer_column(number(rng), lower..=lower + width),
            3 => problem.add_column(number(rng), lower..=(parts * lower + width) / parts),
            _ => {
                let free = problem.add_column(number(rng), f64::NEG_INFINITY..=1e30);
                problem.add_row(lower..=lower + width, [(free, 1.0)]);
                free
            }
        };
        columns.push(column);
    }
    for _ in 0..rng.usize(..=4) {
        let count = rng.usize(..=columns.len());
        let terms: Vec<_> =
            rng.choose_multiple(&columns, count).into_iter().map(|&column| (column, number(rng))).collect();
        let (low, high) = (-number(rng).abs(), number(rng).abs());
        let sides = match rng.u8(..8) {
            0 => high..=high,
            1 => high..=f64::INFINITY,
            2 => f64::NEG_INFINITY..=f64::INFINITY,
            3 | 4 => low..=high,
            5 => low..=f64::INFINITY,
            _ => f64::NEG_INFINITY..=high,
        };
        problem.add_row(sides, terms);
    }
    let mut model = problem.optimise(if rng.bool() { Sense::Minimise } else { Sense::Maximise });
    model.set_option("mip_rel_gap", 0.0);
    model.set_option("presolve", "off");
    model
}

/// Gives `model` names and an objective constant, which the `highs` crate cannot, and writes it.
fn write(model: &mut highs::Model, rng: &mut Rng, path: &Path) {
    let (columns, rows) = (names(rng, model.num_cols()), names(rng, model.num_rows()));
    let path = CString::new(path.to_str().unwrap()).unwrap();
    let highs = model.as_mut_ptr();
    // SAFETY: `highs` is live, the indices are in range, and HiGHS copies the strings.
    unsafe {
        for (index, name) in (0..).zip(&columns) {
            assert_eq!(Highs_passColName(highs, index, name.as_ptr()), highs_sys::STATUS_OK);
        }
        for (index, name) in (0..).zip(&rows) {
            assert_eq!(Highs_passRowName(highs, index, name.as_ptr()), highs_sys::STATUS_OK);
        }
        // Never zero, so that the objective is never empty.
        assert_eq!(Highs_changeObjectiveOffset(highs, f64::from(rng.i32(1..30)) / 3.0), highs_sys::STATUS_OK);
        assert_ne!(Highs_writeModel(highs, path.as_ptr()), highs_sys::STATUS_ERROR);
    }
}

#[test]
fn lp_files_that_highs_wrote_have_its_optima() {
    compare_optima("program.lp", &DENOMINATORS);
}

/// In MPS it prints only 15 digits, and so loses a third.
#[test]
fn mps_files_that_highs_wrote_have_its_optima() {
    compare_optima("program.mps", &[1, 1, 1, 2, 4]);
}

fn compare_optima(name: &str, denominators: &[i32]) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    let mut options = ReadOptions::default();
    options.strict = true;
    let mut optima = 0;
    for seed in 0..PROGRAMS {
        let rng = &mut Rng::with_seed(seed);
        let mut model = program(rng, denominators);
        write(&mut model, rng, &path);
        let text = std::fs::read_to_string(&path).unwrap();
        let reading = qipkit::read(text.as_bytes(), &options)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
        let ours = qipkit::solve(&reading.model, &SolveOptions::default()).unwrap();
        let theirs = model.solve();
        match (theirs.status(), ours.status) {
            (HighsModelStatus::Infeasible, Status::Infeasible) => {}
            (HighsModelStatus::Optimal, Status::Optimal) => {
                let (ours, theirs) = (ours.objective.unwrap().to_f64(), theirs.objective_value());
                assert!((ours - theirs).abs() < 1e-4, "seed {seed}: {ours}, but HiGHS has {theirs}\n{text}");
                optima += 1;
            }
            statuses => panic!("seed {seed}: {statuses:?}\n{text}"),
        }
    }
    assert!((PROGRAMS / 2..PROGRAMS - 20).contains(&optima), "{optima} programs had an optimum");
}
