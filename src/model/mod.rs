//! The game: who chooses which variable in what order, and when ∃ has won.
//!
//! Invariant: variables are numbered in order of play, so a block is a range and an assignment
//! of the first `k` variables is a position of the game.

mod builder;
mod circuit;
mod clauses;
mod error;
pub(crate) mod graph;
mod inequality;
mod linear;
mod literal;
mod names;
mod number;
mod partition;
mod prefix;
mod spelling;
pub(crate) mod strategy;
mod unimodular;

pub use builder::{ModelBuilder, Variable};
pub(crate) use circuit::{Circuit, GateKind};
pub(crate) use clauses::Clauses;
pub use error::ModelError;
pub(crate) use inequality::{Inequality, Interval, MAX_MAGNITUDE};
pub(crate) use linear::{Domain, FilledBound, MAX_INTEGER_BOUND, Objective, Program, Row};
pub use linear::{Relation, Sense};
pub(crate) use literal::{Lit, have_distinct_vars};
pub(crate) use names::Names;
pub use number::{Number, ParseNumberError};
pub(crate) use partition::Partition;
pub use prefix::Player;
pub(crate) use prefix::{Block, Prefix};
pub(crate) use spelling::{spell_bounds, spell_row, spell_sum};
pub(crate) use unimodular::{is_unimodular, orient};

/// A variable's position in the order of play.
pub(crate) type Var = usize;

/// What must hold at the end of a play for ∃ to win.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Matrix {
    Clauses(Clauses),
    Circuit(Circuit),
    Linear(Program),
}

/// A quantified Boolean formula or a quantified integer program, in prenex form.
#[derive(Clone, Debug)]
pub struct Model {
    prefix: Prefix,
    names: Names,
    matrix: Matrix,
    first_move_len: usize,
    /// One for each gate of a circuit that stands as it was read; else none.
    gate_names: Names,
    filled_bounds: Vec<FilledBound>,
    /// Of the leading rows of ∃'s system and of ∀'s, in a program that stands as it was read.
    row_names: [Names; 2],
}

/// Where a bound came from, or what a row is called, makes no difference to the game.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        (&self.prefix, &self.names, &self.matrix, self.first_move_len, &self.gate_names)
            == (&other.prefix, &other.names, &other.matrix, other.first_move_len, &other.gate_names)
    }
}

impl Model {
    /// Checks what user input can get wrong; sizes that disagree are the caller's bug.
    pub(crate) fn new(prefix: Prefix, names: Names, matrix: Matrix) -> Result<Self, ModelError> {
        let variables = prefix.variable_count();
        assert_eq!(names.len(), variables, "one name a variable");
        match &matrix {
            Matrix::Clauses(clauses) => assert!(clauses.variable_bound() <= variables),
            Matrix::Circuit(circuit) => assert_eq!(circuit.input_count(), variables),
            Matrix::Linear(program) => program.validate(&prefix, &names)?,
        }
        let first_move_len = prefix.blocks().first().map_or(0, |block| block.vars.len());
        Ok(Self {
            prefix,
            names,
            matrix,
            first_move_len,
            gate_names: Names::default(),
            filled_bounds: Vec::new(),
            row_names: Default::default(),
        })
    }

    /// Reports only the leading `len` variables as the first move: prenexing can add variables
    /// to the first block that are no move of the user's formula.
    pub(crate) fn with_first_move_len(mut self, len: usize) -> Self {
        self.first_move_len = self.first_move_len.min(len);
        self
    }

    pub(crate) fn with_gate_names(self, gate_names: Names) -> Self {
        Self { gate_names, ..self }
    }

    pub(crate) fn with_filled_bounds(self, filled_bounds: Vec<FilledBound>) -> Self {
        Self { filled_bounds, ..self }
    }

    pub(crate) fn with_row_names(self, row_names: [Names; 2]) -> Self {
        Self { row_names, ..self }
    }

    /// Empty for a row without a name.
    pub(crate) fn row_name(&self, owner: Player, row: usize) -> &str {
        let names = &self.row_names[owner as usize];
        if row < names.len() { names.get(row) } else { "" }
    }

    /// The bounds of each variable as its file gave them.
    pub(crate) fn given_bounds(&self) -> Vec<[Option<Number>; 2]> {
        let mut bounds: Vec<[_; 2]> =
            (0..self.variable_count()).map(|var| self.domain(var).bounds().into()).collect();
        self.filled_bounds.iter().for_each(|filled| bounds[filled.var][usize::from(filled.is_upper)] = None);
        bounds
    }

    pub(crate) fn filled_bounds(&self) -> &[FilledBound] {
        &self.filled_bounds
    }

    /// The same variables under another matrix.
    pub(crate) fn with_matrix(&self, matrix: Matrix) -> Result<Self, ModelError> {
        Ok(Self::new(self.prefix.clone(), self.names.clone(), matrix)?
            .with_first_move_len(self.first_move_len))
    }

    /// The number of variables, gates not counted.
    pub fn variable_count(&self) -> usize {
        self.prefix.variable_count()
    }

    /// The name and the owner of each variable, in order of play. The name is empty for a helper
    /// that a translation has added.
    pub fn variables(&self) -> impl Iterator<Item = (&str, Player)> {
        self.names.iter().enumerate().map(|(var, name)| (name, self.prefix.owner(var)))
    }

    /// Whether there is anything to optimise.
    pub fn has_objective(&self) -> bool {
        self.program().is_some_and(|program| program.objective.is_some())
    }

    pub(crate) fn prefix(&self) -> &Prefix {
        &self.prefix
    }

    pub(crate) fn names(&self) -> &Names {
        &self.names
    }

    pub(crate) fn gate_names(&self) -> &Names {
        &self.gate_names
    }

    pub(crate) fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    pub(crate) fn first_move_len(&self) -> usize {
        self.first_move_len
    }

    /// Whether `var` stands in a program's first block without being part of the user's first move,
    /// as does the witness that a bilevel follower can answer.
    pub(crate) fn is_witness(&self, var: Var) -> bool {
        self.program().is_some() && var >= self.first_move_len && self.prefix.level(var) == 0
    }

    pub(crate) fn program(&self) -> Option<&Program> {
        match &self.matrix {
            Matrix::Linear(program) => Some(program),
            _ => None,
        }
    }

    /// The name of the variable that [`Program::early_continuous`] finds.
    pub(crate) fn early_continuous(&self) -> Option<&str> {
        Some(self.names.get(self.program()?.early_continuous(&self.prefix)?))
    }

    pub(crate) fn domain(&self, var: Var) -> &Domain {
        self.program().map_or(&Domain::BINARY, |program| &program.domains[var])
    }
}
