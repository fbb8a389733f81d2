//! Weighted inequalities as a reduced decision diagram, two clauses a node (Abío, Nieuwenhuis,
//! Oliveras, Rodríguez-Carbonell and Mayer-Eichberger, "A new look at BDDs for pseudo-Boolean
//! constraints", 2012).
//!
//! Invariant: a node stands for "the items from its level on fit into `room`" for a whole
//! interval of rooms, and the intervals of a level are disjoint.

use std::collections::BTreeMap;

use super::{Helpers, Knapsack};
use crate::model::{Clauses, Lit};

/// A diagram may be this many times as large as the adder, for it propagates much better ...
const ADVANTAGE: usize = 200;
/// ... but beyond this many nodes only a few times.
const LARGE: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Edge {
    False,
    True,
    Node(usize),
}

/// The least and the greatest room that lead to an edge.
#[derive(Clone, Copy)]
struct Span {
    least: i128,
    greatest: i128,
    edge: Edge,
}

struct Node {
    lit: Lit,
    without: Edge,
    with: Edge,
}

pub(super) fn encode(helpers: &mut dyn Helpers, knapsack: &Knapsack) -> Option<Clauses> {
    let adder_size: usize = knapsack.items.iter().map(|(_, weight)| weight.count_ones() as usize).sum();
    let nodes = diagram(knapsack, (ADVANTAGE * adder_size).min(LARGE + 4 * adder_size))?;
    let mut literals: Vec<Lit> = Vec::with_capacity(nodes.len());
    let clauses_of = |node: &Node, literals: &[Lit]| {
        let mut clauses = Clauses::default();
        for (condition, edge) in [(None, node.without), (Some(!node.lit), node.with)] {
            match edge {
                Edge::True => {}
                Edge::False => clauses.push(condition),
                Edge::Node(index) => clauses.push(condition.into_iter().chain([literals[index]])),
            }
        }
        clauses
    };
    let (root, below) = nodes.split_last().expect("the constraint is not constant");
    below.iter().for_each(|node| literals.push(helpers.implying(&clauses_of(node, &literals))));
    Some(clauses_of(root, &literals))
}

/// The nodes, each after its children and the root last; `None` if there are more than `limit`.
fn diagram(Knapsack { items, bound }: &Knapsack, limit: usize) -> Option<Vec<Node>> {
    const FAR: i128 = i128::MAX / 4;
    let mut remaining = vec![0; items.len() + 1];
    for (level, (_, weight)) in items.iter().enumerate().rev() {
        remaining[level] = remaining[level + 1] + weight;
    }
    let find = |spans: &BTreeMap<(usize, i128), Span>, level: usize, room: i128| {
        if room < 0 {
            Some(Span { least: -FAR, greatest: -1, edge: Edge::False })
        } else if room >= remaining[level] {
            Some(Span { least: remaining[level], greatest: FAR, edge: Edge::True })
        } else {
            let nearest = spans.range((level, 0)..=(level, room)).next_back();
            nearest.map(|(_, span)| *span).filter(|span| room <= span.greatest)
        }
    };
    let (mut spans, mut nodes) = (BTreeMap::new(), Vec::new());
    // The room at each level of the path from the root.
    let mut path = vec![*bound];
    while let Some(&room) = path.last() {
        let level = path.len() - 1;
        let (lit, weight) = items[level];
        match (find(&spans, level + 1, room), find(&spans, level + 1, room - weight)) {
            (None, _) => path.push(room),
            (_, None) => path.push(room - weight),
            _ if spans.len() > limit => return None,
            (Some(without), Some(with)) => {
                let mut edge = with.edge;
                if edge != without.edge {
                    edge = Edge::Node(nodes.len());
                    nodes.push(Node { lit, without: without.edge, with: with.edge });
                }
                let least = without.least.max(with.least + weight);
                spans.insert(
                    (level, least),
                    Span { least, greatest: without.greatest.min(with.greatest + weight), edge },
                );
                path.pop();
            }
        }
    }
    Some(nodes)
}
