//! Replaces infinite bounds by those that the rows imply, without changing the game's value.
//!
//! Invariant: only illegal moves are cut off, so a bound comes from its owner's system alone. With
//! decision-dependent uncertainty the variable is also free in the opponent's completion test, so
//! the bound must cost the opponent's system no solution either.

use crate::model::{MAX_INTEGER_BOUND, Number, Player, Prefix, Program, Row, Var};

/// The lower and the upper bound; `None` is infinite.
pub(crate) type Bounds = [Option<Number>; 2];

const LOWER: usize = 0;
const UPPER: usize = 1;

/// How often bounds may pass from one system to the other; each round takes linear time.
const MAX_ROUNDS: usize = 8;

/// The bounds that it adds are integers. `program.domains` is not looked at.
pub(crate) fn fill_infinite_bounds(bounds: &mut [Bounds], program: &Program, prefix: &Prefix) {
    let has_infinite = |bounds: &[Bounds]| bounds.iter().flatten().any(Option::is_none);
    if !has_infinite(bounds) {
        return;
    }
    let decision_dependent = program.is_decision_dependent(prefix);
    let systems = [&program.rows, &program.uncertainty].map(|rows| System::new(rows, bounds.len()));
    for _ in 0..MAX_ROUNDS {
        let implied = systems.each_ref().map(|system| system.implied(bounds));
        let mut changed = false;
        for (var, bounds) in bounds.iter_mut().enumerate() {
            let own = usize::from(prefix.owner(var) == Player::ForAll);
            for side in [LOWER, UPPER] {
                let (None, Some(mut bound)) = (&bounds[side], implied[own][var][side].clone()) else {
                    continue;
                };
                if decision_dependent && !systems[1 - own].helped_by[var][side].is_empty() {
                    let Some(theirs) = implied[1 - own][var][side].clone() else { continue };
                    bound = looser(side, bound, theirs);
                }
                // A system without solutions must not leave a domain without values.
                if let Some(opposite) = bounds[1 - side].clone() {
                    bound = looser(side, bound, opposite);
                }
                bounds[side] = Some(bound);
                changed = true;
            }
        }
        if !changed || !has_infinite(bounds) {
            return;
        }
    }
}

fn looser(side: usize, first: Number, second: Number) -> Number {
    if side == UPPER { first.max(second) } else { first.min(second) }
}

/// The side at which a term of `terms <= rhs` is least.
fn helping_side(coefficient: &Number) -> usize {
    if coefficient.is_negative() { UPPER } else { LOWER }
}

struct System {
    inequalities: Vec<(Vec<(Var, Number)>, Number)>,
    /// For each variable and side: the inequalities that gain from going that way.
    helped_by: Vec<[Vec<usize>; 2]>,
}

impl System {
    fn new(rows: &[Row], variables: usize) -> Self {
        let inequalities: Vec<_> = rows.iter().flat_map(Row::as_at_most).collect();
        let mut helped_by = vec![[Vec::new(), Vec::new()]; variables];
        for (index, (terms, _)) in inequalities.iter().enumerate() {
            terms.iter().for_each(|(var, a)| helped_by[*var][helping_side(a)].push(index));
        }
        Self { inequalities, helped_by }
    }

    /// Bounds that all solutions obey. An inequality is visited when one of its terms has no
    /// least value, and again when none is left.
    fn implied(&self, given: &[Bounds]) -> Vec<Bounds> {
        let mut bounds = given.to_vec();
        let open_terms = |terms: &[(Var, Number)]| {
            terms.iter().filter(|(var, a)| given[*var][helping_side(a)].is_none()).count()
        };
        let mut open: Vec<usize> = self.inequalities.iter().map(|(terms, _)| open_terms(terms)).collect();
        let mut pending: Vec<usize> = (0..open.len()).rev().filter(|&index| open[index] <= 1).collect();
        while let Some(index) = pending.pop() {
            let (terms, rhs) = &self.inequalities[index];
            let least: Vec<Option<Number>> = terms
                .iter()
                .map(|(var, a)| bounds[*var][helping_side(a)].as_ref().map(|bound| a * bound))
                .collect();
            let slack = rhs - least.iter().flatten().cloned().sum::<Number>();
            let all_finite = least.iter().all(Option::is_some);
            for ((var, a), least) in terms.iter().zip(least) {
                let side = 1 - helping_side(a);
                if given[*var][side].is_some() || (least.is_some() && !all_finite) {
                    continue;
                }
                // Rounding outwards suits continuous variables too, and keeps the numbers short.
                let exact = (&slack + least.unwrap_or_default()) / a;
                let bound = if side == UPPER { exact.ceil() } else { exact.floor() };
                match &mut bounds[*var][side] {
                    _ if bound.abs() > MAX_INTEGER_BOUND.into() => {}
                    Some(known) if looser(side, known.clone(), bound.clone()) == bound => {}
                    Some(known) => *known = bound,
                    infinite => {
                        *infinite = Some(bound);
                        for &other in &self.helped_by[*var][side] {
                            open[other] -= 1;
                            pending.extend((open[other] <= 1).then_some(other));
                        }
                    }
                }
            }
        }
        bounds
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::engine::brute;
    use crate::generate::small::{self, Features};
    use crate::model::{Domain, Matrix};

    /// Brute force needs finite bounds, so a far one stands for infinity on both sides of the comparison.
    #[test]
    fn filled_bounds_keep_the_value() {
        let mut filled = 0;
        for seed in 0..3000 {
            let rng = &mut Rng::with_seed(seed);
            let features = Features { uncertainty: true, ..Features::integer_mix(rng) };
            let model = small::program(rng, 3, features);
            let program = model.program().unwrap();
            let mut bounds: Vec<Bounds> =
                program.domains.iter().map(|domain| domain.bounds().into()).collect();
            bounds.iter_mut().flatten().filter(|_| rng.u8(..4) == 0).for_each(|bound| *bound = None);
            let open = bounds.clone();
            fill_infinite_bounds(&mut bounds, program, model.prefix());
            let near = |bound: &Option<Number>| bound.as_ref().is_some_and(|bound| bound.abs() < 7.into());
            if bounds == open || !bounds.iter().flatten().all(near) {
                continue;
            }
            filled += 1;
            let [before, after] = [open, bounds].map(|bounds| {
                let end =
                    |bound: &Option<Number>, far| bound.as_ref().and_then(Number::to_i64).unwrap_or(far);
                let domains =
                    bounds.iter().map(|[l, u]| Domain::Integer { lower: end(l, -8), upper: end(u, 8) });
                let program = Program { domains: domains.collect(), ..program.clone() };
                brute::value(&model.with_matrix(Matrix::Linear(program)).unwrap())
            });
            assert_eq!(before, after, "seed {seed}");
        }
        assert!(filled > 200, "only {filled} games had a bound filled in");
    }
}
