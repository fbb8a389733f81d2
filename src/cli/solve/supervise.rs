//! Reads and solves on a second thread, so that limits and signals hold in every phase, even one
//! that cannot be interrupted.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::args::Args;
use super::progress::Progress;
use crate::format::Format;
use crate::solve::{Limit, Limits, Outcome, SolveOptions, Status, solve_watched};

const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// How long the solver has to notice a limit by itself.
const GRACE: Duration = Duration::from_millis(200);
const WORKER_STACK: usize = 64 << 20;

/// What the text of an answer says about the input.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) format: Format,
    pub(super) variables: usize,
    pub(super) constraints: usize,
}

pub(super) struct Report {
    /// `None` if a limit came before the input was read.
    pub(super) header: Option<Header>,
    pub(super) outcome: Outcome,
    pub(super) elapsed: Duration,
}

enum Message {
    Read(Header),
    Better(Outcome),
    Done(Result<Outcome>),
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
    let shared = args.clone();
    std::thread::Builder::new().stack_size(WORKER_STACK).spawn(move || {
        _ = sender.send(Message::Done(work(&shared, options, started, &sender)));
    })?;

    let mut progress = Progress::new(args.verbose, started);
    let (mut header, mut outcome) = (None, Outcome::new(Status::Unknown));
    let mut reached: Option<(Limit, Instant)> = None;
    loop {
        match inbox.recv_timeout(POLL_INTERVAL) {
            Ok(Message::Read(read)) => header = Some(read),
            Ok(Message::Better(better)) => outcome = better,
            Ok(Message::Done(result)) => {
                return Ok(Report { header, outcome: result?, elapsed: started.elapsed() });
            }
            Err(RecvTimeoutError::Disconnected) => {
                bail!("internal error, please report it: the solver failed")
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        // The line would get in the way of the reader's warnings.
        if header.is_some() {
            progress.show(&outcome);
        }
        reached = reached.or_else(|| Some((limits.reached()?, Instant::now())));
        if let Some((limit, _)) =
            reached.filter(|(limit, since)| *limit == Limit::Memory || since.elapsed() >= GRACE)
        {
            outcome.limit = (outcome.status == Status::Unknown).then_some(limit);
            return Ok(Report { header, outcome, elapsed: started.elapsed() });
        }
    }
}

fn work(
    args: &Args,
    mut options: SolveOptions,
    started: Instant,
    sender: &Sender<Message>,
) -> Result<Outcome> {
    let reading = args.input.load()?;
    _ = sender.send(Message::Read(Header {
        format: reading.format,
        variables: reading.variables,
        constraints: reading.constraints,
    }));
    options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
    Ok(solve_watched(Arc::new(reading.model), &options, &mut |better| {
        _ = sender.send(Message::Better(better.clone()))
    })?)
}
