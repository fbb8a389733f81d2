//! Cancellation, and the taking of turns between solvers that share fewer threads than they are.
//!
//! Every solver runs on a thread of its own and reports its work through [`Budget::spend`]. Only
//! as many run at once as there are seats; the rest wait inside `spend`. Turns end on counted
//! work and never on the clock, so with one seat a run repeats exactly.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};

/// The work after which a solver offers its seat: about 5 ms.
const TURN: u64 = 5_000_000;
/// Each turn starts with cold caches, so turns grow to this part of a solver's work so far, up to a limit.
const TURNS_SO_FAR: u64 = 8;
const LONGEST_TURN: u64 = 12 * TURN;

/// The run was cancelled, or has its answer from another solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

/// The seats of one run.
pub(crate) struct Scheduler {
    stopped: AtomicBool,
    seats: usize,
    queue: Mutex<Vec<Member>>,
}

struct Member {
    /// Work done over weight: the waiting member with the least goes next.
    progress: u64,
    weight: u64,
    state: State,
    /// One each, so that a turn wakes no other thread.
    call: Arc<Condvar>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Waiting,
    Running,
    Gone,
}

impl Scheduler {
    pub(crate) fn new(seats: usize) -> Arc<Self> {
        Arc::new(Self { stopped: false.into(), seats: seats.max(1), queue: Mutex::default() })
    }

    /// Queues a solver whose share of the work is in proportion to `weight`. Its thread must
    /// call [`Budget::take_seat`] first and [`Budget::leave`] last.
    pub(crate) fn join(self: &Arc<Self>, weight: u64) -> Budget {
        let mut queue = self.lock();
        let present = queue.iter().filter(|member| member.state != State::Gone);
        let progress = present.map(|member| member.progress).min().unwrap_or(0);
        queue.push(Member { progress, weight: weight.max(1), state: State::Waiting, call: Arc::default() });
        let index = queue.len() - 1;
        self.fill_seats(&mut queue);
        Budget(Arc::new(Account {
            scheduler: self.clone(),
            index,
            spent: 0.into(),
            turn_start: 0.into(),
            turn_end: TURN.into(),
            head_start: 0.into(),
            ration_end: u64::MAX.into(),
            dismissal: OnceLock::new(),
            is_dismissed: false.into(),
        }))
    }

    pub(crate) fn stop(&self) {
        self.stopped.store(true, Relaxed);
        self.lock().iter().for_each(|member| member.call.notify_all());
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Member>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn fill_seats(&self, queue: &mut [Member]) {
        let running = queue.iter().filter(|member| member.state == State::Running).count();
        for _ in running..self.seats {
            let waiting = queue.iter_mut().filter(|member| member.state == State::Waiting);
            if let Some(next) = waiting.min_by_key(|member| member.progress) {
                next.state = State::Running;
                next.call.notify_all();
            }
        }
    }
}

/// One solver's handle on the run. Clones share one account and stay on that solver's thread.
#[derive(Clone)]
pub(crate) struct Budget(Arc<Account>);

struct Account {
    scheduler: Arc<Scheduler>,
    index: usize,
    spent: AtomicU64,
    turn_start: AtomicU64,
    turn_end: AtomicU64,
    head_start: AtomicU64,
    /// Work beyond this is refused.
    ration_end: AtomicU64,
    dismissal: OnceLock<Arc<AtomicBool>>,
    /// Stays set, so that a dismissal never passes for a ration that has run out.
    is_dismissed: AtomicBool,
}

impl Budget {
    /// A budget that never stops and never waits.
    pub(crate) fn unlimited() -> Self {
        Scheduler::new(1).join(1)
    }

    /// Records `work`, a deterministic estimate in nanoseconds, and may wait for other solvers.
    /// Call it at least every few milliseconds.
    #[inline]
    pub(crate) fn spend(&self, work: u64) -> Result<(), Stopped> {
        let spent = self.spent() + work;
        self.0.spent.store(spent, Relaxed);
        if spent >= self.0.turn_end.load(Relaxed) {
            self.end_turn();
        }
        let is_over = self.0.scheduler.stopped.load(Relaxed)
            || self.0.is_dismissed.load(Relaxed)
            || spent >= self.0.ration_end.load(Relaxed);
        if is_over { Err(Stopped) } else { Ok(()) }
    }

    /// Stops this solver, at the end of a turn, once `flag` is set.
    pub(crate) fn stop_on(&self, flag: Arc<AtomicBool>) -> Result<(), Stopped> {
        if self.0.dismissal.get_or_init(|| flag).load(Relaxed) { Err(Stopped) } else { Ok(()) }
    }

    /// What `task` returns, or `None` if it takes more than `work`.
    pub(crate) fn within<T>(
        &self,
        work: u64,
        task: impl FnOnce() -> Result<T, Stopped>,
    ) -> Result<Option<T>, Stopped> {
        let end = self.0.ration_end.load(Relaxed);
        self.0.ration_end.store(end.min(self.spent().saturating_add(work)), Relaxed);
        let result = task();
        self.0.ration_end.store(end, Relaxed);
        self.spend(0).map(|()| result.ok())
    }

    /// All work recorded so far, for solvers that ration their own phases.
    #[inline]
    pub(crate) fn spent(&self) -> u64 {
        self.0.spent.load(Relaxed)
    }

    /// Lets this solver do `work` more before it next offers its seat, free of charge.
    pub(crate) fn take_head_start(&self, work: u64) {
        self.0.head_start.store(work, Relaxed);
        self.0.turn_end.fetch_add(work, Relaxed);
    }

    /// Changes this solver's share from now on.
    pub(crate) fn set_weight(&self, weight: u64) {
        self.0.scheduler.lock()[self.0.index].weight = weight.max(1);
    }

    pub(crate) fn take_seat(&self) {
        let scheduler = &self.0.scheduler;
        let mut queue = scheduler.lock();
        let call = queue[self.0.index].call.clone();
        while queue[self.0.index].state != State::Running && !scheduler.stopped.load(Relaxed) {
            queue = call.wait(queue).unwrap_or_else(PoisonError::into_inner);
        }
    }

    pub(crate) fn leave(&self) {
        self.vacate(State::Gone);
    }

    #[cold]
    fn end_turn(&self) {
        self.vacate(State::Waiting);
        let turn = (self.spent() / TURNS_SO_FAR).clamp(TURN, LONGEST_TURN);
        self.0.turn_end.store(self.spent() + turn, Relaxed);
        self.take_seat();
        if self.0.dismissal.get().is_some_and(|flag| flag.load(Relaxed)) {
            self.0.is_dismissed.store(true, Relaxed);
        }
    }

    fn vacate(&self, state: State) {
        let work = self.spent() - self.0.turn_start.swap(self.spent(), Relaxed);
        let mut queue = self.0.scheduler.lock();
        let member = &mut queue[self.0.index];
        member.progress += work.saturating_sub(self.0.head_start.swap(0, Relaxed)) / member.weight;
        member.state = state;
        self.0.scheduler.fill_seats(&mut queue);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_seat_is_shared_by_weight_in_a_fixed_order() {
        let scheduler = Scheduler::new(1);
        let turns = Mutex::new(String::new());
        let members = [('a', scheduler.join(2), 6), ('b', scheduler.join(1), 3)];
        std::thread::scope(|scope| {
            for (name, budget, count) in &members {
                scope.spawn(|| {
                    budget.take_seat();
                    for _ in 0..*count {
                        turns.lock().unwrap().push(*name);
                        budget.spend(TURN).unwrap();
                    }
                    budget.leave();
                });
            }
        });
        assert_eq!(turns.into_inner().unwrap(), "abaabaaba");
    }

    #[test]
    fn a_dismissal_within_a_ration_stops_the_solver() {
        let (budget, flag) = (Budget::unlimited(), Arc::new(AtomicBool::new(false)));
        budget.stop_on(flag.clone()).unwrap();
        assert_eq!(budget.within(10, || budget.spend(TURN)), Ok(None));
        flag.store(true, Relaxed);
        assert_eq!(budget.within(u64::MAX, || budget.spend(TURN)), Err(Stopped));
        assert_eq!(budget.spend(0), Err(Stopped));
    }

    #[test]
    fn stopping_reaches_a_waiting_solver() {
        let scheduler = Scheduler::new(1);
        let (_seated, waiting) = (scheduler.join(1), scheduler.join(1));
        scheduler.stop();
        waiting.take_seat();
        assert_eq!(waiting.spend(1), Err(Stopped));
    }
}
