//! Graphs for the families that are played on one: random, or read from a list of edges.

use fastrand::Rng;
use indexmap::IndexSet;
use thiserror::Error;

/// First lines of exported tables, which would otherwise pass for an edge.
const HEADERS: [&str; 4] = ["source target", "from to", "src dst", "source destination"];

/// Invariant: edges join two different nodes below `node_count()`, and none stands twice.
#[derive(Debug)]
pub(crate) struct Graph {
    labels: IndexSet<String>,
    edges: IndexSet<(usize, usize)>,
    directed: bool,
}

/// Why a text is no list of edges.
#[derive(Debug, Error, PartialEq, Eq)]
#[error("{file}:{line}:1: {cause}")]
pub(crate) struct EdgeListError {
    file: String,
    line: usize,
    cause: &'static str,
}

impl Graph {
    /// The number of edges that `nodes` nodes have room for.
    pub(crate) fn capacity(nodes: usize, directed: bool) -> u64 {
        nodes as u64 * (nodes as u64).saturating_sub(1) / if directed { 1 } else { 2 }
    }

    /// A uniform choice among the graphs on the nodes `1..=nodes` with `edge_count` edges.
    pub(crate) fn random(nodes: usize, edge_count: usize, directed: bool, rng: &mut Rng) -> Self {
        assert!(edge_count as u64 <= Self::capacity(nodes, directed));
        let labels = (1..=nodes).map(|node| node.to_string()).collect();
        let mut graph = Self { labels, edges: IndexSet::new(), directed };
        while graph.edges.len() < edge_count {
            graph.connect(rng.usize(..nodes), rng.usize(..nodes));
        }
        graph.edges.sort_unstable();
        graph
    }

    /// Reads a line `A B` an edge, or `A` for a lone node; commas and semicolons count as blanks,
    /// and `#` or `%` begins a comment. Nodes are numbered in order of first mention. Loops and
    /// repeated edges are dropped.
    pub(crate) fn parse(file: &str, text: &str, directed: bool) -> Result<Self, EdgeListError> {
        let refuse = |line, cause| Err(EdgeListError { file: file.to_owned(), line, cause });
        let mut graph = Self { labels: IndexSet::new(), edges: IndexSet::new(), directed };
        for (number, line) in (1..).zip(text.lines()) {
            let content = line.split(['#', '%']).next().unwrap_or_default();
            let words = content.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';'));
            let words: Vec<&str> =
                words.map(|word| word.trim_matches('"')).filter(|word| !word.is_empty()).collect();
            if graph.labels.is_empty() && HEADERS.contains(&words.join(" ").to_lowercase().as_str()) {
                return refuse(number, "this looks like a header; put # before it, or move the edge down");
            }
            let ends: Vec<usize> =
                words.iter().map(|&word| graph.labels.insert_full(word.to_owned()).0).collect();
            match ends[..] {
                [] | [_] => {}
                [from, to] => graph.connect(from, to),
                _ => {
                    return refuse(
                        number,
                        "expected the two ends of an edge, without weights or further columns",
                    );
                }
            }
        }
        if graph.labels.is_empty() {
            return refuse(1, "the list has no edges; write a line `A B` for each");
        }
        Ok(graph)
    }

    fn connect(&mut self, from: usize, to: usize) {
        if from != to {
            self.edges.insert(if self.directed { (from, to) } else { (from.min(to), from.max(to)) });
        }
    }

    pub(crate) fn node_count(&self) -> usize {
        self.labels.len()
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub(crate) fn node(&self, label: &str) -> Option<usize> {
        self.labels.get_index_of(label)
    }

    pub(crate) fn label(&self, node: usize) -> &str {
        &self.labels[node]
    }

    /// Every way to follow an edge: an undirected one gives two arcs.
    pub(crate) fn arcs(&self) -> impl Iterator<Item = (usize, usize)> {
        let ways = if self.directed { 1 } else { 2 };
        self.edges.iter().flat_map(move |&(from, to)| [(from, to), (to, from)].into_iter().take(ways))
    }
}
