//! One strategy against its game: the checks that need only arithmetic, and what they leave to SAT.
//!
//! A rule is judged at its worst: each sum of earlier moves is as great as the rule's conditions
//! on that very sum, or else the variables' bounds, allow. Every bound is of the form
//! `sum <= limit` and helps the winner, so what holds there holds wherever the rule applies.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::continuous;
use super::encoder::{Encoder, Sink};
use super::game::Game;
use super::sums::{Bound, PartId, SumId};
use crate::certify::certificate::{Goal, Rule, RuleStrategy, Target, Values, player_word};
use crate::certify::check::flaw::Flaw;
use crate::model::{Lit, Model, Number, Player, Relation, Row, Var};

/// A strategy whose names, stages and conditions have been found to make sense.
pub(in crate::certify::check) struct Checker<'a> {
    pub(super) game: Game,
    strategy: &'a RuleStrategy,
    pub(super) words: &'a IndexSet<String>,
    /// By the certificate's name.
    variables: &'a [Var],
    /// By rule.
    pub(super) rounds: Vec<usize>,
    conditions: Vec<Vec<Bound>>,
    /// By column: the move of the rule in hand.
    values: Vec<Number>,
}

impl<'a> Checker<'a> {
    pub(in crate::certify::check) fn new(
        model: &Model,
        words: &'a IndexSet<String>,
        variables: &'a [Var],
        mut goal: Goal,
        strategy: &'a RuleStrategy,
    ) -> Result<Self, Flaw> {
        let resolve = |values: &Values| -> Values {
            values.iter().map(|(name, value)| (variables[*name], value.clone())).collect()
        };
        if !strategy.ray.is_empty() {
            let program = model.program().filter(|_| goal.target == Target::Outright);
            if !program.is_some_and(|program| continuous::is_improving_ray(program, &resolve(&strategy.ray)))
            {
                return Err(Flaw("the ray does not prove the objective unbounded".to_owned()));
            }
            goal.target = Target::Any;
        }
        let mut game = Game::new(model, &goal);
        for (multipliers, number) in strategy.cuts.iter().zip(1..) {
            let flaw = |cause: &str| Flaw(format!("cut {number}: {cause}"));
            if goal.winner == Player::Exists {
                return Err(flaw("only a strategy of forall has cuts"));
            }
            let cut =
                continuous::cut(&game.system, &game.columns, multipliers).map_err(|cause| flaw(&cause))?;
            game.add_cut(&cut, multipliers.iter().any(|entry| entry.0 == 0));
        }
        let mut sums = Vec::new();
        for terms in &strategy.sums {
            let combined = Row::new(resolve(terms), Relation::AtMost, Number::ZERO);
            sums.push(game.sums.intern(combined.terms().to_vec(), &game.columns));
        }
        let bounds = |rule: &Rule| {
            rule.when.iter().map(|(sum, limit)| Bound { sum: sums[*sum], limit: limit.clone() }).collect()
        };
        let conditions = strategy.rules.iter().map(bounds).collect();
        let values = vec![Number::ZERO; game.columns.len()];
        let mut checker = Self { game, strategy, words, variables, rounds: Vec::new(), conditions, values };
        checker.place_rules()?;
        Ok(checker)
    }

    pub(super) fn flaw(&self, index: usize, cause: impl std::fmt::Display) -> Flaw {
        Flaw(format!("strategy {}, rule {}: {cause}", player_word(self.game.winner), index + 1))
    }

    fn place_rules(&mut self) -> Result<(), Flaw> {
        let (game, rules) = (&self.game, &self.strategy.rules);
        let own_rounds: FxHashMap<usize, usize> =
            game.rounds.iter().enumerate().step_by(2).map(|(index, round)| (round.stage, index)).collect();
        for (index, rule) in rules.iter().enumerate() {
            let foreign = || self.flaw(index, format_args!("stage {} is not this player's", rule.stage));
            let round = *own_rounds.get(&rule.stage).ok_or_else(foreign)?;
            let read = rule.when.iter().flat_map(|(sum, _)| &self.strategy.sums[*sum]);
            if let Some(var) =
                read.map(|term| self.variables[term.0]).find(|&var| game.columns[var].round >= round)
            {
                let name = &self.words[var];
                return Err(self.flaw(index, format_args!("it reads {name}, which is not an earlier move")));
            }
            self.rounds.push(round);
        }
        if self.rounds.first() != Some(&0) || !rules[0].when.is_empty() {
            let stage = game.rounds[0].stage;
            return Err(
                self.flaw(0, format_args!("play starts here, so it needs stage {stage} and no condition"))
            );
        }
        for (index, rule) in rules.iter().enumerate() {
            if let Some(next) = rule.next.iter().find(|&&next| self.rounds[next] != self.rounds[index] + 2) {
                return Err(self.flaw(index, format_args!("rule {} is not for the next turn", next + 1)));
            }
        }
        Ok(())
    }

    fn take_move(&mut self, index: usize) -> Result<(), Flaw> {
        let (rule, number) = (&self.strategy.rules[index], self.rounds[index]);
        let round = &self.game.rounds[number];
        let mut given = FxHashMap::default();
        for (values, is_ahead) in [(&rule.play, false), (&rule.ahead, true)] {
            for (name, value) in values {
                let var = self.variables[*name];
                let column = match is_ahead {
                    true => round.witnesses.get(&var).copied(),
                    false => (self.game.columns[var].round == number).then_some(var),
                };
                if column.is_none_or(|column| given.insert(column, value).is_some()) {
                    let name = &self.words[var];
                    return Err(self.flaw(index, format_args!("it sets {name} out of turn, or twice")));
                }
            }
        }
        for &column in &round.columns {
            let value = given.get(&column).map_or(Number::ZERO, |&value| value.clone());
            if !self.game.columns[column].admits(&value) {
                let name = &self.words[self.game.columns[column].origin];
                return Err(self.flaw(index, format_args!("{name} cannot be {value}")));
            }
            self.values[column] = value;
        }
        Ok(())
    }

    /// Checks that the rule's move is legal. Returns clauses that have a solution if the loser may
    /// have a legal reply after which none of the next rules applies.
    pub(super) fn obligation<S: Sink>(
        &mut self,
        index: usize,
        encoder: &mut Encoder<S>,
    ) -> Result<Vec<Vec<Lit>>, Flaw> {
        self.take_move(index)?;
        let (game, round) = (&self.game, self.rounds[index]);
        let known: FxHashMap<SumId, &Number> =
            self.conditions[index].iter().map(|bound| (bound.sum, &bound.limit)).collect();
        // The bound holds as long as this part of the reply is at most this number.
        let room = |bound: &Bound| -> (PartId, Number) {
            let split = game.sums.split(bound.sum, round);
            let base = known.get(&split.base).copied().unwrap_or_else(|| game.sums.greatest(split.base));
            (split.reply, &bound.limit - base - game.sums.evaluate(split.own, &self.values))
        };
        if let Some(broken) = game.rounds[round].bounds.iter().find(|bound| room(bound).1.is_negative()) {
            let row = self.describe(broken);
            return Err(
                self.flaw(index, format_args!("its move is illegal or misses the claim: {row} can fail"))
            );
        }
        let Some(reply) = game.rounds.get(round + 1) else {
            return Ok(vec![Vec::new()]);
        };
        let failures = reply.bounds.iter().map(std::slice::from_ref);
        let successors = self.strategy.rules[index].next.iter().map(|&next| &self.conditions[next][..]);
        let mut escape = |bound: &Bound| {
            let (part, threshold) = room(bound);
            encoder.exceeds(game, part, &threshold)
        };
        Ok(failures.chain(successors).map(|bounds| bounds.iter().map(&mut escape).collect()).collect())
    }

    fn describe(&self, bound: &Bound) -> String {
        const MOST_TERMS: usize = 12;
        let (sums, mut terms) = (&self.game.sums, Vec::new());
        let mut link = sums.link(bound.sum);
        while !sums.part(link.part).is_empty() {
            terms.splice(..0, sums.part(link.part));
            link = sums.link(link.earlier);
        }
        let term =
            |(column, a): &(Var, Number)| format!("{a}*{}", self.words[self.game.columns[*column].origin]);
        let mut shown: Vec<String> = terms.iter().copied().take(MOST_TERMS).map(term).collect();
        shown.extend((terms.len() > MOST_TERMS).then(|| "…".to_owned()));
        shown.extend(terms.is_empty().then(|| "0".to_owned()));
        format!("{} <= {}", shown.join(" + "), bound.limit)
    }
}
