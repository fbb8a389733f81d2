//! Two solvers on binary decision diagrams, for formulas whose state is narrow.
//!
//! Both write the goal of one player, the maker, as a conjunction of diagrams. [`eliminate`] then
//! removes the blocks from the inside out, in a variable order that follows the circuit.
//! [`search`] keeps the order of play, removes what is cheap, and plays out the rest.

mod buckets;
mod compile;
mod functions;
mod grounding;
mod manager;
mod minimax;
mod order;
mod replay;

use self::buckets::{Buckets, Limits, Schedule};
use self::functions::Exporter;
use self::grounding::{grounded, ungrounded};
use self::manager::{Manager, Rank};
use self::minimax::Minimax;
use super::game::{Game, Outcome, WORK_PER_COPY};
use crate::budget::{Budget, Stopped};
use crate::model::graph::{FALSE, Graph, TRUE, constant, input};
use crate::model::strategy::Strategy;
use crate::model::{Block, Lit, Player, Var};
use crate::oracle::GraphEncoder;
use crate::oracle::SatBackend;

/// Diagrams that work at all compile in a few steps for each node and edge of the circuit.
const COMPILING_STEPS_PER_SIZE: u64 = 10;
const UNDOING_FACTOR: u64 = 10;
/// Search takes only the eliminations that are cheap; tests leave it more to do.
const SEARCH_LIMITS: Limits = if cfg!(test) {
    Limits { steps: 6, size: 3, failures: 2 }
} else {
    Limits { steps: 100_000, size: 20_000, failures: 1 }
};

/// The player whose goal is a conjunction.
fn maker(game: &Game) -> Player {
    if game.root.is_positive() { Player::Exists } else { Player::ForAll }
}

/// `None` if it takes more than `steps` beyond the usual.
fn compiled<'a>(
    game: &Game,
    ranks: &[Rank],
    first_late: Var,
    steps: u64,
    budget: &'a Budget,
) -> Result<Option<Buckets<'a>>, Stopped> {
    budget.spend(3 * WORK_PER_COPY * game.size() as u64)?;
    let mut manager = Manager::new(ranks.len(), budget);
    manager.allow(steps + COMPILING_STEPS_PER_SIZE * game.size() as u64);
    match compile::parts(game, game.goal(maker(game)), ranks, first_late, &mut manager) {
        Ok(parts) => Buckets::new(manager, ranks.len(), &parts).map(Some),
        Err(_) => budget.spend(0).map(|()| None),
    }
}

/// Gives up when one operation takes more than `steps`.
pub(crate) fn eliminate(
    game: &Game,
    steps: u64,
    backend: SatBackend,
    keeps: bool,
    budget: &Budget,
) -> Result<Outcome, Stopped> {
    if let Some(outcome) = game.trivial_outcome() {
        return Ok(outcome);
    }
    let blocks = game.prefix.blocks();
    let ranks = order::pulled_together(game, &order::interleaved(game, budget)?, budget)?;
    let first_late = blocks[blocks.len() - 1].vars.start;
    let mut buckets = compiled(game, &ranks, first_late, steps, budget)?.ok_or(Stopped)?;
    buckets.history = keeps.then(Vec::new);
    let limits = Limits { steps, size: usize::MAX, failures: 0 };
    for block in blocks[1..].iter().rev() {
        let schedule = (block.player == maker(game)).then_some(Schedule::Lightest);
        if !buckets.eliminate(&ranks[block.vars.clone()], schedule, limits)? {
            return Err(Stopped);
        }
    }
    // What is left is a plain SAT problem over the first block.
    let parts = buckets.edges()?;
    let mut inputs = vec![TRUE; ranks.len()];
    ranks.iter().enumerate().for_each(|(var, &rank)| inputs[rank as usize] = input(var));
    let mut graph = Graph::new(ranks.len());
    let (mut exporter, known) = (Exporter { graph: &mut graph, values: inputs }, &mut Default::default());
    let mut parts = parts.iter().map(|&part| exporter.export(&buckets.manager, part, known)).collect();
    budget.spend(20 * WORK_PER_COPY * known.len() as u64)?;
    let conjunction = graph.and(&mut parts);
    let buckets = keeps.then_some(buckets);
    let Block { player, vars } = blocks[0].clone();
    let mut encoder = GraphEncoder::new(backend, budget);
    encoder.assert(&graph, conjunction.negated_if(player != maker(game)));
    let outcome = match encoder.solve(&[])? {
        true => game.won_by(player, vars.map(|var| encoder.value(var + 1) == Some(true)).collect()),
        false => game.won_by(player.opponent(), Vec::new()),
    };
    let strategy = buckets.and_then(|buckets| {
        let mut strategy = game.strategy(outcome.winner);
        let opening = outcome.opening.iter().copied().map(constant).collect();
        let functions = undone(game, buckets, &ranks, opening, steps, &mut strategy)?;
        strategy.add_path(&game.prefix, |var| functions[var]);
        Some(strategy)
    });
    Ok(outcome.with(strategy))
}

/// The winner's `functions` by variable, completed for those that were eliminated, in the strategy's graph.
/// `None` if that takes more than a few times `steps`.
fn undone(
    game: &Game,
    mut buckets: Buckets,
    ranks: &[Rank],
    functions: Vec<Lit>,
    steps: u64,
    strategy: &mut Strategy,
) -> Option<Vec<Lit>> {
    let mut exporter = Exporter { graph: &mut strategy.graph, values: vec![FALSE; ranks.len()] };
    for (var, function) in functions.into_iter().enumerate() {
        let is_winners = game.prefix.owner(var) == strategy.winner;
        exporter.values[ranks[var] as usize] = if is_winners { function } else { input(var) };
    }
    buckets.manager.allow(UNDOING_FACTOR * steps);
    exporter.undo(&mut buckets.manager, buckets.history.as_ref()?, strategy.winner == maker(game)).ok()?;
    Some(ranks.iter().map(|&rank| exporter.values[rank as usize]).collect())
}

/// Gives up when the diagrams take more than about `steps` to build. Calls `on_compiled` with
/// the number of parts before it starts to play.
pub(crate) fn search(
    original: &Game,
    steps: u64,
    on_compiled: impl FnOnce(usize),
    keeps: bool,
    budget: &Budget,
) -> Result<Outcome, Stopped> {
    let grounded = grounded(original, budget)?;
    let game = grounded.as_ref().unwrap_or(original);
    // The copies that grounding makes join the block before them, but go first.
    let mut stages = original.prefix.blocks().to_vec();
    if let (Some(_), [.., expanded, last]) = (&grounded, &stages[..]) {
        let copies = Block { player: last.player, vars: expanded.vars.start..game.variable_count() };
        stages.splice(stages.len() - 2.., [copies]);
    }
    let (maker, first_late) = (maker(game), stages.last().map_or(0, |stage| stage.vars.start));
    let ranks: Vec<Rank> = (0..game.variable_count() as Rank).collect();
    let mut buckets = compiled(game, &ranks, first_late, steps, budget)?.ok_or(Stopped)?;
    buckets.history = keeps.then(Vec::new);
    for stage in stages.iter().skip(1).rev() {
        let schedule = (stage.player == maker).then_some(Schedule::InOrder);
        if !buckets.eliminate(&ranks[stage.vars.clone()], schedule, SEARCH_LIMITS)? {
            break;
        }
    }
    let parts = buckets.edges()?;
    on_compiled(parts.len());
    let makers: Vec<bool> = (0..ranks.len()).map(|var| game.prefix.owner(var) == maker).collect();
    let mut minimax = Minimax::new(&buckets.manager, &parts, &makers, budget);
    let buckets = keeps.then_some(buckets);
    let winner = if minimax.solve()? { maker } else { maker.opponent() };
    let outcome = original.won_by(winner, minimax.killers.clone());
    let strategy = buckets.and_then(|buckets| {
        let mut strategy = Strategy::new(winner, ranks.len(), Graph::new(ranks.len()), TRUE);
        let functions = replay::functions(&mut minimax, winner == maker, &mut strategy.graph).ok()?;
        let functions = undone(game, buckets, &ranks, functions, steps, &mut strategy)?;
        Some(ungrounded(original, grounded.is_some(), &strategy, &functions))
    });
    Ok(outcome.with(strategy))
}
