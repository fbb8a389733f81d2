//! Strategies that are circuits, for formulas.
//!
//! Two questions go to a SAT solver. Can the loser win although the strategy's goal holds? And can it
//! answer all paths so that none reaches that goal? Lemmas only guide the solver: each is proved first.

mod resolve;

use indexmap::IndexSet;
pub(in crate::certify) use resolve::resolve;
use resolve::winning;

use super::dimacs::Obligation;
use super::flaw::Flaw;
use crate::budget::Budget;
use crate::model::graph::{Graph, TRUE, input};
use crate::model::strategy::{Paths, Strategy};
use crate::model::{Clauses, Lit, Model};
use crate::oracle::{GraphEncoder, SatBackend, Screened};
use crate::translate::encode::ClauseSink;

/// How many of the loser's variables a flaw names.
const MOST_NAMED: usize = 20;

/// The strategy is flawed if all `roots` can be true.
struct Question {
    graph: Graph,
    roots: Vec<Lit>,
    lemmas: Clauses,
    /// By variable: the loser's input on the last path, if it has one.
    replies: Vec<Lit>,
}

/// `model` is a formula.
fn questions(model: &Model, strategy: &Strategy) -> [Question; 2] {
    let (prefix, variables) = (model.prefix(), model.variable_count());
    let mut graph = strategy.graph.clone();
    let wins = winning(model, strategy.winner, &mut graph, &strategy.played);
    let replies = (0..variables).map(input).collect();
    let goal =
        Question { graph, roots: vec![!wins, strategy.goal], lemmas: strategy.goal_lemmas.clone(), replies };

    let (mut graph, mut paths, mut roots) = (Graph::new(0), Paths::new(strategy, prefix, true), Vec::new());
    while let Some(reaches) = paths.next(&mut graph) {
        roots.push(!reaches);
    }
    let mut lemmas = strategy.path_lemmas.clone();
    lemmas.literals_mut().iter_mut().for_each(|lit| *lit = paths.value(&mut graph, *lit));
    let replies = (0..variables).map(|var| paths.value(&mut graph, input(var))).collect();
    [goal, Question { graph, roots, lemmas, replies }]
}

pub(super) fn check(model: &Model, strategy: &Strategy, words: &IndexSet<String>) -> Result<(), Flaw> {
    let causes = ["its goal can hold in a play that it loses, with", "it has no answer to"];
    for (question, cause) in questions(model, strategy).into_iter().zip(causes) {
        let mut encoder =
            GraphEncoder::over(Box::new(Screened::new(SatBackend::Cadical, &Budget::unlimited())));
        if question.is_refuted(&mut encoder) {
            continue;
        }
        let losers = (0..model.variable_count()).filter(|&var| model.prefix().owner(var) != strategy.winner);
        let mut ones = losers.filter(|&var| encoder.value(question.replies[var].var()) == Some(true));
        let named: String = ones.by_ref().take(MOST_NAMED).map(|var| format!("{}=1 ", words[var])).collect();
        let reply = match (named.is_empty(), ones.next()) {
            (true, _) => "of all zeros".to_owned(),
            (_, None) => format!("{named}(the rest 0)"),
            (_, Some(_)) => format!("{named}…"),
        };
        return Err(Flaw::of(strategy.winner, format_args!("{cause} the reply {reply}")));
    }
    Ok(())
}

/// Adds a literal for each question, which can be true only if the strategy is flawed.
pub(super) fn add_obligation(
    model: &Model,
    strategy: &Strategy,
    formula: &mut Obligation,
    flaws: &mut Vec<Lit>,
) {
    for Question { mut graph, mut roots, .. } in questions(model, strategy) {
        match graph.and(&mut roots) {
            TRUE => flaws.push((&mut *formula).new_var()),
            all if all != !TRUE => flaws.push(GraphEncoder::over(&mut *formula).literal(&graph, all)),
            _ => {}
        }
    }
}

impl Question {
    /// If not, the encoder holds a solution.
    fn is_refuted(&self, encoder: &mut GraphEncoder<Box<Screened>>) -> bool {
        if self
            .roots
            .iter()
            .any(|&root| root == !TRUE || (self.roots.len() == 2 && self.roots.contains(&!root)))
        {
            return true;
        }
        // The solver finds the many small refutations of a disjunction sooner one by one.
        let is_wide = |root: &Lit| {
            !root.is_positive() && self.graph.is_gate(root.var()) && self.graph.as_ite(root.var()).is_none()
        };
        let disjunction = self.roots.iter().copied().find(|root| self.roots.len() <= 2 && is_wide(root));
        let is_put_off = |root: Lit| Some(root) == disjunction && self.lemmas.len() == 0;
        self.roots
            .iter()
            .filter(|&&root| !is_put_off(root))
            .for_each(|&root| encoder.assert(&self.graph, root));
        if encoder.sat.refutes_by_parity().expect("the budget is unlimited") {
            return true;
        }
        let mut cases = disjunction.map_or_else(Vec::new, |root| self.graph.conjuncts(!root));
        if self.lemmas.iter().all(|lemma| self.prove(encoder, lemma, true)) {
            cases.retain(|&case| !self.prove(encoder, &[case], false));
            if disjunction.is_some() {
                return cases.iter().all(|&case| self.prove(encoder, &[case], true));
            }
        }
        !encoder.solve(&[]).expect("the budget is unlimited")
    }

    /// Adds `clause` if it follows, by unit propagation or with `searches` in any way.
    fn prove(&self, encoder: &mut GraphEncoder<Box<Screened>>, clause: &[Lit], searches: bool) -> bool {
        if clause.contains(&TRUE) {
            return true;
        }
        let lits = || clause.iter().copied().filter(|&lit| lit != !TRUE);
        let denial: Vec<Lit> = lits().map(|lit| encoder.literal(&self.graph, !lit)).collect();
        let follows = if searches {
            encoder.solve(&denial).map(|is_met| !is_met)
        } else {
            encoder.sat.refutes_at_once(&denial)
        };
        follows.expect("the budget is unlimited") && {
            encoder.add_clause(&self.graph, lits());
            true
        }
    }
}
