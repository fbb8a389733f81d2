//! Engines for quantified Boolean formulas.
