//! From a verdict to its certificate.
//!
//! A formula's strategy comes from the run that has decided it. A program's is worked out afterwards, on
//! the model as it was read.

mod affine;
mod circuit;
mod error;
mod method;
mod question;
mod rules;

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

pub use error::CertifyError;
pub(super) use method::Method;

use super::certificate::{Certificate, Claim, Evidence, Target};
use super::check::identity::{digest, lexicon};
use crate::advise::Asker;
use crate::budget::{Budget, Scheduler};
use crate::model::{Model, Number};
use crate::solve::{Keeper, Limits, Outcome, SolveOptions, Status, remaining};

const POLL_INTERVAL: Duration = Duration::from_millis(10);
const BASE_STACK: usize = 128 << 20;
/// The walk recurses once a block, and search once or twice a variable.
const STACK_PER_VARIABLE: usize = 4 << 10;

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
    certify_kept(model, outcome, &Keeper::default(), options)
}

/// The same, where the `keeper` has been at the run.
pub(crate) fn certify_kept(
    model: &Model,
    outcome: &Outcome,
    keeper: &Keeper,
    options: &SolveOptions,
) -> Result<Certificate, CertifyError> {
    let started = Instant::now();
    let claim = Claim::of(outcome)?;
    let made = if let Some(strategy) = keeper.strategy() {
        Some(Certificate::of_strategy(model, strategy))
    } else if let Some(formula) = model.as_formula() {
        circuit::find_strategy(&formula, keeper.needs_functions(), options)?
            .map(|strategy| Certificate::of_strategy(model, &strategy))
    } else {
        None
    };
    if let Some(certificate) = made {
        let is_agreed = certificate.claim == claim;
        return is_agreed
            .then_some(certificate)
            .ok_or(CertifyError::Failed("the other player wins".to_owned()));
    }
    let first_move: Vec<Number> = outcome.best_move().iter().map(|entry| entry.1.clone()).collect();
    prove(model, claim, &first_move, Method::suiting(model), &remaining(options, started))
}

/// For a valid `certificate` of a formula that holds no Skolem or Herbrand functions: another one that
/// does, which has been checked.
pub(crate) fn with_functions(
    model: &Model,
    certificate: &Certificate,
    options: &SolveOptions,
) -> Result<Option<Certificate>, CertifyError> {
    let failed = |flaw: super::Flaw| CertifyError::Failed(flaw.to_string());
    if certificate
        .circuit(model)
        .map_err(failed)?
        .is_none_or(|strategy| strategy.is_functional(model.prefix()))
    {
        return Ok(None);
    }
    let other = match circuit::find_strategy(model, true, options)? {
        Some(strategy) => Certificate::of_strategy(model, &strategy),
        None => prove(model, certificate.claim.clone(), &[], Method::Rules, options)?,
    };
    other.check(model).map(|()| Some(other)).map_err(failed)
}

/// The strategy of whoever moves first opens with the integers among the values `first_move`.
pub(super) fn prove(
    model: &Model,
    claim: Claim,
    first_move: &[Number],
    method: Method,
    options: &SolveOptions,
) -> Result<Certificate, CertifyError> {
    method.admit(model)?;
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
            walk_out(model, claim, first_move, method, options, &budget)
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
    method: Method,
    options: &SolveOptions,
    budget: &Budget,
) -> Result<Certificate, CertifyError> {
    let (mut strategies, asker) = (Vec::new(), Asker::new(&SolveOptions { exact: true, ..options.clone() }));
    for goal in claim.goals() {
        let affine = match method {
            Method::Countermoves if goal.target != Target::Outright => {
                affine::from_expansion(model, &goal, first_move, budget)?
            }
            Method::Proof => {
                let table_bytes = options.memory_limit.unwrap_or(u64::MAX) / 2;
                affine::with_proof(model, goal.clone(), first_move, &asker, table_bytes, budget)?
            }
            _ => None,
        };
        strategies.push(match affine {
            Some(strategy) => Evidence::Affine(strategy),
            None if model.early_continuous().is_some() => {
                return Err(CertifyError::Failed("the winner's own rows have no solution".to_owned()));
            }
            None => Evidence::Rules(rules::walk_out(model, goal, first_move, budget)?),
        });
    }
    Ok(Certificate { model: digest(model), claim, names: lexicon(model), strategies })
}

/// Whether the model is of a kind that has certificates.
pub(crate) fn admit(model: &Model) -> Result<(), CertifyError> {
    Method::suiting(model).admit(model)
}

impl Claim {
    pub(super) fn of(outcome: &Outcome) -> Result<Self, CertifyError> {
        Ok(match (outcome.status, &outcome.objective) {
            (Status::True, _) => Self::True,
            (Status::False | Status::Infeasible, _) => Self::False,
            (Status::Unbounded, _) => Self::Unbounded,
            (Status::Optimal, Some(value)) => Self::Optimal(value.clone()),
            (Status::Optimal | Status::Unknown, _) => return Err(CertifyError::Stopped),
        })
    }
}
