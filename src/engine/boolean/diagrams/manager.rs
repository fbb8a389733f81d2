//! Reduced ordered binary decision diagrams with negated edges (Brace, Rudell and Bryant).
//!
//! Invariant: an edge is a literal over nodes, node 0 is true, no high edge is negated, ranks grow
//! along every path, and no two nodes are alike.

use crate::budget::{Budget, Stopped};
use crate::model::Lit;
use crate::model::graph::{FALSE, TRUE, mapped};

/// A variable's place in the order of the diagrams.
pub(super) type Rank = u32;

const MOST_NODES: usize = 1 << 24;
const MOST_CACHE_ENTRIES: usize = 1 << 20;
const STEPS_PER_REPORT: u64 = 4_096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Node {
    pub(super) rank: Rank,
    /// Where the variable is false, and where it is true.
    pub(super) children: [Lit; 2],
}

/// Why an operation has no result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Abort {
    TooCostly,
    Stopped,
}

impl From<Stopped> for Abort {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

#[derive(Clone, Copy)]
struct Cached {
    /// The operands, and 0 for a plain conjunction or else the number of the quantification.
    key: (Lit, Lit, u32),
    result: Lit,
}

const NO_ENTRY: Cached = Cached { key: (TRUE, TRUE, 0), result: TRUE };

pub(super) struct Manager<'a> {
    pub(super) nodes: Vec<Node>,
    table: Vec<u32>,
    cache: Vec<Cached>,
    /// By rank: the number of the last quantification that took it.
    quantified: Vec<u32>,
    quantification: u32,
    last_quantified: Rank,
    /// By node, and by rank: the number of the last traversal that met it.
    visits: (Vec<u32>, Vec<u32>),
    traversal: u32,
    steps: u64,
    step_limit: u64,
    pub(super) budget: &'a Budget,
}

fn hash(a: Lit, b: Lit, c: u32) -> usize {
    let pair = ((a.index() as u64) << 32 | b.index() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((pair.rotate_left(31) ^ u64::from(c)).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as usize
}

impl<'a> Manager<'a> {
    pub(super) fn new(ranks: usize, budget: &'a Budget) -> Self {
        Self {
            nodes: vec![Node { rank: Rank::MAX, children: [TRUE; 2] }],
            table: vec![0; 1 << 10],
            cache: vec![NO_ENTRY; 1 << 8],
            quantified: vec![0; ranks],
            quantification: 0,
            last_quantified: 0,
            visits: (Vec::new(), vec![0; ranks]),
            traversal: 0,
            steps: 0,
            step_limit: u64::MAX,
            budget,
        }
    }

    /// Lets the following operations take `steps` in all.
    pub(super) fn allow(&mut self, steps: u64) {
        self.step_limit = self.steps + steps;
    }

    #[inline]
    fn step(&mut self) -> Result<(), Abort> {
        self.steps += 1;
        if self.steps.is_multiple_of(STEPS_PER_REPORT) {
            // Steps get slower as the tables outgrow the processor's caches.
            let work = if self.nodes.len() < 1 << 17 { 90 } else { 220 };
            self.budget.spend(work * STEPS_PER_REPORT)?;
            if self.nodes.len() > MOST_NODES {
                return Err(Abort::Stopped);
            }
        }
        if self.steps > self.step_limit { Err(Abort::TooCostly) } else { Ok(()) }
    }

    #[inline]
    pub(super) fn rank(&self, edge: Lit) -> Rank {
        self.nodes[edge.var()].rank
    }

    /// The cofactors by a variable that is not below the edge's own.
    #[inline]
    pub(super) fn split(&self, edge: Lit, rank: Rank) -> [Lit; 2] {
        let node = self.nodes[edge.var()];
        if node.rank == rank {
            node.children.map(|child| child.negated_if(!edge.is_positive()))
        } else {
            [edge; 2]
        }
    }

    pub(super) fn variable(&mut self, rank: Rank) -> Lit {
        self.node(rank, [FALSE, TRUE])
    }

    #[inline]
    fn node(&mut self, rank: Rank, [low, high]: [Lit; 2]) -> Lit {
        if low == high {
            return low;
        }
        let flip = !high.is_positive();
        let node = Node { rank, children: [low.negated_if(flip), high.negated_if(flip)] };
        let slot = self.slot(node);
        let mut index = self.table[slot] as usize;
        if index == 0 {
            index = self.nodes.len();
            self.table[slot] = index as u32;
            self.nodes.push(node);
            if 2 * index > self.table.len() {
                self.rehash();
            }
        }
        Lit::new(index, !flip)
    }

    #[inline]
    fn slot(&self, node: Node) -> usize {
        let mask = self.table.len() - 1;
        let mut slot = hash(node.children[0], node.children[1], node.rank) & mask;
        while self.table[slot] != 0 && self.nodes[self.table[slot] as usize] != node {
            slot = (slot + 1) & mask;
        }
        slot
    }

    #[cold]
    fn rehash(&mut self) {
        self.table = vec![0; (3 * self.nodes.len()).next_power_of_two().max(1 << 10)];
        self.cache = vec![NO_ENTRY; (self.table.len() / 4).min(MOST_CACHE_ENTRIES)];
        let mask = self.table.len() - 1;
        for (index, node) in self.nodes.iter().enumerate().skip(1) {
            let mut slot = hash(node.children[0], node.children[1], node.rank) & mask;
            while self.table[slot] != 0 {
                slot = (slot + 1) & mask;
            }
            self.table[slot] = index as u32;
        }
    }

    #[inline]
    fn cache_entry(&mut self, key: (Lit, Lit, u32)) -> &mut Cached {
        let slot = hash(key.0, key.1, key.2) & (self.cache.len() - 1);
        &mut self.cache[slot]
    }

    pub(super) fn and(&mut self, a: Lit, b: Lit) -> Result<Lit, Abort> {
        let (a, b) = (a.min(b), a.max(b));
        if a == TRUE || a == b {
            return Ok(b);
        }
        if a == FALSE || a == !b {
            return Ok(FALSE);
        }
        let key = (a, b, 0);
        let cached = *self.cache_entry(key);
        if cached.key == key {
            return Ok(cached.result);
        }
        self.step()?;
        let rank = self.rank(a).min(self.rank(b));
        let (left, right) = (self.split(a, rank), self.split(b, rank));
        let children = [self.and(left[0], right[0])?, self.and(left[1], right[1])?];
        let result = self.node(rank, children);
        *self.cache_entry(key) = Cached { key, result };
        Ok(result)
    }

    pub(super) fn or(&mut self, a: Lit, b: Lit) -> Result<Lit, Abort> {
        self.and(!a, !b).map(|edge| !edge)
    }

    /// Where some values of the variables `ranks` make both `a` and `b` true.
    pub(super) fn and_exists(&mut self, a: Lit, b: Lit, ranks: &[Rank]) -> Result<Lit, Abort> {
        self.quantification += 1;
        ranks.iter().for_each(|&rank| self.quantified[rank as usize] = self.quantification);
        self.last_quantified = ranks.iter().copied().max().unwrap_or(0);
        self.product(a, b)
    }

    fn product(&mut self, a: Lit, b: Lit) -> Result<Lit, Abort> {
        let (a, b) = (a.min(b), a.max(b));
        let rank = self.rank(a).min(self.rank(b));
        if rank > self.last_quantified || a == FALSE || a == !b {
            return self.and(a, b);
        }
        let key = (a, b, self.quantification);
        let cached = *self.cache_entry(key);
        if cached.key == key {
            return Ok(cached.result);
        }
        self.step()?;
        let (left, right) = (self.split(a, rank), self.split(b, rank));
        let low = self.product(left[0], right[0])?;
        let result = if self.quantified[rank as usize] != self.quantification {
            let high = self.product(left[1], right[1])?;
            self.node(rank, [low, high])
        } else if low == TRUE {
            TRUE
        } else {
            let high = self.product(left[1], right[1])?;
            self.or(low, high)?
        };
        *self.cache_entry(key) = Cached { key, result };
        Ok(result)
    }

    /// The number of nodes below the edge, and the variables that they test.
    pub(super) fn measure(&mut self, edge: Lit) -> Result<(usize, Vec<Rank>), Stopped> {
        self.traversal += 1;
        self.visits.0.resize(self.nodes.len(), 0);
        let (mut size, mut support, mut stack) = (0, Vec::new(), vec![edge.var()]);
        while let Some(index) = stack.pop() {
            if index != 0 && std::mem::replace(&mut self.visits.0[index], self.traversal) != self.traversal {
                let Node { rank, children } = self.nodes[index];
                size += 1;
                stack.extend(children.map(Lit::var));
                if std::mem::replace(&mut self.visits.1[rank as usize], self.traversal) != self.traversal {
                    support.push(rank);
                }
            }
        }
        self.budget.spend(400 + 25 * size as u64)?;
        Ok((size, support))
    }

    /// Frees all nodes that are not below `roots`, and renumbers the rest.
    pub(super) fn collect(&mut self, mut roots: Vec<&mut Lit>) -> Result<(), Stopped> {
        self.budget.spend(15 * self.nodes.len() as u64)?;
        let mut images = vec![FALSE; self.nodes.len()];
        roots.iter().for_each(|root| images[root.var()] = TRUE);
        for index in (1..self.nodes.len()).rev() {
            if images[index] == TRUE {
                self.nodes[index].children.iter().for_each(|child| images[child.var()] = TRUE);
            }
        }
        images[0] = TRUE;
        let mut count = 1;
        for index in 1..self.nodes.len() {
            if images[index] == TRUE {
                let Node { rank, children } = self.nodes[index];
                self.nodes[count] = Node { rank, children: children.map(|child| mapped(&images, child)) };
                images[index] = Lit::positive(count);
                count += 1;
            }
        }
        self.nodes.truncate(count);
        roots.iter_mut().for_each(|root| **root = mapped(&images, **root));
        self.rehash();
        Ok(())
    }
}
