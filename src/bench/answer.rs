//! What a solver or a table says about a file, always from the side of ∃.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::model::Number;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) enum Answer {
    True,
    /// Also written `infeasible`.
    False,
    Unbounded,
    Optimum(Number),
}

impl Answer {
    /// Optima may differ by `tolerance` times the greater of 1 and their size. A bare `true` does
    /// not agree with an optimum, since it answers an easier question.
    pub(super) fn agrees(&self, other: &Self, tolerance: &Number) -> bool {
        match (self, other) {
            (Self::Optimum(a), Self::Optimum(b)) => {
                (a - b).abs() <= tolerance * a.abs().max(b.abs()).max(Number::ONE)
            }
            (Self::True | Self::Unbounded, Self::True | Self::Unbounded) | (Self::False, Self::False) => true,
            _ => false,
        }
    }
}

impl FromStr for Answer {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "true" => Ok(Self::True),
            "false" | "infeasible" => Ok(Self::False),
            "unbounded" => Ok(Self::Unbounded),
            _ => text.parse().map(Self::Optimum).map_err(|_| {
                format!("{text:?} is no answer; expected true, false, infeasible, unbounded or a number")
            }),
        }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::True => f.write_str("true"),
            Self::False => f.write_str("false"),
            Self::Unbounded => f.write_str("unbounded"),
            Self::Optimum(value) => value.fmt(f),
        }
    }
}

impl From<Answer> for String {
    fn from(answer: Answer) -> Self {
        answer.to_string()
    }
}

impl TryFrom<String> for Answer {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn optima_agree_exactly_unless_a_tolerance_is_given() {
        for (a, b, tolerance, expected) in [
            ("2.50", "5/2", "0", true),
            ("0.333333", "1/3", "0", false),
            ("0.333333", "1/3", "1e-6", true),
            ("1000001", "1e6", "1e-6", true),
            ("1000002", "1e6", "1e-6", false),
            ("infeasible", "FALSE", "0", true),
            ("unbounded", "true", "0", true),
            ("true", "1", "1", false),
            ("true", "false", "1", false),
        ] {
            let [a, b] = [a, b].map(|text| text.parse::<Answer>().unwrap());
            assert_eq!(a.agrees(&b, &tolerance.parse().unwrap()), expected, "{a} and {b}");
        }
    }
}
