//! The formats, their names and their file endings.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use thiserror::Error;

use super::Packing;

/// A file format. It prints and parses as its lower-case name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// QDIMACS 1.1: a prefix and clauses.
    Qdimacs,
    /// QCIR-G14: a circuit, prenex or not.
    Qcir,
    /// The LP-style format of Yasol and EQuIPS.
    Qlp,
    /// An AIGER circuit with quantifier levels in its symbol table.
    Qaiger,
    /// SMT-LIB 2, for writing only.
    Smtlib,
    /// The full expansion as a CPLEX LP file, for writing only. Such a file reads as QLP.
    Lp,
    /// MPS, free or fixed: a plain program, or with an .aux file a bilevel one. What is written
    /// is the full expansion; [`write_pair`](crate::write_pair) keeps a game's two levels.
    Mps,
}

impl Format {
    pub(crate) const ALL: [Self; 7] =
        [Self::Qdimacs, Self::Qcir, Self::Qlp, Self::Qaiger, Self::Smtlib, Self::Lp, Self::Mps];
    pub(crate) const READABLE: [Self; 5] = [Self::Qdimacs, Self::Qcir, Self::Qlp, Self::Qaiger, Self::Mps];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Qdimacs => "qdimacs",
            Self::Qcir => "qcir",
            Self::Qlp => "qlp",
            Self::Qaiger => "qaiger",
            Self::Smtlib => "smtlib",
            Self::Lp => "lp",
            Self::Mps => "mps",
        }
    }

    /// Whether the format holds rows and an objective.
    pub(crate) fn is_linear(self) -> bool {
        matches!(self, Self::Qlp | Self::Lp | Self::Mps)
    }

    /// The file endings of this format, the usual one first.
    pub(crate) fn endings(self) -> &'static [&'static str] {
        match self {
            Self::Qdimacs => &["qdimacs", "qcnf", "dimacs", "cnf"],
            Self::Qcir => &["qcir"],
            Self::Qlp => &["qlp", "qip", "lp"],
            Self::Qaiger => &["aag", "aig", "qaig", "qaiger"],
            Self::Smtlib => &["smt2"],
            Self::Lp => &["lp"],
            Self::Mps => &["mps"],
        }
    }

    /// The format that `a.qcir` and `a.qcir.xz` ask for.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        Self::from_ending(plain_ending(path)?)
    }

    /// The format that an output file's name asks for; `.lp` is QLP. Input is told by its content.
    pub(crate) fn from_ending(ending: &str) -> Option<Self> {
        let matches = |known: &&str| known.eq_ignore_ascii_case(ending);
        Self::ALL.into_iter().find(|format| format.endings().iter().any(matches))
    }
}

/// Whether the name is like `a.aig` or `a.aig.gz`, where AIGER's tools expect the binary form.
pub(crate) fn asks_for_binary_aiger(path: &Path) -> bool {
    plain_ending(path).is_some_and(|ending| ending.eq_ignore_ascii_case("aig"))
}

/// The ending of a name, or the one before that of its packing.
pub(super) fn plain_ending(path: &Path) -> Option<&str> {
    let plain = if Packing::of_path(path).is_some() { Path::new(path.file_stem()?) } else { path };
    plain.extension()?.to_str()
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A name that belongs to no [`Format`].
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("there is no format called {0}")]
pub struct UnknownFormat(String);

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let found = Self::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| UnknownFormat(name.to_owned()))
    }
}
