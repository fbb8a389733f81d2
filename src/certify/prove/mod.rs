//! From a verdict to its certificate.
//!
//! The verdict comes from an ordinary run, with all its simplifications. The strategy is then
//! walked out on the model as it was read, so no simplification has to be undone.

mod adviser;
mod assemble;
mod cover;
mod recourse;
mod walk;

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use adviser::Adviser;
use indexmap::IndexSet;
use thiserror::Error;
use walk::Walk;

use super::certificate::{Certificate, Claim, Target};
use super::check::game::Game;
use super::check::identity::{digest, lexicon};
use crate::budget::{Budget, Scheduler, Stopped};
use crate::model::{Model, Number};
use crate::solve::{Limits, Outcome, SolveOptions, Status};

const POLL_INTERVAL: Duration = Duration::from_millis(10);
const BASE_STACK: usize = 128 << 20;
/// The walk recurses once a block, and search once or twice a variable.
const STACK_PER_VARIABLE: usize = 4 << 10;

/// Why there is no certificate.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum CertifyError {
    /// A limit or an interrupt came first, in solving or in certifying.
    #[error("a limit came before the certificate was complete")]
    Stopped,
    /// The outcome is not that of this model, or an engine has failed.
    #[error("the verdict could not be certified: {0}")]
    Failed(String),
    /// The continuous variable of this name stands outside a last block of ∃.
    #[error(
        "{0} is continuous and not in a last block of ∃, and there are no certificates for such models yet"
    )]
    EarlyContinuous(String),
}

impl From<Stopped> for CertifyError {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// Makes a certificate for the `outcome` of solving `model`. Of the options, the limits and the
/// interrupt count; the time starts afresh.
///
/// ```
/// let text = "p cnf 2 2\na 1 0\ne 2 0\n1 -2 0\n-1 2 0\n";
/// let model = qipkit::read(text.as_bytes(), &Default::default())?.model;
/// let options = qipkit::SolveOptions::default();
/// let outcome = qipkit::solve(&model, &options)?;
/// let written = qipkit::certify(&model, &outcome, &options)?.to_string();
///
/// let certificate: qipkit::Certificate = written.parse()?;
/// certificate.check(&model)?;
/// assert_eq!(certificate.claim(), &qipkit::Claim::True);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn certify(
    model: &Model,
    outcome: &Outcome,
    options: &SolveOptions,
) -> Result<Certificate, CertifyError> {
    let claim = match (outcome.status, &outcome.objective) {
        (Status::True, _) => Claim::True,
        (Status::False | Status::Infeasible, _) => Claim::False,
        (Status::Unbounded, _) => Claim::Unbounded,
        (Status::Optimal, Some(value)) => Claim::Optimal(value.clone()),
        (Status::Optimal | Status::Unknown, _) => return Err(CertifyError::Stopped),
    };
    let first_move: Vec<Number> = outcome.best_move().iter().map(|entry| entry.1.clone()).collect();
    prove(model, claim, &first_move, options)
}

/// Whether the model is of a kind that has certificates.
pub(crate) fn admit(model: &Model) -> Result<(), CertifyError> {
    model.early_continuous().map_or(Ok(()), |name| Err(CertifyError::EarlyContinuous(name.to_owned())))
}

/// The strategy of whoever moves first opens with the integers among the values `first_move`.
pub(super) fn prove(
    model: &Model,
    claim: Claim,
    first_move: &[Number],
    options: &SolveOptions,
) -> Result<Certificate, CertifyError> {
    admit(model)?;
    if !matches!(claim, Claim::True | Claim::False) && !model.has_objective() {
        return Err(CertifyError::Failed("the model has no objective".to_owned()));
    }
    let (limits, scheduler) = (Limits::new(options), Scheduler::new(1));
    let budget = scheduler.join(1);
    let stack = BASE_STACK + STACK_PER_VARIABLE * model.variable_count().min(1 << 20);
    std::thread::scope(|scope| {
        let (running, finished) = channel::<()>();
        let worker = std::thread::Builder::new().stack_size(stack).spawn_scoped(scope, move || {
            let _running = running;
            walk_out(model, claim, first_move, &budget)
        });
        let worker =
            worker.map_err(|error| CertifyError::Failed(format!("cannot start a thread: {error}")))?;
        while finished.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if limits.reached().is_some() {
                scheduler.stop();
            }
        }
        worker.join().unwrap_or_else(|_| Err(CertifyError::Failed("internal error".to_owned())))
    })
}

fn walk_out(
    model: &Model,
    claim: Claim,
    first_move: &[Number],
    budget: &Budget,
) -> Result<Certificate, CertifyError> {
    let words = lexicon(model);
    let (mut strategies, mut named) = (Vec::new(), IndexSet::new());
    for mut goal in claim.goals() {
        let mut ray = Vec::new();
        if let Some(program) = model.program().filter(|_| goal.target == Target::Outright) {
            ray = recourse::improving_ray(program, budget)?;
            goal.target = if ray.is_empty() { Target::Outright } else { Target::Any };
        }
        let is_first = goal.winner == model.prefix().first_player();
        let question = adviser::Question::new(model, &goal, if is_first { first_move } else { &[] })?;
        let mut walk = Walk::new(Game::new(model, &goal), Adviser::new(&question, budget), budget);
        let root = walk.find_rule(0)?;
        strategies.push(assemble::strategy(&walk, root, &ray, &mut named));
    }
    let names = named.into_iter().map(|var| words[var].clone()).collect();
    Ok(Certificate { model: digest(model), claim, names, strategies })
}
