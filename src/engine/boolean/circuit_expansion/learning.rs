//! Guesses the opponent's strategy from its countermoves, as QFUN does: one small decision tree a
//! variable. The trees may test gates as well as variables.
//!
//! Invariant: a strategy reads only the mover's variables, so expanding by it is sound whether or
//! not the guess is good.

use crate::budget::{Budget, Stopped};
use crate::model::Lit;
use crate::model::graph::{FALSE, Graph, TRUE, constant};

/// A tree with more tests than this has only memorised its samples.
const MOST_TESTS: usize = 8;
/// The most comparisons of a feature with a variable that one batch may spend on inner tests.
const MOST_COMPARISONS: usize = 400_000;

/// Up to 64 moves with their countermoves: one word a variable, one bit a sample.
#[derive(Default)]
pub(super) struct Samples {
    count: usize,
    moves: Vec<u64>,
    replies: Vec<u64>,
    /// The last strategy, which is kept wherever it still fits.
    strategy: Vec<Lit>,
}

impl Samples {
    pub(super) fn len(&self) -> usize {
        self.count
    }

    pub(super) fn record(&mut self, candidate: &[bool], reply: &[bool]) {
        for (words, values) in [(&mut self.moves, candidate), (&mut self.replies, reply)] {
            words.resize(values.len(), 0);
            words.iter_mut().zip(values).for_each(|(word, &value)| *word = *word << 1 | u64::from(value));
        }
        self.count += 1;
    }

    /// Builds a strategy in `graph`, whose leading inputs are the moves, and starts a new batch.
    /// The last sample stays, so that the next batch sees what the mover changes to escape this strategy.
    pub(super) fn learn(
        &mut self,
        graph: &mut Graph,
        goal: Lit,
        budget: &Budget,
    ) -> Result<Vec<Lit>, Stopped> {
        let all = u64::MAX >> (64 - std::mem::replace(&mut self.count, 1));
        let words = self.simulate(graph);
        let mut learner = Learner { features: Vec::new(), comparisons: 0, tests: 0 };
        let mut by_word = rustc_hash::FxHashMap::default();
        for (node, word) in words.iter().enumerate().take(goal.var().max(self.moves.len()) + 1) {
            if let Some(word) = word.map(|word| word & all)
                && !by_word.contains_key(&word)
            {
                by_word.insert(word, Lit::positive(node));
                by_word.insert(!word & all, Lit::new(node, false));
                learner.features.push((Lit::positive(node), word));
            }
        }
        self.strategy.resize(self.replies.len(), FALSE);
        for (function, &reply) in self.strategy.iter_mut().zip(&self.replies) {
            if word_of(&words, *function).is_some_and(|word| (word ^ reply) & all == 0) {
                continue;
            }
            learner.tests = 0;
            let exact = by_word.get(&(reply & all)).copied();
            *function = exact.or_else(|| learner.tree(graph, reply, all)).unwrap_or(constant(reply & 1 == 1));
        }
        budget.spend(10 * graph.size() as u64 + 10 * learner.comparisons as u64)?;
        Ok(self.strategy.clone())
    }

    /// The samples' values at each node that reads only moves.
    fn simulate(&self, graph: &Graph) -> Vec<Option<u64>> {
        let mut words = vec![Some(u64::MAX)];
        words.extend(self.moves.iter().copied().map(Some));
        for node in words.len()..graph.node_count() {
            let word = graph
                .operands(node)
                .iter()
                .try_fold(u64::MAX, |word, &lit| Some(word & word_of(&words, lit)?));
            words.push(word.filter(|_| graph.is_gate(node)));
        }
        words
    }
}

fn word_of(words: &[Option<u64>], lit: Lit) -> Option<u64> {
    words[lit.var()].map(|word| if lit.is_positive() { word } else { !word })
}

struct Learner {
    features: Vec<(Lit, u64)>,
    comparisons: usize,
    tests: usize,
}

impl Learner {
    /// A function that agrees with `target` on the samples in `mask`, split by Gini impurity.
    fn tree(&mut self, graph: &mut Graph, target: u64, mask: u64) -> Option<Lit> {
        if target & mask == 0 {
            return Some(FALSE);
        }
        if target & mask == mask {
            return Some(TRUE);
        }
        self.tests += 1;
        if self.tests > MOST_TESTS || self.comparisons > MOST_COMPARISONS {
            return None;
        }
        self.comparisons += self.features.len();
        let impurity = |part: u64| {
            let (ones, total) = ((part & target).count_ones(), part.count_ones());
            1024 * ones * (total - ones) / total
        };
        let splitting = self.features.iter().filter(|(_, word)| word & mask != 0 && !word & mask != 0);
        let &(test, word) =
            splitting.min_by_key(|(_, word)| impurity(word & mask) + impurity(!word & mask))?;
        let then = self.tree(graph, target, mask & word)?;
        let otherwise = self.tree(graph, target, mask & !word)?;
        Some(graph.ite(test, then, otherwise))
    }
}
