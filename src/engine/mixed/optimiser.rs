//! The best move in a position, from one branch-and-bound tree over its master.
//!
//! A candidate meets local search first. One that survives is the incumbent on trust, and is proved
//! only once the tree has had as much work as a proof takes, since most are soon beaten anyway.

use super::adversary::Effort;
use super::master::{Master, Path};
use super::report::{Halt, Plan, Reporter};
use super::solver::{Solver, Verdict};
use crate::engine::Value;
use crate::model::Number;
use crate::oracle::{Arithmetic, Growth, Step, Target};

/// How often the bound is reported.
const WORK_PER_PAUSE: u64 = 20_000_000;
/// A refuted candidate is worth a bound, for a run that is stopped, each time the work has doubled from this.
const FIRST_BOUND_AT: u64 = 60_000_000;

pub(super) struct Optimiser<'s, 'a> {
    solver: &'s mut Solver<'a>,
    master: &'s mut Master<'a>,
    round: usize,
    /// The earlier moves, and then the move in hand.
    play: &'s mut Vec<Number>,
    /// Only the first round has one.
    reporter: Option<&'s Reporter<'s>>,
    best: Option<Plan>,
    on_trust: Option<Plan>,
    /// The master's size when it proposed that plan. The paths that it had then refute it only by rounding.
    size_at_trust: usize,
    /// The work at which the plan on trust is due to be proved, and what the last proof took.
    proof_due: u64,
    proof_work: u64,
    bound_due: u64,
}

impl<'a> Solver<'a> {
    /// The best move after `play`, in exact numbers; `None` if ∃ loses. `hint` is a move to try first.
    pub(super) fn optimise(
        &mut self,
        round: usize,
        play: &mut Vec<Number>,
        hint: Option<Vec<Number>>,
        reporter: Option<&Reporter>,
    ) -> Result<Option<Plan>, Halt> {
        self.with_node(round, play, |solver, node, play| {
            node.master.enter(play);
            if round == 0 {
                node.master.mip.allow_cuts();
                node.master.mip.expect(Growth::Seldom);
            }
            let bound_due = solver.arithmetic.budget.spent() + FIRST_BOUND_AT;
            let (master, best, on_trust) = (&mut node.master, None, None);
            let mut optimiser = Optimiser {
                solver,
                master,
                round,
                play,
                reporter,
                best,
                on_trust,
                size_at_trust: 0,
                proof_due: 0,
                proof_work: 0,
                bound_due,
            };
            if let Some(choice) = hint {
                optimiser.appraise(choice)?;
            }
            optimiser.run()?;
            Ok(optimiser.best)
        })
    }
}

impl Optimiser<'_, '_> {
    fn run(&mut self) -> Result<(), Halt> {
        let arithmetic = self.solver.arithmetic;
        loop {
            self.adopt_rival();
            if self.is_unbeatable() {
                return Ok(());
            }
            let step = self.master.mip.next(&self.target(), WORK_PER_PAUSE, arithmetic)?;
            self.report_bound(step == Step::Paused);
            match step {
                Step::Candidate => self.judge()?,
                Step::Exhausted if self.on_trust.is_none() => return Ok(()),
                _ => {}
            }
            if step == Step::Exhausted || arithmetic.budget.spent() >= self.proof_due {
                self.prove()?;
            }
        }
    }

    /// Better than all that is known or trusted.
    fn target(&self) -> Target {
        let known = self.best.iter().chain(&self.on_trust).map(|plan| &plan.value).min();
        known
            .and_then(Value::cost)
            .map_or(Target::Any, |cost| Target::beating(cost, self.solver.game.step.as_ref()))
    }

    fn is_unbeatable(&self) -> bool {
        let is_least = |plan: &Plan| {
            plan.value == Value::Outright
                || self.reporter.is_some_and(|reporter| reporter.is_least(&plan.value))
        };
        self.best.as_ref().is_some_and(is_least)
    }

    /// Takes over a better move that another lane has found.
    fn adopt_rival(&mut self) {
        let (game, own) = (self.solver.game, &self.best);
        let rival = self.reporter.filter(|_| game.floor.is_none()).and_then(|reporter| {
            reporter.rival(own.as_ref().map_or(&Value::Lost, |plan| &plan.value), game.rounds[0].own.len())
        });
        if rival.is_some() {
            self.on_trust.take_if(|plan| rival.as_ref().is_some_and(|rival| rival.value <= plan.value));
            self.best = rival;
        }
    }

    fn report_bound(&self, is_due: bool) {
        if let Some(reporter) = self.reporter.filter(|reporter| is_due || reporter.wants_bound()) {
            let limit = self.best.iter().chain(&self.on_trust).filter_map(|plan| plan.value.cost()).min();
            let floor =
                self.solver.game.floor.as_ref().map_or(f64::NEG_INFINITY, |floor| floor.to_f64() + 0.5);
            Some(self.master.mip.bound())
                .filter(|&bound| bound > floor)
                .iter()
                .for_each(|&bound| reporter.force(bound, limit));
        }
    }

    /// Costs here include that of `choice`.
    fn oppose(&mut self, choice: &[Number], target: &Target, effort: Effort) -> Result<Verdict, Halt> {
        let start = self.solver.game.rounds[self.round].own.start;
        let cost = self.solver.game.cost_of(start, choice);
        self.play.truncate(start);
        self.play.extend_from_slice(choice);
        let verdict =
            self.solver.oppose(self.round, self.play, &target.less(&cost), &self.master.replies(), effort)?;
        Ok(Verdict { bound: verdict.bound.plus(&cost), ..verdict })
    }

    fn judge(&mut self) -> Result<(), Halt> {
        let (arithmetic, choice) = (self.solver.arithmetic, self.master.choice());
        let mut claim = self.master.mip.lp.objective();
        if let Some(step) = &self.solver.game.step {
            let steps = &claim / step;
            let is_whole = !arithmetic.exceeds(&claim, &(steps.floor() * step));
            claim = if is_whole { steps.floor() } else { steps.ceil() } * step;
        }
        let spent = arithmetic.budget.spent();
        let wants_bound = self.reporter.is_some() && spent >= self.bound_due;
        if wants_bound {
            self.bound_due = 2 * spent;
        }
        let target = Target::AtMost(claim.clone());
        let verdict = self.oppose(
            &choice,
            &target,
            if wants_bound { Effort::Bounded(spent / 8) } else { Effort::Quick },
        )?;
        let Some(paths) = verdict.refutation else {
            let is_proved = verdict.bound.meets(&target, arithmetic);
            return self.take(&choice, verdict.bound.min(Value::Cost(claim)), is_proved);
        };
        let is_whole = choice
            .iter()
            .zip(&self.solver.game.domains[self.play.len() - choice.len()..])
            .all(|entry| !entry.1.is_continuous());
        let is_wanted = is_whole || wants_bound || self.reporter.is_some_and(Reporter::has_gap);
        if is_wanted && verdict.bound.meets(&self.target(), arithmetic) {
            self.take(&choice, verdict.bound.clone(), true)?;
        }
        if self.solver.refine(self.master, &paths) {
            return Ok(());
        } else if !self.master.excludes {
            let value = self.solver.believe(self.master).min(Value::Cost(claim));
            return self.take(&choice, value, true);
        }
        // The copies are fractional, so only playing the move out tells its value.
        self.master.mip.exclude();
        self.appraise(choice)
    }

    /// Makes a legal move the incumbent, at its true value, if it is better.
    fn appraise(&mut self, choice: Vec<Number>) -> Result<(), Halt> {
        while !self.is_unbeatable() {
            let target = self.target();
            let Verdict { refutation, bound } = self.oppose(&choice, &target, Effort::Complete)?;
            if let Some(paths) = refutation {
                self.solver.refine(self.master, &paths);
                break;
            }
            self.accept(Plan { value: bound, choice: choice.clone() });
        }
        Ok(())
    }

    /// Takes the master's candidate, whose move is `choice` to within rounding.
    fn take(&mut self, choice: &[Number], value: Value, mut is_proved: bool) -> Result<(), Halt> {
        let (game, arithmetic) = (self.solver.game, self.solver.arithmetic);
        let mut plan = Plan { value, choice: choice.to_vec() };
        if game.rounds[self.round].own.clone().any(|var| game.domains[var].is_continuous()) {
            plan.choice = self.master.mip.exact_candidate(&arithmetic.budget)?.ok_or(Halt::Misled)?.values;
            plan.choice.truncate(choice.len());
            let is_near = |(exact, rough): (&Number, &Number)| {
                (exact.to_f64() - rough.to_f64()).abs() <= Arithmetic::tolerance(rough.to_f64())
            };
            is_proved &= plan.choice.iter().zip(choice).all(is_near);
        }
        if is_proved {
            self.accept(plan);
            return Ok(());
        }
        self.size_at_trust = self.master.size();
        if self.on_trust.replace(plan).is_none() {
            self.proof_due = arithmetic.budget.spent() + self.proof_work.max(FIRST_BOUND_AT) * 4;
        }
        Ok(())
    }

    fn accept(&mut self, plan: Plan) {
        if self.best.as_ref().is_none_or(|best| plan.value < best.value) {
            self.on_trust.take_if(|trusted| trusted.value >= plan.value);
            self.reporter
                .iter()
                .for_each(|reporter| reporter.reach(&plan.value, self.solver.game.in_model(&plan.choice)));
            self.best = Some(plan);
        }
    }

    /// Proves the plan on trust. If it is refuted, nodes were dropped for nothing, and the tree starts anew.
    fn prove(&mut self) -> Result<(), Halt> {
        let Some(plan) = self.on_trust.take() else { return Ok(()) };
        let (budget, cost) =
            (&self.solver.arithmetic.budget, plan.value.cost().expect("only costs are taken on trust"));
        let before = budget.spent();
        let Verdict { refutation, bound } =
            self.oppose(&plan.choice, &Target::AtMost(cost.clone()), Effort::Complete)?;
        self.proof_work = budget.spent() - before;
        let is_believed = |paths: &Vec<Path>| {
            self.solver.refine(self.master, paths);
            !self.master.excludes
                && self.master.size() == self.size_at_trust
                && self.solver.arithmetic.may_round()
        };
        if refutation.as_ref().is_none_or(is_believed) {
            self.accept(Plan { value: bound.min(plan.value), ..plan });
            return Ok(());
        } else if bound != Value::Lost {
            self.accept(Plan { value: bound, choice: plan.choice });
        } else if self.master.excludes {
            self.appraise(plan.choice)?;
        }
        self.master.mip.restart();
        Ok(())
    }
}
