//! All calls of HiGHS.

mod instance;
mod rows;

use instance::Instance;
pub(super) use rows::Highs;

use super::lp::{Place, Problem};
use crate::budget::{Budget, Stopped};

/// While our own search has a solution that may be the best, these cost more than they bring.
const HEURISTICS: [&str; 4] = [
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_root_reduced_cost",
];

#[derive(Clone, Copy)]
pub(super) struct Request {
    /// No greater objective is wanted.
    pub(super) cutoff: f64,
    /// After this much work, any wanted solution will do.
    pub(super) ration: u64,
    pub(super) wants_heuristics: bool,
}

/// Solutions hold the value of each variable; those of the rows are 0.
pub(super) enum Search {
    Optimal(Vec<f64>),
    Interrupted { values: Vec<f64>, bound: f64 },
    NoneWanted,
    Failed,
}

/// The best wanted solution, to HiGHS's tolerances.
pub(super) fn best_solution(
    problem: &Problem,
    integers: &[usize],
    request: Request,
    budget: &Budget,
) -> Result<Search, Stopped> {
    let Some(mut highs) = Instance::new(problem, integers) else { return Ok(Search::Failed) };
    highs.set("mip_rel_gap", 0);
    highs.set("objective_bound", request.cutoff);
    HEURISTICS.into_iter().for_each(|option| highs.set(option, request.wants_heuristics));
    let status = highs.run(Some(request), budget)?;
    Ok(match (status, highs.objective() <= request.cutoff) {
        (highs_sys::MODEL_STATUS_OPTIMAL, true) => Search::Optimal(highs.values()),
        (highs_sys::MODEL_STATUS_REACHED_INTERRUPT, true) => {
            Search::Interrupted { values: highs.values(), bound: highs.dual_bound() }
        }
        (highs_sys::MODEL_STATUS_OPTIMAL | highs_sys::MODEL_STATUS_INFEASIBLE, _) => Search::NoneWanted,
        _ => Search::Failed,
    })
}

/// An optimal basis of the linear program, if HiGHS finds one.
pub(super) fn optimal_basis(problem: &Problem, budget: &Budget) -> Result<Option<Vec<Place>>, Stopped> {
    let Some(mut highs) = Instance::new(problem, &[]) else { return Ok(None) };
    Ok((highs.run(None, budget)? == highs_sys::MODEL_STATUS_OPTIMAL).then(|| highs.basis()))
}
