//! Answers every reply to one move, and asks no more of the past than that takes.
//!
//! It starts from no condition at all. A SAT solver looks for a reply that nothing answers yet.
//! In the position in hand that reply is illegal, or meets an old rule, or gets a new one; the
//! conditions tighten just enough for the same to hold wherever they do. Rows for which the past
//! is a yes-or-no matter are assumptions instead, and those in the core become conditions.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Walk;
use crate::budget::Stopped;
use crate::certify::check::rules::encoder::Encoder;
use crate::certify::check::rules::solver::Solver;
use crate::certify::check::rules::sums::{Bound, SumId};
use crate::certify::prove::error::CertifyError;
use crate::model::{Lit, Number};
use crate::oracle::{Sat, SatBackend};

/// The work for shrinking a core: a multiple of the work for finding it, and some more.
const SHRINKING_FACTOR: u64 = 30;
const SHRINKING_BASE: u64 = 5_000_000;
const WORK_PER_RULE: u64 = 30;

/// Upper bounds on sums of the rounds before `round`, all of which hold in the position in hand.
pub(super) struct Conditions {
    round: usize,
    limits: IndexMap<SumId, Number, FxBuildHasher>,
}

impl Conditions {
    pub(super) fn new(round: usize) -> Self {
        Self { round, limits: IndexMap::default() }
    }

    pub(super) fn into_bounds(mut self) -> Vec<Bound> {
        self.limits.sort_keys();
        self.limits.into_iter().map(|(sum, limit)| Bound { sum, limit }).collect()
    }

    fn worst<'a>(&'a self, walk: &'a Walk, base: SumId) -> &'a Number {
        self.limits.get(&base).unwrap_or_else(|| walk.game.sums.greatest(base))
    }

    /// The past of a bound that holds, and how great it could be with the same moves since.
    fn leeway(&self, walk: &Walk, bound: &Bound) -> Option<(SumId, Number)> {
        let base = walk.game.sums.split(bound.sum, self.round).base;
        let most = &walk.totals[base] + &bound.limit - &walk.totals[bound.sum];
        (most < *self.worst(walk, base)).then_some((base, most))
    }

    /// Makes a bound that holds in the position in hand hold after the same moves anywhere.
    pub(super) fn secure(&mut self, walk: &Walk, bound: &Bound) {
        if let Some((base, most)) = self.leeway(walk, bound) {
            let grain = &walk.grains[base];
            self.limits.insert(base, (most / grain).floor() * grain);
        }
    }

    /// How much of their leeway the conditions lose by securing `bounds`; `None` if one fails.
    fn price(&self, walk: &Walk, bounds: &[Bound]) -> Option<f64> {
        let loss = |(base, most): (SumId, Number)| {
            let worst = self.worst(walk, base).to_f64();
            (worst - most.to_f64()) / (worst - walk.totals[base].to_f64())
        };
        let holds = bounds.iter().all(|bound| walk.totals[bound.sum] <= bound.limit);
        holds.then(|| bounds.iter().filter_map(|bound| self.leeway(walk, bound)).map(loss).sum())
    }
}

/// The search for an unanswered reply to one move.
struct Replies<'c> {
    conditions: &'c mut Conditions,
    encoder: &'c mut Encoder<Box<dyn Sat>>,
    /// Assumptions that hold whatever becomes of the conditions.
    fixed: Vec<Lit>,
    /// By sum: assumptions that hold only if it is no greater than in the position in hand.
    pinned: IndexMap<SumId, Vec<Lit>, FxBuildHasher>,
    /// The loser's rows whose past can be more or less bad.
    gradual: Vec<Bound>,
}

impl Walk<'_> {
    /// The rules that answer the loser's replies to the move in `play`.
    pub(super) fn cover(&mut self, conditions: &mut Conditions) -> Result<Vec<usize>, CertifyError> {
        let round = conditions.round + 1;
        let kept = self.rounds[round].solver.take();
        let mut solver = kept.unwrap_or_else(|| Solver::new(SatBackend::Native, &self.budget));
        let encoder = &mut solver.encoder;
        let active = encoder.sink.new_var();
        let (fixed, pinned, gradual) = (vec![active], IndexMap::default(), Vec::new());
        let mut replies = Replies { conditions, encoder, fixed, pinned, gradual };
        self.game.rounds[round]
            .bounds
            .iter()
            .chain(&self.rounds[round].cuts)
            .for_each(|row| replies.add_row(self, row));

        let mut next = Vec::new();
        let last_call = loop {
            let start = self.budget.spent();
            if !replies.solve(|_| true)? {
                break self.budget.spent() - start;
            }
            for &column in &self.game.rounds[round].columns {
                if self.game.columns[column].step.is_some() {
                    self.play[column] = replies.encoder.value(&self.game, column);
                }
            }
            self.add_up(round)?;
            let (bounds, rule) = self.answer(&mut replies)?;
            bounds.iter().for_each(|bound| replies.conditions.secure(self, bound));
            let escapes = bounds.iter().map(|bound| replies.escape(self, bound, None));
            let clause: Vec<Lit> = escapes.chain([!active]).collect();
            replies.encoder.sink.add_clause(&clause);
            next.extend(rule);
        };
        replies.adopt_core(self, self.budget.spent() + SHRINKING_BASE + SHRINKING_FACTOR * last_call)?;

        self.rounds[round].solver = solver.retire(active);
        next.sort_unstable();
        next.dedup();
        Ok(next)
    }

    /// Bounds that hold after the reply in `play` and settle it: a failed row, or a rule's conditions.
    fn answer(&mut self, replies: &mut Replies) -> Result<(Vec<Bound>, Option<usize>), CertifyError> {
        let round = replies.conditions.round + 1;
        let rules = self.rounds.get(round + 1).map_or(&[][..], |memory| &memory.rules);
        self.budget.spend(WORK_PER_RULE * rules.len() as u64)?;
        let rows = replies.gradual.iter().map(|row| (std::slice::from_ref(row), None));
        let priced = rows
            .chain(rules.iter().map(|&rule| (&self.rules[rule].when[..], Some(rule))))
            .filter_map(|(bounds, rule)| Some((replies.conditions.price(self, bounds)?, bounds, rule)));
        if let Some((_, bounds, rule)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) {
            return Ok((bounds.to_vec(), rule));
        }
        if let Some(cut) = self.find_cut(round)? {
            replies.gradual.push(cut.clone());
            return Ok((vec![cut], None));
        }
        if round + 1 == self.rounds.len() {
            return Err(CertifyError::Failed("the loser has a winning play".to_owned()));
        }
        let rule = self.find_rule(round + 1)?;
        Ok((self.rules[rule].when.clone(), Some(rule)))
    }
}

impl Replies<'_> {
    /// That the reply keeps `bound` from holding, with its past as `given` or else at its worst.
    fn escape(&mut self, walk: &Walk, bound: &Bound, given: Option<&Number>) -> Lit {
        let split = walk.game.sums.split(bound.sum, self.conditions.round);
        let past = given.unwrap_or_else(|| self.conditions.worst(walk, split.base));
        let threshold = &bound.limit - past - walk.game.sums.evaluate(split.own, &walk.play);
        self.encoder.exceeds(&walk.game, split.reply, &threshold)
    }

    /// `failure` holds if the loser fails one of its rows.
    fn add_row(&mut self, walk: &Walk, failure: &Bound) {
        let (sums, truth) = (&walk.game.sums, self.encoder.truth);
        let at_worst = self.escape(walk, failure, None);
        self.fixed.extend((at_worst != truth).then_some(at_worst));
        let split = sums.split(failure.sum, self.conditions.round);
        let (actual, worst) = (&walk.totals[split.base], self.conditions.worst(walk, split.base));
        if actual >= worst {
            return;
        }
        let least = sums
            .part(split.reply)
            .iter()
            .filter_map(|(column, a)| Some(walk.game.columns[*column].cheapest(a)? * a));
        // With a greater past than this, no reply fails the row.
        let harmless = &failure.limit - sums.evaluate(split.own, &walk.play) - least.sum::<Number>();
        let one_worse = actual + &walk.grains[split.base];
        if *actual > harmless {
            return;
        }
        if one_worse >= *worst || one_worse > harmless {
            let lit = self.escape(walk, failure, Some(actual));
            self.pinned.entry(split.base).or_default().push(lit);
        } else {
            self.gradual.push(failure.clone());
        }
    }

    fn solve(&mut self, is_kept: impl Fn(SumId) -> bool) -> Result<bool, Stopped> {
        let pinned = self.pinned.iter().filter(|entry| is_kept(*entry.0)).flat_map(|entry| entry.1);
        self.encoder.sink.solve(&self.fixed.iter().chain(pinned).copied().collect::<Vec<_>>())
    }

    /// After a refutation: turns the pinned sums that it needs into conditions, as few as can be
    /// found until the budget has reached `end`.
    fn adopt_core(&mut self, walk: &Walk, end: u64) -> Result<(), Stopped> {
        let is_free = |base: &SumId| *self.conditions.worst(walk, *base) <= walk.totals[*base];
        self.fixed.extend(self.pinned.iter().filter(|entry| is_free(entry.0)).flat_map(|entry| entry.1));
        self.pinned.retain(|base, _| !is_free(base));
        let fixed: FxHashSet<Lit> = self.fixed.iter().copied().collect();
        let (mut needed, mut is_refuted) = (FxHashSet::default(), true);
        loop {
            if is_refuted {
                let mut core: FxHashSet<Lit> = self.encoder.sink.core().into_iter().collect();
                core.retain(|lit| !fixed.contains(lit));
                self.pinned.retain(|_, lits| lits.iter().any(|lit| core.contains(lit)));
            }
            let untried = self.pinned.keys().copied().find(|base| !needed.contains(base));
            let Some(candidate) = untried.filter(|_| walk.budget.spent() < end) else { break };
            is_refuted = !self.solve(|base| base != candidate)?;
            if is_refuted {
                self.pinned.shift_remove(&candidate);
            } else {
                needed.insert(candidate);
            }
        }
        self.conditions.limits.extend(self.pinned.keys().map(|&base| (base, walk.totals[base].clone())));
        Ok(())
    }
}
