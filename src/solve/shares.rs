//! How `auto` divides the work on a program among the engines.

use crate::model::{Domain, Model, Number, Program, Relation, Row, Var};
use crate::staged::Staged;

/// A variable with more values than this is too wide to enumerate.
const WIDE: i64 = 100;

/// Staging stands in for the engines that it starts.
pub(super) const STAGING: u64 = 50;
/// The safe plan only serves runs that are stopped, so it waits for this much work of its own share.
pub(super) const SAFE_PLAN: u64 = 10;
pub(super) const SAFE_PLAN_DELAY: u64 = 6_000_000;
/// On a grid the staged engines solve one game after another, with a dense simplex inside. So they get
/// only this part of their shares, and none once that simplex would have this many entries.
pub(super) const GRID_DIVISOR: u64 = 8;
pub(super) const LARGEST_GRID_TABLEAU: usize = 40_000;

/// Relative amounts of work; an engine with none does not run.
#[derive(Clone, Copy, Default)]
pub(super) struct Shares {
    pub(super) expansion: u64,
    /// Search above expansion.
    pub(super) hybrid: u64,
    pub(super) relaxed_search: u64,
    pub(super) search: u64,
}

impl Shares {
    /// Of the engines for staged games. They add up to about 50.
    pub(super) fn suiting(game: &Staged, has_parity: bool, is_lifted: bool) -> Self {
        let weighs = |terms: &[(Var, i64)]| terms.iter().any(|term| term.1.abs() > 1);
        let weighing_rows = game.rows().filter(|(_, row)| weighs(&row.terms)).count();
        let counts = has_parity || (!weighs(&game.cost) && 20 * weighing_rows <= game.rows().count());
        let [expansion, hybrid, relaxed_search, search] = match (counts, game.stages.len() <= 3) {
            // Clause learning wins where rows only count, and few stages keep its trees small.
            (true, true) => [60, 0, 2, 2],
            // Lifted budgets keep the trees' refutations short on many stages too.
            (true, false) if is_lifted => [60, 8, 1, 2],
            // Otherwise search meets positions again, and leaves the last two stages to clause learning.
            (true, false) => [8, 30, 2, 5],
            // Where rows weigh, the relaxation prunes what clause learning would enumerate.
            (false, true) => [10, 0, 30, 5],
            // On many stages the table alone is often enough, and cheaper.
            (false, false) => [2, 3, 30, 15],
        };
        Self { expansion, hybrid, relaxed_search, search }
    }

    /// Whether further threads do better to join expansion than to run the other engines.
    pub(super) fn suits_team(&self) -> bool {
        self.expansion > 4 * (self.hybrid + self.relaxed_search + self.search)
    }
}

/// The share of the mixed-integer engine beside those 50.
pub(super) fn of_mixed(model: &Model, program: &Program, is_static: bool) -> u64 {
    let weighs = |terms: &[(Var, Number)]| terms.iter().any(|term| term.1.abs() != terms[0].1.abs());
    let is_parity = |row: &Row| {
        row.relation == Relation::Equal && row.terms().iter().all(|term| term.1.abs() <= 2.into())
    };
    let rows = program.rows.iter().chain(&program.uncertainty);
    let weighing_rows = rows.filter(|row| weighs(row.terms()) && !is_parity(row)).count();
    let is_wide = |domain: &Domain| match domain.bounds() {
        (Some(lower), Some(upper)) => upper - lower > WIDE.into(),
        _ => true,
    };
    let has_wide = program.domains.iter().any(is_wide);
    let is_priced = program.objective.as_ref().is_some_and(|objective| weighs(objective.terms()));
    let counts = !is_priced && !has_wide && 20 * weighing_rows <= program.rows.len();
    match (counts, model.prefix().blocks().len() <= 3) {
        // A relaxation of clauses and counts says little.
        (true, _) if is_static && model.has_objective() => 50,
        (true, _) => 1,
        // One program, or a few, is the whole game.
        _ if is_static => 600,
        // Scenarios that ∃ can make illegal bound next to nothing.
        _ if program.is_decision_dependent(model.prefix()) => 4,
        // The staged engines spell wide variables out, and learn nothing from their weights.
        (false, true) if has_wide => 600,
        (false, true) => 150,
        // On many stages the trees of scenarios grow faster than the search's table.
        (false, false) => 5,
    }
}
