//! A mixed-integer game as rounds, in each of which ∃ moves and ∀ replies.
//!
//! Legality is a plain row check, by the witnesses of [`Draft`]. Variables are numbered in order of
//! play, and the terms of each row are sorted.

use std::ops::Range;

use super::constraint::{Constraint, Terms, program_of, scaled};
use super::unimodular::{Piece, pieces};
use crate::budget::{Budget, Stopped};
use crate::model::{Domain, Number, Player, Prefix, Program, Var};
use crate::oracle::Status;
use crate::staged::{Draft, ExactRow};

/// A continuous move of ∀ counts in steps of its grid only up to this many.
const MOST_GRID_POINTS: i64 = 1 << 30;

#[derive(Default)]
pub(super) struct Round {
    pub(super) own: Range<Var>,
    /// ∃ must meet them after its move.
    pub(super) rows: Vec<Constraint>,
    /// Empty in the last round.
    pub(super) reply: Range<Var>,
    /// ∀ must meet them after its reply.
    pub(super) uncertainty: Vec<Constraint>,
}

pub(super) struct Game {
    pub(super) domains: Vec<Domain>,
    /// By variable. Values within the engine leave out the objective's constant.
    pub(super) costs: Vec<Number>,
    pub(super) rounds: Vec<Round>,
    /// The variables of the last round, in pieces that share no row.
    pub(super) pieces: Vec<Piece>,
    /// By variable of ∀: the rest of the game is convex in it, and its integrality comes for free, so
    /// a vertex is a worst case.
    pub(super) on_vertices: Vec<bool>,
    /// The value of every play that ∃ ends well is a multiple of this.
    pub(super) step: Option<Number>,
    /// Present if ∃ has a say in ∀'s rows: a cost that no play reaches, to stand for an outright win.
    pub(super) floor: Option<Number>,
    /// The model's variable behind each of ours, and what our 1 is worth there.
    origin: Vec<Option<(Var, Number)>>,
}

impl Game {
    /// The program's uncertainty set is not empty, and no ray improves its objective.
    pub(super) fn new(prefix: &Prefix, program: &Program, budget: &Budget) -> Result<Self, Stopped> {
        let size: usize = program.rows.iter().chain(&program.uncertainty).map(|row| row.terms().len()).sum();
        budget.spend(600 * size as u64)?;
        let mut draft = Draft::with_legality(prefix, program, true).0;
        draft.open_with(Player::Exists);
        if draft.players.len() == 1 {
            draft.append_round();
        }
        let mut order: Vec<Var> = (0..draft.domains.len()).collect();
        order.sort_by_key(|&var| draft.stage_of[var]);
        let mut position = vec![0; order.len()];
        order.iter().enumerate().for_each(|(new, &old)| position[old] = new);
        let domains: Vec<Domain> = order.iter().map(|&var| draft.domains[var].clone()).collect();

        let start_of = |stage: usize| order.partition_point(|&var| draft.stage_of[var] < stage);
        let rows_of = |stage: usize| {
            draft.rows.get(stage).map_or_else(Vec::new, |rows| joined(rows, &position, &domains))
        };
        let round = |stage: usize| Round {
            own: start_of(stage)..start_of(stage + 1),
            rows: rows_of(stage),
            reply: start_of(stage + 1)..start_of(stage + 2),
            uncertainty: rows_of(stage + 1),
        };
        let rounds = (0..draft.players.len()).step_by(2).map(round).collect();
        let mut costs = vec![Number::ZERO; order.len()];
        if let Some(objective) = &program.objective {
            objective.costs().for_each(|(var, cost)| costs[position[var]] = cost);
        }
        let mut game = Self {
            origin: order
                .iter()
                .map(|&var| (var < program.domains.len()).then_some((var, Number::ONE)))
                .collect(),
            on_vertices: domains.iter().map(Domain::is_continuous).collect(),
            floor: program.is_decision_dependent(prefix).then(|| floor(program, budget)).transpose()?,
            domains,
            costs,
            rounds,
            pieces: Vec::new(),
            step: None,
        };
        (0..game.last()).for_each(|round| game.put_on_grid(round));
        game.relax_last_round();
        (0..game.last()).for_each(|round| game.find_vertex_moves(round));
        Ok(game)
    }

    pub(super) fn last(&self) -> usize {
        self.rounds.len() - 1
    }

    /// The cost of `values`, which are those of the variables from `start` on.
    pub(super) fn cost_of(&self, start: Var, values: &[Number]) -> Number {
        let priced = self.costs[start..]
            .iter()
            .zip(values)
            .filter(|(cost, value)| !cost.is_zero() && !value.is_zero());
        priced.map(|(cost, value)| cost * value).sum()
    }

    /// The leading `values` as those of the model's leading variables.
    pub(super) fn in_model(&self, values: &[Number]) -> Vec<Number> {
        let own = self.origin.iter().zip(values);
        own.filter_map(|(origin, value)| origin.as_ref().map(|(_, unit)| value * unit)).collect()
    }

    /// Whether ∃ chooses no integer from `round` on. Its witnesses do not count: they only repeat
    /// what the later rounds demand anyway.
    pub(super) fn is_convex_from(&self, round: usize) -> bool {
        let mut own = self.rounds[round..].iter().flat_map(|round| round.own.clone());
        own.all(|var| self.domains[var].is_continuous() || self.origin[var].is_none())
    }

    /// Continuous moves whose vertices lie on a grid become integers in its steps.
    fn put_on_grid(&mut self, round: usize) {
        let Round { reply, uncertainty, .. } = &self.rounds[round];
        let continuous: Vec<Var> = reply.clone().filter(|&var| self.domains[var].is_continuous()).collect();
        let mut units = vec![None; reply.len()];
        for piece in pieces(&continuous, uncertainty) {
            let Some(step) = piece.grid(uncertainty, &self.domains) else { continue };
            let counted = |&var: &Var| {
                let (lower, upper) = scaled(&self.domains[var].bounds(), &(Number::ONE / &step));
                let [lower, upper] =
                    [lower, upper].map(|end| end?.to_i64().filter(|end| end.abs() <= MOST_GRID_POINTS));
                Some(Domain::Integer { lower: lower?, upper: upper? })
            };
            let domains: Option<Vec<Domain>> = piece.vars.iter().map(counted).collect();
            for (&var, domain) in piece.vars.iter().zip(domains.unwrap_or_default()) {
                (self.domains[var], self.costs[var]) = (domain, &self.costs[var] * &step);
                self.origin[var].iter_mut().for_each(|origin| origin.1 = step.clone());
                units[var - reply.start] = Some(step.clone());
            }
        }
        let start = reply.start;
        let rows = self.rounds[round..]
            .iter_mut()
            .flat_map(|round| round.rows.iter_mut().chain(&mut round.uncertainty));
        for (var, a) in rows.flat_map(|row| &mut row.terms) {
            if let Some(Some(unit)) = var.checked_sub(start).and_then(|offset| units.get(offset)) {
                *a = &*a * unit;
            }
        }
    }

    /// A piece whose vertices are integral is a linear program, and has integral optima if it is one.
    fn relax_last_round(&mut self) {
        let Round { own, rows, .. } = &self.rounds[self.last()];
        self.pieces = pieces(&own.clone().collect::<Vec<_>>(), rows);
        let mut is_whole: Vec<bool> = self.domains.iter().map(|domain| !domain.is_continuous()).collect();
        for piece in &self.pieces {
            if piece.grid(rows, &self.domains) == Some(Number::ONE) {
                for &var in &piece.vars {
                    let (lower, upper) = self.domains[var].bounds();
                    (is_whole[var], self.domains[var]) = (true, Domain::Continuous { lower, upper });
                }
            }
        }
        let step = Number::unit_of(self.costs.iter());
        self.step = self
            .costs
            .iter()
            .zip(is_whole)
            .all(|(cost, is_whole)| is_whole || cost.is_zero())
            .then_some(step);
        self.step = self.step.take().map(|step| if step.is_zero() { Number::ONE } else { step });
    }

    fn find_vertex_moves(&mut self, round: usize) {
        let Round { reply, uncertainty, .. } = &self.rounds[round];
        let is_wide =
            |&var: &Var| matches!(self.domains[var], Domain::Integer { lower, upper } if upper - lower > 1);
        let open: Vec<Var> = reply.clone().filter(|var| self.on_vertices[*var] || is_wide(var)).collect();
        let mut is_tied = vec![false; self.domains.len()];
        let later = self.rounds[round + 1..].iter().flat_map(|round| &round.uncertainty);
        later.flat_map(|row| &row.terms).for_each(|term| is_tied[term.0] = true);
        let is_convex = self.is_convex_from(round + 1) && self.floor.is_none();
        for piece in pieces(&open, uncertainty).into_iter().filter(|_| is_convex) {
            if !piece.vars.iter().any(|&var| is_tied[var])
                && piece.grid(uncertainty, &self.domains) == Some(Number::ONE)
            {
                piece.vars.iter().for_each(|&var| self.on_vertices[var] = true);
            }
        }
    }
}

/// The rows in the new numbering, with the two halves of an equation as one.
fn joined(halves: &[ExactRow], position: &[Var], domains: &[Domain]) -> Vec<Constraint> {
    let mut rows: Vec<Constraint> = Vec::new();
    for half in halves {
        let mut terms: Terms = half.terms.iter().map(|(var, a)| (position[*var], a.clone())).collect();
        terms.sort_by_key(|term| term.0);
        let is_mirror = |row: &&mut Constraint| {
            row.limits.0.is_none()
                && row.terms.len() == terms.len()
                && row.terms.iter().zip(&terms).all(|(a, b)| a.0 == b.0 && a.1 == -&b.1)
        };
        match rows.last_mut().filter(is_mirror) {
            Some(row) => row.limits.0 = Some(-&half.rhs),
            None => rows.push(Constraint { terms, limits: (None, Some(half.rhs.clone())) }),
        }
    }
    rows.into_iter().map(|row| row.rounded(domains)).collect()
}

/// Below the linear relaxation of ∃'s rows. Without an objective, any win is as good as another.
fn floor(program: &Program, budget: &Budget) -> Result<Number, Stopped> {
    let Some(objective) = &program.objective else { return Ok(Number::ZERO) };
    let mut lp = program_of(&program.domains, program.rows.iter().map(Constraint::of_row)).lp;
    objective.costs().for_each(|(var, cost)| lp.set_cost(var, cost));
    let least = if lp.solve_exactly(budget)? == Status::Optimal { lp.objective() } else { Number::ZERO };
    // A step below, so that "one step better than the optimum" never asks for less than this.
    let step = Number::unit_of(objective.terms().iter().map(|term| &term.1));
    Ok(least.floor() - step.ceil() - Number::ONE)
}
