//! `qipsolve`.

mod args;
mod message;
mod preview;
mod print;
mod progress;
mod sol;
mod supervise;
mod work;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::Result;
use args::Args;
use supervise::Report;

use super::evidence::Prepared;
use super::input::input_name;
use super::message::warn;
use super::output::write_output;
use super::run::{code_number, run};
use crate::model::Player;

/// The program's entry point.
pub fn main() -> ExitCode {
    let args = Args::from_command_line();
    let code = run(|| answer(&args));
    // Engines may still be winding down, and C++ destructors must not run under them.
    signal_hook::low_level::exit(code_number(code).into())
}

fn answer(args: &Args) -> Result<ExitCode> {
    let report = supervise::read_and_solve(args)?;
    report.outcome.warnings.iter().for_each(warn);
    if args.verbose {
        print::statistics(&report);
    }
    // The answer comes first, so that a path that cannot be written does not lose it.
    let printed = print_answer(args, &report);
    if let Some(path) = &args.solution {
        let problem = input_name(args.input.input.as_deref());
        write_output(Some(path), |out| Ok(sol::write(out, &report, &problem, &path.display().to_string())?))?;
    }
    report.files.iter().try_for_each(Prepared::save)?;
    if let Some((path, policy)) = args.draw.as_ref().zip(report.policy.as_ref()) {
        write_output(Some(path), |out| Ok(out.write_all(policy.to_svg().as_bytes())?))?;
    }
    if let Some(failure) = report.failure {
        return Err(failure);
    } else if args.wants_evidence() && report.files.is_empty() {
        warn("the run was stopped before it had a certificate, so none is written");
    }
    if args.wants_policy() && report.policy.is_none() {
        warn("the run was stopped before it had a policy");
    }
    if args.explain && report.explanation.is_none() {
        warn("the run was stopped before it had an explanation");
    }
    printed?;
    Ok(ExitCode::from(match report.outcome.status.winner() {
        Some(Player::Exists) => 10,
        Some(Player::ForAll) => 20,
        None => 0,
    }))
}

fn print_answer(args: &Args, report: &Report) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    if args.json {
        print::json(&mut out, args, report)?;
    } else {
        print::text(&mut out, report)?;
        args.most_moves().map(|_| print::moves(&mut out, report)).transpose()?;
        print::advice(&mut out, args, report)?;
    }
    out.flush()
}
