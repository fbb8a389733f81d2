//! Search with clause learning for both players (QCDCL with dual propagation).
//!
//! Each player has its own clauses, which say that it wins, and its own variable for each gate,
//! placed right after the gate's inputs. A cube is thus just a clause of ∀, and one routine
//! propagates and learns for both sides.
//!
//! Invariant: a player loses every play that breaks one of its clauses. Only inputs are decided,
//! in order of play; gates are only ever propagated.

mod analysis;
mod derivation;
mod encoding;
mod order;
mod propagation;

use self::analysis::{Analysis, Learnt};
use self::derivation::Derivation;
use self::order::Order;
use super::game::{Game, Outcome, WORK_PER_COPY};
use crate::budget::{Budget, Stopped};
use crate::model::{Lit, Player, Var};

const WORK_PER_STEP: u64 = 7;
const RESTART_UNIT: u64 = if cfg!(test) { 1 } else { 100 };
const FIRST_REDUCTION: u64 = if cfg!(test) { 3 } else { 2_000 };
/// The engine gives up when its clauses have this many literals.
const MOST_LITERALS: usize = 80_000_000;

type ClauseId = u32;
const DECISION: ClauseId = ClauseId::MAX;

#[derive(Clone, Copy)]
struct Clause {
    start: u32,
    len: u32,
    /// The parity of its owner's blocks.
    side: u32,
    /// The number of decision levels when it was learnt; 0 for a clause of the formula.
    glue: u32,
    last_used: u64,
}

#[derive(Clone, Copy)]
struct Watch {
    clause: ClauseId,
    blocker: Lit,
}

#[derive(Clone, Copy)]
struct Assignment {
    depth: u32,
    reason: ClauseId,
    /// It follows from its owner's clauses, whatever the opponent does.
    unconditional: bool,
}

#[derive(Default)]
struct Solver {
    /// By variable. The owner of the first block has the even ones.
    blocks: Vec<u32>,
    /// By literal: 1 if true, -1 if false.
    values: Vec<i8>,
    assignments: Vec<Assignment>,
    phases: Vec<bool>,
    trail: Vec<Lit>,
    decisions: Vec<usize>,
    propagated: usize,
    clauses: Vec<Clause>,
    literals: Vec<Lit>,
    /// By literal: the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    order: Order,
    analysis: Analysis,
    derivation: Option<Derivation>,
    conflicts: u64,
    steps: u64,
}

pub(crate) fn solve(game: &Game, keeps: bool, budget: &Budget) -> Result<Outcome, Stopped> {
    budget.spend(10 * WORK_PER_COPY * game.size() as u64)?;
    let game = &game.stratified();
    if let Some(outcome) = game.trivial_outcome() {
        return Ok(outcome);
    }
    let mut solver = Solver { derivation: keeps.then(|| Derivation::new(game)), ..Solver::default() };
    let conflict = solver.encode(game);
    let (side, clause) = solver.search(conflict, budget)?;
    let first = game.prefix.first_player();
    let winner: Player = if side == 0 { first.opponent() } else { first };
    let mut outcome = game.won_by(winner, Vec::new());
    clause.iter().for_each(|lit| outcome.opening[lit.var()] = !lit.is_positive());
    if let Some(derivation) = &mut solver.derivation {
        // Units that hold whatever the opponent does are left out of clauses without a trace.
        let units =
            solver.trail.iter().map(|lit| solver.assignments[lit.var()]).filter(|unit| unit.unconditional);
        let reasons =
            units.map(|unit| unit.reason).filter(|&reason| solver.clauses[reason as usize].side == side);
        reasons.for_each(|reason| derivation.rely_on(reason));
    }
    Ok(outcome.with(solver.derivation.map(|derivation| derivation.finish(game, winner))))
}

impl Solver {
    fn add_variable(&mut self, block: u32) -> Lit {
        self.blocks.push(block);
        self.values.extend([0; 2]);
        self.assignments.push(Assignment { depth: 0, reason: DECISION, unconditional: false });
        self.phases.push(false);
        self.watches.extend([Vec::new(), Vec::new()]);
        Lit::positive(self.blocks.len() - 1)
    }

    #[inline]
    fn value(&self, lit: Lit) -> i8 {
        self.values[lit.index()]
    }

    #[inline]
    fn block(&self, lit: Lit) -> u32 {
        self.blocks[lit.var()]
    }

    #[inline]
    fn depth(&self, lit: Lit) -> u32 {
        self.assignments[lit.var()].depth
    }

    #[inline]
    fn range(&self, id: ClauseId) -> std::ops::Range<usize> {
        let Clause { start, len, .. } = self.clauses[id as usize];
        start as usize..(start + len) as usize
    }

    /// Stores a clause and watches its first two literals.
    fn attach(&mut self, lits: &[Lit], side: u32, glue: u32) -> ClauseId {
        let id = self.clauses.len() as ClauseId;
        let (start, len) = (self.literals.len() as u32, lits.len() as u32);
        self.clauses.push(Clause { start, len, side, glue, last_used: self.conflicts });
        self.literals.extend_from_slice(lits);
        if let [first, second, ..] = *lits {
            self.watches[first.index()].push(Watch { clause: id, blocker: second });
            self.watches[second.index()].push(Watch { clause: id, blocker: first });
        }
        id
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: ClauseId) {
        let depth = self.decisions.len() as u32;
        let unconditional = depth == 0
            && self.literals[self.range(reason)].iter().all(|&other| {
                other == lit
                    || self.block(other) % 2 == self.block(lit) % 2
                        && self.assignments[other.var()].unconditional
            });
        (self.values[lit.index()], self.values[(!lit).index()]) = (1, -1);
        self.assignments[lit.var()] = Assignment { depth, reason, unconditional };
        self.trail.push(lit);
    }

    fn backtrack(&mut self, depth: usize) {
        let Some(&start) = self.decisions.get(depth) else { return };
        self.steps += (self.trail.len() - start) as u64;
        for lit in self.trail.drain(start..) {
            (self.values[lit.index()], self.values[(!lit).index()]) = (0, 0);
            self.phases[lit.var()] = lit.is_positive();
            self.order.insert(lit.var());
        }
        self.decisions.truncate(depth);
        self.propagated = start;
    }

    /// Returns the side that loses, and a clause of it that has only the winner's literals.
    fn search(
        &mut self,
        mut conflict: Option<ClauseId>,
        budget: &Budget,
    ) -> Result<(u32, Vec<Lit>), Stopped> {
        let (mut next_restart, mut luby) = (RESTART_UNIT, (1_u64, 1));
        let (mut next_reduction, mut interval) = (FIRST_REDUCTION, FIRST_REDUCTION);
        loop {
            if let Some(conflict) = conflict.take().or_else(|| self.propagate()) {
                self.conflicts += 1;
                let side = self.clauses[conflict as usize].side;
                match self.analyse(conflict) {
                    Learnt::Loss(clause) => return Ok((side, clause)),
                    Learnt::Asserting { clause, depth, glue } => {
                        self.backtrack(depth as usize);
                        let id = self.attach(&clause, side, glue);
                        self.assign(clause[0], id);
                    }
                }
                budget.spend(WORK_PER_STEP * std::mem::take(&mut self.steps))?;
            } else if self.conflicts >= next_restart {
                self.backtrack(0);
                // Knuth's reluctant doubling gives the Luby sequence.
                luby = if luby.0 & luby.0.wrapping_neg() == luby.1 {
                    (luby.0 + 1, 1)
                } else {
                    (luby.0, 2 * luby.1)
                };
                next_restart = self.conflicts + RESTART_UNIT * luby.1;
                if self.conflicts >= next_reduction {
                    self.forget();
                    self.derivation.take_if(|derivation| derivation.is_too_large());
                    interval += FIRST_REDUCTION / 10;
                    next_reduction = self.conflicts + interval;
                }
            } else if self.literals.len() > MOST_LITERALS {
                return Err(Stopped);
            } else {
                let values = &self.values;
                let open = |var: Var| values[2 * var] == 0;
                let var = self.order.pop_first(open).expect("a complete play breaks a clause of its loser");
                self.steps += 10;
                self.decisions.push(self.trail.len());
                self.assign(Lit::new(var, self.phases[var]), DECISION);
            }
        }
    }

    /// Drops the worse half of each side's learnt clauses. No decision may be open.
    fn forget(&mut self) {
        self.steps += (self.literals.len() / 8 + self.watches.len() + 4 * self.clauses.len()) as u64;
        let mut kept: Vec<bool> = self.clauses.iter().map(|clause| clause.glue <= 2).collect();
        self.trail.iter().for_each(|lit| kept[self.assignments[lit.var()].reason as usize] = true);
        for side in 0..2 {
            let mut learnt: Vec<usize> =
                (0..kept.len()).filter(|&id| !kept[id] && self.clauses[id].side == side).collect();
            learnt.sort_by_key(|&id| {
                (self.conflicts - self.clauses[id].last_used + 100) * u64::from(self.clauses[id].glue)
            });
            learnt[..learnt.len() / 2].iter().for_each(|&id| kept[id] = true);
        }
        self.derivation.iter_mut().for_each(|derivation| derivation.keep_clauses(&kept));
        let (mut new_ids, mut count, mut end) = (vec![DECISION; kept.len()], 0, 0);
        for id in (0..kept.len()).filter(|&id| kept[id]) {
            let range = self.range(id as ClauseId);
            self.clauses[count] = Clause { start: end as u32, ..self.clauses[id] };
            self.literals.copy_within(range.clone(), end);
            new_ids[id] = count as ClauseId;
            (count, end) = (count + 1, end + range.len());
        }
        self.clauses.truncate(count);
        self.literals.truncate(end);
        for watches in &mut self.watches {
            watches.retain_mut(|watch| {
                watch.clause = new_ids[watch.clause as usize];
                watch.clause != DECISION
            });
        }
        for lit in &self.trail {
            let reason = &mut self.assignments[lit.var()].reason;
            *reason = new_ids[*reason as usize];
        }
    }
}
