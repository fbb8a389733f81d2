//! Functions from a list of rules, of which the first that applies decides.

use crate::model::graph::{FALSE, Graph};
use crate::model::{Lit, Prefix, Var};

/// A rule counts for a whole block once it sets one of its variables, and may leave the others as they are.
pub(crate) struct DecisionList<'a> {
    prefix: &'a Prefix,
    /// By block: whether one of its rules so far applies, and the number of the last one.
    applies: Vec<(Lit, usize)>,
    /// By variable: each value that it takes, with whether a rule applied before the first to want it.
    changes: Vec<Vec<(Lit, Lit)>>,
    count: usize,
}

impl<'a> DecisionList<'a> {
    pub(crate) fn new(prefix: &'a Prefix) -> Self {
        let (applies, changes) =
            (vec![(FALSE, 0); prefix.blocks().len()], vec![Vec::new(); prefix.variable_count()]);
        Self { prefix, applies, changes, count: 0 }
    }

    /// `condition` and the values read only what comes before the variables that they set.
    pub(crate) fn add(
        &mut self,
        graph: &mut Graph,
        condition: Lit,
        values: impl IntoIterator<Item = (Var, Lit)>,
    ) {
        self.count += 1;
        let mut levels = Vec::new();
        for (var, value) in values {
            let level = self.prefix.level(var);
            if std::mem::replace(&mut self.applies[level].1, self.count) != self.count {
                levels.push(level);
            }
            if self.changes[var].last().is_none_or(|last| last.0 != value) {
                self.changes[var].push((value, self.applies[level].0));
            }
        }
        for level in levels {
            self.applies[level].0 = graph.or([self.applies[level].0, condition]);
        }
    }

    /// By variable.
    pub(crate) fn functions(&self, graph: &mut Graph) -> Vec<Lit> {
        let function = |changes: &Vec<(Lit, Lit)>| {
            let last = changes.last().map_or(FALSE, |change| change.0);
            changes.windows(2).rev().fold(last, |later, pair| graph.ite(pair[1].1, pair[0].0, later))
        };
        self.changes.iter().map(function).collect()
    }
}
