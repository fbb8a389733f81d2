//! Runs lanes against one another under the caller's limits.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use super::{SolveError, SolveOptions};
use crate::budget::{Budget, Scheduler};
use crate::engine::{Entry, Ledger};
use crate::memory::resident_and_peak_kb;

const POLL_INTERVAL: Duration = Duration::from_millis(10);
/// Reports on a large model take a while, so they are this many times their own length apart.
const REPORT_SPACING: u32 = 30;
const BASE_STACK: usize = 128 << 20;
/// Search and brute force recurse once or twice a variable.
const STACK_PER_VARIABLE: usize = 2 << 10;

/// The threads of all races that have not ended yet.
static RUNNING_LANES: AtomicUsize = AtomicUsize::new(0);

/// Waits up to `patience` for the lanes of earlier races to wind down. A process must not run the
/// destructors of C++ while a lane is still inside a back end.
pub(crate) fn wait_for_lanes(patience: Duration) {
    let started = Instant::now();
    while RUNNING_LANES.load(Ordering::SeqCst) > 0 && started.elapsed() < patience {
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// What ended a run early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Time,
    Memory,
    Interrupt,
    Gap,
}

impl Limit {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Time => "time",
            Self::Memory => "memory",
            Self::Interrupt => "signal",
            Self::Gap => "gap",
        }
    }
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
        } else if self.memory.is_some_and(|limit| {
            resident_and_peak_kb("self").map(|kb| 1024 * kb.0).is_some_and(|bytes| bytes > limit)
        }) {
            Some(Limit::Memory)
        } else {
            self.interrupt
                .as_ref()
                .is_some_and(|flag| flag.load(Ordering::Relaxed))
                .then_some(Limit::Interrupt)
        }
    }
}

/// How a race has ended.
#[derive(Default)]
pub(super) struct Finish {
    pub(super) limit: Option<Limit>,
    /// The lane that ended it.
    pub(super) winner: Option<String>,
}

enum Event {
    Ended(Option<String>),
    Failed(String),
}

/// What each lane's thread shares with the others.
#[derive(Clone)]
struct Track {
    ledger: Arc<Ledger>,
    scheduler: Arc<Scheduler>,
    events: Arc<Sender<Event>>,
    stack: usize,
}

/// Runs the lanes until one ends the ledger, all give up, or a limit is reached. `on_progress` is
/// called when the bounds have moved. The race does not wait for the other lanes: they are told to
/// stop, and wind down on their own.
pub(super) fn race(
    ledger: &Arc<Ledger>,
    lanes: Vec<Entry>,
    variables: usize,
    (options, limits): (&SolveOptions, &Limits),
    on_progress: &mut dyn FnMut(),
) -> Result<Finish, SolveError> {
    let (scheduler, (events, inbox)) = (Scheduler::new(options.threads), channel());
    let events = Arc::new(events);
    // The lane that ends the ledger says so at once, since cleaning up may take it a while.
    let (stopper, herald) = (scheduler.clone(), Arc::downgrade(&events));
    ledger.follow(move |standing| {
        if standing.ending.is_some() {
            stopper.stop();
            let lane = std::thread::current().name().map(str::to_owned);
            herald.upgrade().iter().for_each(|events| _ = events.send(Event::Ended(lane.clone())));
        }
    });
    let stack = BASE_STACK + STACK_PER_VARIABLE * variables.min(1 << 20);
    Track { ledger: ledger.clone(), scheduler: scheduler.clone(), events, stack }.start(lanes);

    let (mut finish, mut reported, mut failure) = (Finish::default(), None, None);
    let mut report_due = Instant::now();
    while finish.limit.is_none() && failure.is_none() {
        match inbox.recv_timeout(POLL_INTERVAL) {
            Ok(Event::Ended(lane)) => {
                finish.winner = lane;
                break;
            }
            Ok(Event::Failed(message)) => failure = Some(message),
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => {
                finish.limit = limits.reached();
                let bounds = Some(
                    ledger.read(|standing| (standing.lower.value.clone(), standing.upper.value.clone())),
                );
                if let Some(now) = Some(Instant::now()).filter(|&now| reported != bounds && now >= report_due)
                {
                    reported = bounds;
                    on_progress();
                    report_due = now + REPORT_SPACING * now.elapsed();
                }
            }
        }
    }
    scheduler.stop();
    failure.map_or(Ok(finish), |message| Err(SolveError::Internal(message)))
}

impl Track {
    fn start(&self, lanes: Vec<Entry>) {
        // All join before any runs, so that the order of turns does not depend on timing.
        let budgets: Vec<Budget> = lanes.iter().map(|lane| self.scheduler.join(lane.weight)).collect();
        for (lane, budget) in lanes.into_iter().zip(budgets) {
            let track = self.clone();
            let thread = std::thread::Builder::new().name(lane.name.to_owned()).stack_size(self.stack);
            RUNNING_LANES.fetch_add(1, Ordering::SeqCst);
            let run = move || {
                track.run(lane, &budget);
                RUNNING_LANES.fetch_sub(1, Ordering::SeqCst);
            };
            if let Err(error) = thread.spawn(run) {
                RUNNING_LANES.fetch_sub(1, Ordering::SeqCst);
                _ = self.events.send(Event::Failed(format!("cannot start a thread: {error}")));
            }
        }
    }

    fn run(self, lane: Entry, budget: &Budget) {
        budget.take_seat();
        let Entry { name, engine, .. } = lane;
        let result = catch_unwind(AssertUnwindSafe(|| {
            budget.spend(0).and_then(|()| engine.run(&self.ledger, budget))
        }));
        match result {
            Ok(Ok(_)) if self.ledger.read(|standing| standing.ending.is_some()) => {}
            Ok(Ok(successors)) => self.start(successors),
            Ok(Err(_stopped)) => {}
            Err(_panic) => _ = self.events.send(Event::Failed(format!("the engine \"{name}\" failed"))),
        }
        budget.leave();
    }
}
