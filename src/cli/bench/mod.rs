//! `qipbench`.

mod report;
mod run;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Args, Parser, Subcommand};

use super::manual::parse_arguments;
use super::output::write_output;
use crate::bench::{BenchError, journal};

const EXAMPLES: &str = "\
Examples:
  qipbench run benchmarks -o results.jsonl --time-limit 10 -j 4
  qipbench report results.jsonl --html report.html --csv scores.csv
  qipbench merge shard-*.jsonl -o results.jsonl

Exit codes: 0 done, 1 error, 2 error in the call, 3 answers disagree (report), 130 interrupted (run).";

/// Run QBF and QIP solvers over sets of files, and compare them
#[derive(Parser)]
#[command(name = "qipbench", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    task: Task,
}

#[derive(Subcommand)]
enum Task {
    /// Run solvers on files and append the results; the same call again resumes
    Run(run::Run),
    /// Count what was solved, check the answers and draw plots
    Report(report::Reporting),
    /// Join results files, such as those of shards
    Merge(Merge),
}

#[derive(Args)]
#[command(after_help = "Examples:\n  qipbench merge shard-*.jsonl -o results.jsonl")]
struct Merge {
    /// Files written by `qipbench run`
    #[arg(required = true)]
    results: Vec<PathBuf>,
    /// Where to write, instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// Runs the program.
pub fn main() -> ExitCode {
    let result = match parse_arguments::<Arguments>().task {
        Task::Run(run) => run.execute(),
        Task::Report(reporting) => reporting.execute(),
        Task::Merge(merge) => merge.execute(),
    };
    match result {
        // An error in an input begins with its place.
        Err(error) if matches!(error.downcast_ref(), Some(BenchError::Line { .. })) => {
            super::message::say(error);
            ExitCode::FAILURE
        }
        result => super::run::run(|| result),
    }
}

impl Merge {
    fn execute(&self) -> Result<ExitCode> {
        let results = journal::merge(&self.results)?;
        write_output(self.output.as_deref(), |out| {
            Ok(results.values().try_for_each(|record| journal::write_record(out, record))?)
        })?;
        Ok(ExitCode::SUCCESS)
    }
}
