//! Random games small enough for brute force, rich in corner cases.

#[cfg(test)]
mod layouts;
#[cfg(test)]
mod mixed;

use fastrand::Rng;
#[cfg(test)]
pub(crate) use layouts::{Layout, program};
#[cfg(test)]
pub(crate) use mixed::{Family, mixed};

use crate::model::{
    Circuit, Clauses, Domain, GateKind, Lit, Matrix, Model, Names, Number, Objective, Player, Prefix,
    Program, Relation, Row, Sense, Var,
};

/// What a random integer program may contain.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Features {
    pub(crate) objective: bool,
    pub(crate) uncertainty: bool,
    /// Lets the uncertainty system mention ∃'s variables.
    pub(crate) decision_dependent: bool,
    pub(crate) continuous: bool,
    /// Coefficients of twenty digits and more.
    pub(crate) wide: bool,
    #[cfg(test)]
    pub(crate) layout: Layout,
}

impl Features {
    /// A random mix without continuous variables.
    fn uniform_mix(rng: &mut Rng) -> Self {
        Self {
            objective: rng.bool(),
            uncertainty: rng.u8(..3) > 0,
            decision_dependent: rng.bool(),
            continuous: false,
            wide: rng.u8(..10) == 0,
            #[cfg(test)]
            layout: Layout::Uniform,
        }
    }
}

/// A CNF over up to `size` variables, with the odd empty, repeated or tautological clause.
pub(crate) fn clauses(rng: &mut Rng, size: usize) -> Model {
    let prefix = prefix(rng, size);
    let count = prefix.variable_count();
    let existential: Vec<Var> = (0..count).filter(|&var| prefix.owner(var) == Player::Exists).collect();
    let mut clauses = Clauses::default();
    for _ in 0..rng.usize(0..=2 * count + 1) {
        let mut clause = Vec::new();
        if count > 0 && rng.u8(..100) > 0 {
            clause.extend((0..rng.usize(1..=3)).map(|_| literal(rng, count)));
            // Clauses without a literal of ∃ would make nearly every game false.
            clause.extend(rng.choice(&existential).map(|&var| Lit::new(var, rng.bool())));
        }
        clauses.push(clause);
    }
    finish(prefix, Names::numbered(count), Matrix::Clauses(clauses))
}

/// A circuit over up to `size` variables, with gates of every kind.
pub(crate) fn circuit(rng: &mut Rng, size: usize) -> Model {
    let prefix = prefix(rng, size);
    let count = prefix.variable_count();
    let mut circuit = Circuit::new(count);
    for _ in 0..rng.usize(1..=2 * count + 1) {
        let nodes = circuit.node_count();
        let (kind, arity) = match rng.u8(..6) {
            _ if nodes == 0 => (GateKind::Or, 0),
            0 | 1 => (GateKind::And, rng.usize(0..=4).max(rng.usize(0..=2))),
            2 | 3 => (GateKind::Or, rng.usize(0..=4).max(rng.usize(0..=2))),
            4 => (GateKind::Xor, 2),
            _ => (GateKind::Ite, 3),
        };
        // Leaning towards late nodes keeps most gates below the output.
        let operands: Vec<Lit> =
            (0..arity).map(|_| Lit::new(rng.usize(..nodes).max(rng.usize(..nodes)), rng.bool())).collect();
        let gate = circuit.add_gate(kind, &operands);
        circuit.set_output(gate.negated_if(rng.bool()));
    }
    finish(prefix, Names::numbered(count), Matrix::Circuit(circuit))
}

/// An integer program without continuous variables, for `qipgen tiny`.
pub(crate) fn integer_program(rng: &mut Rng, size: usize) -> Model {
    let features = Features::uniform_mix(rng);
    uniform_program(rng, size, features)
}

fn uniform_program(rng: &mut Rng, size: usize, features: Features) -> Model {
    let mut prefix = prefix(rng, size);
    let mut domains: Vec<Domain> = (0..prefix.variable_count()).map(|_| integer_domain(rng)).collect();
    let uncertain: Vec<Var> = (0..domains.len())
        .filter(|&var| features.decision_dependent || prefix.owner(var) == Player::ForAll)
        .collect();
    if features.continuous {
        let added = prefix.push(Player::Exists, rng.usize(1..=2));
        domains.extend(added.map(|_| continuous_domain(rng)));
    }
    let all: Vec<Var> = (0..domains.len()).collect();
    let system = |rng: &mut Rng, vars: &[Var], most: usize| -> Vec<Row> {
        (0..rng.usize(0..=most)).map(|_| row(rng, vars, &domains, features)).collect()
    };
    let rows = system(rng, &all, 4);
    let uncertainty = system(rng, &uncertain, if features.uncertainty { 2 } else { 0 });
    let objective = objective(rng, &all, size + 2, features);
    named_program(prefix, Program { domains, rows, uncertainty, objective })
}

fn objective(rng: &mut Rng, vars: &[Var], most: usize, features: Features) -> Option<Objective> {
    features.objective.then(|| {
        let sense = if rng.bool() { Sense::Minimize } else { Sense::Maximize };
        Objective::new(sense, terms(rng, vars, most, features), rng.i64(-2..=2).into())
    })
}

fn named_program(prefix: Prefix, program: Program) -> Model {
    let names = (1..=prefix.variable_count()).map(|number| format!("x{number}")).collect();
    finish(prefix, names, Matrix::Linear(program))
}

fn finish(prefix: Prefix, names: Names, matrix: Matrix) -> Model {
    Model::new(prefix, names, matrix).expect("generated games are valid")
}

fn prefix(rng: &mut Rng, size: usize) -> Prefix {
    let count = rng.usize(0..=size).max(rng.usize(0..=size));
    (0..count).map(|_| if rng.u8(..5) < 3 { Player::Exists } else { Player::ForAll }).collect()
}

fn literal(rng: &mut Rng, variables: usize) -> Lit {
    Lit::new(rng.usize(..variables), rng.bool())
}

fn integer_domain(rng: &mut Rng) -> Domain {
    if rng.u8(..4) > 0 {
        return Domain::BINARY;
    }
    let lower = rng.i64(-2..=1);
    Domain::Integer { lower, upper: lower + rng.i64(0..=4) }
}

fn continuous_domain(rng: &mut Rng) -> Domain {
    let half = |halves: i64| Number::from(halves) / Number::from(2);
    let lower = (rng.u8(..6) > 0).then(|| half(rng.i64(-3..=0)));
    Domain::Continuous { lower, upper: (rng.u8(..4) > 0).then(|| half(rng.i64(0..=8))) }
}

fn terms(rng: &mut Rng, vars: &[Var], most: usize, features: Features) -> Vec<(Var, Number)> {
    let largest = if rng.bool() { 1 } else { 5 };
    let denominator = Number::from(if rng.u8(..6) == 0 { 4 } else { 1 });
    let mut terms = Vec::new();
    for _ in 0..rng.usize(1..=most).max(rng.usize(1..=most)) {
        let mut coefficient =
            Number::from(rng.i64(1..=largest) * if rng.bool() { 1 } else { -1 }) / &denominator;
        if features.wide && rng.bool() {
            coefficient += Number::from(rng.i64(-9..=9)) / Number::from_i128(10_i128.pow(rng.u32(10..=30)));
        }
        terms.extend(rng.choice(vars).map(|&var| (var, coefficient)));
    }
    terms
}

/// A row through a random point, loosened a little, so that it is neither idle nor fatal.
fn row(rng: &mut Rng, vars: &[Var], domains: &[Domain], features: Features) -> Row {
    let terms = terms(rng, vars, 4, features);
    let point: Vec<Number> = domains
        .iter()
        .map(|domain| match *domain {
            Domain::Integer { lower, upper } => rng.i64(lower..=upper).into(),
            Domain::Continuous { .. } => Number::ZERO,
        })
        .collect();
    let activity: Number = terms.iter().map(|(var, coefficient)| coefficient * &point[*var]).sum();
    let margin = Number::from(if rng.u8(..20) == 0 { -1 } else { rng.i64(0..=2) });
    match rng.u8(..7) {
        0 => Row::new(terms, Relation::Equal, activity),
        1..=3 => Row::new(terms, Relation::AtMost, activity + margin),
        _ => Row::new(terms, Relation::AtLeast, activity - margin),
    }
}
