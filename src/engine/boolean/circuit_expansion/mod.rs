//! Counterexample-guided expansion on circuits, after RAReQS and QFUN.
//!
//! The mover's abstraction is a SAT problem and a list of subgames, all over the mover's
//! variables and their copies. A countermove in a subgame is filled in, and what remains joins
//! the abstraction, two blocks shorter.
//!
//! Invariant: every winning move extends to a win of the whole abstraction.

mod learning;
mod record;

use self::learning::Samples;
use self::record::{Countermoves, Sequel, opening_with};
use super::game::{Game, Outcome, WORK_PER_COPY};
use crate::budget::{Budget, Stopped};
use crate::model::graph::{FALSE, Graph, TRUE, constant, input};
use crate::model::{Lit, Player, Prefix, Var};
use crate::oracle::GraphEncoder;
use crate::oracle::{Sat, SatBackend, Screened};

/// The engine gives up when the abstractions on its stack have this many nodes and edges, beyond
/// a few copies of the game.
const MOST_SIZE: usize = 10_000_000;
const FREE_COPIES: usize = 4;
/// Gaussian elimination settles a game within a few candidate moves or not at all.
const PARITY_CANDIDATES: usize = if cfg!(test) { 1000 } else { 16 };
/// Rounds of simplification for the game that follows a candidate move.
const ROUNDS: usize = 3;
/// The work for each node or edge when a move is filled in, which leaves most of them unbuilt.
const WORK_PER_SCAN: u64 = 6;

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    /// Answers the calls of the outermost abstraction, which are few and hard.
    pub(crate) outer: SatBackend,
    pub(crate) inner: SatBackend,
    /// How many countermoves make one learnt strategy; at most 64.
    pub(crate) batch: usize,
    /// Varies the countermoves of the last block.
    pub(crate) seed: u64,
    /// Whether Gaussian elimination goes before the outermost calls.
    pub(crate) gauss: bool,
    pub(crate) keeps: bool,
}

pub(crate) fn solve(game: &Game, settings: Settings, budget: &Budget) -> Result<Outcome, Stopped> {
    play(game, settings, MOST_SIZE + FREE_COPIES * game.size(), budget)
}

fn play(game: &Game, settings: Settings, room: usize, budget: &Budget) -> Result<Outcome, Stopped> {
    if let Some(outcome) = game.trivial_outcome() {
        return Ok(outcome);
    }
    let first = &game.prefix.blocks()[0];
    let mut mover = Mover {
        graph: Graph::new(first.vars.len()),
        encoder: match settings.gauss {
            true => GraphEncoder::over(Box::new(Screened::new(settings.outer, budget)) as Box<dyn Sat>),
            false => GraphEncoder::new(settings.outer, budget),
        },
        countermoves: settings.keeps.then(|| Countermoves::new(game)),
        subgames: Vec::new(),
        room: room.saturating_sub(2 * game.size()),
        settings,
        budget,
    };
    let own: Vec<Lit> = first.vars.clone().map(input).collect();
    let blocks: Vec<usize> = game.prefix.blocks()[1..].iter().map(|block| block.vars.len()).collect();
    if blocks.is_empty() {
        mover.require(&game.graph, game.goal(first.player), &own)?;
    } else {
        mover.subgames.push(Subgame::new(game.graph.clone(), game.goal(first.player), own.clone(), blocks));
    }
    if !mover.find_move()? {
        let strategy = mover.countermoves.map(Countermoves::finish);
        return Ok(game.won_by(first.player.opponent(), Vec::new()).with(strategy));
    }
    let first_move = mover.values(&own);
    let sequel =
        mover.subgames.into_iter().find(|subgame| subgame.branch.is_none()).and_then(|whole| whole.sequel);
    let strategy = settings.keeps.then(|| opening_with(game, &first_move, sequel));
    Ok(game.won_by(first.player, first_move).with(strategy))
}

/// A game in which the opponent is to move. Its inputs are the mover's variables, then `blocks`.
struct Subgame {
    graph: Graph,
    /// What the mover wants to be true.
    goal: Lit,
    /// The mover's variables, as inputs of the mover's graph.
    outer: Vec<Lit>,
    /// The lengths of the remaining blocks.
    blocks: Vec<usize>,
    /// Finds countermoves when only one block is left.
    oracle: Option<GraphEncoder>,
    /// The last move that won here.
    won_by: Option<Vec<bool>>,
    /// How that move goes on to win, if this is the whole game and strategies are kept.
    sequel: Option<Sequel>,
    /// Where strategies are kept: the countermove that has led here, unless this is the whole game.
    branch: Option<usize>,
    samples: Samples,
}

impl Subgame {
    fn new(graph: Graph, goal: Lit, outer: Vec<Lit>, blocks: Vec<usize>) -> Self {
        Self {
            graph,
            goal,
            outer,
            blocks,
            oracle: None,
            won_by: None,
            sequel: None,
            branch: None,
            samples: Samples::default(),
        }
    }

    fn countermove(
        &mut self,
        candidate: &[bool],
        settings: Settings,
        room: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<bool>>, Stopped> {
        let reply = candidate.len()..candidate.len() + self.blocks[0];
        if self.blocks.len() == 1 {
            let oracle = self.oracle.get_or_insert_with(|| {
                let mut oracle = GraphEncoder::new(settings.inner, budget).with_seed(settings.seed);
                oracle.assert_compactly(&self.graph, !self.goal);
                oracle
            });
            let assume =
                |(var, &value): (Var, &bool)| oracle.literal(&self.graph, input(var).negated_if(!value));
            let assumptions: Vec<Lit> = candidate.iter().enumerate().map(assume).collect();
            let found = oracle.solve(&assumptions)?;
            return Ok(found.then(|| reply.map(|var| oracle.value(var + 1) == Some(true)).collect()));
        }
        budget.spend(2_000 + WORK_PER_SCAN * self.graph.size() as u64)?;
        let (mut prefix, mut player) = (Prefix::default(), Player::ForAll);
        for &length in &self.blocks {
            prefix.push(player, length);
            player = player.opponent();
        }
        let mut graph = Graph::new(prefix.variable_count());
        let inputs: Vec<Lit> = candidate
            .iter()
            .map(|&value| constant(value))
            .chain((0..prefix.variable_count()).map(input))
            .collect();
        let root = graph.import(&self.graph, &[self.goal], &inputs)[0];
        budget.spend(WORK_PER_COPY * graph.size() as u64)?;
        let (game, renaming) = Game { prefix, graph, root }.simplified(ROUNDS, budget)?;
        let keeps = settings.keeps && self.branch.is_none();
        let outcome =
            play(&game, Settings { outer: settings.inner, gauss: false, keeps, ..settings }, room, budget)?;
        if outcome.winner == Player::ForAll {
            return Ok(Some(renaming.restore(&outcome.opening)[..reply.len()].to_vec()));
        }
        self.sequel = outcome.strategy.filter(|_| keeps).map(|strategy| Sequel {
            strategy,
            prefix: game.prefix,
            renaming,
        });
        Ok(None)
    }
}

struct Mover<'a> {
    graph: Graph,
    encoder: GraphEncoder,
    countermoves: Option<Countermoves<'a>>,
    /// Shortest prefix first, since those are the cheapest to refute.
    subgames: Vec<Subgame>,
    /// The size that is left for the graph, new subgames and the games that they call for.
    room: usize,
    settings: Settings,
    budget: &'a Budget,
}

impl Mover<'_> {
    fn values(&self, inputs: &[Lit]) -> Vec<bool> {
        inputs.iter().map(|lit| self.encoder.value(lit.var()) == Some(true)).collect()
    }

    /// Whether there is a winning move; if so, the encoder holds it.
    fn find_move(&mut self) -> Result<bool, Stopped> {
        let mut patience = if self.settings.gauss { PARITY_CANDIDATES } else { usize::MAX };
        'candidates: while self.encoder.solve(&[])? {
            patience = patience.checked_sub(1).ok_or(Stopped)?;
            let room = self.room.checked_sub(self.graph.size()).ok_or(Stopped)?;
            for index in 0..self.subgames.len() {
                let candidate = self.values(&self.subgames[index].outer);
                self.budget.spend(50 + 8 * candidate.len() as u64)?;
                let subgame = &mut self.subgames[index];
                if subgame.won_by.as_ref() == Some(&candidate) {
                    continue;
                }
                let Some(reply) = subgame.countermove(&candidate, self.settings, room, self.budget)? else {
                    subgame.won_by = Some(candidate);
                    continue;
                };
                subgame.samples.record(&candidate, &reply);
                let mut strategies = vec![reply.into_iter().map(constant).collect()];
                if subgame.samples.len() >= self.settings.batch {
                    strategies.push(subgame.samples.learn(&mut subgame.graph, subgame.goal, self.budget)?);
                }
                let refined: Result<Vec<_>, _> =
                    strategies.iter().map(|strategy| self.refine(index, strategy)).collect();
                for subgame in refined?.into_iter().flatten() {
                    self.room = self.room.saturating_sub(subgame.graph.size());
                    let place =
                        self.subgames.partition_point(|other| other.blocks.len() < subgame.blocks.len());
                    self.subgames.insert(place, subgame);
                }
                continue 'candidates;
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn require(&mut self, source: &Graph, goal: Lit, inputs: &[Lit]) -> Result<(), Stopped> {
        let goal = self.graph.import(source, &[goal], inputs)[0];
        self.encoder.assert_compactly(&self.graph, goal);
        self.budget.spend(WORK_PER_COPY * source.size() as u64)
    }

    /// Lets the opponent answer in a subgame by `strategy`, functions of the mover's variables in
    /// the subgame's graph. Returns the subgame that is left, if any.
    fn refine(&mut self, index: usize, strategy: &[Lit]) -> Result<Option<Subgame>, Stopped> {
        let subgame = &self.subgames[index];
        let record =
            |all: &mut Countermoves| all.add(subgame.branch, subgame.blocks.len(), &subgame.graph, strategy);
        let branch = self.countermoves.as_mut().map(record);
        let mut outer = subgame.outer.clone();
        outer.extend((0..subgame.blocks.get(1).copied().unwrap_or(0)).map(|_| self.graph.add_input()));
        let blocks = subgame.blocks.get(2..).unwrap_or_default().to_vec();
        let count = outer.len() + blocks.iter().sum::<usize>();

        let mut remainder = Graph::new(if blocks.is_empty() { 0 } else { count });
        let (target, mut inputs) = if blocks.is_empty() {
            (&mut self.graph, outer.clone())
        } else {
            (&mut remainder, (0..count).map(input).collect())
        };
        let reply = subgame.outer.len()..subgame.outer.len() + strategy.len();
        inputs.splice(reply.start..reply.start, strategy.iter().map(|_| FALSE));
        let answers = target.import(&subgame.graph, strategy, &inputs);
        inputs[reply].copy_from_slice(&answers);
        let size_before = target.size();
        let goal = target.import(&subgame.graph, &[subgame.goal], &inputs)[0];
        self.budget.spend(
            WORK_PER_SCAN * subgame.graph.size() as u64
                + WORK_PER_COPY * (target.size() - size_before) as u64,
        )?;

        if blocks.is_empty() || goal == TRUE || goal == FALSE {
            self.encoder.assert_compactly(&self.graph, goal);
            if let Some((all, branch)) = self.countermoves.as_mut().zip(branch).filter(|_| goal != TRUE) {
                all.count(branch);
            }
            return Ok(None);
        }
        Ok(Some(Subgame { branch, ..Subgame::new(remainder, goal, outer, blocks) }))
    }
}
