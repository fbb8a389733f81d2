//! Presolve from model to model, for writing the result out.

use super::presolve;
use crate::budget::Budget;
use crate::model::{
    Domain, Inequality, Matrix, Model, Names, Number, Objective, Player, Program, Relation, Row,
};
use crate::staged::{Goal, Staged};

/// A model with the same value, whose best first moves are the original's. It is the original
/// where the staged game cannot be said in the original's variables.
pub(crate) fn simplify_model(model: &Model) -> Model {
    presolved(model).unwrap_or_else(|| model.clone())
}

fn presolved(model: &Model) -> Option<Model> {
    let program = model.program()?;
    let mut game = Staged::integer_game(model, &Goal::Optimise).ok()?;
    if game.can_strand || !game.units.fractions.is_empty() || game.origin.contains(&None) {
        return None;
    }
    presolve(&mut game, &Budget::unlimited()).ok()?;
    let original = |var: usize| game.origin[var].expect("there are no helpers");
    let mut domains = program.domains.clone();
    for (var, bounds) in game.bounds.iter().enumerate() {
        domains[original(var)] = Domain::Integer { lower: bounds.lower, upper: bounds.upper };
    }
    let system = |player: Player| {
        let exact = |row: &Inequality| {
            let terms = row.terms.iter().map(|&(var, a)| (original(var), Number::from(a))).collect();
            Row::new(terms, Relation::AtMost, row.rhs.into())
        };
        game.stages
            .iter()
            .filter(|stage| stage.player == player)
            .flat_map(|stage| &stage.rows)
            .map(exact)
            .collect()
    };
    let objective: Option<Objective> = program.objective.clone();
    let program =
        Program { domains, rows: system(Player::Exists), uncertainty: system(Player::ForAll), objective };
    Model::new(model.prefix().clone(), Names::clone(model.names()), Matrix::Linear(program)).ok()
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::engine::brute;
    use crate::generate::small::{self, Features};

    #[test]
    fn the_simplified_model_has_the_same_value() {
        for seed in 0..2000 {
            let rng = &mut Rng::with_seed(seed);
            let features = Features::integer_mix(rng);
            let model = small::program(rng, 6, features);
            assert_eq!(brute::value(&simplify_model(&model)), brute::value(&model), "seed {seed}");
        }
    }
}
