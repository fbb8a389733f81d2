//! The last block but one expanded in full, and the way back for a strategy.

use crate::budget::{Budget, Stopped};
use crate::engine::boolean::game::{Game, WORK_PER_COPY};
use crate::model::graph::{FALSE, Graph, constant, input};
use crate::model::strategy::{Branch, Strategy};
use crate::model::{Lit, Player, Prefix};

/// The most nodes and edges of a grounded game.
const MOST_GROUNDED_SIZE: usize = 4_000_000;
const MOST_GROUNDED_BITS: usize = 10;

/// The strategy in which `functions` of the `played` game's graph, one for each of its variables, are
/// moves of the original. The owner of the expanded block tries all its moves; its opponent takes
/// the copy for the move that was made.
pub(super) fn ungrounded(
    original: &Game,
    is_grounded: bool,
    played: &Strategy,
    functions: &[Lit],
) -> Strategy {
    let (mut strategy, blocks) = (original.strategy(played.winner), original.prefix.blocks());
    let shared = if is_grounded { blocks[blocks.len() - 2].vars.start } else { functions.len() };
    let inputs: Vec<Lit> =
        (0..functions.len()).map(|var| if var < shared { input(var) } else { FALSE }).collect();
    let mut functions = strategy.graph.import(&played.graph, functions, &inputs);
    let [.., expanded, last] = blocks else {
        strategy.add_path(&original.prefix, |var| functions[var]);
        return strategy;
    };
    if is_grounded {
        let mut copies = functions.split_off(shared);
        for var in expanded.vars.clone().rev() {
            let (low, high) = copies.split_at(copies.len() / 2);
            copies =
                low.iter().zip(high).map(|(&low, &high)| strategy.graph.ite(input(var), high, low)).collect();
        }
        functions.resize(last.vars.start, FALSE);
        functions.extend(copies);
    }
    strategy.add_path(&original.prefix, |var| functions[var]);
    if let Some(Branch { parent, start, .. }) =
        strategy.branches.pop_if(|_| is_grounded && expanded.player == played.winner)
    {
        strategy.branches.extend((0..1_usize << expanded.vars.len()).map(|values| {
            let picks =
                expanded.vars.clone().map(|var| (var, constant(values >> (var - start) & 1 == 1))).collect();
            Branch { parent, start, picks }
        }));
    }
    strategy
}

/// The game with its last block but one expanded in full, if that is small and no first move.
/// Lifted encodings of games let that block pick a square, so each copy follows a single square.
pub(super) fn grounded(game: &Game, budget: &Budget) -> Result<Option<Game>, Stopped> {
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
