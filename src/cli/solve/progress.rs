//! The bounds as they move: one line that rewrites itself on a terminal, or a log with `-v`.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::message::say;
use crate::solve::Outcome;

/// Quick runs show no line at all.
const QUIET_START: Duration = Duration::from_millis(300);

pub(super) struct Progress {
    /// It draws nothing unless standard error is a terminal.
    line: ProgressBar,
    logs: bool,
    started: Instant,
    bounds: String,
}

impl Progress {
    pub(super) fn new(logs: bool, started: Instant) -> Self {
        let style = ProgressStyle::with_template("{wide_msg}").expect("the template is valid");
        Self { line: ProgressBar::new_spinner().with_style(style), logs, started, bounds: String::new() }
    }

    pub(super) fn show(&mut self, outcome: &Outcome, is_solved: bool) {
        let parts = [
            outcome.objective.as_ref().map(|value| format!("  best {value}")),
            outcome.bound.as_ref().map(|value| format!("  bound {value}")),
            outcome.gap().map(|gap| format!("  gap {:.2}%", 100.0 * gap)),
        ];
        let bounds: String = parts.into_iter().flatten().collect();
        let seconds = self.started.elapsed().as_secs_f64();
        if self.logs && bounds != self.bounds && !bounds.is_empty() {
            self.line.suspend(|| say(format_args!("c {seconds:.2} s{bounds}")));
        }
        if self.started.elapsed() >= QUIET_START {
            let phase = if is_solved { "solved, gathering evidence" } else { "solving" };
            self.line.set_message(format!("{phase}  {seconds:.1} s{bounds}"));
        }
        self.bounds = bounds;
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.line.finish_and_clear();
    }
}
