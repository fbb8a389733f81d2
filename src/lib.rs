//! Converts, solves and checks quantified Boolean formulas and quantified integer programs.

mod bench;
mod budget;
#[doc(hidden)]
pub mod cli;
mod engine;
mod format;
mod generate;
mod model;
mod oracle;
mod simplify;
mod solve;
mod translate;

pub use format::{
    Diagnostic, Format, ReadError, ReadOptions, Reading, UnknownFormat, WriteError, WriteOptions, read,
    read_file, write,
};
pub use model::{
    Model, ModelBuilder, ModelError, Number, ParseNumberError, Player, Relation, Sense, Variable,
};
pub use solve::{EngineChoice, OracleChoice, Outcome, SolveError, SolveOptions, Status, Turn, solve};
pub use translate::{Prenexing, TranslateError};
