//! What every program does around its work: the report of an error, and the exit code.

use std::io;
use std::process::ExitCode;

use super::input::InputError;
use super::message::{error_label, say};
use crate::bench::BenchError;
use crate::format::WriteError;

/// What a shell reports for a program that a closed pipe has ended.
const CLOSED_PIPE: u8 = 141;

/// Runs a program's `work`. An error is printed and exits 1; a closed pipe ends it quietly.
pub(crate) fn run(work: impl FnOnce() -> anyhow::Result<ExitCode>) -> ExitCode {
    match work() {
        Ok(code) => code,
        Err(error) if is_closed_pipe(&error) => ExitCode::from(CLOSED_PIPE),
        Err(error) => {
            report(&error);
            ExitCode::FAILURE
        }
    }
}

pub(crate) fn code_number(code: ExitCode) -> u8 {
    (0..=u8::MAX).find(|&number| ExitCode::from(number) == code).unwrap_or(1)
}

/// Prints an error. One about an input begins with its place, for editors to jump to.
pub(crate) fn report(error: &anyhow::Error) {
    match error.downcast_ref::<InputError>() {
        Some(error) => say(error),
        None => say(format_args!("{} {error:#}", error_label())),
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        let kind = match cause.downcast_ref() {
            Some(WriteError::Io(error)) => Some(error.kind()),
            _ => match cause.downcast_ref() {
                Some(BenchError::Io { cause, .. }) => Some(cause.kind()),
                _ => cause.downcast_ref().map(io::Error::kind),
            },
        };
        kind.or_else(|| cause.downcast_ref::<serde_json::Error>()?.io_error_kind())
            == Some(io::ErrorKind::BrokenPipe)
    })
}
