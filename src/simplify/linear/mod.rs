//! Presolve for staged games.
//!
//! Invariant: no variable is removed, only narrowed or moved to an earlier stage, and after any
//! moves within the new bounds the game has the score it had. So moves and plays need no way back
//! beyond [`Staged::origin`].

mod bounds;
mod hoist;
mod rows;
mod to_model;

pub(crate) use to_model::simplify_model;

use crate::budget::{Budget, Stopped};
use crate::staged::Staged;

const MAX_ROUNDS: usize = 12;

pub(crate) fn presolve(game: &mut Staged, budget: &Budget) -> Result<(), Stopped> {
    for _ in 0..MAX_ROUNDS {
        budget.spend(50 * game.rows().map(|entry| entry.1.terms.len() as u64).sum::<u64>())?;
        let changed = [bounds::tighten(game), bounds::fix_dominated(game), rows::reduce_universals(game)];
        rows::simplify(game);
        if !changed.contains(&true) {
            break;
        }
    }
    rows::drop_dominated(game);
    hoist::hoist(game);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Interval;
    use crate::staged::tests::{minimax, small_games};

    /// The value must stay, and each best first move must be one in the original.
    fn check(step: impl Fn(&mut Staged)) {
        let mut changed = 0;
        for (seed, game) in small_games(8000) {
            let mut simpler = game.clone();
            simpler.origin = (0..game.bounds.len()).map(Some).collect();
            step(&mut simpler);
            changed += usize::from(
                format!("{:?}", (&simpler.stages, &simpler.bounds))
                    != format!("{:?}", (&game.stages, &game.bounds)),
            );
            let expected = minimax(&game, 0, &mut Vec::new());
            assert_eq!(minimax(&simpler, 0, &mut Vec::new()), expected, "seed {seed}");

            let mut restricted = game.clone();
            for var in simpler.stages[0].vars.clone() {
                let Interval { lower, upper } = simpler.bounds[var];
                let keeps_value = |&value: &i64| {
                    simpler.bounds[var] = Interval::point(value);
                    minimax(&simpler, 0, &mut Vec::new()) == expected
                };
                let value = (lower..=upper).find(keeps_value).unwrap();
                restricted.bounds[simpler.origin[var].unwrap()] = Interval::point(value);
            }
            assert_eq!(minimax(&restricted, 0, &mut Vec::new()), expected, "first move, seed {seed}");
        }
        assert!(changed > 20);
    }

    #[test]
    fn bound_tightening() {
        check(|game| _ = bounds::tighten(game));
    }

    #[test]
    fn dominated_values() {
        check(|game| _ = bounds::fix_dominated(game));
    }

    #[test]
    fn universal_reduction() {
        check(|game| _ = rows::reduce_universals(game));
    }

    #[test]
    fn coefficient_reduction() {
        check(rows::simplify);
    }

    #[test]
    fn dominated_rows() {
        check(rows::drop_dominated);
    }

    #[test]
    fn hoisting() {
        check(hoist::hoist);
    }

    #[test]
    fn all_together() {
        check(|game| presolve(game, &Budget::unlimited()).unwrap());
    }
}
