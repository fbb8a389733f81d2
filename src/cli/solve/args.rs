//! The arguments of `qipsolve`.

use std::path::PathBuf;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, ValueHint, value_parser};

use crate::advise::DEFAULT_SITUATIONS;
use crate::cli::evidence::{ExportArgs, file_name};
use crate::cli::input::InputArgs;
use crate::cli::manual::parse_arguments;
use crate::model::Number;
use crate::solve::{EngineChoice, OracleChoice, SolveOptions};

const EXAMPLES: &str = "\
Exit codes:
  10  ∃ wins: true, optimal or unbounded
  20  ∀ wins: false or infeasible
   0  unknown: a limit, the gap or a signal came first
   1  an error in the input
   2  an error in the call

Examples:
  qipsolve formula.qdimacs.gz
  qipsolve model.qlp --time-limit 60 --json
  qipsolve model.qlp --gap 0.01
  qipsolve model.qlp --solution model.sol
  qipsolve model.qlp --certificate model.cert
  qipsolve model.qlp --policy --draw policy.svg
  qipsolve model.qlp --explain
  qipsolve model.qlp --assume x=1,y=0 --all-moves 10
  qipsolve model.qlp --engine expansion --oracle highs -v";

/// Solves a quantified Boolean formula or a quantified integer program
#[derive(Clone, Debug, Parser)]
#[command(name = "qipsolve", version, after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    pub(super) input: InputArgs,

    /// Stop after this much wall-clock time, and print the bounds so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,

    /// Stop at this much resident memory, and print the bounds so far
    #[arg(long, value_name = "MB", value_parser = value_parser!(u64).range(1..=1 << 40))]
    memory_limit: Option<u64>,

    /// How many engines run at once; with 1, a run repeats exactly [default: the machine's cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    threads: Option<u16>,

    /// The seed of the engines that make random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// The method of solving
    #[arg(long, value_enum, default_value_t)]
    engine: EngineChoice,

    /// The solver behind expansion
    #[arg(long, value_enum, default_value_t)]
    oracle: OracleChoice,

    /// Do not simplify the model first
    #[arg(long)]
    no_presolve: bool,

    /// Optimise by plain bisection
    #[arg(long)]
    bisect: bool,

    /// Forbid proofs that rest on floating point
    #[arg(long)]
    exact: bool,

    /// Stop once the objective is within this relative gap of the bound, such as 0.01
    #[arg(long, value_name = "GAP", value_parser = gap)]
    gap: Option<f64>,

    /// Print the answer as one JSON object on one line
    #[arg(long)]
    pub(super) json: bool,

    /// Also write the answer in Yasol's XML layout
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(super) solution: Option<PathBuf>,

    /// Write a certificate of the verdict, for qipcheck
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, value_parser = file_name)]
    pub(super) certificate: Option<PathBuf>,

    #[command(flatten)]
    pub(super) exports: ExportArgs,

    /// Take these opening moves as made, and solve the rest of the game
    #[arg(long, value_name = "NAME=VALUE,...", value_delimiter = ',', value_parser = assignment)]
    #[arg(conflicts_with_all = ["certificate", "aiger", "dot"])]
    pub(super) assume: Vec<(String, Number)>,

    /// List the winning first moves, or with an objective the optimal ones; at most N
    #[arg(long, value_name = "N")]
    all_moves: Option<Option<String>>,

    /// Print the winner's policy: if this happened, do that, at this worst cost
    #[arg(long)]
    pub(super) policy: bool,

    /// Draw that policy as a tree, in SVG
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, value_parser = file_name)]
    pub(super) draw: Option<PathBuf>,

    /// Work out at most about N situations for --policy and --draw
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SITUATIONS)]
    pub(super) situations: usize,

    /// Say why the model is infeasible or unbounded
    #[arg(long, conflicts_with = "assume")]
    pub(super) explain: bool,

    /// Print each better bound, and statistics, on standard error
    #[arg(short, long)]
    pub(super) verbose: bool,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .parse::<f64>()
        .ok()
        .filter(|seconds| *seconds >= 0.0)
        .ok_or("expected a number of seconds, such as 2.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn gap(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|gap: &f64| gap.is_finite() && *gap >= 0.0)
        .ok_or("expected a fraction, such as 0.01 for 1 %")
}

fn assignment(text: &str) -> Result<(String, Number), String> {
    let (name, value) = text.rsplit_once('=').ok_or("expected NAME=VALUE, such as x=1")?;
    let value = value.trim().parse().map_err(|_| "expected a number after the =, such as 1, 2.5 or 7/3")?;
    Ok((name.trim().to_owned(), value))
}

impl Args {
    /// Parses the command line, or exits.
    pub(super) fn from_command_line() -> Self {
        let mut args: Self = parse_arguments();
        let stray =
            args.all_moves.as_mut().and_then(|most| most.take_if(|word| word.parse::<usize>().is_err()));
        match stray {
            // In `--all-moves model.qlp` the word is no count.
            Some(word) if args.input.input.is_none() => args.input.input = Some(word.into()),
            Some(word) => {
                let message =
                    format!("invalid value '{word}' for '--all-moves [<N>]': expected a whole number");
                Self::command().error(ErrorKind::InvalidValue, message).exit()
            }
            None => {}
        }
        args
    }

    pub(super) fn wants_evidence(&self) -> bool {
        self.certificate.is_some() || self.exports.is_wanted()
    }

    pub(super) fn wants_policy(&self) -> bool {
        self.policy || self.draw.is_some()
    }

    /// `None` if no list of moves is wanted.
    pub(super) fn most_moves(&self) -> Option<usize> {
        Some(self.all_moves.as_ref()?.as_ref().and_then(|most| most.parse().ok()).unwrap_or(usize::MAX))
    }

    pub(super) fn options(&self) -> SolveOptions {
        let defaults = SolveOptions::default();
        SolveOptions {
            engine: self.engine,
            oracle: self.oracle,
            threads: self.threads.map_or(defaults.threads, usize::from),
            seed: self.seed,
            time_limit: self.time_limit,
            memory_limit: self.memory_limit.map(|megabytes| megabytes << 20),
            presolve: !self.no_presolve,
            bisect: self.bisect,
            exact: self.exact || self.wants_evidence(),
            gap: self.gap,
            ..defaults
        }
    }
}
