//! The winner's moves in the blocks that were eliminated, as functions in a graph.

use rustc_hash::FxHashMap;

use super::buckets::Elimination;
use super::manager::{Abort, Manager, Rank};
use crate::model::Lit;
use crate::model::graph::{Graph, TRUE};

/// Turns diagrams into gates.
pub(super) struct Exporter<'a> {
    pub(super) graph: &'a mut Graph,
    /// By rank: the loser's variable, or the winner's function.
    pub(super) values: Vec<Lit>,
}

impl Exporter<'_> {
    /// `known` holds the gates of nodes that were exported under the same values.
    pub(super) fn export(&mut self, manager: &Manager, edge: Lit, known: &mut FxHashMap<usize, Lit>) -> Lit {
        if edge.var() == 0 {
            return edge;
        }
        let image = known.get(&edge.var()).copied().unwrap_or_else(|| {
            let node = manager.nodes[edge.var()];
            let [low, high] = node.children.map(|child| self.export(manager, child, known));
            let image = self.graph.ite(self.values[node.rank as usize], high, low);
            known.insert(edge.var(), image);
            image
        });
        image.negated_if(!edge.is_positive())
    }

    /// Gives `ranks` values that make `target` true if any do, and returns whether some do.
    fn satisfy(&mut self, manager: &mut Manager, target: Lit, ranks: &[Rank]) -> Result<Lit, Abort> {
        let (mut rest, mut choices) = (target, Vec::new());
        for &rank in ranks.iter().rev() {
            let variable = manager.variable(rank);
            choices.push((rank, manager.and_exists(rest, variable, &[rank])?));
            rest = manager.and_exists(rest, TRUE, &[rank])?;
        }
        let known = &mut FxHashMap::default();
        for (rank, choice) in choices.into_iter().rev() {
            self.values[rank as usize] = self.export(manager, choice, known);
        }
        Ok(self.export(manager, rest, known))
    }

    /// Undoes the `history`, last first. A maker that wins satisfies each bucket; its opponent falsifies
    /// a part wherever it can.
    pub(super) fn undo(
        &mut self,
        manager: &mut Manager,
        history: &[Elimination],
        is_maker: bool,
    ) -> Result<(), Abort> {
        for Elimination { parts, ranks, is_makers } in history.iter().rev() {
            match (is_maker, is_makers) {
                (true, true) => {
                    let all = parts.iter().try_fold(TRUE, |all, &part| manager.and(all, part))?;
                    self.satisfy(manager, all, ranks)?;
                }
                (false, false) => {
                    let otherwise: Vec<Lit> = ranks.iter().map(|&rank| self.values[rank as usize]).collect();
                    let can_falsify = self.satisfy(manager, !parts[0], ranks)?;
                    for (&rank, otherwise) in ranks.iter().zip(otherwise) {
                        self.values[rank as usize] =
                            self.graph.ite(can_falsify, self.values[rank as usize], otherwise);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}
