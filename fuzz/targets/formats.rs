//! Any bytes are read or refused without a panic, and what is read can be written in every
//! format so that it reads back without a warning.

#![no_main]
#![allow(dead_code, unused_imports, reason = "the included folders serve the whole crate")]

#[path = "../../src/budget.rs"]
mod budget;
#[path = "../../src/format/mod.rs"]
mod format;
#[path = "../../src/model/mod.rs"]
mod model;
#[path = "../../src/translate/mod.rs"]
mod translate;

use format::{Format, ReadOptions, WriteOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let model = match format::read(bytes, &ReadOptions::default()) {
        Ok(reading) => reading.model,
        Err(error) => return assert!(!error.to_string().contains('\x1b'), "an escape reaches the terminal"),
    };
    // The input's length picks the options, so that a run stays short.
    let target = Format::ALL[bytes.len() % Format::ALL.len()];
    let options = WriteOptions { keep_names: bytes.len().is_multiple_of(5), expansion_limit: 1000 };
    let model = match bytes.len() % 7 {
        0 => model.with_bound(&1.into()).unwrap_or(model),
        1 => model.to_circuit_with_bound(&1.into()).unwrap_or(model),
        2 => model.negated().unwrap_or(model),
        3 => model,
        _ => model.without_objective().into_owned(),
    };
    let mut text = Vec::new();
    if format::write(&model, target, &options, &mut text).is_ok() && target != Format::Smtlib {
        let strict = ReadOptions { strict: true, ..ReadOptions::default() };
        if let Err(error) = format::read(&*text, &strict) {
            panic!("{error}\n{}", String::from_utf8_lossy(&text));
        }
    }
});
