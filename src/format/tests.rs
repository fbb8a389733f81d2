//! Writing and then reading gives the model back, or one with its value.

use fastrand::Rng;

use super::*;
use crate::engine::brute;
use crate::generate::small::{self, Features};
use crate::model::{Matrix, Model, Player};

/// Reads strictly, as whatever is written must obey its standard.
fn round_trip(model: &Model, format: Format, keep_names: bool) -> Model {
    let mut text = Vec::new();
    write(model, format, &WriteOptions { keep_names, ..WriteOptions::default() }, &mut text).unwrap();
    let reading = read(&*text, &ReadOptions { strict: true, ..ReadOptions::default() })
        .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(&text)));
    assert_eq!(reading.format, format);
    reading.model
}

#[test]
fn clauses_come_back_unchanged() {
    for seed in 0..500 {
        let model = small::clauses(&mut Rng::with_seed(seed), 8);
        let Matrix::Clauses(clauses) = model.matrix() else { unreachable!() };
        let back = round_trip(&model, Format::Qdimacs, false);
        let ends_with_exists =
            |model: &Model| model.variables().last().is_some_and(|(_, owner)| owner == Player::Exists);
        assert!(ends_with_exists(&back), "seed {seed}");
        if ends_with_exists(&model) && clauses.len() > 0 && clauses.iter().all(|clause| !clause.is_empty()) {
            assert_eq!(back, model, "seed {seed}");
        }
        assert_eq!(brute::value(&back), brute::value(&model), "seed {seed}");
    }
}

#[test]
fn circuits_come_back_unchanged_with_their_names_kept() {
    for seed in 0..500 {
        let model = small::circuit(&mut Rng::with_seed(seed), 8);
        let back = round_trip(&model, Format::Qcir, true);
        assert_eq!(round_trip(&back, Format::Qcir, true), back, "seed {seed}");
        assert_eq!(back.with_gate_names(Default::default()), model, "seed {seed}");
    }
}

#[test]
fn binary_and_text_aiger_hold_the_same_circuit() {
    for seed in 0..500 {
        let model = small::circuit(&mut Rng::with_seed(seed), 8);
        let mut bytes = Vec::new();
        write(
            &model,
            Format::Qaiger,
            &WriteOptions { binary_aiger: true, ..WriteOptions::default() },
            &mut bytes,
        )
        .unwrap();
        assert!(bytes.starts_with(b"aig "), "seed {seed}");
        let back = read(&*bytes, &ReadOptions::default()).unwrap().model;
        assert_eq!(back, round_trip(&model, Format::Qaiger, false), "seed {seed}");
    }
}

#[test]
fn programs_come_back_unchanged_but_for_idle_rows_and_implied_bounds() {
    for seed in 0..1000 {
        let rng = &mut Rng::with_seed(seed);
        let features = Features { continuous: rng.bool(), ..Features::integer_mix(rng) };
        let model = small::program(rng, 4, features);
        let back = round_trip(&model, Format::Qlp, false);
        assert_eq!(brute::value(&back), brute::value(&model), "seed {seed}");
        if model.variable_count() > 0 && !features.continuous {
            let mut program = back.program().unwrap().clone();
            program.rows.truncate(model.program().unwrap().rows.len());
            assert_eq!(back.with_matrix(Matrix::Linear(program)).unwrap(), model, "seed {seed}");
        }
    }
}

#[test]
fn boolean_formulas_keep_their_value_in_every_format() {
    for seed in 0..600 {
        let generate = if seed % 3 == 0 { small::clauses } else { small::circuit };
        let model = generate(&mut Rng::with_seed(seed), 4);
        // MPS holds the expansion, which is too large for brute force.
        for format in Format::READABLE.into_iter().filter(|&format| format != Format::Mps) {
            let back = round_trip(&model, format, false);
            assert_eq!(brute::value(&back), brute::value(&model), "seed {seed} {format}");
        }
    }
}
