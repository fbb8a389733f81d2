//! The portfolio for quantified Boolean formulas.
