//! What the caller can choose.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::ValueEnum;

/// The method of solving.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum EngineChoice {
    /// A portfolio chosen from the model's features
    #[default]
    Auto,
    /// Counterexample-guided expansion
    Expansion,
    /// Alpha-beta search of the game tree
    Search,
    /// Search and expansion together, sharing their bounds
    Mix,
    /// Expansion on a circuit, with learnt strategies; formulas only
    CircuitExpansion,
    /// Abstraction with one SAT solver a block; formulas only
    Abstraction,
    /// Search with clause and cube learning; formulas only
    Qcdcl,
    /// Elimination and search on decision diagrams; formulas only
    Diagrams,
    /// Plays out every move; for tiny models only
    Brute,
    /// Column-and-constraint generation and robust counterparts, on linear and integer programming
    Ccg,
    /// Search of the game tree with a table of positions; formulas only
    Positions,
}

/// The solver behind expansion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum OracleChoice {
    /// Whichever suits the rows
    #[default]
    Auto,
    /// Integer programming
    Highs,
    /// SAT, with rows encoded as clauses
    Varisat,
    /// SAT, with rows encoded as clauses
    Cadical,
    /// The built-in SAT solver, which propagates rows as they are
    Native,
}

/// How to solve. Start from `SolveOptions::default()` and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The method of solving.
    pub engine: EngineChoice,
    /// The solver behind expansion.
    pub oracle: OracleChoice,
    /// How many engines run at once; by default the machine's cores. With 1, a run repeats exactly.
    pub threads: usize,
    /// The seed of the engines that make random choices.
    pub seed: u64,
    /// Wall-clock time.
    pub time_limit: Option<Duration>,
    /// Resident bytes of the whole process.
    pub memory_limit: Option<u64>,
    /// Setting this flag ends the run as a limit does.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// Whether to simplify the model first.
    pub presolve: bool,
    /// Optimises by plain bisection instead of descending from each winning move's value.
    pub bisect: bool,
    /// Forbids proofs that rest on floating point.
    pub exact: bool,
    /// Ends the run, as a limit does, once [`Outcome::gap`](super::Outcome::gap) is this small.
    pub gap: Option<f64>,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            engine: EngineChoice::Auto,
            oracle: OracleChoice::Auto,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            seed: 0,
            time_limit: None,
            memory_limit: None,
            interrupt: None,
            presolve: true,
            bisect: false,
            exact: false,
            gap: None,
        }
    }
}
