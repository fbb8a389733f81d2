//! Exact optimisation where the objective has no machine-sized steps: with truly continuous
//! variables, or with very long coefficients.
//!
//! Rounding every play's value up to a grid rounds the game's value up too, so one integer game
//! finds the cell that holds it. The value of that game's best play is then a candidate. It is the
//! optimum if ∃ reaches it and cannot reach anything better, and two different values of plays lie
//! a known distance apart. Otherwise the cell gets a grid of its own.

use super::linear::{Standing, play_out};
use super::run::Run;
use super::{Opening, Outcome, SolveError, Status, continuous};
use crate::engine::{LOST, OUTRIGHT};
use crate::model::{Model, Number, Objective, Player, Program, Row};
use crate::staged::{Goal, Staged};

const STEPS: i64 = if cfg!(test) { 8 } else { 1 << 14 };

/// Works in costs: the objective, negated if it is maximised.
struct Zoom<'a> {
    model: &'a Model,
    sign: Number,
    /// What is known so far, for when a limit comes.
    known: Outcome,
}

pub(super) fn optimise(run: &mut Run, model: &Model) -> Result<Outcome, SolveError> {
    let program = model.program().expect("only programs have objectives");
    let objective = program.objective.as_ref().expect("there is an objective");
    let sign = objective.sign();
    let mut zoom = Zoom { model, sign, known: Outcome::new(Status::Unknown) };

    let feasibility = zoom.play(run, &Goal::Win)?;
    match feasibility.winner() {
        None => return Ok(zoom.known),
        Some(Player::ForAll) => {
            return Ok(Outcome::lost(model).with_first_move(model, feasibility.first_move));
        }
        Some(Player::Exists) if continuous::has_improving_ray(program) => {
            return Ok(Outcome::won_outright(model).with_first_move(model, feasibility.first_move));
        }
        Some(Player::Exists) => {}
    }
    let (mut start, mut width) = first_window(program, objective, &zoom.sign);
    loop {
        let step = &width / Number::from(STEPS);
        let cell = zoom
            .play(run, &Goal::Grid { origin: &start * &zoom.sign, step: &step * &zoom.sign, steps: STEPS })?;
        match (cell.upper, cell.play) {
            (OUTRIGHT, _) => return Ok(Outcome::won_outright(model).with_first_move(model, cell.first_move)),
            _ if cell.lower < cell.upper => return Ok(zoom.known),
            (LOST, _) => (start, width) = (start + &width, width * Number::from(STEPS)),
            (0, _) => {
                (start, width) = (start - &width * Number::from(STEPS - 1), width * Number::from(STEPS))
            }
            (_, None) => return Ok(zoom.known),
            (index, Some(play)) => {
                if let Some(outcome) = zoom.confirm(run, &play, separation(program, objective))? {
                    return Ok(outcome);
                }
                (start, width) = (start + &step * Number::from(index - 1), step);
            }
        }
    }
}

impl Zoom<'_> {
    fn play(&mut self, run: &mut Run, goal: &Goal) -> Result<Standing, SolveError> {
        let game = Staged::with_inhabited_uncertainty(self.model, goal)?;
        let (units, optimises) = (game.units.clone(), matches!(goal, Goal::Grid { .. }));
        let improved = |standing: &Standing| {
            let mut known = self.known.clone();
            let is_better = |new: &Number, old: &Option<Number>, sign: &Number| {
                old.as_ref().is_none_or(|old| new * sign < old * sign)
            };
            if optimises
                && standing.upper.abs() < LOST
                && is_better(&units.objective(standing.upper), &known.objective, &self.sign)
            {
                known.objective = Some(units.objective(standing.upper));
                known = known.with_first_move(self.model, standing.first_move.clone());
            }
            let refuted =
                (optimises && standing.lower > 0).then(|| units.objective((standing.lower - 1).min(STEPS)));
            known.bound =
                refuted.filter(|bound| is_better(bound, &known.bound, &-&self.sign)).or(known.bound);
            known
        };
        let standing = play_out(run, self.model, game, optimises, &|standing| improved(&standing))?;
        self.known = improved(&standing);
        Ok(standing)
    }

    /// The outcome if `play` is optimal or a limit comes first; `None` if it is not optimal.
    fn confirm(
        &mut self,
        run: &mut Run,
        play: &[Number],
        separation: Number,
    ) -> Result<Option<Outcome>, SolveError> {
        let value = Outcome::optimal(self.model, play).objective.expect("there is an objective");
        let better = &value - separation / value.denominator() * &self.sign;
        let beyond = self.play(run, &Goal::Reach(better.clone()))?;
        if beyond.winner() == Some(Player::Exists) {
            return Ok(None);
        }
        let at = self.play(run, &Goal::Reach(value.clone()))?;
        Ok(match (beyond.winner(), at.winner()) {
            (None, _) | (_, None) => Some(self.known.clone()),
            (_, Some(Player::ForAll)) => None,
            (_, Some(Player::Exists)) => {
                let first_move = match self.model.prefix().first_player() {
                    Player::Exists => at.first_move,
                    Player::ForAll => beyond.first_move,
                };
                let play = self.best_play(run, first_move.clone().unwrap_or_default(), [&value, &better])?;
                let untraced = Outcome {
                    objective: Some(value.clone()),
                    bound: Some(value),
                    ..Outcome::new(Status::Optimal)
                };
                let outcome = play.as_ref().map_or(untraced, |play| Outcome::optimal(self.model, play));
                Some(outcome.with_first_move(self.model, play.or(first_move)))
            }
        })
    }

    /// A grid's best play is best only to within a cell. In this one each move of ∃ still reaches
    /// `value`, and each of ∀ still denies `better`. `None` if a limit comes first.
    fn best_play(
        &self,
        run: &mut Run,
        first_move: Vec<Number>,
        [value, better]: [&Number; 2],
    ) -> Result<Option<Vec<Number>>, SolveError> {
        let (mut play, mut chosen) = (Vec::new(), Some(first_move));
        for block in self.model.prefix().blocks() {
            if chosen.is_none() {
                let rest = Opening::of_leading(self.model, &play).rest_of(self.model);
                let goal = Goal::Reach(if block.player == Player::Exists { value } else { better }.clone());
                let game = Staged::with_inhabited_uncertainty(&rest, &goal)?;
                let standing = play_out(run, &rest, game, false, &|_| self.known.clone())?;
                if standing.winner() != Some(block.player) {
                    return Ok(None);
                }
                chosen = standing.first_move;
            }
            play.extend(chosen.take().into_iter().flatten().take(block.vars.len()));
        }
        Ok(Some(play))
    }
}

/// Start and width of a window of costs; it holds the optimum if all bounds are finite.
fn first_window(program: &Program, objective: &Objective, sign: &Number) -> (Number, Number) {
    let reach = |var: usize| {
        let (lower, upper) = program.domains[var].bounds();
        lower.into_iter().chain(upper).map(|bound| bound.abs()).fold(Number::ONE, Number::max)
    };
    let radius =
        objective.terms().iter().map(|(var, a)| a.abs() * reach(*var)).sum::<Number>().ceil() + Number::ONE;
    ((&objective.constant * sign).floor() - &radius, radius * Number::from(2))
}

/// One over a bound on the denominator of any play's value. An optimum of the linear program is a
/// basic solution, and no basis has a determinant beyond the product of its columns' 1-norms.
pub(crate) fn separation(program: &Program, objective: &Objective) -> Number {
    let grain = |numbers: &mut dyn Iterator<Item = &Number>| {
        numbers.fold(Number::ONE, |grain, number| grain.gcd(number))
    };
    let mut norms = vec![Number::ONE; program.domains.len()];
    for row in &program.rows {
        let unit = grain(&mut Row::terms(row).iter().map(|term| &term.1).chain([&row.rhs]));
        let continuous = row.terms().iter().filter(|term| program.domains[term.0].is_continuous());
        continuous.for_each(|(var, a)| norms[*var] += a.abs() / &unit);
    }
    let bounds: Vec<Number> =
        program.domains.iter().flat_map(|domain| <[_; 2]>::from(domain.bounds())).flatten().collect();
    let unit = grain(&mut objective.terms().iter().map(|term| &term.1).chain([&objective.constant]))
        * grain(&mut bounds.iter());
    norms.into_iter().fold(unit, |unit, norm| unit / norm)
}
