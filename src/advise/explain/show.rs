//! An explanation in words, and as JSON.

use std::fmt;

use serde_json::{Value, json};

use super::{Cause, Explanation};
use crate::advise::values::{assignment, spell};

const MOST_BOUNDS: usize = 12;

impl Cause {
    /// Its name in JSON, what stands above the rows, and what stands above the plays.
    fn words(self) -> [&'static str; 3] {
        const UNMET: &str = "These rows cannot all be met:";
        match self {
            Self::None => ["none", "The model is feasible and bounded, so there is nothing to explain.", ""],
            Self::Rows => ["rows", "Whatever the adversary does, these rows cannot all be met:", ""],
            Self::Plays => ["plays", UNMET, "if the adversary can choose among these plays:"],
            Self::SomePlays => {
                ["some-plays", UNMET, "if the adversary can choose among these plays and more:"]
            }
            Self::Example => ["example", UNMET, "as in this play of both sides:"],
            Self::EmptyUncertainty => [
                "empty-uncertainty",
                "The adversary has no legal play, since these rows of its own conflict:",
                "",
            ],
            Self::Ray => [
                "ray",
                "The objective improves without end.",
                "No row or bound stops any multiple of this change:",
            ],
            Self::Stranding => [
                "stranding",
                "The uncertainty rows hold your variables, and you can leave the adversary without a legal move.",
                "This first move leads there:",
            ],
        }
    }
}

impl Explanation {
    pub(crate) fn to_json(&self) -> Value {
        let rows =
            self.rows.iter().map(|row| json!({"number": row.index + 1, "name": row.name, "text": row.text}));
        json!({
            "cause": self.cause.words()[0],
            "rows": rows.collect::<Value>(),
            "bounds": self.bounds,
            "plays": self.plays.iter().map(|play| assignment(play)).collect::<Value>(),
        })
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [_, above_rows, above_plays] = self.cause.words();
        writeln!(f, "{above_rows}")?;
        self.rows.iter().try_for_each(|row| writeln!(f, "  {}: {}", row.name, row.text))?;
        if !self.bounds.is_empty() {
            writeln!(f, "within these bounds:")?;
            self.bounds.iter().take(MOST_BOUNDS).try_for_each(|bound| writeln!(f, "  {bound}"))?;
        }
        if self.bounds.len() > MOST_BOUNDS {
            writeln!(f, "  … ({} more)", self.bounds.len() - MOST_BOUNDS)?;
        }
        match (self.cause, &self.plays[..]) {
            (_, []) => {}
            (Cause::Plays, [_]) => writeln!(f, "if the adversary plays:")?,
            _ => writeln!(f, "{above_plays}")?,
        }
        self.plays.iter().try_for_each(|play| writeln!(f, "  {}", spell(play)))
    }
}
