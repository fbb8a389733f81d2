//! Arguments in the library's types.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use qipkit::{Number, Player, Relation};

pub(crate) fn words(bytes: &[u8]) -> impl Iterator<Item = [u8; 8]> {
    bytes.as_chunks().0.iter().copied()
}

pub(crate) fn indices(bytes: &[u8]) -> Vec<usize> {
    words(bytes).map(|word| u64::from_ne_bytes(word) as usize).collect()
}

pub(crate) fn number(text: &str) -> PyResult<Number> {
    text.parse().map_err(|error| PyValueError::new_err(format!("{text}: {error}")))
}

pub(crate) fn player(is_forall: bool) -> Player {
    if is_forall { Player::ForAll } else { Player::Exists }
}

pub(crate) fn relation(sign: &str) -> Relation {
    match sign {
        "<=" => Relation::AtMost,
        ">=" => Relation::AtLeast,
        _ => Relation::Equal,
    }
}

pub(crate) fn choice<T: clap::ValueEnum>(keyword: &str, name: &str) -> PyResult<T> {
    T::from_str(name, true).map_err(|_| {
        let names = T::value_variants()
            .iter()
            .filter_map(|choice| Some(choice.to_possible_value()?.get_name().to_owned()));
        PyValueError::new_err(format!(
            "{keyword} must be one of {}, not {name}",
            names.collect::<Vec<_>>().join(", ")
        ))
    })
}
