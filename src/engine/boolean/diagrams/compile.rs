//! Turns a goal into a conjunction of small diagrams.
//!
//! Invariant: the conjunction of the parts is the goal.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::manager::{Abort, Manager, Rank};
use crate::engine::boolean::game::Game;
use crate::model::graph::{FALSE, TRUE};
use crate::model::{Lit, Var};

/// A part is opened no further once it has only this many late variables.
const FEW: usize = 6;

/// The late variables below a node, or `None` if they are more than a few.
type LateSupport = Option<SmallVec<[u32; FEW]>>;

/// `ranks` has one entry a variable. Those from `first_late` on will be eliminated first.
pub(super) fn parts(
    game: &Game,
    goal: Lit,
    ranks: &[Rank],
    first_late: Var,
    manager: &mut Manager,
) -> Result<Vec<Lit>, Abort> {
    let (graph, supports) = (&game.graph, late_supports(game, first_late));
    let mut diagrams = vec![None; graph.node_count()];
    diagrams[0] = Some(TRUE);
    for (var, &rank) in ranks.iter().enumerate() {
        diagrams[var + 1] = Some(manager.variable(rank));
    }
    let mut compiler = Compiler { game, manager, diagrams };
    let is_late = |lit: &Lit| supports[lit.var()].as_ref().is_none_or(|support| !support.is_empty());
    // Each entry stands for `guard ∨ literal`. Handing guards down opens nested implications, so
    // that the late variables can be eliminated from small parts.
    let mut stack: Vec<(Lit, Lit)> = graph.conjuncts(goal).into_iter().map(|lit| (FALSE, lit)).collect();
    let (mut parts, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some((guard, lit)) = stack.pop() {
        if !seen.insert((guard, lit)) {
            continue;
        }
        let operands = graph.operands(lit.var());
        let may_open = supports[lit.var()].is_none() && seen.len() < 2 * graph.node_count();
        let (late, early): (Vec<Lit>, Vec<Lit>) = operands.iter().copied().partition(is_late);
        let diagram = if may_open && lit.is_positive() {
            stack.extend(late.into_iter().map(|operand| (guard, operand)));
            compiler.conjunction(&early)?
        } else if let (true, [only]) = (may_open, &late[..]) {
            let all_early = compiler.conjunction(&early)?;
            stack.push((compiler.manager.or(guard, !all_early)?, !*only));
            continue;
        } else {
            compiler.conjunction(&[lit])?
        };
        parts.push(compiler.manager.or(guard, diagram)?);
    }
    parts.sort_unstable();
    parts.dedup();
    Ok(parts)
}

fn late_supports(game: &Game, first_late: Var) -> Vec<LateSupport> {
    let mut supports = vec![Some(SmallVec::new()); first_late + 1];
    supports.extend((first_late..game.variable_count()).map(|var| Some(smallvec![var as u32])));
    for node in supports.len()..game.graph.node_count() {
        let union = game.graph.operands(node).iter().try_fold(SmallVec::new(), |mut union, lit| {
            union.extend_from_slice(supports[lit.var()].as_ref()?);
            union.sort_unstable();
            union.dedup();
            (union.len() <= FEW).then_some(union)
        });
        supports.push(union);
    }
    supports
}

struct Compiler<'a, 'b> {
    game: &'a Game,
    manager: &'a mut Manager<'b>,
    /// By node of the graph.
    diagrams: Vec<Option<Lit>>,
}

impl Compiler<'_, '_> {
    fn conjunction(&mut self, lits: &[Lit]) -> Result<Lit, Abort> {
        let mut stack: Vec<usize> = lits.iter().map(|lit| lit.var()).collect();
        while let Some(&node) = stack.last() {
            let (height, operands) = (stack.len(), self.game.graph.operands(node));
            if self.diagrams[node].is_none() {
                stack.extend(
                    operands.iter().map(|lit| lit.var()).filter(|&node| self.diagrams[node].is_none()),
                );
                if stack.len() > height {
                    continue;
                }
                self.diagrams[node] = Some(self.join(operands)?);
            }
            stack.pop();
        }
        self.join(lits)
    }

    /// Joins literals that have their diagrams, from the bottom of the order up.
    fn join(&mut self, lits: &[Lit]) -> Result<Lit, Abort> {
        let edge =
            |lit: &Lit| self.diagrams[lit.var()].expect("operands come first").negated_if(!lit.is_positive());
        let mut edges: Vec<Lit> = lits.iter().map(edge).collect();
        edges.sort_by_key(|&edge| self.manager.rank(edge));
        edges.into_iter().try_rfold(TRUE, |all, edge| self.manager.and(all, edge))
    }
}
