//! Which engines run on a game, and with what shares.

use std::sync::Arc;

use super::{EngineChoice, OracleChoice, SolveOptions};
use crate::budget::{Budget, Stopped};
use crate::engine::expansion::{self, Expansion};
use crate::engine::search::{self, Search};
use crate::engine::{Decider, LOST, Lane, Optimiser, Scoreboard, Stepping};
use crate::model::Model;
use crate::oracle::{RowBackend, SatBackend, recover_xors};
use crate::translate::staged::{Goal, Staged};

const DEFAULT_TABLE_BYTES: u64 = 256 << 20;
/// Two tables, each with its half-sized predecessor while it grows, then take half the memory.
const TABLES_PER_MEMORY_LIMIT: u64 = 6;

fn sat_backend(oracle: OracleChoice) -> Option<SatBackend> {
    match oracle {
        OracleChoice::Auto | OracleChoice::Highs => None,
        OracleChoice::Varisat => Some(SatBackend::Varisat),
        OracleChoice::Cadical => Some(SatBackend::Cadical),
        OracleChoice::Native => Some(SatBackend::Native),
    }
}

/// The lanes for clauses or a circuit.
pub(super) fn for_formula(formula: Arc<Model>, options: &SolveOptions) -> Vec<Lane> {
    let has_own_engines = false;
    let (shared, own_options) = (formula.clone(), options.clone());
    let staged = Lane::new("staging", 100, move |_, _| {
        let game = Staged::integer_game(&shared, &Goal::Win).expect("formulas always have a staged game");
        Ok(if has_own_engines && !is_mostly_parity(&game) {
            Vec::new()
        } else {
            for_game(Arc::new(game), &own_options, false)
        })
    });
    vec![staged]
}

/// The lanes for a staged game. With `traces`, the first to know the optimum finds the best play.
pub(super) fn for_game(game: Arc<Staged>, options: &SolveOptions, traces: bool) -> Vec<Lane> {
    let stepping = if options.bisect { Stepping::Bisection } else { Stepping::Descent };
    let entrant = Entrant { game, stepping, traces };
    let backend = match options.oracle {
        OracleChoice::Highs => RowBackend::Highs,
        oracle => RowBackend::Sat(sat_backend(oracle).unwrap_or(SatBackend::Native)),
    };
    let settings =
        expansion::Settings { gauss: is_mostly_parity(&entrant.game), ..expansion::Settings::new(backend) };
    let table_bytes =
        options.memory_limit.map_or(DEFAULT_TABLE_BYTES, |limit| limit / TABLES_PER_MEMORY_LIMIT) as usize;
    let searches =
        || [false, true].map(|relax| entrant.clone().search(search::Settings { relax, table_bytes }, 10));
    if let Ok(only) = std::env::var("ONLY") {
        return vec![entrant.clone().search(search::Settings { relax: only == "lp", table_bytes }, 10)];
    }
    match options.engine {
        EngineChoice::Expansion => vec![entrant.expansion(settings, 10)],
        EngineChoice::Search => searches().into(),
        EngineChoice::Auto if settings.gauss => vec![entrant.expansion(settings, 100)],
        _ => searches().into_iter().chain([entrant.clone().expansion(settings, 10)]).collect(),
    }
}

fn is_mostly_parity(game: &Staged) -> bool {
    let covered: usize = game.stages.iter().map(|stage| recover_xors(&stage.rows, &game.bounds).1).sum();
    4 * covered > 3 * game.rows().count()
}

#[derive(Clone)]
struct Entrant {
    game: Arc<Staged>,
    stepping: Stepping,
    traces: bool,
}

impl Entrant {
    fn expansion(self, settings: expansion::Settings, weight: u64) -> Lane {
        Lane::new("expansion", weight, move |board, budget| {
            self.work(&mut Expansion::new(&self.game, settings, budget), board, budget)
        })
    }

    fn search(self, settings: search::Settings, weight: u64) -> Lane {
        let name = if settings.relax { "search with relaxations" } else { "search" };
        Lane::new(name, weight, move |board, budget| {
            self.work(&mut Search::new(&self.game, settings, budget), board, budget)
        })
    }

    fn work(
        &self,
        decider: &mut dyn Decider,
        board: &Scoreboard,
        budget: &Budget,
    ) -> Result<Vec<Lane>, Stopped> {
        let optimiser = Optimiser { game: &self.game, board, budget, stepping: self.stepping };
        optimiser.settle(decider)?;
        if self.traces && board.upper().abs() < LOST {
            optimiser.trace_best_play(decider)?;
        }
        Ok(Vec::new())
    }
}
