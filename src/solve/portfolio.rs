//! The engines that run on a staged game or a formula, with their settings.

use std::cmp::Reverse;
use std::sync::Arc;

use super::boolean::{self, BooleanOptions, Method};
use super::keeping::Keeper;
use super::shares::Shares;
use super::{EngineChoice, OracleChoice, SolveOptions};
use crate::budget::{Budget, Stopped};
use crate::engine::rows::expansion::{self, Expansion, Team};
use crate::engine::rows::search::{self, Search};
use crate::engine::rows::{Decider, Optimiser, Stepping};
use crate::engine::{LOST, Lane, Scoreboard};
use crate::model::{Matrix, Model};
use crate::oracle::{RowBackend, SatBackend, recover_xors};
use crate::staged::{Goal, Staged};
use crate::translate::tseitin::{Definitions, tseitin};

const DEFAULT_TABLE_BYTES: u64 = 256 << 20;
/// Three tables, one of them with its half-sized predecessor while it grows, take under half.
const TABLES_PER_MEMORY_LIMIT: u64 = 8;
/// Each member keeps all trees of countermoves.
const LARGEST_TEAM: usize = 8;
const ENDGAME_STAGES: usize = 2;
/// Gaussian elimination settles a game in a few calls or not at all, so it goes first, for this
/// much work a row.
const PARITY_HEAD_START: u64 = 12_000;

fn sat_backend(oracle: OracleChoice) -> Option<SatBackend> {
    match oracle {
        OracleChoice::Auto | OracleChoice::Highs => None,
        OracleChoice::Varisat => Some(SatBackend::Varisat),
        OracleChoice::Cadical => Some(SatBackend::Cadical),
        OracleChoice::Native => Some(SatBackend::Native),
    }
}

/// The choice among the engines for formulas; `None` if it names one for rows.
pub(super) fn boolean_method(engine: EngineChoice) -> Option<Method> {
    match engine {
        EngineChoice::Auto => Some(Method::Auto),
        EngineChoice::CircuitExpansion => Some(Method::Expansion),
        EngineChoice::Abstraction => Some(Method::Abstraction),
        EngineChoice::Qcdcl => Some(Method::Qcdcl),
        EngineChoice::Diagrams => Some(Method::Diagrams),
        EngineChoice::Positions => Some(Method::Positions),
        EngineChoice::Expansion
        | EngineChoice::Search
        | EngineChoice::Mix
        | EngineChoice::Brute
        | EngineChoice::Ccg => None,
    }
}

/// The lanes for clauses or a circuit.
pub(super) fn for_formula(
    formula: Arc<Model>,
    options: &SolveOptions,
    keeper: Option<Arc<Keeper>>,
) -> Vec<Lane> {
    let options = options.clone();
    let wants_highs = options.engine == EngineChoice::Auto && options.oracle == OracleChoice::Highs;
    let insists = keeper.as_ref().is_some_and(|keeper| keeper.insists());
    if let Some(method) =
        boolean_method(options.engine).filter(|_| !wants_highs).or(insists.then_some(Method::Auto))
    {
        let (backend, preprocess, SolveOptions { seed, threads, .. }) =
            (sat_backend(options.oracle), options.presolve, options);
        return boolean::lanes(
            formula,
            &BooleanOptions { method, backend, preprocess, seed, threads, keeper },
        );
    }
    vec![Lane::new("staging", 10, move |_, _| {
        let encoded = match formula.matrix() {
            Matrix::Circuit(circuit) => &tseitin(&formula, circuit, Definitions::Full),
            _ => &*formula,
        };
        let game = Staged::integer_game(encoded, &Goal::Win).expect("formulas have a staged game");
        Ok(for_game(Arc::new(game), &options, false))
    })]
}

/// The lanes for a staged game. With `traces`, the first to know the optimum finds the best play.
pub(super) fn for_game(game: Arc<Staged>, options: &SolveOptions, traces: bool) -> Vec<Lane> {
    let stepping = if options.bisect { Stepping::Bisection } else { Stepping::Descent };
    let settings = expansion_settings(&game, options.oracle);
    let is_lifted = expansion::is_lifted(&game);
    let shares = match options.engine {
        EngineChoice::Expansion => Shares { expansion: 10, ..Shares::default() },
        EngineChoice::Search => Shares { search: 10, relaxed_search: 10, ..Shares::default() },
        EngineChoice::Mix => Shares { search: 5, relaxed_search: 5, expansion: 10, hybrid: 0 },
        _ => Shares::suiting(&game, settings.gauss, is_lifted),
    };
    let entrant = Entrant { game, stepping, traces };
    let table_bytes =
        options.memory_limit.map_or(DEFAULT_TABLE_BYTES, |limit| limit / TABLES_PER_MEMORY_LIMIT) as usize;
    let search = |relax, weight| entrant.clone().search(search::Settings { relax, table_bytes }, weight);
    let divides = shares.suits_team()
        && !settings.gauss
        && settings.backend != RowBackend::Highs
        && (options.threads > 1 || is_lifted);
    let team = divides.then(|| Team::new(&entrant.game)).flatten().map(Arc::new);
    let expansion = |_| entrant.clone().expansion(settings, team.clone(), shares.expansion);
    let mut lanes: Vec<Lane> =
        (0..if team.is_some() { options.threads.clamp(1, LARGEST_TEAM) } else { 1 }).map(expansion).collect();
    lanes.extend([
        entrant.clone().hybrid(settings, table_bytes, shares.hybrid),
        search(true, shares.relaxed_search),
        search(false, shares.search),
    ]);
    lanes.retain(|lane| lane.weight > 0);
    lanes.sort_by_key(|lane| Reverse(lane.weight));
    lanes
}

fn expansion_settings(game: &Staged, oracle: OracleChoice) -> expansion::Settings {
    let backend = match oracle {
        OracleChoice::Highs => RowBackend::Highs,
        oracle => RowBackend::Sat(sat_backend(oracle).unwrap_or(SatBackend::Native)),
    };
    let in_xors: usize = game.stages.iter().map(|stage| recover_xors(&stage.rows, &game.bounds).1).sum();
    expansion::Settings { gauss: 4 * in_xors > 3 * game.rows().count(), ..expansion::Settings::new(backend) }
}

#[derive(Clone)]
struct Entrant {
    game: Arc<Staged>,
    stepping: Stepping,
    traces: bool,
}

impl Entrant {
    fn expansion(self, settings: expansion::Settings, team: Option<Arc<Team>>, weight: u64) -> Lane {
        Lane::new("expansion", weight, move |board, budget| {
            if settings.gauss {
                budget.take_head_start(PARITY_HEAD_START * self.game.rows().count() as u64);
            }
            self.work(
                &mut Expansion::new(&self.game, settings, budget).in_team(team.as_deref()),
                board,
                budget,
            )
        })
    }

    fn search(self, settings: search::Settings, weight: u64) -> Lane {
        let name = if settings.relax { "search with relaxations" } else { "search" };
        Lane::new(name, weight, move |board, budget| {
            self.work(&mut Search::new(&self.game, settings, budget), board, budget)
        })
    }

    fn hybrid(self, settings: expansion::Settings, table_bytes: usize, weight: u64) -> Lane {
        Lane::new("search above expansion", weight, move |board, budget| {
            let search = Search::new(&self.game, search::Settings { relax: false, table_bytes }, budget);
            let endgame = Box::new(Expansion::new(&self.game, settings, budget));
            self.work(&mut search.with_endgame(ENDGAME_STAGES, endgame), board, budget)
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
