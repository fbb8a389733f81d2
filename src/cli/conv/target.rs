//! What `--to` can ask for.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::format::Format;

const PAIR: &str = "mibs";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    File(Format),
    /// An MPS file and its .aux file.
    Pair,
}

impl Target {
    /// The format whose form the model needs: a pair holds the game itself, as QLP does.
    pub(super) fn form(self) -> Format {
        match self {
            Self::File(format) => format,
            Self::Pair => Format::Qlp,
        }
    }

    pub(super) fn ending(self) -> &'static str {
        match self {
            Self::File(format) => format.endings()[0],
            Self::Pair => Format::Mps.endings()[0],
        }
    }
}

pub(super) fn target_parser() -> impl TypedValueParser<Value = Target> {
    PossibleValuesParser::new(Format::ALL.map(Format::name).into_iter().chain([PAIR]))
        .map(|name| name.parse().map_or(Target::Pair, Target::File))
}
