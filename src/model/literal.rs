//! A Boolean variable or its negation.

use std::fmt;
use std::ops::Not;

use super::Var;

/// Packed as `2 * variable + negated`, so that literals index tables directly.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(u32);

impl Lit {
    /// The literal that is true when `var` has `value`.
    #[inline]
    pub(crate) const fn new(var: Var, value: bool) -> Self {
        Self((var as u32) << 1 | !value as u32)
    }

    #[inline]
    pub(crate) const fn positive(var: Var) -> Self {
        Self::new(var, true)
    }

    #[inline]
    pub(crate) const fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub(crate) const fn var(self) -> Var {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub(crate) const fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) const fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ negate as u32)
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_positive() { "" } else { "¬" }, self.var())
    }
}

/// Whether no two `items` have the same variable. It needs no table, which large models would miss the cache in.
#[inline]
pub(crate) fn have_distinct_vars<T>(items: &[T], var: impl Fn(&T) -> Var) -> bool {
    const MOST_COMPARED: usize = 12;
    if items.len() <= MOST_COMPARED {
        return (1..items.len()).all(|end| items[..end].iter().all(|item| var(item) != var(&items[end])));
    }
    items.is_sorted_by(|a, b| var(a) < var(b)) || {
        let mut vars: Vec<Var> = items.iter().map(var).collect();
        vars.sort_unstable();
        vars.is_sorted_by(|a, b| a < b)
    }
}
