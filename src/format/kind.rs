//! The formats, their names and their file endings.

use std::fmt;
use std::str::FromStr;

use thiserror::Error;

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
}

impl Format {
    pub(crate) const ALL: [Self; 3] = [Self::Qdimacs, Self::Qcir, Self::Qlp];
    pub(crate) const READABLE: [Self; 3] = [Self::Qdimacs, Self::Qcir, Self::Qlp];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Qdimacs => "qdimacs",
            Self::Qcir => "qcir",
            Self::Qlp => "qlp",
        }
    }

    /// The file endings of this format, the usual one first.
    pub(crate) fn endings(self) -> &'static [&'static str] {
        match self {
            Self::Qdimacs => &["qdimacs", "qcnf", "dimacs", "cnf"],
            Self::Qcir => &["qcir"],
            Self::Qlp => &["qlp", "qip", "lp"],
        }
    }

    /// The format that an output file's name asks for. Input is told by its content instead.
    pub(crate) fn from_ending(ending: &str) -> Option<Self> {
        let matches = |known: &&str| known.eq_ignore_ascii_case(ending);
        Self::ALL.into_iter().find(|format| format.endings().iter().any(matches))
    }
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
