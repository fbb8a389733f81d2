//! Eliminates variables that the circuit defines case by case: `∃z ((z = s ∨ z = t) ∧ g(z))` is
//! `g(s) ∨ g(t)`. Encodings use that form to get by with one copy of a relation `g`.
//!
//! Invariant: as for a single definition, all paths from the variables lead through one conjunction
//! that only helps their owner. It reads no later block, so the owner can play the first case that holds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{Definition, clauses_of, find_definitions};
use super::game::{Game, WORK_PER_COPY};
use crate::budget::{Budget, Stopped};
use crate::model::graph::{Copier, Graph, input, mapped};
use crate::model::{Lit, Var};

/// Cases pay where they are fewer than the values of their variables, by at least this many bits.
const LEAST_SAVED_BITS: usize = if cfg!(test) { 0 } else { 8 };
/// All copies together may be so many times the game, and this much more.
const MOST_GROWTH: usize = 4;
const SLACK: usize = 300_000;
/// How often, on average, the search may visit each node and edge.
const MOST_VISITS: usize = 8;

/// A conjunction, as the disjunction of its cases.
struct Split {
    scope: Lit,
    /// Its conjuncts, but for the one that lists the cases.
    rest: Vec<Lit>,
    /// Each with the operands of a conjunction for every input that goes.
    cases: Vec<(Lit, FxHashMap<Var, Definition>)>,
}

struct Finder<'a> {
    graph: &'a Graph,
    levels: Vec<u32>,
    /// By node: whether it is a scope that is split. Those around it wait for another round.
    is_split: Vec<bool>,
    visits: usize,
    most_visits: usize,
    room: usize,
}

impl Game {
    /// The game with such variables left unused, if there are any, and the image of each variable.
    pub(super) fn with_cases_split(&self, budget: &Budget) -> Result<Option<(Self, Vec<Lit>)>, Stopped> {
        budget.spend(WORK_PER_COPY * self.size() as u64)?;
        let room = MOST_GROWTH * self.size() + SLACK;
        let most_visits = MOST_VISITS * self.size();
        let is_split = vec![false; self.graph.node_count()];
        let mut finder =
            Finder { graph: &self.graph, levels: self.levels(), is_split, visits: 0, most_visits, room };
        let mut splits = Vec::new();
        for (scope, mut inputs) in self.scopes() {
            inputs.retain(|&input| finder.levels[input] == finder.levels[scope.var()]);
            if inputs.len() > LEAST_SAVED_BITS && finder.visits <= most_visits {
                splits.extend(finder.split(scope, &inputs));
            }
        }
        budget.spend(3 * WORK_PER_COPY * (finder.visits + room - finder.room) as u64)?;
        Ok((!splits.is_empty()).then(|| self.by_cases(&splits)))
    }

    /// The `splits` are in the order of their scopes.
    fn by_cases(&self, splits: &[Split]) -> (Self, Vec<Lit>) {
        let (source, mut graph) = (&self.graph, Graph::new(self.variable_count()));
        let mut images: Vec<Lit> = (0..=self.variable_count()).map(Lit::positive).collect();
        let mut played = images[1..].to_vec();
        let (mut splits, mut copier) = (splits.iter().peekable(), Copier::new(source));
        for node in images.len()..source.node_count() {
            let Some(Split { scope, rest, cases }) = splits.next_if(|split| split.scope.var() == node) else {
                let mut operands = source.operands(node).iter().map(|&lit| mapped(&images, lit)).collect();
                images.push(graph.and(&mut operands));
                continue;
            };
            let mut copies = Vec::new();
            for (case, definitions) in cases {
                let value = |(&node, Definition { output, operands }): (&Var, &Definition)| {
                    let mut operands = operands.iter().map(|&lit| mapped(&images, lit)).collect();
                    (node - 1, graph.and(&mut operands).negated_if(!output.is_positive()))
                };
                let values: FxHashMap<Var, Lit> = definitions.iter().map(value).collect();
                let image_of = |_: &mut Graph, var: Var| values.get(&var).copied().unwrap_or(input(var));
                copier.forget();
                let copy = |&lit: &Lit| copier.copy(source, &mut graph, lit, image_of);
                let mut conjuncts = rest.iter().chain([case]).map(copy).collect();
                let holds = graph.and(&mut conjuncts);
                for (var, value) in values {
                    played[var] =
                        if copies.is_empty() { value } else { graph.ite(holds, value, played[var]) };
                }
                copies.push(holds);
            }
            images.push(graph.or(copies).negated_if(!scope.is_positive()));
        }
        (Self { prefix: self.prefix.clone(), graph, root: mapped(&images, self.root) }, played)
    }
}

impl Finder<'_> {
    /// `inputs` are sorted, and reach the root only through `scope`.
    fn split(&mut self, scope: Lit, inputs: &[Var]) -> Option<Split> {
        let conjuncts = self.conjuncts(scope);
        let mut dependents = None;
        for &list in &conjuncts {
            if self.visits > self.most_visits {
                break;
            } else if !self.graph.is_gate(list.var()) {
                continue;
            }
            let cases: Vec<Lit> = self.conjuncts(!list).into_iter().map(|lit| !lit).collect();
            let least = (cases.len().next_power_of_two().ilog2() as usize + LEAST_SAVED_BITS).max(1);
            if self.definitions(cases[0], inputs).len() < least {
                continue;
            }
            if dependents.is_none() {
                dependents = Some(self.dependents(scope, inputs)?);
            }
            let (dependents, size) = dependents.as_ref()?;
            let growth = size * cases.len();
            if growth <= self.room
                && let Some(cases) = self.commonly_defined(&cases, inputs, dependents, least)
            {
                (self.is_split[scope.var()], self.room) = (true, self.room - growth);
                let rest = conjuncts.iter().copied().filter(|&other| other != list).collect();
                return Some(Split { scope, rest, cases });
            }
        }
        None
    }

    /// The cases with their definitions of the inputs that all of them define without the `dependents`,
    /// if those are at `least` so many.
    fn commonly_defined(
        &mut self,
        cases: &[Lit],
        inputs: &[Var],
        dependents: &FxHashSet<Var>,
        least: usize,
    ) -> Option<Vec<(Lit, FxHashMap<Var, Definition>)>> {
        let (mut common, mut defined) = (inputs.to_vec(), Vec::new());
        for &case in cases {
            let mut found = self.definitions(case, &common);
            found.retain(|found| found.operands.iter().all(|lit| !dependents.contains(&lit.var())));
            let found: FxHashMap<_, _> = found.into_iter().map(|found| (found.output.var(), found)).collect();
            common.retain(|input| found.contains_key(input));
            if common.len() < least {
                return None;
            }
            defined.push((case, found));
        }
        defined
            .iter_mut()
            .for_each(|(_, found)| found.retain(|input, _| common.binary_search(input).is_ok()));
        Some(defined)
    }

    fn definitions(&mut self, case: Lit, inputs: &[Var]) -> Vec<Definition> {
        let mut found = Vec::new();
        find_definitions(&clauses_of(self.graph, case, &mut self.visits), inputs, &self.levels, &mut found);
        found
    }

    /// As [`Graph::conjuncts`], in time that does not depend on the rest of the graph.
    fn conjuncts(&mut self, root: Lit) -> Vec<Lit> {
        let (mut found, mut seen, mut stack) = (Vec::new(), FxHashSet::default(), vec![root]);
        while let Some(lit) = stack.pop() {
            self.visits += 1;
            match self.graph.operands(lit.var()) {
                operands @ [_, ..] if lit.is_positive() => {
                    stack.extend(operands.iter().filter(|&&operand| seen.insert(operand)));
                }
                _ => found.push(lit),
            }
        }
        found
    }

    /// The nodes below `scope` that read one of the `inputs`, and the size of all below it. `None` if one is split.
    fn dependents(&mut self, scope: Lit, inputs: &[Var]) -> Option<(FxHashSet<Var>, usize)> {
        let (mut cone, mut seen, mut next) = (vec![scope.var()], FxHashSet::default(), 0);
        while let Some(&node) = cone.get(next) {
            let operands = self.graph.operands(node);
            (next, self.visits) = (next + 1, self.visits + 1 + operands.len());
            if self.is_split[node] {
                return None;
            }
            cone.extend(operands.iter().map(|lit| lit.var()).filter(|&operand| seen.insert(operand)));
        }
        cone.sort_unstable();
        let (mut dependents, mut size): (FxHashSet<Var>, _) = (inputs.iter().copied().collect(), 0);
        for node in cone {
            let operands = self.graph.operands(node);
            if operands.iter().any(|lit| dependents.contains(&lit.var())) {
                dependents.insert(node);
            }
            size += 1 + operands.len();
        }
        Some((dependents, size))
    }
}
