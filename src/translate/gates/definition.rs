//! Decides whether some clauses of a variable always force its value.
//!
//! They do exactly if they contradict each other once the variable is struck from them.

use crate::model::{Clauses, Lit, Var};

/// Beyond this many clauses, only AND gates are looked for.
const MOST_CLAUSES: usize = 40;
/// The most branches of one search for a contradiction.
const MOST_BRANCHES: u32 = 64;

/// A clause over up to 64 renumbered variables: its positive and its negative literals.
type Masks = (u64, u64);

/// At least the share of all values of the other variables for which some clauses force a variable.
/// It saturates at [`WHOLE`], below which they cannot define it.
pub(super) type Cover = u16;
pub(super) const WHOLE: Cover = Cover::MAX;

/// That of one clause, rounded up.
pub(super) fn cover(length: usize) -> Cover {
    (1_u32 << 17_usize.saturating_sub(length)).try_into().unwrap_or(WHOLE)
}

pub(super) struct Definer<'a> {
    clauses: &'a Clauses,
    /// By literal: one more than the index of a binary clause with it and the output.
    partner: Vec<u32>,
    /// By variable: one more than its bit.
    bits: Vec<u8>,
    /// Literals visited since the caller last took them.
    pub(super) steps: u64,
}

impl<'a> Definer<'a> {
    pub(super) fn new(clauses: &'a Clauses, variables: usize) -> Self {
        Self { clauses, partner: vec![0; 2 * variables], bits: vec![0; variables], steps: 0 }
    }

    /// A minimal subset of `candidates` that forces `var`.
    pub(super) fn define(&mut self, var: Var, candidates: &[u32]) -> Option<Vec<u32>> {
        let gate =
            [true, false].into_iter().find_map(|value| self.and_gate(Lit::new(var, value), candidates));
        if gate.is_some() || candidates.len() > MOST_CLAUSES {
            return gate;
        }
        let mut masks = self.masks(var, candidates)?;
        self.refute(&masks)?;
        let mut core = candidates.to_vec();
        for index in (0..core.len()).rev() {
            let removed = masks.remove(index);
            if self.refute(&masks).is_some() {
                core.remove(index);
            } else {
                masks.insert(index, removed);
            }
        }
        Some(core)
    }

    /// The clauses of `output = and(..)`, for the widest such gate.
    fn and_gate(&mut self, output: Lit, candidates: &[u32]) -> Option<Vec<u32>> {
        let clauses = self.clauses;
        let binaries = || {
            candidates.iter().filter_map(|&index| match *clauses.get(index as usize) {
                [a, b] | [b, a] if a == !output => Some((b, index)),
                _ => None,
            })
        };
        self.steps += 2 * candidates.len() as u64;
        binaries().for_each(|(lit, index)| self.partner[(!lit).index()] = index + 1);
        let closes = |&&index: &&u32| {
            let clause = clauses.get(index as usize);
            clause.iter().all(|&lit| lit == output || self.partner[lit.index()] > 0)
                && clause.contains(&output)
        };
        let widest = candidates.iter().filter(closes).max_by_key(|&&index| clauses.get(index as usize).len());
        let gate = widest.map(|&long| {
            let operands = clauses.get(long as usize).iter().filter(|&&lit| lit != output);
            operands.map(|lit| self.partner[lit.index()] - 1).chain([long]).collect()
        });
        binaries().for_each(|(lit, _)| self.partner[(!lit).index()] = 0);
        gate
    }

    fn masks(&mut self, var: Var, candidates: &[u32]) -> Option<Vec<Masks>> {
        let mut numbered = Vec::new();
        let mut mask = |&index: &u32| {
            let mut masks = (0, 0);
            for lit in self.clauses.get(index as usize).iter().filter(|lit| lit.var() != var) {
                self.steps += 1;
                if self.bits[lit.var()] == 0 {
                    if numbered.len() == 64 {
                        return None;
                    }
                    numbered.push(lit.var());
                    self.bits[lit.var()] = numbered.len() as u8;
                }
                *if lit.is_positive() { &mut masks.0 } else { &mut masks.1 } |=
                    1 << (self.bits[lit.var()] - 1);
            }
            Some(masks)
        };
        let masks = candidates.iter().map(&mut mask).collect();
        numbered.iter().for_each(|&var| self.bits[var] = 0);
        masks
    }

    fn refute(&mut self, clauses: &[Masks]) -> Option<()> {
        let mut branches = MOST_BRANCHES;
        let refuted = is_refuted(clauses, (0, 0), &mut branches);
        self.steps += u64::from(MOST_BRANCHES - branches + 1) * clauses.len() as u64;
        refuted.then_some(())
    }
}

/// Plain backtracking with pure literals. It answers no when the branches run out.
fn is_refuted(clauses: &[Masks], (mut ones, mut zeros): Masks, branches: &mut u32) -> bool {
    loop {
        let (mut positive, mut negative, mut shortest) = (0, 0, u64::MAX);
        for clause in clauses.iter().filter(|clause| clause.0 & ones == 0 && clause.1 & zeros == 0) {
            let open = (clause.0 & !zeros, clause.1 & !ones);
            (positive, negative) = (positive | open.0, negative | open.1);
            if (open.0 | open.1).count_ones() <= shortest.count_ones() {
                shortest = open.0 | open.1;
            }
        }
        if shortest == 0 {
            return true;
        }
        if positive & negative == 0 || *branches == 0 {
            return false;
        }
        if positive == negative {
            *branches -= 1;
            let bit = 1 << shortest.trailing_zeros();
            return is_refuted(clauses, (ones | bit, zeros), branches)
                && is_refuted(clauses, (ones, zeros | bit), branches);
        }
        (ones, zeros) = (ones | positive & !negative, zeros | negative & !positive);
    }
}
