//! The answer in the XML layout of Yasol's `.sol` files, which existing scripts read.

use std::io::{self, Write};

use super::supervise::Report;
use crate::model::Number;
use crate::solve::Status;

/// The text as the value of an XML attribute.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\t' | '\n' | '\r' => escaped.push_str(&format!("&#{};", u32::from(character))),
            // XML has no way to write these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// Scripts read these as floating-point numbers, so no fractions.
fn decimal(number: &Number) -> String {
    if number.decimal_places().is_some() { number.to_string() } else { number.to_f64().to_string() }
}

/// Yasol's gap, which unlike ours is relative to the objective alone.
fn gap_percent(objective: &Number, bound: &Number) -> f64 {
    let guard_against_zero = Number::ONE / Number::from(10_000_000_000_i64);
    100.0 * ((objective - bound).abs() / (objective.abs() + guard_against_zero)).to_f64()
}

pub(super) fn write(out: &mut dyn Write, report: &Report, problem: &str, solution: &str) -> io::Result<()> {
    let outcome = &report.outcome;
    let status = match outcome.status {
        Status::Optimal => "OPTIMAL",
        Status::True => "FEASIBLE",
        Status::False | Status::Infeasible => "INFEASIBLE",
        Status::Unbounded => "UNBOUNDED",
        Status::Unknown if outcome.objective.is_some() => "INCUMBENT",
        Status::Unknown => "UNKNOWN",
    };
    let count = |prefix: &str| -> u64 {
        outcome.statistics.iter().filter(|entry| entry.0.starts_with(prefix)).map(|entry| entry.1).sum()
    };

    writeln!(out, r#"<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>"#)?;
    writeln!(out, "<YasolSolution version=\"1\">\n <header")?;
    writeln!(out, "   ProblemName=\"{}\"\n   SolutionName=\"{}\"", escaped(problem), escaped(solution))?;
    outcome
        .objective
        .iter()
        .try_for_each(|value| writeln!(out, "   ObjectiveValue=\"{}\"", decimal(value)))?;
    writeln!(out, "   Runtime=\"{:.3} seconds\"", report.elapsed.as_secs_f64())?;
    writeln!(out, "   DecisionNodes=\"{}\"\n   PropagationSteps=\"0\"", count("search nodes"))?;
    writeln!(out, "   LearntConstraints=\"{}\"/>", count("refinements"))?;
    // In this layout the three are text inside the element, not attributes.
    writeln!(out, " <quality>\n   SolutionStatus=\"{status}\"")?;
    if let Some((objective, bound)) = outcome.objective.as_ref().zip(outcome.bound.as_ref()) {
        writeln!(out, "   Gap=\"{:.6}\"", gap_percent(objective, bound))?;
    }
    outcome.bound.iter().try_for_each(|bound| writeln!(out, "   Dual=\"{}\"", decimal(bound)))?;
    writeln!(out, " </quality>\n <linearConstraints>\n </linearConstraints>\n <variables>")?;

    let blocks: Vec<_> = match &outcome.principal_variation {
        Some(turns) => turns.iter().map(|turn| &turn.values).collect(),
        None => outcome.first_move.iter().collect(),
    };
    let variables = blocks
        .into_iter()
        .zip(1..)
        .flat_map(|(values, block)| values.iter().map(move |entry| (entry, block)));
    for (index, ((name, value), block)) in variables.enumerate() {
        writeln!(
            out,
            r#"  <variable name="{}" index="{index}" value="{}" block="{block}"/>"#,
            escaped(name),
            decimal(value)
        )?;
    }
    writeln!(out, " </variables>\n</YasolSolution>")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gap_is_relative_to_the_size_of_the_objective() {
        for (objective, bound, gap) in [
            (10, 40, "300.000000"),
            (-10, -40, "300.000000"),
            (40, 10, "75.000000"),
            (0, 0, "0.000000"),
            (0, 1, "1000000000000.000000"),
        ] {
            assert_eq!(format!("{:.6}", gap_percent(&objective.into(), &bound.into())), gap);
        }
    }
}
