//! Reads and solves on a second thread, so that limits and signals hold in every phase, even one
//! that cannot be interrupted.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::args::Args;
use super::message::{Header, Message};
use super::preview::Preview;
use super::progress::Progress;
use super::work::work;
use crate::advise::{Explanation, Policy};
use crate::cli::evidence::Prepared;
use crate::model::Number;
use crate::solve::{Limit, Limits, Outcome, SolveOptions, Status};

const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// How long the solver has to notice a limit by itself.
const GRACE: Duration = Duration::from_millis(200);
const WORKER_STACK: usize = 64 << 20;

pub(super) struct Report {
    /// `None` if a limit came before anything told the input's format.
    pub(super) header: Option<Header>,
    pub(super) outcome: Outcome,
    pub(super) elapsed: Duration,
    /// Empty unless the certificate is complete.
    pub(super) files: Vec<Prepared>,
    pub(super) moves: Vec<Vec<(String, Number)>>,
    pub(super) has_all_moves: bool,
    pub(super) policy: Option<Policy>,
    pub(super) explanation: Option<Explanation>,
    /// What went wrong after the verdict, which still stands.
    pub(super) failure: Option<anyhow::Error>,
}

pub(super) fn read_and_solve(args: &Args) -> Result<Report> {
    let started = Instant::now();
    let interrupt = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, interrupt.clone())?;
    }
    let options = SolveOptions { interrupt: Some(interrupt), ..args.options() };
    let limits = Limits::new(&options);
    let (sender, inbox) = channel();
    let preview = Preview::default();
    let (shared, recorder) = (args.clone(), preview.clone());
    std::thread::Builder::new().stack_size(WORKER_STACK).spawn(move || {
        _ = sender.send(Message::Done(work(&shared, &recorder, &options, started, &sender)));
    })?;

    let mut progress = Progress::new(args.verbose, started);
    let mut report = Report {
        header: None,
        outcome: Outcome::new(Status::Unknown),
        elapsed: Duration::ZERO,
        files: Vec::new(),
        moves: Vec::new(),
        has_all_moves: false,
        policy: None,
        explanation: None,
        failure: None,
    };
    let (mut reached, mut is_solved): (Option<(Limit, Instant)>, _) = (None, false);
    loop {
        match inbox.recv_timeout(POLL_INTERVAL) {
            Ok(Message::Read(read)) => report.header = Some(read),
            Ok(Message::Better(better)) => report.outcome = better,
            Ok(Message::Solved(outcome)) => (report.outcome, is_solved) = (outcome, true),
            Ok(Message::Certified(files, rules)) => {
                report.files = files;
                report.outcome.statistics.insert("certificate rules", rules as u64);
            }
            Ok(Message::Move(values)) => report.moves.push(values),
            Ok(Message::NoMoreMoves) => report.has_all_moves = true,
            Ok(Message::Planned(policy)) => report.policy = Some(policy),
            Ok(Message::Explained(explanation)) => report.explanation = Some(explanation),
            Ok(Message::Done(Err(error))) if !is_solved => return Err(error),
            Ok(Message::Done(result)) => {
                report.failure = result.err();
                break;
            }
            Err(RecvTimeoutError::Disconnected) => {
                bail!("internal error, please report it: the solver failed")
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        // The line would get in the way of the reader's warnings.
        if report.header.is_some() {
            progress.show(&report.outcome, is_solved);
        }
        reached = reached.or_else(|| Some((limits.reached()?, Instant::now())));
        if let Some((limit, _)) =
            reached.filter(|(limit, since)| *limit == Limit::Memory || since.elapsed() >= GRACE)
        {
            report.outcome.limit = (report.outcome.status == Status::Unknown).then_some(limit);
            break;
        }
    }
    let header = report.header.or_else(|| preview.header(&args.input));
    Ok(Report { header, elapsed: started.elapsed(), ..report })
}
