//! What the second thread does: reading, solving, listing moves, certifying and advising.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Instant;

use anyhow::{Result, anyhow, bail};

use super::args::Args;
use super::message::{Header, Message};
use super::preview::Preview;
use crate::advise::{Asker, Halt, Policy, explain};
use crate::certify::{CertifyError, admit, certify_kept};
use crate::cli::evidence::Prepared;
use crate::solve::{
    Keeper, Opening, Outcome, SolveOptions, Status, all_moves, remaining, solve_after, solve_keeping,
    widened_for,
};

pub(super) fn work(
    args: &Args,
    preview: &Preview,
    options: &SolveOptions,
    started: Instant,
    sender: &Sender<Message>,
) -> Result<()> {
    let send = |message| _ = sender.send(message);
    let options = || remaining(options, started);
    let reading = preview.load(&args.input)?;
    let model = Arc::new(match widened_for(&reading.model, &args.assume) {
        Ok(Cow::Owned(wider)) => wider,
        Ok(Cow::Borrowed(_)) => reading.model,
        Err(cause) => bail!("--assume: {cause}"),
    });
    args.exports.admit(&model)?;
    if args.wants_evidence() {
        admit(&model)?;
    }
    let opening = || Opening::new(&model, &args.assume).map_err(|cause| anyhow!("--assume: {cause}"));
    let assumed = (!args.assume.is_empty()).then(opening).transpose()?;
    send(Message::Read(Header {
        format: reading.format,
        variables: reading.variables,
        constraints: reading.constraints,
    }));

    let shown = |outcome: &Outcome| outcome.clone().without_witnesses(&model);
    let mut watcher = |better: &Outcome| send(Message::Better(shown(better)));
    let keeper = args.wants_evidence().then(|| Arc::new(Keeper::new(args.exports.needs_functions(), false)));
    let outcome = match &assumed {
        Some(opening) => solve_after(&model, opening, &options(), &mut watcher)?,
        None => solve_keeping(model.clone(), &options(), keeper.clone(), &mut watcher)?,
    };
    send(Message::Solved(shown(&outcome)));
    if outcome.status == Status::Unknown {
        return Ok(());
    }
    if let Some(keeper) = &keeper {
        let certificate = match certify_kept(&model, &outcome, keeper, &options()) {
            Err(CertifyError::Stopped) => return Ok(()),
            certificate => certificate?,
        };
        let mut files = args.exports.prepare(&model, &certificate)?;
        if let Some(path) = &args.certificate {
            files.insert(0, Prepared::new(path, |out| write!(out, "{certificate}"))?);
        }
        send(Message::Certified(files, certificate.rule_count()));
    }
    if let Some(most) = args.most_moves() {
        let mut found = |values| send(Message::Move(values));
        if all_moves(&model, &opening()?, &outcome, most, &options(), &mut found)? {
            send(Message::NoMoreMoves);
        }
    }
    let asker = Asker::new(&options());
    let advise = || {
        if args.wants_policy() {
            let is_shown: Vec<bool> = (0..model.variable_count()).map(|var| !model.is_witness(var)).collect();
            let opening = opening().expect("it was checked before solving");
            send(Message::Planned(Policy::new(
                &model,
                &opening,
                &outcome,
                &is_shown,
                args.situations,
                &asker,
            )?));
        }
        if args.explain {
            send(Message::Explained(explain(&model, &outcome, [usize::MAX; 2], &asker)?));
        }
        Ok(())
    };
    match advise() {
        Ok(()) | Err(Halt::Limit) => {}
        Err(failure) => return Err(failure.into()),
    }
    Ok(())
}
