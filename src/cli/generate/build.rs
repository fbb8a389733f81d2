//! From a family's parameters to its model, once they are known to fit together and into memory.

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::family::{Costs, Family, Form, GraphSource, RandomShape};
use crate::cli::input::input_name;
use crate::format::{self, Format};
use crate::generate::crafted::{self, RandomParity};
use crate::generate::critical_node::CriticalNode;
use crate::generate::graph::Graph;
use crate::generate::knapsack::Knapsack;
use crate::generate::lot_sizing::LotSizing;
use crate::generate::random::{Arithmetic, Shape};
use crate::generate::scenarios::{Scenarios, Task};
use crate::generate::{inventory, location, reachability, small};
use crate::model::{Model, Number};

/// The most literals or terms in a model, by a rough count; that many make a file of about 1 GB.
const MAX_TERMS: usize = 100_000_000;

impl Family {
    /// `format` is the one that will be written, if that is known.
    pub(super) fn model(&self, format: Option<Format>, rng: &mut Rng) -> Result<Model> {
        let suitable = |form: Option<Form>| {
            form.unwrap_or(match format {
                None | Some(Format::Qdimacs) => Form::Clauses,
                Some(Format::Qlp) => Form::Linear,
                Some(_) => Form::Circuit,
            })
        };
        let quarter = |count: usize| Number::from(count.div_ceil(4) as i64);
        Ok(match *self {
            Self::RandomParity { size, form } => {
                check_size(&[24, size])?;
                let family = RandomParity::new(size, rng);
                match suitable(form) {
                    Form::Clauses => family.clauses(),
                    Form::Circuit => family.circuit(),
                    Form::Linear => family.linear(),
                }
            }
            Self::CriticalNode { ref graph, vaccinate, infect, protect, decision_dependent, continuous } => {
                let game = CriticalNode {
                    vaccinations: vaccinate,
                    infections: infect,
                    protections: protect,
                    decision_dependent,
                    continuous,
                };
                game.model(&graph.graph(8, rng)?)
            }
            Self::Selection { items, picks, ref costs } => {
                let picks = picks.unwrap_or(items.div_ceil(2));
                ensure!(picks <= items, "--picks {picks} is more than the {items} items");
                costs.model(Task::Selection { items, picks }, rng)?
            }
            Self::Assignment { size, ref costs } => costs.model(Task::Assignment { size }, rng)?,
            Self::Knapsack { items, stages, stage_budget, budget } => {
                check_size(&[15, items, stages + 1])?;
                Knapsack::random(items, stages, stage_budget, budget.unwrap_or(stages as u32 + 1), rng)
                    .model()
            }
            Self::LotSizing { periods, basic, urgent, budget } => {
                check_size(&[periods, periods / 2 + 2, basic + urgent + 1])?;
                LotSizing::random(periods, basic, urgent, budget, rng).model()
            }
            Self::Location { sites, customers, ref budget } => {
                let customers = customers.unwrap_or(sites);
                check_size(&[4, sites, customers])?;
                location::model(sites, customers, budget.clone().unwrap_or_else(|| quarter(customers)), rng)
            }
            Self::Inventory { periods, adaptive, ref budget } => {
                check_size(&[12, periods])?;
                inventory::model(periods, adaptive, budget.clone().unwrap_or_else(|| quarter(periods)), rng)
            }
            Self::Kbkf { size } => check_size(&[14, size]).map(|()| crafted::kbkf(size))?,
            Self::Equality { size } => check_size(&[7, size]).map(|()| crafted::equality(size))?,
            Self::Parity { size } => check_size(&[12, size]).map(|()| crafted::parity(size))?,
            Self::RandomQbf { clauses, ref shape } => shape.with_constraints(clauses)?.clauses(rng),
            Self::RandomQip { rows, ref shape, max_value, max_coefficient, tightness, budget, objective } => {
                let arithmetic = Arithmetic { max_value, max_coefficient, tightness, budget, objective };
                shape.with_constraints(rows)?.program(arithmetic, rng)
            }
            Self::Tiny { form, size } => match suitable(form) {
                Form::Clauses => small::clauses(rng, size.into()),
                Form::Circuit => small::circuit(rng, size.into()),
                Form::Linear => small::integer_program(rng, size.into()),
            },
            Self::TicTacToe { board, draw } => board.model(draw),
            Self::Reachability { doublings, ref graph, ref source, ref target } => {
                let graph = graph.graph(32, rng)?;
                check_size(&[12, doublings, graph.node_count().ilog2() as usize + 1])?;
                let find = |label: &Option<String>, default: usize| match label {
                    Some(label) => {
                        graph.node(label).with_context(|| format!("the graph has no node {label:?}"))
                    }
                    None => Ok(default),
                };
                reachability::model(
                    &graph,
                    find(source, 0)?,
                    find(target, graph.node_count() - 1)?,
                    doublings,
                )
            }
        })
    }
}

impl GraphSource {
    /// `terms` is about what a node or an edge adds to the model.
    fn graph(&self, terms: usize, rng: &mut Rng) -> Result<Graph> {
        let Some(path) = &self.edges else {
            let edges = (Graph::capacity(self.nodes, self.directed) as f64 * self.density).round() as usize;
            check_size(&[terms, self.nodes.saturating_add(edges)])?;
            return Ok(Graph::random(self.nodes, edges, self.directed, rng));
        };
        let text = format::read_text(path).with_context(|| path.display().to_string())?;
        let graph = Graph::parse(&input_name(Some(path)), &text, self.directed)?;
        check_size(&[terms, graph.node_count() + graph.edge_count()])?;
        Ok(graph)
    }
}

impl Costs {
    fn model(&self, task: Task, rng: &mut Rng) -> Result<Model> {
        check_size(&[task.item_count() + 2, self.stages + 1, self.scenarios + 2])?;
        Ok(Scenarios::random(task, self.stages, self.scenarios, self.max_cost, rng).model())
    }
}

impl RandomShape {
    fn with_constraints(&self, constraints: usize) -> Result<Shape> {
        let &Self { blocks, block_size, existential, universal } = self;
        check_size(&[4, blocks, block_size])?;
        check_size(&[constraints, existential + universal])?;
        Ok(Shape { blocks, block_size, constraints, existential, universal })
    }
}

/// Refuses a model whose terms number the product of `factors`, if that is too many.
fn check_size(factors: &[usize]) -> Result<()> {
    let terms: f64 = factors.iter().map(|&factor| factor as f64).product();
    ensure!(
        terms <= MAX_TERMS as f64,
        "this model would have about {terms:.1e} terms; the limit is {MAX_TERMS:e}"
    );
    Ok(())
}
