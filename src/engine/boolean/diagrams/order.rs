//! Variable orders that keep related variables close, which is what keeps diagrams small.
//!
//! Invariant: each function returns one rank a variable, all different and below their number.

use super::manager::Rank;
use crate::budget::{Budget, Stopped};
use crate::engine::boolean::game::Game;

const PULLS: usize = 40;

/// A walk from the root, deepest operand first, that puts each new variable right after the last
/// one it met (Fujii, Ootomo and Hori). Two words that meet the same third one end up interleaved.
pub(super) fn interleaved(game: &Game, budget: &Budget) -> Result<Vec<Rank>, Stopped> {
    budget.spend(20 * game.size() as u64)?;
    let (graph, variables) = (&game.graph, game.variable_count());
    let mut heights = vec![0_u32; graph.node_count()];
    for node in variables + 1..heights.len() {
        heights[node] = graph.operands(node).iter().map(|lit| heights[lit.var()] + 1).max().unwrap_or(0);
    }
    // A linked list of inputs, which starts and ends at node 0.
    let (mut next, mut last) = (vec![0; variables + 1], 0);
    // By node: the last input met when the walk left it.
    let mut left_at = vec![None; graph.node_count()];
    let mut stack: Vec<(usize, bool)> =
        (1..=variables).chain([game.root.var()]).map(|node| (node, false)).collect();
    while let Some((node, is_leaving)) = stack.pop() {
        if let Some(input) = left_at[node] {
            last = input;
        } else if is_leaving {
            left_at[node] = Some(last);
        } else if graph.is_gate(node) {
            stack.push((node, true));
            let start = stack.len();
            stack.extend(graph.operands(node).iter().rev().map(|lit| (lit.var(), false)));
            stack[start..].sort_by_key(|&(operand, _)| heights[operand]);
        } else {
            next[node] = std::mem::replace(&mut next[last], node);
            (last, left_at[node]) = (node, Some(node));
        }
    }
    let (mut ranks, mut node) = (vec![0; variables], 0);
    // Reversed, so that each gate of a chain adds to the top of its operand's diagram.
    for rank in (0..variables as Rank).rev() {
        node = next[node];
        ranks[node - 1] = rank;
    }
    Ok(ranks)
}

/// Moves each node, again and again, to the centre of the gates that it belongs to (FORCE, by
/// Aloul, Markov and Sakallah).
pub(super) fn pulled_together(game: &Game, start: &[Rank], budget: &Budget) -> Result<Vec<Rank>, Stopped> {
    let graph = &game.graph;
    let gates = || (start.len() + 1..graph.node_count()).filter(|&node| node != game.root.var());
    let members = |gate: usize| graph.operands(gate).iter().map(|lit| lit.var());
    let mut places = vec![0.0_f32; graph.node_count()];
    start.iter().enumerate().for_each(|(var, &rank)| places[var + 1] = rank as f32);
    for gate in gates() {
        places[gate] =
            members(gate).map(|node| places[node]).sum::<f32>() / graph.operands(gate).len() as f32;
    }
    let mut order: Vec<usize> = (1..=start.len()).chain(gates()).collect();
    for _ in 0..PULLS {
        budget.spend(5 * game.size() as u64 + 60 * order.len() as u64)?;
        let mut pulls: Vec<(f32, f32)> = places.iter().map(|&place| (0.01 * place, 0.01)).collect();
        for gate in gates() {
            let weight = 1.0 / (graph.operands(gate).len() + 1) as f32;
            let centre = weight * members(gate).chain([gate]).map(|node| places[node]).sum::<f32>();
            for node in members(gate).chain([gate]) {
                pulls[node] = (pulls[node].0 + weight * centre, pulls[node].1 + weight);
            }
        }
        order.iter().for_each(|&node| places[node] = pulls[node].0 / pulls[node].1);
        order.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
        order.iter().enumerate().for_each(|(place, &node)| places[node] = place as f32);
    }
    let mut ranks = vec![0; start.len()];
    order.retain(|&node| node <= start.len());
    order.iter().enumerate().for_each(|(rank, &node)| ranks[node - 1] = rank as Rank);
    Ok(ranks)
}
