//! One run of one solver on one file: a line of a results file.

use serde::{Deserialize, Serialize};

use super::answer::Answer;

/// Fields may be added within a version; none may change its meaning.
pub(super) const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    /// Answered within the limits, rightly or not.
    Answered,
    Timeout,
    Memout,
    /// Gave up with exit code 0.
    Unknown,
    Error,
}

/// Invariant: there is an answer exactly if the status is `Answered`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    /// Stands first, which is how a line that was cut short is told from a foreign file.
    pub(super) version: u32,
    pub(crate) solver: String,
    pub(crate) file: String,
    pub(crate) suite: Option<String>,
    pub(crate) status: Status,
    pub(super) answer: Option<Answer>,
    pub(super) expected: Option<Answer>,
    pub(crate) seconds: f64,
    pub(super) peak_memory_mb: Option<f64>,
    pub(super) exit_code: Option<i32>,
    pub(crate) message: Option<String>,
    pub(super) command: String,
    pub(super) time_limit: f64,
    pub(super) memory_limit_mb: Option<u64>,
    /// Of the file as stored; `None` if it could not be read.
    pub(super) sha256: Option<String>,
    pub(super) host: Option<String>,
    /// Seconds since 1970.
    pub(super) started: f64,
}

impl Record {
    /// What a later run of the same solver on the same file has in common with this one.
    pub(crate) fn key(&self) -> (String, String) {
        (self.file.clone(), self.solver.clone())
    }

    /// What must be equal for two runs to be the same experiment.
    pub(super) fn settings(&self) -> (&str, f64, Option<u64>) {
        (&self.command, self.time_limit, self.memory_limit_mb)
    }
}
