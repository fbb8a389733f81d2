//! A certificate as text, in the earliest version of the format that can hold it.

use std::fmt::{self, Display, Formatter};

use super::{MAGIC, affine, circuit, rules};
use crate::certify::certificate::{Certificate, Evidence, player_word};

impl Display for Certificate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let version =
            if self.strategies.iter().all(|evidence| matches!(evidence, Evidence::Rules(_))) { 1 } else { 2 };
        writeln!(f, "{MAGIC} {version}\nmodel {}\nclaim {}", self.model, self.claim)?;
        for (goal, evidence) in self.goals_and_strategies() {
            write!(f, "strategy {}", player_word(goal.winner))?;
            match evidence {
                Evidence::Rules(strategy) => writeln!(f).and_then(|()| rules::print(f, strategy, self)),
                Evidence::Affine(strategy) => {
                    writeln!(f, " affine").and_then(|()| affine::print(f, strategy, self))
                }
                Evidence::Circuit(strategy) => {
                    writeln!(f, " circuit").and_then(|()| circuit::print(f, strategy, &self.names))
                }
            }?;
        }
        writeln!(f, "end")
    }
}
