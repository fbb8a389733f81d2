//! Strategies as a Graphviz graph: a box for each rule, and an arrow to each rule that can follow.

use std::io::{self, Write};

use crate::certify::certificate::{Certificate, Values, player_word};
use crate::model::{Number, Relation, spell_row};

const ITEMS_PER_LINE: usize = 6;

/// Lines of text as a label, flush left. Graphviz reads both backslashes and HTML entities in it.
fn label(lines: impl IntoIterator<Item = String>) -> String {
    let escaped =
        |line: String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;") + "\\l";
    format!("\"{}\"", lines.into_iter().map(escaped).collect::<String>())
}

fn wrapped(keyword: &str, items: &[String]) -> Vec<String> {
    let line = |(index, items): (usize, &[String])| {
        format!("{} {}", if index == 0 { keyword } else { "   " }, items.join("  "))
    };
    items.chunks(ITEMS_PER_LINE).enumerate().map(line).collect()
}

/// `terms <= limit`, turned round if it would begin with a minus.
fn condition(certificate: &Certificate, terms: &Values, limit: &Number) -> String {
    let is_mirrored = terms.first().is_some_and(|term| term.1.is_negative());
    let (sign, relation) =
        if is_mirrored { (-Number::ONE, Relation::AtLeast) } else { (Number::ONE, Relation::AtMost) };
    let terms = terms.iter().map(|(name, a)| (certificate.names[*name].as_str(), a * &sign));
    spell_row(terms, relation, &(limit * &sign))
}

pub(crate) fn write_dot(out: &mut dyn Write, certificate: &Certificate) -> io::Result<()> {
    writeln!(out, "digraph strategy {{\n  node [shape=box];")?;
    for (goal, strategy) in certificate.goals_and_strategies() {
        let player = player_word(goal.winner);
        let title =
            format!("strategy {player} for the claim {}; variables not listed are 0", certificate.claim);
        writeln!(out, "  subgraph cluster_{player} {{\n    label={};", label([title]))?;
        for (rule, number) in strategy.rules.iter().zip(1..) {
            let conditions: Vec<_> = rule
                .when
                .iter()
                .map(|(sum, limit)| condition(certificate, &strategy.sums[*sum], limit))
                .collect();
            let mut lines = vec![format!("rule {number}, stage {}", rule.stage)];
            lines.extend(conditions.iter().map(|condition| format!("when {condition}")));
            lines.extend(wrapped("play", &certificate.assignments(&rule.play)));
            writeln!(out, "    {player}{number} [label={}];", label(lines))?;
            rule.next
                .iter()
                .try_for_each(|next| writeln!(out, "    {player}{number} -> {player}{};", next + 1))?;
        }
        writeln!(out, "  }}")?;
    }
    writeln!(out, "}}")
}
