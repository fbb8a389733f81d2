//! Exact optimisation by staged games where the objective has no machine-sized steps: with truly
//! continuous variables, or with very long coefficients.
//!
//! Rounding every play's value up to a grid rounds the game's value up too, so one integer game
//! finds the cell that holds it. The value of that game's best play is then a candidate. It is the
//! optimum if ∃ reaches it and cannot reach anything better, and two different values of plays lie
//! a known distance apart. Otherwise the cell gets a grid of its own.

use std::sync::Arc;

use super::plan::Task;
use super::staging::{Field, refuse};
use super::{EngineChoice, Opening, continuous, shares};
use crate::engine::{Bound, Entry, LOST, Ledger, OUTRIGHT, Scoreboard, Value};
use crate::model::{Model, Number, Objective, Player, Program, Row};
use crate::staged::{Goal, Staged};

const STEPS: i64 = if cfg!(test) { 8 } else { 1 << 14 };

/// Each step is a contest, and names the step that follows it. All work in costs.
#[derive(Clone)]
struct Zoom {
    task: Arc<Task>,
    ledger: Arc<Ledger>,
}

/// The costs from `start` to `start + width`.
struct Window {
    start: Number,
    width: Number,
}

pub(super) fn optimise(task: Arc<Task>, ledger: &Arc<Ledger>) -> Vec<Entry> {
    let zoom = Zoom { task, ledger: ledger.clone() };
    let continuous = zoom.program().domains.iter().filter(|domain| domain.is_continuous()).count();
    if zoom.is_auto() && continuous * zoom.program().rows.len() > shares::LARGEST_GRID_TABLEAU {
        return Vec::new();
    }
    zoom.ask(&[], None, |zoom, winner, first_move| {
        let value = match winner {
            Player::ForAll => Value::Lost,
            Player::Exists if continuous::has_improving_ray(zoom.program()) => Value::Outright,
            Player::Exists => return zoom.search(first_window(zoom.program(), zoom.objective())),
        };
        zoom.ledger.settle(Bound::exact(value), first_move);
        Vec::new()
    })
}

impl Zoom {
    fn is_auto(&self) -> bool {
        self.task.options.engine == EngineChoice::Auto
    }

    fn with_shares(&self, mut lanes: Vec<Entry>) -> Vec<Entry> {
        let has_continuous = self.program().domains.iter().any(|domain| domain.is_continuous());
        if self.is_auto() && has_continuous {
            lanes.iter_mut().for_each(|lane| lane.weight = lane.weight.div_ceil(shares::GRID_DIVISOR));
        }
        lanes
    }

    fn program(&self) -> &Program {
        self.task.model.program().expect("only programs have objectives")
    }

    fn objective(&self) -> &Objective {
        self.program().objective.as_ref().expect("there is an objective")
    }

    /// Whether ∃ can keep to `cost`, or win at all, after `opening`. The sequel hears of the winner, and
    /// of its move if it moves next.
    fn ask(
        &self,
        opening: &[Number],
        cost: Option<&Number>,
        sequel: impl FnOnce(&Self, Player, Option<Vec<Number>>) -> Vec<Entry> + Send + 'static,
    ) -> Vec<Entry> {
        let (model, zoom) = (&self.task.model, self.clone());
        let rest: Arc<Model> = if opening.is_empty() {
            model.clone()
        } else {
            Opening::of_leading(model, opening).rest_of(model).into()
        };
        let goal = cost.map_or(Goal::Win, |cost| Goal::Reach(cost * self.objective().sign()));
        let field = match Staged::with_inhabited_uncertainty(&rest, &goal) {
            Ok(game) => Field::new(&self.task, rest, game),
            Err(error) => return refuse(&self.ledger, error),
        };
        let board = Arc::new(field.board(false).counting_for(&self.ledger));
        let lanes = field.contest(&self.task, board, false, move |board, field, _| {
            let winner = if board.upper() < LOST { Player::Exists } else { Player::ForAll };
            sequel(&zoom, winner, first_move(board, field))
        });
        self.with_shares(lanes)
    }

    fn search(&self, Window { start, width }: Window) -> Vec<Entry> {
        let (model, sign, step) = (&self.task.model, self.objective().sign(), &width / Number::from(STEPS));
        let goal = Goal::Grid { origin: &start * &sign, step: &step * &sign, steps: STEPS };
        let field = match Staged::with_inhabited_uncertainty(model, &goal) {
            Ok(game) => Field::new(&self.task, model.clone(), game),
            Err(error) => return refuse(&self.ledger, error),
        };
        let (zoom, ledger, reader) = (self.clone(), self.ledger.clone(), field.clone());
        let at = move |index: i64| &start + &step * Number::from(index);
        let cost_at = at.clone();
        let board =
            field.board(true).counting_for(&ledger).reporting_to(move |player, score, values| match player {
                Player::Exists if score > OUTRIGHT => {
                    ledger.reach(Bound::exact(Value::Cost(cost_at(score))), || Some(reader.in_model(values)));
                }
                Player::ForAll if score > 0 => {
                    ledger.force(Bound::exact(Value::Cost(cost_at((score - 1).min(STEPS)))), || None)
                }
                _ => {}
            });
        let lanes = field.contest(&self.task, board.into(), true, move |board, field, ledger| {
            let wider = &width * Number::from(STEPS);
            match (board.upper(), board.play()) {
                (OUTRIGHT, _) => {
                    ledger.settle(Bound::exact(Value::Outright), first_move(board, field));
                    Vec::new()
                }
                (LOST, _) | (_, None) => zoom.search(Window { start: at(STEPS), width: wider }),
                (0, _) => zoom.search(Window { start: at(STEPS) - &wider, width: wider }),
                (index, Some(play)) => {
                    let cost = zoom.objective().value(&field.in_model(play)) * sign;
                    zoom.confirm(cost, Window { start: at(index - 1), width: at(1) - at(0) })
                }
            }
        });
        self.with_shares(lanes)
    }

    /// Searches the `cell` unless `cost` is the optimum.
    fn confirm(&self, cost: Number, cell: Window) -> Vec<Entry> {
        let better = &cost - separation(self.program(), self.objective()) / cost.denominator();
        self.ask(&[], Some(&better.clone()), move |zoom, winner, of_for_all| {
            if winner == Player::Exists {
                return zoom.search(cell);
            }
            zoom.ask(&[], Some(&cost.clone()), move |zoom, winner, of_exists| {
                if winner == Player::ForAll {
                    return zoom.search(cell);
                }
                let optimum = Bound::exact(Value::Cost(cost.clone()));
                zoom.ledger.force(optimum.clone(), || None);
                zoom.ledger.reach(optimum, || of_exists.clone());
                let is_first = zoom.task.model.prefix().first_player() == Player::Exists;
                zoom.trace(Vec::new(), if is_first { of_exists } else { of_for_all }, [cost, better])
            })
        })
    }

    /// Adds the `chosen` move to `play`, and goes on. A grid's best play is best only to within a cell.
    /// In this one each move of ∃ still reaches `cost`, and each of ∀ still denies `better`.
    fn trace(
        &self,
        mut play: Vec<Number>,
        chosen: Option<Vec<Number>>,
        [cost, better]: [Number; 2],
    ) -> Vec<Entry> {
        let prefix = self.task.model.prefix();
        let length = prefix.blocks().get(prefix.level(play.len())).map_or(0, |block| block.vars.len());
        play.extend(chosen.expect("the winner has a move").into_iter().take(length));
        if play.len() == prefix.variable_count() {
            self.ledger.settle(Bound::exact(Value::Cost(cost)), Some(play));
            return Vec::new();
        }
        let asked = if prefix.owner(play.len()) == Player::Exists { &cost } else { &better }.clone();
        self.ask(&play.clone(), Some(&asked), move |zoom, _, chosen| zoom.trace(play, chosen, [cost, better]))
    }
}

fn first_move(board: &Scoreboard, field: &Field) -> Option<Vec<Number>> {
    board.standing().2.map(|values| field.in_model(&values))
}

/// It holds the optimum if all bounds are finite.
fn first_window(program: &Program, objective: &Objective) -> Window {
    let reach = |var: usize| {
        let (lower, upper) = program.domains[var].bounds();
        lower.into_iter().chain(upper).map(|bound| bound.abs()).fold(Number::ONE, Number::max)
    };
    let radius =
        objective.terms().iter().map(|(var, a)| a.abs() * reach(*var)).sum::<Number>().ceil() + Number::ONE;
    Window { start: objective.constant_cost().floor() - &radius, width: radius * Number::from(2) }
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
