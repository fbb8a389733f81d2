//! Moves as text and as JSON.

use serde_json::{Value, json};

use crate::model::{Model, Number, Var};

pub(super) type Values = Vec<(String, Number)>;

/// In a longer move, zeros are left out.
const MOST_WITH_ZEROS: usize = 4;

pub(super) fn named(model: &Model, vars: impl Iterator<Item = Var>, play: &[Number]) -> Values {
    vars.map(|var| (model.names().preferred(var).to_owned(), play[var].clone())).collect()
}

/// `x=1 y=0`, or `x=1, the rest 0`.
pub(super) fn spell(values: &[(String, Number)]) -> String {
    let shown = values.iter().filter(|entry| values.len() <= MOST_WITH_ZEROS || !entry.1.is_zero());
    let words: Vec<String> = shown.map(|(name, value)| format!("{name}={value}")).collect();
    match words.len() {
        count if count == values.len() => words.join(" "),
        0 => "all 0".to_owned(),
        _ => words.join(" ") + ", the rest 0",
    }
}

/// Integers are JSON numbers; fractions are strings, so that they stay exact.
pub(crate) fn assignment(values: &[(String, Number)]) -> Value {
    let entry = |(name, value): &(String, Number)| {
        (name.clone(), value.to_i64().map_or_else(|| json!(value.to_string()), Value::from))
    };
    Value::Object(values.iter().map(entry).collect())
}
