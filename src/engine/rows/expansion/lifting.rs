//! An extended formulation of the final stage that takes budgets out of the cost.
//!
//! Often a gain in the objective can be bought outright with a literal that a budget row limits:
//! protect a node, and it is saved. To see that a budget of 3 buys only 3 gains, clause learning
//! needs a pigeonhole argument, again and again. So each such gain is split into *bought* and
//! *earned*. The bought ones are limited by the budgets, which is said once; the rest of the bound
//! falls on the earned ones, and those propagate, since their rows have no way out.
//!
//! Invariant: the new variables are functions of the old ones, and the new rows follow from the
//! old ones. Only ∃'s oracles see them.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::model::{Inequality, Interval, Lit, Player, Var};
use crate::staged::Staged;

/// A budget has more literals than this for each that it allows.
const LITERALS_PER_UNIT: i64 = if cfg!(test) { 1 } else { 3 };

/// The final stage as ∃'s oracles see it.
pub(super) struct Lifting {
    /// Of the game's variables and then ours.
    pub(super) bounds: Vec<Interval>,
    pub(super) rows: Vec<Inequality>,
    /// The cost with each split gain replaced by its earned part.
    earned_cost: Vec<(Var, i64)>,
    earned_constant: i64,
    pub(super) earned: Vec<Var>,
    bought: Vec<Var>,
    budgets: Vec<Budget>,
}

/// At most `size` of some literals are true.
struct Budget {
    size: i64,
    /// Those of them that buy a gain, with its worth; greatest first.
    purchases: Vec<(Lit, i64)>,
}

/// The literal that a term counts: true where the term is at its greatest.
fn load(&(var, coefficient): &(Var, i64)) -> Lit {
    Lit::new(var, coefficient > 0)
}

/// Adds `weight * lit` to the left side.
fn add_term(row: &mut Inequality, lit: Lit, weight: i64) {
    row.terms.push((lit.var(), if lit.is_positive() { weight } else { -weight }));
    row.rhs -= if lit.is_positive() { 0 } else { weight };
}

impl Lifting {
    /// `None` unless budgets can buy most of the gains.
    pub(super) fn new(game: &Staged) -> Option<Self> {
        let last = game.stages.last().filter(|_| !game.cost.is_empty())?;
        let (mut budgets, budget_of) = find_budgets(game);
        let is_own = |var: Var| last.vars.contains(&var) && game.bounds[var] == Interval::BINARY;
        let gains = game.cost.iter().filter(|term| is_own(term.0) && !budget_of.contains_key(&!load(term)));
        let worth: FxHashMap<Lit, i64> = gains.map(|term| (!load(term), term.1.abs())).collect();
        let buyers = find_buyers(&last.rows, &worth, &budget_of);
        if 2 * buyers.len() <= game.cost.len() {
            return None;
        }

        let mut lifting = Self {
            bounds: game.bounds.clone(),
            rows: Vec::new(),
            earned_cost: Vec::new(),
            earned_constant: 0,
            earned: Vec::new(),
            bought: Vec::new(),
            budgets: Vec::new(),
        };
        let mut earned_by = FxHashMap::default();
        for term in &game.cost {
            let gain = !load(term);
            let Some(buyers) = buyers.get(&gain) else {
                lifting.earned_cost.push(*term);
                continue;
            };
            let earned = lifting.define(gain, buyers);
            earned_by.insert(gain, earned);
            lifting.earned_cost.push((earned.var(), -term.1.abs()));
            lifting.earned_constant += term.1.max(0);
            buyers.iter().for_each(|buyer| budgets[budget_of[buyer]].purchases.push((*buyer, term.1.abs())));
        }
        budgets.iter_mut().for_each(|budget| budget.purchases.sort_by_key(|purchase| -purchase.1));
        lifting.budgets = budgets;

        for row in &last.rows {
            let mut clause: Vec<Lit> = row.terms.iter().map(|term| !load(term)).collect();
            let is_split = |lit: &Lit| {
                buyers.get(&!*lit).is_some_and(|buyers| buyers.iter().all(|buyer| clause.contains(buyer)))
            };
            match row.is_clause(&game.bounds).then(|| clause.iter().copied().find(is_split)).flatten() {
                Some(ungained) => {
                    clause.retain(|lit| *lit != ungained && !buyers[&!ungained].contains(lit));
                    clause.push(!earned_by[&!ungained]);
                    lifting.rows.extend(Inequality::from_clause(&clause));
                }
                None => lifting.rows.push(row.clone()),
            }
        }
        Some(lifting)
    }

    /// Splits `gain` and returns its earned part.
    fn define(&mut self, gain: Lit, buyers: &[Lit]) -> Lit {
        let (earned, bought) = (Lit::positive(self.bounds.len()), Lit::positive(self.bounds.len() + 1));
        self.bounds.extend([Interval::BINARY; 2]);
        self.earned.push(earned.var());
        self.bought.push(bought.var());
        let mut clauses = vec![
            vec![!gain, earned, bought],
            vec![!earned, gain],
            vec![!earned, !bought],
            [&[!bought], buyers].concat(),
        ];
        clauses.extend(buyers.iter().map(|&buyer| vec![bought, !buyer]));
        self.rows.extend(clauses.iter().filter_map(|clause| Inequality::from_clause(clause)));
        earned
    }

    /// What a cost within `bound` asks of the earned gains.
    pub(super) fn earned_row(&self, bound: i64, first_open: Var) -> Inequality {
        let row = Inequality { terms: self.earned_cost.clone(), rhs: bound - self.earned_constant };
        self.eased_by_budgets(row, first_open, |worth| worth)
    }

    /// The limit on the number of bought gains.
    pub(super) fn bought_row(&self, first_open: Var) -> Inequality {
        let row = Inequality { terms: self.bought.iter().map(|&var| (var, 1)).collect(), rhs: 0 };
        self.eased_by_budgets(row, first_open, |_| 1)
    }

    /// Budgets spent wholly before the variable `first_open` count with what they did buy, the
    /// others with the most that they can.
    fn eased_by_budgets(&self, mut row: Inequality, first_open: Var, weight: fn(i64) -> i64) -> Inequality {
        for Budget { size, purchases } in &self.budgets {
            if purchases.iter().all(|purchase| purchase.0.var() < first_open) {
                purchases.iter().for_each(|&(buyer, worth)| add_term(&mut row, buyer, -weight(worth)));
            } else {
                row.rhs +=
                    purchases.iter().take(*size as usize).map(|purchase| weight(purchase.1)).sum::<i64>();
            }
        }
        row
    }
}

/// ∃'s cardinality rows over variables without a cost, the longest first, and each literal's first.
fn find_budgets(game: &Staged) -> (Vec<Budget>, FxHashMap<Lit, usize>) {
    let mut rows: Vec<&Inequality> = game
        .stages
        .iter()
        .filter(|stage| stage.player == Player::Exists)
        .flat_map(|stage| &stage.rows)
        .collect();
    rows.sort_by_key(|row| std::cmp::Reverse(row.terms.len()));
    let (mut budgets, mut budget_of) = (Vec::new(), FxHashMap::default());
    let is_counted = |&(var, a): &(Var, i64)| a.abs() == 1 && game.bounds[var] == Interval::BINARY;
    for row in rows.into_iter().filter(|row| row.terms.iter().all(is_counted)) {
        let size = row.rhs - row.range(&game.bounds).lower;
        let is_free = |lit: &Lit| {
            !budget_of.contains_key(lit)
                && !budget_of.contains_key(&!*lit)
                && game.cost.binary_search_by_key(&lit.var(), |term| term.0).is_err()
        };
        let members: Vec<Lit> = row.terms.iter().map(load).filter(is_free).collect();
        if size > 0 && size * LITERALS_PER_UNIT < members.len() as i64 {
            budget_of.extend(members.into_iter().map(|lit| (lit, budgets.len())));
            budgets.push(Budget { size, purchases: Vec::new() });
        }
    }
    (budgets, budget_of)
}

/// By gain: the budgeted literals that ease at least half of the rows that stand in its way.
/// A literal buys only the gain that it eases most often.
fn find_buyers(
    rows: &[Inequality],
    worth: &FxHashMap<Lit, i64>,
    budget_of: &FxHashMap<Lit, usize>,
) -> FxHashMap<Lit, Vec<Lit>> {
    let mut obstacles: FxHashMap<Lit, usize> = FxHashMap::default();
    let mut eased: IndexMap<(Lit, Lit), usize> = IndexMap::new();
    for row in rows {
        let mut gains = row.terms.iter().map(load).filter(|lit| worth.contains_key(lit));
        // A row that limits several gains together says nothing about any one of them.
        if let (Some(gain), None) = (gains.next(), gains.next()) {
            *obstacles.entry(gain).or_default() += 1;
            let easing = row.terms.iter().map(|term| !load(term)).filter(|lit| budget_of.contains_key(lit));
            easing.for_each(|buyer| *eased.entry((buyer, gain)).or_default() += 1);
        }
    }
    eased.retain(|(_, gain), count| 2 * *count >= obstacles[gain]);
    eased.sort_by(|a, count_a, b, count_b| (a.0, count_b).cmp(&(b.0, count_a)));
    let mut pairs: Vec<(Lit, Lit)> = eased.into_keys().collect();
    pairs.dedup_by_key(|pair| pair.0);
    let mut buyers: FxHashMap<Lit, Vec<Lit>> = FxHashMap::default();
    pairs.into_iter().for_each(|(buyer, gain)| buyers.entry(gain).or_default().push(buyer));
    buyers
}
