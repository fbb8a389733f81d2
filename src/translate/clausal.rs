//! Clauses as rows, and the rows that are clauses: `a ∨ ¬b ∨ c` is `a - b + c >= 0`.
//!
//! The two are inverse, except that a row has no repeated literal and a tautology leaves none.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::model::{Clauses, Domain, Lit, Matrix, Model, Number, Program, Relation, Row, have_distinct_vars};

/// A row of up to this many variables may become any number of clauses.
const MOST_TABULATED: usize = 4;

pub(crate) fn clauses_to_rows(variables: usize, clauses: &Clauses) -> Program {
    let mut rows = Vec::with_capacity(clauses.len());
    let (mut seen, mut distinct) = (vec![false; 2 * variables], Vec::new());
    for clause in clauses.iter() {
        if have_distinct_vars(clause, |lit| lit.var()) {
            rows.push(Row::from_clause(clause));
            continue;
        }
        distinct.extend(clause.iter().filter(|lit| !std::mem::replace(&mut seen[lit.index()], true)));
        rows.push(Row::from_clause(&distinct));
        distinct.drain(..).for_each(|lit: Lit| seen[lit.index()] = false);
    }
    Program { domains: vec![Domain::BINARY; variables], rows, ..Program::default() }
}

impl Model {
    /// The model itself if it is a formula, or else its rows as clauses if it has no objective.
    pub(crate) fn as_formula(&self) -> Option<Cow<'_, Self>> {
        let Some(program) = self.program() else { return Some(Cow::Borrowed(self)) };
        let clauses = rows_to_clauses(program.objective.is_none().then_some(program)?)?;
        self.with_matrix(Matrix::Clauses(clauses)).ok().map(Cow::Owned)
    }
}

/// ∃'s system as clauses over the same variables, if all are binary, no uncertainty row can fail, and
/// each row is short or has sides that are clauses or conjunctions. The objective is not looked at.
pub(crate) fn rows_to_clauses(program: &Program) -> Option<Clauses> {
    let is_idle = |row| sides(row).all(|is_negated| matches!(shape(row, is_negated), Some(Shape::Always)));
    if program.domains.iter().any(|domain| *domain != Domain::BINARY)
        || !program.uncertainty.iter().all(is_idle)
    {
        return None;
    }
    let mut clauses = Clauses::default();
    for row in &program.rows {
        let shapes = sides(row).map(|is_negated| Some((shape(row, is_negated)?, is_negated)));
        let Some(shapes) = shapes.collect::<Option<SmallVec<[_; 2]>>>() else {
            (row.terms().len() <= MOST_TABULATED).then(|| tabulate(row, &mut clauses))?;
            continue;
        };
        for (shape, is_negated) in shapes {
            let literals = row.terms().iter().map(|(var, a)| Lit::new(*var, a.is_negative() != is_negated));
            match shape {
                Shape::Always => {}
                Shape::Clause => clauses.push(literals),
                Shape::Conjunction => literals.for_each(|lit| clauses.push([lit])),
                Shape::Never => clauses.push([]),
            }
        }
    }
    Some(clauses)
}

/// For each inequality in the row: whether it is the mirror image of `terms <= rhs`.
fn sides(row: &Row) -> impl Iterator<Item = bool> {
    [(Relation::AtLeast, false), (Relation::AtMost, true)]
        .into_iter()
        .filter(|side| side.0 != row.relation)
        .map(|side| side.1)
}

enum Shape {
    Always,
    Clause,
    Conjunction,
    Never,
}

/// Of `terms <= rhs`, or of its mirror image. Each literal that holds takes its weight off the greatest activity.
fn shape(row: &Row, is_negated: bool) -> Option<Shape> {
    let weights = || row.terms().iter().map(|term| term.1.abs());
    let greatest: Number =
        row.terms().iter().filter(|term| term.1.is_negative() == is_negated).map(|term| term.1.abs()).sum();
    let excess = if is_negated { greatest + &row.rhs } else { greatest - &row.rhs };
    if !excess.is_positive() {
        return Some(Shape::Always);
    } else if weights().all(|weight| weight >= excess) {
        return Some(Shape::Clause);
    }
    let spare = weights().sum::<Number>() - excess;
    if spare.is_negative() {
        Some(Shape::Never)
    } else {
        weights().all(|weight| weight > spare).then_some(Shape::Conjunction)
    }
}

/// Forbids each assignment that breaks the row, by short clauses. The parity that an equation implies
/// comes first and in full, so that it can be found again.
fn tabulate(row: &Row, clauses: &mut Clauses) {
    let (terms, count) = (row.terms(), 1_usize << row.terms().len());
    let is_broken = |values: usize| {
        let activity: Number = terms
            .iter()
            .enumerate()
            .filter(|entry| values >> entry.0 & 1 == 1)
            .map(|entry| entry.1.1.clone())
            .sum();
        match row.relation {
            Relation::AtMost => activity > row.rhs,
            Relation::AtLeast => activity < row.rhs,
            Relation::Equal => activity != row.rhs,
        }
    };
    let broken: Vec<bool> = (0..count).map(is_broken).collect();
    let is_odd = |place: &usize| terms[*place].1.to_i64().is_some_and(|a| a % 2 != 0);
    let parity: usize = (0..terms.len()).filter(is_odd).map(|place| 1 << place).sum();
    let mut masks: Vec<usize> = (0..count).collect();
    masks.sort_by_key(|&mask| {
        (mask != parity || mask + 1 == count || row.relation != Relation::Equal, mask.count_ones())
    });
    let mut open = broken.clone();
    for (mask, values) in masks.into_iter().flat_map(|mask| {
        (0..count).filter(move |values| values & !mask == 0).map(move |values| (mask, values))
    }) {
        let matching = || (0..count).filter(|other| other & mask == values);
        if matching().all(|other| broken[other]) && matching().any(|other| open[other]) {
            matching().for_each(|other| open[other] = false);
            let places = (0..terms.len()).filter(|place| mask >> place & 1 == 1);
            clauses.push(places.map(|place| Lit::new(terms[place].0, values >> place & 1 == 0)));
        }
    }
}
