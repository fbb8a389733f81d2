//! Random programs that are drawn towards the coincidences behind known kinds of fault.

use super::*;

/// How rows and blocks are drawn. Some faults need a coincidence that uniform draws all but never bring.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Layout {
    /// Any prefix, and rows over any variables.
    #[default]
    Uniform,
    /// Four or more tiny blocks, and rows of two or three unit terms. One late variable of ∀ stands
    /// in both systems.
    Sparse,
    /// Continuous variables with bounds of a million meet needs at a price, so that the values of
    /// plays lie close together in a wide range.
    Needs,
}

impl Features {
    /// A random mix without continuous variables.
    pub(crate) fn integer_mix(rng: &mut Rng) -> Self {
        let features = Self::uniform_mix(rng);
        Self { layout: if rng.u8(..4) == 0 { Layout::Sparse } else { Layout::Uniform }, ..features }
    }
}

/// An integer program over up to `size` variables; 7 keeps brute force within a millisecond or so.
pub(crate) fn program(rng: &mut Rng, size: usize, features: Features) -> Model {
    match features.layout {
        Layout::Sparse if size >= 4 && !features.continuous => sparse_program(rng, size, features),
        Layout::Needs if features.continuous => needs_program(rng, size, features),
        _ => uniform_program(rng, size, features),
    }
}

fn sparse_program(rng: &mut Rng, size: usize, features: Features) -> Model {
    let count = rng.usize(4..=size);
    let mut owner = if rng.u8(..5) == 0 { Player::ForAll } else { Player::Exists };
    let mut owners = Vec::new();
    for _ in 0..count {
        owner = if owners.len() < 4 || rng.u8(..4) > 0 { owner.opponent() } else { owner };
        owners.insert(0, owner);
    }
    let of = |player: Player| (0..count).filter(|&var| owners[var] == player).collect::<Vec<Var>>();
    let (all, existential, mut universal) =
        ((0..count).collect::<Vec<_>>(), of(Player::Exists), of(Player::ForAll));
    let uncertain = if features.decision_dependent { existential } else { universal.clone() };
    let shared = universal.pop();
    let short_row = |rng: &mut Rng, first: Option<Var>, pool: &[Var]| {
        let mut vars: Vec<Var> =
            (0..1 + usize::from(rng.u8(..4) == 0)).map(|_| pool[rng.usize(..pool.len())]).collect();
        vars.push(first.unwrap_or_else(|| pool[rng.usize(..pool.len())]));
        Row::from_clause(&vars.into_iter().map(|var| Lit::new(var, rng.bool())).collect::<Vec<_>>())
    };
    let mut rows = vec![short_row(rng, shared, &universal)];
    rows.extend((0..rng.usize(0..=2)).map(|_| short_row(rng, None, &all)));
    let systems = if features.uncertainty { rng.usize(1..=2) } else { 0 };
    let uncertainty = (0..systems).map(|_| short_row(rng, shared, &uncertain)).collect();
    let objective = objective(rng, &all, size + 2, features);
    let program = Program { domains: vec![Domain::BINARY; count], rows, uncertainty, objective };
    named_program(owners.into_iter().collect(), program)
}

fn needs_program(rng: &mut Rng, size: usize, features: Features) -> Model {
    let integers = uniform_program(rng, size, Features { continuous: false, objective: false, ..features });
    let mut prefix = integers.prefix().clone();
    let mut program = integers.program().expect("it is a program").clone();
    let (earlier, reals): (Vec<Var>, _) =
        ((0..prefix.variable_count()).collect(), prefix.push(Player::Exists, 2));
    let wide = Domain::Continuous { lower: Some(Number::ZERO), upper: Some(1_000_000.into()) };
    program.domains.resize(reals.end, wide);
    program.rows.truncate(rng.usize(0..=1));
    for _ in 0..rng.usize(2..=3) {
        let mut need = terms(rng, &earlier, 3, features);
        need.extend(reals.clone().map(|var| (var, rng.i64(0..=3).into())));
        program.rows.push(Row::new(need, Relation::AtLeast, rng.i64(0..=2).into()));
    }
    let prices = reals.map(|var| (var, rng.i64(1..=2).into())).collect();
    program.objective = Some(Objective::new(Sense::Minimize, prices, Number::ZERO));
    named_program(prefix, program)
}
