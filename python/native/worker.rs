//! Long work on a thread of its own, while the caller's thread waits without the GIL and hears Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use qipkit::SolveOptions;

use crate::convert::choice;

const POLL_INTERVAL: Duration = Duration::from_millis(20);
const STACK: usize = 64 << 20;

#[pyclass(frozen, module = "qipkit._native")]
pub(crate) struct Options(SolveOptions);

#[pymethods]
impl Options {
    /// The limits are in seconds and megabytes.
    #[new]
    fn new(
        limits: (Option<f64>, Option<f64>, Option<f64>),
        threads: Option<usize>,
        seed: u64,
        methods: (String, String),
        presolve: bool,
        exact: bool,
    ) -> PyResult<Self> {
        let (time_limit, memory_limit, gap) = limits;
        for (name, limit) in [("time_limit", time_limit), ("memory_limit", memory_limit), ("gap", gap)] {
            if let Some(limit) = limit.filter(|limit| limit.is_nan() || *limit < 0.0) {
                return Err(PyValueError::new_err(format!("{name} must be 0 or more, not {limit}")));
            }
        }
        let mut options = SolveOptions::default();
        options.time_limit = time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        options.memory_limit = memory_limit.map(|megabytes| (megabytes * f64::from(1 << 20)) as u64);
        options.threads = threads.map_or(options.threads, |threads| threads.min(u16::MAX.into()));
        (options.engine, options.oracle) = (choice("engine", &methods.0)?, choice("oracle", &methods.1)?);
        (options.gap, options.seed, options.presolve, options.exact) = (gap, seed, presolve, exact);
        Ok(Self(options))
    }
}

/// What Ctrl-C does, beyond telling the work to stop.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OnInterrupt {
    Raise,
    /// The work returns what it has. A second Ctrl-C raises.
    Finish,
}

enum Message<T, P> {
    Progress(P),
    Done(T),
}

/// `listener` hears what `work` reports, and stops it by returning true. After an exception the work
/// winds down on its own.
pub(crate) fn run<T: Send + 'static, P: Send + 'static>(
    py: Python<'_>,
    options: &Options,
    mut on_interrupt: OnInterrupt,
    work: impl FnOnce(&SolveOptions, &mut dyn FnMut(P)) -> T + Send + 'static,
    mut listener: impl FnMut(P) -> PyResult<bool>,
) -> PyResult<T> {
    let (interrupt, mut options, (sender, inbox)) =
        (Arc::new(AtomicBool::new(false)), options.0.clone(), channel());
    options.interrupt = Some(interrupt.clone());
    std::thread::Builder::new().stack_size(STACK).spawn(move || {
        let result = work(&options, &mut |progress| _ = sender.send(Message::Progress(progress)));
        _ = sender.send(Message::Done(result));
    })?;
    let inbox = Mutex::new(inbox);
    loop {
        let stops =
            match py.detach(|| inbox.lock().expect("waiting cannot panic").recv_timeout(POLL_INTERVAL)) {
                Ok(Message::Done(result)) => return Ok(result),
                Ok(Message::Progress(progress)) => py.check_signals().and_then(|()| listener(progress)),
                Err(RecvTimeoutError::Timeout) => py.check_signals().map(|()| false),
                Err(RecvTimeoutError::Disconnected) => {
                    Err(PyRuntimeError::new_err("internal error, please report it"))
                }
            };
        interrupt.fetch_or(!matches!(stops, Ok(false)), Ordering::Relaxed);
        match stops {
            Err(error)
                if on_interrupt == OnInterrupt::Finish && error.is_instance_of::<PyKeyboardInterrupt>(py) =>
            {
                on_interrupt = OnInterrupt::Raise;
            }
            stops => _ = stops?,
        }
    }
}

/// For work that reports nothing on the way.
pub(crate) fn run_quietly<T: Send + 'static>(
    py: Python<'_>,
    options: &Options,
    work: impl FnOnce(&SolveOptions) -> T + Send + 'static,
) -> PyResult<T> {
    run(py, options, OnInterrupt::Raise, |options, _| work(options), |()| Ok(false))
}

/// For work that takes no limits either.
pub(crate) fn run_plainly<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    run_quietly(py, &Options(SolveOptions::default()), |_| work())
}
