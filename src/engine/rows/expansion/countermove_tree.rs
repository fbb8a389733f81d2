//! One player's tree of countermoves, and its encoding for an oracle.
//!
//! A node that is live must satisfy its stage's rows. Below a live node each child is live too,
//! unless the countermove that leads to it breaks a row of its own stage. Past the final stage ∃
//! has won, so there ∀ has only that way out: one violated row for each subgame.

use super::Context;
use super::substitution::{Substitution, Truth};
use crate::budget::{Budget, Stopped};
use crate::model::{Inequality, Lit, Var};

/// An inner tree is cleared between questions once it has this many copies of variables.
const MAX_INNER_COPIES: usize = if cfg!(test) { 3 } else { 8 };
/// The same for countermoves in the final stage, which cost one clause each.
const MAX_INNER_REPLIES: usize = if cfg!(test) { 6 } else { 3000 };

#[derive(Clone, Copy, PartialEq, Eq)]
enum Liveness {
    Always,
    If(Lit),
    Never,
}

/// The opponent's answer to the move at the node `parent`.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Countermove {
    pub(super) parent: usize,
    pub(super) reply: Vec<i64>,
    /// Further ways in which the reply can fail, from its continuous part.
    pub(super) breaches: Vec<Inequality>,
}

struct Node {
    /// The number of stages, for a node past the final one.
    stage: usize,
    parent: usize,
    /// The opponent's move that leads here.
    reply: Vec<i64>,
    breaches: Vec<Inequality>,
    /// The places in the reply that are repaired, with their columns. The reply has their latest values.
    repairs: Vec<(usize, Var)>,
    /// Those that have a stage.
    children: Vec<usize>,
    liveness: Liveness,
    first_column: Var,
    /// The oracle's latest move here; `None` if the node was not live.
    proposal: Option<Vec<i64>>,
    /// The moves from the root on with which this node is known to win the question in hand.
    checked: Option<Vec<i64>>,
}

pub(super) struct CountermoveTree {
    /// Parents come first.
    nodes: Vec<Node>,
    /// The nodes that have a stage.
    movers: Vec<usize>,
    rows: Substitution,
    /// The bound that the encoding is for.
    bound: i64,
    sizes: Vec<usize>,
    opening_len: usize,
    budget: Budget,
}

impl Node {
    fn new(stage: usize, Countermove { parent, reply, breaches }: Countermove) -> Self {
        Self {
            stage,
            parent,
            reply,
            breaches,
            repairs: Vec::new(),
            children: Vec::new(),
            liveness: Liveness::Always,
            first_column: 0,
            proposal: None,
            checked: None,
        }
    }

    fn guard(&self) -> Option<Lit> {
        if let Liveness::If(lit) = self.liveness { Some(lit) } else { None }
    }
}

impl CountermoveTree {
    pub(super) const ROOT: usize = 0;

    pub(super) fn new(context: &Context, stage: usize) -> Self {
        let none = Countermove { parent: Self::ROOT, reply: Vec::new(), breaches: Vec::new() };
        let mut tree = Self {
            nodes: vec![Node::new(stage, none)],
            movers: vec![Self::ROOT],
            rows: Substitution::new(context),
            bound: context.cost_row.rhs,
            sizes: context.game.stages.iter().map(|stage| stage.vars.len()).collect(),
            opening_len: context.game.stages[stage].vars.start,
            budget: context.budget.clone(),
        };
        tree.encode(context, Self::ROOT);
        tree
    }

    pub(super) fn countermove_count(&self) -> usize {
        self.nodes.len() - 1
    }

    pub(super) fn first_replies(&self) -> impl Iterator<Item = &[i64]> {
        self.nodes[1..].iter().filter(|node| node.parent == Self::ROOT).map(|node| &node.reply[..])
    }

    pub(super) fn stage(&self, node: usize) -> usize {
        self.nodes[node].stage
    }

    pub(super) fn reply(&self, node: usize) -> &[i64] {
        &self.nodes[node].reply
    }

    pub(super) fn proposal(&self, node: usize) -> &[i64] {
        self.nodes[node].proposal.as_deref().expect("the node is live")
    }

    /// Newest first, since those are the likeliest to be refuted.
    pub(super) fn live_children(&self, node: usize) -> Vec<usize> {
        self.nodes[node]
            .children
            .iter()
            .rev()
            .copied()
            .filter(|&child| self.nodes[child].proposal.is_some())
            .collect()
    }

    pub(super) fn was_checked(&self, node: usize, play: &[i64]) -> bool {
        self.nodes[node].checked.as_deref() == Some(&play[self.opening_len..])
    }

    pub(super) fn mark_checked(&mut self, node: usize, play: &[i64]) {
        self.nodes[node].checked = Some(play[self.opening_len..].to_vec());
    }

    pub(super) fn forget_checks(&mut self) {
        self.movers.iter().for_each(|&node| self.nodes[node].checked = None);
    }

    /// Countermoves to other positions slow every call and mostly no longer apply.
    pub(super) fn forget_if_crowded(&mut self, context: &Context) {
        if self.movers.len() > MAX_INNER_COPIES || self.nodes.len() > MAX_INNER_REPLIES {
            *self = Self::new(context, self.stage(Self::ROOT));
        }
    }

    /// Brings the encoding to the context's bound. A tighter one only adds rows to a tree of ∃,
    /// which keeps what its oracle has learnt; otherwise the same tree is encoded afresh.
    pub(super) fn follow_bound(&mut self, context: &Context) {
        let previous = std::mem::replace(&mut self.bound, context.cost_row.rhs);
        let final_stage = context.game.stages.len() - 1;
        if self.bound < previous && (final_stage - self.stage(Self::ROOT)).is_multiple_of(2) {
            for node in self.movers.clone() {
                if self.stage(node) == final_stage && self.nodes[node].liveness != Liveness::Never {
                    self.bind_branch(context, node);
                    self.require_cost(context, node);
                }
            }
        } else if self.bound != previous {
            self.rows = Substitution::new(context);
            (0..self.nodes.len()).for_each(|node| self.encode(context, node));
        }
    }

    /// Rules out the root's moves with one of the literals, until the bound is loosened.
    pub(super) fn exclude(&mut self, literals: &[Lit]) {
        for &lit in literals {
            let column = self.root_column(lit.var());
            self.rows.oracle().add_clause(&[Lit::new(column, !lit.is_positive())]);
        }
    }

    fn root_column(&self, var: Var) -> Var {
        self.nodes[Self::ROOT].first_column + var - self.opening_len
    }

    /// Asks the oracle for a strategy that wins on the tree after `opening`, by a move that meets the `conditions`.
    pub(super) fn propose(&mut self, opening: &[i64], conditions: &[Lit]) -> Result<bool, Stopped> {
        self.budget.spend(self.rows.take_work() + 500)?;
        let mut assumptions = self.rows.assumptions(opening);
        assumptions
            .extend(conditions.iter().map(|lit| (self.root_column(lit.var()), lit.is_positive().into())));
        let oracle = self.rows.oracle();
        if !oracle.solve(&assumptions)? {
            return Ok(false);
        }
        for &index in &self.movers {
            let node = &mut self.nodes[index];
            let is_live = node.liveness != Liveness::Never
                && node.guard().is_none_or(|lit| oracle.value(lit.var()) == 1);
            node.repairs.iter().for_each(|&(place, column)| node.reply[place] = oracle.value(column));
            let columns = node.first_column..node.first_column + self.sizes[node.stage];
            node.proposal = is_live.then(|| columns.map(|column| oracle.value(column)).collect());
        }
        Ok(true)
    }

    pub(super) fn refine(&mut self, context: &Context, countermove: Countermove) {
        let parent = countermove.parent;
        let (node, stage) = (self.nodes.len(), self.stage(parent) + 2);
        self.nodes.push(Node::new(stage, countermove));
        if stage < context.game.stages.len() {
            self.nodes[parent].children.push(node);
            self.movers.push(node);
        }
        self.encode(context, node);
    }

    /// Demands that one of the `alternatives` holds at `node`.
    pub(super) fn require_any(&mut self, context: &Context, node: usize, alternatives: &[Inequality]) {
        self.bind_branch(context, node);
        if let Some(mut clause) = self.any_of(context, alternatives.iter().map(|row| (row, false))) {
            clause.extend(self.nodes[node].guard().map(|lit| !lit));
            self.rows.oracle().add_clause(&clause);
        }
    }

    fn encode(&mut self, context: &Context, node: usize) {
        let liveness = if node == Self::ROOT { Liveness::Always } else { self.encode_reply(context, node) };
        self.nodes[node].liveness = liveness;
        let index = self.stage(node);
        if liveness == Liveness::Never {
            return;
        }
        let (vars, rows) = context.own_view(index);
        self.nodes[node].first_column = self.rows.new_columns(&context.bounds()[vars.clone()]);
        self.rows.bind_columns(vars, self.nodes[node].first_column);
        let guard = self.nodes[node].guard();
        rows.iter().for_each(|row| self.rows.require(context, guard, row));
        if guard.is_none() {
            context.xors[index].iter().for_each(|xor| self.rows.note_xor(context, xor));
        }
        if index + 1 == context.game.stages.len() {
            self.require_cost(context, node);
            if let Some(lifting) = &context.lifting {
                self.rows.require_budget(
                    context,
                    guard,
                    &lifting.bought_row(self.opening_len),
                    &lifting.earned,
                );
            }
        }
    }

    fn require_cost(&mut self, context: &Context, node: usize) {
        let implied =
            context.lifting.iter().map(|lifting| lifting.earned_row(context.cost_row.rhs, self.opening_len));
        for row in implied.chain([context.cost_row.clone()]) {
            self.rows.require(context, self.nodes[node].guard(), &row);
        }
    }

    /// Links `node` to its parent: either the reply is illegal, or the node is live.
    fn encode_reply(&mut self, context: &Context, node: usize) -> Liveness {
        let parent = self.nodes[node].parent;
        if self.nodes[parent].liveness == Liveness::Never {
            return Liveness::Never;
        }
        let stage = &context.game.stages[self.stage(node) - 1];
        let is_final = self.stage(node) == context.game.stages.len();
        self.bind_branch(context, parent);
        self.encode_repairs(context, node, stage.vars.start);
        self.bind_reply(node, stage.vars.start);

        let breaches = std::mem::take(&mut self.nodes[node].breaches);
        let violations =
            is_final.then_some(&context.cost_row).into_iter().chain(&stage.rows).map(|row| (row, true));
        let escapes = self.any_of(context, violations.chain(breaches.iter().map(|row| (row, false))));
        self.nodes[node].breaches = breaches;
        let Some(mut clause) = escapes else {
            return Liveness::Never;
        };
        if clause.is_empty() && !is_final {
            return self.nodes[parent].liveness;
        }
        let flag = (!is_final).then(|| self.rows.new_flag());
        clause.extend(self.nodes[parent].guard().map(|lit| !lit).into_iter().chain(flag));
        self.rows.oracle().add_clause(&clause);
        flag.map_or(Liveness::Never, Liveness::If)
    }

    /// Gives each repaired variable of the reply a column that is 1 exactly where its permits hold.
    fn encode_repairs(&mut self, context: &Context, node: usize, first_var: Var) {
        let Node { reply, repairs, .. } = &mut self.nodes[node];
        repairs.drain(..).for_each(|(place, _)| reply[place] = 1);
        for place in 0..reply.len() {
            let permits = &context.permits[first_var + place];
            if permits.is_empty() || self.nodes[node].reply[place] == 0 {
                continue;
            }
            let is_played = self.rows.new_flag();
            permits.iter().for_each(|permit| self.rows.require(context, Some(is_played), permit));
            if let Some(mut clause) = self.any_of(context, permits.iter().map(|permit| (permit, true))) {
                clause.push(is_played);
                self.rows.oracle().add_clause(&clause);
            }
            self.nodes[node].repairs.push((place, is_played.var()));
        }
    }

    fn bind_reply(&mut self, node: usize, first_var: Var) {
        self.rows.bind_values(first_var, &self.nodes[node].reply);
        for &(place, column) in &self.nodes[node].repairs {
            self.rows.bind_columns(first_var + place..first_var + place + 1, column);
        }
    }

    /// A clause that implies one of the rows (negated where flagged); `None` if one always holds.
    fn any_of<'r>(
        &mut self,
        context: &Context,
        rows: impl Iterator<Item = (&'r Inequality, bool)>,
    ) -> Option<Vec<Lit>> {
        let mut clause = Vec::new();
        for (row, negate) in rows {
            match self.rows.truth(context, row, negate) {
                Truth::Always => return None,
                Truth::Never => {}
                Truth::If(lit) => clause.push(lit),
            }
        }
        clause.sort_unstable();
        clause.dedup();
        Some(clause)
    }

    /// Makes the variables from the root to `node` stand for that branch's copies and replies.
    fn bind_branch(&mut self, context: &Context, mut node: usize) {
        loop {
            let Node { stage, parent, first_column, .. } = self.nodes[node];
            let (vars, _) = context.own_view(stage);
            self.bind_reply(node, vars.start - self.nodes[node].reply.len());
            self.rows.bind_columns(vars, first_column);
            if node == Self::ROOT {
                return;
            }
            node = parent;
        }
    }
}

/// A play that satisfies the rows of both players and the bound.
pub(super) fn solve_relaxation(context: &Context) -> Result<Option<Vec<i64>>, Stopped> {
    let variables = context.game.bounds.len();
    let mut rows = Substitution::new(context);
    rows.new_columns(&context.game.bounds);
    rows.bind_columns(0..variables, 0);
    context
        .game
        .rows()
        .map(|entry| entry.1)
        .chain([&context.cost_row])
        .for_each(|row| rows.require(context, None, row));
    context.xors.iter().flatten().for_each(|xor| rows.note_xor(context, xor));
    let oracle = rows.oracle();
    Ok(oracle.solve(&[])?.then(|| (0..variables).map(|var| oracle.value(var)).collect()))
}
