//! Text to certificate. Only the form is checked here; what it means is the checker's business.

use std::str::FromStr;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use thiserror::Error;

use super::certificate::{Certificate, Claim, Name, Rule, Strategy, Values, player_word};
use super::print::{MAGIC, VERSION};
use crate::model::Number;

/// Where and why a text is no certificate. It prints as `LINE:COLUMN: cause`.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("{line}:{column}: {message}")]
#[non_exhaustive]
pub struct ParseCertificateError {
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// The cause.
    pub message: String,
}

/// The word at fault, as a slice of the text, and the cause.
type Parsed<'t, T> = Result<T, (&'t str, String)>;

impl FromStr for Certificate {
    type Err = ParseCertificateError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut parser = Parser { text, lines: text.lines(), words: Vec::new(), names: IndexSet::new() };
        parser.certificate().map_err(|(word, message)| {
            let before = &text[..word.as_ptr().addr() - text.as_ptr().addr()];
            let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
            ParseCertificateError { line: before.matches('\n').count() + 1, column, message }
        })
    }
}

struct Parser<'t> {
    text: &'t str,
    lines: std::str::Lines<'t>,
    /// The line in hand; empty at the end of the text.
    words: Vec<&'t str>,
    names: IndexSet<&'t str>,
}

/// The sums of one strategy.
#[derive(Default)]
struct SumTable<'t> {
    defined: FxHashMap<&'t str, Values>,
    /// By subject, and whether it is mirrored: the index in `used`.
    indices: FxHashMap<(&'t str, bool), usize>,
    used: Vec<Values>,
}

impl<'t> Parser<'t> {
    fn advance(&mut self) {
        let lines = self.lines.by_ref().map(|line| line.split_ascii_whitespace().collect::<Vec<_>>());
        self.words =
            { lines }.find(|words| words.first().is_some_and(|&word| word != "c")).unwrap_or_default();
    }

    /// The rest of the line, if it begins with `keyword`.
    fn take(&mut self, keyword: &str) -> Option<Vec<&'t str>> {
        let rest = (self.words.first() == Some(&keyword)).then(|| self.words.split_off(1))?;
        self.advance();
        Some(rest)
    }

    fn expected<T>(&self, what: &str) -> Parsed<'t, T> {
        Err(match self.words.first() {
            Some(word) => (word, format!("expected {what}")),
            None => (&self.text[self.text.len()..], format!("the certificate is cut short: expected {what}")),
        })
    }

    fn certificate(&mut self) -> Parsed<'t, Certificate> {
        self.advance();
        match self.words[..] {
            [MAGIC, VERSION] => self.advance(),
            [MAGIC, other] => return Err((other, format!("only version {VERSION} of the format is known"))),
            _ => return self.expected(&format!("`{MAGIC} {VERSION}`, with which a certificate begins")),
        }
        let ["model", model] = self.words[..] else { return self.expected("`model DIGEST`") };
        self.advance();
        let claim = match self.words[..] {
            ["claim", "true"] => Claim::True,
            ["claim", "false"] => Claim::False,
            ["claim", "unbounded"] => Claim::Unbounded,
            ["claim", "optimal", value] => Claim::Optimal(number(value)?),
            ["claim", "reaches", value] => Claim::Reaches(number(value)?),
            _ => return self.expected("`claim` and true, false, unbounded, optimal VALUE or reaches VALUE"),
        };
        self.advance();
        let mut strategies = Vec::new();
        for goal in claim.goals() {
            let player = player_word(goal.winner);
            if self.words != ["strategy", player] {
                return self.expected(&format!("`strategy {player}`, which `claim {claim}` needs"));
            }
            self.advance();
            strategies.push(self.strategy()?);
        }
        if self.words != ["end"] {
            return self.expected("a rule or `end`");
        }
        self.advance();
        if !self.words.is_empty() {
            return self.expected("nothing after `end`");
        }
        let names = self.names.iter().map(|&name| name.to_owned()).collect();
        Ok(Certificate { model: model.to_owned(), claim, names, strategies })
    }

    fn strategy(&mut self) -> Parsed<'t, Strategy> {
        let mut strategy = Strategy { ray: self.assignments("ray")?, ..Strategy::default() };
        while let Some(words) = self.take("cut") {
            let entry = |word| product(word).and_then(|(multiplier, row)| Ok((count(row)?, multiplier)));
            strategy.cuts.push(words.into_iter().map(entry).collect::<Parsed<_>>()?);
        }
        let mut sums = SumTable::default();
        while let ["sum", label, ..] = self.words[..] {
            let words = self.take("sum").unwrap_or_default();
            let term = |&word| product(word).map(|(coefficient, name)| (self.name(name), coefficient));
            let terms = words[1..].iter().map(term).collect::<Parsed<_>>()?;
            if !label.starts_with('$') || sums.defined.insert(label, terms).is_some() {
                return Err((label, "a sum needs a label of its own that begins with `$`".to_owned()));
            }
        }
        let (mut indices, mut successors) = (FxHashMap::default(), Vec::new());
        while let ["rule", label, "stage", stage] = self.words[..] {
            if count(label)? != strategy.rules.len() + 1 {
                return Err((label, format!("rule {} is missing", strategy.rules.len() + 1)));
            }
            indices.insert(label, strategy.rules.len());
            self.advance();
            let conditions = self.take("when").unwrap_or_default().into_iter();
            strategy.rules.push(Rule {
                stage: count(stage)?,
                when: conditions.map(|word| self.condition(word, &mut sums)).collect::<Parsed<_>>()?,
                play: self.assignments("play")?,
                ahead: self.assignments("ahead")?,
                next: Vec::new(),
            });
            successors.push(self.take("next").unwrap_or_default());
        }
        if strategy.rules.is_empty() || self.words.first().is_none_or(|&word| word == "rule") {
            return self.expected("`rule NUMBER stage NUMBER`");
        }
        for (rule, labels) in strategy.rules.iter_mut().zip(successors) {
            let index =
                |label| indices.get(label).copied().ok_or_else(|| (label, "there is no such rule".into()));
            rule.next = labels.into_iter().map(index).collect::<Parsed<_>>()?;
        }
        Ok(Strategy { sums: sums.used, ..strategy })
    }

    fn name(&mut self, word: &'t str) -> Name {
        self.names.insert_full(word).0
    }

    fn assignments(&mut self, keyword: &str) -> Parsed<'t, Values> {
        let words = self.take(keyword).unwrap_or_default();
        let assignment = |word: &'t str| {
            let (name, value) =
                word.rsplit_once('=').ok_or_else(|| (word, "expected NAME=VALUE".to_owned()))?;
            Ok((self.name(name), number(value)?))
        };
        words.into_iter().map(assignment).collect()
    }

    fn condition(&mut self, word: &'t str, sums: &mut SumTable<'t>) -> Parsed<'t, (usize, Number)> {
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
                None => vec![(self.name(subject), signed(&Number::ONE))],
            });
        }
        Ok((index, signed(&number(limit)?)))
    }
}

fn number(word: &str) -> Parsed<'_, Number> {
    word.parse().map_err(|_| (word, "expected a number, such as -3, 2.5 or 7/3".to_owned()))
}

fn count(word: &str) -> Parsed<'_, usize> {
    let value = word.parse::<u32>().map_err(|_| (word, "expected a whole number".to_owned()))?;
    Ok(value as usize)
}

fn product(word: &str) -> Parsed<'_, (Number, &str)> {
    let (factor, rest) = word.split_once('*').ok_or_else(|| (word, "expected NUMBER*NAME".to_owned()))?;
    Ok((number(factor)?, rest))
}
