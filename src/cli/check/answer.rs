//! The first move in a solver's output: QDIMACS `V` lines, or the text or JSON of `qipsolve`.
//!
//! Solvers print much else, so lines of any other kind are skipped.

use serde_json::Value;

use crate::model::{Number, Player};

#[derive(Debug, Default, PartialEq)]
pub(super) struct Answer {
    pub(super) winner: Option<Player>,
    pub(super) objective: Option<Number>,
    pub(super) values: Vec<(String, Number)>,
}

impl Answer {
    /// The error is a line number and a cause.
    pub(super) fn read(text: &str) -> Result<Self, (usize, String)> {
        let mut answer = Self::default();
        if text.trim_start().starts_with('{') {
            let object = serde_json::from_str(text).map_err(|error| (error.line(), error.to_string()))?;
            answer.take_object(&object).map_err(|cause| (1, cause))?;
            return Ok(answer);
        }
        for (line, number) in text.lines().zip(1..) {
            answer
                .take_line(&line.split_whitespace().collect::<Vec<_>>())
                .map_err(|cause| (number, cause))?;
        }
        Ok(answer)
    }

    fn take_line(&mut self, words: &[&str]) -> Result<(), String> {
        match words {
            ["s", "cnf", verdict, ..] | ["s", verdict] => self.winner = winner(verdict),
            ["o", value] => self.objective = Some(number(value)?),
            ["v", name, value] => self.values.push(((*name).to_owned(), number(value)?)),
            ["V", literals @ .., "0"] => self.values.extend(literals.iter().map(|literal| {
                let name = literal.strip_prefix('-');
                (name.unwrap_or(literal).to_owned(), i64::from(name.is_none()).into())
            })),
            ["V", ..] => return Err("a `V` line must end in 0".to_owned()),
            ["v", ..] => return Err("expected `v NAME VALUE`".to_owned()),
            _ => {}
        }
        Ok(())
    }

    fn take_object(&mut self, object: &Value) -> Result<(), String> {
        let value = |value: &Value| value.as_str().map_or_else(|| number(&value.to_string()), number);
        self.winner = object["status"].as_str().and_then(winner);
        self.objective =
            Some(&object["objective"]).filter(|given| !given.is_null()).map(value).transpose()?;
        for (name, given) in object["first_move"].as_object().into_iter().flatten() {
            self.values.push((name.clone(), value(given)?));
        }
        Ok(())
    }
}

fn winner(verdict: &str) -> Option<Player> {
    match verdict.to_ascii_lowercase().as_str() {
        "1" | "true" | "optimal" | "unbounded" => Some(Player::Exists),
        "0" | "false" | "infeasible" => Some(Player::ForAll),
        _ => None,
    }
}

fn number(text: &str) -> Result<Number, String> {
    text.parse().map_err(|_| format!("expected a number, not {text}"))
}
