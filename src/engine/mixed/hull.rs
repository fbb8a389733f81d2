//! Upper bounds for positions that were never played, where the rest of the game is convex: a mix of
//! positions is worth at most the same mix of their values.

use crate::budget::Stopped;
use crate::model::Number;
use crate::oracle::{Arithmetic, Lp};

/// Its program finds the highest plane below all known points. The first column is the plane's
/// height, and the next ones are its slopes.
#[derive(Default)]
pub(super) struct Hull(Option<Lp>);

impl Hull {
    pub(super) fn add(&mut self, state: &[Number], value: Number) {
        let lp = self.0.get_or_insert_with(|| {
            let mut lp = Lp::default();
            (0..=state.len()).for_each(|_| _ = lp.add_column((None, None), -Number::ONE));
            lp
        });
        let terms = [&Number::ONE].into_iter().chain(state).cloned().enumerate();
        lp.add_row(terms.filter(|term| !term.1.is_zero()).collect(), (None, Some(value)));
    }

    /// `None` outside the known positions.
    pub(super) fn bound(
        &mut self,
        state: &[Number],
        arithmetic: &Arithmetic,
    ) -> Result<Option<Number>, Stopped> {
        let Some(lp) = &mut self.0 else { return Ok(None) };
        state.iter().zip(1..).for_each(|(coordinate, column)| lp.set_cost(column, -coordinate));
        Ok(lp.optimum(arithmetic)?.map(|least| -least))
    }
}
