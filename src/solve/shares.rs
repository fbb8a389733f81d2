//! How `auto` divides the work on a program among the engines.

use crate::model::Var;
use crate::staged::Staged;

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
    pub(super) fn suiting(game: &Staged, has_parity: bool) -> Self {
        let weighs = |terms: &[(Var, i64)]| terms.iter().any(|term| term.1.abs() > 1);
        let weighing_rows = game.rows().filter(|(_, row)| weighs(&row.terms)).count();
        let counts = has_parity || (!weighs(&game.cost) && 20 * weighing_rows <= game.rows().count());
        let [expansion, hybrid, relaxed_search, search] = match (counts, game.stages.len() <= 3) {
            // Clause learning wins where rows only count, and few stages keep its trees small.
            (true, true) => [60, 0, 2, 2],
            // On many stages search meets positions again, and leaves the last two to clause learning.
            (true, false) => [8, 30, 2, 5],
            // Where rows weigh, the relaxation prunes what clause learning would enumerate.
            (false, true) => [10, 0, 30, 5],
            // On many stages the table alone is often enough, and cheaper.
            (false, false) => [2, 3, 30, 15],
        };
        Self { expansion, hybrid, relaxed_search, search }
    }
}
