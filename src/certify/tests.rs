//! Certificates of random games against brute force: true ones pass, and no false one does.

use fastrand::Rng;

use super::certificate::{
    Affine, AffineStrategy, Certificate, CircuitStrategy, Claim, Evidence, Signal, TableShape,
};
use super::check::affine::challenge::is_admissible;
use super::check::affine::clausal;
use super::check::identity::digest;
use super::prove::{Method, prove};
use super::{MoveError, admit, certify, certify_move, with_functions, write_aiger};
use crate::budget::Budget;
use crate::engine::brute::{self, Value};
use crate::generate::small::{self, Family, Features};
use crate::model::{Domain, Lit, Matrix, Model, Number, Player, Sense};
use crate::oracle::SatBackend;
use crate::solve::{EngineChoice, SolveOptions, solve};

fn options() -> SolveOptions {
    SolveOptions { threads: 1, ..SolveOptions::default() }
}

fn game(seed: u64) -> Model {
    let rng = &mut Rng::with_seed(seed);
    let features = Features::integer_mix(rng);
    match seed % 6 {
        0 => small::clauses(rng, 9),
        1 => small::circuit(rng, 7),
        2 => small::program(rng, 4, Features { continuous: true, wide: false, ..features }),
        _ => small::program(rng, 7, features),
    }
}

fn counts(model: &Model) -> bool {
    let is_dependent = model.program().is_some_and(|program| program.is_decision_dependent(model.prefix()));
    !is_dependent && model.prefix().blocks().len() <= 3 && clausal::step(model, Player::ForAll).is_some()
}

fn certified(seeds: impl Iterator<Item = u64>) -> impl Iterator<Item = (u64, Model, Certificate)> {
    seeds.map(|seed| {
        let model = game(seed);
        let engine = if seed % 5 == 0 { EngineChoice::Auto } else { EngineChoice::Brute };
        let outcome = solve(&model, &SolveOptions { engine, ..options() }).unwrap();
        // Small games would all get one form, so each is asked for in turn.
        let is_affine = model.program().is_some_and(|program| is_admissible(&model, program));
        let only_counts = is_affine && counts(&model);
        let method = match seed / 6 % 3 {
            0 => Some(Method::Rules),
            1 if only_counts => Some(Method::Countermoves),
            _ => is_affine.then_some(Method::Proof),
        };
        let first_move: Vec<Number> = outcome.best_move().iter().map(|entry| entry.1.clone()).collect();
        let certificate = match method {
            Some(method) => prove(&model, Claim::of(&outcome).unwrap(), &first_move, method, &options()),
            None => certify(&model, &outcome, &options()),
        };
        let certificate = certificate.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        (seed, model, certificate)
    })
}

fn is_true(claim: &Claim, model: &Model, value: &Value) -> bool {
    let sense = model.program().and_then(|program| Some(program.objective.as_ref()?.sense));
    let cost =
        |value: &Number| Value::Cost(if sense == Some(Sense::Maximize) { -value } else { value.clone() });
    match claim {
        Claim::True => *value != Value::Lost,
        Claim::False => *value == Value::Lost,
        Claim::Unbounded => sense.is_some() && *value == Value::Outright,
        Claim::Optimal(claimed) => sense.is_some() && *value == cost(claimed),
        Claim::Reaches(claimed) => sense.is_some() && *value <= cost(claimed),
    }
}

/// The verdict of the exported formula, by a solver that the checker does not use.
fn passes_by_dimacs(certificate: &Certificate, model: &Model) -> bool {
    let Ok(formula) = certificate.obligation(model) else { return false };
    let text = formula.to_string();
    let mut lines = text.lines().filter(|line| !line.starts_with('c'));
    let mut solver = SatBackend::Varisat.create(&Budget::unlimited());
    (0..lines.next().unwrap().split(' ').nth(2).unwrap().parse().unwrap())
        .for_each(|_: usize| _ = solver.new_var());
    for line in lines {
        let numbers = line.split(' ').map(|word| word.parse::<i64>().unwrap()).filter(|&number| number != 0);
        solver
            .add_clause(&numbers.map(|n| Lit::new(n.unsigned_abs() as usize - 1, n > 0)).collect::<Vec<_>>());
    }
    !solver.solve(&[]).unwrap()
}

#[test]
fn every_verdict_gets_a_certificate_that_verifies() {
    let (mut cuts, mut rays, mut witnesses) = (0, 0, 0);
    for (seed, model, made) in certified(0..2400) {
        let text = made.to_string();
        let certificate: Certificate = text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(certificate.check(&model), Ok(()), "seed {seed}\n{text}");
        assert!(is_true(certificate.claim(), &model, &brute::value(&model)), "seed {seed}");
        assert!(passes_by_dimacs(&certificate, &model), "seed {seed}");
        cuts += usize::from(text.contains("\ncut "));
        rays += usize::from(text.contains("\nray "));
        witnesses += usize::from(text.contains("\n ahead "));
    }
    assert!(cuts > 10 && rays > 2 && witnesses > 10, "{cuts} {rays} {witnesses}");
}

/// The same variables, with one row or the verdict's reason slightly changed.
fn neighbour(model: &Model, rng: &mut Rng) -> Option<Model> {
    let mut matrix = model.matrix().clone();
    match &mut matrix {
        Matrix::Clauses(clauses) => {
            let lit = rng.choice(clauses.literals_mut())?;
            *lit = !*lit;
        }
        Matrix::Circuit(circuit) => {
            circuit.set_output(Lit::new(rng.usize(..circuit.node_count()), rng.bool()))
        }
        Matrix::Linear(program) => {
            let system = if rng.bool() { &mut program.rows } else { &mut program.uncertainty };
            rng.choice(system)?.rhs += Number::from(rng.i64(-4..=4)) / Number::from(2);
        }
    }
    Some(model.with_matrix(matrix).ok()?.with_gate_names(model.gate_names().clone()))
}

fn damage_circuit(strategy: &mut CircuitStrategy, names: usize, rng: &mut Rng) -> Option<()> {
    let name = rng.choice(0..names)?;
    let variable = Signal::Variable(rng.usize(..names)).literal().negated_if(rng.bool());
    match rng.u8(..7) {
        0 => *rng.choice(strategy.gates.literals_mut())? = variable,
        1 => strategy.played.push((name, variable)),
        2 => strategy.goal = rng.bool().then_some(variable),
        3 => rng.choice(&mut strategy.branches)?.picks.push((name, variable)),
        4 => rng.choice(&mut strategy.branches)?.stage = rng.usize(1..6),
        5 => strategy.path_lemmas.push([variable]),
        _ => {
            let (parent, stage) = (rng.usize(..=strategy.branches.len()).checked_sub(1), rng.usize(1..6));
            strategy.branches.push(super::certificate::Branch {
                parent,
                stage,
                picks: vec![(name, variable)],
            });
        }
    }
    Some(())
}

fn damage_affine(strategy: &mut AffineStrategy, names: usize, rng: &mut Rng) -> Option<()> {
    let (name, nudge) = (rng.choice(0..names)?, Number::from(rng.i64(-2..=2)));
    match rng.u8(..7) {
        0 => {
            rng.choice(&mut strategy.branches).and_then(|branch| rng.choice(&mut branch.picks))?.1.constant +=
                nudge
        }
        1 => rng
            .choice(&mut strategy.branches)
            .and_then(|branch| rng.choice(&mut branch.picks))?
            .1
            .terms
            .push((name, nudge)),
        2 => rng
            .choice(&mut strategy.branches)?
            .picks
            .push((name, Affine { terms: Vec::new(), constant: nudge })),
        3 => strategy.witness = rng.bool().then(|| vec![(name, nudge)]),
        4 => _ = strategy.proof.remove(rng.choice(0..strategy.proof.len())?),
        5 => strategy.ray.push((name, nudge)),
        _ => strategy.proof.clear(),
    }
    Some(())
}

fn damage(certificate: &mut Certificate, rng: &mut Rng) -> Option<()> {
    let names = certificate.names.len();
    let strategy = match rng.choice(&mut certificate.strategies)? {
        Evidence::Rules(strategy) => strategy,
        Evidence::Affine(strategy) => return damage_affine(strategy, names, rng),
        Evidence::Circuit(strategy) => return damage_circuit(strategy, names, rng),
    };
    let rule = rng.choice(&mut strategy.rules)?;
    let nudge = Number::from(rng.i64(-2..=2));
    match rng.u8(..8) {
        0 => rng.choice(&mut rule.play)?.1 += nudge,
        1 => rule.play.push((rng.choice(0..names)?, nudge)),
        2 => rng.choice(&mut rule.ahead)?.1 += nudge,
        3 => rng.choice(&mut rule.when)?.1 += nudge,
        4 => _ = rule.when.pop()?,
        5 => _ = rule.next.pop()?,
        6 => rng.choice(&mut strategy.sums).and_then(|sum| rng.choice(sum))?.0 = rng.choice(0..names)?,
        _ => rng.choice(&mut strategy.cuts).and_then(|cut| rng.choice(cut))?.1 += nudge,
    }
    Some(())
}

/// A forger has the certificate of a similar game to start from, and can mend its digest.
#[test]
fn no_false_claim_passes() {
    let (mut false_claims, mut passed) = (0, 0);
    for (seed, original, certificate) in certified(3000..3600) {
        let rng = &mut Rng::with_seed(seed);
        for _ in 0..6 {
            let model = neighbour(&original, rng).unwrap_or_else(|| original.clone());
            let mut forged = Certificate { model: digest(&model), ..certificate.clone() };
            if let (Claim::Optimal(value), true) = (&mut forged.claim, rng.bool()) {
                *value += Number::from(rng.i64(-4..=4)) / Number::from(4);
            }
            let holds = is_true(&forged.claim, &model, &brute::value(&model));
            for _ in 0..if holds { 1 } else { 6 } {
                let passes = forged.check(&model).is_ok();
                assert!(holds || !passes, "seed {seed}\n{forged}");
                assert_eq!(passes_by_dimacs(&forged, &model), passes, "seed {seed}\n{forged}");
                (false_claims, passed) = (false_claims + usize::from(!holds), passed + usize::from(passes));
                damage(&mut forged, rng);
            }
        }
    }
    assert!(false_claims > 400 && passed > 400, "{false_claims} {passed}");
}

#[test]
fn a_first_move_is_backed_exactly_if_it_wins() {
    let mut backed = 0;
    for seed in 5000..5600 {
        let (model, rng) = (game(seed), &mut Rng::with_seed(seed));
        let choice = |var: usize| match *model.domain(var) {
            Domain::Integer { lower, upper } => Some(rng.i64(lower..=upper)),
            Domain::Continuous { .. } => None,
        };
        let opening: Vec<i64> = (0..model.first_move_len()).map_while(choice).collect();
        let values: Vec<_> = model
            .names()
            .iter()
            .zip(&opening)
            .map(|(name, &value)| (name.to_owned(), value.into()))
            .collect();
        let value = brute::value_after(&model, &opening);
        match certify_move(&model, &values, None, &options()) {
            Ok(certificate) => {
                assert_eq!(value.winner(), model.prefix().first_player(), "seed {seed}");
                assert!(is_true(certificate.claim(), &model, &value), "seed {seed}");
                assert_eq!(certificate.check(&model), Ok(()), "seed {seed}");
                backed += 1;
            }
            Err(MoveError::Flawed(_)) => {
                assert_ne!(value.winner(), model.prefix().first_player(), "seed {seed}")
            }
            Err(error) => panic!("seed {seed}: {error}"),
        }
    }
    assert!((100..500).contains(&backed), "{backed}");
}

/// The outputs of an AIGER file in either form, and its symbols.
fn simulate(file: &[u8], inputs: &[bool]) -> (Vec<bool>, String) {
    let mut bytes = file.iter().copied();
    let line = |bytes: &mut dyn Iterator<Item = u8>| -> Vec<usize> {
        let text: String = bytes.take_while(|&byte| byte != b'\n').map(char::from).collect();
        text.split(' ').filter_map(|word| word.parse().ok()).collect()
    };
    let delta = |bytes: &mut dyn Iterator<Item = u8>| {
        let mut digits = vec![bytes.next().unwrap()];
        while digits[0] >= 0x80 {
            digits.insert(0, bytes.next().unwrap());
        }
        digits.iter().fold(0, |number, digit| number << 7 | usize::from(digit & 0x7f))
    };
    let (header, is_text) = (line(&mut bytes), file.starts_with(b"aag"));
    assert_eq!((header[0], header[1], header[2]), (header[1] + header[4], inputs.len(), 0));
    (1..=inputs.len()).filter(|_| is_text).for_each(|input| assert_eq!(line(&mut bytes), [2 * input]));
    let outputs: Vec<usize> = (0..header[3]).map(|_| line(&mut bytes)[0]).collect();
    let mut nodes = [&[false], inputs].concat();
    let value = |nodes: &[bool], lit: usize| nodes[lit / 2] != (lit % 2 == 1);
    for _ in 0..header[4] {
        let (first, second) = if is_text {
            let gate = line(&mut bytes);
            (gate[1], gate[2])
        } else {
            let first = 2 * nodes.len() - delta(&mut bytes);
            (first, first - delta(&mut bytes))
        };
        nodes.push(value(&nodes, first) && value(&nodes, second));
    }
    (outputs.into_iter().map(|lit| value(&nodes, lit)).collect(), bytes.map(char::from).collect())
}

#[test]
fn aiger_functions_win_every_play_and_read_only_earlier_moves() {
    for (seed, model, certificate) in certified((6000..7800).filter(|&seed| game(seed).program().is_none())) {
        let mut file = Vec::new();
        let certificate = with_functions(&model, &certificate, &options()).unwrap().unwrap_or(certificate);
        write_aiger(&mut file, &model, &certificate, seed % 4 < 2).unwrap();
        let winner = brute::value(&model).winner();
        let (own, others): (Vec<usize>, Vec<usize>) =
            (0..model.variable_count()).partition(|&var| model.prefix().owner(var) == winner);
        let mut decisions = std::collections::HashMap::new();
        for bits in 0..1 << others.len() {
            let inputs: Vec<bool> = (0..others.len()).map(|index| bits >> index & 1 == 1).collect();
            let (outputs, symbols) = simulate(&file, &inputs);
            let mut play = vec![false; model.variable_count()];
            others
                .iter()
                .zip(&inputs)
                .chain(own.iter().zip(&outputs))
                .for_each(|(&var, &bit)| play[var] = bit);
            let play_values: Vec<i64> = play.iter().map(|&bit| bit.into()).collect();
            assert_eq!(brute::value_after(&model, &play_values).winner(), winner, "seed {seed}");
            assert_eq!(outputs[own.len()], winner == Player::Exists);
            for (index, &var) in own.iter().enumerate() {
                assert_eq!(
                    *decisions.entry(play[..var].to_vec()).or_insert(play[var]),
                    play[var],
                    "seed {seed}"
                );
                assert!(symbols.contains(&format!("o{index} {}\n", var + 1)), "seed {seed}");
            }
        }
    }
}

/// Continuous moves of both players, against the scenario tree where that is small enough.
#[test]
fn mixed_games_get_certificates_and_no_other_value_passes() {
    let (mut followed, mut optima, mut compared) = (0, 0, 0);
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let family = rng
            .choice([Family::Scattered, Family::TwoStage, Family::Static, Family::Wide, Family::Interdiction])
            .unwrap();
        let model = small::mixed(rng, family, seed % 7 == 0);
        if admit(&model).is_err() {
            continue;
        }
        let exact = SolveOptions { exact: true, ..options() };
        let outcome = solve(&model, &exact).unwrap();
        let made = certify(&model, &outcome, &exact)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{model:?}"));
        let text = made.to_string();
        let mut certificate: Certificate = text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(certificate.check(&model), Ok(()), "seed {seed}\n{text}");
        let budget = Budget::unlimited();
        if let Some((value, _)) =
            budget.within(20_000_000, || brute::tree::solve(&model, &[], &budget)).unwrap()
        {
            assert!(is_true(certificate.claim(), &model, &value), "seed {seed}");
            compared += 1;
        }
        followed += usize::from(text.contains("\n follow "));
        if let Claim::Optimal(claimed) = &mut certificate.claim {
            *claimed += Number::from(if seed % 2 == 0 { 1 } else { -1 }) / Number::from(1_000_000_007);
            assert!(certificate.check(&model).is_err(), "seed {seed}");
            optima += 1;
        }
    }
    assert!(followed > 30 && optima > 100 && compared > 200, "{followed} {optima} {compared}");
}

/// ∃ blocks items within a budget, and ∀ packs the rest.
fn knapsack_interdiction(rng: &mut Rng) -> Model {
    let count = rng.usize(1..=6);
    let mut sum = |name: &str, least| {
        (0..count).map(|item| format!(" + {} {name}{item}", rng.u8(least..9))).collect::<String>()
    };
    let (profit, uses, weights) = (sum("y", 1), sum("x", 0), sum("y", 0));
    let pairs: String =
        (0..count).filter(|_| rng.u8(..6) > 0).map(|i| format!("x{i} + y{i} <= 1\n")).collect();
    let [x, y] = ["x", "y"].map(|name| (0..count).map(|item| format!("{name}{item} ")).collect::<String>());
    let text = format!(
        "MINIMIZE\n{profit}\nSUBJECT TO\n{uses} <= {}\nUNCERTAINTY SUBJECT TO\n{weights} <= {}\n{pairs}\
         BINARIES\n{x}{y}\nEXISTS\n{x}\nALL\n{y}\nORDER\n{x}{y}\nEND\n",
        rng.usize(..3 * count),
        rng.usize(..4 * count)
    );
    crate::read(text.as_bytes(), &Default::default()).unwrap().model
}

#[test]
fn knapsack_tables_prove_the_optimum_and_no_other_value_whatever_their_shape() {
    let mut tabled = 0;
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let model = knapsack_interdiction(rng);
        let outcome = solve(&model, &SolveOptions { engine: EngineChoice::Brute, ..options() }).unwrap();
        let first_move: Vec<Number> = outcome.best_move().iter().map(|entry| entry.1.clone()).collect();
        let made =
            prove(&model, Claim::of(&outcome).unwrap(), &first_move, Method::Proof, &options()).unwrap();
        let mut certificate: Certificate = made.to_string().parse().unwrap();
        assert_eq!(certificate.check(&model), Ok(()), "seed {seed}\n{made}");
        if let Evidence::Affine(AffineStrategy { knapsack: Some(tables), .. }) =
            &mut certificate.strategies[1]
        {
            let (items, price) = (rng.usize(..8), rng.i64(0..2) * rng.i64(0..300));
            tables.push(TableShape { items, budget_step: rng.i64(1..5), room_step: rng.i64(1..4), price });
            tables.push(TableShape {
                items: 6,
                budget_step: rng.i64(1..5),
                room_step: 1,
                price: rng.i64(0..99),
            });
            tabled += 1;
        }
        assert_eq!(certificate.check(&model), Ok(()), "seed {seed}\n{certificate}");
        for error in [-1, 1] {
            certificate.claim = Claim::Optimal(outcome.objective.clone().unwrap() + Number::from(error));
            assert!(certificate.check(&model).is_err(), "seed {seed}\n{certificate}");
        }
    }
    assert!(tabled > 500, "{tabled}");
}
