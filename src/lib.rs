//! Converts, solves and checks quantified Boolean formulas and quantified integer programs.
//!
//! A [`Model`] comes from [`read`] or a [`ModelBuilder`]. [`write()`] translates it into any format,
//! and [`solve`] finds its value.
//!
//! ```
//! use qipkit::{Format, ModelBuilder, Player, Relation, Sense, SolveOptions, Status};
//!
//! // Order now at 2 a unit, or at 5 once a demand of up to 7 is known.
//! let mut builder = ModelBuilder::new();
//! let early = builder.integer("early", Player::Exists, 0..=4);
//! let demand = builder.integer("demand", Player::ForAll, 0..=7);
//! let late = builder.integer("late", Player::Exists, 0..=10);
//! builder.row([(1, early), (1, late), (-1, demand)], Relation::AtLeast, 0);
//! builder.objective(Sense::Minimize, [(2, early), (5, late)], 0);
//! let model = builder.build()?;
//!
//! let outcome = qipkit::solve(&model, &SolveOptions::default())?;
//! assert_eq!(outcome.objective, Some(23.into()));
//! assert_eq!(outcome.first_move, Some(vec![("early".to_owned(), 4.into())]));
//!
//! // "Is 22 enough?" as a QBF, written out and read back.
//! let mut text = Vec::new();
//! qipkit::write(&model.with_bound(&22.into())?, Format::Qdimacs, &Default::default(), &mut text)?;
//! let formula = qipkit::read(&text[..], &Default::default())?.model;
//! assert_eq!(qipkit::solve(&formula, &SolveOptions::default())?.status, Status::False);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]
#![deny(unsafe_code)]

mod advise;
mod bench;
mod budget;
mod certify;
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod embed;
mod engine;
mod format;
mod generate;
mod memory;
mod model;
#[allow(unsafe_code)]
mod oracle;
mod simplify;
mod solve;
mod staged;
mod translate;

pub use certify::{Certificate, CertifyError, Claim, Flaw, Obligation, ParseCertificateError, certify};
pub use format::{
    Aux, Diagnostic, Format, ReadError, ReadOptions, Reading, UnknownFormat, WriteError, WriteOptions, read,
    read_file, read_pair, write, write_pair,
};
pub use model::{
    Model, ModelBuilder, ModelError, Number, ParseNumberError, Player, Relation, Sense, Variable,
};
pub use solve::{EngineChoice, OracleChoice, Outcome, SolveError, SolveOptions, Status, Turn, solve};
pub use translate::{Prenexing, TranslateError};
