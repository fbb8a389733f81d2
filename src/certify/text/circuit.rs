//! The text of a strategy that is a circuit.

use std::fmt::{self, Display, Formatter};

use indexmap::IndexSet;

use super::lines::{Lines, Parsed, count, list, print_branch};
use crate::certify::certificate::{Branch, CircuitStrategy, Name, Signal};
use crate::model::{Clauses, Lit};

/// `+x`, `-$3`, `0` or `1`.
struct Spelt<'a>(Lit, &'a IndexSet<String>);

impl Display for Spelt<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let sign = if self.0.is_positive() { '+' } else { '-' };
        match Signal::of(self.0) {
            Signal::True => write!(f, "{}", u8::from(self.0.is_positive())),
            Signal::Variable(name) => write!(f, "{sign}{}", self.1[name]),
            Signal::Gate(gate) => write!(f, "{sign}${}", gate + 1),
        }
    }
}

pub(super) fn print(
    f: &mut Formatter<'_>,
    strategy: &CircuitStrategy,
    names: &IndexSet<String>,
) -> fmt::Result {
    let line = |f: &mut Formatter<'_>, start: &dyn Display, lits: &[Lit]| {
        write!(f, "{start}")?;
        lits.iter().try_for_each(|&lit| write!(f, " {}", Spelt(lit, names)))?;
        writeln!(f)
    };
    let pairs = |pairs: &[(Name, Lit)]| {
        pairs.iter().map(|&(name, lit)| format!("{} {}", names[name], Spelt(lit, names))).collect::<Vec<_>>()
    };
    for (operands, number) in strategy.gates.iter().zip(1..) {
        line(f, &format_args!("and ${number}"), operands)?;
    }
    pairs(&strategy.played).iter().try_for_each(|pair| writeln!(f, "play {pair}"))?;
    strategy.goal_lemmas.iter().try_for_each(|lemma| line(f, &"lemma", lemma))?;
    strategy.goal.iter().try_for_each(|&goal| line(f, &"goal", &[goal]))?;
    for (branch, number) in strategy.branches.iter().zip(1..) {
        print_branch(f, branch, number)?;
        list(f, " pick", pairs(&branch.picks))?;
    }
    strategy.path_lemmas.iter().try_for_each(|lemma| line(f, &"lemma", lemma))
}

pub(super) fn parse<'t>(lines: &mut Lines<'t>) -> Parsed<'t, CircuitStrategy> {
    let mut strategy = CircuitStrategy::default();
    while let ["and", label, ..] = lines.words[..] {
        let known = strategy.gates.len();
        if label.strip_prefix('$').and_then(|number| number.parse().ok()) != Some(known + 1) {
            return Err((label, format!("expected ${}, since gates count up", known + 1)));
        }
        let words = lines.take("and").unwrap_or_default();
        strategy.gates.push(literals(lines, &words[1..], known)?);
    }
    let gates = strategy.gates.len();
    while let Some(words) = lines.take("play") {
        strategy.played.extend(pairs(lines, &words, gates)?);
    }
    let mut lemmas = clauses(lines, gates)?;
    if let ["goal", word] = lines.words[..] {
        lines.advance();
        (strategy.goal, strategy.goal_lemmas) =
            (Some(literals(lines, &[word], gates)?[0]), std::mem::take(&mut lemmas));
    }
    while let Some((parent, stage)) = lines.branch(strategy.branches.len())? {
        let words = lines.take("pick").unwrap_or_default();
        strategy.branches.push(Branch { parent, stage, picks: pairs(lines, &words, gates)? });
    }
    clauses(lines, gates)?.iter().for_each(|lemma| lemmas.push(lemma.iter().copied()));
    Ok(CircuitStrategy { path_lemmas: lemmas, ..strategy })
}

fn clauses<'t>(lines: &mut Lines<'t>, gates: usize) -> Parsed<'t, Clauses> {
    let mut clauses = Clauses::default();
    while let Some(words) = lines.take("lemma") {
        clauses.push(literals(lines, &words, gates)?);
    }
    Ok(clauses)
}

fn pairs<'t>(lines: &mut Lines<'t>, words: &[&'t str], gates: usize) -> Parsed<'t, Vec<(Name, Lit)>> {
    let pair = |pair: &[&'t str]| match *pair {
        [name, value] => Ok((lines.name(name), literals(lines, &[value], gates)?[0])),
        _ => Err((pair[0], "expected a value after this name".to_owned())),
    };
    words.chunks(2).map(pair).collect()
}

/// Only so many `gates` have been defined.
fn literals<'t>(lines: &mut Lines<'t>, words: &[&'t str], gates: usize) -> Parsed<'t, Vec<Lit>> {
    let literal = |&word: &&'t str| {
        let signal = match word.strip_prefix(['+', '-']).filter(|rest| !rest.is_empty()) {
            None if word == "0" || word == "1" => return Ok(Signal::True.literal().negated_if(word == "0")),
            None => return Err((word, "expected 0, 1, or a sign and then a variable or a gate".to_owned())),
            Some(rest) => match rest.strip_prefix('$').map(count).transpose()? {
                Some(number) if (1..=gates).contains(&number) => Signal::Gate(number - 1),
                Some(_) => return Err((word, "there is no such gate before this line".to_owned())),
                None => Signal::Variable(lines.name(rest)),
            },
        };
        Ok(signal.literal().negated_if(word.starts_with('-')))
    };
    words.iter().map(literal).collect()
}
