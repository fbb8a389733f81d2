//! Random games with continuous variables before the last block, and other shapes that the
//! mixed-integer engine treats in ways of their own.

use super::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// Any prefix, with continuous variables wherever they are allowed.
    Scattered,
    /// A plan, rises within a budget, and a recourse with penalties and backlogs.
    TwoStage,
    /// Products, definitions and switches after the only move of ∀.
    Static,
    /// Integers with a dozen values or more, tied by equations.
    Wide,
    /// ∃ blocks items or uses up budgets, and ∀ packs what is left; the two systems share variables.
    Interdiction,
}

/// With `is_badly_scaled` its rows and continuous variables are in units far apart.
pub(crate) fn mixed(rng: &mut Rng, family: Family, is_badly_scaled: bool) -> Model {
    let (owners, mut program) = match family {
        Family::Scattered => scattered(rng),
        Family::TwoStage => two_stage(rng),
        Family::Static => static_game(rng),
        Family::Wide => wide(rng),
        Family::Interdiction => interdiction(rng),
    };
    if is_badly_scaled {
        rescale(rng, &mut program);
    }
    named_program(owners.into_iter().collect(), program)
}

fn between(lower: i64, upper: i64) -> Domain {
    Domain::Continuous { lower: Some(lower.into()), upper: Some(upper.into()) }
}

fn whole_row(terms: impl IntoIterator<Item = (Var, i64)>, relation: Relation, rhs: impl Into<Number>) -> Row {
    Row::new(terms.into_iter().map(|(var, a)| (var, a.into())).collect(), relation, rhs.into())
}

fn minimising(costs: impl IntoIterator<Item = (Var, i64)>) -> Option<Objective> {
    Some(Objective::new(
        Sense::Minimize,
        costs.into_iter().map(|(var, a)| (var, a.into())).collect(),
        Number::ONE,
    ))
}

fn scattered(rng: &mut Rng) -> (Vec<Player>, Program) {
    let features = Features { wide: false, objective: rng.u8(..5) > 0, ..Features::uniform_mix(rng) };
    let owners: Vec<Player> = (0..rng.usize(2..=6))
        .map(|_| if rng.u8(..9) < 5 { Player::Exists } else { Player::ForAll })
        .collect();
    let mut domains: Vec<Domain> = Vec::new();
    let mut continuous_from = None;
    for (var, &owner) in owners.iter().enumerate() {
        domains.push(match owner {
            Player::Exists if continuous_from.is_some() || rng.bool() => continuous_domain(rng),
            Player::ForAll if rng.u8(..3) == 0 => {
                continuous_from.get_or_insert(var);
                between(rng.i64(-1..=0), rng.i64(1..=2))
            }
            _ if rng.u8(..5) == 0 => Domain::Integer { lower: -1, upper: 1 },
            _ => Domain::BINARY,
        });
    }
    let all: Vec<Var> = (0..owners.len()).collect();
    let rows = (0..rng.usize(1..=4)).map(|_| row(rng, &all, &domains, features)).collect();
    let mut uncertainty = Vec::new();
    for _ in 0..rng.usize(..=2) {
        let last = rng.usize(..owners.len());
        let is_allowed = |&var: &Var| match (owners[var], domains[var].is_continuous()) {
            (Player::Exists, is_continuous) => features.decision_dependent && !is_continuous,
            (Player::ForAll, is_continuous) => {
                !is_continuous || !owners[var..=last].contains(&Player::Exists)
            }
        };
        let pool: Vec<Var> = (0..=last).filter(is_allowed).collect();
        uncertainty.extend((!pool.is_empty()).then(|| row(rng, &pool, &domains, features)));
    }
    let objective = objective(rng, &all, 6, features);
    (owners, Program { domains, rows, uncertainty, objective })
}

fn two_stage(rng: &mut Rng) -> (Vec<Player>, Program) {
    let (moves, kind) = (rng.usize(2..=4), rng.u8(..4));
    let (has_integer_recourse, is_continuous) = (kind == 0, kind > 1);
    let first = if has_integer_recourse { Domain::BINARY } else { between(0, 6) };
    let mut program = Program { domains: vec![first, Domain::BINARY], ..Program::default() };
    let mut costs = vec![(0, rng.i64(1..=4)), (1, rng.i64(1..=9))];
    let rises = 2..2 + moves;
    program.domains.extend(rises.clone().map(|_| if is_continuous { between(0, 1) } else { Domain::BINARY }));
    let weights =
        rises.clone().map(|var| (var, if kind == 3 { rng.i64(1..=3) } else { 1 })).collect::<Vec<_>>();
    program.uncertainty.push(whole_row(
        weights,
        Relation::AtMost,
        Number::from(rng.i64(2..=5)) / Number::from(2),
    ));
    let shared = program.domains.len();
    program.domains.push(if has_integer_recourse { Domain::BINARY } else { between(0, 4) });
    costs.push((shared, rng.i64(1..=5)));
    for _ in 0..rng.usize(2..=3) {
        let mut terms = vec![(rng.usize(..2), rng.i64(0..=2)), (shared, rng.i64(0..=3))];
        terms.extend(rises.clone().filter_map(|var| Some((var, rng.i64(-4..=1))).filter(|_| rng.bool())));
        let is_balance = !has_integer_recourse && rng.bool();
        for sign in [1, -1].into_iter().take(if is_balance { 2 } else { usize::from(rng.u8(..5) > 0) }) {
            terms.push((program.domains.len(), sign * if has_integer_recourse { rng.i64(2..=9) } else { 1 }));
            costs.push((program.domains.len(), rng.i64(1..=9)));
            let limit = if rng.u8(..4) == 0 { 3 } else { 40 };
            program.domains.push(if has_integer_recourse { Domain::BINARY } else { between(0, limit) });
        }
        program.rows.push(whole_row(
            terms,
            if is_balance { Relation::Equal } else { Relation::AtLeast },
            rng.i64(-1..=2),
        ));
    }
    program.objective = minimising(costs);
    let owner = |var: Var| if rises.contains(&var) { Player::ForAll } else { Player::Exists };
    ((0..program.domains.len()).map(owner).collect(), program)
}

fn static_game(rng: &mut Rng) -> (Vec<Player>, Program) {
    let (items, kind) = (rng.usize(2..=3), rng.u8(..4));
    let (picks, rises) = (0..items, items..2 * items);
    let mut program = Program { domains: vec![Domain::BINARY; 2 * items], ..Program::default() };
    let weights: Vec<_> = rises.clone().map(|var| (var, if rng.u8(..8) == 0 { 2 } else { 1 })).collect();
    program.uncertainty.push(whole_row(
        weights,
        if rng.u8(..6) == 0 { Relation::Equal } else { Relation::AtMost },
        rng.i64(1..=2),
    ));
    if rng.u8(..4) == 0 {
        program.uncertainty.push(whole_row(
            [(items, 1), (items + 1, rng.i64(-1..=1))],
            Relation::AtMost,
            rng.i64(0..=1),
        ));
    }
    let mut exposed: Vec<(Var, i64)> = picks.clone().map(|var| (var, rng.i64(1..=6))).collect();
    for (pick, rise) in picks.clone().zip(rises.clone()) {
        let hit = program.domains.len();
        match kind {
            0 if rng.bool() => {
                program.uncertainty.push(whole_row([(rise, 1), (pick, -1)], Relation::AtMost, 0))
            }
            0 => program.uncertainty.push(whole_row([(rise, 1), (pick, 1)], Relation::AtMost, 1)),
            1 => program.rows.push(whole_row([(hit, 1), (pick, -1), (rise, -1)], Relation::AtLeast, -1)),
            2 => {
                program.domains[pick] = between(0, 2);
                program.rows.push(whole_row(
                    [(hit, 1), (pick, -1), (rise, -rng.i64(1..=3))],
                    Relation::AtLeast,
                    -2,
                ));
            }
            _ => program.rows.push(whole_row(
                [(hit, rng.i64(1..=2)), (pick, -1), (rise, -2), (hit - 1, rng.i64(-1..=0))],
                Relation::Equal,
                0,
            )),
        }
        program.domains.extend(
            (kind > 0)
                .then(|| if kind == 1 && rng.bool() { Domain::BINARY } else { between(0, rng.i64(2..=6)) }),
        );
        exposed.push((if kind == 0 { rise } else { hit }, rng.i64(-1..=7)));
    }
    if rng.bool() {
        program.rows.push(whole_row(picks.map(|var| (var, 1)), Relation::AtLeast, rng.i64(1..=2)));
        program.objective = minimising(exposed);
    } else {
        program.rows.push(whole_row(exposed, Relation::AtMost, rng.i64(4..=16)));
        program.objective = minimising(picks.map(|var| (var, -rng.i64(1..=9))));
    }
    let owner = |var: Var| if rises.contains(&var) { Player::ForAll } else { Player::Exists };
    ((0..program.domains.len()).map(owner).collect(), program)
}

fn interdiction(rng: &mut Rng) -> (Vec<Player>, Program) {
    let (kind, is_plain) = (rng.u8(..4), rng.bool());
    let items = rng.usize(2..=if kind == 0 { 3 } else { 5 });
    let (blocks, packs) = (0..items, items..2 * items);
    let mut program = Program { domains: vec![Domain::BINARY; 2 * items], ..Program::default() };
    let mut gains: Vec<(Var, i64)> = Vec::new();
    for (block, pack) in blocks.clone().zip(packs.clone()) {
        let product = program.domains.len();
        match kind {
            0 => {
                program.domains.push(Domain::BINARY);
                program.uncertainty.extend(
                    [pack, block].map(|factor| whole_row([(product, 1), (factor, -1)], Relation::AtMost, 0)),
                );
                program.uncertainty.push(whole_row(
                    [(pack, 1), (block, 1), (product, -1)],
                    Relation::AtMost,
                    1,
                ));
            }
            1 => program.uncertainty.push(whole_row([(pack, 1), (block, -1)], Relation::AtMost, 0)),
            _ if rng.u8(..8) == 0 => {}
            _ => program.uncertainty.push(whole_row([(pack, 1), (block, 1)], Relation::AtMost, 1)),
        }
        gains.push((if kind == 0 { product } else { pack }, rng.i64(i64::from(is_plain) * 2 - 1..=9)));
    }
    let sign = if kind < 2 { -1 } else { 1 };
    let mut budget = |vars: std::ops::Range<Var>, sign: i64| {
        vars.map(|var| (var, sign * rng.i64(0..=6))).collect::<Vec<_>>()
    };
    let (mut weights, second, shift) =
        (budget(packs.clone(), 1), budget(packs, 1), budget(blocks.clone(), 1));
    let (limits, prices) =
        ([budget(blocks.clone(), sign), budget(blocks.clone(), sign)], budget(blocks, sign));
    if !is_plain && rng.bool() {
        weights.extend(shift.into_iter().map(|(var, a)| (var, a / 2 - 1)));
    }
    program.uncertainty.push(whole_row(weights, Relation::AtMost, rng.i64(3..=12)));
    program
        .uncertainty
        .extend((!is_plain && rng.bool()).then(|| whole_row(second, Relation::AtMost, rng.i64(3..=12))));
    for terms in limits.into_iter().take(rng.usize(..=2)) {
        let idle: i64 = terms.iter().map(|term| term.1.min(0)).sum();
        program.rows.push(whole_row(terms, Relation::AtMost, idle + rng.i64(0..=9)));
    }
    if !is_plain && rng.bool() {
        program.rows.push(whole_row(gains, Relation::AtMost, rng.i64(3..=12)));
        program.objective = minimising(prices);
    } else {
        program.objective =
            minimising(gains.into_iter().chain(prices.into_iter().take(rng.usize(..=1) * items)));
    }
    let owner = |var: Var| if var < items { Player::Exists } else { Player::ForAll };
    ((0..program.domains.len()).map(owner).collect(), program)
}

fn wide(rng: &mut Rng) -> (Vec<Player>, Program) {
    use Player::{Exists, ForAll};
    let range = |upper: i64| Domain::Integer { lower: 0, upper };
    let (factor, top) = (rng.i64(1..=3), rng.i64(8..=20));
    let mut owners = vec![Exists, ForAll, ForAll, Exists, Exists];
    let mut domains = vec![
        range(2),
        range(top),
        range(rng.i64(0..=1) * 5),
        range(rng.i64(top / 2..=top + 5)),
        range(rng.i64(0..=factor)),
    ];
    let mut rows = vec![whole_row(
        [(0, rng.i64(0..=2)), (1, -1), (2, rng.i64(-1..=0)), (3, factor), (4, 1)],
        if rng.u8(..4) == 0 { Relation::AtLeast } else { Relation::Equal },
        0,
    )];
    if rng.bool() {
        owners.extend([ForAll, Exists]);
        domains.extend([Domain::BINARY, Domain::BINARY]);
        rows.push(whole_row(
            [(rng.usize(3..=4), rng.i64(-1..=1)), (5, -1), (6, 2)],
            Relation::AtLeast,
            rng.i64(-9..=0),
        ));
    }
    let uncertainty = rng
        .bool()
        .then(|| whole_row([(1, 1), (2, rng.i64(1..=2))], Relation::AtMost, top - 1))
        .into_iter()
        .collect();
    let objective =
        minimising((0..domains.len()).map(|var| (var, rng.i64(-2..=3)))).filter(|_| rng.u8(..3) > 0);
    (owners, Program { domains, rows, uncertainty, objective })
}

/// Also nudges some right sides by less than any tolerance.
fn rescale(rng: &mut Rng, program: &mut Program) {
    let power =
        |rng: &mut Rng| Number::from(10_i64.pow(rng.u32(..12))) / Number::from(10_i64.pow(rng.u32(..12)));
    let mut units = vec![Number::ONE; program.domains.len()];
    for (domain, unit) in program.domains.iter_mut().zip(&mut units) {
        if let Domain::Continuous { lower, upper } = domain {
            *unit = power(rng);
            [lower, upper].into_iter().flatten().for_each(|end| *end = &*end / &*unit);
        }
    }
    let scaled = |terms: &[(Var, Number)], factor: &Number| {
        terms.iter().map(|(var, a)| (*var, a * &units[*var] * factor)).collect()
    };
    for row in program.rows.iter_mut().chain(&mut program.uncertainty) {
        let nudge =
            Number::from(if rng.u8(..3) == 0 { rng.i64(-1..=1) } else { 0 }) / Number::from(10_i64.pow(13));
        let factor = power(rng);
        *row = Row::new(scaled(row.terms(), &factor), row.relation, (&row.rhs + nudge) * factor);
    }
    if let Some(objective) = &mut program.objective {
        *objective = Objective::new(
            objective.sense,
            scaled(objective.terms(), &Number::ONE),
            objective.constant.clone(),
        );
    }
}
