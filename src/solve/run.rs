//! Runs lanes against one another under the caller's limits.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use super::{Outcome, SolveError, SolveOptions, Status};
use crate::budget::{Budget, Scheduler};
use crate::engine::{Lane, Scoreboard};
use crate::model::Model;

const POLL_INTERVAL: Duration = Duration::from_millis(10);
const BASE_STACK: usize = 128 << 20;
/// Search and brute force recurse once or twice a variable.
const STACK_PER_VARIABLE: usize = 2 << 10;

/// What ended a run early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Time,
    Memory,
    Interrupt,
}

pub(crate) struct Limits {
    deadline: Option<Instant>,
    memory: Option<u64>,
    interrupt: Option<Arc<AtomicBool>>,
}

impl Limits {
    /// The time counts from now.
    pub(crate) fn new(options: &SolveOptions) -> Self {
        let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline, memory: options.memory_limit, interrupt: options.interrupt.clone() }
    }

    pub(crate) fn reached(&self) -> Option<Limit> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Some(Limit::Time)
        } else if self.memory.is_some_and(|limit| resident_bytes().is_some_and(|bytes| bytes > limit)) {
            Some(Limit::Memory)
        } else {
            self.interrupt
                .as_ref()
                .is_some_and(|flag| flag.load(Ordering::Relaxed))
                .then_some(Limit::Interrupt)
        }
    }
}

fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<u64>().ok()? * 1024)
}

/// One call of the solver, which may hold several races.
pub(super) struct Run<'a> {
    pub(super) options: &'a SolveOptions,
    limits: Limits,
    limit: Option<Limit>,
    stack: usize,
    watcher: &'a mut dyn FnMut(&Outcome),
    solved_by: Vec<&'static str>,
    statistics: IndexMap<&'static str, u64>,
}

enum Event {
    Settled(&'static str),
    Failed(String),
}

/// What each lane's thread shares with the others.
#[derive(Clone)]
struct Track {
    board: Arc<Scoreboard>,
    scheduler: Arc<Scheduler>,
    events: Sender<Event>,
    stack: usize,
}

impl<'a> Run<'a> {
    pub(super) fn new(
        model: &Model,
        options: &'a SolveOptions,
        watcher: &'a mut dyn FnMut(&Outcome),
    ) -> Self {
        let stack = BASE_STACK + STACK_PER_VARIABLE * model.variable_count().min(1 << 20);
        Self {
            options,
            limits: Limits::new(options),
            limit: None,
            stack,
            watcher,
            solved_by: Vec::new(),
            statistics: IndexMap::new(),
        }
    }

    /// Runs the lanes until one finishes on a settled board, all give up, or a limit is reached.
    /// `describe` words each better bound for the watcher.
    /// It does not wait for the rest: they are told to stop, and wind down on their own.
    pub(super) fn race(
        &mut self,
        board: Scoreboard,
        lanes: Vec<Lane>,
        describe: &dyn Fn(&Scoreboard) -> Outcome,
    ) -> Result<Arc<Scoreboard>, SolveError> {
        let (board, scheduler) = (Arc::new(board), Scheduler::new(self.options.threads));
        let (events, inbox) = channel();
        Track { board: board.clone(), scheduler: scheduler.clone(), events, stack: self.stack }.start(lanes);

        let mut reported = None;
        let mut failure = None;
        while self.limit.is_none() {
            match inbox.recv_timeout(POLL_INTERVAL) {
                Ok(Event::Settled(name)) => {
                    self.solved_by.push(name);
                    break;
                }
                Ok(Event::Failed(message)) => {
                    failure = Some(message);
                    break;
                }
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => self.limit = self.limits.reached(),
            }
            let bounds = Some((board.lower(), board.upper()));
            if std::mem::replace(&mut reported, bounds) != bounds {
                (self.watcher)(&describe(&board));
            }
        }
        scheduler.stop();
        board
            .counters()
            .into_iter()
            .for_each(|(what, count)| *self.statistics.entry(what).or_default() += count);
        let contradiction =
            (board.lower() > board.upper()).then(|| "the engines contradict each other".to_owned());
        failure.or(contradiction).map_or(Ok(board), |message| Err(SolveError::Internal(message)))
    }

    pub(super) fn annotate(self, outcome: &mut Outcome) {
        outcome.limit = self.limit.filter(|_| outcome.status == Status::Unknown);
        outcome.solved_by = self.solved_by;
        outcome.statistics = self.statistics;
    }
}

impl Track {
    fn start(&self, lanes: Vec<Lane>) {
        // All join before any runs, so that the order of turns does not depend on timing.
        let budgets: Vec<Budget> = lanes.iter().map(|lane| self.scheduler.join(lane.weight)).collect();
        for (lane, budget) in lanes.into_iter().zip(budgets) {
            let track = self.clone();
            let thread = std::thread::Builder::new().name(lane.name.to_owned()).stack_size(self.stack);
            if let Err(error) = thread.spawn(move || track.run(lane, &budget)) {
                _ = self.events.send(Event::Failed(format!("cannot start a thread: {error}")));
            }
        }
    }

    fn run(self, lane: Lane, budget: &Budget) {
        budget.take_seat();
        let Lane { name, engine, .. } = lane;
        let result =
            catch_unwind(AssertUnwindSafe(|| budget.spend(0).and_then(|()| engine.run(&self.board, budget))));
        match result {
            Ok(Ok(_)) if self.board.is_settled() => {
                self.scheduler.stop();
                _ = self.events.send(Event::Settled(name));
            }
            Ok(Ok(successors)) => self.start(successors),
            Ok(Err(_stopped)) => {}
            Err(_panic) => _ = self.events.send(Event::Failed(format!("the engine \"{name}\" failed"))),
        }
        budget.leave();
    }
}
