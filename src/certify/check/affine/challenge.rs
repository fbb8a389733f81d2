//! What the loser must achieve on all paths of a tree of affine moves.
//!
//! After each branch the loser answers with fresh unknowns. A winning strategy of the loser, played along
//! every path, would give them values that meet the challenge; where it has no answer, since the winner's
//! move is illegal, any values do that keep its own system.
//!
//! - ∃ must meet its rows and its target on each path, unless ∀ breaks a row or a bound there.
//! - ∀ must keep its rows, and on each path make ∃ break a row or a bound, or miss the target.
//!
//! If ∀'s rows hold variables of ∃, these must be of the first move. A witness then shows that the winner's
//! system has a solution, so that the loser is bound by its own.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::constraint::{Column, Constraint};
use crate::certify::certificate::{Affine, Branch, Goal, Target};
use crate::model::{Lit, Model, Number, Player, Program, Row, Var};

/// Rows that all hold.
pub(in crate::certify) type Alternative = Vec<usize>;

pub(in crate::certify) struct Challenge<'a> {
    pub(in crate::certify) model: &'a Model,
    pub(in crate::certify) program: &'a Program,
    pub(in crate::certify) winner: Player,
    /// Over the model's variables: what ∃ must achieve beyond its rows.
    pub(in crate::certify) target: Constraint,
    witness: Option<Vec<Number>>,
    pub(in crate::certify) branches: Vec<Branch<Affine>>,
    /// For no branch and then for each: the first column of the loser's block that follows.
    replies: Vec<usize>,
    pub(in crate::certify) columns: Vec<Column>,
    pub(in crate::certify) rows: IndexSet<Constraint, FxBuildHasher>,
    /// By row: whether it must hold in any case, and whether it comes from the target.
    pub(in crate::certify) is_given: Vec<bool>,
    pub(in crate::certify) is_aim: Vec<bool>,
    /// One alternative of each must hold.
    pub(in crate::certify) clauses: Vec<Vec<Alternative>>,
}

pub(in crate::certify) fn halves(rows: &[Row]) -> impl Iterator<Item = Constraint> {
    rows.iter().flat_map(Row::as_at_most).map(|(terms, rhs)| Constraint { terms, rhs, is_strict: false })
}

/// Whether ∀'s rows hold no variable of ∃ but those of the first move.
pub(in crate::certify) fn is_admissible(model: &Model, program: &Program) -> bool {
    let mut read = program.uncertainty.iter().flat_map(Row::terms).map(|term| term.0);
    read.all(|var| model.prefix().owner(var) == Player::ForAll || model.prefix().level(var) == 0)
}

/// Whether `play` keeps all bounds and the rows of `player`.
pub(super) fn is_legal(program: &Program, player: Player, play: &[Number]) -> bool {
    program.domains.iter().zip(play).all(|(domain, value)| domain.admits(value))
        && program.system(player).iter().all(|row| row.holds(play))
}

impl<'a> Challenge<'a> {
    /// `model` is a program, with an objective if the goal speaks of one.
    pub(in crate::certify) fn new(
        model: &'a Model,
        goal: &Goal,
        witness: Option<Vec<Number>>,
    ) -> Result<Self, String> {
        let program = model.program().expect("it is a program");
        let is_witness = |play: &Vec<Number>| is_legal(program, goal.winner, play);
        if !is_admissible(model, program) {
            return Err("affine moves prove nothing where ∀'s rows hold a later move of ∃".to_owned());
        } else if !witness.as_ref().map_or(!program.is_decision_dependent(model.prefix()), is_witness) {
            return Err("it needs a witness that meets its own rows and all bounds".to_owned());
        }
        let reaching = |value, is_strict| {
            let row = program.objective.as_ref().expect("the goal has an objective").reaching(value);
            Constraint { is_strict, ..halves(&[row]).next().expect("it is one inequality") }
        };
        let target = match &goal.target {
            Target::Reach(value) => reaching(value, false),
            Target::Beat(value) => reaching(value, true),
            other => {
                Constraint { terms: Vec::new(), rhs: Number::ZERO, is_strict: *other == Target::Outright }
            }
        };
        let (branches, replies, columns, rows, is_given, is_aim, clauses) = Default::default();
        let winner = goal.winner;
        let mut challenge = Self {
            model,
            program,
            winner,
            target,
            witness,
            branches,
            replies,
            columns,
            rows,
            is_given,
            is_aim,
            clauses,
        };
        challenge.add_reply(None, 0);
        Ok(challenge)
    }

    /// `branch` is in the model's variables. The error says why it is no move.
    pub(in crate::certify) fn add(
        &mut self,
        branch: Branch<Affine>,
        name: &dyn Fn(Var) -> String,
    ) -> Result<(), String> {
        let prefix = self.model.prefix();
        let first = 1 + usize::from(prefix.first_player() != self.winner);
        let is_due = branch.stage == branch.parent.map_or(first, |parent| self.branches[parent].stage + 2);
        let block = prefix.blocks().get(branch.stage.wrapping_sub(1)).filter(|_| is_due);
        let vars =
            block.ok_or_else(|| format!("stage {} is not this player's next", branch.stage))?.vars.clone();
        let is_whole = |var: Var| !self.program.domains[var].is_continuous();
        for (var, Affine { terms, constant }) in &branch.picks {
            let is_unknown =
                |term: &&(Var, Number)| term.0 >= vars.start || prefix.owner(term.0) == self.winner;
            if !vars.contains(var) {
                return Err(format!("it sets {} out of turn", name(*var)));
            } else if let Some((read, _)) = terms.iter().find(is_unknown) {
                return Err(format!(
                    "{} reads {}, which is not an earlier move of the opponent",
                    name(*var),
                    name(*read)
                ));
            } else if is_whole(*var)
                && !(constant.is_integer()
                    && terms.iter().all(|term| is_whole(term.0) && term.1.is_integer()))
            {
                return Err(format!("{} need not come out whole", name(*var)));
            }
        }
        let stage = branch.stage;
        self.branches.push(branch);
        let last = Some(self.branches.len() - 1);
        if let Some(witness) = self.witness.as_ref().filter(|_| stage == 1 && self.winner == Player::Exists)
            && !self
                .play(last)
                .iter()
                .zip(witness)
                .take(vars.end)
                .all(|(played, value)| played.constant == *value)
        {
            return Err("its move is not the witness's".to_owned());
        }
        self.add_reply(last, stage);
        Ok(())
    }

    /// The loser answers `branch`, which is at `stage`.
    fn add_reply(&mut self, branch: Option<usize>, stage: usize) {
        let blocks = self.model.prefix().blocks();
        self.replies.push(self.columns.len());
        for origin in blocks
            .get(stage)
            .filter(|block| block.player != self.winner)
            .into_iter()
            .flat_map(|block| block.vars.clone())
        {
            let domain = &self.program.domains[origin];
            self.columns.push(Column {
                origin,
                bounds: domain.bounds().into(),
                is_integer: !domain.is_continuous(),
            });
        }
        if blocks.iter().skip(stage).take(2).all(|block| block.player != self.winner) {
            self.add_path(&self.play(branch));
        }
    }

    /// By variable: its value in the columns, on the path to `branch` and in the reply to it; else 0.
    pub(in crate::certify) fn play(&self, branch: Option<usize>) -> Vec<Affine> {
        let mut path: Vec<Option<usize>> =
            std::iter::successors(Some(branch), |node| node.map(|node| self.branches[node].parent)).collect();
        let mut play = vec![Affine::default(); self.model.variable_count()];
        while let Some(node) = path.pop() {
            for (var, function) in node.iter().flat_map(|&node| &self.branches[node].picks) {
                let terms =
                    function.terms.iter().map(|(read, a)| (play[*read].terms[0].0, a.clone())).collect();
                play[*var] = Affine { terms, constant: function.constant.clone() };
            }
            let place = node.map_or(0, |node| node + 1);
            let start = self.replies.get(place).copied().unwrap_or(self.columns.len());
            for column in start..self.replies.get(place + 1).copied().unwrap_or(self.columns.len()) {
                play[self.columns[column].origin].terms = vec![(column, Number::ONE)];
            }
        }
        play
    }

    fn add_path(&mut self, play: &[Affine]) {
        let (program, prefix) = (self.program, self.model.prefix());
        let own = (0..play.len()).filter(|&var| prefix.owner(var) == self.winner);
        let bounds = own.flat_map(|var| {
            let (lower, upper) = program.domains[var].bounds();
            let limit = move |a: Number, end: Number| Constraint {
                rhs: end * &a,
                terms: vec![(var, a)],
                is_strict: false,
            };
            lower
                .map(|lower| limit(-Number::ONE, lower))
                .into_iter()
                .chain(upper.map(|upper| limit(Number::ONE, upper)))
        });
        let breaches: Vec<Constraint> =
            halves(program.system(self.winner)).chain(bounds).map(|row| row.negated()).collect();
        let mut alternatives: Vec<_> =
            breaches.into_iter().map(|row| self.all_of([(row, false)], play)).collect();
        let target = self.target.clone();
        if self.winner == Player::Exists {
            let kept = self.all_of(halves(&program.uncertainty).map(|row| (row, false)), play);
            self.require(vec![kept]);
            alternatives.push(self.all_of([(target.negated(), true)], play));
        } else {
            let is_first = |row: &Constraint| row.terms.iter().all(|term| prefix.level(term.0) == 0);
            if self.witness.is_some() && prefix.first_player() == Player::Exists {
                let legal = self.all_of(halves(&program.rows).filter(is_first).map(|row| (row, false)), play);
                self.require(vec![legal]);
            }
            alternatives.push(
                self.all_of(halves(&program.rows).map(|row| (row, false)).chain([(target, true)]), play),
            );
        }
        self.require(alternatives);
    }

    /// One of the rows, or for a negative literal its failure.
    pub(in crate::certify) fn row(&self, lit: Lit) -> Cow<'_, Constraint> {
        let row = &self.rows[lit.var()];
        if lit.is_positive() {
            Cow::Borrowed(row)
        } else {
            Cow::Owned(row.negated().normalised(&self.columns))
        }
    }

    /// `row` is over the model's variables.
    pub(in crate::certify) fn substituted(&self, row: &Constraint, play: &[Affine]) -> Constraint {
        let terms = row
            .terms
            .iter()
            .flat_map(|(var, a)| play[*var].terms.iter().map(move |(column, b)| (*column, a * b)));
        let known: Number = row.terms.iter().map(|(var, a)| a * &play[*var].constant).sum();
        Constraint { terms: terms.collect(), rhs: &row.rhs - known, is_strict: row.is_strict }
            .normalised(&self.columns)
    }

    /// Those of the `rows`, each with whether it is the target, that can fail; `None` if one must.
    fn all_of(
        &mut self,
        rows: impl IntoIterator<Item = (Constraint, bool)>,
        play: &[Affine],
    ) -> Option<Alternative> {
        let mut all = Vec::new();
        for (row, is_aim) in rows {
            let (row, bounds) = (self.substituted(&row, play), |column: usize| &self.columns[column].bounds);
            if row.is_impossible(bounds) {
                return None;
            } else if !row.negated().is_impossible(bounds) {
                all.push(self.rows.insert_full(row).0);
                self.is_given.resize(self.rows.len(), false);
                self.is_aim.resize(self.rows.len(), is_aim);
            }
        }
        Some(all)
    }

    fn require(&mut self, alternatives: Vec<Option<Alternative>>) {
        let possible: Vec<Alternative> = alternatives.into_iter().flatten().collect();
        match &possible[..] {
            _ if possible.iter().any(Vec::is_empty) => {}
            [only] => only.iter().for_each(|&row| self.is_given[row] = true),
            _ => self.clauses.push(possible),
        }
    }
}
