//! `qipcheck`.

mod answer;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use answer::Answer;
use anyhow::{Context, Result, bail};
use clap::{Parser, ValueHint};
use rustc_hash::FxHashSet;

use super::evidence::{ExportArgs, Prepared, file_name};
use super::input::{ReadArgs, file_path, input_name, load};
use super::manual::parse_arguments;
use super::message::warn;
use super::output::write_output;
use super::run::run;
use crate::certify::{Certificate, MoveError, certify_move, drop_later_moves};
use crate::format::read_text;
use crate::model::Model;
use crate::solve::SolveOptions;

const EXAMPLES: &str = "\
Exit codes:
  0  verified; with --dimacs, no flaw so far
  1  a flaw, or an error in the input
  2  an error in the call

Examples:
  qipsolve model.qlp --certificate model.cert
  qipcheck model.qlp model.cert
  qipcheck model.qlp model.cert --dimacs rest.cnf && cadical rest.cnf
  qute --partial-certificate formula.qcir | qipcheck formula.qcir --move -
  depqbf --qdo formula.qdimacs | qipcheck formula.qdimacs --move -

From version 6 on, DepQBF's --qdo also needs --no-dynamic-nenofex.";

/// Checks a certificate, or a first move, against its model
#[derive(Debug, Parser)]
#[command(name = "qipcheck", version, after_help = EXAMPLES)]
struct Args {
    /// The model, plain or packed with gzip, xz or bzip2; standard input if `-`
    #[arg(value_hint = ValueHint::FilePath)]
    model: PathBuf,

    /// What `qipsolve --certificate` wrote; standard input if `-` or absent
    #[arg(value_hint = ValueHint::FilePath)]
    certificate: Option<PathBuf>,

    /// Check the first move in a solver's output instead; this solves the rest of the game
    #[arg(long = "move", value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with = "certificate")]
    first_move: Option<PathBuf>,

    /// Leave the SAT part of the check to another solver: the formula in FILE must be unsatisfiable
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, value_parser = file_name)]
    #[arg(conflicts_with_all = ["aiger", "dot"])]
    dimacs: Option<PathBuf>,

    #[command(flatten)]
    exports: ExportArgs,

    #[command(flatten)]
    reading: ReadArgs,
}

/// What is wrong with the evidence, as opposed to the call or the model.
type Flaw = String;

/// The program's entry point.
pub fn main() -> ExitCode {
    let args: Args = parse_arguments();
    run(|| {
        let (lines, code) = match judge(&args)? {
            Ok(lines) => (lines, ExitCode::SUCCESS),
            Err(flaw) => (format!("c flaw: {flaw}\ns NOT VERIFIED"), ExitCode::FAILURE),
        };
        writeln!(io::stdout(), "{lines}")?;
        Ok(code)
    })
}

/// The lines to print if there is no flaw.
fn judge(args: &Args) -> Result<Result<String, Flaw>> {
    let evidence = args.first_move.as_deref().or(args.certificate.as_deref()).unwrap_or(Path::new("-"));
    if file_path(Some(&args.model)).or(file_path(Some(evidence))).is_none() {
        bail!("only one of the model and the evidence can come from standard input");
    }
    let model = load(Some(&args.model), &args.reading.options())?.model;
    args.exports.admit(&model)?;
    let name = input_name(Some(evidence));
    let text = read_text(evidence).with_context(|| format!("cannot read {name}"))?;
    let certificate = match args.first_move {
        Some(_) => back_move(&model, &name, &text)?,
        None => text.parse().map_err(|error| format!("{name}:{error}")),
    };
    certificate.map_or_else(|flaw| Ok(Err(flaw)), |certificate| check(args, &model, &certificate))
}

fn back_move(model: &Model, name: &str, text: &str) -> Result<Result<Certificate, Flaw>> {
    let mut answer = match Answer::read(text, model) {
        Ok(answer) => answer,
        Err((line, cause)) => return Ok(Err(format!("{name}:{line}:1: {cause}"))),
    };
    if answer.winner.is_some_and(|winner| winner != model.prefix().first_player()) {
        return Ok(Err("the answer says that the first player loses, so it has no winning move".to_owned()));
    } else if answer.values.is_empty() {
        return Ok(Err(format!("{name} holds no move")));
    }
    let later = drop_later_moves(model, &mut answer.values);
    if later > 0 {
        warn(format_args!("the move also sets {later} of the later variables, which is ignored"));
    }
    match certify_move(model, &answer.values, answer.objective.as_ref(), &SolveOptions::default()) {
        Err(MoveError::Flawed(flaw)) => Ok(Err(flaw)),
        certificate => {
            let given: FxHashSet<&String> = answer.values.iter().map(|(name, _)| name).collect();
            let missing = model.first_move_len().saturating_sub(given.len());
            if missing > 0 {
                warn(format_args!(
                    "the move leaves out {missing} of its variables, which get winning values"
                ));
            }
            Ok(Ok(certificate?))
        }
    }
}

fn check(args: &Args, model: &Model, certificate: &Certificate) -> Result<Result<String, Flaw>> {
    let claim = format!("c claim: {}", certificate.claim());
    if let Some(path) = &args.dimacs {
        let formula = match certificate.obligation(model) {
            Ok(formula) => formula,
            Err(flaw) => return Ok(Err(flaw.to_string())),
        };
        write_output(Some(path), |out| Ok(write!(out, "{formula}")?))?;
        return Ok(Ok(format!("{claim}\nc it holds if {} is unsatisfiable\ns PENDING", path.display())));
    }
    if let Err(flaw) = certificate.check(model) {
        return Ok(Err(flaw.to_string()));
    }
    args.exports.prepare(model, certificate)?.iter().try_for_each(Prepared::save)?;
    Ok(Ok(format!("{claim}\ns VERIFIED")))
}
