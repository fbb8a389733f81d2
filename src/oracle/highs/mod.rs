//! All calls of HiGHS.

mod instance;
mod rows;

use instance::Instance;
pub(super) use rows::Highs;

use super::lp::{Place, Problem};
use crate::budget::{Budget, Stopped};

/// On programs that our own search has already found a good solution of, these cost more than they bring.
const IDLE_OPTIONS: [&str; 5] = [
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_root_reduced_cost",
    "mip_detect_symmetry",
];

pub(super) enum Search {
    /// The value of each variable; those of the rows are 0.
    Optimal(Vec<f64>),
    NoneWanted,
    Failed,
}

/// The best solution with an objective of at most `cutoff`, to HiGHS's tolerances.
pub(super) fn best_solution(
    problem: &Problem,
    integers: &[usize],
    cutoff: f64,
    budget: &Budget,
) -> Result<Search, Stopped> {
    let Some(mut highs) = Instance::new(problem, integers) else { return Ok(Search::Failed) };
    for (option, value) in [("mip_rel_gap", 0.0), ("objective_bound", cutoff)] {
        highs.set(option, value);
    }
    IDLE_OPTIONS.into_iter().for_each(|option| highs.set(option, false));
    if let Ok(extra) = std::env::var("HOPT") {
        for kv in extra.split(',') {
            let (k, v) = kv.split_once('=').unwrap();
            highs.set(k, v);
        }
    }
    Ok(match highs.run(budget)? {
        highs_sys::MODEL_STATUS_OPTIMAL if highs.objective() <= cutoff => Search::Optimal(highs.values()),
        highs_sys::MODEL_STATUS_OPTIMAL | highs_sys::MODEL_STATUS_INFEASIBLE => Search::NoneWanted,
        _ => Search::Failed,
    })
}

/// An optimal basis of the linear program, if HiGHS finds one.
pub(super) fn optimal_basis(problem: &Problem, budget: &Budget) -> Result<Option<Vec<Place>>, Stopped> {
    let Some(mut highs) = Instance::new(problem, &[]) else { return Ok(None) };
    Ok((highs.run(budget)? == highs_sys::MODEL_STATUS_OPTIMAL).then(|| highs.basis()))
}
