//! Minimum-cost flow by successive shortest paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::budget::{Budget, Stopped};

/// It gives up after scanning each arc this many times on average.
const MOST_SCANS_PER_ARC: usize = 400;

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub(super) tail: usize,
    pub(super) head: usize,
    pub(super) lower: i64,
    pub(super) upper: i64,
    pub(super) cost: i64,
}

pub(super) enum Circulation {
    /// By arc.
    Cheapest(Vec<i64>),
    Infeasible,
    TooHard,
}

/// Each arc starts at its cheaper bound, and what that leaves unbalanced is sent along shortest paths.
pub(super) fn cheapest(nodes: usize, arcs: &[Arc], budget: &Budget) -> Result<Circulation, Stopped> {
    let start = |arc: &Arc| match arc.cost.signum() {
        1 => arc.lower,
        -1 => arc.upper,
        _ => 0.clamp(arc.lower, arc.upper),
    };
    let mut flows: Vec<i64> = arcs.iter().map(start).collect();
    let mut excess = vec![0; nodes];
    // Edge `2a` runs along arc `a`, and `2a + 1` against it.
    let mut edges: Vec<Vec<usize>> = vec![Vec::new(); nodes];
    for (index, (arc, flow)) in arcs.iter().zip(&flows).enumerate() {
        excess[arc.head] += flow;
        excess[arc.tail] -= flow;
        if arc.lower < arc.upper {
            edges[arc.tail].push(2 * index);
            edges[arc.head].push(2 * index + 1);
        }
    }
    let ends = |edge: usize| {
        let arc = &arcs[edge / 2];
        if edge.is_multiple_of(2) { (arc.tail, arc.head, arc.cost) } else { (arc.head, arc.tail, -arc.cost) }
    };
    let room = |edge: usize, flows: &[i64]| match edge % 2 {
        0 => arcs[edge / 2].upper - flows[edge / 2],
        _ => flows[edge / 2] - arcs[edge / 2].lower,
    };

    let (mut potentials, mut distances, mut reached_by) =
        (vec![0; nodes], vec![i64::MAX; nodes], vec![0; nodes]);
    let mut scans = 0;
    for source in 0..nodes {
        while excess[source] > 0 {
            let (mut queue, mut seen) = (BinaryHeap::from([Reverse((0, source))]), vec![source]);
            distances[source] = 0;
            let (length, sink) = loop {
                let Some(Reverse((distance, node))) = queue.pop() else { return Ok(Circulation::Infeasible) };
                if excess[node] < 0 {
                    break (distance, node);
                } else if distance > distances[node] {
                    continue;
                }
                scans += edges[node].len();
                budget.spend(60 + 10 * edges[node].len() as u64)?;
                for &edge in edges[node].iter().filter(|&&edge| room(edge, &flows) > 0) {
                    let (_, next, cost) = ends(edge);
                    let further = distance + cost + potentials[node] - potentials[next];
                    if further < distances[next] {
                        seen.extend((distances[next] == i64::MAX).then_some(next));
                        (distances[next], reached_by[next]) = (further, edge);
                        queue.push(Reverse((further, next)));
                    }
                }
            };
            for node in seen {
                potentials[node] += (std::mem::replace(&mut distances[node], i64::MAX) - length).min(0);
            }
            let step_back = |&edge: &usize| {
                Some(ends(edge).0).filter(|&node| node != source).map(|node| reached_by[node])
            };
            let path: Vec<usize> = std::iter::successors(Some(reached_by[sink]), step_back).collect();
            let amount =
                path.iter().map(|&edge| room(edge, &flows)).fold(excess[source].min(-excess[sink]), i64::min);
            path.iter()
                .for_each(|&edge| flows[edge / 2] += if edge.is_multiple_of(2) { amount } else { -amount });
            excess[source] -= amount;
            excess[sink] += amount;
            if scans > MOST_SCANS_PER_ARC * arcs.len() || potentials[source] < -(1 << 60) {
                return Ok(Circulation::TooHard);
            }
        }
    }
    Ok(Circulation::Cheapest(flows))
}
