//! Any model as clauses, as a circuit or as rows.
//!
//! Invariant: ∃ wins the result exactly if it wins the model, and a model that already has the
//! form is returned as it is.

use std::borrow::Cow;

use thiserror::Error;

use super::bits::staged_to_circuit;
use super::clausal::{clauses_to_rows, rows_to_clauses};
use super::gate_builder::and_of_ors;
use super::tseitin::{Definitions, tseitin};
use crate::model::{GateKind, Matrix, Model, Number, Program};
use crate::staged::{Goal, Staged, StagingError};

/// Why a model has no equivalent in the form that was asked for.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum TranslateError {
    /// The model has an objective, and the form has no place for one.
    #[error("the model has an objective, which the target cannot hold")]
    HasObjective,
    /// A bound was given for a model that has no objective.
    #[error("the model has no objective to bound")]
    NoObjective,
    /// The variable of this name is continuous and no implied integer.
    #[error("{0} is continuous, and its rows do not make it an integer, so it cannot be spelled in bits")]
    Continuous(String),
    /// The variable of this name is a continuous move of ∀, which has no list of scenarios.
    #[error("{0} is a continuous move of ∀, so its scenarios cannot be listed")]
    ContinuousMove(String),
    /// The objective's variable of this name has an infinite bound, where a finite one is needed.
    #[error("{0} needs finite bounds to bound the objective under decision-dependent uncertainty")]
    Unbounded(String),
    /// The result would pass a limit on its size, which the text names.
    #[error("{0}")]
    TooLarge(String),
}

impl Model {
    /// The game with a matrix of clauses. It must have no objective.
    pub fn to_clauses(&self) -> Result<Cow<'_, Self>, TranslateError> {
        let model = self.to_boolean()?;
        Ok(match model.matrix() {
            Matrix::Circuit(circuit) => Cow::Owned(tseitin(&model, circuit, Definitions::suiting(self))),
            _ => model,
        })
    }

    /// The game with a circuit as its matrix. It must have no objective.
    pub fn to_circuit(&self) -> Result<Cow<'_, Self>, TranslateError> {
        let model = self.to_boolean()?;
        Ok(match model.matrix() {
            Matrix::Clauses(clauses) => Cow::Owned(
                model.with_valid_matrix(Matrix::Circuit(and_of_ors(model.variable_count(), clauses))),
            ),
            _ => model,
        })
    }

    /// The game with a matrix of linear rows.
    pub fn to_rows(&self) -> Cow<'_, Self> {
        match self.matrix() {
            Matrix::Linear(_) => Cow::Borrowed(self),
            Matrix::Clauses(clauses) => Cow::Owned(
                self.with_valid_matrix(Matrix::Linear(clauses_to_rows(self.variable_count(), clauses))),
            ),
            Matrix::Circuit(circuit) => {
                Cow::Owned(tseitin(self, circuit, Definitions::Full).to_rows().into_owned())
            }
        }
    }

    /// The question whether ∃ can win at all.
    pub fn without_objective(&self) -> Cow<'_, Self> {
        match self.program().filter(|program| program.objective.is_some()) {
            Some(program) => Cow::Owned(
                self.with_valid_matrix(Matrix::Linear(Program { objective: None, ..program.clone() })),
            ),
            None => Cow::Borrowed(self),
        }
    }

    /// The question whether ∃ can reach `bound` or better, as a circuit. Prefer it to
    /// [`Self::with_bound`] for continuous variables: it finds the implied integers first, which
    /// the objective as a row would hide.
    pub fn to_circuit_with_bound(&self, bound: &Number) -> Result<Self, TranslateError> {
        if !self.has_objective() {
            return Err(TranslateError::NoObjective);
        }
        self.circuit_for(&Goal::Reach(bound.clone()))
    }

    /// The circuit game with the players swapped, which ∃ wins exactly if it loses this one.
    pub fn negated(&self) -> Result<Self, TranslateError> {
        let model = self.to_circuit()?;
        let Matrix::Circuit(circuit) = model.matrix() else { unreachable!("the model is a circuit") };
        let mut circuit = circuit.clone();
        let output = circuit.output().unwrap_or_else(|| circuit.add_gate(GateKind::And, &[]));
        circuit.set_output(!output);
        let prefix = model.variables().map(|(_, owner)| owner.opponent()).collect();
        let negated =
            Self::new(prefix, model.names().clone(), Matrix::Circuit(circuit)).expect("any circuit is valid");
        Ok(negated.with_first_move_len(model.first_move_len()).with_gate_names(model.gate_names().clone()))
    }

    fn circuit_for(&self, goal: &Goal) -> Result<Self, TranslateError> {
        let game = Staged::integer_game(self, goal).map_err(|error| match error {
            StagingError::Continuous(name) => TranslateError::Continuous(name),
            limit => TranslateError::TooLarge(limit.to_string()),
        })?;
        staged_to_circuit(&game, self.names())
    }

    /// The game with clauses or a circuit, whichever is nearer.
    pub(crate) fn to_boolean(&self) -> Result<Cow<'_, Self>, TranslateError> {
        let Some(program) = self.program() else { return Ok(Cow::Borrowed(self)) };
        if program.objective.is_some() {
            return Err(TranslateError::HasObjective);
        }
        Ok(Cow::Owned(match rows_to_clauses(program) {
            Some(clauses) => self.with_valid_matrix(Matrix::Clauses(clauses)),
            None => self.circuit_for(&Goal::Win)?,
        }))
    }

    fn with_valid_matrix(&self, matrix: Matrix) -> Self {
        self.with_matrix(matrix).expect("the domains are those of a valid model")
    }
}
