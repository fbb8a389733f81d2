//! Any inequality in a size linear in its digits: the sum in binary, then a comparison (Warners,
//! 1998; Eén and Sörensson, 2006).

use std::collections::VecDeque;

use super::{Helpers, Knapsack};
use crate::model::{Clauses, Lit};

pub(super) fn encode(helpers: &mut dyn Helpers, knapsack: &Knapsack) -> Clauses {
    let places = i128::BITS - knapsack.total().leading_zeros();
    let mut sum: Vec<Option<Lit>> = Vec::new();
    let mut carries = Vec::new();
    // The sum never exceeds the total, so a carry out of the last place is always false.
    for place in 0..places {
        let items = knapsack.items.iter().filter(|(_, weight)| weight >> place & 1 == 1);
        let mut bits: VecDeque<Lit> = items.map(|&(lit, _)| lit).chain(carries.drain(..)).collect();
        while bits.len() > 1 {
            let taken: Vec<Lit> = bits.drain(..bits.len().min(3)).collect();
            let (digit, carry) = helpers.add_bits(&taken);
            bits.push_back(digit);
            carries.push(carry);
        }
        sum.push(bits.pop_front());
    }
    // The sum is too great if it has a 1 over a 0 of the bound, and all the bound's higher 1s.
    let mut clauses = Clauses::default();
    let mut higher = Vec::new();
    for (place, digit) in sum.into_iter().enumerate().rev() {
        match (knapsack.bound >> place & 1 == 1, digit) {
            (true, Some(digit)) => higher.push(!digit),
            (true, None) => break,
            (false, Some(digit)) => clauses.push(higher.iter().copied().chain([!digit])),
            (false, None) => {}
        }
    }
    clauses
}
