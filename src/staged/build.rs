//! From a model and a goal to a staged game.

use super::draft::{Draft, ExactRow};
use super::{Goal, Staged, StagingError, Units, integral, legality, witness};
use crate::model::{
    Domain, MAX_MAGNITUDE, Matrix, Model, Number, Objective, Player, Prefix, Program, Row, Var,
};

impl Staged {
    /// The game over integers alone that ∃ wins exactly if it meets `goal` in `model`, which has
    /// clauses or rows.
    pub(crate) fn integer_game(model: &Model, goal: &Goal) -> Result<Self, StagingError> {
        if let Some(program) = model.program() {
            if let Some(name) = model.early_continuous() {
                return Err(StagingError::Continuous(name.to_owned()));
            }
            let (program, _) = integral::make_integer(program);
            let mut terms = program
                .rows
                .iter()
                .flat_map(Row::terms)
                .chain(program.objective.iter().flat_map(Objective::terms));
            if let Some((var, _)) = terms.find(|(var, _)| program.domains[*var].is_continuous()) {
                return Err(StagingError::Continuous(model.names().get(*var).to_owned()));
            }
        }
        Self::build(model, goal, false)
    }

    /// The game of a model whose uncertainty system is known to have a solution.
    pub(crate) fn with_inhabited_uncertainty(model: &Model, goal: &Goal) -> Result<Self, StagingError> {
        Self::build(model, goal, true)
    }

    /// The one-stage game that ∃ wins exactly if the uncertainty system has a solution.
    pub(crate) fn uncertainty_set(program: &Program) -> Result<Self, StagingError> {
        let mut prefix = Prefix::default();
        prefix.push(Player::Exists, program.domains.len());
        let mut draft = Draft::new(&prefix, &program.domains);
        draft.place(0, exact_rows(&program.uncertainty));
        draft.finish()
    }

    fn build(model: &Model, goal: &Goal, inhabited: bool) -> Result<Self, StagingError> {
        let prefix = model.prefix();
        let program = match model.matrix() {
            Matrix::Clauses(clauses) => return Ok(Self::from_clauses(prefix, clauses)),
            Matrix::Circuit(_) => unreachable!("a circuit is encoded before it is staged"),
            Matrix::Linear(program) => program,
        };
        assert!(model.early_continuous().is_none(), "only a last block of ∃ is continuous");
        let (program, fractions) = integral::make_integer(program);
        let inhabited =
            inhabited || witness::is_found_quickly(&exact_rows(&program.uncertainty), &program.domains);
        let (mut draft, can_strand) = Draft::with_legality(prefix, &program, inhabited);
        let mut units = Units { fractions, ..Units::default() };
        if let Some(objective) = &program.objective {
            pose_goal(&mut draft, objective, goal, &program.rows, &mut units)?;
        }
        Ok(Self { can_strand: can_strand || !inhabited, units, ..draft.finish()? })
    }
}

impl Draft {
    /// The program's rows, placed so that legality is a row check, and whether ∃ might leave ∀ without
    /// a move. `inhabited` says that the uncertainty system is known to have a solution.
    pub(crate) fn with_legality(prefix: &Prefix, program: &Program, inhabited: bool) -> (Self, bool) {
        let (own, uncertain) = (exact_rows(&program.rows), exact_rows(&program.uncertainty));
        let mut draft = Self::new(prefix, &program.domains);
        let can_strand = legality::can_strand(&uncertain, &draft);
        if !inhabited {
            draft.open_with(Player::ForAll);
        }
        if can_strand && uncertain.iter().any(|row| draft.last_stage_of(row) == draft.final_stage()) {
            // ∃'s last move can still ruin ∀'s system, and then the objective does not count.
            draft.append_round();
        }
        legality::place_with_completions(&mut draft, Player::ForAll, &uncertain, inhabited);
        if can_strand {
            legality::place_with_completions(&mut draft, Player::Exists, &own, false);
        } else {
            own.into_iter().for_each(|row| draft.place_earliest(row));
        }
        (draft, can_strand)
    }
}

/// Whether ∃ might leave ∀ without a legal move.
pub(crate) fn can_strand(prefix: &Prefix, program: &Program) -> bool {
    legality::can_strand(&exact_rows(&program.uncertainty), &Draft::new(prefix, &program.domains))
}

fn exact_rows(rows: &[Row]) -> Vec<ExactRow> {
    rows.iter().flat_map(Row::as_at_most).map(|(terms, rhs)| ExactRow { terms, rhs }).collect()
}

fn pose_goal(
    draft: &mut Draft,
    objective: &Objective,
    goal: &Goal,
    own: &[Row],
    units: &mut Units,
) -> Result<(), StagingError> {
    let last = draft.final_stage();
    let reaching = |bound: &Number| exact_rows(&[objective.reaching(bound)]).remove(0);
    let row = match goal {
        Goal::Win => return Ok(()),
        Goal::Optimise => {
            let (step, cost) = whole_steps(objective, draft).ok_or(StagingError::NoLattice)?;
            (units.step, units.offset) = (step, objective.constant.clone());
            draft.cost = cost;
            return Ok(());
        }
        Goal::Reach(bound) => reaching(bound),
        Goal::Grid { origin, step, steps } => {
            let counter = draft.add_variable(last, Domain::Integer { lower: 0, upper: *steps });
            (units.step, units.offset) = (step.clone(), origin.clone());
            draft.cost = vec![(counter, 1)];
            let mut row = reaching(origin);
            row.terms.push((counter, -step.abs()));
            row
        }
    };
    if draft.is_mixed(&row) && !draft.holds_mixed_rows(last) {
        // Stages do not share continuous variables, so this one needs their rows again.
        let mixed = exact_rows(own).into_iter().filter(|row| draft.is_mixed(row)).collect();
        draft.place(last, mixed);
    }
    draft.place(last, vec![row]);
    Ok(())
}

/// The objective as a signed step times a sum with coprime integer coefficients.
fn whole_steps(objective: &Objective, draft: &Draft) -> Option<(Number, Vec<(Var, i64)>)> {
    let size = Number::unit_of(objective.terms().iter().map(|term| &term.1));
    let step = size * objective.sign();
    let mut magnitude = Number::ZERO;
    let mut cost = Vec::new();
    for (var, coefficient) in objective.terms() {
        let coefficient = coefficient / &step;
        magnitude += coefficient.abs() * Number::from(draft.reach(*var)?);
        cost.push((*var, coefficient.to_i64()?));
    }
    (magnitude <= MAX_MAGNITUDE.into()).then_some((step, cost))
}
