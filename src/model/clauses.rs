//! Lists of literals in one buffer: the clauses of a CNF, or the operands of gates.

use super::Lit;

/// Clauses stay as they were given: empty, tautological or with repeated literals.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Clauses {
    literals: Vec<Lit>,
    ends: Vec<usize>,
}

impl Clauses {
    pub(crate) fn push(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.literals.extend(clause);
        self.ends.push(self.literals.len());
    }

    /// Extends the open clause, which counts only after [`Self::end_clause`].
    #[inline]
    pub(crate) fn push_literal(&mut self, lit: Lit) {
        self.literals.push(lit);
    }

    /// Closes the open clause and returns its length.
    #[inline]
    pub(crate) fn end_clause(&mut self) -> usize {
        let start = self.ends.last().copied().unwrap_or(0);
        self.ends.push(self.literals.len());
        self.literals.len() - start
    }

    pub(crate) fn has_open_clause(&self) -> bool {
        self.literals.len() > self.ends.last().copied().unwrap_or(0)
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn get(&self, index: usize) -> &[Lit] {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.literals[start..self.ends[index]]
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &[Lit]> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The literals of all clauses, in order.
    pub(crate) fn literals(&self) -> &[Lit] {
        &self.literals
    }

    pub(crate) fn literals_mut(&mut self) -> &mut [Lit] {
        &mut self.literals
    }

    /// One more than the greatest variable that occurs.
    pub(crate) fn variable_bound(&self) -> usize {
        self.literals.iter().max().map_or(0, |lit| lit.var() + 1)
    }

    pub(crate) fn evaluate(&self, play: &[bool]) -> bool {
        self.iter().all(|clause| clause.iter().any(|lit| play[lit.var()] == lit.is_positive()))
    }
}

impl<C: IntoIterator<Item = Lit>> FromIterator<C> for Clauses {
    fn from_iter<I: IntoIterator<Item = C>>(items: I) -> Self {
        let mut clauses = Self::default();
        items.into_iter().for_each(|clause| clauses.push(clause));
        clauses
    }
}
