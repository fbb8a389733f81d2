//! `qipgen`.

mod build;
mod family;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use clap::Parser;
use fastrand::Rng;

use self::family::Family;
use super::input::format_parser;
use super::manual::parse_arguments;
use super::output::write_output;
use super::run::{run, warn};
use crate::format::{self, Format, Packing, WriteOptions};
use crate::model::{Matrix, Model, Number, Program};

const EXAMPLES: &str = "\
Examples:
  qipgen kbkf 10 | qipsolve
  qipgen critical-node --nodes 40 --seed 3 -o mcn.qlp
  qipgen knapsack 4 --bound 500 -o knapsack.qdimacs.xz
  qipgen selection --help";

/// Generate QBF and QIP instances; the same parameters and seed give the same file
#[derive(Parser)]
#[command(name = "qipgen", version, after_help = EXAMPLES)]
#[command(subcommand_value_name = "FAMILY", subcommand_help_heading = "Families")]
#[command(next_help_heading = "For every family")]
struct Arguments {
    #[command(subcommand)]
    family: Family,
    /// Decides all random choices
    #[arg(long, global = true, value_name = "N", default_value = "1")]
    seed: u64,
    /// Where to write, instead of standard output; packed if it ends in .gz, .xz or .bz2
    #[arg(short, long, global = true, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format [default: from the ending of the output, else the family's own]
    #[arg(long, global = true, value_name = "FORMAT", value_parser = format_parser(&Format::ALL), ignore_case = true)]
    to: Option<Format>,
    /// Ask whether ∃ can reach K or better, instead of optimising
    #[arg(long, global = true, value_name = "K", allow_hyphen_values = true)]
    bound: Option<Number>,
    /// Ask only whether ∃ can win
    #[arg(long, global = true, conflicts_with = "bound")]
    drop_objective: bool,
    /// In QCIR, keep names, xor and ite, which not every solver reads
    #[arg(long, global = true)]
    keep_names: bool,
}

/// Runs the program.
pub fn main() -> ExitCode {
    let arguments: Arguments = parse_arguments();
    run(|| arguments.generate())
}

impl Arguments {
    fn generate(&self) -> Result<ExitCode> {
        let asked = self.to.or_else(|| format_of(self.output.as_deref()?));
        let model = self.family.model(asked, &mut Rng::with_seed(self.seed))?;
        let format = asked.unwrap_or(match model.matrix() {
            Matrix::Clauses(_) => Format::Qdimacs,
            Matrix::Circuit(_) => Format::Qcir,
            Matrix::Linear(_) => Format::Qlp,
        });
        let model = self.question(&model, format)?;
        let options = WriteOptions { keep_names: self.keep_names, ..WriteOptions::default() };
        let notes =
            write_output(self.output.as_deref(), |out| Ok(format::write(&model, format, &options, out)?))?;
        notes.iter().for_each(warn);
        Ok(ExitCode::SUCCESS)
    }

    fn question<'a>(&self, model: &'a Model, format: Format) -> Result<Cow<'a, Model>> {
        if let Some(bound) = &self.bound {
            let mut program: Program = model.program().cloned().unwrap_or_default();
            let objective = program.objective.take().context("--bound needs a model with an objective")?;
            program.rows.push(objective.reaching(bound));
            return Ok(Cow::Owned(model.with_matrix(Matrix::Linear(program))?));
        }
        if !self.drop_objective && model.has_objective() && format != Format::Qlp {
            bail!(
                "{format} has no objectives: give --bound K to ask whether ∃ can reach K, or --drop-objective"
            );
        }
        Ok(if self.drop_objective { model.without_objective() } else { Cow::Borrowed(model) })
    }
}

fn format_of(path: &Path) -> Option<Format> {
    let unpacked = if Packing::of_path(path).is_some() { Path::new(path.file_stem()?) } else { path };
    Format::from_ending(unpacked.extension()?.to_str()?)
}
