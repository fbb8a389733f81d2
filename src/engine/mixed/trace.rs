//! From the best first move to a whole play that is best for both sides, in exact numbers.

use super::adversary::Effort;
use super::master::Move;
use super::report::{Finding, Halt, Plan, Reporter};
use super::solver::{Answer, Solver};
use crate::engine::Value;
use crate::model::Number;
use crate::oracle::Target;

impl Solver<'_> {
    /// With `traces` a cost comes with a best play, and else with the first move alone.
    pub(super) fn solve(
        &mut self,
        hint: Option<Vec<Number>>,
        traces: bool,
        reporter: &Reporter,
    ) -> Result<Finding, Halt> {
        let game = self.game;
        let Some(Plan { value, choice }) = self.optimise(0, &mut Vec::new(), hint, Some(reporter))? else {
            return Ok(Finding {
                value: Value::Lost,
                values: Some(game.in_model(&self.winning_opening()?)),
                hint: None,
            });
        };
        let hint = Some(choice.clone());
        let Some(cost) = value.cost().filter(|_| traces) else {
            return Ok(Finding { values: Some(game.in_model(&choice)), value, hint });
        };
        reporter.prove_optimal(cost);
        let play = self.best_play(choice, cost.clone())?;
        let exact = game.cost_of(0, &play);
        if self.arithmetic.has_rounded() && (&exact - cost).abs().to_f64() > 1e-5 + 1e-7 * cost.abs().to_f64()
        {
            return Err(Halt::Misled);
        }
        Ok(Finding { value: Value::Cost(exact), values: Some(game.in_model(&play)), hint })
    }

    /// In a lost game: zeros for ∃'s first move and, in case it has none to make, ∀'s winning reply.
    fn winning_opening(&mut self) -> Result<Vec<Number>, Halt> {
        let mut play = vec![Number::ZERO; self.game.rounds[0].own.len()];
        if self.game.in_model(&play).is_empty() {
            let refuting = self.refuting_move(0, &mut play, &Target::Any)?.ok();
            // Without one ∃ has failed a row already, and any legal move wins.
            let any = self.options(0, &play).any_harmful(&self.arithmetic.budget)?;
            play.extend_from_slice(&refuting.or(any).ok_or(Halt::Misled)?);
        }
        Ok(play)
    }

    /// ∀'s move after `play` with which ∃ misses `target`, or else what ∃ reaches.
    fn refuting_move(
        &mut self,
        round: usize,
        play: &mut Vec<Number>,
        target: &Target,
    ) -> Result<Result<Move, Value>, Halt> {
        let mut position = play[..self.game.rounds[round].own.start].to_vec();
        let earlier =
            self.with_node(round, &mut position, |_, node, _| Ok::<_, Halt>(node.master.replies()))?;
        let verdict = self.oppose(round, play, target, &earlier, Effort::Complete)?;
        Ok(verdict.refutation.map(|paths| paths[0][0].clone()).ok_or(verdict.bound))
    }

    /// `total` is the value of the game, which `play` opens.
    fn best_play(&mut self, mut play: Vec<Number>, mut total: Number) -> Result<Vec<Number>, Halt> {
        let game = self.game;
        for round in 0..game.last() {
            let reply = loop {
                let spent = game.cost_of(0, &play);
                match self.refuting_move(
                    round,
                    &mut play,
                    &Target::beating(&(&total - &spent), game.step.as_ref()),
                )? {
                    Ok(reply) => break reply,
                    // Rounding has made the value seem a little worse than it is.
                    Err(Value::Cost(better)) if self.arithmetic.has_rounded() => total = better + spent,
                    Err(_) => return Err(Halt::Misled),
                }
            };
            play.extend_from_slice(&reply);
            let choice = if round + 1 == game.last() {
                self.recourse.exact_choice(&play, self.arithmetic)?
            } else if game.rounds[round + 1].own.clone().any(|var| game.domains[var].is_continuous()) {
                self.optimise(round + 1, &mut play, None, None)?.map(|plan| plan.choice)
            } else {
                let target = Target::AtMost(&total - game.cost_of(0, &play));
                match self.decide(round + 1, &mut play, &target)? {
                    Answer::Holds(_, choice) => Some(choice),
                    Answer::Fails(_) => None,
                }
            };
            play.extend(choice.ok_or(Halt::Misled)?);
        }
        Ok(play)
    }
}
