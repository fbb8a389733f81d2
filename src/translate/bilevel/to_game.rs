//! A zero-sum bilevel program as a game with the same optimum.
//!
//! Invariant: no legal move of ∃ leaves ∀ without one, and ∀'s system is never empty from the
//! start. So ∃ never wins outright.

use super::answers::{always_has_answer, nearest_to_zero, sometimes_has_answer};
use super::{renumbered, renumbered_objective};
use crate::model::{Number, Player, Program, Relation, Row, Var};
use crate::translate::implied_bounds::{Bounds, fill_infinite_bounds};

/// What a variable of the game is to the bilevel program.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    /// This variable of the leader or the follower.
    Own(Var),
    /// ∃'s copy of this variable of the follower, with which it shows that an answer exists.
    Witness(Var),
    /// A binary that ∃ must set to 1. At 0 the follower's rows are sure to have a solution.
    Switch,
}

/// The leader's variables come first, then the switch and the witnesses if any, then the follower's.
pub(crate) struct Game {
    pub(crate) roles: Vec<Role>,
    pub(crate) bounds: Vec<Bounds>,
    /// Without domains, as bounds may still be infinite.
    pub(crate) program: Program,
}

/// The follower's rows are the uncertainty system of `program`, and the others hold none of its
/// variables. No bounds cross. `program.domains` is not looked at.
pub(crate) fn to_game(mut program: Program, mut bounds: Vec<Bounds>, owners: &[Player]) -> Game {
    // A row that the follower has no part in can only make moves of the leader illegal.
    let is_leaders = |row: &mut Row| row.terms().iter().all(|term| owners[term.0] == Player::Exists);
    program.rows.extend(program.uncertainty.extract_if(.., is_leaders));
    fill_from_all_rows(&mut bounds, &program);

    let owned_by = |player| (0..owners.len()).filter(move |&var| owners[var] == player);
    let mut roles: Vec<Role> = owned_by(Player::Exists).map(Role::Own).collect();
    let needs_witness = !always_has_answer(&program.uncertainty, &bounds, owners);
    if needs_witness {
        if !sometimes_has_answer(&program.uncertainty, &bounds) {
            add_switch(&mut program, &mut bounds);
            roles.push(Role::Switch);
        }
        roles.extend(owned_by(Player::ForAll).map(Role::Witness));
    }
    roles.extend(owned_by(Player::ForAll).map(Role::Own));

    let origin = |role: &Role| match *role {
        Role::Own(var) | Role::Witness(var) => var,
        Role::Switch => owners.len(),
    };
    // A follower's variable has two places, of which the witness's is the first.
    let (mut first, mut last) = (vec![0; bounds.len()], vec![0; bounds.len()]);
    roles.iter().enumerate().rev().for_each(|(place, role)| first[origin(role)] = place);
    roles.iter().enumerate().for_each(|(place, role)| last[origin(role)] = place);
    let copies = program.uncertainty.iter().filter(|_| needs_witness);
    let program = Program {
        domains: Vec::new(),
        rows: program.rows.iter().chain(copies).map(|row| renumbered(row, |var| first[var])).collect(),
        uncertainty: program.uncertainty.iter().map(|row| renumbered(row, |var| last[var])).collect(),
        objective: program.objective.map(|objective| renumbered_objective(&objective, |var| last[var])),
    };
    Game { bounds: roles.iter().map(|role| bounds[origin(role)].clone()).collect(), roles, program }
}

/// A legal move and any answer to it meet all rows, so both levels bound the variables of either.
fn fill_from_all_rows(bounds: &mut [Bounds], program: &Program) {
    if bounds.iter().flatten().all(Option::is_some) {
        return;
    }
    let together = Program { rows: [&program.rows[..], &program.uncertainty].concat(), ..Program::default() };
    let one_block = bounds.iter().map(|_| Player::Exists).collect();
    fill_infinite_bounds(bounds, &together, &one_block);
}

/// An empty uncertainty set would win ∃ the game even without a legal move. With the switch at 0,
/// one point meets all of the follower's rows.
fn add_switch(program: &mut Program, bounds: &mut Vec<Bounds>) {
    let (point, switch) = (nearest_to_zero(bounds), bounds.len());
    for row in program.uncertainty.iter_mut().filter(|row| !row.holds(&point)) {
        let at_point: Number = row.terms().iter().map(|(var, a)| a * &point[*var]).sum();
        let terms = [row.terms(), &[(switch, &at_point - &row.rhs)]].concat();
        *row = Row::new(terms, row.relation, at_point);
    }
    program.rows.push(Row::new(vec![(switch, Number::ONE)], Relation::AtLeast, Number::ONE));
    bounds.push([Some(Number::ZERO), Some(Number::ONE)]);
}
