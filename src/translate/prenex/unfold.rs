//! Copies gates until every quantifier has its own variables and a single polarity.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Nested, Operator, TooManyCopies};
use crate::model::{Clauses, GateKind, Lit, Player, Var};

/// Copying may take this many steps, and [`GROWTH`] more for each gate input of the original.
const ALLOWANCE: usize = 1 << 22;
const GROWTH: usize = 16;

/// A set of names, with several to a bit once there are over 128 quantifier gates. Too large a
/// set only costs copies.
type NameSet = u128;

/// One copy of a quantifier gate.
pub(super) struct Binder {
    /// With the polarity applied.
    pub(super) player: Player,
    /// The innermost binder that it may depend on, which comes earlier in the list.
    pub(super) parent: Option<usize>,
    pub(super) nodes: Range<usize>,
    /// Whether only quantifiers stand between it and the output.
    pub(super) leading: bool,
    binds: NameSet,
    binds_with_parents: NameSet,
}

#[derive(Clone, Copy)]
pub(super) enum Node {
    /// A copy of this name.
    Variable(Var),
    Gate(GateKind),
}

/// The first nodes are the names themselves, as the prefix binds them or as they occur free.
pub(super) struct Unfolded {
    pub(super) nodes: Vec<Node>,
    /// For each node; empty for a variable.
    pub(super) operands: Clauses,
    pub(super) output: Lit,
    pub(super) binders: Vec<Binder>,
    /// The undeclared names that occur free, in order.
    pub(super) free: Vec<Var>,
}

/// A gate, the innermost binder that matters to it, and whether it counts positively.
type Copy = (usize, Option<usize>, bool);

enum Step {
    /// Pushes the copy of a literal onto the results.
    Visit {
        lit: Lit,
        scope: Option<usize>,
        positive: bool,
        leading: bool,
    },
    /// Replaces the results from `first` on by the gate over them.
    Finish {
        copy: Copy,
        negate: bool,
        first: usize,
    },
    Rebind {
        name: Var,
        node: usize,
    },
}

struct Unfolder<'a> {
    nested: &'a Nested,
    /// For each node of `nested`: its free names among those that gates bind.
    free_names: Vec<NameSet>,
    quantified: Vec<bool>,
    /// The node that each name stands for on the current path.
    bindings: Vec<usize>,
    occurs_free: Vec<bool>,
    copies: FxHashMap<Copy, Lit>,
    steps: Vec<Step>,
    results: Vec<Lit>,
    work: usize,
    out: Unfolded,
}

pub(super) fn unfold(nested: &Nested) -> Result<Unfolded, TooManyCopies> {
    let names = nested.names.len();
    let (free_names, quantified) = summarise(nested);
    let mut unfolder = Unfolder {
        nested,
        free_names,
        quantified,
        bindings: (0..names).collect(),
        occurs_free: vec![false; names],
        copies: FxHashMap::default(),
        steps: vec![Step::Visit { lit: nested.output, scope: None, positive: true, leading: true }],
        results: Vec::new(),
        work: 0,
        out: Unfolded {
            nodes: (0..names).map(Node::Variable).collect(),
            operands: (0..names).map(|_| []).collect(),
            output: nested.output,
            binders: Vec::new(),
            free: Vec::new(),
        },
    };
    let limit = ALLOWANCE + GROWTH * nested.operands.literals().len();
    while let Some(step) = unfolder.steps.pop() {
        unfolder.work += 1;
        if unfolder.work > limit {
            return Err(TooManyCopies(limit));
        }
        match step {
            Step::Visit { lit, scope, positive, leading } => unfolder.visit(lit, scope, positive, leading),
            Step::Finish { copy, negate, first } => unfolder.finish(copy, negate, first),
            Step::Rebind { name, node } => unfolder.bindings[name] = node,
        }
    }
    let free = (0..nested.undeclared_count()).filter(|&name| unfolder.occurs_free[name]).collect();
    Ok(Unfolded { output: unfolder.results[0], free, ..unfolder.out })
}

/// The free names of every node, and whether it holds a quantifier.
fn summarise(nested: &Nested) -> (Vec<NameSet>, Vec<bool>) {
    let gates = || nested.operators.iter().zip(nested.operands.iter());
    let mut sets: Vec<NameSet> = vec![0; nested.names.len()];
    let mut sharing = [0_usize; NameSet::BITS as usize];
    let binders = gates().filter(|(operator, _)| matches!(operator, Operator::Quantifier(_)));
    for ((_, operands), bit) in binders.zip((0..sharing.len()).cycle()) {
        for name in &operands[..operands.len() - 1] {
            if sets[name.var()] == 0 {
                sets[name.var()] = 1 << bit;
                sharing[bit] += 1;
            }
        }
    }
    let mut quantified = vec![false; sets.len()];
    for (operator, operands) in gates() {
        let mut set = operands.iter().fold(0, |set, lit| set | sets[lit.var()]);
        let is_quantifier = matches!(operator, Operator::Quantifier(_));
        if is_quantifier {
            let mut bound: Vec<_> =
                operands[..operands.len() - 1].iter().map(|name| (sets[name.var()], *name)).collect();
            bound.sort_unstable();
            bound.dedup();
            // A bit goes only with all the names that share it.
            for group in bound.chunk_by(|a, b| a.0 == b.0) {
                if group.len() == sharing[group[0].0.trailing_zeros() as usize] {
                    set &= !group[0].0;
                }
            }
        }
        sets.push(set);
        quantified.push(is_quantifier || operands.iter().any(|lit| quantified[lit.var()]));
    }
    (sets, quantified)
}

impl Unfolder<'_> {
    fn visit(&mut self, lit: Lit, scope: Option<usize>, positive: bool, leading: bool) {
        let (node, negate) = (lit.var(), !lit.is_positive());
        let Some(gate) = node.checked_sub(self.nested.names.len()) else {
            self.occurs_free[node] |= self.bindings[node] == node;
            return self.results.push(Lit::new(self.bindings[node], !negate));
        };
        let positive = positive != negate || !self.quantified[node];
        let scope = self.relevant_scope(scope, self.free_names[node]);
        let copy = (gate, scope, positive);
        if let Some(known) = self.copies.get(&copy) {
            return self.results.push(known.negated_if(negate));
        }
        self.steps.push(Step::Finish { copy, negate, first: self.results.len() });
        let operands = self.nested.operands.get(gate);
        let visit = |&lit: &Lit| Step::Visit { lit, scope, positive, leading: false };
        match (self.nested.operators[gate], self.as_two_cases(gate)) {
            (Operator::Quantifier(player), _) => {
                let (&body, names) = operands.split_last().expect("a quantifier has a body");
                let binder =
                    self.bind(if positive { player } else { player.opponent() }, names, scope, leading);
                self.steps.push(Step::Visit { lit: body, scope: Some(binder), positive, leading });
            }
            (_, Some(cases)) => self.steps.extend(cases.iter().rev().map(visit)),
            (_, None) => self.steps.extend(operands.iter().rev().map(visit)),
        }
    }

    /// `[a, b, c, d]` with the gate equal to `a ∧ b ∨ c ∧ d`, if it is not monotone in a quantifier.
    fn as_two_cases(&self, gate: usize) -> Option<[Lit; 4]> {
        let quantified = |lit: Lit| self.quantified[lit.var()];
        match (self.nested.operators[gate], self.nested.operands.get(gate)) {
            (Operator::Logic(GateKind::Xor), &[a, b]) if quantified(a) || quantified(b) => {
                Some([a, !b, !a, b])
            }
            (Operator::Logic(GateKind::Ite), &[c, t, e]) if quantified(c) => Some([c, t, !c, e]),
            _ => None,
        }
    }

    /// Leaves the innermost binders that bind none of `names`, so that more copies are shared.
    fn relevant_scope(&mut self, mut scope: Option<usize>, names: NameSet) -> Option<usize> {
        while let Some(binder) = scope.map(|index| &self.out.binders[index])
            && binder.binds & names == 0
        {
            scope = binder.parent.filter(|_| binder.binds_with_parents & names != 0);
            self.work += 1;
        }
        scope
    }

    fn bind(&mut self, player: Player, names: &[Lit], parent: Option<usize>, leading: bool) -> usize {
        let start = self.out.nodes.len();
        let mut binds = 0;
        for name in names.iter().map(|lit| lit.var()) {
            if self.bindings[name] < start {
                self.steps.push(Step::Rebind { name, node: self.bindings[name] });
                self.bindings[name] = self.add(Node::Variable(name), &[]).var();
                binds |= self.free_names[name];
            }
        }
        let binds_with_parents = binds | parent.map_or(0, |index| self.out.binders[index].binds_with_parents);
        let nodes = start..self.out.nodes.len();
        self.out.binders.push(Binder { player, parent, nodes, leading, binds, binds_with_parents });
        self.out.binders.len() - 1
    }

    fn finish(&mut self, copy: Copy, negate: bool, first: usize) {
        let operands = self.results.split_off(first);
        let lit = match self.nested.operators[copy.0] {
            Operator::Quantifier(_) => operands[0],
            Operator::Logic(_) if self.as_two_cases(copy.0).is_some() => {
                let cases =
                    [&operands[..2], &operands[2..]].map(|case| self.add(Node::Gate(GateKind::And), case));
                self.add(Node::Gate(GateKind::Or), &cases)
            }
            Operator::Logic(kind) => self.add(Node::Gate(kind), &operands),
        };
        self.copies.insert(copy, lit);
        self.results.push(lit.negated_if(negate));
    }

    fn add(&mut self, node: Node, operands: &[Lit]) -> Lit {
        self.out.nodes.push(node);
        self.out.operands.push(operands.iter().copied());
        Lit::positive(self.out.nodes.len() - 1)
    }
}
