//! Gives each copy of a quantifier its block, by the strategies of Egly, Seidl, Tompits, Woltran
//! and Zolda, "Comparing different prenexing strategies for quantified Boolean formulas" (2003).
//!
//! Invariant: levels alternate between the players, and no binder is before its parent.

use rustc_hash::FxHashSet;

use super::unfold::{Binder, Node, Unfolded};
use super::{Nested, Prenexing};
use crate::model::{Circuit, Lit, Matrix, Model, Names, Player, Prefix};

pub(super) fn place(nested: &Nested, unfolded: &Unfolded, strategy: Prenexing) -> Model {
    let declared = nested.owners.iter().copied().zip(nested.undeclared_count()..);
    let mut order: Vec<(Player, usize)> =
        unfolded.free.iter().map(|&name| (Player::Exists, name)).chain(declared).collect();
    let binders = &unfolded.binders;
    let first = order.last().map(|&(player, _)| player).unwrap_or_else(|| {
        let depth = |player| earliest_levels(binders, player).into_iter().max();
        if depth(Player::ForAll) < depth(Player::Exists) { Player::ForAll } else { Player::Exists }
    });
    let levels = levels(binders, first, strategy);
    let mut sorted: Vec<usize> = (0..binders.len()).collect();
    sorted.sort_by_key(|&index| levels[index]);
    let leading = sorted.iter().map(|&index| &binders[index]).take_while(|binder| binder.leading);
    let own_variables = order.len() + leading.map(|binder| binder.nodes.len()).sum::<usize>();
    for binder in sorted.iter().map(|&index| &binders[index]) {
        order.extend(binder.nodes.clone().map(|node| (binder.player, node)));
    }

    let mut positions = vec![0; unfolded.nodes.len()];
    order.iter().enumerate().for_each(|(var, &(_, node))| positions[node] = var);
    let mut circuit = Circuit::new(order.len());
    let placed = |lit: &Lit, positions: &[usize]| Lit::new(positions[lit.var()], lit.is_positive());
    for (index, (node, operands)) in unfolded.nodes.iter().zip(unfolded.operands.iter()).enumerate() {
        if let Node::Gate(kind) = *node {
            let operands: Vec<Lit> = operands.iter().map(|lit| placed(lit, &positions)).collect();
            positions[index] = circuit.add_gate(kind, &operands).var();
        }
    }
    circuit.set_output(placed(&unfolded.output, &positions));
    let prefix: Prefix = order.iter().map(|&(player, _)| player).collect();
    let names = copy_names(&nested.names, order.iter().map(|&(_, node)| unfolded.nodes[node]));
    let model = Model::new(prefix, names, Matrix::Circuit(circuit)).expect("any circuit is valid");
    model.with_first_move_len(own_variables)
}

/// The first level that `binder` can take, given those of earlier binders. `first` owns level 0.
fn earliest(binder: &Binder, binders: &[Binder], levels: &[usize], first: Player) -> usize {
    let (level, player) = binder.parent.map_or((0, first), |parent| (levels[parent], binders[parent].player));
    level + usize::from(player != binder.player)
}

fn earliest_levels(binders: &[Binder], first: Player) -> Vec<usize> {
    let mut levels = Vec::with_capacity(binders.len());
    binders.iter().for_each(|binder| levels.push(earliest(binder, binders, &levels, first)));
    levels
}

fn levels(binders: &[Binder], first: Player, strategy: Prenexing) -> Vec<usize> {
    let depth = earliest_levels(binders, first).into_iter().max().unwrap_or(0);
    let last_owner = if depth.is_multiple_of(2) { first } else { first.opponent() };
    let mut levels: Vec<usize> =
        binders.iter().map(|binder| depth - usize::from(binder.player != last_owner)).collect();
    for (index, binder) in binders.iter().enumerate().rev() {
        if let Some(parent) = binder.parent {
            levels[parent] =
                levels[parent].min(levels[index] - usize::from(binders[parent].player != binder.player));
        }
    }
    // Every binder now is as late as it can be; the strategy says which ones move out.
    for (index, binder) in binders.iter().enumerate() {
        let outwards = match strategy {
            Prenexing::Outermost => true,
            Prenexing::Innermost => false,
            Prenexing::ExistsFirst => binder.player == Player::Exists,
            Prenexing::ForAllFirst => binder.player == Player::ForAll,
        };
        if outwards || binder.leading {
            levels[index] = earliest(binder, binders, &levels, first);
        }
    }
    levels
}

/// The first copy of `x` keeps the name; later ones are `x_2`, `x_3` and so on, where those are unused.
fn copy_names(original: &Names, variables: impl Iterator<Item = Node>) -> Names {
    let taken: FxHashSet<&str> = original.iter().collect();
    let mut copies = vec![0; original.len()];
    let mut names = Names::default();
    for node in variables {
        let Node::Variable(name) = node else { continue };
        copies[name] += 1;
        if copies[name] == 1 {
            names.push_from(original, name);
            continue;
        }
        while taken.contains(format!("{}_{}", original.get(name), copies[name]).as_str()) {
            copies[name] += 1;
        }
        names.push(format_args!("{}_{}", original.get(name), copies[name]));
    }
    names
}
