//! What expressions are linear in: the constant, the variables, and gates and products over them.
//!
//! Invariant: an atom reads only earlier atoms, and no two are alike.

use rustc_hash::FxHashMap;

use super::forms::{Atom, Forms, ONE, Term};
use super::{Failure, misuse};
use crate::model::{Lit, Names, Number, Player, Var, spell_sum};
use crate::translate::implied_bounds::Bounds;

pub(super) const TRUE: Lit = Lit::positive(ONE);

/// A name spells out gates and products down to this depth.
const MOST_NESTING: usize = 3;

/// A way to join Boolean expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Logic {
    /// All hold.
    And,
    /// One or more hold.
    Or,
    /// An odd number hold.
    Xor,
    /// None holds.
    Nor,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    One,
    /// With its place among the variables.
    Variable(Var, Player),
    And(Box<[Lit]>),
    Xor([Lit; 2]),
    /// A binary times an atom that is bounded, and no binary.
    Product(Atom, Atom),
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) kind: Kind,
    pub(super) bounds: Bounds,
    pub(super) is_integer: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Atoms {
    pub(super) entries: Vec<Entry>,
    /// By variable.
    pub(super) names: Names,
    pub(super) variables: Vec<Atom>,
    derived: FxHashMap<Kind, Atom>,
}

impl Kind {
    pub(super) fn operands(&self) -> Vec<Atom> {
        match self {
            Self::One | Self::Variable(..) => Vec::new(),
            Self::And(lits) => lits.iter().map(|lit| lit.var()).collect(),
            Self::Xor(lits) => lits.map(Lit::var).to_vec(),
            Self::Product(binary, other) => vec![*binary, *other],
        }
    }
}

impl Entry {
    pub(super) fn is_binary(&self) -> bool {
        self.is_integer
            && matches!(&self.bounds, [Some(lower), Some(upper)] if !lower.is_negative() && *upper <= Number::ONE)
    }
}

impl Atoms {
    pub(super) fn new() -> Self {
        let one = Entry { kind: Kind::One, bounds: [Some(Number::ONE), Some(Number::ONE)], is_integer: true };
        Self {
            entries: vec![one],
            names: Names::default(),
            variables: Vec::new(),
            derived: FxHashMap::default(),
        }
    }

    /// The caller adds its name.
    pub(super) fn add_variable(&mut self, owner: Player, bounds: Bounds, is_integer: bool) -> Atom {
        self.entries.push(Entry { kind: Kind::Variable(self.variables.len(), owner), bounds, is_integer });
        self.variables.push(self.entries.len() - 1);
        self.entries.len() - 1
    }

    fn derive(&mut self, kind: Kind, [lower, upper]: [Number; 2], is_integer: bool) -> Atom {
        *self.derived.entry(kind).or_insert_with_key(|kind| {
            self.entries.push(Entry { kind: kind.clone(), bounds: [Some(lower), Some(upper)], is_integer });
            self.entries.len() - 1
        })
    }

    pub(super) fn and(&mut self, mut lits: Vec<Lit>) -> Lit {
        lits.retain(|&lit| lit != TRUE);
        lits.sort_unstable();
        lits.dedup();
        match lits[..] {
            [] => TRUE,
            [only] => only,
            _ if lits[0] == !TRUE || lits.windows(2).any(|pair| pair[0] == !pair[1]) => !TRUE,
            _ => Lit::positive(self.derive(Kind::And(lits.into()), [Number::ZERO, Number::ONE], true)),
        }
    }

    fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let (first, second) = (a.var().min(b.var()), a.var().max(b.var()));
        let plain = match first {
            _ if first == second => !TRUE,
            ONE => !Lit::positive(second),
            _ => Lit::positive(self.derive(
                Kind::Xor([first, second].map(Lit::positive)),
                [Number::ZERO, Number::ONE],
                true,
            )),
        };
        plain.negated_if(a.is_positive() != b.is_positive())
    }

    pub(super) fn join(&mut self, logic: Logic, lits: Vec<Lit>) -> Lit {
        match logic {
            Logic::And => self.and(lits),
            Logic::Or | Logic::Nor => {
                self.and(lits.into_iter().map(|lit| !lit).collect()).negated_if(logic == Logic::Or)
            }
            Logic::Xor => lits.into_iter().fold(!TRUE, |odd, lit| self.xor(odd, lit)),
        }
    }

    /// The literal that `form` spells, as 0, 1, `x` or `1 - x`.
    pub(super) fn literal(&self, form: &[Term]) -> Result<Lit, Failure> {
        let lit = match form {
            [] => Some(!TRUE),
            [(atom, a)] if *a == Number::ONE => Some(Lit::positive(*atom)),
            [(ONE, one), (atom, a)] if *one == Number::ONE && *a == -one => Some(!Lit::positive(*atom)),
            _ => None,
        };
        let lit = lit.filter(|lit| self.entries[lit.var()].is_binary());
        lit.map_or_else(
            || misuse(format_args!("{} is neither a binary variable nor a formula", self.spell(form))),
            Ok,
        )
    }

    fn product(&mut self, a: Atom, b: Atom) -> Result<Atom, Failure> {
        if a == ONE || b == ONE {
            return Ok(a.max(b));
        }
        let (binary, other) = match [a, b].map(|atom| self.entries[atom].is_binary()) {
            [true, true] => return Ok(self.and(vec![Lit::positive(a), Lit::positive(b)]).var()),
            [true, false] => (a, b),
            [false, true] => (b, a),
            [false, false] => {
                let (a, b) = (self.name(a), self.name(b));
                return misuse(format_args!(
                    "{a} * {b} is not linear: one factor of a product must be binary"
                ));
            }
        };
        let Entry { bounds: [Some(lower), Some(upper)], is_integer, .. } = self.entries[other].clone() else {
            let (binary, other) = (self.name(binary), self.name(other));
            return misuse(format_args!(
                "{binary} * {other} cannot be made linear: give {other} a finite lb and ub"
            ));
        };
        Ok(self.derive(
            Kind::Product(binary, other),
            [lower.min(Number::ZERO), upper.max(Number::ZERO)],
            is_integer,
        ))
    }

    pub(super) fn multiply(
        &mut self,
        left: &[Term],
        right: &[Term],
        products: &mut Forms,
    ) -> Result<(), Failure> {
        if let ([(ONE, factor)], form) | (form, [(ONE, factor)]) = (left, right) {
            products.push(form.iter().map(|(atom, a)| (*atom, a * factor)));
            return Ok(());
        }
        let mut terms = Vec::with_capacity(left.len() * right.len());
        for (first, a) in left {
            for (second, b) in right {
                terms.push((self.product(*first, *second)?, a * b));
            }
        }
        products.push(terms);
        Ok(())
    }

    /// Empty for the constant.
    pub(super) fn name(&self, atom: Atom) -> String {
        self.nested_name(atom, 0)
    }

    fn nested_name(&self, atom: Atom, depth: usize) -> String {
        const MOST_OPERANDS: usize = 6;
        let joined = |lits: &[Lit], operator: &str| {
            let word = |lit: &Lit| {
                format!(
                    "{}{}",
                    if lit.is_positive() { "" } else { "~" },
                    self.nested_name(lit.var(), depth + 1)
                )
            };
            let words = lits.iter().take(MOST_OPERANDS).map(word);
            let words: Vec<String> =
                words.chain((lits.len() > MOST_OPERANDS).then(|| "…".to_owned())).collect();
            format!("({})", words.join(operator))
        };
        match &self.entries[atom].kind {
            Kind::One => String::new(),
            Kind::Variable(var, _) => self.names.get(*var).to_owned(),
            _ if depth == MOST_NESTING => "…".to_owned(),
            Kind::And(lits) => joined(lits, "&"),
            Kind::Xor(lits) => joined(lits, "^"),
            Kind::Product(binary, other) => joined(&[*binary, *other].map(Lit::positive), "*"),
        }
    }

    pub(super) fn spell(&self, form: &[Term]) -> String {
        spell_sum(form.iter().map(|(atom, a)| (self.name(*atom), a.clone())))
    }

    /// By atom: its value, given those of the leading variables that are known.
    pub(super) fn evaluate(&self, known: impl Fn(Var) -> Option<Number>) -> Vec<Option<Number>> {
        let mut values: Vec<Option<Number>> = Vec::with_capacity(self.entries.len());
        for entry in &self.entries {
            let holds = |lit: &Lit| Some(values[lit.var()].as_ref()?.is_zero() != lit.is_positive());
            let truth = |holds: Option<bool>| holds.map(|holds| Number::from(i64::from(holds)));
            values.push(match &entry.kind {
                Kind::One => Some(Number::ONE),
                Kind::Variable(var, _) => known(*var),
                Kind::And(lits) => truth(lits.iter().try_fold(true, |all, lit| Some(holds(lit)? && all))),
                Kind::Xor([a, b]) => truth(holds(a).zip(holds(b)).map(|(a, b)| a != b)),
                Kind::Product(a, b) => values[*a].as_ref().zip(values[*b].as_ref()).map(|(a, b)| a * b),
            });
        }
        values
    }
}
