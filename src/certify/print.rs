//! A certificate as text.

use std::fmt::{self, Display, Formatter};

use indexmap::IndexSet;

use super::certificate::{Certificate, Strategy, Values, player_word};
use crate::model::Number;

pub(super) const MAGIC: &str = "qipkit-certificate";
pub(super) const VERSION: &str = "1";

impl Certificate {
    pub(super) fn assignments(&self, values: &Values) -> Vec<String> {
        values.iter().map(|(name, value)| format!("{}={value}", self.names[*name])).collect()
    }
}

/// How the sums of one strategy are written. A sum and its negation share a label.
pub(super) struct Legend {
    /// By sum: its name or label, and whether that stands for its negation.
    subjects: Vec<(String, bool)>,
    /// The terms of each label, in order.
    labelled: IndexSet<String>,
}

impl Legend {
    pub(super) fn new(certificate: &Certificate, strategy: &Strategy) -> Self {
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
    pub(super) fn condition(&self, (sum, limit): &(usize, Number)) -> String {
        match &self.subjects[*sum] {
            (subject, true) => format!("{subject}>={}", -limit),
            (subject, false) => format!("{subject}<={limit}"),
        }
    }

    /// `$2 3*x -1*y` for each label.
    pub(super) fn definitions(&self) -> impl Iterator<Item = String> {
        self.labelled.iter().zip(1..).map(|(terms, number)| format!("${number}{terms}"))
    }
}

/// A line of `keyword` and `items`, unless there are none.
fn list(f: &mut Formatter<'_>, keyword: &str, items: impl IntoIterator<Item: Display>) -> fmt::Result {
    let mut items = items.into_iter().peekable();
    if items.peek().is_none() {
        return Ok(());
    }
    f.write_str(keyword)?;
    items.try_for_each(|item| write!(f, " {item}"))?;
    writeln!(f)
}

impl Display for Certificate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{MAGIC} {VERSION}\nmodel {}\nclaim {}", self.model, self.claim)?;
        for (goal, strategy) in self.goals_and_strategies() {
            writeln!(f, "strategy {}", player_word(goal.winner))?;
            list(f, "ray", self.assignments(&strategy.ray))?;
            for cut in &strategy.cuts {
                list(f, "cut", cut.iter().map(|(row, multiplier)| format!("{multiplier}*{row}")))?;
            }
            let legend = Legend::new(self, strategy);
            legend.definitions().try_for_each(|sum| writeln!(f, "sum {sum}"))?;
            for (rule, number) in strategy.rules.iter().zip(1..) {
                writeln!(f, "rule {number} stage {}", rule.stage)?;
                list(f, " when", rule.when.iter().map(|condition| legend.condition(condition)))?;
                list(f, " play", self.assignments(&rule.play))?;
                list(f, " ahead", self.assignments(&rule.ahead))?;
                list(f, " next", rule.next.iter().map(|index| index + 1))?;
            }
        }
        writeln!(f, "end")
    }
}
