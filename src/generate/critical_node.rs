//! The multilevel critical node problem of Baggio, Carvalho, Lodi and Tramontani.
//!
//! ∃ vaccinates nodes (`z`), ∀ infects nodes (`y`), ∃ protects nodes (`x`), and the infection
//! spreads along arcs to every node that is neither vaccinated nor protected. ∃ maximises the
//! number of saved nodes (`alpha`).

use super::builder::{ProgramBuilder, sum};
use super::graph::Graph;
use crate::model::Player::{Exists, ForAll};
use crate::model::Relation::AtMost;
use crate::model::{Domain, Model, Number, Sense};

#[derive(Clone, Copy, Debug)]
pub(crate) struct CriticalNode {
    pub(crate) vaccinations: u32,
    pub(crate) infections: u32,
    pub(crate) protections: u32,
    /// Forbids ∀ to infect a vaccinated node, where otherwise that move has no effect.
    pub(crate) decision_dependent: bool,
    /// Makes `alpha` continuous, as in the published files. The optimum stays the same.
    pub(crate) continuous: bool,
}

impl CriticalNode {
    pub(crate) fn model(&self, graph: &Graph) -> Model {
        let mut builder = ProgramBuilder::default();
        let share = match self.continuous {
            true => Domain::Continuous { lower: Some(Number::ZERO), upper: Some(Number::ONE) },
            false => Domain::BINARY,
        };
        let blocks = [
            (Exists, "z", Domain::BINARY),
            (ForAll, "y", Domain::BINARY),
            (Exists, "x", Domain::BINARY),
            (Exists, "alpha", share),
        ];
        let nodes = 0..graph.node_count();
        let [z, y, x, alpha] = blocks.map(|(owner, stem, domain)| {
            let name = |node| format!("{stem}_{}", graph.label(node));
            nodes.clone().map(|node| builder.add(owner, name(node), domain.clone())).collect::<Vec<_>>()
        });
        builder.optimize(Sense::Maximize, sum(&alpha));
        builder.require(Exists, sum(&z), AtMost, self.vaccinations.into());
        builder.require(ForAll, sum(&y), AtMost, self.infections.into());
        builder.require(Exists, sum(&x), AtMost, self.protections.into());
        for node in nodes {
            if self.decision_dependent {
                builder.require(ForAll, [(y[node], 1), (z[node], 1)], AtMost, 1);
                builder.require(Exists, [(alpha[node], 1), (y[node], 1)], AtMost, 1);
            } else {
                builder.require(Exists, [(alpha[node], 1), (y[node], 1), (z[node], -1)], AtMost, 1);
            }
        }
        for (from, to) in graph.arcs() {
            builder.require(Exists, [(alpha[to], 1), (alpha[from], -1), (x[to], -1), (z[to], -1)], AtMost, 0);
        }
        builder.finish()
    }
}
