//! From a draft to a model: a formula if that is all it holds, else a program with helper variables.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::atoms::{Atoms, Kind};
use super::draft::{Draft, System};
use super::forms::{Atom, ONE, Term, constant_of, literal_terms, without_constant};
use super::game::Game;
use super::linearise::Pressures;
use super::{Failure, misuse};
use crate::model::graph;
use crate::model::{
    Circuit, Domain, GateKind, Lit, Matrix, Model, ModelError, Names, Number, Objective, Player, Prefix,
    Program, Relation, Row, Sense, Var,
};
use crate::simplify::open_bounds;
use crate::translate::implied_bounds::Bounds;

const PLAYERS: [Player; 2] = [Player::Exists, Player::ForAll];

/// A variable of the program.
struct Column {
    atom: Atom,
    owner: Player,
    /// The index of its block among the user's, or one beyond.
    level: usize,
    is_integer: bool,
    is_helper: bool,
}

impl Draft {
    /// The model as it stands. With `in_rows` even a formula becomes a program.
    pub fn build(&self, in_rows: bool) -> Result<Game, Failure> {
        let own = PLAYERS.map(|owner| self.systems[owner as usize].relations.len());
        let plain =
            |model, own_rows| Game::new(model, self.atoms.clone(), self.atoms.variables.clone(), own_rows);
        let binary = [Some(Number::ZERO), Some(Number::ONE)];
        let is_binary =
            |&atom: &Atom| self.atoms.entries[atom].is_integer && self.atoms.entries[atom].bounds == binary;
        match &self.source {
            Some(model) if in_rows && matches!(model.matrix(), Matrix::Circuit(_)) => {
                let mut opened = self.clone();
                opened.open();
                opened.build(true)
            }
            Some(model) => Ok(plain(model.clone(), [usize::MAX; 2]).marked_as_read()),
            None if !in_rows
                && own == [0; 2]
                && self.objective.is_none()
                && self.atoms.variables.iter().all(is_binary) =>
            {
                Ok(plain(Arc::new(self.formula()), [usize::MAX; 2]))
            }
            None => self.program(),
        }
    }

    fn prefix(&self) -> Prefix {
        self.variables().map(|(_, owner)| owner).collect()
    }

    fn formula(&self) -> Model {
        let entries = &self.atoms.entries;
        let mut is_needed = vec![false; entries.len()];
        self.clauses.literals().iter().for_each(|lit| is_needed[lit.var()] = true);
        for atom in (0..entries.len()).rev() {
            if is_needed[atom] {
                entries[atom].kind.operands().into_iter().for_each(|operand| is_needed[operand] = true);
            }
        }
        let (mut circuit, mut images) = (Circuit::new(self.atoms.variables.len()), Vec::new());
        let mapped = |images: &[Lit], lits: &[Lit]| -> Vec<Lit> {
            lits.iter().map(|&lit| graph::mapped(images, lit)).collect()
        };
        for (entry, is_needed) in entries.iter().zip(is_needed) {
            images.push(match &entry.kind {
                Kind::Variable(var, _) => Lit::positive(*var),
                Kind::One if is_needed => circuit.add_gate(GateKind::And, &[]),
                Kind::And(lits) if is_needed => circuit.add_gate(GateKind::And, &mapped(&images, lits)),
                Kind::Xor(lits) if is_needed => circuit.add_gate(GateKind::Xor, &mapped(&images, lits)),
                _ => Lit::positive(0),
            });
        }
        let clauses = self.clauses.iter().map(|clause| mapped(&images, clause));
        let matrix = if circuit.gate_count() == 0 {
            Matrix::Clauses(clauses.collect())
        } else {
            let conjuncts: Vec<Lit> = clauses.map(|clause| circuit.add_gate(GateKind::Or, &clause)).collect();
            let output = circuit.add_gate(GateKind::And, &conjuncts);
            circuit.set_output(output);
            Matrix::Circuit(circuit)
        };
        Model::new(self.prefix(), self.atoms.names.clone(), matrix).expect("formulas are always valid")
    }

    fn program(&self) -> Result<Game, Failure> {
        let mut clauses = System::default();
        for (clause, name) in self.clauses.iter().zip(self.clause_names.iter()) {
            let form = clause.iter().flat_map(|&lit| literal_terms(lit)).chain([(ONE, -Number::ONE)]);
            clauses.push(form, Relation::AtLeast, name);
        }
        let own = [vec![&self.systems[0], &clauses], vec![&self.systems[1]]];
        let definitions = PLAYERS.map(|owner| {
            let mut pressures = Pressures::new(&self.atoms);
            rows_of(&own[owner as usize]).for_each(|(form, relation)| pressures.add(form, relation));
            if let Some((sense, form)) = self.objective.as_ref().filter(|_| owner == Player::Exists) {
                pressures
                    .add(form, if *sense == Sense::Minimize { Relation::AtMost } else { Relation::AtLeast });
            }
            // A loose helper of ∀ would pass for a move of its own.
            pressures.definitions(&self.atoms, owner == Player::ForAll)
        });
        let columns = self.columns(definitions.each_ref().map(|(helpers, _)| &helpers[..]));
        let mut places = [vec![0; self.atoms.entries.len()], vec![0; self.atoms.entries.len()]];
        for (var, column) in columns.iter().enumerate() {
            let readers = PLAYERS.into_iter().filter(|&reader| !column.is_helper || reader == column.owner);
            readers.for_each(|reader| places[reader as usize][column.atom] = var);
        }
        let placed = |owner: Player, form: &[Term]| -> Vec<(Var, Number)> {
            without_constant(form)
                .iter()
                .map(|(atom, a)| (places[owner as usize][*atom], a.clone()))
                .collect()
        };
        let [rows, uncertainty] = PLAYERS.map(|owner| {
            let systems = [&own[owner as usize][..], &[&definitions[owner as usize].1]].concat();
            rows_of(&systems)
                .map(|(form, relation)| Row::new(placed(owner, form), relation, -constant_of(form)))
                .collect()
        });
        let objective = self.objective.as_ref();
        let objective = objective
            .map(|(sense, form)| Objective::new(*sense, placed(Player::Exists, form), constant_of(form)));
        let model =
            bounded(&self.atoms, &columns, Program { domains: Vec::new(), rows, uncertainty, objective })?;
        let row_names: [Names; 2] =
            own.map(|systems| systems.iter().flat_map(|system| system.names.iter()).collect());
        let own_rows = row_names.each_ref().map(Names::len);
        let atoms = columns.iter().map(|column| column.atom).collect();
        Ok(Game::new(Arc::new(model.with_row_names(row_names)), self.atoms.clone(), atoms, own_rows))
    }

    /// In order of play. A helper stands in its owner's first block that knows its operands. One of ∃
    /// that waits for ∀ goes last if it is continuous, and is continuous if it follows such a move of ∀,
    /// since the solvers and certificates want it so.
    fn columns(&self, helpers: [&[Atom]; 2]) -> Vec<Column> {
        let (prefix, entries) = (self.prefix(), &self.atoms.entries);
        let mut columns: Vec<Column> = (self.atoms.variables.iter().enumerate())
            .map(|(var, &atom)| Column {
                atom,
                owner: prefix.owner(var),
                level: prefix.level(var),
                is_integer: entries[atom].is_integer,
                is_helper: false,
            })
            .collect();
        let turn_of = |owner: Player, level: usize| {
            level + usize::from(level.is_multiple_of(2) != (owner == prefix.first_player()))
        };
        let is_fluid = |column: &&Column| column.owner == Player::ForAll && !column.is_integer;
        let first_fluid = columns.iter().find(is_fluid).map_or(usize::MAX, |column| column.level);
        for owner in PLAYERS {
            let mut levels = vec![0; entries.len()];
            columns
                .iter()
                .filter(|column| !column.is_helper)
                .for_each(|column| levels[column.atom] = column.level);
            for &atom in helpers[owner as usize] {
                let ready = entries[atom]
                    .kind
                    .operands()
                    .into_iter()
                    .map(|operand| levels[operand])
                    .max()
                    .unwrap_or(0);
                let mut level = turn_of(owner, ready);
                let is_integer = entries[atom].is_integer && (owner == Player::ForAll || level < first_fluid);
                if owner == Player::Exists && !is_integer && level > ready {
                    level = turn_of(owner, prefix.blocks().len() - 1);
                }
                levels[atom] = level;
                columns.push(Column { atom, owner, level, is_integer, is_helper: true });
            }
        }
        columns.sort_by_key(|column| column.level);
        columns
    }
}

fn rows_of<'a>(systems: &[&'a System]) -> impl Iterator<Item = (&'a [Term], Relation)> {
    systems.iter().flat_map(|&system| {
        system.relations.iter().enumerate().map(|(row, &relation)| (system.forms.get(row), relation))
    })
}

/// With infinite bounds filled in, as the readers do.
fn bounded(atoms: &Atoms, columns: &[Column], mut program: Program) -> Result<Model, Failure> {
    let (prefix, names): (Prefix, _) =
        (columns.iter().map(|column| column.owner).collect(), names_of(atoms, columns));
    let mut bounds: Vec<Bounds> =
        columns.iter().map(|column| atoms.entries[column.atom].bounds.clone()).collect();
    let is_integer: Vec<bool> = columns.iter().map(|column| column.is_integer).collect();
    let filled = open_bounds::fill(&mut bounds, &is_integer, &program, &prefix);
    for (var, [lower, upper]) in bounds.into_iter().enumerate() {
        let whole = |end: Option<Number>, keyword: &str| match end {
            Some(end) => {
                end.to_i64().map_or_else(|| misuse(ModelError::BoundTooLarge(names.get(var).to_owned())), Ok)
            }
            None => misuse(format_args!(
                "nothing bounds the integer {}: give it a finite {keyword}",
                names.get(var)
            )),
        };
        program.domains.push(match is_integer[var] {
            true => Domain::Integer { lower: whole(lower, "lb")?, upper: whole(upper, "ub")? },
            false => Domain::Continuous { lower, upper },
        });
    }
    Ok(Model::new(prefix, names, Matrix::Linear(program)).or_else(misuse)?.with_filled_bounds(filled))
}

fn names_of(atoms: &Atoms, columns: &[Column]) -> Names {
    if columns.len() == atoms.variables.len() {
        return atoms.names.clone();
    }
    let mut taken: FxHashSet<String> =
        atoms.names.iter().filter(|name| name.starts_with('(')).map(str::to_owned).collect();
    taken.reserve(columns.len() - atoms.variables.len());
    let name = |(var, column): (Var, &Column)| {
        let mut name = atoms.name(column.atom);
        while column.is_helper && !taken.insert(name.clone()) {
            name += &format!("_{var}");
        }
        name
    };
    columns.iter().enumerate().map(name).collect()
}
