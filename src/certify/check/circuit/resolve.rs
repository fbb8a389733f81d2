//! A circuit strategy in the model's variables, once it is seen to read only what has been played.

use indexmap::IndexSet;

use crate::certify::certificate::{CircuitStrategy, Name, Signal};
use crate::certify::check::flaw::Flaw;
use crate::model::graph::{FALSE, Graph, TRUE, input};
use crate::model::strategy::{Branch, Strategy};
use crate::model::{Clauses, Lit, Matrix, Model, Player, Var};

/// The first stage in which a signal is known, and the variable that comes last.
type Readiness = (usize, Var);

/// `variables` are by name in the certificate, and `words` by variable.
pub(in crate::certify) fn resolve(
    model: &Model,
    winner: Player,
    given: &CircuitStrategy,
    (variables, words): (&[Var], &IndexSet<String>),
) -> Result<Strategy, Flaw> {
    let (prefix, count) = (model.prefix(), model.variable_count());
    let flaw = |cause: String| Err(Flaw::of(winner, cause));
    if let Some(&gate) = variables.iter().find(|&&var| var >= count) {
        return flaw(format!("{} is a gate of the model, and no variable", words[gate]));
    }
    let own =
        |pairs: &[(Name, Lit)]| match pairs.iter().find(|pair| prefix.owner(variables[pair.0]) != winner) {
            Some(pair) => Err(Flaw::of(
                winner,
                format_args!("it sets {}, which is the opponent's", words[variables[pair.0]]),
            )),
            None => Ok(()),
        };
    own(&given.played)?;
    // By variable of the winner: the last stage in which a branch picks it.
    let mut picked = vec![0; count];
    for (branch, number) in given.branches.iter().zip(1..) {
        own(&branch.picks)?;
        let earliest = branch.parent.map_or(1, |parent| given.branches[parent].stage);
        if !(earliest..=prefix.blocks().len()).contains(&branch.stage) {
            return flaw(format!("branch {number} cannot be at stage {}", branch.stage));
        }
        branch
            .picks
            .iter()
            .for_each(|pick| picked[variables[pick.0]] = branch.stage.max(picked[variables[pick.0]]));
    }
    // What is played may read the picks of its own stage, but a pick may not.
    let [for_playing, for_picking] = [0, 1].map(|delay| {
        let of_variable = |var: Var| {
            (if prefix.owner(var) == winner { picked[var] + delay } else { prefix.level(var) + 2 }, var)
        };
        Values::new(&given.gates, variables.iter().copied().map(of_variable).collect(), (0, 0), |operands| {
            operands.iter().map(|operand| operand.0).max().unwrap_or_default()
        })
    });
    let is_known = |(ready, last): Readiness, stage: usize, var: Var| match ready <= stage {
        true => Ok(()),
        false => Err(Flaw::of(
            winner,
            format_args!("{} reads {}, which is not an earlier move", words[var], words[last]),
        )),
    };

    let mut graph = Graph::new(count);
    let images =
        Values::new(&given.gates, variables.iter().copied().map(input).collect(), TRUE, |operands| {
            graph.and(
                &mut operands.iter().map(|&(image, is_positive)| image.negated_if(!is_positive)).collect(),
            )
        });
    let image = |lit: Lit| images.get(lit).negated_if(!lit.is_positive());
    let mut strategy = Strategy::new(winner, count, graph, FALSE);
    let mut readiness: Vec<Readiness> = picked.iter().copied().zip(0..).collect();
    for &(name, lit) in &given.played {
        (strategy.played[variables[name]], readiness[variables[name]]) = (image(lit), for_playing.get(lit));
    }
    (0..count).try_for_each(|var| is_known(readiness[var], prefix.level(var) + 1, var))?;
    for branch in &given.branches {
        branch
            .picks
            .iter()
            .try_for_each(|&(name, lit)| is_known(for_picking.get(lit), branch.stage, variables[name]))?;
        let picks = branch.picks.iter().map(|&(name, lit)| (variables[name], image(lit))).collect();
        strategy.branches.push(Branch {
            parent: branch.parent,
            start: prefix.blocks()[branch.stage - 1].vars.start,
            picks,
        });
    }
    let [goal_lemmas, path_lemmas] = [&given.goal_lemmas, &given.path_lemmas]
        .map(|lemmas| lemmas.iter().map(|lemma| lemma.iter().map(|&lit| image(lit))).collect());
    let goal =
        given.goal.map_or_else(|| winning(model, winner, &mut strategy.graph, &strategy.played), image);
    Ok(Strategy { goal, goal_lemmas, path_lemmas, ..strategy })
}

/// Something for each signal.
struct Values<T> {
    truth: T,
    names: Vec<T>,
    gates: Vec<T>,
}

impl<T: Copy> Values<T> {
    /// `of_gate` gets each operand's value with its sign.
    fn new(gates: &Clauses, names: Vec<T>, truth: T, mut of_gate: impl FnMut(&[(T, bool)]) -> T) -> Self {
        let mut values = Self { truth, names, gates: Vec::new() };
        for operands in gates.iter() {
            let operands: Vec<(T, bool)> =
                operands.iter().map(|&lit| (values.get(lit), lit.is_positive())).collect();
            values.gates.push(of_gate(&operands));
        }
        values
    }

    fn get(&self, lit: Lit) -> T {
        match Signal::of(lit) {
            Signal::True => self.truth,
            Signal::Variable(name) => self.names[name],
            Signal::Gate(gate) => self.gates[gate],
        }
    }
}

/// That `winner` has won, once the variables have the values `played`.
pub(super) fn winning(model: &Model, winner: Player, graph: &mut Graph, played: &[Lit]) -> Lit {
    let holds = match model.matrix() {
        Matrix::Clauses(clauses) => graph.add_clauses(clauses, played),
        Matrix::Circuit(circuit) => graph.add_circuit(circuit, played),
        Matrix::Linear(_) => unreachable!("only formulas have such strategies"),
    };
    holds.negated_if(winner == Player::ForAll)
}
