//! From what the sections of an MPS file said to columns, constraints and an objective.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::token::Field;
use crate::format::diagnostic::{Fault, Warnings};
use crate::format::linear::{Declared, Demand, Limit, Written, bounded_model, demand, settled_bounds};
use crate::model::{Model, Names, Number, Objective, Program, Relation, Row, Sense, Var};

pub(super) struct DraftRow<'a> {
    pub(super) offset: usize,
    /// `None` for a row of type N.
    pub(super) relation: Option<Relation>,
    pub(super) terms: Vec<(Var, Number)>,
    pub(super) rhs: Option<(Limit, Field<'a>)>,
    pub(super) range: Option<(Limit, Field<'a>)>,
}

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub(super) rows: IndexMap<&'a str, DraftRow<'a>, FxBuildHasher>,
    pub(super) columns: IndexMap<&'a str, Declared<'a>, FxBuildHasher>,
    pub(super) sense: Option<Sense>,
    /// The offset of PuLP's `*SENSE:Maximize`.
    pub(super) maximising_comment: Option<usize>,
    pub(super) objective_name: Option<Field<'a>>,
}

/// A row of the file that is not of type N.
pub(super) struct Constraint<'a> {
    pub(super) name: &'a str,
    pub(super) offset: usize,
    /// Two for a range, and none for an infinite side.
    pub(super) rows: Vec<Row>,
}

impl Constraint<'_> {
    pub(super) fn row_names(&self) -> impl Iterator<Item = &str> {
        self.rows.iter().map(|_| self.name)
    }
}

/// Columns and constraints stand in the file's order, by which an .aux file counts them.
pub(super) struct Table<'a> {
    pub(super) columns: Vec<Declared<'a>>,
    pub(super) constraints: Vec<Constraint<'a>>,
    pub(super) objective: Option<Objective>,
}

impl<'a> Draft<'a> {
    pub(super) fn into_table(
        mut self,
        exact_numbers: bool,
        warnings: &mut Warnings,
    ) -> Result<Table<'a>, Fault> {
        let objective = self.objective(warnings)?;
        let mut constraints = Vec::new();
        for (name, row) in self.rows {
            match (row.relation, &row.range) {
                (Some(relation), _) => {
                    let offset = row.offset;
                    constraints.push(Constraint {
                        name,
                        offset,
                        rows: row.sides(relation, exact_numbers, warnings)?,
                    });
                }
                (None, Some((_, range))) => {
                    warnings.add_plain(range.offset, "a range on a row of type N is ignored")
                }
                (None, None) => {}
            }
        }
        let mut columns: Vec<Declared> = self.columns.into_values().collect();
        for column in columns.iter_mut().filter(|column| column.general && column.bounds == [None, None]) {
            column.bounds[1] = Some(Some(Number::ONE));
            let message = format_args!("the integer {} is not in BOUNDS, so it is binary", column.name);
            warnings.remark("default binary", column.offset, message);
        }
        let is_only_negative =
            |column: &&Declared| matches!(&column.bounds, [None, Some(Some(upper))] if upper.is_negative());
        if let Some(Declared { name, offset, .. }) = columns.iter().find(is_only_negative) {
            return Err(Fault::new(
                *offset,
                format_args!("{name} has a negative upper bound and no lower one"),
            )
            .hint("solvers differ on whether the lower bound is then 0, so add a bound MI or LO"));
        }
        Ok(Table { columns, constraints, objective })
    }

    /// A row without entries is no objective, and so makes a decision problem.
    fn objective(&mut self, warnings: &mut Warnings) -> Result<Option<Objective>, Fault> {
        let is_free = |row: &&mut DraftRow| row.relation.is_none();
        let row = match self.objective_name {
            Some(name) => Some(self.rows.get_mut(name.text).filter(is_free).ok_or_else(|| {
                Fault::new(name.offset, format_args!("there is no row {} of type N", name.text))
            })?),
            None => self.rows.values_mut().find(is_free),
        };
        let Some(row) = row else { return Ok(None) };
        let constant = match &row.rhs {
            Some((Limit::Finite(rhs), _)) => -rhs,
            Some((_, field)) => return Err(field.unexpected("a finite number")),
            None => Number::ZERO,
        };
        if row.terms.is_empty() && constant.is_zero() {
            return Ok(None);
        }
        let sense = match (self.sense, self.maximising_comment) {
            (Some(sense), _) => sense,
            (None, Some(offset)) => {
                let message =
                    "the objective is maximised, as this comment of PuLP says; other solvers ignore it";
                warnings.remark("sense in a comment", offset, message);
                Sense::Maximize
            }
            (None, None) => Sense::Minimize,
        };
        Ok(Some(Objective::new(sense, std::mem::take(&mut row.terms), constant)))
    }
}

impl DraftRow<'_> {
    fn sides(
        self,
        relation: Relation,
        exact_numbers: bool,
        warnings: &mut Warnings,
    ) -> Result<Vec<Row>, Fault> {
        let Self { mut terms, rhs, range, offset, .. } = self;
        let mut demanded = |relation, (limit, field): (Limit, Field)| {
            let written = Written { text: field.text.as_bytes(), offset: field.offset };
            demand(relation, limit, written, terms.iter().map(|term| &term.1), exact_numbers, warnings)
        };
        let rhs = rhs.unwrap_or((Limit::Finite(Number::ZERO), Field { text: "", offset }));
        let sides = match (demanded(relation, rhs), range) {
            (Demand::Nothing, None) => Vec::new(),
            (Demand::Impossible, _) => return Ok(vec![Row::new(Vec::new(), Relation::AtLeast, Number::ONE)]),
            (Demand::Nothing, Some((_, field))) => {
                return Err(Fault::new(field.offset, "a range needs a finite right side"));
            }
            (Demand::Finite(rhs), None) => vec![(relation, rhs)],
            (Demand::Finite(rhs), Some((range, field))) => {
                let (is_negative, width) = match range {
                    Limit::Finite(range) => (range.is_negative(), Limit::Finite(range.abs())),
                    Limit::Infinite { negative } => (negative, Limit::Infinite { negative: false }),
                };
                // Only an equation goes by the sign of its range.
                let goes_down = relation == Relation::AtMost || (relation == Relation::Equal && is_negative);
                match (demanded(Relation::AtMost, (width, field)), goes_down) {
                    (Demand::Finite(width), _) if width.is_zero() => vec![(Relation::Equal, rhs)],
                    (Demand::Finite(width), true) => {
                        vec![(Relation::AtLeast, &rhs - width), (Relation::AtMost, rhs)]
                    }
                    (Demand::Finite(width), false) => {
                        vec![(Relation::AtLeast, rhs.clone()), (Relation::AtMost, rhs + width)]
                    }
                    (_, true) => vec![(Relation::AtMost, rhs)],
                    (_, false) => vec![(Relation::AtLeast, rhs)],
                }
            }
        };
        terms.shrink_to_fit();
        let copies = std::iter::repeat_n(terms, sides.len());
        Ok(copies.zip(sides).map(|(terms, (relation, rhs))| Row::new(terms, relation, rhs)).collect())
    }
}

impl Table<'_> {
    /// The plain program, in which ∃ chooses every column.
    pub(super) fn into_program(self, exact_numbers: bool, warnings: &mut Warnings) -> Result<Model, Fault> {
        let row_names = [self.constraints.iter().flat_map(Constraint::row_names).collect(), Names::default()];
        let rows = self.constraints.into_iter().flat_map(|constraint| constraint.rows).collect();
        let mut program = Program { rows, objective: self.objective, ..Program::default() };
        let bounds = settled_bounds(&self.columns, &mut program, exact_numbers, warnings)?;
        bounded_model(&self.columns, self.columns.iter().map(|column| column.name).collect(), bounds, program)
            .map(|model| model.with_row_names(row_names))
    }
}
