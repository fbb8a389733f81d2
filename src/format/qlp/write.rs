//! Writes the one dialect of QLP that both Yasol and EQuIPS read correctly, or the same without
//! quantifiers as a CPLEX LP file.

use std::borrow::Cow;
use std::io;

use super::token::KEYWORDS;
use crate::format::WriteError;
use crate::format::numbering::distinct_names;
use crate::format::printer::Printer;
use crate::model::{Domain, Model, Names, Number, Player, Program, Relation, Row, Sense, Var};

/// The peers search each line for these, and so find `ALL` inside `SMALL`.
const CAPITAL_KEYWORDS: [&str; 14] = [
    "MINIMIZE",
    "MAXIMIZE",
    "SUBJECT",
    "UNCERTAINTY",
    "BOUND",
    "GENERAL",
    "INTEGER",
    "BINARIES",
    "BINARY",
    "EXISTS",
    "ALL",
    "RANDOM",
    "ORDER",
    "END",
];
const OTHER_RESERVED_WORDS: [&str; 6] = ["subject", "such", "uncertainty", "free", "inf", "infinity"];

const ITEMS_PER_LP_LINE: usize = 8;

/// Returns a note if it had to rename variables.
pub(in crate::format) fn write(
    model: &Model,
    program: &Program,
    quantified: bool,
    out: &mut Printer,
) -> Result<Option<String>, WriteError> {
    let (names, note) = portable_names(model.names(), quantified);
    let bounds = program.domains.iter().flat_map(|domain| <[_; 2]>::from(domain.bounds())).flatten();
    let costs = program.objective.iter().flat_map(|objective| {
        objective.terms().iter().map(|(_, cost)| cost.clone()).chain([objective.constant.clone()])
    });
    if let Some(number) = bounds.chain(costs).find(|number| !is_decimal(number)) {
        return Err(WriteError::Inexpressible(format!("QLP has only decimals, and {number} is none")));
    }
    Writer { model, program, names, quantified, out }.model()?;
    Ok(note)
}

fn is_decimal(number: &Number) -> bool {
    number.to_i64().is_some() || number.decimal_places().is_some()
}

fn is_portable(name: &str) -> bool {
    let is_reserved = || {
        let keywords = KEYWORDS.iter().flat_map(|(words, _)| *words).chain(&OTHER_RESERVED_WORDS);
        keywords.into_iter().any(|word| word.eq_ignore_ascii_case(name))
    };
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && !matches!(name.as_bytes(), [b'e' | b'E'] | [b'e' | b'E', b'0'..=b'9', ..])
        && !(name.bytes().all(|byte| byte.is_ascii_alphabetic()) && is_reserved())
        && !(name.contains(char::is_uppercase)
            && CAPITAL_KEYWORDS.iter().any(|keyword| name.contains(keyword)))
}

/// Names that LP-style readers take, and a note on those that changed. The number 7 is `x7`.
fn portable_names(names: &Names, quantified: bool) -> (Vec<Cow<'_, str>>, Option<String>) {
    // HiGHS takes the start of `inflow` and `nanometres` for a number.
    let is_numeric = |name: &str| {
        name.get(..3).is_some_and(|start| ["inf", "nan"].iter().any(|word| word.eq_ignore_ascii_case(start)))
    };
    let is_portable = |name: &str| is_portable(name) && (quantified || !is_numeric(name));
    let wishes = (0..names.len()).map(|var| names.preferred(var));
    let is_number = |wish: &str| wish.bytes().all(|byte| byte.is_ascii_digit());
    let chosen = distinct_names(wishes.clone(), is_portable, |var, wish| {
        let plain = wish.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        match plain {
            _ if wish.is_empty() => format!("t{}", var + 1),
            _ if is_number(wish) => format!("x{wish}"),
            _ if is_portable(&plain) => plain,
            _ => format!("x_{}", plain.to_ascii_lowercase()),
        }
    });
    let renamed = wishes.zip(&chosen).filter(|(wish, name)| wish != name && !is_number(wish));
    let count = renamed.clone().count();
    let examples: Vec<String> =
        renamed.take(8).map(|(wish, name)| format!("{} to {name}", wish.escape_debug())).collect();
    let more =
        if count > examples.len() { format!(" and {} more", count - examples.len()) } else { String::new() };
    let note = (count > 0).then(|| format!("renamed for other solvers' sake: {}{more}", examples.join(", ")));
    (chosen, note)
}

struct Writer<'a, 'p> {
    model: &'a Model,
    program: &'a Program,
    names: Vec<Cow<'a, str>>,
    quantified: bool,
    out: &'a mut Printer<'p>,
}

impl Writer<'_, '_> {
    fn model(&mut self) -> io::Result<()> {
        let (program, prefix) = (self.program, self.model.prefix());
        let first_of = |player| {
            prefix.blocks().iter().find(|block| block.player == player).map_or(0, |block| block.vars.start)
        };
        let maximises =
            program.objective.as_ref().is_some_and(|objective| objective.sense == Sense::Maximize);
        self.out.line(if maximises { "MAXIMIZE" } else { "MINIMIZE" })?;
        if let Some(objective) = &program.objective {
            self.terms(objective.terms(), first_of(Player::Exists))?;
            if !objective.constant.is_zero() {
                self.out.text(" ");
                self.signed(&objective.constant);
            }
            self.out.end_line()?;
        }
        self.out.line("SUBJECT TO")?;
        program
            .rows
            .iter()
            .chain(&self.idle_rows())
            .try_for_each(|row| self.row(row, first_of(Player::Exists)))?;
        if !program.uncertainty.is_empty() {
            self.out.line("UNCERTAINTY SUBJECT TO")?;
            program.uncertainty.iter().try_for_each(|row| self.row(row, first_of(Player::ForAll)))?;
        }
        self.out.line("BOUNDS")?;
        for (name, domain) in self.names.iter().zip(&program.domains) {
            let (lower, upper) = domain.bounds();
            let [lower, upper] = [(lower, "-inf"), (upper, "+inf")]
                .map(|(bound, infinite)| bound.map_or(infinite.to_owned(), |bound| bound.to_string()));
            self.out.line(format_args!("{lower} <= {name} <= {upper}"))?;
        }
        let is_binary = |var: Var| program.domains[var] == Domain::BINARY;
        self.list("GENERALS", true, |var| !is_binary(var) && !program.domains[var].is_continuous())?;
        self.list("BINARIES", true, is_binary)?;
        if self.quantified {
            self.list("EXISTS", false, |var| prefix.owner(var) == Player::Exists)?;
            self.list("ALL", false, |var| prefix.owner(var) == Player::ForAll)?;
            self.list("ORDER", false, |_| true)?;
        }
        self.out.line("END")
    }

    /// A row that always holds for each variable that occurs nowhere, as the peers demand.
    fn idle_rows(&self) -> Vec<Row> {
        let program = self.program;
        let mut occurs = vec![false; program.domains.len()];
        let costs = program.objective.iter().flat_map(|objective| objective.terms());
        let terms = program.rows.iter().chain(&program.uncertainty).flat_map(Row::terms);
        terms.chain(costs).for_each(|(var, _)| occurs[*var] = true);
        let idle_row = |var: Var| match program.domains[var].bounds() {
            (_, Some(upper)) => Row::new(vec![(var, Number::ONE)], Relation::AtMost, upper),
            (Some(lower), _) => Row::new(vec![(var, Number::ONE)], Relation::AtLeast, lower),
            (None, None) => Row::new(vec![(var, Number::ONE)], Relation::Equal, Number::ZERO),
        };
        (0..occurs.len()).filter(|&var| !occurs[var]).map(idle_row).collect()
    }

    fn row(&mut self, row: &Row, filler: Var) -> io::Result<()> {
        let numbers = || row.terms().iter().map(|(_, coefficient)| coefficient).chain([&row.rhs]);
        if !numbers().all(is_decimal) {
            let unit = numbers().fold(Number::ZERO, |unit, number| unit.gcd(number));
            let terms = row.terms().iter().map(|(var, coefficient)| (*var, coefficient / &unit)).collect();
            return self.row(&Row::new(terms, row.relation, &row.rhs / &unit), filler);
        }
        self.terms(row.terms(), filler)?;
        self.out.text(match row.relation {
            Relation::AtMost => " <= ",
            Relation::AtLeast => " >= ",
            Relation::Equal => " = ",
        });
        self.out.line(&row.rhs)
    }

    /// No terms at all are written as zero times `filler`.
    fn terms(&mut self, terms: &[(Var, Number)], filler: Var) -> io::Result<()> {
        let zero = [(filler, Number::ZERO)];
        for (index, (var, coefficient)) in if terms.is_empty() { &zero } else { terms }.iter().enumerate() {
            self.separate(index)?;
            self.signed(coefficient);
            self.out.text(" ").text(&self.names[*var]);
        }
        Ok(())
    }

    /// What goes before the item `index` of a line. Readers of LP files limit a line's length.
    fn separate(&mut self, index: usize) -> io::Result<()> {
        if index > 0 && index.is_multiple_of(ITEMS_PER_LP_LINE) && !self.quantified {
            self.out.end_line()?;
        }
        self.out.text(if index == 0 { "" } else { " " });
        Ok(())
    }

    fn signed(&mut self, number: &Number) {
        self.out.text(if number.is_negative() { "- " } else { "+ " });
        match number.to_i64().and_then(|small| u32::try_from(small.unsigned_abs()).ok()) {
            Some(small) => self.out.number(small),
            None => self.out.show(number.abs()),
        };
    }

    fn list(&mut self, keyword: &str, is_optional: bool, belongs: impl Fn(Var) -> bool) -> io::Result<()> {
        let members: Vec<Var> = (0..self.names.len()).filter(|&var| belongs(var)).collect();
        if members.is_empty() {
            return if is_optional { Ok(()) } else { self.out.line(keyword) };
        }
        self.out.line(keyword)?;
        for (index, var) in members.into_iter().enumerate() {
            self.separate(index)?;
            self.out.text(&self.names[var]);
        }
        self.out.end_line()
    }
}
