//! ∀'s options in one position: the polytope of its block, and which way each variable hurts ∃.

use std::cell::OnceCell;
use std::cell::RefCell;

use crate::budget::{Budget, Stopped};
use crate::engine::mixed::constraint::{Constraint, Terms, activity, add_like};
use crate::engine::mixed::game::Game;
use crate::engine::mixed::master::Move;
use crate::model::{Number, Var};
use crate::oracle::{Arithmetic, Mip, Target};

/// The moves are listed if that takes no more numbers than this.
const MOST_LISTED_NUMBERS: usize = 400_000;
const MOST_LISTED: usize = if cfg!(test) { 4 } else { 300 };

/// The least and the greatest value of each variable of the block.
pub(super) type Region = Vec<(Number, Number)>;

/// What a variable does to ∃, whatever the position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Harm {
    /// Nothing: it only completes ∀'s rows.
    None,
    /// Going this way never helps ∃, and costs ∀ no later option.
    Rising,
    Falling,
    Either,
}

impl Harm {
    pub(super) fn direction(self) -> i32 {
        i32::from(self == Self::Rising) - i32::from(self == Self::Falling)
    }
}

/// Its variables count from the block's first.
pub(in crate::engine::mixed) struct Options<'a> {
    pub(super) game: &'a Game,
    pub(super) start: Var,
    pub(super) region: Region,
    /// `terms <= rhs`.
    pub(super) rows: Vec<(Terms, Number)>,
    /// By variable: its rows and coefficients.
    pub(super) columns: Vec<Terms>,
    pub(super) harms: Vec<Harm>,
    list: OnceCell<Option<Vec<Move>>>,
    program: RefCell<Option<Mip>>,
}

impl<'a> Options<'a> {
    /// All that the options of `round` depend on.
    pub(in crate::engine::mixed) fn key(game: &Game, round: usize, position: &[Number]) -> Vec<Number> {
        let round = &game.rounds[round];
        round.uncertainty.iter().map(|row| activity(row.terms_before(round.reply.start), position)).collect()
    }

    pub(in crate::engine::mixed) fn new(game: &'a Game, round: usize, position: &[Number]) -> Self {
        let block = game.rounds[round].reply.clone();
        let finite = |var: Var| {
            let (lower, upper) = game.domains[var].bounds();
            lower.zip(upper).expect("∀'s variables are bounded")
        };
        let (mut rows, mut columns) = (Vec::new(), vec![Vec::new(); block.len()]);
        let region: Region = block.clone().map(finite).collect();
        for (mut terms, rhs) in game.rounds[round].uncertainty.iter().flat_map(Constraint::halves) {
            let own = terms.split_off(terms.partition_point(|term| term.0 < block.start));
            let own: Terms = own.into_iter().map(|(var, a)| (var - block.start, a)).collect();
            let rhs = rhs - activity(&terms, position);
            if own.iter().map(|(var, a)| a * cheapest(&region[*var], &-a)).sum::<Number>() > rhs {
                own.iter().for_each(|(var, a)| columns[*var].push((rows.len(), a.clone())));
                rows.push((own, rhs));
            }
        }
        let (list, program) = Default::default();
        let mut options = Self {
            game,
            start: block.start,
            region,
            rows,
            columns,
            harms: harms(game, round),
            list,
            program,
        };
        for (var, (lower, upper)) in options.region.iter_mut().enumerate() {
            let is_free =
                |upwards: bool| options.columns[var].iter().all(|entry| entry.1.is_negative() == upwards);
            match options.harms[var] {
                Harm::Falling | Harm::None if is_free(false) => *upper = lower.clone(),
                Harm::Rising | Harm::None if is_free(true) => *lower = upper.clone(),
                _ => {}
            }
        }
        options
    }

    pub(super) fn is_integer(&self, var: usize) -> bool {
        !self.game.domains[self.start + var].is_continuous()
    }

    /// By row: how far it is from failing if each variable takes its cheapest value in `region`.
    pub(super) fn slacks(&self, region: &[(Number, Number)]) -> Vec<Number> {
        let least =
            |terms: &Terms| terms.iter().map(|(var, a)| a * cheapest(&region[*var], a)).sum::<Number>();
        self.rows.iter().map(|(terms, rhs)| rhs - least(terms)).collect()
    }

    /// Narrows `region` by each row once. False if it holds no move.
    pub(super) fn tighten(&self, region: &mut Region) -> bool {
        for ((terms, _), slack) in self.rows.iter().zip(self.slacks(region)) {
            if slack.is_negative() {
                return false;
            }
            for (var, a) in terms {
                let (lower, upper) = &mut region[*var];
                if lower < upper && a.abs() * (&*upper - &*lower) > slack {
                    let reach =
                        if self.is_integer(*var) { (&slack / a.abs()).floor() } else { &slack / a.abs() };
                    if a.is_negative() { *lower = &*upper - reach } else { *upper = &*lower + reach }
                }
            }
        }
        true
    }

    pub(in crate::engine::mixed) fn allows(&self, values: &[Number]) -> bool {
        self.rows.iter().all(|(terms, rhs)| activity(terms, values) <= *rhs)
    }

    /// The polytope as a program without an objective, whose first columns are the variables.
    pub(super) fn program(&self, region: &[(Number, Number)]) -> Mip {
        let mut mip = Mip::default();
        for (domain, (lower, upper)) in self.game.domains[self.start..].iter().zip(region) {
            add_like(&mut mip, domain, (Some(lower.clone()), Some(upper.clone())), Number::ZERO, 0);
        }
        self.rows
            .iter()
            .for_each(|(terms, rhs)| _ = mip.lp.add_row(terms.clone(), (None, Some(rhs.clone()))));
        mip
    }

    /// A legal move that goes furthest in `direction`, in exact numbers.
    pub(in crate::engine::mixed) fn furthest(
        &self,
        direction: &[Number],
        arithmetic: &Arithmetic,
    ) -> Result<Option<Move>, Stopped> {
        let mut program = self.program.borrow_mut();
        let mip = program.get_or_insert_with(|| self.program(&self.region));
        (0..self.region.len())
            .for_each(|var| mip.lp.set_cost(var, direction.get(var).map_or(Number::ZERO, |slope| -slope)));
        let mut is_polished = !(0..self.region.len()).all(|var| self.is_integer(var));
        loop {
            let found = mip.minimise(Target::Any, is_polished, arithmetic)?;
            let found: Option<Move> = found.map(|found| found.values[..self.region.len()].into());
            if std::mem::replace(&mut is_polished, true)
                || found.as_ref().is_none_or(|values| self.allows(values))
            {
                return Ok(found);
            }
        }
    }

    /// A legal move that takes the variables far in the ways that hurt, if there is any legal move.
    pub(in crate::engine::mixed) fn any_harmful(&self, budget: &Budget) -> Result<Option<Move>, Stopped> {
        let direction: Vec<Number> = self.harms.iter().map(|harm| harm.direction().into()).collect();
        self.furthest(&direction, &Arithmetic::new(true, budget))
    }

    /// The moves that [`Self::for_each`] visits, if they are few.
    pub(in crate::engine::mixed) fn listed(&self, budget: &Budget) -> Result<Option<&[Move]>, Stopped> {
        if self.list.get().is_none() {
            let most = MOST_LISTED.min(MOST_LISTED_NUMBERS / self.region.len().max(1));
            _ = self.list.set(self.list_up_to(most, budget)?);
        }
        Ok(self.list.get().and_then(|list| list.as_deref()))
    }
}

/// The end of `range` at which `coefficient` times the variable is least.
pub(super) fn cheapest<'a>(range: &'a (Number, Number), coefficient: &Number) -> &'a Number {
    if coefficient.is_negative() { &range.1 } else { &range.0 }
}

fn harms(game: &Game, round: usize) -> Vec<Harm> {
    let block = game.rounds[round].reply.clone();
    // By variable: whether ∀ may gain by raising it, and by lowering it.
    let mut gains: Vec<_> =
        game.costs[block.clone()].iter().map(|cost| (cost.is_positive(), cost.is_negative())).collect();
    for later in &game.rounds[round + 1..] {
        for (rows, is_own) in [(&later.rows, false), (&later.uncertainty, true)] {
            for row in rows {
                for (var, a) in row.terms.iter().filter(|term| block.contains(&term.0)) {
                    let (below, above) = (row.limits.0.is_some(), row.limits.1.is_some());
                    let (up, down) = if a.is_negative() != is_own { (below, above) } else { (above, below) };
                    let gain = &mut gains[var - block.start];
                    *gain = (gain.0 || up, gain.1 || down);
                }
            }
        }
    }
    let harm = |gain| match gain {
        (false, false) => Harm::None,
        (true, false) => Harm::Rising,
        (false, true) => Harm::Falling,
        (true, true) => Harm::Either,
    };
    gains.into_iter().map(harm).collect()
}
