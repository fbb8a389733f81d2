//! A staged game under construction, in exact numbers, and its lowering to machine integers.

use indexmap::IndexSet;

use super::{MixedRow, Recourse, Stage, Staged, StagingError, Units};
use crate::model::{Domain, Inequality, Interval, MAX_MAGNITUDE, Number, Player, Prefix, Var};

/// `terms <= rhs`.
#[derive(Clone, Debug)]
pub(crate) struct ExactRow {
    pub(crate) terms: Vec<(Var, Number)>,
    pub(crate) rhs: Number,
}

/// The model's variables keep their numbers; helpers follow, whatever their stage.
pub(crate) struct Draft {
    pub(crate) domains: Vec<Domain>,
    pub(crate) stage_of: Vec<usize>,
    pub(crate) players: Vec<Player>,
    pub(super) cost: Vec<(Var, i64)>,
    pub(crate) rows: Vec<Vec<ExactRow>>,
    model_variables: usize,
}

impl Draft {
    pub(super) fn new(prefix: &Prefix, domains: &[Domain]) -> Self {
        let mut players: Vec<Player> = prefix.blocks().iter().map(|block| block.player).collect();
        if players.last() != Some(&Player::Exists) {
            players.push(Player::Exists);
        }
        Self {
            domains: domains.to_vec(),
            stage_of: (0..domains.len()).map(|var| prefix.level(var)).collect(),
            rows: vec![Vec::new(); players.len()],
            players,
            cost: Vec::new(),
            model_variables: domains.len(),
        }
    }

    /// Makes the first stage `player`'s, by an empty one if need be.
    pub(crate) fn open_with(&mut self, player: Player) {
        if self.players[0] != player {
            self.players.insert(0, player);
            self.rows.insert(0, Vec::new());
            self.stage_of.iter_mut().for_each(|stage| *stage += 1);
        }
    }

    /// Adds an empty stage for each player at the end.
    pub(crate) fn append_round(&mut self) {
        self.players.extend([Player::ForAll, Player::Exists]);
        self.rows.resize(self.players.len(), Vec::new());
    }

    pub(super) fn final_stage(&self) -> usize {
        self.players.len() - 1
    }

    pub(super) fn add_variable(&mut self, stage: usize, domain: Domain) -> Var {
        self.domains.push(domain);
        self.stage_of.push(stage);
        self.domains.len() - 1
    }

    pub(super) fn owner(&self, var: Var) -> Player {
        self.players[self.stage_of[var]]
    }

    pub(super) fn last_stage_of(&self, row: &ExactRow) -> usize {
        row.terms.iter().map(|term| self.stage_of[term.0]).max().unwrap_or(0)
    }

    pub(super) fn place(&mut self, stage: usize, rows: Vec<ExactRow>) {
        self.rows[stage].extend(rows);
    }

    /// Gives a row to the first stage of ∃ that can check it.
    pub(super) fn place_earliest(&mut self, row: ExactRow) {
        let stage = self.last_stage_of(&row);
        self.rows[stage + usize::from(self.players[stage] == Player::ForAll)].push(row);
    }

    pub(super) fn is_mixed(&self, row: &ExactRow) -> bool {
        row.terms.iter().any(|term| self.domains[term.0].is_continuous())
    }

    pub(super) fn holds_mixed_rows(&self, stage: usize) -> bool {
        self.rows[stage].iter().any(|row| self.is_mixed(row))
    }

    /// The greatest absolute value of an integer, but at least 1.
    pub(super) fn reach(&self, var: Var) -> Option<i64> {
        match self.domains[var] {
            Domain::Integer { lower, upper } => Some(lower.abs().max(upper.abs()).max(1)),
            Domain::Continuous { .. } => None,
        }
    }

    /// The bound of `var` at which `coefficient * var` is least; `None` if that is infinite.
    pub(super) fn cheapest(&self, var: Var, coefficient: &Number) -> Option<Number> {
        let (lower, upper) = self.domains[var].bounds();
        if coefficient.is_negative() { upper } else { lower }
    }

    pub(super) fn finish(mut self) -> Result<Staged, StagingError> {
        let mut stages = Vec::new();
        for (index, rows) in std::mem::take(&mut self.rows).into_iter().enumerate() {
            let mut stage = Stage::new(self.players[index], 0..0);
            let (mixed, mut pure): (Vec<_>, Vec<_>) = rows.into_iter().partition(|row| self.is_mixed(row));
            if !mixed.is_empty() {
                // What a mixed row says of the integers alone lets engines prune without the LP.
                let shadows = mixed.iter().filter_map(|row| self.integer_shadow(row));
                pure.extend(shadows.filter(|row| self.fits(&coprime(row.clone()))));
                stage.recourse = Some(self.recourse(mixed));
            }
            for row in pure {
                self.lower(coprime(row), index, &mut stage.rows)?;
            }
            stages.push(stage);
        }
        // A continuous variable lives in a recourse; a constant holds its place.
        let interval = |domain: &Domain| match *domain {
            Domain::Integer { lower, upper } => Interval { lower, upper },
            Domain::Continuous { .. } => Interval::point(0),
        };
        let is_own = |var: Var| var < self.model_variables && !self.domains[var].is_continuous();
        let mut game = Staged {
            bounds: self.domains.iter().map(interval).collect(),
            origin: (0..self.domains.len()).map(|var| is_own(var).then_some(var)).collect(),
            stages,
            cost: self.cost,
            can_strand: false,
            units: Units::default(),
        };
        game.regroup(&self.stage_of);
        Ok(game)
    }

    fn integer_shadow(&self, row: &ExactRow) -> Option<ExactRow> {
        let mut shadow = ExactRow { terms: Vec::new(), rhs: row.rhs.clone() };
        for (var, coefficient) in &row.terms {
            if self.domains[*var].is_continuous() {
                shadow.rhs -= coefficient * self.cheapest(*var, coefficient)?;
            } else {
                shadow.terms.push((*var, coefficient.clone()));
            }
        }
        Some(shadow)
    }

    fn recourse(&self, rows: Vec<ExactRow>) -> Recourse {
        let mut columns = IndexSet::new();
        let mut split = |row: ExactRow| {
            let (continuous, integers): (Vec<_>, _) =
                row.terms.into_iter().partition(|term| self.domains[term.0].is_continuous());
            let continuous = continuous.into_iter().map(|(var, a)| (columns.insert_full(var).0, a)).collect();
            MixedRow { integers, continuous, rhs: row.rhs }
        };
        let rows = rows.into_iter().map(&mut split).collect();
        Recourse { bounds: columns.iter().map(|&var| self.domains[var].bounds()).collect(), rows }
    }

    fn reach_of(&self, var: Var) -> Number {
        self.reach(var).expect("the row is pure").into()
    }

    fn fits(&self, row: &ExactRow) -> bool {
        let magnitude: Number = row.terms.iter().map(|(var, a)| a.abs() * self.reach_of(*var)).sum();
        magnitude + row.rhs.abs() <= MAX_MAGNITUDE.into()
    }

    /// Splits a row that is too wide as in long addition: with `a = base * high + low`, it holds
    /// exactly if some integer carry has `low·x - base * carry <= rhs_low` and
    /// `high·x + carry <= rhs_high`. The carry is the mover's to choose.
    fn lower(
        &mut self,
        mut row: ExactRow,
        stage: usize,
        out: &mut Vec<Inequality>,
    ) -> Result<(), StagingError> {
        while !self.fits(&row) {
            let reach = row.terms.iter().map(|term| self.reach_of(term.0)).sum::<Number>() + Number::ONE;
            let base = (Number::from(MAX_MAGNITUDE / 4) / &reach).floor();
            let Some(reach) = reach.to_i64().filter(|_| base >= 4.into()) else {
                return Err(StagingError::RangeTooLarge);
            };
            let carry = self.add_variable(stage, Domain::Integer { lower: -reach, upper: reach });
            let take_low = |number: &mut Number| {
                // Rounding to nearest makes small numbers of either sign vanish from the rest.
                let high = (&*number / &base + Number::ONE / Number::from(2)).floor();
                std::mem::replace(number, high.clone()) - high * &base
            };
            let mut terms: Vec<_> = row.terms.iter_mut().map(|(var, a)| (*var, take_low(a))).collect();
            terms.push((carry, -&base));
            out.push(narrow(&ExactRow { terms, rhs: take_low(&mut row.rhs) }));
            row.terms.retain(|term| !term.1.is_zero());
            row.terms.push((carry, Number::ONE));
        }
        out.push(narrow(&row));
        Ok(())
    }
}

/// The same row over integers, with coprime integer coefficients.
fn coprime(mut row: ExactRow) -> ExactRow {
    let divisor = Number::unit_of(row.terms.iter().map(|term| &term.1));
    if divisor.is_zero() {
        return ExactRow {
            terms: Vec::new(),
            rhs: if row.rhs.is_negative() { -Number::ONE } else { Number::ZERO },
        };
    }
    row.terms.iter_mut().for_each(|term| term.1 = &term.1 / &divisor);
    ExactRow { terms: row.terms, rhs: (row.rhs / divisor).floor() }
}

fn narrow(row: &ExactRow) -> Inequality {
    let machine = |number: &Number| number.to_i64().expect("the row fits");
    let terms =
        row.terms.iter().filter(|term| !term.1.is_zero()).map(|(var, a)| (*var, machine(a))).collect();
    Inequality { terms, rhs: machine(&row.rhs) }
}
