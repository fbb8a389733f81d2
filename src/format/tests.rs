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

/// Doubled blanks keep a text from the readers' shortcuts.
#[test]
fn shortcuts_read_what_the_full_grammars_read() {
    const QLP: &str =
        "x1 x2 x02 y e1 inf end U_1: c1: c2: 3 3 0 12 2.5 + + + - - -4 +2 <= >= = bounds x1\n \n \n";
    const QCIR: &str = "1 2 3 4 5 a -1 -2 -a , , ( ) ) = and( or( xor( ite( #\n \n";
    let (rng, mut valid) = (&mut Rng::with_seed(1), [0; 2]);
    let rows = "MIN\n x1 - 2 y\nSUBJECT TO\n+ 1 x1 - 1 x2 >= -1\nc1: 3 x2 + y - x2\n + e1 <= 4\nx1 + x2 = 1\nBOUNDS\n\
                0 <= x1 <= 1\n-3 <= x2 <= 7\n0 <= y <= 2\nGENERALS\nx1 x2 y\nORDER\nx2 x1 y e1\nEND\n";
    let gates = "#QCIR-G14\nexists(1, 2, a)\noutput(6)\n3 = and(1, -2)\n4 = xor(3, a)\n5 = ite(1, -3, 4)\n6 = or(5, 2)\n";
    for round in 0..20_000 {
        let (text, words) = [(rows, QLP), (gates, QCIR)][round % 2];
        let mut parts: Vec<&str> = text.split(' ').collect();
        for _ in 0..rng.usize(..3) {
            let (place, word) = (rng.usize(1..parts.len()), rng.choice(words.split(' ').collect::<Vec<_>>()));
            parts.splice(place..place + rng.usize(..2), word);
        }
        let [plain, spread] = [parts.join(" "), parts.join("  ").replace('\n', " \n")].map(|text| {
            let said = |diagnostic: &Diagnostic| (diagnostic.line, diagnostic.message.clone());
            match read(text.as_bytes(), &ReadOptions::default()) {
                Ok(reading) => (Some(reading.model), reading.warnings.iter().map(said).collect()),
                Err(ReadError::Invalid(diagnostic)) => (None, vec![said(&diagnostic)]),
                Err(error) => panic!("{error}"),
            }
        });
        assert_eq!(plain, spread, "{}", parts.join(" "));
        valid[round % 2] += usize::from(plain.0.is_some());
    }
    assert!(valid.iter().all(|count| (3000..9000).contains(count)), "{valid:?}");
}
