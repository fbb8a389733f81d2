//! Mixed-integer rounding cuts from sums of rows (Marchand and Wolsey 2001).
//!
//! With variable bounds substituted, they include the covers of fixed-charge flows and capacities.

use rustc_hash::FxHashMap;

use super::{Cut, Relaxation};

const MOST_ROWS_SUMMED: usize = 5;
const MOST_DIVISORS: usize = 6;
/// A right side this near to a multiple of the divisor gives a cut that is weak or unsafe.
const LEAST_FRACTION: f64 = 0.02;
const TINY: f64 = 1e-6;

/// `factor * integer + constant`; without an integer it is a plain bound.
#[derive(Clone, Copy)]
struct Limit {
    integer: Option<usize>,
    factor: f64,
    constant: f64,
}

/// An integer, measured from one of its bounds.
#[derive(Clone, Copy)]
struct Whole {
    var: usize,
    coefficient: f64,
    is_from_upper: bool,
}

/// A continuous variable as its distance from a limit, with a negative coefficient.
struct Distance {
    var: usize,
    coefficient: f64,
    limit: Limit,
    /// 1 if the limit is a lower one, else -1.
    sign: f64,
}

pub(super) struct Rounder<'a> {
    lp: &'a Relaxation<'a>,
    /// By variable: its tightest lower and upper limit at the point.
    limits: Vec<[Limit; 2]>,
    /// By variable: the rows that may eliminate it, each with its coefficient.
    columns: Vec<Vec<(usize, f64)>>,
    is_link: Vec<bool>,
    pub(super) work: u64,
}

impl<'a> Rounder<'a> {
    pub(super) fn new(lp: &'a Relaxation) -> Self {
        let plain = |constant: f64| Limit { integer: None, factor: 0.0, constant };
        let limits = lp.bounds.iter().map(|&(lower, upper)| [plain(lower), plain(upper)]).collect();
        let (columns, is_link) = (vec![Vec::new(); lp.bounds.len()], vec![false; lp.rows.len()]);
        let mut rounder = Self { lp, limits, columns, is_link, work: 0 };
        for (index, (own, terms)) in lp.rows.iter().enumerate() {
            let link = match terms[..] {
                [first, second] | [second, first] if !lp.is_integer[first.0] && lp.is_integer[second.0] => {
                    Some((first, second))
                }
                _ => None,
            };
            let Some(((var, a), (integer, b))) = link else {
                terms.iter().for_each(|&(var, a)| rounder.columns[var].push((index, a)));
                continue;
            };
            rounder.is_link[index] = true;
            for (side, is_upper) in [(lp.bounds[*own].0, a < 0.0), (lp.bounds[*own].1, a > 0.0)] {
                let limit = Limit { integer: Some(integer), factor: -b / a, constant: side / a };
                let known = rounder.limits[var][usize::from(is_upper)];
                if side.is_finite() && rounder.distance(var, limit) <= rounder.distance(var, known) + TINY {
                    rounder.limits[var][usize::from(is_upper)] = limit;
                }
            }
        }
        rounder
    }

    fn distance(&self, var: usize, limit: Limit) -> f64 {
        (self.lp.point[var]
            - limit.constant
            - limit.integer.map_or(0.0, |integer| limit.factor * self.lp.point[integer]))
        .abs()
    }

    fn nearest(&self, var: usize) -> f64 {
        self.limits[var].iter().map(|&limit| self.distance(var, limit)).fold(f64::INFINITY, f64::min)
    }

    /// Adds up rows from `start` on, each eliminating the continuous variable that is furthest from its
    /// limits, and rounds each sum.
    pub(super) fn cuts_from(&mut self, start: usize, cuts: &mut Vec<Cut>) {
        if self.is_link[start] || self.nearest(self.lp.rows[start].0) > TINY {
            return;
        }
        let (mut sum, mut used, mut next) = (FxHashMap::default(), Vec::new(), Some((start, 1.0)));
        while let Some((row, factor)) = next.filter(|_| used.len() < MOST_ROWS_SUMMED) {
            let (own, terms) = &self.lp.rows[row];
            terms
                .iter()
                .chain([&(*own, -1.0)])
                .for_each(|&(var, a)| *sum.entry(var).or_insert(0.0) += factor * a);
            sum.retain(|_, a| a.abs() > 1e-10);
            used.push(row);
            self.work += 400 * sum.len() as u64;
            let found = cuts.len();
            cuts.extend(
                [1.0, -1.0]
                    .into_iter()
                    .filter_map(|sign| self.round(sum.iter().map(|(&var, a)| (var, sign * a)))),
            );
            if cuts.len() > found {
                return;
            }
            let eliminating = |(&var, a): (&usize, &f64)| {
                let rows = self.columns[var]
                    .iter()
                    .filter(|(row, _)| !used.contains(row) && self.nearest(self.lp.rows[*row].0) <= TINY);
                let &(row, b) = rows.min_by_key(|entry| self.lp.rows[entry.0].1.len())?;
                Some((self.nearest(var), (row, -a / b)))
            };
            let loose =
                sum.iter().filter(|entry| !self.lp.is_integer[*entry.0] && self.nearest(*entry.0) > TINY);
            next = loose.filter_map(eliminating).max_by(|a, b| a.0.total_cmp(&b.0)).map(|entry| entry.1);
        }
    }

    /// The best cut from `terms <= 0`, if the point violates one.
    pub(super) fn round(&self, terms: impl Iterator<Item = (usize, f64)>) -> Option<Cut> {
        let (point, bounds) = (&self.lp.point, &self.lp.bounds);
        let (mut integers, mut distances, mut rhs) = (FxHashMap::default(), Vec::new(), 0.0);
        for (var, a) in terms {
            if self.lp.is_integer[var] {
                *integers.entry(var).or_insert(0.0) += a;
                continue;
            }
            let [below, above] = self.limits[var].map(|limit| self.distance(var, limit));
            let is_lower = if (below - above).abs() <= TINY { a > 0.0 } else { below < above };
            let (limit, sign) =
                if is_lower { (self.limits[var][0], 1.0) } else { (self.limits[var][1], -1.0) };
            rhs -= a * Some(limit.constant).filter(|constant| constant.is_finite())?;
            limit
                .integer
                .iter()
                .for_each(|&integer| *integers.entry(integer).or_insert(0.0) += a * limit.factor);
            distances.extend((sign * a < 0.0 && bounds[var].0 < bounds[var].1).then_some(Distance {
                var,
                coefficient: sign * a,
                limit,
                sign,
            }));
        }
        let is_inside = |var: usize| point[var] > bounds[var].0 + TINY && point[var] < bounds[var].1 - TINY;
        let whole = |(var, coefficient): (usize, f64)| Whole {
            var,
            coefficient,
            is_from_upper: 2.0 * point[var] > bounds[var].0 + bounds[var].1,
        };
        let mut wholes: Vec<Whole> = integers.into_iter().map(whole).collect();
        let loose: f64 =
            distances.iter().map(|term| term.coefficient * self.distance(term.var, term.limit)).sum();
        let loose_norm: f64 = distances.iter().map(|term| term.coefficient.powi(2)).sum();

        let efficacy = |wholes: &[Whole], divisor: f64| {
            let (rounded, side, stretch) = self.rounded(wholes, rhs, divisor)?;
            let (mut excess, mut norm) = (stretch * loose - side, stretch * stretch * loose_norm);
            for (term, a) in wholes.iter().zip(rounded) {
                (excess, norm) = (excess + a * (point[term.var] - self.origin(term)).abs(), norm + a * a);
            }
            Some(excess / norm.sqrt()).filter(|efficacy| *efficacy > TINY)
        };
        let mut divisors: Vec<f64> = wholes
            .iter()
            .filter(|term| is_inside(term.var))
            .map(|term| term.coefficient.abs())
            .filter(|&size| size > TINY)
            .collect();
        divisors.sort_by(|a, b| b.total_cmp(a));
        divisors.dedup();
        let best_of = |divisors: &mut dyn Iterator<Item = f64>| {
            divisors
                .filter_map(|divisor| Some((efficacy(&wholes, divisor)?, divisor)))
                .max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let (_, divisor) = best_of(&mut divisors.into_iter().take(MOST_DIVISORS))?;
        let (mut best, divisor) =
            best_of(&mut [1.0, 0.5, 0.25, 0.125].into_iter().map(|part| part * divisor))?;
        for index in
            (0..wholes.len()).filter(|&index| is_inside(wholes[index].var)).take(20).collect::<Vec<_>>()
        {
            wholes[index].is_from_upper ^= true;
            match efficacy(&wholes, divisor).filter(|&efficacy| efficacy > best + TINY) {
                Some(better) => best = better,
                None => wholes[index].is_from_upper ^= true,
            }
        }

        let (rounded, mut side, stretch) = self.rounded(&wholes, rhs, divisor)?;
        let mut terms = Vec::new();
        for (term, a) in wholes.iter().zip(rounded) {
            let a = if term.is_from_upper { -a } else { a };
            terms.push((term.var, a));
            side += a * self.origin(term);
        }
        for Distance { var, coefficient, limit, sign } in distances {
            let a = stretch * coefficient * sign;
            terms.push((var, a));
            terms.extend(limit.integer.map(|integer| (integer, -a * limit.factor)));
            side += a * limit.constant;
        }
        self.lp.cut(terms, side)
    }

    fn origin(&self, term: &Whole) -> f64 {
        if term.is_from_upper { self.lp.bounds[term.var].1 } else { self.lp.bounds[term.var].0 }
    }

    /// The integers' coefficients, the right side, and the factor for the continuous terms.
    fn rounded(
        &self,
        wholes: &[Whole],
        rhs: f64,
        divisor: f64,
    ) -> Option<(impl Iterator<Item = f64>, f64, f64)> {
        let side =
            (rhs - wholes.iter().map(|term| term.coefficient * self.origin(term)).sum::<f64>()) / divisor;
        let fraction = side - side.floor();
        let round = move |term: &Whole| {
            let a = term.coefficient / if term.is_from_upper { -divisor } else { divisor };
            a.floor() + (a - a.floor() - fraction).max(0.0) / (1.0 - fraction)
        };
        ((LEAST_FRACTION..=1.0 - LEAST_FRACTION).contains(&fraction) && side.abs() < 1e7)
            .then(|| (wholes.iter().map(round), side.floor(), 1.0 / (divisor * (1.0 - fraction))))
    }
}
