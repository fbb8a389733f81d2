//! The families of `qipgen` and their parameters.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use clap::{Args, Subcommand, ValueEnum, value_parser};

use crate::generate::tic_tac_toe::Board;
use crate::model::Number;

#[derive(Subcommand)]
pub(super) enum Family {
    /// QRandomParity: one parity summed in two orders; false
    #[command(after_help = "Examples:\n  qipgen random-parity 1000 --seed 7 -o parity.qlp")]
    RandomParity {
        /// The number of bits
        #[arg(value_parser = at_least(2))]
        size: usize,
        /// How XOR is written; by default as suits the output format
        #[arg(long)]
        form: Option<Form>,
    },
    /// Multilevel critical node: vaccinate, infect and protect nodes of a graph
    #[command(after_help = "Examples:
  qipgen critical-node --nodes 40 --vaccinate 3 --infect 1 --protect 3 -o mcn.qlp
  qipgen critical-node --edges network.txt --decision-dependent -o mcn.qlp")]
    CriticalNode {
        #[command(flatten)]
        graph: GraphSource,
        /// How many nodes ∃ may vaccinate before the attack
        #[arg(long, value_name = "N", default_value = "2")]
        vaccinate: u32,
        /// How many nodes ∀ may infect
        #[arg(long, value_name = "N", default_value = "2")]
        infect: u32,
        /// How many nodes ∃ may protect after the attack
        #[arg(long, value_name = "N", default_value = "2")]
        protect: u32,
        /// Forbid attacks on vaccinated nodes in the uncertainty set, which is otherwise polyhedral
        #[arg(long)]
        decision_dependent: bool,
        /// Make the variables for saved nodes continuous, as in the published files
        #[arg(long)]
        continuous: bool,
    },
    /// Multistage robust selection of items under cost scenarios
    #[command(after_help = "Examples:\n  qipgen selection 10 --stages 3 --scenarios 4 -o selection.qlp")]
    Selection {
        /// The number of items
        #[arg(value_parser = at_least(1))]
        items: usize,
        /// How many to select; by default half of them
        #[arg(long, value_name = "N", value_parser = at_least(1))]
        picks: Option<usize>,
        #[command(flatten)]
        costs: Costs,
    },
    /// Multistage robust assignment under cost scenarios
    #[command(after_help = "Examples:\n  qipgen assignment 5 --stages 2 --scenarios 4 -o assignment.qlp")]
    Assignment {
        /// The number of agents, and of tasks
        #[arg(value_parser = at_least(1))]
        size: usize,
        #[command(flatten)]
        costs: Costs,
    },
    /// Multistage robust knapsack with uncertain weights
    #[command(after_help = "Examples:\n  qipgen knapsack 5 --stages 3 -o knapsack.qlp")]
    Knapsack {
        /// The number of items
        #[arg(value_parser = at_least(1))]
        items: usize,
        /// How often ∀ moves
        #[arg(long, value_name = "N", default_value = "2", value_parser = at_least(1))]
        stages: usize,
        /// How many items ∀ may make heavier in one stage
        #[arg(long, value_name = "N", default_value = "2")]
        stage_budget: u32,
        /// The same over all stages; by default one more than there are stages
        #[arg(long, value_name = "N")]
        budget: Option<u32>,
    },
    /// Multistage robust lot sizing with uncertain demand
    #[command(after_help = "Examples:\n  qipgen lot-sizing 6 --basic 4 --urgent 3 -o lots.qlp")]
    LotSizing {
        /// The number of periods
        #[arg(value_parser = at_least(1))]
        periods: usize,
        /// The kinds of order that are placed before the demand is known
        #[arg(long, value_name = "N", default_value = "3", value_parser = at_least(1))]
        basic: usize,
        /// The kinds of order that are placed after it
        #[arg(long, value_name = "N", default_value = "2", value_parser = at_least(0))]
        urgent: usize,
        /// In how many periods the demand may be high; by default in all
        #[arg(long, value_name = "N")]
        budget: Option<u32>,
    },
    /// Two-stage location and transportation with uncertain demand; mixed-integer
    #[command(after_help = "Examples:\n  qipgen location 10 --customers 15 --budget 3.5 -o location.qlp")]
    Location {
        /// The number of sites
        #[arg(value_parser = at_least(1))]
        sites: usize,
        /// The number of customers; by default that of the sites
        #[arg(long, value_name = "N", value_parser = at_least(1))]
        customers: Option<usize>,
        /// How many demands may rise in full, perhaps a fraction; by default a quarter of them
        #[arg(long, value_name = "K", value_parser = budget)]
        budget: Option<Number>,
    },
    /// Inventory with continuous orders and uncertain demand
    #[command(after_help = "Examples:\n  qipgen inventory 12 --adaptive --budget 3 -o inventory.qlp")]
    Inventory {
        /// The number of periods
        #[arg(value_parser = at_least(1))]
        periods: usize,
        /// Order in each period once the earlier demands are known, and not all at the start
        #[arg(long)]
        adaptive: bool,
        /// How many demands may swing in full, perhaps a fraction; by default a quarter of them
        #[arg(long, value_name = "K", value_parser = budget)]
        budget: Option<Number>,
    },
    /// The formulas of Kleine Büning, Karpinski and Flögel; false
    #[command(after_help = "Examples:\n  qipgen kbkf 20 -o kbkf.qdimacs")]
    Kbkf {
        /// The number of universal blocks
        #[arg(value_parser = at_least(1))]
        size: usize,
    },
    /// The equality formulas, where ∀ must copy ∃; false
    #[command(after_help = "Examples:\n  qipgen equality 20 -o equality.qdimacs")]
    Equality {
        /// The number of bits
        #[arg(value_parser = at_least(1))]
        size: usize,
    },
    /// The parity formulas, where ∀ must compute a parity; false
    #[command(after_help = "Examples:\n  qipgen parity 20 -o parity.qdimacs")]
    Parity {
        /// The number of bits
        #[arg(value_parser = at_least(2))]
        size: usize,
    },
    /// Random clauses under an alternating prefix
    #[command(after_help = "Examples:\n  qipgen random-qbf 120 --blocks 3 --block-size 20 --seed 4")]
    RandomQbf {
        /// The number of clauses
        #[arg(value_parser = at_least(1))]
        clauses: usize,
        #[command(flatten)]
        shape: RandomShape,
    },
    /// Random linear rows under an alternating prefix
    #[command(after_help = "Examples:\n  qipgen random-qip 15 --max-value 3 --budget 4 --objective")]
    RandomQip {
        /// The number of rows
        #[arg(value_parser = at_least(1))]
        rows: usize,
        #[command(flatten)]
        shape: RandomShape,
        /// Variables range from 0 to this
        #[arg(long, value_name = "N", default_value = "1", value_parser = value_parser!(u32).range(1..=100_000))]
        max_value: u32,
        /// The greatest size of a coefficient
        #[arg(long, value_name = "N", default_value = "9", value_parser = value_parser!(u32).range(1..=100_000))]
        max_coefficient: u32,
        /// How much of the range of its left side a row forbids, from 0 to 1
        #[arg(long, value_name = "SHARE", default_value = "0.3", value_parser = parse_share)]
        tightness: f64,
        /// An uncertainty set: the greatest sum of ∀'s variables
        #[arg(long, value_name = "N")]
        budget: Option<u32>,
        /// Minimise a random objective
        #[arg(long)]
        objective: bool,
    },
    /// A tiny random game, rich in corner cases, for testing solvers
    #[command(after_help = "Examples:\n  qipgen tiny --form circuit --seed 12")]
    Tiny {
        /// The kind of matrix; by default as suits the output format
        #[arg(long)]
        form: Option<Form>,
        /// The greatest number of variables
        #[arg(long, value_name = "N", default_value = "7", value_parser = value_parser!(u8).range(1..))]
        size: u8,
    },
    /// Can the side to move force a win at tic-tac-toe?
    #[command(after_help = "Examples:
  qipgen tic-tac-toe --draw | qipsolve
  qipgen tic-tac-toe --board XO./.../... --to qlp | qipsolve")]
    TicTacToe {
        /// The position, row by row
        #[arg(long, default_value = ".../.../...")]
        board: Board,
        /// Ask for at least a draw
        #[arg(long)]
        draw: bool,
    },
    /// Is there a path of at most 2^M steps? Asked by guessing midpoints
    #[command(
        after_help = "Examples:\n  qipgen reachability 3 --nodes 16 --density 0.1 --directed | qipsolve"
    )]
    Reachability {
        /// How often the path is halved
        #[arg(value_name = "M", value_parser = at_least(0))]
        doublings: usize,
        #[command(flatten)]
        graph: GraphSource,
        /// Where the path begins; by default at the first node
        #[arg(long, value_name = "NODE")]
        source: Option<String>,
        /// Where it ends; by default at the last node
        #[arg(long, value_name = "NODE")]
        target: Option<String>,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Form {
    Clauses,
    Circuit,
    Linear,
}

#[derive(Args)]
pub(super) struct GraphSource {
    /// The nodes of a random graph
    #[arg(long, value_name = "N", default_value = "20", value_parser = at_least(1))]
    pub(super) nodes: usize,
    /// The share of all possible edges that it has
    #[arg(long, value_name = "SHARE", default_value = "0.05", value_parser = parse_share)]
    pub(super) density: f64,
    /// Read the graph instead: a line `A B` for each edge, or - for standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["nodes", "density"])]
    pub(super) edges: Option<PathBuf>,
    /// Edges lead one way only
    #[arg(long)]
    pub(super) directed: bool,
}

#[derive(Args)]
pub(super) struct Costs {
    /// How often ∀ picks a scenario
    #[arg(long, value_name = "N", default_value = "2", value_parser = at_least(1))]
    pub(super) stages: usize,
    /// How many scenarios each stage has
    #[arg(long, value_name = "N", default_value = "4", value_parser = at_least(1))]
    pub(super) scenarios: usize,
    /// Costs range from 1 to this
    #[arg(long, value_name = "N", default_value = "100", value_parser = value_parser!(u32).range(1..=1_000_000))]
    pub(super) max_cost: u32,
}

#[derive(Args)]
pub(super) struct RandomShape {
    /// The number of blocks; the last is existential
    #[arg(long, value_name = "N", default_value = "3", value_parser = at_least(1))]
    pub(super) blocks: usize,
    /// The variables in a block
    #[arg(long, value_name = "N", default_value = "10", value_parser = at_least(1))]
    pub(super) block_size: usize,
    /// The existential variables in a clause or row
    #[arg(long, value_name = "N", default_value = "3", value_parser = at_least(1))]
    pub(super) existential: usize,
    /// The universal variables in a clause or row
    #[arg(long, value_name = "N", default_value = "2", value_parser = at_least(0))]
    pub(super) universal: usize,
}

/// The upper end keeps sums of counts far from overflow.
fn at_least(least: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(least..=100_000_000)
}

fn parse_share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("expected a number from 0 to 1")
}

fn budget(text: &str) -> Result<Number, &'static str> {
    text.parse()
        .ok()
        .filter(|budget: &Number| !budget.is_negative())
        .ok_or("expected a number from 0 up, such as 2 or 2.5")
}
