//! Exact rational numbers that stay off the heap while they are small.

use std::cmp::Ordering;
use std::fmt;
use std::iter::Sum;
use std::num::NonZeroI64;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};
use std::str::FromStr;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use thiserror::Error;

/// The most digits in a written number, and its greatest exponent: `1e999999999` would
/// otherwise take gigabytes.
const MAX_DIGITS: usize = 400;
/// So many decimal digits always fit an `i128`.
const I128_DIGITS: usize = 38;
/// The denominator of an integer.
const WHOLE: NonZeroI64 = NonZeroI64::new(1).unwrap();

/// An exact rational number. It parses from and prints as `-3`, `2.5` or `7/3`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number(Repr);

/// Invariant: in lowest terms with a positive denominator, and `Small` whenever both parts fit,
/// so that equal numbers have equal representations.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// A denominator that cannot be zero leaves room for the tag, which saves a third of the size.
    Small(i64, NonZeroI64),
    Big(Box<BigRational>),
}

impl Number {
    pub(crate) const ZERO: Self = Self(Repr::Small(0, WHOLE));
    pub(crate) const ONE: Self = Self(Repr::Small(1, WHOLE));

    #[inline]
    fn small(numerator: i64, denominator: i64) -> Self {
        Self(Repr::Small(numerator, NonZeroI64::new(denominator).expect("denominators are positive")))
    }

    fn from_parts(numerator: i128, denominator: i128) -> Self {
        assert!(denominator != 0, "division by zero");
        if denominator == 1 {
            return Self::from_lowest_terms(numerator, 1);
        } else if denominator > 0 && denominator.count_ones() == 1 {
            let twos = numerator.trailing_zeros().min(denominator.trailing_zeros());
            return Self::from_lowest_terms(numerator >> twos, denominator >> twos);
        } else if let (Ok(size), Ok(short)) =
            (u64::try_from(numerator.unsigned_abs()), u64::try_from(denominator.unsigned_abs()))
        {
            let divisor = short.gcd(&(size % short));
            let sign = numerator.signum() * denominator.signum();
            return Self::from_lowest_terms(sign * i128::from(size / divisor), (short / divisor).into());
        }
        let divisor = numerator.gcd(&denominator) * denominator.signum();
        let (numerator, denominator) = (numerator / divisor, denominator / divisor);
        Self::from_lowest_terms(numerator, denominator)
    }

    /// `digits / 10^places`. Only twos and fives can cancel, which is cheaper than a gcd.
    fn from_decimal(digits: i128, places: u32) -> Self {
        let twos = digits.trailing_zeros().min(places);
        let (mut numerator, mut fives) = (digits >> twos, places);
        while fives > 0 && numerator % 5 == 0 {
            numerator /= 5;
            fives -= 1;
        }
        Self::from_lowest_terms(numerator, 5_i128.pow(fives) << (places - twos))
    }

    fn from_lowest_terms(numerator: i128, denominator: i128) -> Self {
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(numerator), Ok(denominator)) => Self::small(numerator, denominator),
            _ => Self(Repr::Big(Box::new(BigRational::new_raw(numerator.into(), denominator.into())))),
        }
    }

    fn from_big(value: BigRational) -> Self {
        match (value.numer().to_i64(), value.denom().to_i64()) {
            (Some(numerator), Some(denominator)) => Self::small(numerator, denominator),
            _ => Self(Repr::Big(Box::new(value))),
        }
    }

    fn to_big(&self) -> BigRational {
        match &self.0 {
            Repr::Small(numerator, denominator) => {
                BigRational::new_raw((*numerator).into(), denominator.get().into())
            }
            Repr::Big(value) => (**value).clone(),
        }
    }

    pub(crate) fn from_i128(value: i128) -> Self {
        Self::from_parts(value, 1)
    }

    /// The value, if it is an integer that fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(numerator, WHOLE) => Some(numerator),
            _ => None,
        }
    }

    /// A nearby double.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Repr::Small(numerator, denominator) => *numerator as f64 / denominator.get() as f64,
            Repr::Big(value) => value.to_f64().unwrap_or(f64::NAN),
        }
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    #[inline]
    pub(crate) fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(numerator, _) => *numerator < 0,
            Repr::Big(value) => value.is_negative(),
        }
    }

    pub(crate) fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    pub(crate) fn is_integer(&self) -> bool {
        self.denominator() == Self::ONE
    }

    pub(crate) fn denominator(&self) -> Self {
        match &self.0 {
            Repr::Small(_, denominator) => denominator.get().into(),
            Repr::Big(value) => Self::from_big(value.denom().clone().into()),
        }
    }

    pub(crate) fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    #[inline]
    pub(crate) fn floor(&self) -> Self {
        match &self.0 {
            Repr::Small(_, WHOLE) => self.clone(),
            Repr::Small(numerator, denominator) => numerator.div_euclid(denominator.get()).into(),
            Repr::Big(value) => Self::from_big(value.floor()),
        }
    }

    pub(crate) fn ceil(&self) -> Self {
        -(-self).floor()
    }

    /// The greatest number of which both are whole multiples; zero if both are zero.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        if let (Repr::Small(a, b), Repr::Small(c, d)) = (&self.0, &other.0) {
            let numerator = a.unsigned_abs().gcd(&c.unsigned_abs());
            return Self::from_parts(
                numerator.into(),
                i128::from(b.get() / b.get().gcd(&d.get())) * i128::from(d.get()),
            );
        }
        let (left, right) = (self.to_big(), other.to_big());
        Self::from_big(BigRational::new(left.numer().gcd(right.numer()), left.denom().lcm(right.denom())))
    }

    /// The greatest number of which all are whole multiples; 0 if all are 0.
    pub(crate) fn unit_of<'a>(numbers: impl Iterator<Item = &'a Self>) -> Self {
        numbers.fold(Self::ZERO, |unit, number| unit.gcd(number))
    }

    /// The digits after the point, or `None` where the decimal expansion never ends.
    pub(crate) fn decimal_places(&self) -> Option<u32> {
        let mut rest = self.to_big().denom().clone();
        let mut strip = |prime: u8| {
            let mut count = 0;
            while (&rest % prime).is_zero() {
                rest /= prime;
                count += 1;
            }
            count
        };
        let places = u32::max(strip(2), strip(5));
        rest.is_one().then_some(places)
    }
}

impl Default for Number {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Number {
    #[inline]
    fn from(value: i64) -> Self {
        Self(Repr::Small(value, WHOLE))
    }
}

impl From<i32> for Number {
    fn from(value: i32) -> Self {
        i64::from(value).into()
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) => {
                (i128::from(*a) * i128::from(d.get())).cmp(&(i128::from(*c) * i128::from(b.get())))
            }
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// An operator for every mix of values and references; `$small` combines `a/b` with `c/d`.
macro_rules! operator {
    ($trait:ident, $method:ident, $small:expr) => {
        impl $trait<&Number> for &Number {
            type Output = Number;
            fn $method(self, other: &Number) -> Number {
                if let (Repr::Small(a, b), Repr::Small(c, d)) = (&self.0, &other.0) {
                    let small: fn(i128, i128, i128, i128) -> (i128, i128) = $small;
                    let (numerator, denominator) = small((*a).into(), b.get().into(), (*c).into(), d.get().into());
                    return Number::from_parts(numerator, denominator);
                }
                Number::from_big(self.to_big().$method(other.to_big()))
            }
        }
        operator!(@forward $trait, $method, Number, Number);
        operator!(@forward $trait, $method, Number, &Number);
        operator!(@forward $trait, $method, &Number, Number);
    };
    (@forward $trait:ident, $method:ident, $left:ty, $right:ty) => {
        impl $trait<$right> for $left {
            type Output = Number;
            fn $method(self, other: $right) -> Number {
                <&Number as $trait<&Number>>::$method(&self, &other)
            }
        }
    };
}

operator!(Add, add, |a, b, c, d| (a * d + c * b, b * d));
operator!(Sub, sub, |a, b, c, d| (a * d - c * b, b * d));
operator!(Mul, mul, |a, b, c, d| (a * c, b * d));
operator!(Div, div, |a, b, c, d| (a * d, b * c));

impl Neg for &Number {
    type Output = Number;
    #[inline]
    fn neg(self) -> Number {
        match self.0 {
            Repr::Small(numerator, denominator) if numerator > i64::MIN => {
                Number(Repr::Small(-numerator, denominator))
            }
            _ => Number::ZERO - self,
        }
    }
}

impl Neg for Number {
    type Output = Self;
    fn neg(self) -> Self {
        -&self
    }
}

impl AddAssign for Number {
    fn add_assign(&mut self, other: Self) {
        *self = &*self + other;
    }
}

impl SubAssign for Number {
    fn sub_assign(&mut self, other: Self) {
        *self = &*self - other;
    }
}

impl Sum for Number {
    fn sum<I: Iterator<Item = Self>>(items: I) -> Self {
        items.fold(Self::ZERO, Add::add)
    }
}

/// Why a text is no [`Number`].
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseNumberError {
    /// Neither a decimal nor a fraction.
    #[error("expected a number such as 3, -2.5, 1e6 or 7/3")]
    Malformed,
    /// Too many digits, or too great an exponent.
    #[error("a number may have at most {MAX_DIGITS} digits and an exponent within ±{MAX_DIGITS}")]
    TooLong,
}

impl FromStr for Number {
    type Err = ParseNumberError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let Some((numerator, denominator)) = text.split_once('/') else {
            return parse_decimal(text);
        };
        let denominator = parse_decimal(denominator)?;
        if denominator.is_zero() {
            return Err(ParseNumberError::Malformed);
        }
        Ok(parse_decimal(numerator)? / denominator)
    }
}

fn parse_decimal(text: &str) -> Result<Number, ParseNumberError> {
    if let Ok(value) = text.parse::<i64>() {
        return Ok(value.into());
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = || whole.bytes().chain(fraction.bytes());
    let exponent_digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    let count = whole.len() + fraction.len();
    if count == 0
        || exponent_digits.is_empty()
        || !digits().chain(exponent_digits.bytes()).all(|byte| byte.is_ascii_digit())
    {
        return Err(ParseNumberError::Malformed);
    }
    let exponent: i32 = exponent.parse().map_err(|_| ParseNumberError::TooLong)?;
    if count > MAX_DIGITS || exponent.unsigned_abs() as usize > MAX_DIGITS {
        return Err(ParseNumberError::TooLong);
    }
    let places = fraction.len() as i32 - exponent;
    let magnitude = if count <= I128_DIGITS && (0..=I128_DIGITS as i32).contains(&places) {
        let value = digits().fold(0, |sum, byte| sum * 10 + i128::from(byte - b'0'));
        Number::from_decimal(value, places.unsigned_abs())
    } else {
        let value = digits().fold(BigInt::ZERO, |sum, byte| sum * 10 + (byte - b'0'));
        Number::from_big(BigRational::from(BigInt::from(10)).pow(-places) * value)
    };
    Ok(if mantissa.starts_with('-') { -magnitude } else { magnitude })
}

impl fmt::Display for Number {
    /// A decimal where one is exact, else a fraction.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(value) = self.to_i64() {
            return write!(f, "{value}");
        }
        let value = self.to_big();
        let Some(places) = self.decimal_places().filter(|&places| places > 0) else {
            return write!(f, "{value}");
        };
        let unit = BigInt::from(10).pow(places);
        let (whole, fraction) = (value.numer().abs() * &unit / value.denom()).div_rem(&unit);
        let sign = if self.is_negative() { "-" } else { "" };
        write!(f, "{sign}{whole}.{:0>width$}", fraction.to_string(), width = places as usize)
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        text.parse().unwrap()
    }

    #[test]
    fn decimals_are_exact_and_print_as_they_parse() {
        assert_eq!(number("0.1") + number("0.2"), number("0.3"));
        for (text, printed) in [
            ("-.05", "-0.05"),
            ("100.000", "100"),
            ("2.5e-3", "0.0025"),
            ("14/6", "7/3"),
            ("+1e20", "100000000000000000000"),
        ] {
            assert_eq!(number(text).to_string(), printed);
        }
    }

    #[test]
    fn a_decimal_of_any_length_is_its_digits_over_a_power_of_ten() {
        for digits in ["0", "625", "1024", "33333333333333331", &"9".repeat(38), &"5".repeat(39)] {
            for places in 0..42 {
                let expected = BigRational::new(digits.parse().unwrap(), BigInt::from(10).pow(places));
                assert_eq!(number(&format!("{digits}e-{places}")), Number::from_big(expected));
            }
        }
    }

    #[test]
    fn malformed_and_huge_numbers_are_refused() {
        for text in ["", ".", "1e", "--1", "1/0", "1.2.3", "0x1"] {
            assert_eq!(text.parse::<Number>(), Err(ParseNumberError::Malformed), "{text}");
        }
        assert_eq!("1e99999999999".parse::<Number>(), Err(ParseNumberError::TooLong));
    }

    #[test]
    fn arithmetic_crosses_the_small_range_both_ways() {
        let least = Number::from(i64::MIN);
        assert_eq!((-&least).to_string(), "9223372036854775808");
        assert_eq!(&least * &least / &least, least);
        assert_eq!((number("-7/2").floor(), number("-7/2").ceil()), (number("-4"), number("-3")));
        assert_eq!(number("0.75").gcd(&number("-1/6")), number("1/12"));
    }
}
