//! Two solvers on binary decision diagrams, for formulas whose state is narrow.
//!
//! Both write the goal of one player, the maker, as a conjunction of diagrams. [`eliminate`] then
//! removes the blocks from the inside out, in a variable order that follows the circuit.
//! [`search`] keeps the order of play, removes what is cheap, and plays out the rest.

mod buckets;
mod compile;
mod manager;
mod minimax;
mod order;

use self::buckets::{Buckets, Limits, Schedule};
use self::manager::{Manager, Rank};
use self::minimax::Minimax;
use super::encoder::Encoder;
use super::game::{Game, Outcome, WORK_PER_COPY, input};
use super::graph::{Graph, TRUE, constant, mapped};
use crate::budget::{Budget, Stopped};
use crate::model::{Block, Lit, Player, Prefix, Var};
use crate::oracle::SatBackend;

/// The most nodes and edges of a grounded game.
const MOST_GROUNDED_SIZE: usize = 4_000_000;
const MOST_GROUNDED_BITS: usize = 10;
/// Diagrams that work at all compile in a few steps for each node and edge of the circuit.
const COMPILING_STEPS_PER_SIZE: u64 = 10;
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
    budget: &Budget,
) -> Result<Outcome, Stopped> {
    if let Some(outcome) = game.trivial_outcome() {
        return Ok(outcome);
    }
    let blocks = game.prefix.blocks();
    let ranks = order::pulled_together(game, &order::interleaved(game, budget)?, budget)?;
    let first_late = blocks[blocks.len() - 1].vars.start;
    let mut buckets = compiled(game, &ranks, first_late, steps, budget)?.ok_or(Stopped)?;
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
    let (mut graph, mut images) = (Graph::new(ranks.len()), vec![TRUE]);
    for node in &buckets.manager.nodes[1..] {
        let [low, high] = node.children.map(|child| mapped(&images, child));
        images.push(graph.ite(inputs[node.rank as usize], high, low));
        budget.spend(20 * WORK_PER_COPY)?;
    }
    drop(buckets);
    let conjunction = graph.and(&mut parts.iter().map(|&part| mapped(&images, part)).collect());
    let Block { player, vars } = blocks[0].clone();
    let mut encoder = Encoder::new(backend, budget);
    encoder.assert(&graph, conjunction.negated_if(player != maker(game)));
    Ok(if encoder.solve(&[])? {
        game.won_by(player, vars.map(|var| encoder.value(var + 1) == Some(true)).collect())
    } else {
        game.won_by(player.opponent(), Vec::new())
    })
}

/// Gives up when the diagrams take more than about `steps` to build. Calls `on_compiled` with
/// the number of parts before it starts to play.
pub(crate) fn search(
    original: &Game,
    steps: u64,
    on_compiled: impl FnOnce(usize),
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
    drop(buckets);
    let winner = if minimax.solve()? { maker } else { maker.opponent() };
    Ok(original.won_by(winner, minimax.killers))
}

/// The game with its last block but one expanded in full, if that is small and no first move.
/// Lifted encodings of games let that block pick a square, so each copy follows a single square.
fn grounded(game: &Game, budget: &Budget) -> Result<Option<Game>, Stopped> {
    let [outer @ .., expanded, last] = game.prefix.blocks() else { return Ok(None) };
    let bits = expanded.vars.len();
    if outer.is_empty() || bits > MOST_GROUNDED_BITS || game.size() << bits > MOST_GROUNDED_SIZE {
        return Ok(None);
    }
    let mut prefix = Prefix::default();
    outer.iter().for_each(|block| _ = prefix.push(block.player, block.vars.len()));
    let mut copies = prefix.push(last.player, last.vars.len() << bits).map(input);
    let mut graph = Graph::new(prefix.variable_count());
    let mut goals = Vec::new();
    for values in 0..1_usize << bits {
        let mut inputs: Vec<Lit> = (0..expanded.vars.start).map(input).collect();
        inputs.extend((0..bits).map(|bit| constant(values >> bit & 1 == 1)));
        inputs.extend(copies.by_ref().take(last.vars.len()));
        goals.push(graph.import(&game.graph, &[game.goal(last.player)], &inputs)[0]);
        budget.spend(WORK_PER_COPY * game.size() as u64)?;
    }
    let root = graph.and(&mut goals).negated_if(last.player == Player::ForAll);
    Ok(Some(Game { prefix, graph, root }))
}
