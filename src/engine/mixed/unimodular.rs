//! Polytopes whose vertices lie on a grid.

use rustc_hash::FxHashMap;

use super::constraint::Constraint;
use crate::model::{Domain, Number, Partition, Var, is_unimodular};

/// Variables that rows tie together, with those rows.
#[derive(Default)]
pub(super) struct Piece {
    pub(super) vars: Vec<Var>,
    pub(super) rows: Vec<usize>,
}

/// Splits the sorted `vars` into the pieces that share no row.
pub(super) fn pieces(vars: &[Var], rows: &[Constraint]) -> Vec<Piece> {
    let members = |index: usize| rows[index].terms.iter().filter_map(|term| vars.binary_search(&term.0).ok());
    let mut parts = Partition::new(vars.len());
    (0..rows.len()).for_each(|row| _ = members(row).reduce(|first, other| parts.join(first, other)));
    let (mut pieces, mut index_of) = (Vec::<Piece>::new(), FxHashMap::default());
    for (position, &var) in vars.iter().enumerate() {
        let index = *index_of.entry(parts.find(position)).or_insert(pieces.len());
        pieces.resize_with(pieces.len().max(index + 1), Piece::default);
        pieces[index].vars.push(var);
    }
    for row in 0..rows.len() {
        members(row).take(1).for_each(|first| pieces[index_of[&parts.find(first)]].rows.push(row));
    }
    pieces
}

impl Piece {
    /// A whole fraction of 1 that all vertices are multiples of, whatever integers the rows' other
    /// variables are. `None` unless the matrix is seen to be totally unimodular.
    pub(super) fn grid(&self, rows: &[Constraint], domains: &[Domain]) -> Option<Number> {
        let bounds = self.vars.iter().flat_map(|&var| <[_; 2]>::from(domains[var].bounds())).flatten();
        let mut step = bounds.fold(Number::ONE, |step, bound| step.gcd(&bound));
        let mut lines = Vec::new();
        for row in self.rows.iter().map(|&row| &rows[row]) {
            let unit = row.terms.iter().find(|term| self.vars.binary_search(&term.0).is_ok())?.1.abs();
            let mut line = Vec::new();
            for (var, a) in &row.terms {
                match self.vars.binary_search(var) {
                    Ok(column) if a.abs() == unit => line.push((column, a.is_negative())),
                    Err(_) if !domains[*var].is_continuous() => step = step.gcd(&(a / &unit)),
                    _ => return None,
                }
            }
            step =
                row.limits.0.iter().chain(&row.limits.1).fold(step, |step, side| step.gcd(&(side / &unit)));
            lines.push(line);
        }
        is_unimodular(lines, self.vars.len()).then_some(step)
    }
}
