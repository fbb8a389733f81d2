//! `qipgen`.

mod build;
mod family;

use std::borrow::Cow;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::Parser;
use fastrand::Rng;

use self::family::Family;
use super::input::format_parser;
use super::manual::parse_arguments;
use super::message::{say, warn};
use super::output::{discard_drafts_on_signal, write_output};
use super::run::run;
use crate::format::{self, Format, WriteOptions, asks_for_binary_aiger};
use crate::generate::graph::EdgeListError;
use crate::model::{Matrix, Model, Number};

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
    run(|| match arguments.generate() {
        // An error in an input begins with its place.
        Err(error) if error.is::<EdgeListError>() => {
            say(error);
            Ok(ExitCode::FAILURE)
        }
        result => result.map(|()| ExitCode::SUCCESS),
    })
}

impl Arguments {
    fn generate(&self) -> Result<()> {
        discard_drafts_on_signal()?;
        let asked = self.to.or_else(|| Format::of_path(self.output.as_deref()?));
        let model = self.family.model(asked, &mut Rng::with_seed(self.seed))?;
        let format = asked.unwrap_or(match model.matrix() {
            Matrix::Clauses(_) => Format::Qdimacs,
            Matrix::Circuit(_) => Format::Qcir,
            Matrix::Linear(_) => Format::Qlp,
        });
        let model = self.question(&model, format)?;
        let binary_aiger = self.output.as_deref().is_some_and(asks_for_binary_aiger);
        let options = WriteOptions { keep_names: self.keep_names, binary_aiger, ..WriteOptions::default() };
        let notes =
            write_output(self.output.as_deref(), |out| Ok(format::write(&model, format, &options, out)?))?;
        notes.iter().for_each(warn);
        Ok(())
    }

    /// The model with its objective kept, bounded or dropped.
    fn question<'a>(&self, model: &'a Model, format: Format) -> Result<Cow<'a, Model>> {
        let is_boolean = matches!(format, Format::Qdimacs | Format::Qcir | Format::Qaiger);
        Ok(match &self.bound {
            Some(bound) if is_boolean => Cow::Owned(model.to_circuit_with_bound(bound)?),
            Some(bound) => Cow::Owned(model.with_bound(bound)?),
            None if self.drop_objective => model.without_objective(),
            None if model.has_objective() && !format.is_linear() => {
                bail!(
                    "{format} has no objectives: add --bound K to ask whether ∃ can reach K, or --drop-objective"
                )
            }
            None => Cow::Borrowed(model),
        })
    }
}
