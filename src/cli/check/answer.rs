//! The first move in a solver's output: lines of literals, or the text or JSON of `qipsolve`.
//!
//! Solvers print much else, so lines of any other kind are skipped.

use rustc_hash::FxHashSet;
use serde_json::Value;

use crate::model::{Model, Number, Player};

#[derive(Debug, Default, PartialEq)]
pub(super) struct Answer {
    pub(super) winner: Option<Player>,
    pub(super) objective: Option<Number>,
    pub(super) values: Vec<(String, Number)>,
}

impl Answer {
    /// The error is a line number and a cause.
    pub(super) fn read(text: &str, model: &Model) -> Result<Self, (usize, String)> {
        let mut answer = Self::default();
        if text.trim_start().starts_with('{') {
            let object = serde_json::from_str(text).map_err(|error| (error.line(), error.to_string()))?;
            answer.take_object(&object).map_err(|cause| (1, cause))?;
            return Ok(answer);
        }
        let syntax = Syntax {
            names: model.names().iter().collect(),
            has_pairs: model.program().is_some() || lists_pairs(text),
        };
        for (line, number) in text.lines().zip(1..) {
            answer.take_line(line, &syntax).map_err(|cause| (number, cause))?;
        }
        Ok(answer)
    }

    fn take_line(&mut self, line: &str, syntax: &Syntax) -> Result<(), String> {
        match line.split_ascii_whitespace().collect::<Vec<_>>()[..] {
            ["s", "cnf", verdict, ..] | ["s", verdict] | [verdict @ ("SAT" | "UNSAT")] => {
                self.winner = winner(verdict)
            }
            ["o", value] => self.objective = Some(number(value)?),
            ["v", _, .., value] if syntax.has_pairs => {
                self.values.push((inner_words(line).to_owned(), number(value)?))
            }
            ["v", ..] if syntax.has_pairs => return Err("expected `v NAME VALUE`".to_owned()),
            ["V" | "v", .., "0"] => self.values.extend(syntax.literals(inner_words(line))?),
            [mark @ ("V" | "v"), ..] => return Err(format!("a `{mark}` line must end in 0")),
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

/// What it takes to tell a line's meaning: names may hold blanks, or begin with a minus.
struct Syntax<'a> {
    names: FxHashSet<&'a str>,
    /// Whether `v` lines are `v NAME VALUE`, and not literals that end in 0.
    has_pairs: bool,
}

impl Syntax<'_> {
    /// One literal, as the QDIMACS standard has it, or else one for each word.
    fn literals(&self, text: &str) -> Result<Vec<(String, Number)>, String> {
        if !text.is_empty() && (self.names.contains(text) || self.negated_name(text).is_some()) {
            return Ok(vec![self.literal(text)?]);
        }
        text.split_ascii_whitespace().map(|word| self.literal(word)).collect()
    }

    fn literal(&self, text: &str) -> Result<(String, Number), String> {
        match (self.names.contains(text), self.negated_name(text), text.strip_prefix('-')) {
            (true, Some(name), _) => Err(format!(
                "{text} is both a variable and the negation of {name}; give the move as `qipsolve --json` does"
            )),
            (false, _, Some(name)) => Ok((name.to_owned(), Number::ZERO)),
            _ => Ok((text.to_owned(), Number::ONE)),
        }
    }

    fn negated_name<'t>(&self, text: &'t str) -> Option<&'t str> {
        text.strip_prefix('-').filter(|name| self.names.contains(name))
    }
}

/// For a formula `v 1 0` is the literal 1, unless a line such as `v 2 1` shows that values are given.
fn lists_pairs(text: &str) -> bool {
    text.lines().any(|line| matches!(line.split_ascii_whitespace().collect::<Vec<_>>()[..], ["v", _, "1"]))
}

/// The line without its first and its last word, with the blanks inside as they stand.
fn inner_words(line: &str) -> &str {
    let is_in_word = |c: char| !c.is_ascii_whitespace();
    line.trim_ascii().trim_start_matches(is_in_word).trim_end_matches(is_in_word).trim_ascii()
}

fn winner(verdict: &str) -> Option<Player> {
    match verdict.to_ascii_lowercase().as_str() {
        "1" | "sat" | "true" | "optimal" | "unbounded" => Some(Player::Exists),
        "0" | "unsat" | "false" | "infeasible" => Some(Player::ForAll),
        _ => None,
    }
}

fn number(text: &str) -> Result<Number, String> {
    text.parse().map_err(|_| format!("expected a number, not {text}"))
}
