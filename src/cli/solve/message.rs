//! What the thread that reads and solves tells the one that watches the limits.

use anyhow::Result;

use crate::advise::{Explanation, Policy};
use crate::cli::evidence::Prepared;
use crate::format::Format;
use crate::model::Number;
use crate::solve::Outcome;

/// What the text of an answer says about the input.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) format: Format,
    pub(super) variables: usize,
    pub(super) constraints: usize,
}

pub(super) enum Message {
    Read(Header),
    Better(Outcome),
    Solved(Outcome),
    /// With the number of rules.
    Certified(Vec<Prepared>, usize),
    Move(Vec<(String, Number)>),
    NoMoreMoves,
    Planned(Policy),
    Explained(Explanation),
    Done(Result<()>),
}
