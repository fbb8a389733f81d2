//! Gates and products in one player's rows, as helper variables of that player.
//!
//! A helper is held to its true value only from the side towards which its owner would like to push it.
//! Invariant: a solution stays one, and gets no worse, when all helpers take their true values.

use super::atoms::{Atoms, Kind};
use super::draft::System;
use super::forms::{Atom, ONE, Term, literal_terms};
use crate::model::{Lit, Number, Relation};

/// By atom: whether its owner would gain from too small a value, and from too great a one.
pub(super) struct Pressures(Vec<[bool; 2]>);

impl Pressures {
    pub(super) fn new(atoms: &Atoms) -> Self {
        Self(vec![[false; 2]; atoms.entries.len()])
    }

    /// Of a row that compares `form` with 0.
    pub(super) fn add(&mut self, form: &[Term], relation: Relation) {
        for (atom, a) in form {
            match relation {
                Relation::Equal => self.0[*atom] = [true; 2],
                _ => self.0[*atom][usize::from(a.is_negative() == (relation == Relation::AtMost))] = true,
            }
        }
    }

    /// The atoms that need a helper, in order, and the rows that define those. With `is_tight` each
    /// helper has exactly one value.
    pub(super) fn definitions(mut self, atoms: &Atoms, is_tight: bool) -> (Vec<Atom>, System) {
        let (mut helpers, mut rows) = (Vec::new(), System::default());
        for atom in (0..self.0.len()).rev() {
            let sides = self.0[atom];
            if sides == [false; 2] || matches!(atoms.entries[atom].kind, Kind::One | Kind::Variable(..)) {
                continue;
            }
            helpers.push(atom);
            for (side, relation) in [(0, Relation::AtMost), (1, Relation::AtLeast)] {
                for limit in limits(atoms, atom, side == 1).into_iter().filter(|_| sides[side] || is_tight) {
                    self.add(&limit, relation);
                    rows.push(limit.into_iter().chain([(atom, -Number::ONE)]), relation, "");
                }
            }
        }
        helpers.reverse();
        (helpers, rows)
    }
}

/// Forms whose greatest, or with `is_upper` whose least, is the atom's value, given its bounds.
fn limits(atoms: &Atoms, atom: Atom, is_upper: bool) -> Vec<Vec<Term>> {
    let sum = |lits: &[Lit], constant: i64| -> Vec<Term> {
        lits.iter().flat_map(|&lit| literal_terms(lit)).chain([(ONE, constant.into())]).collect()
    };
    match (&atoms.entries[atom].kind, is_upper) {
        (Kind::And(lits), false) => vec![sum(lits, 1 - lits.len() as i64)],
        (Kind::And(lits), true) => lits.iter().map(|&lit| sum(&[lit], 0)).collect(),
        (&Kind::Xor([a, b]), false) => vec![sum(&[a, !b], -1), sum(&[!a, b], -1)],
        (&Kind::Xor([a, b]), true) => vec![sum(&[a, b], 0), sum(&[!a, !b], 0)],
        (&Kind::Product(binary, other), _) => {
            let [lower, upper] =
                atoms.entries[other].bounds.clone().map(|end| end.expect("a factor is bounded"));
            let (near, far) = if is_upper { (upper, lower) } else { (lower, upper) };
            let switched_on = vec![(other, Number::ONE), (binary, far.clone()), (ONE, -far)];
            let switched_off = (!near.is_zero()).then(|| vec![(binary, near)]);
            [switched_on].into_iter().chain(switched_off).collect()
        }
        (Kind::One | Kind::Variable(..), _) => Vec::new(),
    }
}
