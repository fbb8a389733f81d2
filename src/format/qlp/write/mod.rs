//! Writes the one dialect of QLP that both Yasol and EQuIPS read correctly, or the same without
//! quantifiers as a CPLEX LP file.

mod names;
mod spellings;

use std::borrow::Cow;
use std::io;

use self::names::portable_names;
use self::spellings::Spellings;
use crate::format::WriteError;
use crate::format::linear::{check_spelling, completed, in_decimals, spelt, stands_for_infinity};
use crate::format::printer::Printer;
use crate::model::{Domain, Model, Number, Player, Program, Relation, Row, Sense, Var};

const ROWS_PER_BATCH: usize = 64;
const ITEMS_PER_LP_LINE: usize = 8;
/// No item starts beyond this column, as CPLEX cuts a line at 510 and a name can take half of that.
const LP_LINE_WIDTH: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Qlp,
    Lp,
}

/// `model` must be in rows, and plain unless `quantified`. Returns a note if it had to rename variables.
pub(in crate::format) fn write(
    model: &Model,
    quantified: bool,
    out: &mut Printer,
) -> Result<Option<String>, WriteError> {
    let (dialect, model) =
        if quantified { (Dialect::Qlp, Cow::Borrowed(model)) } else { (Dialect::Lp, completed(model)) };
    let program = model.program().expect("the model is in rows");
    let (names, note) = portable_names(model.names(), dialect);
    check_spelling(program, "QLP")?;
    let spellings = Spellings::of(&names);
    Writer { model: &model, program, names, spellings, dialect, out }.model()?;
    Ok(note)
}

struct Writer<'a, 'p> {
    model: &'a Model,
    program: &'a Program,
    names: Vec<Cow<'a, str>>,
    spellings: Spellings,
    dialect: Dialect,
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
        for rows in [&program.rows, &self.idle_rows(), &self.huge_bound_rows()] {
            self.rows(rows, first_of(Player::Exists))?;
        }
        if !program.uncertainty.is_empty() {
            self.out.line("UNCERTAINTY SUBJECT TO")?;
            self.rows(&program.uncertainty, first_of(Player::ForAll))?;
        }
        self.out.line("BOUNDS")?;
        for (name, domain) in self.names.iter().zip(&program.domains) {
            if let Domain::Integer { lower, upper } = *domain {
                self.out.integer(lower).text(" <= ").text(name).text(" <= ").integer(upper).end_line()?;
                continue;
            }
            // Yasol knows an infinite bound only if it touches its `<=`.
            let gap = if self.dialect == Dialect::Qlp { "" } else { " " };
            let (lower, upper) = domain.bounds();
            let lower = lower.map_or_else(|| format!("-inf{gap}"), |bound| format!("{} ", spelt(&bound)));
            let upper = upper.map_or_else(|| format!("{gap}+inf"), |bound| format!(" {}", spelt(&bound)));
            self.out.line(format_args!("{lower}<= {name} <={upper}"))?;
        }
        let is_binary = |var: Var| program.domains[var] == Domain::BINARY;
        self.list("GENERALS", true, |var| !is_binary(var) && !program.domains[var].is_continuous())?;
        self.list("BINARIES", true, is_binary)?;
        if self.dialect == Dialect::Qlp {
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
        // No row holds for every value of a free variable, and ∃ cannot pin one of ∀'s.
        let can_have_row = |var: Var| {
            self.model.prefix().owner(var) == Player::Exists || program.domains[var].bounds() != (None, None)
        };
        (0..occurs.len()).filter(|&var| !occurs[var] && can_have_row(var)).map(idle_row).collect()
    }

    /// In BOUNDS these would be read as infinite.
    fn huge_bound_rows(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        for (var, domain) in self.program.domains.iter().enumerate().filter(|entry| entry.1.is_continuous()) {
            let (lower, upper) = domain.bounds();
            for (relation, bound) in [(Relation::AtLeast, lower), (Relation::AtMost, upper)] {
                let huge = bound.filter(stands_for_infinity);
                rows.extend(huge.map(|bound| Row::new(vec![(var, Number::ONE)], relation, bound)));
            }
        }
        rows
    }

    fn rows(&mut self, rows: &[Row], filler: Var) -> io::Result<()> {
        for batch in rows.chunks(ROWS_PER_BATCH) {
            self.spellings.touch(batch);
            batch.iter().try_for_each(|row| self.row(row, filler))?;
        }
        Ok(())
    }

    fn row(&mut self, row: &Row, filler: Var) -> io::Result<()> {
        let row = in_decimals(row);
        self.terms(row.terms(), filler)?;
        self.out.text(match row.relation {
            Relation::AtMost => " <= ",
            Relation::AtLeast => " >= ",
            Relation::Equal => " = ",
        });
        match row.rhs.to_i64() {
            Some(integer) => self.out.integer(integer).end_line(),
            None => self.out.line(spelt(&row.rhs)),
        }
    }

    /// No terms at all are written as zero times `filler`.
    fn terms(&mut self, terms: &[(Var, Number)], filler: Var) -> io::Result<()> {
        let zero = [(filler, Number::ZERO)];
        for (index, (var, coefficient)) in if terms.is_empty() { &zero } else { terms }.iter().enumerate() {
            self.separate(index)?;
            self.signed(coefficient);
            self.spellings.print(*var, &self.names, self.out);
        }
        Ok(())
    }

    /// What goes before the item `index` of a line. Readers of LP files limit a line's length.
    #[inline]
    fn separate(&mut self, index: usize) -> io::Result<()> {
        let is_full = |out: &Printer| index.is_multiple_of(ITEMS_PER_LP_LINE) || out.column() > LP_LINE_WIDTH;
        if index > 0 && self.dialect == Dialect::Lp && is_full(self.out) {
            self.out.end_line()?;
        }
        self.out.leading(b" ", usize::from(index > 0));
        Ok(())
    }

    #[inline]
    fn signed(&mut self, number: &Number) {
        // The sign is random, so it is computed and not branched on.
        self.out.leading(&[b'+' + (b'-' - b'+') * u8::from(number.is_negative()), b' '], 2);
        match number.to_i64().map(i64::unsigned_abs) {
            Some(digit @ ..10) => self.out.leading(&[b'0' + digit as u8], 1),
            Some(size @ ..0xffff_ffff) => self.out.number(size as u32),
            _ => self.out.text(&spelt(&number.abs())),
        };
    }

    fn list(&mut self, keyword: &str, is_optional: bool, belongs: impl Fn(Var) -> bool) -> io::Result<()> {
        let members: Vec<Var> = (0..self.names.len()).filter(|&var| belongs(var)).collect();
        if members.is_empty() {
            return if is_optional { Ok(()) } else { self.out.line(keyword) };
        }
        self.out.line(keyword)?;
        // At the start of a line GLPK takes any beginning of a keyword, such as `b` or `gene`, for it.
        self.out.text(if self.dialect == Dialect::Lp { " " } else { "" });
        for (index, var) in members.into_iter().enumerate() {
            self.separate(index)?;
            self.out.text(&self.names[var]);
        }
        self.out.end_line()
    }
}
