//! Strategies as a Graphviz graph: a box for each rule or branch, and an arrow to each that can follow.

use std::collections::BTreeSet;
use std::io::{self, Write};

use crate::certify::certificate::{
    Branch, Certificate, CircuitStrategy, Evidence, RuleStrategy, Signal, Values, player_word,
};
use crate::model::{Lit, Number, Relation, spell_row, spell_sum};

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
    for (goal, evidence) in certificate.goals_and_strategies() {
        let player = player_word(goal.winner);
        let title =
            format!("strategy {player} for the claim {}; variables not listed are 0", certificate.claim);
        writeln!(out, "  subgraph cluster_{player} {{\n    label={};", label([title]))?;
        match evidence {
            Evidence::Rules(strategy) => draw_rules(out, certificate, strategy, player),
            Evidence::Affine(strategy) => {
                draw_branches(out, (certificate, player), &strategy.branches, |function| {
                    let terms =
                        function.terms.iter().map(|(name, a)| (certificate.names[*name].as_str(), a.clone()));
                    spell_sum(
                        [("", function.constant.clone())]
                            .into_iter()
                            .filter(|term| !term.1.is_zero())
                            .chain(terms),
                    )
                })
            }
            Evidence::Circuit(strategy) => draw_circuit(out, certificate, strategy, player),
        }?;
        writeln!(out, "  }}")?;
    }
    writeln!(out, "}}")
}

fn draw_rules(
    out: &mut dyn Write,
    certificate: &Certificate,
    strategy: &RuleStrategy,
    player: &str,
) -> io::Result<()> {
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
    Ok(())
}

fn draw_branches<F>(
    out: &mut dyn Write,
    (certificate, player): (&Certificate, &str),
    branches: &[Branch<F>],
    spell: impl Fn(&F) -> String,
) -> io::Result<()> {
    writeln!(out, "    {player}0 [label=start];")?;
    for (Branch { parent, stage, picks }, number) in branches.iter().zip(1..) {
        let picks = picks
            .iter()
            .map(|(name, function)| format!("{} = {}", certificate.names[*name], spell(function)));
        let lines = [format!("branch {number}, stage {stage}")].into_iter().chain(picks);
        writeln!(out, "    {player}{number} [label={}];", label(lines))?;
        writeln!(out, "    {player}{} -> {player}{number};", parent.map_or(0, |parent| parent + 1))?;
    }
    Ok(())
}

/// The gates that moves read stand in a note, with the moves that differ from their picks.
fn draw_circuit(
    out: &mut dyn Write,
    certificate: &Certificate,
    strategy: &CircuitStrategy,
    player: &str,
) -> io::Result<()> {
    let spell = |lit: &Lit| {
        let sign = if lit.is_positive() { "" } else { "not " };
        match Signal::of(*lit) {
            Signal::True => lit.is_positive().to_string(),
            Signal::Variable(name) => format!("{sign}{}", certificate.names[name]),
            Signal::Gate(gate) => format!("{sign}gate {}", gate + 1),
        }
    };
    draw_branches(out, (certificate, player), &strategy.branches, spell)?;
    let picks = strategy.branches.iter().flat_map(|branch| &branch.picks);
    let (mut pending, mut read): (Vec<Lit>, _) =
        (picks.chain(&strategy.played).map(|pair| pair.1).collect(), BTreeSet::new());
    while let Some(lit) = pending.pop() {
        if let Signal::Gate(gate) = Signal::of(lit)
            && read.insert(gate)
        {
            pending.extend(strategy.gates.get(gate));
        }
    }
    let gate = |gate: usize| {
        format!(
            "gate {} = {}",
            gate + 1,
            strategy.gates.get(gate).iter().map(spell).collect::<Vec<_>>().join(" and ")
        )
    };
    let played = strategy
        .played
        .iter()
        .map(|(name, lit)| format!("play {} = {}", certificate.names[*name], spell(lit)));
    let lines: Vec<String> = read.into_iter().map(gate).chain(played).collect();
    if lines.is_empty() {
        Ok(())
    } else {
        writeln!(out, "    {player}_gates [shape=note, label={}];", label(lines))
    }
}
