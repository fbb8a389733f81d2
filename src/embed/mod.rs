//! What the Python package is made of: arrays of expressions, models that grow, and the programs.
//! Not part of the library's interface.

mod assemble;
mod atoms;
mod draft;
mod evidence;
mod forms;
mod game;
mod linearise;
mod saving;
#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::time::Duration;

pub use atoms::Logic;
pub use draft::Draft;
pub use forms::Forms;
pub use game::{Advice, Answer, Game};
pub use saving::{SaveOptions, load_text, save_certificate};
use thiserror::Error;

use crate::cli;

/// Why a call has failed.
#[derive(Debug, Error)]
pub enum Failure {
    /// The caller has asked for something that makes no sense, or is not supported.
    #[error("{0}")]
    Misuse(String),
    /// A file could not be written.
    #[error("{0}")]
    Io(String),
    /// A limit or an interrupt came first.
    #[error("a limit came first")]
    Limit,
    /// A certificate does not prove its claim.
    #[error("{0}")]
    Flaw(String),
    /// A fault of ours.
    #[error("{0}")]
    Internal(String),
}

fn misuse<T>(cause: impl ToString) -> Result<T, Failure> {
    Err(Failure::Misuse(cause.to_string()))
}

/// Runs one of the five programs in this process, and returns its exit code, unless it exits by itself.
/// The first of the `arguments` is the launcher.
pub fn run_program(name: &str, arguments: Vec<OsString>) -> Result<u8, Failure> {
    let main = match name {
        "qipbench" => cli::bench::main,
        "qipcheck" => cli::check::main,
        "qipconv" => cli::conv::main,
        "qipgen" => cli::generate::main,
        "qipsolve" => cli::solve::main,
        _ => return misuse(format_args!("there is no program called {name}")),
    };
    cli::invocation::host(arguments);
    Ok(cli::run::code_number(main()))
}

/// To be called before the host exits, since engines wind down on their own after an answer.
pub fn wait_for_engines() {
    crate::solve::wait_for_lanes(Duration::from_secs(10));
}
