//! The worst case against a linear recourse, by branch and bound on boxes of ∀'s variables.
//!
//! Within a box, ∃ may prepare for any one scenario, and pays for the distance to the true one at the
//! cost's greatest slopes. Chords make that payment linear, and duality takes ∀'s maximum of it. This
//! is the dual of McCormick's relaxation of the dualised recourse, but has one row for each variable
//! of ∀ and not for each of ∃. No slope is guessed: where one is infinite, ∃ prepares for that end.

use super::options::{Options, Region};
use super::residual::Residual;
use super::worst_case::{Hunt, Left};
use crate::budget::Stopped;
use crate::engine::mixed::constraint::{activity, point};
use crate::model::Number;
use crate::oracle::{Arithmetic, Lp, Status, Variable, near};

/// One variable of ∀ in the bounding program; its column there is the scenario prepared for.
struct Axis {
    /// The least and the greatest slope; if only one is finite it stands for both.
    slopes: (Number, Number),
    /// If the other is infinite: whether it is the upper end that ∃ must prepare for.
    pinned: Option<bool>,
    /// The chord's row, whose dual is how far ∀ goes above the box's lower end.
    chord: Variable,
    /// The dual of the box's upper end.
    cap: Variable,
}

pub(super) struct Boxes<'a> {
    options: &'a Options<'a>,
    lp: Lp,
    axes: Vec<Axis>,
    /// The duals of ∀'s rows.
    prices: Vec<Variable>,
    region: Region,
}

impl<'a> Boxes<'a> {
    /// `None` if halving boxes might never end: exact arithmetic, and infinite slopes, need integers.
    pub(super) fn new(
        options: &'a Options<'a>,
        residual: &Residual,
        arithmetic: &Arithmetic,
    ) -> Result<Option<Self>, Stopped> {
        let mut lp = residual.program(|limits| limits.clone(), true);
        let mut non_negative = || lp.add_column((Some(Number::ZERO), None), Number::ZERO);
        let prices: Vec<Variable> = options.rows.iter().map(|_| non_negative()).collect();
        let caps: Vec<Variable> = options.region.iter().map(|_| non_negative()).collect();
        let mut axes = Vec::new();
        for (var, (slopes, cap)) in residual.slopes(arithmetic)?.into_iter().zip(caps).enumerate() {
            let is_fixed = options.region[var].0 == options.region[var].1;
            let is_narrow = &options.region[var].1 - &options.region[var].0 <= Number::ONE;
            // Pinning a wide range is weak, so the vertices are quicker if they suffice.
            let may_pin =
                options.is_integer(var) && (is_narrow || !options.game.on_vertices[options.start + var]);
            let (slopes, pinned) = match slopes {
                _ if is_fixed => Default::default(),
                (Some(least), Some(most)) if options.is_integer(var) || !arithmetic.is_exact() => {
                    ((least, most), None)
                }
                (Some(least), None) if may_pin => ((least.clone(), least), Some(true)),
                (None, Some(most)) if may_pin => ((most.clone(), most), Some(false)),
                _ => return Ok(None),
            };
            lp.set_cost(var, &residual.costs[var] - &slopes.0);
            let mut terms: Vec<_> =
                options.columns[var].iter().map(|(row, a)| (prices[*row], a.clone())).collect();
            terms.push((cap, Number::ONE));
            terms.extend(
                (slopes.0 != slopes.1).then(|| {
                    (var, (&slopes.1 - &slopes.0) / (&options.region[var].1 - &options.region[var].0))
                }),
            );
            axes.push(Axis { slopes, pinned, chord: lp.add_row(terms, (None, None)), cap });
        }
        let nowhere = (Number::ONE, Number::ZERO);
        Ok(Some(Self { options, lp, axes, prices, region: vec![nowhere; options.region.len()] }))
    }

    /// The bound without branching; `None` is infinite.
    pub(super) fn first_bound(&mut self, arithmetic: &Arithmetic) -> Result<Option<Number>, Stopped> {
        let constant = self.enter(&self.options.region);
        Ok(self.lp.optimum(arithmetic)?.map(|least| least + constant))
    }

    /// Searches until the work `end`.
    pub(super) fn search(&mut self, hunt: &mut Hunt, end: u64) -> Result<Left, Stopped> {
        let (options, arithmetic) = (self.options, hunt.arithmetic);
        let mut open: Vec<(Region, Option<Number>)> = vec![(options.region.clone(), None)];
        while let Some((mut region, _)) = open.pop().filter(|_| !hunt.is_over()) {
            arithmetic.budget.spend(500 + 250 * region.len() as u64)?;
            hunt.boxes += 1;
            if !options.tighten(&mut region) {
                continue;
            } else if region.iter().all(|range| range.0 == range.1) {
                hunt.try_if_legal(&region.into_iter().map(|range| range.0).collect::<Vec<_>>())?;
                continue;
            }
            let constant = self.enter(&region);
            let bound = match self.lp.solve(arithmetic)? {
                Status::Unbounded => continue,
                Status::Infeasible => None,
                Status::Optimal => Some(self.lp.objective() + constant),
            };
            let is_harmless = |hunt: &Hunt| bound.as_ref().is_some_and(|bound| hunt.is_harmless(bound));
            let split = (!is_harmless(hunt)).then(|| self.split(bound.is_some()));
            if let Some((gap, _, _, guess)) = &split
                && *gap <= Arithmetic::tolerance(bound.as_ref().map_or(0.0, Number::to_f64))
            {
                hunt.climb_from(guess)?;
            }
            let Some((gap, var, at, _)) = split.filter(|_| !is_harmless(hunt)) else {
                hunt.allow_for(bound);
                continue;
            };
            let (mut lower, mut upper) = (region.clone(), region);
            if options.is_integer(var) {
                let (least, most) = &upper[var];
                let inside = Some(near(at)).filter(|at| least < at && at < most);
                let split = inside.unwrap_or_else(|| (least + most) / Number::from(2)).floor();
                (upper[var].0, lower[var].1) = (&split + Number::ONE, split);
            } else if gap > 1e-9 {
                (upper[var].0, lower[var].1) = (near(at), near(at));
            } else {
                continue;
            }
            open.extend([(lower, bound.clone()), (upper, bound)]);
            if arithmetic.budget.spent() > end {
                return Ok(Left::Some(
                    open.into_iter()
                        .map(|entry| entry.1)
                        .collect::<Option<Vec<_>>>()
                        .and_then(|bounds| bounds.into_iter().max()),
                ));
            }
        }
        Ok(Left::Nothing)
    }

    /// Returns the constant of the program's objective.
    fn enter(&mut self, region: &Region) -> Number {
        for (var, (axis, (lower, upper))) in self.axes.iter().zip(region).enumerate() {
            if self.region[var] == region[var] {
                continue;
            }
            let (width, (least, most)) = (upper - lower, &axis.slopes);
            let pin = |is_upper: bool| point(if is_upper { upper } else { lower }.clone());
            self.lp.set_limits(var, axis.pinned.map_or((Some(lower.clone()), Some(upper.clone())), pin));
            if width.is_zero() {
                self.lp.set_limits(axis.chord, (None, None));
                continue;
            }
            self.lp.set_limits(axis.chord, (Some((most * upper - least * lower) / &width), None));
            if least != most {
                self.lp.set_coefficient(axis.chord, var, &((most - least) / &width));
            }
            self.lp.set_cost(axis.cap, width);
        }
        self.region.clone_from(region);
        let corner: Vec<Number> = region.iter().map(|range| range.0.clone()).collect();
        for ((terms, rhs), &price) in self.options.rows.iter().zip(&self.prices) {
            self.lp.set_cost(price, rhs - activity(terms, &corner));
        }
        self.axes
            .iter()
            .zip(corner)
            .filter(|entry| !entry.1.is_zero())
            .map(|(axis, lower)| &axis.slopes.0 * lower)
            .sum()
    }

    /// The variable whose chord overestimates most: by how much, and where ∀ puts it. Then ∀'s whole move.
    fn split(&self, is_feasible: bool) -> (f64, usize, f64, Vec<Number>) {
        let (mut best, mut guess) = ((-1.0, 0, 0.0), Vec::new());
        for (var, (axis, range)) in self.axes.iter().zip(&self.region).enumerate() {
            let (lower, upper) = (range.0.to_f64(), range.1.to_f64());
            let moved = if is_feasible {
                self.lp.price(axis.chord).clamp(0.0, upper - lower)
            } else {
                (upper - lower) / 2.0
            };
            let at = lower + moved;
            guess.push(
                near(if self.options.is_integer(var) { at.round() } else { at })
                    .clamp(range.0.clone(), range.1.clone()),
            );
            if range.0 == range.1 {
                continue;
            }
            let prepared = self.lp.rough_value(var);
            let mut gap = match axis.pinned {
                _ if !is_feasible => (self.lp.price(var).abs() + 1e-3) * (upper - lower),
                Some(_) => self.lp.price(var).abs() * (prepared - at).abs(),
                None => {
                    let error = (moved * (upper - prepared)).min((upper - at) * (prepared - lower));
                    (axis.slopes.1.to_f64() - axis.slopes.0.to_f64()) * error.max(0.0) / (upper - lower)
                }
            };
            if self.options.is_integer(var) {
                gap += 1e-8 + 1e-3 * (at - at.round()).abs();
            }
            if gap > best.0 {
                best = (gap, var, at);
            }
        }
        (best.0, best.1, best.2, guess)
    }
}
