//! The certificate of a formula, from the strategy that a run has kept.

use std::sync::Arc;

use indexmap::IndexSet;

use super::error::CertifyError;
use crate::certify::certificate::{Branch, Certificate, CircuitStrategy, Claim, Evidence, Signal};
use crate::certify::check::identity::{digest, lexicon};
use crate::model::graph::{FALSE, input, mapped};
use crate::model::strategy::Strategy;
use crate::model::{Clauses, Lit, Model, Player};
use crate::solve::{EngineChoice, Keeper, SolveOptions, solve_keeping};

/// Solves `formula` with only the lanes that can say how, as Skolem or Herbrand functions if it
/// `needs_functions`. `None` if all of them give up.
pub(super) fn find_strategy(
    formula: &Model,
    needs_functions: bool,
    options: &SolveOptions,
) -> Result<Option<Strategy>, CertifyError> {
    let keeper = Arc::new(Keeper::new(needs_functions, true));
    let options = SolveOptions { engine: EngineChoice::Auto, gap: None, ..options.clone() };
    let outcome = solve_keeping(Arc::new(formula.clone()), &options, Some(keeper.clone()), &mut |_| {})?;
    match keeper.strategy() {
        None if outcome.limit.is_some() => Err(CertifyError::Stopped),
        strategy => Ok(strategy.cloned()),
    }
}

impl Certificate {
    /// `model` is a formula, or a program that is one in all but form.
    pub(crate) fn of_strategy(model: &Model, strategy: &Strategy) -> Self {
        let (graph, variables) = (&strategy.graph, model.variable_count());
        let played =
            || (0..variables).map(|var| (var, strategy.played[var])).filter(|&(var, lit)| lit != input(var));
        let picks = strategy.branches.iter().flat_map(|branch| &branch.picks).copied();
        let lemmas = [&strategy.goal_lemmas, &strategy.path_lemmas].into_iter().flat_map(Clauses::literals);
        let is_read = graph
            .cone(played().chain(picks).map(|pair| pair.1).chain(lemmas.copied()).chain([strategy.goal]));

        let mut images: Vec<Lit> = [Signal::True]
            .into_iter()
            .chain((0..variables).map(Signal::Variable))
            .map(Signal::literal)
            .collect();

        let mut gates = Clauses::default();
        for (node, is_read) in is_read.into_iter().enumerate().skip(variables + 1) {
            images.push(Signal::Gate(gates.len()).literal());
            if is_read {
                gates.push(graph.operands(node).iter().map(|&lit| mapped(&images, lit)));
            }
        }
        let image = |lit: Lit| mapped(&images, lit);
        let lemmas =
            |lemmas: &Clauses| lemmas.iter().map(|lemma| lemma.iter().map(|&lit| image(lit))).collect();
        let mut is_set = vec![false; variables];
        let mut branches = Vec::new();
        for branch in &strategy.branches {
            let mut picks = branch.picks.clone();
            picks.retain(|&(var, lit)| lit != FALSE || is_set[var]);
            picks.iter_mut().for_each(|(var, lit)| (is_set[*var], *lit) = (true, image(*lit)));
            let stage = branch.start.checked_sub(1).map_or(1, |last| model.prefix().level(last) + 2);
            branches.push(Branch { parent: branch.parent, stage, picks });
        }
        let circuit = CircuitStrategy {
            gates,
            played: played().map(|(var, lit)| (var, image(lit))).collect(),
            goal: Some(image(strategy.goal)),
            goal_lemmas: lemmas(&strategy.goal_lemmas),
            branches,
            path_lemmas: lemmas(&strategy.path_lemmas),
        };
        let names: IndexSet<String> = lexicon(model).into_iter().take(variables).collect();
        let claim = if strategy.winner == Player::Exists { Claim::True } else { Claim::False };
        Self { model: digest(model), claim, names, strategies: vec![Evidence::Circuit(circuit)] }
    }
}
