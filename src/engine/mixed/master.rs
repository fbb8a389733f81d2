//! ∃'s abstraction of the game from one round on: a tree of ∀'s replies, with a copy of ∃'s later
//! variables after each, as one mixed-integer program that minimises the worst leaf's cost.
//!
//! Invariant: the tree only restricts ∀, so the optimum is a lower bound. That holds whatever was
//! played earlier, which only shifts the sides of some rows. So one tree serves all positions in
//! which ∀ has the same options.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::constraint::{Constraint, Terms, activity, add_like, less, range_of};
use super::copy::{self, Image};
use super::game::Game;
use crate::budget::Stopped;
use crate::model::{Domain, Interval, Number, Var};
use crate::oracle::{Arithmetic, Limits, Mip, Variable};

/// Values for one block of ∀.
pub(super) type Move = Rc<[Number]>;
/// Moves of ∀ in successive rounds. It may end before the game does.
pub(super) type Path = Vec<Move>;

/// What follows one reply.
#[derive(Default)]
struct Branch {
    parent: Option<(usize, Move)>,
    children: Vec<usize>,
    /// Of the round's own variables.
    images: Vec<Image>,
    /// A binary that is 1 if the replies up to here are legal; `None` if they always are.
    guard: Option<Variable>,
    rows: Vec<Variable>,
}

/// A row whose sides earlier moves shift.
struct Link {
    row: Variable,
    /// The game's round and row, or `None` for the floor under the cost.
    source: Option<(usize, usize)>,
    limits: Limits,
}

pub(super) struct Master<'a> {
    game: &'a Game,
    round: usize,
    pub(super) mip: Mip,
    /// The greatest cost of what follows the first move.
    worst: Variable,
    branches: Vec<Branch>,
    links: Vec<Link>,
    /// The earlier moves.
    position: Vec<Number>,
    /// Copies of pieces of the last round, by parent, piece, and what ∀ adds to the piece's rows.
    shared: FxHashMap<(usize, usize, Vec<Number>), Vec<Image>>,
    /// Whether the move is all binaries, and what follows is not continuous. Such a move is proposed
    /// before its copies are whole, and may have to be excluded.
    pub(super) excludes: bool,
}

impl<'a> Master<'a> {
    pub(super) fn new(game: &'a Game, round: usize, position: &[Number]) -> Self {
        let (own, mut mip) = (game.rounds[round].own.clone(), Mip::default());
        let mut column = |var: Var| {
            let domain = &game.domains[var];
            Image::Column(add_like(&mut mip, domain, domain.bounds(), game.costs[var].clone(), 0))
        };
        let root = Branch { images: own.clone().map(&mut column).collect(), ..Branch::default() };
        let priced = |vars: std::ops::Range<Var>| -> Terms {
            vars.map(|var| (var, game.costs[var].clone())).filter(|term| !term.1.is_zero()).collect()
        };
        let range = |terms: &Terms| range_of(terms, |var| game.domains[var].bounds());
        let (mut least, most) = range(&priced(own.end..game.costs.len()));
        if let Some(floor) = &game.floor {
            least =
                least.zip(range(&priced(0..own.end)).1).map(|(least, earlier)| least.min(floor - earlier));
        }
        let worst = mip.lp.add_column((least, most.filter(|_| game.floor.is_none())), Number::ONE);
        let is_binary =
            |var: Var| matches!(game.domains[var], Domain::Integer { lower, upper } if upper - lower <= 1);
        let excludes =
            own.clone().all(is_binary) && (game.floor.is_some() || !game.is_convex_from(round + 1));
        if excludes {
            mip.let_first_rank_decide();
        }
        let (links, shared) = Default::default();
        let position = position.to_vec();
        let mut master =
            Self { game, round, mip, worst, branches: vec![root], links, position, shared, excludes };
        if let Some(floor) = &game.floor {
            let total = priced(own.clone()).into_iter().map(|(var, cost)| (var - own.start, cost));
            master.link(total.chain([(worst, Number::ONE)]).collect(), None, (Some(floor.clone()), None));
        }
        let images = master.branches[0].images.clone();
        (0..game.rounds[round].rows.len()).for_each(|row| master.impose(0, (round, row), &images));
        master
    }

    fn start(&self) -> Var {
        self.game.rounds[self.round].own.start
    }

    /// Takes `position` as the earlier moves, and starts the search afresh.
    pub(super) fn enter(&mut self, position: &[Number]) {
        self.position.clone_from_slice(position);
        let mut shifts = FxHashMap::default();
        for link in &self.links {
            let shift = shifts.entry(link.source).or_insert_with(|| self.shift(link.source));
            self.mip.lp.set_limits(link.row, less(&link.limits, shift));
        }
        self.mip.restart();
    }

    fn shift(&self, source: Option<(usize, usize)>) -> Number {
        match source {
            Some((round, row)) => {
                activity(self.game.rounds[round].rows[row].terms_before(self.start()), &self.position)
            }
            None => self.game.cost_of(0, &self.position),
        }
    }

    fn link(&mut self, terms: Terms, source: Option<(usize, usize)>, limits: Limits) -> Variable {
        let row = self.mip.lp.add_row(terms, less(&limits, &self.shift(source)));
        self.links.push(Link { row, source, limits });
        row
    }

    /// The candidate's move.
    pub(super) fn choice(&self) -> Vec<Number> {
        (0..self.branches[0].images.len()).map(|column| self.mip.value(column)).collect()
    }

    /// The replies to the first move, the latest first.
    pub(super) fn replies(&self) -> Vec<Move> {
        let children = self.branches[0].children.iter().rev();
        children.filter_map(|&child| Some(self.branches[child].parent.as_ref()?.1.clone())).collect()
    }

    pub(super) fn size(&self) -> usize {
        self.branches.len()
    }

    /// Returns whether the tree has grown.
    pub(super) fn add(&mut self, paths: &[Path]) -> bool {
        let before = self.branches.len();
        for path in paths {
            let (mut at, mut images) = (0, self.branches[0].images.clone());
            for (reply, round) in path.iter().zip(self.round + 1..) {
                images.extend(reply.iter().cloned().map(Image::Fixed));
                let is_same = |&&child: &&usize| {
                    self.branches[child].parent.as_ref().is_some_and(|edge| edge.1 == *reply)
                };
                match self.branches[at].children.iter().find(is_same) {
                    Some(&child) => at = child,
                    None => at = self.grow(at, reply, round, &images),
                }
                images.extend_from_slice(&self.branches[at].images);
            }
        }
        self.branches.len() > before
    }

    /// `earlier` holds the images of the variables from this master's first to the end of `reply`.
    fn grow(&mut self, parent: usize, reply: &Move, round: usize, earlier: &[Image]) -> usize {
        let (game, branch) = (self.game, self.branches.len());
        let guard = self.guard_after(self.branches[parent].guard, round - 1, earlier);
        self.branches[parent].children.push(branch);
        self.branches.push(Branch { parent: Some((parent, reply.clone())), guard, ..Branch::default() });
        let (own, rows) = (game.rounds[round].own.clone(), &game.rounds[round].rows);
        let mut images = earlier.to_vec();
        images.resize(own.end - self.start(), Image::Fixed(Number::ZERO));
        let mut is_placed = vec![false; rows.len()];
        let all: (Vec<Var>, Vec<usize>) = (own.clone().collect(), (0..rows.len()).collect());
        let is_split = round == game.last() && game.pieces.len() > 1 && game.floor.is_none();
        for index in 0..if is_split { game.pieces.len() } else { 1 } {
            let (vars, piece_rows) = if is_split {
                (&game.pieces[index].vars, &game.pieces[index].rows)
            } else {
                (&all.0, &all.1)
            };
            piece_rows.iter().for_each(|&row| is_placed[row] = true);
            let key = is_split.then(|| {
                (
                    parent,
                    index,
                    piece_rows.iter().map(|&row| self.substituted(&rows[row], earlier).1).collect(),
                )
            });
            let known = key.as_ref().and_then(|key| self.shared.get(key)).cloned();
            let copies =
                known.clone().unwrap_or_else(|| self.copy(round, vars, piece_rows, guard.is_some(), earlier));
            vars.iter().zip(&copies).for_each(|(var, image)| images[var - self.start()] = image.clone());
            if known.is_none() {
                piece_rows.iter().for_each(|&row| self.impose(branch, (round, row), &images));
                self.shared.extend(key.map(|key| (key, copies)));
            }
        }
        (0..rows.len())
            .filter(|&row| !is_placed[row])
            .for_each(|row| self.impose(branch, (round, row), &images));
        if round == game.last() {
            let later = game.rounds[self.round].own.end..own.end;
            let terms =
                later.map(|var| (var, game.costs[var].clone())).filter(|term| !term.1.is_zero()).collect();
            let (mut terms, fixed) = self.substituted(&Constraint { terms, limits: (None, None) }, &images);
            terms.push((self.worst, -Number::ONE));
            self.add_row(branch, terms, None, (None, Some(-fixed)));
        }
        self.branches[branch].images = images.split_off(own.start - self.start());
        branch
    }

    /// The row's terms over the columns of `images`, and the sum of its fixed ones. Variables beyond
    /// the images, and those before this master's round, are left out.
    fn substituted(&self, row: &Constraint, images: &[Image]) -> (Terms, Number) {
        let (mut terms, mut fixed) = (Vec::new(), Number::ZERO);
        for (var, a) in &row.terms[row.terms_before(self.start()).len()..] {
            match images.get(var - self.start()) {
                Some(Image::Column(column)) => terms.push((*column, a.clone())),
                Some(Image::Fixed(value)) if !value.is_zero() => fixed += a * value,
                _ => {}
            }
        }
        (terms, fixed)
    }

    fn copy(
        &mut self,
        round: usize,
        vars: &[Var],
        rows: &[usize],
        is_guarded: bool,
        earlier: &[Image],
    ) -> Vec<Image> {
        let game = self.game;
        let seen = |&row: &usize| {
            let row = &game.rounds[round].rows[row];
            let (columns, fixed) = self.substituted(row, earlier);
            let shifting = row.terms_before(self.start());
            let (least, most) = range_of(&columns, |column| self.mip.limits(column));
            let shifts = range_of(shifting, |var| game.domains[var].bounds());
            let others = (least.zip(shifts.0).map(|(a, b)| a + b), most.zip(shifts.1).map(|(a, b)| a + b));
            let terms = &row.terms[row.terms_before(game.rounds[round].own.start).len()..];
            copy::Seen { terms, limits: less(&row.limits, &fixed), others }
        };
        let seen: Vec<copy::Seen> = rows.iter().map(seen).collect();
        let limits = copy::limits(game, vars, &seen, round == game.last(), is_guarded);
        let image = |(&var, limits): (&Var, Limits)| match limits {
            (Some(lower), Some(upper)) if lower == upper => Image::Fixed(lower),
            _ => Image::Column(add_like(
                &mut self.mip,
                &game.domains[var],
                limits,
                Number::ZERO,
                round - self.round,
            )),
        };
        vars.iter().zip(limits).map(image).collect()
    }

    fn impose(&mut self, branch: usize, (round, index): (usize, usize), images: &[Image]) {
        let row = &self.game.rounds[round].rows[index];
        let (terms, fixed) = self.substituted(row, images);
        let source = (!row.terms_before(self.start()).is_empty()).then_some((round, index));
        self.add_row(branch, terms, source, less(&row.limits, &fixed));
    }

    /// Adds the sides of a row that can fail, under the branch's guard.
    fn add_row(&mut self, branch: usize, mut terms: Terms, source: Option<(usize, usize)>, limits: Limits) {
        let shifting = source
            .map_or(&[][..], |(round, row)| self.game.rounds[round].rows[row].terms_before(self.start()));
        let shifts = range_of(shifting, |var| self.game.domains[var].bounds());
        let (least, most) = range_of(&terms, |column| self.mip.limits(column));
        let range = (least.zip(shifts.0).map(|(a, b)| a + b), most.zip(shifts.1).map(|(a, b)| a + b));
        let limits = super::constraint::breakable(limits, &range);
        if limits == (None, None) {
            return;
        }
        if let Some(guard) = self.branches[branch].guard {
            for (side, end, sign) in [(&limits.0, &range.0, Number::ONE), (&limits.1, &range.1, -Number::ONE)]
            {
                let Some(side) = side else { continue };
                let slack = self.mip.add_switched(guard);
                terms.push((slack, sign));
                // Where a big-M exists it makes the relaxation stronger.
                if let Some(excess) = end.as_ref().map(|end| (end - side).abs()) {
                    self.mip
                        .lp
                        .add_row(vec![(slack, Number::ONE), (guard, excess.clone())], (None, Some(excess)));
                }
            }
        }
        let row = if source.is_some() {
            self.link(terms, source, limits)
        } else {
            self.mip.lp.add_row(terms, limits)
        };
        self.branches[branch].rows.push(row);
    }

    /// The guard for a reply in `round`: it is 1 unless an earlier guard is 0, or ∃'s integers break a
    /// row of the reply.
    fn guard_after(&mut self, earlier: Option<Variable>, round: usize, images: &[Image]) -> Option<Variable> {
        self.game.floor.as_ref()?;
        let mut escapes: Terms = Vec::new();
        for (terms, rhs) in self.game.rounds[round].uncertainty.iter().flat_map(Constraint::halves) {
            let row = Constraint { terms, limits: (None, None) };
            let (mut terms, fixed) = self.substituted(&row, images);
            let room = rhs - fixed - activity(row.terms_before(self.start()), &self.position);
            let (Some(least), Some(most)) = range_of(&terms, |column| self.mip.limits(column)) else {
                unreachable!("∃'s variables in ∀'s rows are integers")
            };
            if most <= room {
                continue;
            }
            let escape = self.mip.add_integer(Interval::BINARY, Number::ZERO, round + 1 - self.round);
            escapes.push((escape, Number::ONE));
            if least <= room {
                let unit = Number::unit_of(terms.iter().map(|term| &term.1));
                let breaking = ((room / &unit).floor() + Number::ONE) * unit;
                terms.push((escape, &least - breaking));
                self.mip.lp.add_row(terms, (Some(least), None));
            }
        }
        if escapes.is_empty() {
            return earlier;
        }
        let guard = self.mip.add_integer(Interval::BINARY, Number::ZERO, round + 1 - self.round);
        escapes.push((guard, Number::ONE));
        escapes.extend(earlier.map(|earlier| (earlier, -Number::ONE)));
        self.mip.lp.add_row(escapes, (Some(i64::from(earlier.is_none()).into()), None));
        Some(guard)
    }

    /// Paths that suffice for the bound that the search has just proved. Of a linear program these are
    /// the ones with a price; there is always one, if only the empty one.
    pub(super) fn support(&mut self, arithmetic: &Arithmetic) -> Result<Vec<Path>, Stopped> {
        let mut is_needed = vec![true; self.branches.len()];
        if !self.mip.has_integers() {
            self.mip.lp.solve(arithmetic)?;
            let is_priced = |branch: &Branch| branch.rows.iter().any(|&row| self.mip.lp.price(row) != 0.0);
            if self.branches.iter().any(is_priced) {
                is_needed = self.branches.iter().map(is_priced).collect();
            }
        }
        let (mut paths, mut is_passed) = (Vec::new(), vec![false; self.branches.len()]);
        for branch in (0..self.branches.len()).rev() {
            if is_needed[branch] && !is_passed[branch] {
                // Only a path that goes on to the end has a cost.
                let below =
                    std::iter::successors(Some(branch), |&at| self.branches[at].children.first().copied());
                let branch = below.last().unwrap_or(branch);
                let edges = std::iter::successors(self.branches[branch].parent.as_ref(), |edge| {
                    self.branches[edge.0].parent.as_ref()
                });
                let mut path: Path =
                    edges.inspect(|edge| is_passed[edge.0] = true).map(|edge| edge.1.clone()).collect();
                path.reverse();
                paths.push(path);
            }
        }
        Ok(paths)
    }
}
