//! Finite bounds for the integers that a file leaves unbounded.
//!
//! The rows come first. Where they imply none, the objective may: ∃ need not go further than its rows
//! can ask, nor, in a plain program, than a known solution's cost allows. Such bounds keep the game's
//! value, but not the value after every opening.

use crate::budget::{Budget, Stopped};
use crate::model::{FilledBound, Interval, MAX_INTEGER_BOUND, Number, Player, Prefix, Program, Row, Var};
use crate::oracle::{Arithmetic, Mip, Status, Step, Target};
use crate::translate::implied_bounds::{Bounds, fill_infinite_bounds};

const MOST_ROUNDS: usize = 64;
/// A solution is looked for within each of these distances of the relaxation's, with this much work.
const REACHES: [i64; 3] = [4, 1 << 10, 1 << 30];
const WORK_PER_REACH: u64 = 1_000_000_000;

/// Fills in what it can, and says what that was. `program.domains` is not looked at.
pub(crate) fn fill(
    bounds: &mut [Bounds],
    is_integer: &[bool],
    program: &Program,
    prefix: &Prefix,
) -> Vec<FilledBound> {
    let open = |bounds: &[Bounds]| -> Vec<(Var, usize)> {
        (0..bounds.len())
            .flat_map(|var| [(var, 0), (var, 1)])
            .filter(|&(var, side)| bounds[var][side].is_none())
            .collect()
    };
    let has_open_integer = |bounds: &[Bounds]| open(bounds).iter().any(|entry| is_integer[entry.0]);
    let declared_open = open(bounds);
    fill_infinite_bounds(bounds, program, prefix);
    let still_open = open(bounds);
    if has_open_integer(bounds) {
        let mut capped = bounds.to_vec();
        for _ in 0..MOST_ROUNDS {
            if !has_open_integer(&capped) || !cap_needless(&mut capped, program, prefix) {
                break;
            }
            fill_infinite_bounds(&mut capped, program, prefix);
        }
        if has_open_integer(&capped)
            && program.uncertainty.is_empty()
            && prefix.blocks().len() == 1
            && prefix.first_player() == Player::Exists
        {
            _ = cap_by_a_solution(&mut capped, is_integer, program);
        }
        (0..bounds.len()).filter(|&var| is_integer[var]).for_each(|var| bounds[var] = capped[var].clone());
    }
    let filled = declared_open.into_iter().filter(|&(var, side)| bounds[var][side].is_some());
    filled
        .map(|(var, side)| FilledBound {
            var,
            is_upper: side == 1,
            is_implied: still_open.binary_search(&(var, side)).is_err(),
        })
        .collect()
}

/// Bounds each variable of ∃ where it meets all the rows that it helps, whatever the others are, if
/// going further gains nothing. Returns whether there was one.
fn cap_needless(bounds: &mut [Bounds], program: &Program, prefix: &Prefix) -> bool {
    // By variable and side: the furthest that any row asks it to go; `None` if there is no telling.
    let mut needs: Vec<Bounds> = bounds
        .iter()
        .map(|[lower, upper]| [upper.clone().or(Some(Number::ZERO)), lower.clone().or(Some(Number::ZERO))])
        .collect();
    program.uncertainty.iter().flat_map(Row::terms).for_each(|(var, _)| needs[*var] = [None, None]);
    if let Some(objective) = &program.objective {
        objective
            .terms()
            .iter()
            .for_each(|(var, a)| needs[*var][usize::from((a * objective.sign()).is_negative())] = None);
    }
    for (terms, rhs) in program.rows.iter().flat_map(Row::as_at_most) {
        let worst: Vec<Option<Number>> = terms
            .iter()
            .map(|(var, a)| Some(bounds[*var][usize::from(a.is_positive())].as_ref()? * a))
            .collect();
        let (unknown, known) = (
            worst.iter().filter(|term| term.is_none()).count(),
            worst.iter().flatten().cloned().sum::<Number>(),
        );
        for ((var, a), own) in terms.iter().zip(worst) {
            let enough = (unknown == usize::from(own.is_none()))
                .then(|| (&rhs - &known + own.unwrap_or_default()) / a);
            let need = &mut needs[*var][usize::from(a.is_negative())];
            *need = need.take().zip(enough).map(|(need, enough)| {
                if a.is_negative() { need.max(enough.ceil()) } else { need.min(enough.floor()) }
            });
        }
    }
    let mut changed = false;
    for (var, needs) in needs.into_iter().enumerate().filter(|entry| prefix.owner(entry.0) == Player::Exists)
    {
        for (bound, need) in bounds[var].iter_mut().zip(needs).filter(|entry| entry.0.is_none()) {
            *bound = need.filter(|need| need.abs() <= MAX_INTEGER_BOUND.into());
            changed |= bound.is_some();
        }
    }
    changed
}

/// The program with each integer's open sides at `range`; without one, its relaxation.
fn program_within(bounds: &[Bounds], program: &Program, range: impl Fn(Var) -> Option<Interval>) -> Mip {
    let mut mip = Mip::default();
    for (var, [lower, upper]) in bounds.iter().cloned().enumerate() {
        match range(var) {
            Some(range) => mip.add_integer(range, Number::ZERO, 0),
            None => mip.lp.add_column((lower, upper), Number::ZERO),
        };
    }
    program
        .rows
        .iter()
        .flat_map(Row::as_at_most)
        .for_each(|(terms, rhs)| _ = mip.lp.add_row(terms, (None, Some(rhs))));
    if let Some(objective) = &program.objective {
        objective.costs().for_each(|(var, cost)| mip.lp.set_cost(var, cost));
    }
    mip
}

fn cap_by_a_solution(bounds: &mut [Bounds], is_integer: &[bool], program: &Program) -> Result<(), Stopped> {
    let budget = Budget::unlimited();
    let mut relaxation = program_within(bounds, program, |_| None).lp;
    let status = relaxation.solve_exactly(&budget)?;
    let centre: Vec<Number> = (0..bounds.len()).map(|var| relaxation.value(var).floor()).collect();
    let solution = match status {
        Status::Unbounded => None,
        // Then any bounds will do.
        Status::Infeasible => Some(
            bounds.iter().map(|ends| ends.iter().flatten().next().cloned().unwrap_or_default()).collect(),
        ),
        Status::Optimal => {
            REACHES.into_iter().find_map(|reach| solution_near(&centre, reach, bounds, is_integer, program))
        }
    };
    let Some(solution) = solution else { return Ok(()) };
    let Some(objective) = program
        .objective
        .as_ref()
        .filter(|objective| status == Status::Optimal && !objective.terms().is_empty())
    else {
        for (ends, value) in bounds.iter_mut().zip(solution) {
            ends.iter_mut().for_each(|end| _ = end.get_or_insert(value.clone()));
        }
        return Ok(());
    };
    let mut as_good = program.clone();
    as_good.rows.push(objective.reaching(&objective.value(&solution)));
    as_good.objective = None;
    fill_infinite_bounds(bounds, &as_good, &bounds.iter().map(|_| Player::Exists).collect());
    let mut lp = program_within(bounds, &as_good, |_| None).lp;
    for (var, ends) in bounds.iter_mut().enumerate().filter(|entry| is_integer[entry.0]) {
        for (end, sign) in ends.iter_mut().zip([1, -1]).filter(|entry| entry.0.is_none()) {
            lp.set_cost(var, sign.into());
            if lp.solve_exactly(&budget)? != Status::Optimal {
                return Ok(());
            }
            *end = Some(if sign > 0 { lp.value(var).ceil() } else { lp.value(var).floor() });
            lp.set_cost(var, Number::ZERO);
        }
    }
    Ok(())
}

fn solution_near(
    centre: &[Number],
    reach: i64,
    bounds: &[Bounds],
    is_integer: &[bool],
    program: &Program,
) -> Option<Vec<Number>> {
    let range = |var: Var| {
        let end = |side: usize, step: i64| {
            let end = bounds[var][side].clone().unwrap_or_else(|| &centre[var] + Number::from(step));
            end.clamp((-MAX_INTEGER_BOUND).into(), MAX_INTEGER_BOUND.into()).to_i64()
        };
        Some(Interval { lower: end(0, -reach).filter(|_| is_integer[var])?, upper: end(1, reach)? })
    };
    let (mut mip, budget) = (program_within(bounds, program, range), Budget::unlimited());
    let exact = Arithmetic::new(true, &budget);
    loop {
        match mip.next(&Target::Any, WORK_PER_REACH, &exact).ok()? {
            Step::Relaxed => {}
            Step::Candidate => return Some(mip.exact_candidate(&budget).ok()??.values),
            Step::Paused | Step::Exhausted => return None,
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::engine::brute;
    use crate::generate::small::{self, Features};
    use crate::model::{Domain, Matrix, Model};

    /// Brute force needs finite bounds, so a far one stands for infinity.
    #[test]
    fn bounds_that_only_the_objective_gives_keep_the_value() {
        let (mut in_games, mut in_plain_programs) = (0, 0);
        for seed in 0..4000 {
            let rng = &mut Rng::with_seed(seed);
            let features = Features { wide: false, ..Features::integer_mix(rng) };
            let model = small::program(rng, 3, features);
            let (program, count) = (model.program().unwrap(), model.variable_count());
            let mut bounds: Vec<Bounds> =
                program.domains.iter().map(|domain| domain.bounds().into()).collect();
            bounds.iter_mut().flatten().filter(|_| rng.u8(..3) == 0).for_each(|bound| *bound = None);
            let open = bounds.clone();
            let filled = fill(&mut bounds, &vec![true; count], program, model.prefix());
            let is_near = |bound: &Option<Number>| bound.as_ref().is_some_and(|bound| bound.abs() < 7.into());
            if filled.iter().all(|bound| bound.is_implied) || !bounds.iter().flatten().all(is_near) {
                continue;
            }
            *if model.prefix().blocks().len() > 1 { &mut in_games } else { &mut in_plain_programs } += 1;
            let value = |bounds: Vec<Bounds>| {
                let end =
                    |bound: &Option<Number>, far| bound.as_ref().and_then(Number::to_i64).unwrap_or(far);
                let domains =
                    bounds.iter().map(|[l, u]| Domain::Integer { lower: end(l, -8), upper: end(u, 8) });
                let program = Program { domains: domains.collect(), ..program.clone() };
                brute::value(&Model::with_matrix(&model, Matrix::Linear(program)).unwrap())
            };
            assert_eq!(value(open), value(bounds), "seed {seed}");
        }
        assert!(in_games > 50 && in_plain_programs > 100, "{in_games} {in_plain_programs}");
    }
}
