//! A policy in words, as a table, and as JSON.

use std::fmt;

use serde_json::{Value, json};

use super::{Case, Policy, Step};
use crate::advise::values::{assignment, spell};
use crate::model::{Number, Player, Sense};

/// One line of the table, or one box of the tree.
pub(super) struct Entry {
    pub(super) depth: usize,
    /// Any of these; none at the start.
    pub(super) when: Vec<String>,
    pub(super) action: String,
    pub(super) worst: String,
}

impl Policy {
    /// What the objective is called, if it counts.
    pub(super) fn measure(&self) -> Option<&'static str> {
        self.sense.map(|sense| if sense == Sense::Minimize { "worst cost" } else { "worst value" })
    }

    /// Each before those below it.
    pub(super) fn entries(&self) -> Vec<Entry> {
        let mut entries = Vec::new();
        self.add_entries(&self.start, Vec::new(), 0, &mut entries);
        entries
    }

    fn add_entries(&self, step: &Step, when: Vec<String>, depth: usize, entries: &mut Vec<Entry>) {
        let worst = match (&step.worst, self.sense) {
            (Some(worst), _) => worst.to_string(),
            (None, Some(_)) => "unbounded".to_owned(),
            (None, None) => String::new(),
        };
        let action = if step.action.is_empty() { "wait".to_owned() } else { spell(&step.action) };
        entries.push(Entry { depth, when, action, worst: worst.clone() });
        for case in &step.cases {
            let is_only = step.cases.len() == 1 && !step.has_others && case.moves.len() > 1;
            let when = if is_only { vec![whatever(case)] } else { alternatives(case) };
            self.add_entries(&case.step, when, depth + 1, entries);
        }
        if step.has_others {
            let (when, action) = (vec!["anything else".to_owned()], "solve again from there".to_owned());
            entries.push(Entry { depth: depth + 1, when, action, worst });
        }
    }

    pub(crate) fn to_json(&self) -> Value {
        let mut object = self.start.to_json();
        object["player"] = json!(if self.owner == Player::Exists { "exists" } else { "forall" });
        object
    }
}

fn whatever(case: &Case) -> String {
    match &case.moves[0][..] {
        [(name, _)] => format!("any {name}"),
        _ => "anything".to_owned(),
    }
}

/// The moves of a case, where those of a single variable join into runs such as `x=2..4`.
fn alternatives(case: &Case) -> Vec<String> {
    let runs = case.moves.chunk_by(
        |a, b| matches!((&a[..], &b[..]), ([a], [b]) if &a.1 + Number::ONE == b.1 && a.1.is_integer()),
    );
    runs.map(|run| match run {
        [first, .., last] => format!("{}..{}", spell(first), last[0].1),
        _ => spell(&run[0]),
    })
    .collect()
}

impl Step {
    fn to_json(&self) -> Value {
        let case = |case: &Case| json!({"if": case.moves.iter().map(|seen| assignment(seen)).collect::<Value>(), "then": case.step.to_json()});
        json!({
            "do": assignment(&self.action),
            "worst": self.worst.as_ref().map(Number::to_string),
            "cases": self.cases.iter().map(case).collect::<Value>(),
            "complete": !self.has_others,
        })
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = vec![["if", "do", self.measure().unwrap_or_default()].map(str::to_owned)];
        for Entry { depth, when, action, worst } in self.entries() {
            let (indent, first) = ("  ".repeat(depth), when.first().map_or("at the start", String::as_str));
            lines.push([format!("{indent}{first}"), action, worst]);
            lines.extend(
                when.iter()
                    .skip(1)
                    .map(|other| [format!("{indent}or {other}"), String::new(), String::new()]),
            );
        }
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
        let (first, second) = (width(0), width(1));
        for [when, action, worst] in &lines {
            // Padded by hand, since a format's width may not pass 65,535.
            let pad = |text: &str, width: usize| " ".repeat(width + 2 - text.chars().count());
            let line = format!("{when}{}{action}{}{worst}", pad(when, first), pad(action, second));
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}
