//! Text to certificate. Only the form is checked here; what it means is the checker's business.

use std::str::FromStr;

use super::lines::{Lines, ParseCertificateError, Parsed, number};
use super::{MAGIC, affine, circuit, rules};
use crate::certify::certificate::{Certificate, Claim, Evidence, player_word};

impl FromStr for Certificate {
    type Err = ParseCertificateError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut lines = Lines::new(text);
        certificate(&mut lines).map_err(|fault| lines.place(fault))
    }
}

fn certificate<'t>(lines: &mut Lines<'t>) -> Parsed<'t, Certificate> {
    let has_functions = match lines.words[..] {
        [MAGIC, version @ ("1" | "2")] => version == "2",
        [MAGIC, other] => return Err((other, "only versions 1 and 2 of the format are known".to_owned())),
        _ => return lines.expected(&format!("`{MAGIC} VERSION`, with which a certificate begins")),
    };
    lines.advance();
    let ["model", model] = lines.words[..] else { return lines.expected("`model DIGEST`") };
    lines.advance();
    let claim = match lines.words[..] {
        ["claim", "true"] => Claim::True,
        ["claim", "false"] => Claim::False,
        ["claim", "unbounded"] => Claim::Unbounded,
        ["claim", "optimal", value] => Claim::Optimal(number(value)?),
        ["claim", "reaches", value] => Claim::Reaches(number(value)?),
        _ => return lines.expected("`claim` and true, false, unbounded, optimal VALUE or reaches VALUE"),
    };
    lines.advance();
    let mut strategies = Vec::new();
    for goal in claim.goals() {
        let player = player_word(goal.winner);
        let form = match lines.words[..] {
            ["strategy", word] if word == player => None,
            ["strategy", word, form] if word == player && has_functions => Some(form),
            _ => return lines.expected(&format!("`strategy {player}`, which `claim {claim}` needs")),
        };
        lines.advance();
        strategies.push(match form {
            None => Evidence::Rules(rules::parse(lines)?),
            Some("affine") => Evidence::Affine(affine::parse(lines)?),
            Some("circuit") => Evidence::Circuit(circuit::parse(lines)?),
            Some(other) => return Err((other, "expected `circuit`, `affine` or nothing".to_owned())),
        });
    }
    if lines.words != ["end"] {
        return lines.expected("more of the strategy, or `end`");
    }
    lines.advance();
    if !lines.words.is_empty() {
        return lines.expected("nothing after `end`");
    }
    let names = lines.names.iter().map(|&name| name.to_owned()).collect();
    Ok(Certificate { model: model.to_owned(), claim, names, strategies })
}
