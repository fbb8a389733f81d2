//! Replaces variables that the circuit defines in passing, as in `∃z (a → (z ↔ f) ∧ g(z))`.
//!
//! If every path from a variable to the root leads through one conjunction, which only helps the
//! variable's owner and which equates it with `f`, then the owner loses nothing by playing `f`.
//!
//! Invariant: `f` reads no later block, definitions have no cycles, and the first block stays.

use rustc_hash::{FxHashMap, FxHashSet};

use super::game::{Game, WORK_PER_COPY};
use crate::budget::{Budget, Stopped};
use crate::model::graph::{FALSE, Graph, TRUE, mapped};
use crate::model::{Clauses, Lit, Player, Var};

/// How often, on average, the search for definitions may visit each node and edge.
const MOST_VISITS: usize = 8;

/// `output`, an input of the graph, may be replaced by the conjunction of `operands`.
pub(super) struct Definition {
    pub(super) output: Lit,
    pub(super) operands: Vec<Lit>,
}

impl Game {
    /// The game with defined variables left unused, if there are any, and the image of each variable.
    pub(super) fn with_definitions_inlined(
        &self,
        budget: &Budget,
    ) -> Result<Option<(Self, Vec<Lit>)>, Stopped> {
        budget.spend(WORK_PER_COPY * self.size() as u64)?;
        let levels = self.levels();
        let (mut definitions, mut visits) = (Vec::new(), 0);
        for (scope, inputs) in self.scopes() {
            if visits > MOST_VISITS * self.size() {
                break;
            }
            let clauses = clauses_of(&self.graph, scope, &mut visits);
            find_definitions(&clauses, &inputs, &levels, &mut definitions);
        }
        budget.spend(3 * WORK_PER_COPY * visits as u64)?;
        if definitions.is_empty() {
            return Ok(None);
        }
        budget.spend(4 * WORK_PER_COPY * self.size() as u64)?;
        Ok(Some(self.substituted(&definitions)))
    }

    /// Literals of the graph, each with the inputs that reach the root only through it and whose
    /// owner wants it true.
    pub(super) fn scopes(&self) -> Vec<(Lit, Vec<Var>)> {
        const UNREACHED: usize = 0;
        let (graph, root) = (&self.graph, self.root.var());
        let mut dominators = vec![UNREACHED; graph.node_count()];
        dominators[root] = root;
        // By node: the top of the run of nested conjunctions that it is in.
        let mut tops: Vec<usize> = (0..graph.node_count()).collect();
        let mut is_conjunct = vec![false; graph.node_count()];
        let mut steps_left = 50 * self.size();
        for node in (1..=root).rev() {
            if dominators[node] == UNREACHED {
                continue;
            }
            if is_conjunct[node] {
                tops[node] = tops[dominators[node]];
            }
            for operand in graph.operands(node) {
                let (mut a, mut b) = (dominators[operand.var()], node);
                is_conjunct[operand.var()] = a == UNREACHED && operand.is_positive();
                while a != UNREACHED && a != b {
                    // The root dominates everything, so it is a safe answer when time is up.
                    (a, b) = if steps_left == 0 { (root, root) } else { (dominators[a.min(b)], a.max(b)) };
                    steps_left = steps_left.saturating_sub(1);
                }
                dominators[operand.var()] = b;
            }
        }
        let wanted = graph.polarities(self.root);
        let mut scoped = Vec::new();
        for block in self.prefix.blocks().iter().skip(1) {
            for input in block.vars.clone().map(|var| var + 1) {
                let top = Lit::positive(tops[dominators[input]]);
                if graph.is_gate(top.var()) && wanted[top.index()] != wanted[(!top).index()] {
                    scoped.push((
                        top.negated_if(wanted[top.index()] != (block.player == Player::Exists)),
                        input,
                    ));
                }
            }
        }
        scoped.sort_unstable();
        scoped
            .chunk_by(|a, b| a.0 == b.0)
            .map(|run| (run[0].0, run.iter().map(|it| it.1).collect()))
            .collect()
    }

    /// Builds each node once its operands are there. An input waits for one of its definitions,
    /// and stays as it is when nothing else can be built.
    fn substituted(&self, definitions: &[Definition]) -> (Self, Vec<Lit>) {
        let (source, nodes) = (&self.graph, self.graph.node_count());
        // A job is a gate, or a definition numbered after the nodes.
        let operands = |job: usize| {
            if job < nodes { source.operands(job) } else { &definitions[job - nodes].operands[..] }
        };
        let mut missing: Vec<usize> = (0..nodes + definitions.len()).map(|job| operands(job).len()).collect();
        let mut readers = vec![Vec::new(); nodes];
        for job in 0..missing.len() {
            operands(job).iter().for_each(|lit| readers[lit.var()].push(job));
        }
        let mut is_defined = vec![false; nodes];
        definitions.iter().for_each(|definition| is_defined[definition.output.var()] = true);
        let mut inputs: Vec<Var> = (1..=self.variable_count()).rev().collect();
        inputs.sort_by_key(|&input| !is_defined[input]);

        let mut graph = Graph::new(self.variable_count());
        let (mut images, mut is_built) = (vec![TRUE; nodes], vec![false; nodes]);
        let mut ready: Vec<usize> = (nodes..missing.len()).filter(|&job| missing[job] == 0).collect();
        while let Some(job) = ready.pop().or_else(|| inputs.pop()) {
            let output = if job < nodes { Lit::positive(job) } else { definitions[job - nodes].output };
            if std::mem::replace(&mut is_built[output.var()], true) {
                continue;
            }
            images[output.var()] = if job <= self.variable_count() {
                output
            } else {
                let lits = operands(job).iter().map(|&lit| mapped(&images, lit)).collect();
                conjunction(&mut graph, lits).negated_if(!output.is_positive())
            };
            for &reader in &readers[output.var()] {
                missing[reader] -= 1;
                if missing[reader] == 0 {
                    ready.push(reader);
                }
            }
        }
        let game = Self { prefix: self.prefix.clone(), graph, root: mapped(&images, self.root) };
        (game, images[1..=self.variable_count()].to_vec())
    }
}

/// Clauses over nodes that `scope` implies.
pub(super) fn clauses_of(graph: &Graph, scope: Lit, visits: &mut usize) -> Clauses {
    let (mut clauses, mut seen, mut stack) = (Clauses::default(), FxHashSet::default(), vec![scope]);
    while let Some(lit) = stack.pop() {
        let operands = graph.operands(lit.var());
        *visits += 1 + operands.len();
        if operands.is_empty() {
            clauses.push([lit]);
        } else if lit.is_positive() {
            stack.extend(operands.iter().filter(|&&operand| seen.insert(operand)));
        } else if let Some([condition, then, otherwise]) = graph.as_ite(lit.var()) {
            clauses.push([!condition, !then]);
            clauses.push([condition, !otherwise]);
        } else {
            clauses.push(operands.iter().map(|&operand| !operand));
        }
    }
    clauses
}

/// Finds the AND gates among `clauses` whose output is one of the sorted `inputs`.
pub(super) fn find_definitions(
    clauses: &Clauses,
    inputs: &[Var],
    levels: &[u32],
    found: &mut Vec<Definition>,
) {
    let mut implied: FxHashMap<Lit, FxHashSet<Lit>> = FxHashMap::default();
    let is_output = |lit: &Lit| inputs.binary_search(&lit.var()).is_ok();
    for clause in clauses.iter() {
        if let &[a, b] = clause {
            for (output, operand) in [(!a, b), (!b, a)].into_iter().filter(|pair| is_output(&pair.0)) {
                implied.entry(output).or_default().insert(operand);
            }
        }
    }
    for clause in clauses.iter() {
        for output in clause.iter().copied().filter(is_output) {
            let operands = || clause.iter().filter(|&&lit| lit != output).map(|&lit| !lit);
            let follows = |operand| implied.get(&output).is_some_and(|set| set.contains(&operand));
            if operands().all(|operand| follows(operand) && levels[operand.var()] <= levels[output.var()]) {
                found.push(Definition { output, operands: operands().collect() });
            }
        }
    }
}

/// Also looks one gate deep for a contradiction, which makes a gate's own clauses vanish.
fn conjunction(graph: &mut Graph, mut lits: Vec<Lit>) -> Lit {
    lits.sort_unstable();
    let contradicts = |lit: &Lit| {
        let operands = graph.operands(lit.var());
        if lit.is_positive() {
            matches!(lits[..], [other, _] if operands.binary_search(&!other).is_ok())
        } else {
            !operands.is_empty() && operands.iter().all(|operand| lits.binary_search(operand).is_ok())
        }
    };
    if lits.iter().any(contradicts) { FALSE } else { graph.and(&mut lits) }
}
