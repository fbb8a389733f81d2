//! Settles the variables one by one, each as a gate where it can be and else as an input.
//!
//! Invariant: a clause is attached to a variable when that is its only unsettled one, so
//! definitions made of attached clauses have no cycles.

use std::collections::VecDeque;

use super::definition::{Cover, Definer, WHOLE, cover};
use crate::budget::{Budget, Stopped};
use crate::model::{Clauses, Lit, Player, Prefix, Var};

/// A variable with this few attached clauses is always worth a look.
const FEW_CLAUSES: u32 = 8;

/// `output` is true exactly when all `conditions` hold without their literal `¬output`.
pub(super) struct Definition {
    pub(super) output: Lit,
    pub(super) conditions: Vec<u32>,
    /// Further clauses that the definition makes true.
    pub(super) implied: Vec<u32>,
    pub(super) is_two_sided: bool,
}

/// Which variable becomes an input when none can be a gate. Encoders differ in how they number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum InputOrder {
    /// Ascending, but first those that even all their clauses do not define.
    UndefinedFirst,
    Ascending,
    Descending,
}

/// Clauses without repeated variables, after propagating ∃'s units.
pub(super) struct Formula<'a> {
    prefix: &'a Prefix,
    pub(super) clauses: Clauses,
    pub(super) fixed: Vec<Option<bool>>,
    occurrences: Occurrences,
}

/// The clauses of each literal, in one buffer.
struct Occurrences {
    starts: Vec<u32>,
    clauses: Vec<u32>,
}

impl Occurrences {
    fn new(clauses: &Clauses, variables: usize) -> Self {
        let mut starts = vec![0; 2 * variables + 1];
        clauses.literals().iter().for_each(|lit| starts[lit.index()] += 1);
        (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut buffer = vec![0; clauses.literals().len()];
        for index in (0..clauses.len()).rev() {
            for lit in clauses.get(index) {
                starts[lit.index()] -= 1;
                buffer[starts[lit.index()] as usize] = index as u32;
            }
        }
        Self { starts, clauses: buffer }
    }

    fn of(&self, lit: Lit) -> &[u32] {
        &self.clauses[self.starts[lit.index()] as usize..self.starts[lit.index() + 1] as usize]
    }

    fn of_variable(&self, var: Var) -> &[u32] {
        &self.clauses[self.starts[2 * var] as usize..self.starts[2 * var + 2] as usize]
    }
}

impl<'a> Formula<'a> {
    pub(super) fn new(prefix: &'a Prefix, given: &Clauses, budget: &Budget) -> Result<Self, Stopped> {
        budget.spend(40 * given.literals().len() as u64)?;
        let (mut tidy, mut lits) = (Clauses::default(), Vec::new());
        for clause in given.iter() {
            lits.clear();
            lits.extend_from_slice(clause);
            lits.sort_unstable();
            lits.dedup();
            if lits.windows(2).all(|pair| pair[0] != !pair[1]) {
                tidy.push(lits.iter().copied());
            }
        }
        let fixed = propagate_units(prefix, &tidy);
        if fixed.iter().all(Option::is_none) {
            let occurrences = Occurrences::new(&tidy, fixed.len());
            return Ok(Self { prefix, clauses: tidy, fixed, occurrences });
        }
        let open =
            tidy.iter().filter(|clause| clause.iter().all(|lit| fixed[lit.var()] != Some(lit.is_positive())));
        let clauses: Clauses =
            open.map(|clause| clause.iter().copied().filter(|lit| fixed[lit.var()].is_none())).collect();
        let occurrences = Occurrences::new(&clauses, fixed.len());
        Ok(Self { prefix, clauses, fixed, occurrences })
    }

    /// Definitions, each after those that it reads.
    pub(super) fn definitions(&self, order: InputOrder, budget: &Budget) -> Result<Vec<Definition>, Stopped> {
        let variables = self.fixed.len();
        let mut search = Search {
            formula: self,
            definer: Definer::new(&self.clauses, variables),
            variables: self
                .fixed
                .iter()
                .map(|fixed| Variable { is_settled: fixed.is_some(), ..Variable::default() })
                .collect(),
            rests: self.clauses.iter().map(Rest::of).collect(),
            attached: Vec::new(),
            changed: VecDeque::new(),
            one_sided: VecDeque::new(),
            block_end: 0,
            steps_left: 1_000_000 + 100 * self.clauses.literals().len() as u64,
            found: Vec::new(),
        };
        let covers = if order == InputOrder::UndefinedFirst { self.covers() } else { Vec::new() };
        for block in self.prefix.blocks() {
            let mut inputs: Vec<Var> = block.vars.clone().collect();
            if block.player == Player::Exists {
                search.block_end = block.vars.end;
                inputs.iter().for_each(|&var| search.enqueue(var));
                match order {
                    InputOrder::UndefinedFirst => {
                        inputs.sort_by_cached_key(|&var| covers[var] == WHOLE && search.is_definable(var))
                    }
                    InputOrder::Ascending => {}
                    InputOrder::Descending => inputs.reverse(),
                }
            }
            for var in inputs {
                search.find_gates(budget)?;
                search.settle(var);
            }
        }
        Ok(search.found)
    }

    /// By variable: the cover of its clauses that read no later block.
    fn covers(&self) -> Vec<Cover> {
        let mut covers = vec![0; self.fixed.len()];
        for clause in self.clauses.iter() {
            let Some(last) = clause.last() else { continue };
            let start = self.prefix.blocks()[self.prefix.level(last.var())].vars.start;
            for lit in clause.iter().rev().take_while(|lit| lit.var() >= start) {
                covers[lit.var()] = cover(clause.len()).saturating_add(covers[lit.var()]);
            }
        }
        covers
    }
}

fn propagate_units(prefix: &Prefix, clauses: &Clauses) -> Vec<Option<bool>> {
    let mut fixed = vec![None; prefix.variable_count()];
    if clauses.iter().all(|clause| clause.len() != 1) {
        return fixed;
    }
    let occurrences = Occurrences::new(clauses, fixed.len());
    let mut open: Vec<usize> = clauses.iter().map(<[Lit]>::len).collect();
    let mut units: Vec<usize> = (0..open.len()).filter(|&index| open[index] == 1).collect();
    while let Some(index) = units.pop() {
        let unit = clauses.get(index).iter().find(|lit| fixed[lit.var()] != Some(!lit.is_positive()));
        if let Some(&lit) = unit
            && fixed[lit.var()].is_none()
            && prefix.owner(lit.var()) == Player::Exists
        {
            fixed[lit.var()] = Some(lit.is_positive());
            for &other in occurrences.of(!lit) {
                open[other as usize] -= 1;
                if open[other as usize] == 1 {
                    units.push(other as usize);
                }
            }
        }
    }
    fixed
}

/// A clause, as far as it is not settled.
#[derive(Clone, Copy)]
struct Rest {
    count: u32,
    /// The exclusive or of the literals' indices, and so the last one.
    literals: u32,
    cover: Cover,
}

impl Rest {
    fn of(clause: &[Lit]) -> Self {
        let literals = clause.iter().fold(0, |all, lit| all ^ lit.index() as u32);
        Self { count: clause.len() as u32, literals, cover: cover(clause.len()) }
    }
}

#[derive(Clone, Copy, Default)]
struct Variable {
    /// The rest is about its attached clauses. One more than the place of the latest, or 0.
    latest: u32,
    /// By sign.
    counts: [u32; 2],
    cover: Cover,
    is_settled: bool,
    is_queued: bool,
}

struct Search<'a> {
    formula: &'a Formula<'a>,
    definer: Definer<'a>,
    variables: Vec<Variable>,
    /// By clause.
    rests: Vec<Rest>,
    /// Linked lists: a clause, and what was its variable's `latest` before.
    attached: Vec<(u32, u32)>,
    changed: VecDeque<Var>,
    /// These wait until no full definition is left.
    one_sided: VecDeque<Lit>,
    /// Variables from here on are ∀'s or belong to later blocks.
    block_end: Var,
    /// Bounds the repeated looks at variables with very many clauses.
    steps_left: u64,
    found: Vec<Definition>,
}

impl Search<'_> {
    fn enqueue(&mut self, var: Var) {
        if var < self.block_end && !std::mem::replace(&mut self.variables[var].is_queued, true) {
            self.changed.push_back(var);
        }
    }

    fn is_definable(&mut self, var: Var) -> bool {
        let formula = self.formula;
        let visible = |&index: &u32| {
            formula.clauses.get(index as usize).last().is_some_and(|lit| lit.var() < self.block_end)
        };
        let candidates: Vec<u32> =
            formula.occurrences.of_variable(var).iter().copied().filter(visible).collect();
        self.definer.define(var, &candidates).is_some()
    }

    fn settle(&mut self, var: Var) {
        if std::mem::replace(&mut self.variables[var].is_settled, true) {
            return;
        }
        for lit in [Lit::new(var, true), Lit::new(var, false)] {
            for &index in self.formula.occurrences.of(lit) {
                self.definer.steps += 2;
                let rest = &mut self.rests[index as usize];
                (rest.count, rest.literals) = (rest.count - 1, rest.literals ^ lit.index() as u32);
                if rest.count == 1 {
                    let last = Lit::from_index(rest.literals as usize);
                    let variable = &mut self.variables[last.var()];
                    self.attached.push((index, variable.latest));
                    variable.latest = self.attached.len() as u32;
                    variable.counts[last.index() & 1] += 1;
                    variable.cover = variable.cover.saturating_add(rest.cover);
                    self.enqueue(last.var());
                }
            }
        }
    }

    /// Oldest first.
    fn attached_to(&self, var: Var) -> Vec<u32> {
        let link = |next: u32| next.checked_sub(1).map(|place| self.attached[place as usize]);
        let links = std::iter::successors(link(self.variables[var].latest), |entry| link(entry.1));
        let mut clauses: Vec<u32> = links.map(|entry| entry.0).collect();
        clauses.reverse();
        clauses
    }

    fn find_gates(&mut self, budget: &Budget) -> Result<(), Stopped> {
        loop {
            let steps = std::mem::take(&mut self.definer.steps);
            self.steps_left = self.steps_left.saturating_sub(steps);
            budget.spend(50 + 8 * steps)?;
            let definition = if let Some(var) = self.changed.pop_front() {
                self.variables[var].is_queued = false;
                self.examine(var)
            } else if let Some(output) = self.one_sided.pop_front() {
                let conditions = || self.formula.occurrences.of(!output).to_vec();
                (!self.variables[output.var()].is_settled).then(|| Definition {
                    output,
                    conditions: conditions(),
                    implied: Vec::new(),
                    is_two_sided: false,
                })
            } else {
                return Ok(());
            };
            if let Some(definition) = definition {
                self.settle(definition.output.var());
                self.found.push(definition);
            }
        }
    }

    fn examine(&mut self, var: Var) -> Option<Definition> {
        let Variable { counts, cover, is_settled, .. } = self.variables[var];
        if is_settled {
            return None;
        }
        if (self.steps_left > 0 || counts[0] + counts[1] <= FEW_CLAUSES)
            && cover == WHOLE
            && !counts.contains(&0)
            && let Some(core) = self.definer.define(var, &self.attached_to(var))
        {
            return Some(self.two_sided(var, core));
        }
        let count = |lit: &Lit| counts[lit.index() & 1] as usize;
        let complete = |lit: &Lit| count(lit) == self.formula.occurrences.of(*lit).len();
        let side = [Lit::new(var, true), Lit::new(var, false)].into_iter().filter(complete).min_by_key(count);
        self.one_sided.extend(side.map(|lit| !lit));
        None
    }

    fn two_sided(&self, var: Var, core: Vec<u32>) -> Definition {
        let clause = |index: u32| self.formula.clauses.get(index as usize);
        let mut output = Lit::positive(var);
        let (mut implied, mut conditions): (Vec<u32>, Vec<u32>) =
            core.into_iter().partition(|&index| clause(index).binary_search(&output).is_ok());
        if implied.len() < conditions.len() && conditions.iter().any(|&index| clause(index).len() > 2) {
            std::mem::swap(&mut implied, &mut conditions);
            output = !output;
        }
        // A clause that can demand the opposite of a condition stays as a constraint.
        let clash = |a: &[Lit], b: &[Lit]| {
            let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
            short.iter().any(|&lit| lit.var() != var && long.binary_search(&!lit).is_ok())
        };
        implied.retain(|&index| conditions.iter().all(|&other| clash(clause(index), clause(other))));
        Definition { output, conditions, implied, is_two_sided: true }
    }
}
