//! Finds the parity constraints among rows, wherever they stand and however they are numbered.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::Xor;
use crate::model::{Inequality, Interval, Var};

/// The sign patterns of a longer clause would not fit a word.
const MAX_CLAUSE_LENGTH: usize = 6;

/// The parity constraints that `rows`, with sorted terms, imply; and the number of rows that make
/// up those over three or more variables.
pub(crate) fn recover_xors(rows: &[Inequality], bounds: &[Interval]) -> (Vec<Xor>, usize) {
    let is_binary = |var: Var| bounds[var] == Interval::BINARY;
    // By set of variables: a bit for each assignment that some clause forbids.
    let mut forbidden: IndexMap<SmallVec<[Var; 3]>, u64, FxBuildHasher> = IndexMap::default();
    let mut halves = FxHashSet::default();
    let (mut xors, mut covered) = (Vec::new(), 0);

    for row in rows {
        if row.is_clause(bounds) {
            if (2..=MAX_CLAUSE_LENGTH).contains(&row.terms.len()) {
                let assignment = row.terms.iter().fold(0, |bits, term| bits << 1 | u32::from(term.1 > 0));
                *forbidden.entry(row.terms.iter().map(|term| term.0).collect()).or_default() |=
                    1 << assignment;
            }
        } else if row.terms.iter().any(|term| term.1 % 2 == 0)
            && row.terms.iter().all(|term| term.1 % 2 == 0 || is_binary(term.0))
        {
            // An equation is two rows. Without an even term it is a count, which says far more.
            if halves.contains(&row.mirrored()) {
                let vars: Vec<Var> =
                    row.terms.iter().filter(|term| term.1 % 2 != 0).map(|term| term.0).collect();
                covered += if vars.len() > 2 { 2 } else { 0 };
                xors.push(Xor { vars, odd: row.rhs % 2 != 0 });
            } else {
                halves.insert(row);
            }
        }
    }
    for (vars, assignments) in forbidden {
        for odd in [false, true] {
            let mut wrong = (0..1_u32 << vars.len()).filter(|bits| (bits.count_ones() % 2 == 1) != odd);
            if wrong.all(|bits| assignments >> bits & 1 == 1) {
                covered += if vars.len() > 2 { 1 << (vars.len() - 1) } else { 0 };
                xors.push(Xor { vars: vars.to_vec(), odd });
            }
        }
    }
    (xors, covered)
}
