//! The rules of a walk as a strategy, stage by stage and in the model's variables.

use indexmap::IndexSet;

use super::walk::Walk;
use crate::certify::certificate::{Rule, RuleStrategy, Values};
use crate::certify::check::rules::sums::{EMPTY, SumId};
use crate::model::{Number, Var};

pub(super) fn strategy(walk: &Walk, root: usize, ray: &[(Var, Number)]) -> RuleStrategy {
    let game = &walk.game;
    let name = |values: &mut dyn Iterator<Item = &(Var, Number)>| -> Values {
        values.map(|(column, value)| (game.columns[*column].origin, value.clone())).collect()
    };
    let mut order = IndexSet::from([root]);
    let mut used: IndexSet<SumId> = IndexSet::new();
    let mut rules = Vec::new();
    while let Some(found) = order.get_index(rules.len()).map(|&index| &walk.rules[index]) {
        let is_move = |entry: &&(Var, Number)| game.columns[entry.0].origin == entry.0;
        rules.push(Rule {
            stage: game.rounds[found.round].stage,
            when: found
                .when
                .iter()
                .map(|bound| (used.insert_full(bound.sum).0, bound.limit.clone()))
                .collect(),
            play: name(&mut found.values.iter().filter(is_move)),
            ahead: name(&mut found.values.iter().filter(|entry| !is_move(entry))),
            next: found.next.iter().map(|&next| order.insert_full(next).0).collect(),
        });
    }
    let spell = |sum: SumId| {
        let earlier = |&sum: &SumId| (sum != EMPTY).then(|| game.sums.link(sum).earlier);
        let chain: Vec<SumId> = std::iter::successors(Some(sum), earlier).collect();
        name(&mut chain.into_iter().rev().flat_map(|sum| game.sums.part(game.sums.link(sum).part)))
    };
    let sums = used.into_iter().map(spell).collect();
    RuleStrategy { sums, cuts: walk.multipliers.clone(), ray: name(&mut ray.iter()), rules }
}
