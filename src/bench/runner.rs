//! The runs that are still to do, and the workers that do them.

use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, SystemTime};

use super::answer::Answer;
use super::journal::Results;
use super::process::{self, Ending};
use super::record::VERSION;
use super::workspace::{self, Workspace};
use super::{BenchError, Instance, Limits, Record, Solver, Status, procfs, solver};

/// A scheduler signals all processes of a job, in any order. A solver that ends without an answer
/// may have been hit first, so its record waits this long for our own signal.
const SIGNAL_DELAY: Duration = Duration::from_millis(250);

/// Which recorded runs are done again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Redo {
    Nothing,
    Errors,
    Unanswered,
    All,
}

pub(crate) struct Job<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) solver: &'a Solver,
}

/// Every solver on every instance.
pub(crate) struct Plan {
    pub(crate) instances: Vec<Instance>,
    pub(crate) solvers: Vec<Solver>,
    pub(crate) limits: Limits,
    /// One entry a worker: the core to which its runs are pinned, if any.
    pub(crate) workers: Vec<Option<usize>>,
}

impl Plan {
    /// The runs that `done` lacks, or has for a file whose content has changed since.
    pub(crate) fn pending(&self, done: &Results, redo: Redo) -> Result<Vec<Job<'_>>, BenchError> {
        let mut jobs = Vec::new();
        for instance in &self.instances {
            let mut digest = None;
            for solver in &self.solvers {
                if let Some(record) = done.get(&(instance.name.clone(), solver.name.clone())) {
                    let is_kept = match redo {
                        Redo::Nothing => true,
                        Redo::Errors => record.status != Status::Error,
                        Redo::Unanswered => record.status == Status::Answered,
                        Redo::All => false,
                    };
                    if redo != Redo::All {
                        self.check_settings(solver, record)?;
                    }
                    if is_kept
                        && record.sha256 == *digest.get_or_insert_with(|| workspace::digest(&instance.path))
                    {
                        continue;
                    }
                }
                jobs.push(Job { instance, solver });
            }
        }
        Ok(jobs)
    }

    /// Those of `results` that belong to this plan.
    pub(crate) fn records<'a>(&self, results: &'a Results) -> impl Iterator<Item = &'a Record> {
        let keys = |instance: &Instance| {
            self.solvers.iter().map(|solver| (instance.name.clone(), solver.name.clone())).collect::<Vec<_>>()
        };
        self.instances.iter().flat_map(keys).filter_map(|key| results.get(&key))
    }

    fn check_settings(&self, solver: &Solver, record: &Record) -> Result<(), BenchError> {
        if record.settings() == (&solver.command, self.limits.seconds(), self.limits.memory_mb) {
            return Ok(());
        }
        let memory = record.memory_limit_mb.map_or("no memory limit".to_owned(), |size| format!("{size} MB"));
        Err(BenchError::Refused(format!(
            "{} has run on {:?} as {:?} with {} s and {memory}; for other settings take another name or \
             results file, or replace its runs with --redo all",
            record.solver, record.file, record.command, record.time_limit
        )))
    }

    /// Hands each record to `finished` as its run ends, until all are done or `stop` is set. The
    /// first error sets `stop` too.
    pub(crate) fn execute(
        &self,
        jobs: &[Job<'_>],
        stop: &AtomicBool,
        mut finished: impl FnMut(Record) -> Result<(), BenchError>,
    ) -> Result<(), BenchError> {
        let pins = self.workers.iter().any(Option::is_some);
        let taskset = pins.then(|| solver::locate(Path::new("taskset"))).transpose()?;
        let next = AtomicUsize::new(0);
        let (sender, records) = mpsc::channel();
        thread::scope(|scope| {
            for &core in self.workers.iter().take(jobs.len()) {
                let (sender, next, pin) = (sender.clone(), &next, taskset.as_ref().zip(core));
                scope.spawn(move || {
                    while !stop.load(Ordering::Relaxed)
                        && let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed))
                        && let Some(outcome) = self.run(job, pin, stop).transpose()
                        && sender.send(outcome).is_ok()
                    {}
                });
            }
            drop(sender);
            records
                .iter()
                .try_for_each(|record| finished(record?))
                .inspect_err(|_| stop.store(true, Ordering::Relaxed))
        })
    }

    /// `None` if the run was interrupted.
    fn run(
        &self,
        job: &Job<'_>,
        pin: Option<(&PathBuf, usize)>,
        stop: &AtomicBool,
    ) -> Result<Option<Record>, BenchError> {
        let mut record = self.blank_record(job);
        let input = match workspace::load(&job.instance.path) {
            Ok(input) => input,
            Err(cause) => return Ok(Some(Record { message: Some(cause), ..record })),
        };
        let workspace = Workspace::new(input)?;
        let mut words = job.solver.call(workspace.input_name());
        if let Some((taskset, core)) = pin {
            words.splice(0..0, [taskset.into(), "-c".into(), core.to_string().into()]);
        }
        let measured = process::supervise(&mut workspace.command(&words, self.limits)?, self.limits, stop)
            .map_err(BenchError::at(Path::new(&words[0])))?;
        record.seconds = measured.elapsed.as_micros() as f64 / 1e6;
        record.peak_memory_mb = measured.peak_kb.map(|kb| (kb as f64 / 102.4).round() / 10.0);
        match measured.ending {
            Ending::Interrupted => return Ok(None),
            Ending::OutOfTime => record.status = Status::Timeout,
            Ending::OutOfMemory => record.status = Status::Memout,
            Ending::Exited(exit) => {
                interpret(exit, &workspace, &mut record)?;
                if record.answer.is_none() {
                    thread::sleep(SIGNAL_DELAY);
                }
            }
        }
        // After a signal, even an exit code of 10 may be a wrapper's view of half a run.
        Ok((!stop.load(Ordering::Relaxed)).then_some(record))
    }

    fn blank_record(&self, job: &Job<'_>) -> Record {
        Record {
            version: VERSION,
            solver: job.solver.name.clone(),
            file: job.instance.name.clone(),
            suite: job.instance.suite.clone(),
            status: Status::Error,
            answer: None,
            expected: job.instance.expected.clone(),
            seconds: 0.0,
            peak_memory_mb: None,
            exit_code: None,
            message: None,
            command: job.solver.command.clone(),
            time_limit: self.limits.seconds(),
            memory_limit_mb: self.limits.memory_mb,
            sha256: workspace::digest(&job.instance.path),
            host: procfs::host_name(),
            started: SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as f64 / 1e3,
        }
    }
}

fn interpret(exit: ExitStatus, workspace: &Workspace, record: &mut Record) -> Result<(), BenchError> {
    record.exit_code = exit.code();
    let answer = match exit.code() {
        Some(10) => solver::winning_answer(workspace.output()?).map(Some),
        Some(20) => Ok(Some(Answer::False)),
        Some(0) => Ok(None),
        Some(code) => Err(format!("exit code {code}{}", workspace.complaint())),
        None => Err(format!("signal {}{}", exit.signal().unwrap_or_default(), workspace.complaint())),
    };
    match answer {
        Ok(Some(answer)) => (record.status, record.answer) = (Status::Answered, Some(answer)),
        Ok(None) => record.status = Status::Unknown,
        Err(cause) => (record.status, record.message) = (Status::Error, Some(cause)),
    }
    Ok(())
}
