//! Any model as clauses, as a circuit or as rows.
//!
//! Invariant: ∃ wins the result exactly if it wins the model, and a model that already has the
//! form is returned as it is.

use std::borrow::Cow;

use thiserror::Error;

use super::bits::staged_to_circuit;
use super::clausal::{clauses_to_rows, rows_to_clauses};
use super::gate_builder::and_of_ors;
use super::staged::{Goal, Staged, StagingError};
use super::tseitin::{Definitions, tseitin};
use crate::model::{Matrix, Model, Program};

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
    /// The result would pass a limit on its size, which the text names.
    #[error("{0}")]
    TooLarge(String),
}

impl Model {
    /// The game with a matrix of clauses. It must have no objective.
    pub fn to_clauses(&self) -> Result<Cow<'_, Self>, TranslateError> {
        let (model, definitions) = match self.matrix() {
            Matrix::Linear(program) => (Cow::Owned(self.to_boolean(program)?), Definitions::OneSided),
            _ => (Cow::Borrowed(self), Definitions::Full),
        };
        Ok(match model.matrix() {
            Matrix::Circuit(circuit) => Cow::Owned(tseitin(&model, circuit, definitions)),
            _ => model,
        })
    }

    /// The game with a circuit as its matrix. It must have no objective.
    pub fn to_circuit(&self) -> Result<Cow<'_, Self>, TranslateError> {
        let model = match self.matrix() {
            Matrix::Linear(program) => Cow::Owned(self.to_boolean(program)?),
            _ => Cow::Borrowed(self),
        };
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

    /// The question `goal` as a circuit. Implied integers are found before the objective is a row.
    pub(crate) fn circuit_for(&self, goal: &Goal) -> Result<Self, TranslateError> {
        let game = Staged::integer_game(self, goal).map_err(|error| match error {
            StagingError::Continuous(name) => TranslateError::Continuous(name),
            limit => TranslateError::TooLarge(limit.to_string()),
        })?;
        Ok(staged_to_circuit(&game, self.names()))
    }

    /// Clauses if the rows are clauses, else a circuit.
    fn to_boolean(&self, program: &Program) -> Result<Self, TranslateError> {
        if program.objective.is_some() {
            return Err(TranslateError::HasObjective);
        }
        match rows_to_clauses(program) {
            Some(clauses) => Ok(self.with_valid_matrix(Matrix::Clauses(clauses))),
            None => self.circuit_for(&Goal::Win),
        }
    }

    fn with_valid_matrix(&self, matrix: Matrix) -> Self {
        self.with_matrix(matrix).expect("the domains are those of a valid model")
    }
}
