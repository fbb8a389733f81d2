//! Bounds for ∃'s moves from a linear relaxation.
//!
//! If ∀ commits to one legal way of playing on, its scenario, ∃ can only do better; so the
//! relaxation with the scenario filled in bounds the score. The scenario is made of ∀'s latest
//! winning moves. The relaxation's solution also says what to branch on and what to try first.

use super::{Frame, Search};
use crate::budget::Stopped;
use crate::engine::LOST;
use crate::model::{Interval, Player, Var};
use crate::oracle::{Relaxation, Relaxed};
use crate::staged::Staged;

/// Beyond this a pivot costs more than the nodes that it might save.
const MAX_TABLEAU: usize = 200_000;
const INTEGRALITY_TOLERANCE: f64 = 1e-5;

pub(super) enum Guidance {
    None,
    Pruned,
    /// Intervals have shrunk, so propagate again.
    Narrowed,
    /// A variable, and its value to try first.
    Branch(Var, i64),
}

pub(super) struct Bounder {
    relaxation: Relaxation,
    /// By variable: the intervals beyond the stage in hand.
    scenario: Vec<Interval>,
    /// Whether the scenario is worked out for this position, and whether it gives a valid bound.
    is_valid: Option<bool>,
    /// The length of the trail when it was chosen. Wider intervals may let ∃ make it illegal.
    depends_on: usize,
    is_decision_dependent: bool,
    /// The intervals that the relaxation was last solved for, and its bound.
    solved: Option<(Vec<Interval>, f64)>,
}

impl Bounder {
    pub(super) fn new(game: &Staged) -> Option<Self> {
        let rows =
            game.stages.iter().filter(|stage| stage.player == Player::Exists).flat_map(|stage| &stage.rows);
        let relaxation = Relaxation::new(rows, &game.cost, &game.bounds, MAX_TABLEAU)
            .filter(|_| !game.bounds.is_empty())?;
        let owner = |stage: usize| game.stages[stage].player;
        let mut uncertain =
            game.rows().filter(|entry| owner(entry.0) == Player::ForAll).flat_map(|entry| &entry.1.terms);
        let is_decision_dependent = uncertain.any(|term| game.owner(term.0) == Player::Exists);
        Some(Self {
            relaxation,
            scenario: game.bounds.clone(),
            is_valid: None,
            depends_on: 0,
            is_decision_dependent,
            solved: None,
        })
    }

    pub(super) fn note_backtrack(&mut self, mark: usize) {
        if mark < self.depends_on && self.is_decision_dependent {
            self.forget_scenario();
        }
    }

    pub(super) fn forget_scenario(&mut self) {
        self.is_valid = None;
    }
}

impl Search<'_> {
    pub(super) fn consult_relaxation(
        &mut self,
        frame: &mut Frame,
        cursor: usize,
    ) -> Result<Guidance, Stopped> {
        let stage = &self.layout.stages[frame.stage];
        if frame.player == Player::ForAll || cursor >= stage.first_witness {
            return Ok(Guidance::None);
        }
        let Some(mut bounder) = self.bounder.take() else {
            return Ok(Guidance::None);
        };
        let is_valid = bounder.is_valid.unwrap_or_else(|| self.choose_scenario(&mut bounder, frame.stage));
        bounder.is_valid = Some(is_valid);
        let guidance =
            if is_valid { self.bound_and_guide(&mut bounder, frame, cursor) } else { Guidance::None };
        let work = bounder.relaxation.take_work();
        self.bounder = Some(bounder);
        self.budget.spend(work)?;
        Ok(guidance)
    }

    /// Plays ∀'s killers where its rows allow. If that is not legal whatever ∃ does, ∀'s variables
    /// stay free, which is valid unless ∀ can be stranded.
    fn choose_scenario(&mut self, bounder: &mut Bounder, stage: usize) -> bool {
        let (layout, mark) = (&self.layout, self.position.mark());
        let later = self.game.stages[stage..].iter().filter(|stage| stage.player == Player::ForAll);
        for var in later.flat_map(|stage| stage.vars.clone()) {
            let mut allowed = self.position.bounds[var];
            for entry in layout.columns[var]
                .iter()
                .filter(|entry| layout.row_owners[entry.row as usize] == Player::ForAll)
            {
                let slack = self.position.margins[entry.row as usize].slack.max(0);
                if let Some(within) = self.position.bounds[var].within_slack(entry.coefficient, slack) {
                    allowed = Interval {
                        lower: allowed.lower.max(within.lower),
                        upper: allowed.upper.min(within.upper),
                    };
                }
            }
            self.position.narrow(
                layout,
                var,
                Interval::point(self.killers[var].max(allowed.lower).min(allowed.upper)),
            );
        }
        let mut margins = self.position.margins.iter().zip(&layout.row_owners);
        let is_legal = margins.all(|(margin, &owner)| owner == Player::Exists || margin.excess <= 0);
        bounder.scenario.clone_from(if is_legal { &self.position.bounds } else { &self.game.bounds });
        self.position.undo(layout, mark);
        (bounder.solved, bounder.depends_on) = (None, mark);
        is_legal || !self.game.can_strand
    }

    fn bound_and_guide(&mut self, bounder: &mut Bounder, frame: &mut Frame, cursor: usize) -> Guidance {
        let stage = &self.layout.stages[frame.stage];
        let vars = self.game.stages[frame.stage].vars.clone();
        let (bounds, lp) = (&self.position.bounds, &mut bounder.relaxation);
        // While branching follows the last solution, that solution stays the best.
        let still_holds = |solved: &[Interval]| {
            let keeps = |(var, was): (Var, &Interval)| {
                let (now, value) = (bounds[var], lp.value(var));
                now == *was
                    || (now.lower >= was.lower
                        && now.upper <= was.upper
                        && value >= now.lower as f64 - INTEGRALITY_TOLERANCE
                        && value <= now.upper as f64 + INTEGRALITY_TOLERANCE)
            };
            vars.clone().zip(solved).all(keeps)
        };
        if !bounder.solved.as_ref().is_some_and(|solved| still_holds(&solved.0)) {
            let intervals = bounds[..vars.end].iter().chain(&bounder.scenario[vars.end..]).copied();
            let relaxed = lp.solve(intervals, self.bound as f64 + 1.0);
            let mut solved = bounder.solved.take().map_or_else(Vec::new, |solved| solved.0);
            let Relaxed::AtLeast(least) = relaxed else {
                return Guidance::Pruned;
            };
            // Beyond 2^53 the bound may have been rounded, so compare as integers.
            let whole = |cost: f64| (cost.ceil() as i64).min(LOST / 4);
            if whole(least) > self.bound {
                frame.record(whole(least));
                return Guidance::Pruned;
            }
            solved.clear();
            solved.extend_from_slice(&bounds[vars.clone()]);
            bounder.solved = Some((solved, least));

            let mark = self.position.mark();
            let gap = self.bound as f64 - least;
            for &var in &stage.order[cursor..] {
                let (slope, interval) = (lp.reduced_cost(var), self.position.bounds[var]);
                if slope.abs() * interval.width() as f64 > gap {
                    let steps = (gap / slope.abs()) as i64;
                    let beyond = whole(least + slope.abs() * (steps + 1) as f64);
                    if steps < interval.width() && beyond > self.bound {
                        frame.record(beyond);
                        self.position.narrow(
                            &self.layout,
                            var,
                            interval.near_cheapest(if slope > 0.0 { 1 } else { -1 }, steps),
                        );
                    }
                }
            }
            if self.position.mark() > mark {
                return Guidance::Narrowed;
            }
        }
        self.position.charge(2 * vars.len());
        self.choose_branch(&bounder.relaxation, &stage.order[cursor..stage.first_witness])
    }

    /// A fractional variable if there is one, else one that the solution uses; narrow ones first.
    fn choose_branch(&self, lp: &Relaxation, candidates: &[Var]) -> Guidance {
        let bounds = &self.position.bounds;
        let urgency = |var: Var| {
            let value = lp.value(var) - bounds[var].lower as f64;
            let is_fractional = (value - value.round()).abs() > INTEGRALITY_TOLERANCE;
            let weight = if bounds[var].width() == 1 { 1.0 } else { 1e-6 / bounds[var].width() as f64 };
            weight
                * if is_fractional {
                    4.0 + value.fract()
                } else if value > 0.5 {
                    2.0
                } else {
                    1.0
                }
        };
        let open = candidates.iter().rev().copied().filter(|&var| bounds[var].width() > 0);
        open.map(|var| (urgency(var), var)).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(
            Guidance::None,
            |(_, var)| {
                let value = lp.value(var);
                let value = if bounds[var].width() == 1 {
                    (value - INTEGRALITY_TOLERANCE).ceil()
                } else {
                    value.round()
                };
                Guidance::Branch(var, (value as i64).clamp(bounds[var].lower, bounds[var].upper))
            },
        )
    }
}
