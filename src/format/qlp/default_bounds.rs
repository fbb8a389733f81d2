//! The remark on variables whose lower bound Yasol takes otherwise.

use crate::format::diagnostic::Warnings;
use crate::format::linear::Declared;
use crate::model::{Number, Player, Program, Relation, Row, Var};
use crate::translate::implied_bounds::Bounds;

/// Yasol lets a variable that BOUNDS leaves out be negative, unless it is binary. That makes no
/// difference where one of its owner's rows forbids it. `open` marks the variables that are left out.
pub(super) fn remark_on_default_lower_bounds(
    variables: &[Declared],
    mut open: Vec<bool>,
    bounds: &[Bounds],
    program: &Program,
    warnings: &mut Warnings,
) {
    if !open.contains(&true) {
        return;
    }
    for (rows, player) in [(&program.rows, Player::Exists), (&program.uncertainty, Player::ForAll)] {
        for row in rows {
            for negated in [false, true] {
                let closed = kept_from_negative(row, negated, bounds, &open);
                if let Some(var) = closed.filter(|&var| variables[var].owner == player) {
                    open[var] = false;
                }
            }
        }
    }
    if let Some((Declared { name, offset, .. }, _)) = variables.iter().zip(open).find(|&(_, open)| open) {
        let message =
            format_args!("{name} is not in BOUNDS, so it is at least 0; Yasol would let it be negative");
        warnings.remark("default lower bound", *offset, message);
    }
}

/// The `open` variable that `row`, or its negation, keeps at 0 or more when read as `terms >= rhs`.
fn kept_from_negative(row: &Row, negated: bool, bounds: &[Bounds], open: &[bool]) -> Option<Var> {
    if row.relation == if negated { Relation::AtLeast } else { Relation::AtMost } {
        return None;
    }
    let rises = |coefficient: &Number| coefficient.is_negative() == negated;
    let &(var, _) = row.terms().iter().find(|(var, a)| open[*var] && rises(a))?;
    let greatest = |(other, a): &(Var, Number)| {
        bounds[*other][usize::from(rises(a))].as_ref().filter(|_| !open[*other]).map(|bound| a * bound)
    };
    let others: Number =
        row.terms().iter().filter(|(other, _)| *other != var).map(greatest).sum::<Option<_>>()?;
    (if negated { others >= row.rhs } else { others <= row.rhs }).then_some(var)
}
