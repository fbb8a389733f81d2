//! A certificate as text.

use std::fmt::{self, Display, Formatter};

use super::certificate::{Certificate, Strategy, Values, player_word};
use crate::model::Number;

pub(super) const MAGIC: &str = "qipkit-certificate";
pub(super) const VERSION: &str = "1";

impl Certificate {
    pub(super) fn assignments(&self, values: &Values) -> Vec<String> {
        values.iter().map(|(name, value)| format!("{}={value}", self.names[*name])).collect()
    }

    /// `x<=1` or `$2>=-3`.
    pub(super) fn condition(&self, strategy: &Strategy, (sum, limit): &(usize, Number)) -> String {
        let terms = &strategy.sums[*sum];
        let subject = if is_inline(terms) { self.names[terms[0].0].clone() } else { format!("${}", sum + 1) };
        if is_mirrored(terms) { format!("{subject}>={}", -limit) } else { format!("{subject}<={limit}") }
    }

    /// `$2 3*x -1*y` for each sum that conditions do not spell out.
    pub(super) fn sum_definitions(&self, strategy: &Strategy) -> Vec<String> {
        let named = strategy.sums.iter().zip(1..).filter(|(terms, _)| !is_inline(terms));
        let definition = |(terms, number): (&Values, usize)| {
            let sign = Number::from(if is_mirrored(terms) { -1 } else { 1 });
            let terms = terms.iter().map(|(name, a)| format!(" {}*{}", a * &sign, self.names[*name]));
            format!("${number}{}", terms.collect::<String>())
        };
        named.map(definition).collect()
    }
}

fn is_inline(terms: &Values) -> bool {
    matches!(&terms[..], [(_, a)] if a.abs() == Number::ONE)
}

/// Whether the sum reads better with all signs flipped.
fn is_mirrored(terms: &Values) -> bool {
    terms.first().is_some_and(|term| term.1.is_negative())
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
            self.sum_definitions(strategy).iter().try_for_each(|sum| writeln!(f, "sum {sum}"))?;
            for (rule, number) in strategy.rules.iter().zip(1..) {
                writeln!(f, "rule {number} stage {}", rule.stage)?;
                list(f, " when", rule.when.iter().map(|condition| self.condition(strategy, condition)))?;
                list(f, " play", self.assignments(&rule.play))?;
                list(f, " ahead", self.assignments(&rule.ahead))?;
                list(f, " next", rule.next.iter().map(|index| index + 1))?;
            }
        }
        writeln!(f, "end")
    }
}
