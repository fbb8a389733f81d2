//! A model that grows by arrays of variables, rows and formulas.
//!
//! Invariant: a call that fails changes nothing that a built model would show.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::{Atoms, Kind, Logic, TRUE};
use super::forms::{Atom, Forms, ONE, Term, constant_of, without_constant};
use super::{Failure, misuse};
use crate::model::graph::mapped;
use crate::model::{
    Clauses, GateKind, Lit, Matrix, Model, Names, Number, Player, Relation, Sense, Var, spell_bounds,
    spell_row,
};

/// Rows that compare a form with 0.
#[derive(Clone, Debug, Default)]
pub(super) struct System {
    pub(super) forms: Forms,
    pub(super) relations: Vec<Relation>,
    pub(super) names: Names,
}

/// Variables move in the order in which they are added. Forms are named by an array and `picks` into it.
#[derive(Clone, Debug)]
pub struct Draft {
    pub(super) atoms: Atoms,
    by_name: FxHashMap<Box<str>, Var>,
    /// By player.
    pub(super) systems: [System; 2],
    /// What ∃ must make true, over atoms.
    pub(super) clauses: Clauses,
    pub(super) clause_names: Names,
    pub(super) objective: Option<(Sense, Vec<Term>)>,
    /// A model that was read and has not changed since. Only its variables have been taken over.
    pub(super) source: Option<Arc<Model>>,
}

impl System {
    pub(super) fn push(&mut self, form: impl IntoIterator<Item = Term>, relation: Relation, name: &str) {
        self.forms.push(form);
        self.relations.push(relation);
        self.names.push(name);
    }
}

impl Default for Draft {
    fn default() -> Self {
        Self {
            atoms: Atoms::new(),
            by_name: FxHashMap::default(),
            systems: Default::default(),
            clauses: Clauses::default(),
            clause_names: Names::default(),
            objective: None,
            source: None,
        }
    }
}

impl Draft {
    /// Starts from a model that was read.
    pub fn of(model: Model) -> Self {
        let mut draft = Self::default();
        for (var, bounds) in model.given_bounds().into_iter().enumerate() {
            draft.atoms.add_variable(model.prefix().owner(var), bounds, !model.domain(var).is_continuous());
            draft.by_name.entry(model.names().get(var).into()).or_insert(var);
        }
        draft.atoms.names = model.names().clone();
        Self { source: Some(Arc::new(model)), ..draft }
    }

    /// Takes over the rest of the source, which must be done before any change.
    pub(super) fn open(&mut self) {
        let Some(model) = self.source.take() else { return };
        let shifted = |terms: &[(Var, Number)], constant: Number| -> Vec<Term> {
            [(ONE, constant)].into_iter().chain(terms.iter().map(|(var, a)| (var + 1, a.clone()))).collect()
        };
        let mut images: Vec<Lit> = (1..=model.variable_count()).map(Lit::positive).collect();

        match model.matrix() {
            Matrix::Linear(program) => {
                for owner in [Player::Exists, Player::ForAll] {
                    for (index, row) in program.system(owner).iter().enumerate() {
                        let form = shifted(row.terms(), -&row.rhs);
                        self.systems[owner as usize].push(form, row.relation, model.row_name(owner, index));
                    }
                }
                self.objective = program
                    .objective
                    .as_ref()
                    .map(|aim| (aim.sense, shifted(aim.terms(), aim.constant.clone())));
            }
            Matrix::Clauses(clauses) => clauses
                .iter()
                .for_each(|clause| self.push_clause(clause.iter().map(|&lit| mapped(&images, lit)), "")),
            Matrix::Circuit(circuit) => {
                for (_, kind, operands) in circuit.gates() {
                    let lits: Vec<Lit> = operands.iter().map(|&lit| mapped(&images, lit)).collect();
                    images.push(match kind {
                        GateKind::And => self.atoms.join(Logic::And, lits),
                        GateKind::Or => self.atoms.join(Logic::Or, lits),
                        GateKind::Xor => self.atoms.join(Logic::Xor, lits),
                        GateKind::Ite => {
                            let cases = [vec![lits[0], lits[1]], vec![!lits[0], lits[2]]]
                                .map(|case| self.atoms.and(case));
                            self.atoms.join(Logic::Or, cases.into())
                        }
                    });
                }
                circuit.output().iter().for_each(|output| self.assert(mapped(&images, *output), ""));
            }
        }
    }

    /// One variable for each name. `None` is an infinite bound.
    pub fn add_variables(
        &mut self,
        names: Vec<String>,
        owner: Player,
        is_integer: bool,
        bounds: Vec<[Option<Number>; 2]>,
    ) -> Result<Forms, Failure> {
        let round = |[lower, upper]: [Option<Number>; 2]| match is_integer {
            true => [lower.map(|lower| lower.ceil()), upper.map(|upper| upper.floor())],
            false => [lower, upper],
        };
        let bounds: Vec<_> = bounds.into_iter().map(round).collect();
        let mut seen = FxHashSet::with_capacity_and_hasher(names.len(), Default::default());
        self.by_name.reserve(names.len());
        for (name, bounds) in names.iter().zip(&bounds) {
            if name.is_empty() || name.contains(char::is_control) {
                return misuse(format_args!("{name:?} cannot be the name of a variable"));
            } else if self.by_name.contains_key(name.as_str()) || !seen.insert(name) {
                return misuse(format_args!("the model already has a variable called {name}"));
            } else if matches!(bounds, [Some(lower), Some(upper)] if lower > upper) {
                return misuse(format_args!("no value of {name} lies within its bounds"));
            }
        }
        self.open();
        let mut forms = Forms::default();
        for (name, bounds) in names.into_iter().zip(bounds) {
            self.atoms.names.push(&name);
            self.by_name.insert(name.into(), self.atoms.variables.len());
            forms.push([(self.atoms.add_variable(owner, bounds, is_integer), Number::ONE)]);
        }
        Ok(forms)
    }

    /// The variable of this name, alone in an array.
    pub fn variable(&self, name: &str) -> Option<Forms> {
        let mut forms = Forms::default();
        forms.push([(self.atoms.variables[*self.by_name.get(name)?], Number::ONE)]);
        Some(forms)
    }

    /// The name and the owner of each variable, in order of play.
    pub fn variables(&self) -> impl Iterator<Item = (&str, Player)> {
        self.atoms.variables.iter().filter_map(|&atom| match self.atoms.entries[atom].kind {
            Kind::Variable(var, owner) => Some((self.atoms.names.get(var), owner)),
            _ => None,
        })
    }

    /// Pair by pair, the products.
    pub fn multiply(
        &mut self,
        left: &Forms,
        picks: &[usize],
        right: &Forms,
        others: &[usize],
    ) -> Result<Forms, Failure> {
        let mut products = Forms::default();
        for (&first, &second) in picks.iter().zip(others) {
            self.atoms.multiply(left.get(first), right.get(second), &mut products)?;
        }
        Ok(products)
    }

    /// Joins each of `count` runs of `picks`, which are equally long.
    pub fn join(
        &mut self,
        logic: Logic,
        forms: &Forms,
        picks: &[usize],
        count: usize,
    ) -> Result<Forms, Failure> {
        let (mut joined, mut lits) = (Forms::default(), self.literals(forms, picks)?.into_iter());
        for _ in 0..count {
            joined.push_literal(self.atoms.join(logic, lits.by_ref().take(picks.len() / count).collect()));
        }
        Ok(joined)
    }

    fn literals(&self, forms: &Forms, picks: &[usize]) -> Result<Vec<Lit>, Failure> {
        picks.iter().map(|&pick| self.atoms.literal(forms.get(pick))).collect()
    }

    /// Fails unless each form is a formula.
    pub fn check_formulas(&self, forms: &Forms, picks: &[usize]) -> Result<(), Failure> {
        self.literals(forms, picks).map(drop)
    }

    /// Rows that compare each form with 0, or without a `relation` say that it is true. They are
    /// unnamed if there are no `names`.
    pub fn add_rows(
        &mut self,
        owner: Player,
        forms: &Forms,
        picks: &[usize],
        relation: Option<Relation>,
        names: &[String],
    ) -> Result<(), Failure> {
        let lits = if relation.is_none() { self.literals(forms, picks)? } else { Vec::new() };
        self.open();
        for (index, &pick) in picks.iter().enumerate() {
            let (name, form) = (names.get(index).map_or("", String::as_str), forms.get(pick).iter().cloned());
            let system = &mut self.systems[owner as usize];
            match relation {
                Some(relation) => system.push(form, relation, name),
                None if owner == Player::Exists => self.assert(lits[index], name),
                None => system.push(form.chain([(ONE, -Number::ONE)]), Relation::AtLeast, name),
            }
        }
        Ok(())
    }

    /// Clauses of signed numbers. A number is the variable of that name, or in a model without such
    /// names the variable made at that place, from 1.
    pub fn add_clauses(&mut self, clauses: &[Vec<i64>]) -> Result<(), Failure> {
        let is_numbered = self.atoms.names.iter().any(|name| name.parse::<u64>().is_ok());
        let literal = |&number: &i64| {
            let place = number.unsigned_abs();
            let var = match is_numbered {
                true => self.by_name.get(place.to_string().as_str()).copied(),
                false => (place as usize).checked_sub(1),
            };
            let Some(&atom) = var.and_then(|var| self.atoms.variables.get(var)) else {
                return misuse(format_args!("the model has no variable number {place}"));
            };
            Ok(self.atoms.literal(&[(atom, Number::ONE)])?.negated_if(number < 0))
        };
        let clauses =
            clauses.iter().map(|clause| clause.iter().map(literal).collect::<Result<Vec<Lit>, _>>());
        let clauses = clauses.collect::<Result<Vec<_>, _>>()?;
        self.open();
        clauses.into_iter().for_each(|clause| self.push_clause(clause, ""));
        Ok(())
    }

    fn push_clause(&mut self, clause: impl IntoIterator<Item = Lit>, name: &str) {
        self.clauses.push(clause);
        self.clause_names.push(name);
    }

    /// An and of ors becomes plain clauses, however it is bracketed.
    fn assert(&mut self, root: Lit, name: &str) {
        for conjunct in self.conjuncts(root) {
            let clause = self.conjuncts(!conjunct);
            self.push_clause(clause.into_iter().map(|lit| !lit), name);
        }
    }

    fn conjuncts(&self, root: Lit) -> Vec<Lit> {
        let (mut found, mut seen, mut stack) = (Vec::new(), FxHashSet::default(), vec![root]);
        while let Some(lit) = stack.pop() {
            match &self.atoms.entries[lit.var()].kind {
                _ if lit == TRUE || !seen.insert(lit) => {}
                Kind::And(lits) if lit.is_positive() => stack.extend(lits.iter().rev()),
                _ => found.push(lit),
            }
        }
        found
    }

    /// Replaces ∃'s aim.
    pub fn set_objective(&mut self, sense: Sense, forms: &Forms, pick: usize) {
        self.open();
        self.objective = Some((sense, forms.get(pick).to_vec()));
    }

    /// The form in the user's names, or with a `relation` the row that compares it with 0.
    pub fn spell(&self, forms: &Forms, pick: usize, relation: Option<Relation>) -> String {
        let form = forms.get(pick);
        let Some(relation) = relation else { return self.atoms.spell(form) };
        let terms = without_constant(form).iter().map(|(atom, a)| (self.atoms.name(*atom), a.clone()));
        spell_row(terms, relation, &-constant_of(form))
    }

    /// Sections of a listing: each has a title, its number of lines, and the `most` first of them.
    pub fn listing(&self, most: usize) -> Vec<(&'static str, usize, Vec<String>)> {
        if self.source.is_some() {
            let mut opened = self.clone();
            opened.open();
            return opened.listing(most);
        }
        fn section(
            title: &'static str,
            lines: impl ExactSizeIterator<Item = impl FnOnce() -> String>,
            most: usize,
        ) -> (&'static str, usize, Vec<String>) {
            (title, lines.len(), lines.take(most).map(|line| line()).collect())
        }
        let labelled =
            |name: &str, text: String| if name.is_empty() { text } else { format!("{name}: {text}") };
        let rows = |owner: Player| {
            let system = &self.systems[owner as usize];
            (0..system.relations.len()).map(move |row| {
                move || {
                    labelled(
                        system.names.get(row),
                        self.spell(&system.forms, row, Some(system.relations[row])),
                    )
                }
            })
        };
        let word = |lit: &Lit| match lit.var() {
            ONE => lit.is_positive().to_string(),
            atom => format!("{}{}", if lit.is_positive() { "" } else { "~" }, self.atoms.name(atom)),
        };
        let clauses = self.clauses.iter().enumerate().map(|(index, clause)| {
            move || {
                labelled(
                    self.clause_names.get(index),
                    clause.iter().map(word).collect::<Vec<_>>().join(" | "),
                )
            }
        });
        let sense =
            if matches!(self.objective, Some((Sense::Maximize, _))) { "maximize" } else { "minimize" };
        vec![
            section(
                "variables",
                self.atoms.variables.iter().map(|&atom| move || self.declaration(atom)),
                most,
            ),
            section(sense, self.objective.iter().map(|(_, form)| || self.atoms.spell(form)), most),
            section("require", rows(Player::Exists), most),
            section("formulas", clauses, most),
            section("uncertainty", rows(Player::ForAll), most),
        ]
    }

    fn declaration(&self, atom: Atom) -> String {
        let (entry, name) = (&self.atoms.entries[atom], self.atoms.name(atom));
        let owner = if matches!(entry.kind, Kind::Variable(_, Player::ForAll)) { "forall" } else { "exists" };
        match entry.is_integer {
            true if entry.bounds == [Some(Number::ZERO), Some(Number::ONE)] => {
                format!("{owner} binary {name}")
            }
            true => format!("{owner} integer {}", spell_bounds(&name, &entry.bounds)),
            false => format!("{owner} continuous {}", spell_bounds(&name, &entry.bounds)),
        }
    }
}
