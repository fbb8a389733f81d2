//! A circuit of AND gates with negated edges, structural hashing and constant propagation.
//!
//! Invariant: node 0 is the constant true, a node without operands is an input, and a gate has
//! two or more operands, sorted, on distinct earlier nodes. No two gates have the same operands.

use crate::model::{Lit, Var};

pub(super) const TRUE: Lit = Lit::positive(0);
pub(super) const FALSE: Lit = Lit::new(0, false);

pub(super) fn constant(value: bool) -> Lit {
    Lit::new(0, value)
}

/// The value of `lit`, given one value a node.
#[inline]
pub(super) fn holds(values: &[bool], lit: Lit) -> bool {
    values[lit.var()] == lit.is_positive()
}

/// The image of `lit`, given one image a node.
#[inline]
pub(super) fn mapped(images: &[Lit], lit: Lit) -> Lit {
    images[lit.var()].negated_if(!lit.is_positive())
}

#[derive(Clone)]
pub(super) struct Graph {
    /// The operands of node `n` are `operands[starts[n]..starts[n + 1]]`.
    starts: Vec<u32>,
    operands: Vec<Lit>,
    /// Open addressing over gates; 0 is an empty slot.
    table: Vec<u32>,
}

impl Graph {
    /// A graph whose nodes `1..=inputs` are inputs.
    pub(super) fn new(inputs: usize) -> Self {
        Self { starts: vec![0; inputs + 2], operands: Vec::new(), table: Vec::new() }
    }

    pub(super) fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Nodes and edges together.
    pub(super) fn size(&self) -> usize {
        self.starts.len() + self.operands.len()
    }

    #[inline]
    pub(super) fn operands(&self, node: Var) -> &[Lit] {
        &self.operands[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    #[inline]
    pub(super) fn is_gate(&self, node: Var) -> bool {
        self.starts[node] != self.starts[node + 1]
    }

    pub(super) fn add_input(&mut self) -> Lit {
        self.close_node()
    }

    fn close_node(&mut self) -> Lit {
        self.starts.push(self.operands.len() as u32);
        Lit::positive(self.node_count() - 1)
    }

    /// The conjunction of `operands`, which it uses as scratch space.
    pub(super) fn and(&mut self, operands: &mut Vec<Lit>) -> Lit {
        operands.retain(|&lit| lit != TRUE);
        operands.sort_unstable();
        operands.dedup();
        match operands[..] {
            [] => return TRUE,
            [only] => return only,
            [FALSE, ..] => return FALSE,
            _ if operands.windows(2).any(|pair| pair[0] == !pair[1]) => return FALSE,
            _ => {}
        }
        if 2 * self.node_count() >= self.table.len() {
            self.grow_table();
        }
        let slot = self.slot(operands);
        if self.table[slot] == 0 {
            self.operands.extend_from_slice(operands);
            self.table[slot] = self.close_node().var() as u32;
        }
        Lit::positive(self.table[slot] as usize)
    }

    pub(super) fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        // Normalised, so that a multiplexer and its complement share their gates.
        let flip = !if condition.is_positive() { then } else { otherwise }.is_positive();
        let (then, otherwise) = (then.negated_if(flip), otherwise.negated_if(flip));
        let result = if then == otherwise {
            then
        } else if then == TRUE {
            !self.and(&mut vec![!condition, !otherwise])
        } else if otherwise == TRUE {
            !self.and(&mut vec![condition, !then])
        } else {
            let first = self.and(&mut vec![condition, then]);
            let second = self.and(&mut vec![!condition, otherwise]);
            !self.and(&mut vec![!first, !second])
        };
        result.negated_if(flip)
    }

    /// `[condition, then, otherwise]` if the gate is a multiplexer over its operands' operands.
    pub(super) fn as_ite(&self, node: Var) -> Option<[Lit; 3]> {
        let &[left, right] = self.operands(node) else { return None };
        if left.is_positive() || right.is_positive() {
            return None;
        }
        let (&[a, b], &[c, d]) = (self.operands(left.var()), self.operands(right.var())) else {
            return None;
        };
        let pairings = [(a, b, c, d), (a, b, d, c), (b, a, c, d), (b, a, d, c)];
        pairings
            .into_iter()
            .find(|p| p.0 == !p.2)
            .map(|(condition, then, _, other)| [condition, !then, !other])
    }

    fn slot(&self, operands: &[Lit]) -> usize {
        let mix = |hash: u64, lit: &Lit| {
            (hash ^ lit.index() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29)
        };
        let mask = self.table.len() - 1;
        let mut slot =
            (operands.iter().fold(0, mix).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize & mask;
        while self.table[slot] != 0 && self.operands(self.table[slot] as usize) != operands {
            slot = (slot + 1) & mask;
        }
        slot
    }

    fn grow_table(&mut self) {
        self.table = vec![0; (4 * self.node_count()).next_power_of_two()];
        for node in 0..self.node_count() {
            if self.is_gate(node) {
                let slot = self.slot(self.operands(node));
                self.table[slot] = node as u32;
            }
        }
    }

    /// Copies the cones of `roots` from `source`, whose inputs are its leading nodes, with
    /// `inputs` in their place. Gates that constants cut off are never built.
    pub(super) fn import(&mut self, source: &Self, roots: &[Lit], inputs: &[Lit]) -> Vec<Lit> {
        const OPEN: Lit = Lit::positive(1);
        let first_gate = inputs.len() + 1;
        let end = roots.iter().map(|root| root.var() + 1).fold(first_gate, usize::max);
        let mut images = Vec::with_capacity(end);
        images.push(TRUE);
        images.extend_from_slice(inputs);
        for node in first_gate..end {
            let mut image = TRUE;
            for &operand in source.operands(node) {
                match mapped(&images, operand) {
                    TRUE => {}
                    FALSE => {
                        image = FALSE;
                        break;
                    }
                    _ => image = OPEN,
                }
            }
            images.push(image);
        }
        let mut needed = vec![false; end];
        roots.iter().for_each(|root| needed[root.var()] = true);
        for node in (first_gate..end).rev() {
            needed[node] &= images[node] == OPEN;
            if needed[node] {
                source.operands(node).iter().for_each(|operand| needed[operand.var()] = true);
            }
        }
        let mut operands = Vec::new();
        for node in (first_gate..end).filter(|&node| needed[node]) {
            operands.clear();
            operands.extend(source.operands(node).iter().map(|&operand| mapped(&images, operand)));
            images[node] = self.and(&mut operands);
        }
        roots.iter().map(|&root| mapped(&images, root)).collect()
    }

    /// For each literal, whether `root` can gain from its being true.
    pub(super) fn polarities(&self, root: Lit) -> Vec<bool> {
        let mut wanted = vec![false; 2 * self.node_count()];
        wanted[root.index()] = true;
        for node in (1..=root.var()).rev() {
            for value in [true, false] {
                if wanted[Lit::new(node, value).index()] {
                    self.operands(node).iter().for_each(|lit| wanted[lit.negated_if(!value).index()] = true);
                }
            }
        }
        wanted
    }

    /// The literals, none of them an unnegated gate, whose conjunction is `root`.
    pub(super) fn conjuncts(&self, root: Lit) -> Vec<Lit> {
        let mut seen = vec![false; 2 * root.var() + 2];
        let (mut found, mut stack) = (Vec::new(), vec![root]);
        while let Some(lit) = stack.pop() {
            if std::mem::replace(&mut seen[lit.index()], true) {
                continue;
            }
            if lit.is_positive() && self.is_gate(lit.var()) {
                stack.extend(self.operands(lit.var()).iter().rev());
            } else if lit != TRUE {
                found.push(lit);
            }
        }
        found
    }
}
