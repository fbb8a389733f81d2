//! Rows of the game as an oracle sees them along one branch of a tree.

use rustc_hash::FxHashMap;

use super::Context;
use crate::model::{Inequality, Interval, Lit, Var};
use crate::oracle::{RowOracle, Xor};

/// What a variable of the game is on the branch in hand.
#[derive(Clone, Copy)]
enum Slot {
    /// A move from before the tree's root that no row has needed yet.
    Unseen,
    Value(i64),
    Column(Var),
}

/// A statement about the oracle's columns.
pub(super) enum Truth {
    Always,
    Never,
    /// It holds where the literal does; the converse need not.
    If(Lit),
}

pub(super) struct Substitution {
    oracle: Box<dyn RowOracle>,
    /// By variable of the game.
    slots: Vec<Slot>,
    /// By column.
    bounds: Vec<Interval>,
    /// The earlier variables that the rows read, with their columns.
    parameters: Vec<(Var, Var)>,
    /// Branches have many rows in common, and share their indicators.
    indicators: FxHashMap<Inequality, Lit>,
    unpaid_terms: u64,
}

impl Substitution {
    pub(super) fn new(context: &Context) -> Self {
        let (backend, budget) = (context.settings.backend, &context.budget);
        let oracle =
            if context.settings.gauss { backend.create_with_gauss(budget) } else { backend.create(budget) };
        let slots = vec![Slot::Unseen; context.bounds().len()];
        Self {
            oracle,
            slots,
            bounds: Vec::new(),
            parameters: Vec::new(),
            indicators: FxHashMap::default(),
            unpaid_terms: 0,
        }
    }

    pub(super) fn oracle(&mut self) -> &mut dyn RowOracle {
        &mut *self.oracle
    }

    /// Consecutive fresh columns; returns the first.
    pub(super) fn new_columns(&mut self, bounds: &[Interval]) -> Var {
        bounds.iter().for_each(|&bounds| _ = self.oracle.new_var(bounds));
        self.bounds.extend(bounds);
        self.bounds.len() - bounds.len()
    }

    pub(super) fn new_flag(&mut self) -> Lit {
        Lit::positive(self.new_columns(&[Interval::BINARY]))
    }

    pub(super) fn bind_columns(&mut self, vars: std::ops::Range<Var>, first_column: Var) {
        self.slots[vars]
            .iter_mut()
            .zip(first_column..)
            .for_each(|(slot, column)| *slot = Slot::Column(column));
    }

    pub(super) fn bind_values(&mut self, first_var: Var, values: &[i64]) {
        self.slots[first_var..].iter_mut().zip(values).for_each(|(slot, &value)| *slot = Slot::Value(value));
    }

    /// The parameters' columns with their values in `opening`.
    pub(super) fn assumptions(&self, opening: &[i64]) -> Vec<(Var, i64)> {
        self.parameters.iter().map(|&(var, column)| (column, opening[var])).collect()
    }

    /// The work of substituting since the last call of this.
    pub(super) fn take_work(&mut self) -> u64 {
        15 * std::mem::take(&mut self.unpaid_terms)
    }

    /// Adds `guard → row`.
    pub(super) fn require(&mut self, context: &Context, guard: Option<Lit>, row: &Inequality) {
        if let Some(row) = self.residual(context, row, false) {
            self.oracle.add_row(guard, &row);
        }
    }

    /// Adds `guard → row` as a budget that setting one of the `choices` tends to fill.
    pub(super) fn require_budget(
        &mut self,
        context: &Context,
        guard: Option<Lit>,
        row: &Inequality,
        choices: &[Var],
    ) {
        if let Some(row) = self.residual(context, row, false) {
            let column = |var: &Var| {
                if let Slot::Column(column) = self.slots[*var] { Some(Lit::positive(column)) } else { None }
            };
            self.oracle.add_budget(guard, &row, &choices.iter().filter_map(column).collect::<Vec<_>>());
        }
    }

    pub(super) fn note_xor(&mut self, context: &Context, xor: &Xor) {
        let mut residual = Xor { vars: Vec::new(), odd: xor.odd };
        for &var in &xor.vars {
            match self.slot(context, var) {
                Slot::Column(column) => residual.vars.push(column),
                slot => residual.odd ^= matches!(slot, Slot::Value(1)),
            }
        }
        self.oracle.note_xor(residual);
    }

    /// That the row holds, or with `negate` that it fails.
    pub(super) fn truth(&mut self, context: &Context, row: &Inequality, negate: bool) -> Truth {
        let Some(row) = self.residual(context, row, negate) else {
            return Truth::Always;
        };
        match row.terms[..] {
            [] => Truth::Never,
            [(column, a)] if self.bounds[column] == Interval::BINARY => Truth::If(Lit::new(column, a < 0)),
            _ => Truth::If(self.indicators.get(&row).copied().unwrap_or_else(|| {
                let indicator = self.new_flag();
                self.oracle.add_row(Some(indicator), &row);
                self.indicators.insert(row, indicator);
                indicator
            })),
        }
    }

    fn slot(&mut self, context: &Context, var: Var) -> Slot {
        if let Slot::Unseen = self.slots[var] {
            let column = self.new_columns(&context.bounds()[var..=var]);
            self.parameters.push((var, column));
            self.slots[var] = Slot::Column(column);
        }
        self.slots[var]
    }

    /// The row or its negation over columns, simplified; `None` if it always holds.
    fn residual(&mut self, context: &Context, row: &Inequality, negate: bool) -> Option<Inequality> {
        self.unpaid_terms += 1 + row.terms.len() as u64;
        // Most rows are decided by the countermove alone, and should cost no allocation.
        let (mut least, mut greatest) = (0, 0);
        for &(var, a) in &row.terms {
            let bounds = if let Slot::Value(value) = self.slots[var] {
                Interval::point(value)
            } else {
                context.bounds()[var]
            };
            least += a * bounds.cheapest(a);
            greatest += a * bounds.cheapest(-a);
        }
        if greatest <= row.rhs || least > row.rhs {
            return ((least > row.rhs) != negate).then(|| Inequality { terms: Vec::new(), rhs: -1 });
        }
        self.unpaid_terms += 8 + 2 * row.terms.len() as u64;
        let mut residual = Inequality { terms: Vec::with_capacity(row.terms.len()), rhs: row.rhs };
        for &(var, a) in &row.terms {
            match self.slot(context, var) {
                Slot::Column(column) => residual.terms.push((column, a)),
                Slot::Value(value) => residual.rhs -= a * value,
                Slot::Unseen => unreachable!("it was just given a column"),
            }
        }
        if negate { residual.negated() } else { residual }.simplified(&self.bounds)
    }
}
