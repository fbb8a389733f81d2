//! Sums of any size in binary (Warners 1998), and their comparison with constants.
//!
//! It propagates little, but stays small, and one sum serves every constant.

use std::collections::VecDeque;

use crate::model::{Lit, Number};
use crate::translate::encode::ClauseSink;

/// The binary digits of a whole number that is not negative, lowest first.
pub(in crate::certify::check) fn binary(number: &Number) -> Vec<bool> {
    let (mut rest, mut digits) = (number.clone(), Vec::new());
    while rest.is_positive() {
        let half = rest / Number::from(2);
        digits.push(!half.is_integer());
        rest = half.floor();
    }
    digits
}

/// The digits of `Σ weight * literal`, lowest first; `zero` is a literal that is false.
pub(in crate::certify::check) fn sum(
    sink: &mut impl ClauseSink,
    terms: &[(Lit, Number)],
    zero: Lit,
) -> Vec<Lit> {
    let mut places: VecDeque<VecDeque<Lit>> = VecDeque::new();
    for (lit, weight) in terms {
        let digits = binary(weight);
        places.resize(places.len().max(digits.len()), VecDeque::new());
        places.iter_mut().zip(digits).filter(|entry| entry.1).for_each(|entry| entry.0.push_back(*lit));
    }
    let mut digits = Vec::new();
    while let Some(mut bits) = places.pop_front() {
        while bits.len() > 1 {
            let (digit, carry) = add(sink, [(); 3].map(|()| bits.pop_front().unwrap_or(zero)));
            bits.push_back(digit);
            places.resize(places.len().max(1), VecDeque::new());
            places[0].push_back(carry);
        }
        digits.push(bits.pop_front().unwrap_or(zero));
    }
    digits
}

fn add(sink: &mut impl ClauseSink, [a, b, c]: [Lit; 3]) -> (Lit, Lit) {
    let (digit, carry) = (sink.new_var(), sink.new_var());
    for values in 0..8_u32 {
        let differs = |lit: Lit, place: u32| lit.negated_if(values >> place & 1 == 1);
        sink.add_clause(&[
            differs(a, 0),
            differs(b, 1),
            differs(c, 2),
            digit.negated_if(values.count_ones() % 2 == 0),
        ]);
    }
    for (x, y) in [(a, b), (a, c), (b, c)] {
        sink.add_clause(&[!x, !y, carry]);
        sink.add_clause(&[x, y, !carry]);
    }
    (digit, carry)
}

/// Adds `guard → digits <= most`, where `most` has no more digits than that.
pub(in crate::certify::check) fn at_most(
    sink: &mut impl ClauseSink,
    guard: Lit,
    digits: &[Lit],
    most: &Number,
) {
    // A number is too great if it has a 1 over a 0 of `most`, and all the higher 1s of `most`.
    let (most, mut higher) = (binary(most), vec![!guard]);
    for (place, &digit) in digits.iter().enumerate().rev() {
        higher.push(!digit);
        if most.get(place) != Some(&true) {
            sink.add_clause(&higher);
            higher.pop();
        }
    }
}
