//! Branch and bound: best bound first, with a plunge after each choice.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::branching::Branching;
use super::{Mip, Step, Target};
use crate::budget::Stopped;
use crate::model::Interval;
use crate::oracle::lp::{Arithmetic, Ending, Place, Status};

/// A plunge goes on while it is within this share of the gap above the best open node.
const PLUNGE_DEPTH: f64 = 0.5;
/// A plunge that has not ended after this many nodes, and one for each integer, is chipping at a wide integer.
const LONGEST_PLUNGE: usize = 300;
/// The first trial starts after this many nodes and may take as many; later ones take a share of the tree's.
const FIRST_TRIAL: usize = if cfg!(test) { 2 } else { 20 };
/// It starts sooner if so much work has brought no solution.
const WORK_WITHOUT_SOLUTION: u64 = 3_000_000;
const TRIAL_SHARE: usize = 8;
/// Beyond this many bytes of open nodes the search is depth first.
const MOST_OPEN_BYTES: usize = 200 << 20;
const BYTES_PER_NODE: usize = 200;

/// Narrowed integers, by index, on top of those of the ancestors.
struct Restriction {
    parent: Option<Rc<Restriction>>,
    ranges: Vec<(usize, Interval)>,
}

#[derive(Clone)]
struct Node {
    restriction: Option<Rc<Restriction>>,
    basis: Option<Rc<[Place]>>,
    /// It holds as rigorously as the arithmetic demands; the `estimate` need not.
    bound: f64,
    estimate: f64,
    /// Its share of the whole tree, with half to each child. A node of a trial has none.
    share: f64,
    /// The integer that was branched on, and how far that moved it.
    branched: Option<(usize, f64)>,
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.estimate.total_cmp(&self.estimate).then(other.share.total_cmp(&self.share))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

pub(super) struct Tree {
    /// The node whose ranges the linear program has.
    current: Option<Node>,
    plunge: Vec<Node>,
    open: BinaryHeap<Node>,
    /// A short search around one node's solution, for the sake of a candidate. It repeats part of the
    /// tree, and so may be dropped at any time.
    trial: Vec<Node>,
    /// The nodes visited so far, and the counts at which the plunge began, the trial ends and the next is due.
    visited: usize,
    plunge_start: usize,
    trial_end: usize,
    trial_due: usize,
    /// The share of the tree that is done with.
    pub(super) closed: f64,
    /// How many variables the program had when the root was last shown as `Relaxed`.
    shown: usize,
}

impl Default for Tree {
    fn default() -> Self {
        let unknown = f64::NEG_INFINITY;
        let root = Node {
            restriction: None,
            basis: None,
            bound: unknown,
            estimate: unknown,
            share: 1.0,
            branched: None,
        };
        Self {
            current: Some(root),
            plunge: Vec::new(),
            open: BinaryHeap::new(),
            trial: Vec::new(),
            visited: 0,
            plunge_start: 0,
            trial_end: 0,
            trial_due: FIRST_TRIAL,
            closed: 0.0,
            shown: 0,
        }
    }
}

impl Tree {
    pub(super) fn bound(&self) -> f64 {
        self.current
            .iter()
            .chain(&self.plunge)
            .chain(&self.open)
            .map(|node| node.bound)
            .fold(f64::INFINITY, f64::min)
    }

    pub(super) fn is_at_root(&self) -> bool {
        self.current.as_ref().is_some_and(|node| node.restriction.is_none())
    }

    fn pop(&mut self, threshold: f64, bytes_per_node: usize, longest_plunge: usize) -> Option<Node> {
        self.visited += 1;
        if self.visited > self.trial_end {
            self.trial.clear();
        }
        if let Some(node) = std::iter::from_fn(|| self.trial.pop()).find(|node| node.bound <= threshold) {
            return Some(node);
        }
        loop {
            let best = self
                .open
                .iter()
                .take(1)
                .chain(self.plunge.first())
                .map(|node| node.estimate)
                .reduce(f64::min)?;
            let is_crowded = self.open.len() * bytes_per_node > MOST_OPEN_BYTES;
            let is_promising = |node: &Node| {
                self.visited < self.plunge_start + longest_plunge
                    && node.estimate <= best + PLUNGE_DEPTH * (threshold - best)
            };
            if !is_crowded && !self.plunge.last().is_some_and(is_promising) {
                self.open.extend(self.plunge.drain(..));
                self.plunge_start = self.visited;
            }
            let node = self.plunge.pop().or_else(|| self.open.pop())?;
            if node.bound <= threshold {
                return Some(node);
            }
            self.closed += node.share;
        }
    }
}

/// However deep a node is, it keeps a share, and so is no trial's.
fn halved(share: f64) -> f64 {
    if share > 1e-300 { share / 2.0 } else { share }
}

/// What the relaxation of a node says.
enum Finding {
    Hopeless,
    Candidate,
    Fractional,
}

impl Mip {
    /// Does one node's work. `None` if the caller need not hear of it.
    pub(super) fn visit_node(
        &mut self,
        target: &Target,
        arithmetic: &Arithmetic,
    ) -> Result<Option<Step>, Stopped> {
        let threshold = target.thresholds(arithmetic).1;
        let size = self.lp.problem.costs.len();
        let mut node = match self.tree.current.take() {
            Some(node) => node,
            None => {
                match self.tree.pop(threshold, BYTES_PER_NODE + size, LONGEST_PLUNGE + self.integers.len()) {
                    Some(node) => self.enter(node),
                    None => return Ok(Some(Step::Exhausted)),
                }
            }
        };
        arithmetic.budget.spend(300 + 25 * self.integers.len() as u64)?;
        let before = node.estimate;
        let finding = self.relax(&mut node, target, arithmetic)?;
        if let Some((index, distance)) = node.branched.take().filter(|_| node.estimate.is_finite()) {
            self.integers[index].pseudocosts.record(distance, node.estimate - before);
        }
        let step = match finding {
            Finding::Hopeless => {
                self.tree.closed += node.share;
                return Ok(None);
            }
            Finding::Candidate => Step::Candidate,
            Finding::Fractional if node.restriction.is_none() && self.tree.shown < size => {
                self.tree.shown = size;
                Step::Relaxed
            }
            Finding::Fractional => {
                self.branch(node, threshold, arithmetic)?;
                return Ok(None);
            }
        };
        self.tree.current = Some(node);
        Ok(Some(step))
    }

    fn enter(&mut self, node: Node) -> Node {
        let mut ranges: Vec<Interval> = self.integers.iter().map(|integer| integer.range).collect();
        let chain =
            std::iter::successors(node.restriction.as_deref(), |restriction| restriction.parent.as_deref());
        for &(index, Interval { lower, upper }) in chain.flat_map(|restriction| &restriction.ranges) {
            ranges[index] =
                Interval { lower: lower.max(ranges[index].lower), upper: upper.min(ranges[index].upper) };
        }
        ranges.into_iter().enumerate().for_each(|(index, range)| self.narrow(index, range));
        node.basis.iter().for_each(|basis| self.lp.simplex.set_basis(basis));
        node
    }

    fn relax(
        &mut self,
        node: &mut Node,
        target: &Target,
        arithmetic: &Arithmetic,
    ) -> Result<Finding, Stopped> {
        let (surely_wanted, threshold) = target.thresholds(arithmetic);
        let (budget, is_exact) = (&arithmetic.budget, !arithmetic.may_round());
        let mut ending = self.lp.solve_roughly(threshold, budget)?;
        if ending == Ending::Cutoff && is_exact && self.lp.simplex.bound(true) <= threshold {
            ending = self.lp.solve_roughly(f64::INFINITY, budget)?;
        }
        match ending {
            Ending::Infeasible if !is_exact || self.lp.simplex.bound(true) > 0.0 => {
                node.estimate = f64::INFINITY;
                return Ok(Finding::Hopeless);
            }
            Ending::Cutoff => {
                node.estimate = self.lp.simplex.objective();
                return Ok(Finding::Hopeless);
            }
            Ending::Optimal => {
                node.estimate = self.lp.simplex.objective();
                node.bound =
                    node.bound.max(if is_exact { self.lp.simplex.bound(true) } else { node.estimate });
                if node.bound > threshold {
                    return Ok(Finding::Hopeless);
                }
                let is_fractional = self.fractional().next().is_some();
                if !is_exact || (is_fractional && node.estimate <= surely_wanted && node.bound.is_finite()) {
                    return Ok(if is_fractional { Finding::Fractional } else { Finding::Candidate });
                }
            }
            _ => {}
        }
        let status = self.lp.confirm(budget)?;
        assert!(status != Status::Unbounded, "the relaxation has a lower bound");
        let objective = self.lp.objective();
        if status == Status::Infeasible || !target.admits(&objective, arithmetic) {
            return Ok(Finding::Hopeless);
        }
        node.estimate = objective.to_f64();
        node.bound = node
            .bound
            .max(node.estimate.min(f64::MAX) * (1.0 - 8.0 * f64::EPSILON * node.estimate.signum()) - 1e-300);
        Ok(if self.fractional().next().is_some() { Finding::Fractional } else { Finding::Candidate })
    }

    fn branch(&mut self, node: Node, threshold: f64, arithmetic: &Arithmetic) -> Result<(), Stopped> {
        let mut restriction = node.restriction.clone();
        let is_overdue =
            !threshold.is_finite() && self.tree.trial_end == 0 && self.handover.work > WORK_WITHOUT_SOLUTION;
        if (self.tree.visited >= self.tree.trial_due || is_overdue) && node.share > 0.0 {
            self.start_trial(&node);
        }
        let ranges = self.ranges_by_reduced_cost(threshold, arithmetic);
        let Branching { index, children } =
            self.choose_branching(threshold - node.estimate, &arithmetic.budget)?;
        if !ranges.is_empty() {
            restriction = Some(Rc::new(Restriction { parent: restriction, ranges }));
        }
        let basis: Rc<[Place]> = self.lp.simplex.basis().into();
        for (range, distance) in children.into_iter().rev() {
            let own = Restriction { parent: restriction.clone(), ranges: vec![(index, range)] };
            let stack = if node.share > 0.0 { &mut self.tree.plunge } else { &mut self.tree.trial };
            stack.push(Node {
                restriction: Some(Rc::new(own)),
                basis: Some(basis.clone()),
                share: halved(node.share),
                branched: Some((index, distance)),
                ..node
            });
        }
        Ok(())
    }

    /// Rounds all integers of `node` up, then down, and then searches between the two (Berthold's RENS, 2014).
    fn start_trial(&mut self, node: &Node) {
        let basis: Rc<[Place]> = self.lp.simplex.basis().into();
        let [down, up]: [fn(f64) -> f64; 2] = [|value| (value + 1e-6).floor(), |value| (value - 1e-6).ceil()];
        for (lower, upper) in [(down, up), (down, down), (up, up)] {
            let roundings = |(index, integer): (usize, &super::Integer)| {
                let end = |round: fn(f64) -> f64| {
                    (round(self.lp.rough_value(integer.column)) as i64)
                        .clamp(integer.narrowed.lower, integer.narrowed.upper)
                };
                (index, Interval { lower: end(lower), upper: end(upper) })
            };
            let decisive = self.integers.iter().enumerate().filter(|entry| entry.1.rank == 0);
            let restriction = Some(
                Restriction { parent: node.restriction.clone(), ranges: decisive.map(roundings).collect() }
                    .into(),
            );
            self.tree.trial.push(Node {
                restriction,
                basis: Some(basis.clone()),
                share: 0.0,
                branched: None,
                ..*node
            });
        }
        let tree = &mut self.tree;
        let length = FIRST_TRIAL + (tree.visited / TRIAL_SHARE).min(LONGEST_PLUNGE);
        (tree.trial_end, tree.trial_due) = (tree.visited + length, tree.visited + TRIAL_SHARE * length);
    }

    /// An integer cannot leave its bound by more than the gap pays for.
    fn ranges_by_reduced_cost(&mut self, threshold: f64, arithmetic: &Arithmetic) -> Vec<(usize, Interval)> {
        if self.lp.is_exact() || !threshold.is_finite() {
            return Vec::new();
        }
        let room = (threshold - self.lp.simplex.bound(arithmetic.is_exact())).max(0.0) * (1.0 + 1e-9);
        let open = self.integers.iter().enumerate().filter(|entry| entry.1.narrowed.width() > 0);
        open.filter_map(|(index, integer)| {
            let slope = self.lp.simplex.safe_slope(integer.column);
            (slope.abs() * integer.narrowed.width() as f64 > room).then(|| {
                (index, integer.narrowed.near_cheapest(slope.signum() as i64, (room / slope.abs()) as i64))
            })
        })
        .collect()
    }

    /// Drops the candidate, and every solution with the same binaries of rank 0.
    pub(crate) fn exclude(&mut self) {
        let Some(mut node) = self.tree.current.take() else { return self.handover.give_up() };
        if node.share == 0.0 {
            return;
        }
        (node.basis, node.branched) = (Some(self.lp.simplex.basis().into()), None);
        let open = self
            .integers
            .iter()
            .enumerate()
            .filter(|(_, integer)| integer.rank == 0 && integer.narrowed.width() > 0);
        for (index, integer) in open {
            let taken = self.lp.rough_value(integer.column).round() as i64;
            let fixed = |value: i64| {
                let ranges = vec![(index, Interval::point(value))];
                Some(Rc::new(Restriction { parent: node.restriction.clone(), ranges }))
            };
            node.share = halved(node.share);
            self.tree.open.push(Node {
                restriction: fixed(integer.narrowed.lower + integer.narrowed.upper - taken),
                ..node.clone()
            });
            node.restriction = fixed(taken);
        }
        self.tree.closed += node.share;
    }

    /// Leaves the tree as it is, with no node in hand and the root's ranges.
    pub(super) fn step_back(&mut self) {
        self.tree.plunge.extend(self.tree.current.take().filter(|node| node.share > 0.0));
        (0..self.integers.len()).for_each(|index| self.narrow(index, self.integers[index].range));
    }
}
