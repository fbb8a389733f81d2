//! Why a model has no optimum: rows that cannot all be met and the plays that show it, or what lets
//! ∃ win outright.

mod plays;
mod rows;
mod show;

use super::asker::{Asker, Halt};
use super::values::{Values, named};
use crate::model::{Domain, Matrix, Model, Player, Var, spell_bounds, spell_row};
use crate::solve::{Outcome, SolveError, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    /// ∃ wins in the ordinary way, so there is nothing to explain.
    None,
    /// The rows have no solution, whatever ∀ does.
    Rows,
    /// No policy meets the rows in all the plays.
    Plays,
    /// The plays are only some of those that ∀ needs.
    SomePlays,
    /// What ∀ may do depends on ∃, so the one play is an example, with the moves of both.
    Example,
    /// The rows are ∀'s, and have no solution.
    EmptyUncertainty,
    /// The one play is a direction in which the objective improves without end.
    Ray,
    /// ∃ can leave ∀ without a legal move. The one play, if any, is its first move.
    Stranding,
}

#[derive(Clone, Debug)]
pub(crate) struct Explanation {
    pub(super) cause: Cause,
    pub(super) rows: Vec<ShownRow>,
    /// Those of the rows' variables.
    bounds: Vec<String>,
    pub(super) plays: Vec<Values>,
}

#[derive(Clone, Debug)]
pub(super) struct ShownRow {
    /// In its owner's system.
    pub(super) index: usize,
    name: String,
    text: String,
}

/// `outcome` is that of `model`. Only so many leading rows of ∃ and of ∀ are `own`, the user's; the
/// others define helper variables, and always stay.
pub(crate) fn explain(
    model: &Model,
    outcome: &Outcome,
    own: [usize; 2],
    asker: &Asker,
) -> Result<Explanation, Halt> {
    let plain = |cause, plays| Explanation { cause, rows: Vec::new(), bounds: Vec::new(), plays };
    let is_lost = outcome.status.winner().ok_or(Halt::Limit)? == Player::ForAll;
    if !is_lost && outcome.status != Status::Unbounded && !outcome.is_forfeit {
        return Ok(plain(Cause::None, Vec::new()));
    }
    if matches!(model.matrix(), Matrix::Circuit(_)) {
        let reason = "a circuit has no rows to explain it by; convert it to QDIMACS or QLP first";
        return Err(SolveError::Unsupported(reason.to_owned()).into());
    }
    let model = &*model.to_rows();
    if is_lost {
        let (kept, game) = rows::conflict(model, Player::Exists, own[0], asker)?;
        let (cause, plays) = plays::refuting(&game, asker)?;
        return Ok(with_rows(model, Player::Exists, &kept, plain(cause, plays)));
    } else if outcome.is_forfeit {
        let (kept, _) = rows::conflict(model, Player::ForAll, own[1], asker)?;
        return Ok(with_rows(model, Player::ForAll, &kept, plain(Cause::EmptyUncertainty, Vec::new())));
    }
    Ok(match asker.improving_ray(model)? {
        Some(ray) => {
            let moving = (0..ray.len()).filter(|&var| !ray[var].is_zero());
            plain(Cause::Ray, vec![named(model, moving, &ray)])
        }
        None => plain(Cause::Stranding, outcome.first_move.iter().cloned().collect()),
    })
}

fn with_rows(model: &Model, owner: Player, kept: &[usize], explanation: Explanation) -> Explanation {
    let (system, name) =
        (model.program().expect("it is in rows").system(owner), |var| model.names().preferred(var));
    let shown = |&index: &usize| {
        let row = &system[index];
        let terms = row.terms().iter().map(|(var, a)| (name(*var), a.clone()));
        let name = match model.row_name(owner, index) {
            "" => format!("row {}", index + 1),
            name => name.to_owned(),
        };
        ShownRow { index, name, text: spell_row(terms, row.relation, &row.rhs) }
    };
    let mut vars: Vec<Var> =
        kept.iter().flat_map(|&index| system[index].terms()).map(|term| term.0).collect();
    vars.sort_unstable();
    vars.dedup();
    let given = model.given_bounds();
    vars.retain(|&var| model.prefix().owner(var) == owner && *model.domain(var) != Domain::BINARY);
    let bounds = vars
        .into_iter()
        .filter(|&var| given[var] != [None, None])
        .map(|var| spell_bounds(name(var), &given[var]));
    Explanation { rows: kept.iter().map(shown).collect(), bounds: bounds.collect(), ..explanation }
}
