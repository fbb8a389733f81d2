//! A circuit of AND gates with negated edges, structural hashing and constant propagation.
//!
//! Invariant: node 0 is the constant true, a node without operands is an input, and a gate has
//! two or more operands, sorted, on distinct earlier nodes. No two gates have the same operands.

use super::{Circuit, Clauses, GateKind, Lit, Var};

pub(crate) const TRUE: Lit = Lit::positive(0);
pub(crate) const FALSE: Lit = Lit::new(0, false);

pub(crate) fn constant(value: bool) -> Lit {
    Lit::new(0, value)
}

/// The node of a variable, in a graph whose leading inputs are the variables.
pub(crate) fn input(var: Var) -> Lit {
    Lit::positive(var + 1)
}

/// The value of `lit`, given one value a node.
#[inline]
pub(crate) fn holds(values: &[bool], lit: Lit) -> bool {
    values[lit.var()] == lit.is_positive()
}

/// The image of `lit`, given one image a node.
#[inline]
pub(crate) fn mapped(images: &[Lit], lit: Lit) -> Lit {
    images[lit.var()].negated_if(!lit.is_positive())
}

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    /// The operands of node `n` are `operands[starts[n]..starts[n + 1]]`.
    starts: Vec<u32>,
    operands: Vec<Lit>,
    /// Open addressing over gates; 0 is an empty slot.
    table: Vec<u32>,
}

impl Graph {
    /// A graph whose nodes `1..=inputs` are inputs.
    pub(crate) fn new(inputs: usize) -> Self {
        Self { starts: vec![0; inputs + 2], operands: Vec::new(), table: Vec::new() }
    }

    pub(crate) fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Nodes and edges together.
    pub(crate) fn size(&self) -> usize {
        self.starts.len() + self.operands.len()
    }

    #[inline]
    pub(crate) fn operands(&self, node: Var) -> &[Lit] {
        &self.operands[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    #[inline]
    pub(crate) fn is_gate(&self, node: Var) -> bool {
        self.starts[node] != self.starts[node + 1]
    }

    pub(crate) fn add_input(&mut self) -> Lit {
        self.close_node()
    }

    fn close_node(&mut self) -> Lit {
        self.starts.push(self.operands.len() as u32);
        Lit::positive(self.node_count() - 1)
    }

    /// The conjunction of `operands`, which it uses as scratch space.
    pub(crate) fn and(&mut self, operands: &mut Vec<Lit>) -> Lit {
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

    pub(crate) fn or(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(&mut operands.into_iter().map(|lit| !lit).collect())
    }

    /// The image of each node of `circuit`, with `inputs` for its variables.
    pub(crate) fn add_gates(&mut self, circuit: &Circuit, inputs: &[Lit]) -> Vec<Lit> {
        let (mut images, mut lits) = (inputs.to_vec(), Vec::new());
        for (_, kind, operands) in circuit.gates() {
            lits.clear();
            lits.extend(operands.iter().map(|&lit| mapped(&images, lit).negated_if(kind == GateKind::Or)));
            images.push(match kind {
                GateKind::And => self.and(&mut lits),
                GateKind::Or => !self.and(&mut lits),
                GateKind::Xor => {
                    lits.sort_unstable();
                    self.ite(lits[0], !lits[1], lits[1])
                }
                GateKind::Ite => self.ite(lits[0], lits[1], lits[2]),
            });
        }
        images
    }

    pub(crate) fn add_circuit(&mut self, circuit: &Circuit, inputs: &[Lit]) -> Lit {
        let images = self.add_gates(circuit, inputs);
        circuit.output().map_or(TRUE, |lit| mapped(&images, lit))
    }

    pub(crate) fn add_clauses(&mut self, clauses: &Clauses, inputs: &[Lit]) -> Lit {
        let (mut lits, mut conjuncts) = (Vec::new(), Vec::new());
        for clause in clauses.iter() {
            lits.clear();
            lits.extend(clause.iter().map(|&lit| !mapped(inputs, lit)));
            conjuncts.push(!self.and(&mut lits));
        }
        self.and(&mut conjuncts)
    }

    /// The values of `roots`, given those of all inputs, which must be the leading nodes.
    pub(crate) fn evaluate(&self, inputs: &[bool], roots: &[Lit]) -> Vec<bool> {
        let mut values = vec![true];
        for node in 1..self.node_count() {
            let gate = || self.operands(node).iter().all(|&lit| holds(&values, lit));
            values.push(if self.is_gate(node) { gate() } else { inputs[node - 1] });
        }
        roots.iter().map(|&root| holds(&values, root)).collect()
    }

    /// By node: whether one of `roots` reads it.
    pub(crate) fn cone(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<bool> {
        let mut is_read = vec![false; self.node_count()];
        roots.into_iter().for_each(|root| is_read[root.var()] = true);
        for node in (1..self.node_count()).rev() {
            if is_read[node] {
                self.operands(node).iter().for_each(|lit| is_read[lit.var()] = true);
            }
        }
        is_read
    }

    /// Those of the leading `variables` that `root` reads.
    pub(crate) fn support(&self, root: Lit, variables: usize) -> Vec<Var> {
        let is_read = self.cone([root]);
        (0..variables).filter(|&var| is_read[var + 1]).collect()
    }

    pub(crate) fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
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
    pub(crate) fn as_ite(&self, node: Var) -> Option<[Lit; 3]> {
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
    pub(crate) fn import(&mut self, source: &Self, roots: &[Lit], inputs: &[Lit]) -> Vec<Lit> {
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
    pub(crate) fn polarities(&self, root: Lit) -> Vec<bool> {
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
    pub(crate) fn conjuncts(&self, root: Lit) -> Vec<Lit> {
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

/// Copies cones one at a time, in time that does not depend on the rest of their graph.
pub(crate) struct Copier {
    /// By node.
    images: Vec<Option<Lit>>,
    copied: Vec<usize>,
}

impl Copier {
    pub(crate) fn new(source: &Graph) -> Self {
        Self { images: vec![None; source.node_count()], copied: Vec::new() }
    }

    /// To be called when the image of a variable has changed.
    pub(crate) fn forget(&mut self) {
        self.copied.drain(..).for_each(|node| self.images[node] = None);
    }

    pub(crate) fn copy(
        &mut self,
        source: &Graph,
        target: &mut Graph,
        root: Lit,
        mut image_of: impl FnMut(&mut Graph, Var) -> Lit,
    ) -> Lit {
        let mut stack = vec![root.var()];
        let image =
            |images: &[Option<Lit>], lit: Lit| Some(images[lit.var()]?.negated_if(!lit.is_positive()));
        while let Some(&node) = stack.last() {
            let (height, operands) = (stack.len(), source.operands(node));
            if self.images[node].is_none() {
                stack
                    .extend(operands.iter().map(|lit| lit.var()).filter(|&node| self.images[node].is_none()));
                if stack.len() > height {
                    continue;
                }
                self.images[node] = Some(match node > 0 && operands.is_empty() {
                    true => image_of(target, node - 1),
                    false => {
                        target.and(&mut operands.iter().filter_map(|&lit| image(&self.images, lit)).collect())
                    }
                });
                self.copied.push(node);
            }
            stack.pop();
        }
        image(&self.images, root).expect("it was just copied")
    }
}
