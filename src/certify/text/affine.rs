//! The text of a strategy whose moves are affine.

use std::fmt::{self, Formatter};

use super::lines::{Lines, Parsed, count, list, number, print_branch, product};
use crate::certify::certificate::{Affine, AffineStrategy, Branch, Certificate, Inference, TableShape};
use crate::model::Lit;

pub(super) fn print(
    f: &mut Formatter<'_>,
    strategy: &AffineStrategy,
    certificate: &Certificate,
) -> fmt::Result {
    let name = |name: &usize| &certificate.names[*name];
    list(f, "ray", certificate.assignments(&strategy.ray))?;
    if let Some(witness) = &strategy.witness {
        writeln!(
            f,
            "witness{}",
            certificate.assignments(witness).iter().map(|value| format!(" {value}")).collect::<String>()
        )?;
    }
    for (branch, number) in strategy.branches.iter().zip(1..) {
        print_branch(f, branch, number)?;
        let constants = branch.picks.iter().filter(|pick| pick.1.terms.is_empty());
        list(f, " pick", constants.map(|(var, function)| format!("{}={}", name(var), function.constant)))?;
        for (var, Affine { terms, constant }) in &branch.picks {
            let terms = terms.iter().map(|(read, a)| format!("{a}*{}", name(read)));
            list(f, &format!(" follow {} {constant}", name(var)), terms)?;
        }
    }
    if let Some(tables) = &strategy.knapsack {
        writeln!(f, "knapsack")?;
        for TableShape { items, budget_step, room_step, price } in tables {
            writeln!(f, "  table {items} {budget_step} {room_step} {price}")?;
        }
    }
    strategy.proof.iter().try_for_each(|inference| match inference {
        Inference::Split(column, most) => writeln!(f, "split {} {most}", column + 1),
        Inference::Test(row) => writeln!(f, "test {}", row + 1),
        Inference::Exhaust(clause) => writeln!(f, "exhaust {}", clause + 1),
        Inference::Combine(multipliers) => {
            let sign = |row: &Lit| if row.is_positive() { "" } else { "-" };
            list(
                f,
                "combine",
                multipliers
                    .iter()
                    .map(|(row, multiplier)| format!("{multiplier}*{}{}", sign(row), row.var() + 1)),
            )
        }
    })
}

pub(super) fn parse<'t>(lines: &mut Lines<'t>) -> Parsed<'t, AffineStrategy> {
    let ray = lines.assignments("ray")?;
    let witness =
        (lines.words.first() == Some(&"witness")).then(|| lines.assignments("witness")).transpose()?;
    let mut strategy =
        AffineStrategy { ray, witness, branches: Vec::new(), proof: Vec::new(), knapsack: None };
    while let Some((parent, stage)) = lines.branch(strategy.branches.len())? {
        let constants = lines.assignments("pick")?.into_iter();
        let mut picks: Vec<_> =
            constants.map(|(name, constant)| (name, Affine { terms: Vec::new(), constant })).collect();
        while let ["follow", name, constant, ..] = lines.words[..] {
            let words = lines.take("follow").unwrap_or_default();
            let term = |&word| product(word).map(|(a, read)| (lines.name(read), a));
            let terms = words[2..].iter().map(term).collect::<Parsed<_>>()?;
            picks.push((lines.name(name), Affine { terms, constant: number(constant)? }));
        }
        strategy.branches.push(Branch { parent, stage, picks });
    }
    if lines.words == ["knapsack"] {
        lines.advance();
        return Ok(AffineStrategy { knapsack: Some(tables(lines)?), ..strategy });
    }
    let index = |word: &'t str| {
        let index = count(word)?.checked_sub(1).filter(|index| *index < 1 << 30);
        index.ok_or_else(|| (word, "expected a number from 1".to_owned()))
    };
    let multiple = |&word: &&'t str| {
        let (multiplier, row) = product(word)?;
        Ok((Lit::new(index(row.strip_prefix('-').unwrap_or(row))?, !row.starts_with('-')), multiplier))
    };
    loop {
        strategy.proof.push(match &lines.words[..] {
            ["split", column, most] => Inference::Split(index(column)?, number(most)?),
            ["test", row] => Inference::Test(index(row)?),
            ["exhaust", clause] => Inference::Exhaust(index(clause)?),
            ["combine", multiples @ ..] => {
                Inference::Combine(multiples.iter().map(multiple).collect::<Parsed<_>>()?)
            }
            _ => return Ok(strategy),
        });
        lines.advance();
    }
}

fn tables<'t>(lines: &mut Lines<'t>) -> Parsed<'t, Vec<TableShape>> {
    let from = |least: i32, word: &'t str| {
        let value = word.parse::<i32>().ok().filter(|&value| value >= least);
        value.map(i64::from).ok_or_else(|| (word, format!("expected a whole number from {least}")))
    };
    let mut tables = Vec::new();
    while let ["table", items, budget_step, room_step, price] = lines.words[..] {
        let (items, price) = (count(items)?, from(0, price)?);
        tables.push(TableShape {
            items,
            budget_step: from(1, budget_step)?,
            room_step: from(1, room_step)?,
            price,
        });
        lines.advance();
    }
    Ok(tables)
}
