//! What a program that computes in doubles meant by the numbers that it printed.
//!
//! Invariant: a number changes only if it is, digit for digit, the print of the double nearest to
//! the number that replaces it.

use std::ops::RangeInclusive;

use crate::model::Number;

/// The significant digits of a double printed in full. Trailing zeros count.
const PRINTED_DIGITS: RangeInclusive<usize> = 16..=17;
/// Every decimal of so many digits has a double of its own.
const SHORT_DIGITS: usize = 15;
/// The greatest numerator times denominator. One double in two million is such a fraction by chance.
const MAX_FRACTION_SIZE: f64 = 1e10;

/// LP files spell infinity as 1e20 or 1e30.
#[inline]
pub(in crate::format) fn stands_for_infinity(number: &Number) -> bool {
    number.to_f64().abs() > 1e19 && number.abs() >= Number::from_i128(10_i128.pow(20))
}

/// The small fraction or short decimal whose double prints as `text`, a number without a sign.
#[inline]
pub(super) fn meant_by(text: &str) -> Option<Number> {
    if text.len() < *PRINTED_DIGITS.start() { None } else { meant_by_long(text) }
}

fn meant_by_long(text: &str) -> Option<Number> {
    let count = significant_digits(text).count();
    if !PRINTED_DIGITS.contains(&count) || is_plain_integer(text) {
        return None;
    }
    let double = text.parse().ok().filter(|double: &f64| double.is_normal())?;
    let digits = significant_digits(text).fold(0, |sum, digit| sum * 10 + u64::from(digit - b'0'));
    let meant = small_fraction(double).or_else(|| short_decimal(double, digits, count))?;
    let print = format!("{double:.*e}", count - 1);
    significant_digits(&print).eq(significant_digits(text)).then_some(meant)
}

/// The plain decimal that is read as `number`. There is none for a large fraction without an end.
pub(super) fn spelling(number: &Number) -> Option<String> {
    let magnitude = number.abs();
    let padded = |text: String, digits: usize| {
        let zeros = "0".repeat(digits - significant_digits(&text).count());
        text + &zeros
    };
    let exact = magnitude.to_string();
    let text = if exact.contains('/') {
        let digits = *PRINTED_DIGITS.end();
        let print: Number = format!("{:.*e}", digits - 1, magnitude.to_f64()).parse().ok()?;
        let print = Some(print).filter(|print| !print.is_integer())?;
        Some(padded(print.to_string(), digits)).filter(|text| meant_by(text) == Some(magnitude))?
    } else if meant_by(&exact).is_some_and(|meant| meant != magnitude) {
        padded(exact, PRINTED_DIGITS.end() + 1)
    } else {
        exact
    };
    Some(if number.is_negative() { format!("-{text}") } else { text })
}

fn significant_digits(text: &str) -> impl Iterator<Item = u8> {
    let mantissa = text.bytes().take_while(|byte| !matches!(byte, b'e' | b'E'));
    mantissa.filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0')
}

fn is_plain_integer(text: &str) -> bool {
    let fraction = text.trim_start_matches(|c: char| c.is_ascii_digit());
    fraction.bytes().all(|byte| matches!(byte, b'.' | b'0'))
}

/// So close a fraction is a convergent of the continued fraction. Rounding errors in the steps
/// cannot mislead, as each candidate is tested by a division of exact operands.
fn small_fraction(double: f64) -> Option<Number> {
    let (mut before, mut last) = ([0.0, 1.0], [1.0, 0.0]);
    let mut rest = double;
    loop {
        let whole = rest.floor();
        let [numerator, denominator] = [0, 1].map(|part| whole * last[part] + before[part]);
        if !(..=MAX_FRACTION_SIZE).contains(&(numerator * denominator)) {
            return None;
        } else if numerator / denominator == double {
            return Some(Number::from(numerator as i64) / Number::from(denominator as i64));
        }
        (before, last) = (last, [numerator, denominator]);
        rest = (rest - whole).recip();
    }
}

/// `digits` are the `count` significant digits in which `double` was written.
fn short_decimal(double: f64, digits: u64, count: usize) -> Option<Number> {
    // A double is off by 2^-53 of its value at most, which rules out most without printing them.
    let unit = 10_u64.pow((count - SHORT_DIGITS) as u32);
    if (digits % unit).min(unit - digits % unit) > (digits >> f64::MANTISSA_DIGITS) + 1 {
        return None;
    }
    let short = format!("{double:.*e}", SHORT_DIGITS - 1);
    if short.parse() == Ok(double) { short.parse().ok() } else { None }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn number(text: &str) -> Number {
        text.parse().unwrap()
    }

    #[test]
    fn prints_of_short_decimals_and_small_fractions_are_undone() {
        let rng = &mut Rng::with_seed(1);
        for _ in 0..20_000 {
            let (numerator, denominator) = (rng.i32(1..100_000), rng.i32(1..100_000));
            let print = format!("{:.16e}", f64::from(numerator) / f64::from(denominator));
            assert_eq!(
                meant_by(&print),
                Some(Number::from(numerator) / Number::from(denominator)),
                "{print}"
            );

            let length = rng.u32(1..=15);
            let decimal = format!("{}e{}", rng.u64(1..10_u64.pow(length)), rng.i32(-40..40));
            for places in [15, 16] {
                let print = format!("{:.places$e}", decimal.parse::<f64>().unwrap());
                assert_eq!(meant_by(&print), Some(number(&decimal)), "{print}");
            }
        }
    }

    #[test]
    fn other_numbers_stay_as_written() {
        for text in [
            "0.333333333333333",
            "0.33333333333333333",
            "0.333333333333333310",
            "0.30000000000000004",
            "1.0000000000000001",
            "3.1415926535897931",
            "9007199254740993",
            "99999999999999008",
            "9007199254740993.0",
            "1.0000000000000001e16",
            "1.0000000000000001e-399",
            "1.0000000000000001e399",
            "0.0000000000000000",
        ] {
            assert_eq!(meant_by(text), None, "{text}");
        }
    }
}
