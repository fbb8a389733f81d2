//! Sorts the gates of a file that may use them before their definition, without recursion.

use crate::model::{Clauses, Lit};

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Ahead,
    Open,
    Done,
}

/// The gates, each after its operands and otherwise as given; or a gate on a cycle.
/// `gate_of` tells which gate an operand is, if any.
pub(super) fn operands_first(
    operands: &Clauses,
    gate_of: impl Fn(Lit) -> Option<usize>,
) -> Result<Vec<usize>, usize> {
    let mut visits = vec![Visit::Ahead; operands.len()];
    let mut order = Vec::with_capacity(visits.len());
    let mut path = Vec::new();
    for root in 0..visits.len() {
        let mut entered = Some(root);
        loop {
            match entered.map(|gate| (gate, visits[gate])) {
                Some((gate, Visit::Open)) => return Err(gate),
                Some((gate, Visit::Ahead)) => {
                    visits[gate] = Visit::Open;
                    path.push((gate, operands.get(gate).iter()));
                }
                _ => {}
            }
            let Some((gate, unvisited)) = path.last_mut() else { break };
            entered = unvisited.find_map(|&lit| gate_of(lit));
            if entered.is_none() {
                visits[*gate] = Visit::Done;
                order.push(*gate);
                path.pop();
            }
        }
    }
    Ok(order)
}
