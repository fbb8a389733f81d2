//! Runs of solvers over sets of files, and their reports.
//!
//! Invariant: a record stands for a run that ended by itself or at a limit. A run that was
//! interrupted leaves none, so it is repeated on resumption.

mod answer;
mod error;
mod instances;
pub(crate) mod journal;
mod process;
pub(crate) mod procfs;
mod record;
pub(crate) mod report;
mod runner;
mod solver;
mod table;
mod workspace;

pub(crate) use error::BenchError;
pub(crate) use instances::{Instance, Shard, find_files, read_list};
pub(crate) use process::Limits;
pub(crate) use record::{Record, Status};
pub(crate) use runner::{Plan, Redo};
pub(crate) use solver::Solver;
pub(crate) use table::Table;
