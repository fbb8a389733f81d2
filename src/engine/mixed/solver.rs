//! Decides whether ∃ can meet a target from some round on, by generating columns and constraints
//! at every level: a master proposes a move, and the paths that refute it join the master.

use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::adversary::{Effort, Hunt, Options, Referee};
use super::constraint::activity;
use super::game::Game;
use super::hull::Hull;
use super::master::{Master, Move, Path};
use super::recourse::Recourse;
use crate::budget::Stopped;
use crate::engine::Value;
use crate::model::Number;
use crate::oracle::{Arithmetic, Step, Target};

/// A node forgets its positions once they hold this many numbers.
const MOST_REMEMBERED: usize = 200_000;

/// Where one refutation is enough, so many earlier replies are tried first.
const EARLIER_REPLIES: usize = 2;
/// A linear master hedges against many paths, and gets there in fewer solves with several at a time.
const CONVEX_REFUTATIONS: usize = 3;

/// What ∀ can do about one move of ∃. Costs are those of all that follows the move.
pub(super) struct Verdict {
    /// Paths on which ∃ misses the target, if any were found.
    pub(super) refutation: Option<Vec<Path>>,
    /// ∃ is proved to reach this.
    pub(super) bound: Value,
}

/// Whether ∃ meets a target in some position. Costs are those from its move on.
pub(super) enum Answer {
    /// With the move, unless that is continuous and was not needed.
    Holds(Value, Vec<Number>),
    Fails(Vec<Path>),
}

/// What is known of one position.
#[derive(Default)]
struct Knowledge {
    best: Option<(Value, Vec<Number>)>,
    missed: Option<Target>,
}

/// The positions of one round in which ∀ has the same options from then on.
pub(super) struct Node<'a> {
    pub(super) master: Master<'a>,
    /// By what the earlier moves add to the open rows.
    known: FxHashMap<Vec<Number>, Knowledge>,
    /// Present if the rest of the game is convex in that.
    hull: Option<Hull>,
}

pub(super) struct Solver<'a> {
    pub(super) game: &'a Game,
    pub(super) arithmetic: &'a Arithmetic,
    pub(super) recourse: Recourse<'a>,
    /// By round. A node is taken out while it is in use.
    nodes: Vec<FxHashMap<Vec<Number>, Node<'a>>>,
    options: Vec<FxHashMap<Vec<Number>, Rc<Options<'a>>>>,
    rng: Rng,
    pub(super) refinements: u64,
    pub(super) boxes: u64,
}

impl Node<'_> {
    fn forget(&mut self) {
        self.known.clear();
        self.hull.iter_mut().for_each(|hull| *hull = Hull::default());
    }
}

impl<'a> Solver<'a> {
    pub(super) fn new(game: &'a Game, arithmetic: &'a Arithmetic, seed: u64) -> Self {
        Self {
            game,
            arithmetic,
            recourse: Recourse::new(game),
            nodes: game.rounds.iter().map(|_| FxHashMap::default()).collect(),
            options: game.rounds.iter().map(|_| FxHashMap::default()).collect(),
            rng: Rng::with_seed(seed),
            refinements: 0,
            boxes: 0,
        }
    }

    /// Forgets all values, for when the arithmetic changes. The trees stay.
    pub(super) fn forget(&mut self) {
        self.recourse.forget();
        self.nodes.iter_mut().flat_map(FxHashMap::values_mut).for_each(Node::forget);
    }

    pub(super) fn options(&mut self, round: usize, position: &[Number]) -> Rc<Options<'a>> {
        let (game, known) = (self.game, &mut self.options[round]);
        if known.len() > MOST_REMEMBERED / 1000 {
            known.clear();
        }
        known
            .entry(Options::key(game, round, position))
            .or_insert_with(|| Options::new(game, round, position).into())
            .clone()
    }

    /// Runs `task` on the node of the position `play`, which ends before ∃'s move in `round`.
    pub(super) fn with_node<T, E: From<Stopped>>(
        &mut self,
        round: usize,
        play: &mut Vec<Number>,
        task: impl FnOnce(&mut Self, &mut Node<'a>, &mut Vec<Number>) -> Result<T, E>,
    ) -> Result<T, E> {
        let start = play.len();
        let rows = self.game.rounds[round..].iter().flat_map(|round| &round.uncertainty);
        let key: Vec<Number> = rows
            .map(|row| row.terms_before(start))
            .filter(|terms| !terms.is_empty())
            .map(|terms| activity(terms, play))
            .collect();
        let mut node = match self.nodes[round].remove(&key) {
            Some(node) => node,
            None => self.new_node(round, play)?,
        };
        let result = task(self, &mut node, play);
        play.truncate(start);
        self.nodes[round].insert(key, node);
        result
    }

    /// Where ∀'s options do not depend on ∃, its master starts with one whole path, which bounds the cost.
    fn new_node(&mut self, round: usize, position: &[Number]) -> Result<Node<'a>, Stopped> {
        let (game, mut master) = (self.game, Master::new(self.game, round, position));
        let (mut play, mut path) = (position.to_vec(), Path::new());
        for round in (round..game.last()).filter(|_| game.floor.is_none()) {
            play.resize(game.rounds[round].reply.start, Number::ZERO);
            let reply =
                self.options(round, &play).any_harmful(&self.arithmetic.budget)?.expect("∀ is never stuck");
            play.extend_from_slice(&reply);
            path.push(reply);
        }
        master.add(&[path]);
        let hull = (game.floor.is_none() && game.is_convex_from(round)).then(Hull::default);
        Ok(Node { master, known: FxHashMap::default(), hull })
    }

    /// `play` ends before ∃'s move in `round`, which is not the last.
    pub(super) fn decide(
        &mut self,
        round: usize,
        play: &mut Vec<Number>,
        target: &Target,
    ) -> Result<Answer, Stopped> {
        let (game, arithmetic, start) = (self.game, self.arithmetic, play.len());
        let rows = game.rounds[round..].iter().flat_map(|round| &round.rows);
        let state: Vec<Number> = rows
            .map(|row| row.terms_before(start))
            .filter(|terms| !terms.is_empty())
            .map(|terms| activity(terms, play))
            .collect();
        arithmetic.budget.spend(1000 + 200 * state.len() as u64)?;
        self.with_node(round, play, |solver, node, play| {
            let known = node.known.get(&state);
            if let Some((value, choice)) =
                known.and_then(|known| known.best.clone()).filter(|best| best.0.meets(target, arithmetic))
            {
                return Ok(Answer::Holds(value, choice));
            }
            if let Some(hull) = &mut node.hull
                && let Some(bound) =
                    hull.bound(&state, arithmetic)?.filter(|bound| target.admits(bound, arithmetic))
            {
                return Ok(Answer::Holds(Value::Cost(bound), Vec::new()));
            }
            let is_missed =
                known.and_then(|known| known.missed.as_ref()).is_some_and(|missed| target.is_within(missed));
            let best =
                if is_missed { None } else { solver.generate(round, &mut node.master, play, target)? };
            if node.known.len() * (4 + state.len()) > MOST_REMEMBERED {
                node.forget();
            }
            if let Some((hull, (Value::Cost(cost), _))) = node.hull.as_mut().zip(best.as_ref()) {
                hull.add(&state, cost.clone());
            }
            let known = node.known.entry(state).or_default();
            if let Some((value, choice)) = best {
                known.best = Some((value.clone(), choice.clone()));
                return Ok(Answer::Holds(value, choice));
            } else if node.master.mip.has_integers() && !is_missed {
                known.missed = Some(target.clone());
            }
            Ok(Answer::Fails(node.master.support(arithmetic)?))
        })
    }

    /// A move that meets the target, with its value.
    fn generate(
        &mut self,
        round: usize,
        master: &mut Master,
        play: &mut Vec<Number>,
        target: &Target,
    ) -> Result<Option<(Value, Vec<Number>)>, Stopped> {
        let start = play.len();
        master.enter(play);
        loop {
            match master.mip.next(target, u64::MAX, self.arithmetic)? {
                Step::Exhausted => return Ok(None),
                Step::Relaxed | Step::Paused => continue,
                Step::Candidate => {}
            }
            let choice = master.choice();
            let cost = self.game.cost_of(start, &choice);
            play.truncate(start);
            play.extend_from_slice(&choice);
            let verdict =
                self.oppose(round, play, &target.less(&cost), &master.replies(), Effort::Complete)?;
            match verdict.refutation {
                None => return Ok(Some((verdict.bound.plus(&cost), choice))),
                Some(paths) if self.refine(master, &paths) => {}
                Some(_) if master.excludes => master.mip.exclude(),
                Some(_) => return Ok(Some((self.believe(master), choice))),
            }
        }
    }

    pub(super) fn refine(&mut self, master: &mut Master, paths: &[Path]) -> bool {
        let has_grown = master.add(paths);
        self.refinements += u64::from(has_grown);
        has_grown
    }

    /// The master's value, when paths that it already has seem to refute its candidate.
    pub(super) fn believe(&self, master: &Master) -> Value {
        assert!(self.arithmetic.may_round(), "only rounding can make a master miss its own paths");
        Value::Cost(master.mip.lp.objective())
    }

    /// `play` ends with ∃'s move in `round`. The `earlier` replies are tried first.
    pub(super) fn oppose(
        &mut self,
        round: usize,
        play: &mut Vec<Number>,
        target: &Target,
        earlier: &[Move],
        effort: Effort,
    ) -> Result<Verdict, Stopped> {
        let (options, arithmetic) = (self.options(round, play), self.arithmetic);
        if round + 1 == self.game.last() {
            let mut hunt = Hunt::new(&options, &mut self.recourse, play, target, arithmetic);
            let catch = hunt.run(earlier, effort, &mut self.rng)?;
            self.boxes += hunt.boxes;
            let refuting = catch.worst.filter(|worst| !worst.0.meets(target, arithmetic));
            return Ok(Verdict { refutation: refuting.map(|worst| vec![vec![worst.1]]), bound: catch.bound });
        }
        let position = play.clone();
        let verdict = Verdict { refutation: None, bound: Value::Outright };
        let wanted = if self.game.is_convex_from(round + 1) { CONVEX_REFUTATIONS } else { 1 };
        let mut descent = Descent { solver: self, round, play, target, verdict, wanted };
        for reply in earlier.iter().filter(|reply| options.allows(reply)).take(if wanted == 1 {
            EARLIER_REPLIES
        } else {
            0
        }) {
            if descent.answer(reply)?.is_none() {
                return Ok(descent.verdict);
            }
        }
        options.play_out(round, &position, &mut descent, arithmetic)?;
        Ok(descent.verdict)
    }
}

/// Decides the game after each of ∀'s moves, until one refutes.
struct Descent<'s, 'a> {
    solver: &'s mut Solver<'a>,
    round: usize,
    play: &'s mut Vec<Number>,
    target: &'s Target,
    verdict: Verdict,
    /// How many more refuting moves it looks for.
    wanted: usize,
}

impl Referee for Descent<'_, '_> {
    fn answer(&mut self, values: &[Number]) -> Result<Option<(Value, Vec<Number>)>, Stopped> {
        let start = self.play.len();
        let cost = self.solver.game.cost_of(start, values);
        self.play.extend_from_slice(values);
        let answer = self.solver.decide(self.round + 1, self.play, &self.target.less(&cost));
        self.play.truncate(start);
        match answer? {
            Answer::Holds(value, choice) => {
                self.verdict.bound = value.clone().plus(&cost).max(self.verdict.bound.clone());
                Ok(Some((value, choice)))
            }
            Answer::Fails(mut paths) => {
                let reply: Move = values.into();
                paths.iter_mut().for_each(|path| path.insert(0, reply.clone()));
                self.verdict.refutation.get_or_insert_default().extend(paths);
                self.verdict.bound = Value::Lost;
                self.wanted -= 1;
                Ok((self.wanted > 0).then(|| (Value::Lost, Vec::new())))
            }
        }
    }

    fn harmless(&self) -> Target {
        self.target.clone()
    }

    fn allow_for(&mut self, cost: Number) {
        self.verdict.bound = Value::Cost(cost).max(self.verdict.bound.clone());
    }
}
