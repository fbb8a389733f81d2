//! The rules of the game as rounds of plain row checks, seen from the side that claims to win.
//!
//! Rounds alternate, from the winner's to a last one of ∃. The first to fail a row of their round
//! loses; if nobody does, ∃ wins. Where a move is legal only if the mover's system can still be
//! completed, the mover also picks a witness for each later variable of that system.
//!
//! ∃ needs witnesses only if ∀'s system mentions its variables. Otherwise ∀ can always play on,
//! so a row that ∃ can no longer meet is failed once its variables are known.
//!
//! The gates of a circuit are variables of the loser, whose rows make it evaluate them honestly.

use rustc_hash::FxHashMap;

use super::continuous;
use super::formula;
use super::parts::{Column, ExactRow, Terms};
use super::sums::{Bound, Sums};
use crate::certify::certificate::{Goal, Target};
use crate::model::{Lit, Matrix, Model, Number, Player, Program, Row, Var};

pub(in crate::certify) struct Round {
    pub(in crate::certify) player: Player,
    /// What certificates call it.
    pub(in crate::certify) stage: usize,
    pub(in crate::certify) columns: Vec<Var>,
    /// In the winner's rounds all must hold. In the loser's, any that holds is a row it has failed.
    pub(in crate::certify) bounds: Vec<Bound>,
    /// By later variable.
    pub(in crate::certify) witnesses: FxHashMap<Var, Var>,
}

pub(in crate::certify) struct Game {
    pub(in crate::certify) winner: Player,
    pub(in crate::certify) columns: Vec<Column>,
    pub(in crate::certify) rounds: Vec<Round>,
    pub(in crate::certify) sums: Sums,
    /// The rows that cuts combine: ∃'s target as number 0, then its system.
    pub(in crate::certify) system: Vec<ExactRow>,
    /// No row is checked earlier: an empty uncertainty set comes first.
    first_checked: usize,
    pub(in crate::certify) is_decision_dependent: bool,
}

impl Game {
    /// A target with a value needs a model with an objective.
    pub(in crate::certify) fn new(model: &Model, goal: &Goal) -> Self {
        let mut game = Self::without_rows(model, goal.winner);
        match model.matrix() {
            Matrix::Linear(program) => game.add_program(program, &goal.target),
            Matrix::Clauses(clauses) => {
                clauses.iter().for_each(|clause| game.place(Player::Exists, &formula::row(clause), false))
            }
            Matrix::Circuit(circuit) => {
                let loser = goal.winner.opponent();
                for (node, kind, operands) in circuit.gates() {
                    let known = operands.iter().map(|lit| game.columns[lit.var()].round).max();
                    let round = game.round_of(loser, known.unwrap_or(0));
                    let (lower, upper) = (Some(Number::ZERO), Some(Number::ONE));
                    game.add_column(Column { round, origin: node, lower, upper, step: Some(Number::ONE) });
                    for clause in formula::definition(Lit::positive(node), kind, operands) {
                        game.place(loser, &formula::row(&clause), false);
                    }
                }
                match (circuit.output(), loser) {
                    (Some(output), Player::Exists) => game.place(loser, &formula::row(&[output]), false),
                    (None, Player::Exists) => {}
                    (output, Player::ForAll) => {
                        game.place(loser, &formula::row(output.map(|lit| !lit).as_slice()), false);
                        game.place_last(&ExactRow::never());
                    }
                }
            }
        }
        game
    }

    fn without_rows(model: &Model, winner: Player) -> Self {
        let (program, blocks) = (model.program(), model.prefix().blocks());
        let mut game = Self {
            winner,
            columns: Vec::new(),
            rounds: Vec::new(),
            sums: Sums::new(),
            system: Vec::new(),
            first_checked: 0,
            is_decision_dependent: program
                .is_some_and(|program| program.is_decision_dependent(model.prefix())),
        };
        game.pass_to(winner, 0);
        if program.is_some_and(|program| !program.uncertainty.is_empty()) {
            game.first_checked = game.pass_to(Player::ForAll, 0);
        }
        let mut rounds = Vec::new();
        for (block, stage) in blocks.iter().zip(1..) {
            let round = game.pass_to(block.player, stage);
            game.rounds[round].stage = stage;
            rounds.push(round);
        }
        if game.is_decision_dependent || (matches!(model.matrix(), Matrix::Circuit(_))) {
            game.pass_to(Player::ForAll, blocks.len() + 1);
        }
        let last =
            game.pass_to(Player::Exists, game.rounds[game.rounds.len() - 1].stage.max(blocks.len()) + 1);

        let grid = program.and_then(continuous::grid_step);
        for origin in 0..model.variable_count() {
            let (lower, upper) = model.domain(origin).bounds();
            // ∀'s system never reads a continuous variable, so it can wait for the last round.
            let (round, step) = match model.domain(origin).is_continuous() {
                true => (last, grid.clone()),
                false => (rounds[model.prefix().level(origin)], Some(Number::ONE)),
            };
            game.add_column(Column { round, origin, lower, upper, step });
        }
        game
    }

    /// The last round, after adding one unless it is `player`'s already.
    fn pass_to(&mut self, player: Player, stage: usize) -> usize {
        if self.rounds.last().is_none_or(|round| round.player != player) {
            let (columns, bounds, witnesses) = Default::default();
            self.rounds.push(Round { player, stage, columns, bounds, witnesses });
        }
        self.rounds.len() - 1
    }

    /// The first round of `player` from `earliest` on.
    fn round_of(&self, player: Player, earliest: usize) -> usize {
        earliest + usize::from(self.rounds[earliest].player != player)
    }

    fn add_column(&mut self, column: Column) -> Var {
        self.rounds[column.round].columns.push(self.columns.len());
        self.columns.push(column);
        self.columns.len() - 1
    }

    fn add_program(&mut self, program: &Program, target: &Target) {
        let halves = |rows: &[Row]| -> Vec<ExactRow> {
            let halves = rows.iter().flat_map(Row::as_at_most);
            halves.map(|(terms, rhs)| ExactRow { terms, rhs, is_strict: false }).collect()
        };
        let reaching = |value| {
            let objective = program.objective.as_ref().expect("a target with a value needs an objective");
            halves(&[objective.reaching(value)]).remove(0)
        };
        let target = match target {
            Target::Any => ExactRow::default(),
            Target::Reach(value) => reaching(value),
            Target::Beat(value) => ExactRow { is_strict: true, ..reaching(value) },
            Target::Outright => ExactRow::never(),
        };
        let own = halves(&program.rows);
        halves(&program.uncertainty).iter().for_each(|row| self.place(Player::ForAll, row, true));
        own.iter().for_each(|row| self.place(Player::Exists, row, self.is_decision_dependent));
        self.place_last(&target);
        self.system = [target].into_iter().chain(own).collect();
    }

    /// Adds a row that ∃'s system implies, or with `needs_target` its system and its target.
    pub(super) fn add_cut(&mut self, cut: &ExactRow, needs_target: bool) {
        if self.is_decision_dependent && !needs_target {
            let first = self.round_of(Player::Exists, self.first_checked);
            (first..self.rounds.len() - 1).step_by(2).for_each(|round| self.check_in(round, cut));
        }
        self.place_last(cut);
    }

    /// Checks `row` in the first round of `player` that knows all its variables, and with
    /// `looks_ahead` in each of theirs before that too.
    fn place(&mut self, player: Player, row: &ExactRow, looks_ahead: bool) {
        let known =
            row.terms.iter().map(|term| self.columns[term.0].round).fold(self.first_checked, usize::max);
        let last = self.round_of(player, known);
        let first = if looks_ahead { self.round_of(player, self.first_checked) } else { last };
        (first..=last).step_by(2).for_each(|round| self.check_in(round, row));
    }

    fn place_last(&mut self, row: &ExactRow) {
        self.check_in(self.rounds.len() - 1, row);
    }

    fn check_in(&mut self, round: usize, row: &ExactRow) {
        let bound = self.bound_in(round, row, self.rounds[round].player != self.winner);
        self.rounds[round].bounds.extend(bound);
    }

    /// The row over the witnesses of `round`, or with `negate` its failure. That is `None` for a
    /// row with a truly continuous variable: to overlook a failure only favours the loser.
    pub(in crate::certify) fn bound_in(
        &mut self,
        round: usize,
        row: &ExactRow,
        negate: bool,
    ) -> Option<Bound> {
        let mut terms: Terms =
            row.terms.iter().map(|(var, a)| (self.seen_from(round, *var), a.clone())).collect();
        let mut limit = row.rhs.clone();
        if negate {
            terms.iter_mut().for_each(|term| term.1 = -&term.1);
            limit = -limit;
        }
        if negate || row.is_strict {
            let grain = self.grain(&terms)?;
            if negate != row.is_strict {
                limit = ((limit / &grain).ceil() - Number::ONE) * grain;
            }
        }
        Some(Bound { sum: self.sums.intern(terms, &self.columns), limit })
    }

    /// A positive number of which every value of `terms` is a multiple.
    pub(in crate::certify) fn grain(&self, terms: &[(Var, Number)]) -> Option<Number> {
        let mut grain = Number::ZERO;
        for (column, a) in terms {
            grain = grain.gcd(&(a * self.columns[*column].step.as_ref()?));
        }
        Some(if grain.is_zero() { Number::ONE } else { grain })
    }

    /// The column that stands for `var` in the rows of `round`.
    pub(in crate::certify) fn seen_from(&mut self, round: usize, var: Var) -> Var {
        if self.columns[var].round <= round {
            return var;
        }
        self.rounds[round].witnesses.get(&var).copied().unwrap_or_else(|| {
            let witness = self.add_column(Column { round, ..self.columns[var].clone() });
            self.rounds[round].witnesses.insert(var, witness);
            witness
        })
    }
}
