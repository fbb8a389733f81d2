//! The text of a strategy that is a list of rules.

use std::fmt::{self, Formatter};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::lines::{Lines, Parsed, count, list, number, product};
use crate::certify::certificate::{Certificate, Rule, RuleStrategy, Values};
use crate::model::Number;

impl Certificate {
    pub(in crate::certify) fn assignments(&self, values: &Values) -> Vec<String> {
        values.iter().map(|(name, value)| format!("{}={value}", self.names[*name])).collect()
    }
}

/// How the sums of one strategy are written. A sum and its negation share a label.
struct Legend {
    /// By sum: its name or label, and whether that stands for its negation.
    subjects: Vec<(String, bool)>,
    /// The terms of each label, in order.
    labelled: IndexSet<String>,
}

impl Legend {
    fn new(certificate: &Certificate, strategy: &RuleStrategy) -> Self {
        let mut labelled = IndexSet::new();
        let subject = |terms: &Values| {
            let is_mirrored = terms.first().is_some_and(|term| term.1.is_negative());
            let sign = Number::from(if is_mirrored { -1 } else { 1 });
            let word = match &terms[..] {
                [(name, a)] if *a == sign => certificate.names[*name].clone(),
                _ => {
                    let terms =
                        terms.iter().map(|(name, a)| format!(" {}*{}", a * &sign, certificate.names[*name]));
                    format!("${}", labelled.insert_full(terms.collect::<String>()).0 + 1)
                }
            };
            (word, is_mirrored)
        };
        Self { subjects: strategy.sums.iter().map(subject).collect(), labelled }
    }

    /// `x<=1` or `$2>=-3`.
    fn condition(&self, (sum, limit): &(usize, Number)) -> String {
        match &self.subjects[*sum] {
            (subject, true) => format!("{subject}>={}", -limit),
            (subject, false) => format!("{subject}<={limit}"),
        }
    }

    /// `$2 3*x -1*y` for each label.
    fn definitions(&self) -> impl Iterator<Item = String> {
        self.labelled.iter().zip(1..).map(|(terms, number)| format!("${number}{terms}"))
    }
}

pub(super) fn print(
    f: &mut Formatter<'_>,
    strategy: &RuleStrategy,
    certificate: &Certificate,
) -> fmt::Result {
    list(f, "ray", certificate.assignments(&strategy.ray))?;
    for cut in &strategy.cuts {
        list(f, "cut", cut.iter().map(|(row, multiplier)| format!("{multiplier}*{row}")))?;
    }
    let legend = Legend::new(certificate, strategy);
    legend.definitions().try_for_each(|sum| writeln!(f, "sum {sum}"))?;
    for (rule, number) in strategy.rules.iter().zip(1..) {
        writeln!(f, "rule {number} stage {}", rule.stage)?;
        list(f, " when", rule.when.iter().map(|condition| legend.condition(condition)))?;
        list(f, " play", certificate.assignments(&rule.play))?;
        list(f, " ahead", certificate.assignments(&rule.ahead))?;
        list(f, " next", rule.next.iter().map(|index| index + 1))?;
    }
    Ok(())
}

/// The sums of one strategy.
#[derive(Default)]
struct SumTable<'t> {
    defined: FxHashMap<&'t str, Values>,
    /// By subject, and whether it is mirrored: the index in `used`.
    indices: FxHashMap<(&'t str, bool), usize>,
    used: Vec<Values>,
}

pub(super) fn parse<'t>(lines: &mut Lines<'t>) -> Parsed<'t, RuleStrategy> {
    let mut strategy = RuleStrategy { ray: lines.assignments("ray")?, ..RuleStrategy::default() };
    while let Some(words) = lines.take("cut") {
        let entry = |word| product(word).and_then(|(multiplier, row)| Ok((count(row)?, multiplier)));
        strategy.cuts.push(words.into_iter().map(entry).collect::<Parsed<_>>()?);
    }
    let mut sums = SumTable::default();
    while let ["sum", label, ..] = lines.words[..] {
        let words = lines.take("sum").unwrap_or_default();
        let term = |&word| product(word).map(|(coefficient, name)| (lines.name(name), coefficient));
        let terms = words[1..].iter().map(term).collect::<Parsed<_>>()?;
        if !label.starts_with('$') || sums.defined.insert(label, terms).is_some() {
            return Err((label, "a sum needs a label of its own that begins with `$`".to_owned()));
        }
    }
    let (mut indices, mut successors) = (FxHashMap::default(), Vec::new());
    while let ["rule", label, "stage", stage] = lines.words[..] {
        if count(label)? != strategy.rules.len() + 1 {
            return Err((label, format!("rule {} is missing", strategy.rules.len() + 1)));
        }
        indices.insert(label, strategy.rules.len());
        lines.advance();
        let conditions = lines.take("when").unwrap_or_default().into_iter();
        strategy.rules.push(Rule {
            stage: count(stage)?,
            when: conditions.map(|word| condition(lines, word, &mut sums)).collect::<Parsed<_>>()?,
            play: lines.assignments("play")?,
            ahead: lines.assignments("ahead")?,
            next: Vec::new(),
        });
        successors.push(lines.take("next").unwrap_or_default());
    }
    if strategy.rules.is_empty() || lines.words.first().is_none_or(|&word| word == "rule") {
        return lines.expected("`rule NUMBER stage NUMBER`");
    }
    for (rule, labels) in strategy.rules.iter_mut().zip(successors) {
        let index =
            |label| indices.get(label).copied().ok_or_else(|| (label, "there is no such rule".into()));
        rule.next = labels.into_iter().map(index).collect::<Parsed<_>>()?;
    }
    Ok(RuleStrategy { sums: sums.used, ..strategy })
}

fn condition<'t>(
    lines: &mut Lines<'t>,
    word: &'t str,
    sums: &mut SumTable<'t>,
) -> Parsed<'t, (usize, Number)> {
    let malformed = || (word, "expected NAME<=VALUE or NAME>=VALUE".to_owned());
    let (left, limit) = word.rsplit_once('=').ok_or_else(malformed)?;
    let subject = left.strip_suffix(['<', '>']).ok_or_else(malformed)?;
    let is_mirrored = left.ends_with('>');
    let signed = |value: &Number| if is_mirrored { -value } else { value.clone() };
    let index = *sums.indices.entry((subject, is_mirrored)).or_insert(sums.used.len());
    if index == sums.used.len() {
        sums.used.push(match sums.defined.get(subject) {
            Some(terms) => terms.iter().map(|(name, a)| (*name, signed(a))).collect(),
            None if subject.starts_with('$') => return Err((word, "there is no such sum".to_owned())),
            None => vec![(lines.name(subject), signed(&Number::ONE))],
        });
    }
    Ok((index, signed(&number(limit)?)))
}
