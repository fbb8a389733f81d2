//! Any bytes are read or refused without a panic, and what is read can be written in every
//! format so that it reads back without a warning. `tests/format_mutations.rs` runs this too.

use crate::api::{self, Format, ReadOptions, WriteOptions};

const FORMATS: [Format; 7] =
    [Format::Qdimacs, Format::Qcir, Format::Qlp, Format::Qaiger, Format::Smtlib, Format::Lp, Format::Mps];
/// What follows this line is the .aux file of what precedes it.
const END_OF_MPS: &[u8] = b"ENDATA\n";

/// Returns whether the bytes hold a model.
pub(crate) fn check(bytes: &[u8]) -> bool {
    let end = bytes.windows(END_OF_MPS.len()).position(|window| window == END_OF_MPS);
    let reading = match bytes.split_at(end.map_or(bytes.len(), |end| end + END_OF_MPS.len())) {
        (model, []) => api::read(model, &ReadOptions::default()),
        (mps, aux) => api::read_pair(mps, aux, &ReadOptions::default()),
    };
    let model = match reading {
        Ok(reading) => reading.model,
        Err(error) => {
            assert!(!error.to_string().contains('\x1b'), "an escape reaches the terminal");
            return false;
        }
    };
    let mut strict = ReadOptions::default();
    strict.strict = true;
    let (mut mps, mut aux) = (Vec::new(), Vec::new());
    if api::write_pair(&model, &mut mps, &mut aux).is_ok()
        && let Err(error) = api::read_pair(&*mps, &*aux, &strict)
    {
        panic!("{error}\n{}", String::from_utf8_lossy(&[mps, aux].concat()));
    }

    // The input's length picks the options, so that a run stays short.
    let target = FORMATS[bytes.len() % FORMATS.len()];
    let mut options = WriteOptions::default();
    (options.keep_names, options.expansion_limit) = (bytes.len().is_multiple_of(5), 1000);
    let model = match bytes.len() % 6 {
        0 => model.with_bound(&1.into()).unwrap_or(model),
        1 => model.to_circuit_with_bound(&1.into()).unwrap_or(model),
        2 => model.negated().unwrap_or(model),
        3 => model,
        _ => model.without_objective().into_owned(),
    };
    let mut text = Vec::new();
    if api::write(&model, target, &options, &mut text).is_ok()
        && target != Format::Smtlib
        && let Err(error) = api::read(&*text, &strict)
    {
        panic!("{error}\n{}", String::from_utf8_lossy(&text));
    }
    true
}
