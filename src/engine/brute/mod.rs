//! The rules of the game, played out move by move. Every other engine is tested against this.

mod elimination;
pub(crate) mod tree;

pub(crate) use super::Value;
use crate::budget::{Budget, Stopped};
use crate::model::{Domain, Matrix, Model, Number, Player, Program, Row, Sense};

/// The value of the game when it starts with `opening`.
#[cfg(test)]
pub(crate) fn value_after(model: &Model, opening: &[i64]) -> Value {
    solve(model, opening, &Budget::unlimited()).expect("the budget is unlimited").0
}

/// The value of the game.
#[cfg(test)]
pub(crate) fn value(model: &Model) -> Value {
    value_after(model, &[])
}

/// The value after `opening`, and a best play up to where it is decided. Continuous variables
/// are no moves: they stand as 0 in a play, and are eliminated at its end.
pub(crate) fn solve(model: &Model, opening: &[i64], budget: &Budget) -> Result<(Value, Vec<i64>), Stopped> {
    let game = Game { model, opening, budget };
    if let Some(program) = model.program()
        && !game.can_complete(program, &program.uncertainty, &mut Vec::new())?
    {
        return Ok((Value::Outright, Vec::new()));
    }
    game.minimax(&mut Vec::new())
}

struct Game<'a> {
    model: &'a Model,
    opening: &'a [i64],
    budget: &'a Budget,
}

impl Game<'_> {
    fn minimax(&self, play: &mut Vec<i64>) -> Result<(Value, Vec<i64>), Stopped> {
        self.budget.spend(100)?;
        if let Some(value) = self.ended_by_illegality(play)? {
            return Ok((value, play.clone()));
        }
        let var = play.len();
        if var == self.model.variable_count() {
            return Ok((self.final_value(play)?, play.clone()));
        }
        let mut best: Option<(Value, Vec<i64>)> = None;
        for choice in self.opening.get(var).map_or(self.choices(var), |&given| given..=given) {
            play.push(choice);
            let result = self.minimax(play)?;
            play.pop();
            let improves = best.as_ref().is_none_or(|best| match self.model.prefix().owner(var) {
                Player::Exists => result.0 < best.0,
                Player::ForAll => result.0 > best.0,
            });
            if improves {
                best = Some(result);
            }
        }
        Ok(best.expect("no domain is empty"))
    }

    fn choices(&self, var: usize) -> std::ops::RangeInclusive<i64> {
        match *self.model.domain(var) {
            Domain::Integer { lower, upper } => lower..=upper,
            Domain::Continuous { .. } => 0..=0,
        }
    }

    /// After a block, who is left with an unsolvable system loses, the mover first.
    fn ended_by_illegality(&self, play: &mut Vec<i64>) -> Result<Option<Value>, Stopped> {
        let finished = self.model.prefix().blocks().iter().find(|block| block.vars.end == play.len());
        let (Some(block), Some(program)) = (finished, self.model.program()) else {
            return Ok(None);
        };
        for player in [block.player, block.player.opponent()] {
            let (system, loss) = match player {
                Player::Exists => (&program.rows, Value::Lost),
                Player::ForAll => (&program.uncertainty, Value::Outright),
            };
            if !self.can_complete(program, system, play)? {
                return Ok(Some(loss));
            }
        }
        Ok(None)
    }

    /// Whether `system` has a solution that extends `play`.
    fn can_complete(&self, program: &Program, system: &[Row], play: &mut Vec<i64>) -> Result<bool, Stopped> {
        self.budget.spend(100)?;
        if play.len() == self.model.variable_count() {
            return Ok(elimination::least_cost(program, system, &[], play, self.budget)? != Value::Lost);
        }
        let mut found = system.is_empty();
        for choice in self.choices(play.len()) {
            if found {
                break;
            }
            play.push(choice);
            found = self.can_complete(program, system, play)?;
            play.pop();
        }
        Ok(found)
    }

    fn final_value(&self, play: &[i64]) -> Result<Value, Stopped> {
        let truth = |holds| if holds { Value::Cost(Number::ZERO) } else { Value::Lost };
        let bits = || play.iter().map(|&value| value == 1).collect::<Vec<_>>();
        let program = match self.model.matrix() {
            Matrix::Clauses(clauses) => return Ok(truth(clauses.evaluate(&bits()))),
            Matrix::Circuit(circuit) => return Ok(truth(circuit.evaluate(&bits()))),
            Matrix::Linear(program) => program,
        };
        let (mut cost, mut constant) = (Vec::new(), Number::ZERO);
        if let Some(objective) = &program.objective {
            let sign = Number::from(if objective.sense == Sense::Minimize { 1 } else { -1 });
            cost = objective.terms().iter().map(|(var, coefficient)| (*var, coefficient * &sign)).collect();
            constant = &objective.constant * sign;
        }
        Ok(match elimination::least_cost(program, &program.rows, &cost, play, self.budget)? {
            Value::Cost(value) => Value::Cost(value + constant),
            other => other,
        })
    }
}
