//! Makes a game of an MPS file and its .aux file, or says why the pair is none.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::follower::{Follower, Reference};
use super::table::{Constraint, Table};
use crate::format::diagnostic::{Fault, Warnings};
use crate::format::linear::{Declared, bounded_model, declared_bounds, settled_bounds};
use crate::format::numbering::distinct_names;
use crate::model::{Model, Names, Number, Objective, Player, Program, Relation, Row, Sense, Var};
use crate::translate::bilevel::{Game, Role, renumbered, to_game};

const ONLY_GAMES: &str =
    "a game needs a follower whose only aim and effect is to harm the leader's objective";

pub(super) fn game(
    table: Table,
    follower: &Follower,
    exact_numbers: bool,
    warnings: &mut Warnings,
) -> Result<Model, Fault> {
    let blockers;
    let mut table = table;
    if let Some((budget, offset)) = &follower.budget {
        let (columns, prices) = (table.columns.len(), follower.prices.len());
        if prices != columns {
            let message =
                format_args!("IB needs one IC for each of the {columns} columns, but there are {prices}");
            return Err(Fault::new(*offset, message).in_aux());
        }
        blockers =
            fresh_names(&table.columns, table.columns.iter().map(|column| format!("x_{}", column.name)));
        table = with_interdiction(table, &blockers, follower, budget, exact_numbers, warnings)?;
    }
    let columns = resolve(&follower.columns, table.columns.iter().map(|column| column.name), "column")?;
    let rows = resolve(&follower.rows, table.constraints.iter().map(|row| row.name), "row")?;
    columns.iter().for_each(|&column| table.columns[column].owner = Player::ForAll);
    let mut is_followers = vec![false; table.constraints.len()];
    rows.into_iter().for_each(|row| is_followers[row] = true);
    check_costs(&table, follower, &columns)?;

    let mut program = Program { objective: table.objective, ..Program::default() };
    let mut leaders_rows = Names::default();
    for (constraint, is_followers) in table.constraints.into_iter().zip(is_followers) {
        if is_followers {
            program.uncertainty.extend(constraint.rows);
        } else {
            check_leader_row(&constraint, &table.columns)?;
            constraint.row_names().for_each(|name| leaders_rows.push(name));
            program.rows.extend(constraint.rows);
        }
    }
    let model = assemble(table.columns, program, exact_numbers, warnings)?;
    Ok(model.with_row_names([leaders_rows, Names::default()]))
}

/// The model that MibS makes of a follower alone: the leader's binaries and its budget come first,
/// and the rows `y + u·x <= u` last.
fn with_interdiction<'a>(
    table: Table<'a>,
    names: &'a [String],
    follower: &Follower,
    budget: &Number,
    exact_numbers: bool,
    warnings: &mut Warnings,
) -> Result<Table<'a>, Fault> {
    let count = table.columns.len();
    let prices = follower.prices.iter().map(|(price, _)| price.clone()).enumerate().collect();
    let budget = Row::new(prices, Relation::AtMost, budget.clone());
    let mut constraints = vec![Constraint { name: "", offset: 0, rows: vec![budget] }];
    constraints.extend(table.constraints.into_iter().map(|constraint| Constraint {
        rows: constraint.rows.iter().map(|row| renumbered(row, |var| count + var)).collect(),
        ..constraint
    }));
    let mut columns = Vec::new();
    for (var, (column, name)) in table.columns.iter().zip(names).enumerate() {
        let [_, Some(upper)] = declared_bounds(column, exact_numbers, warnings)? else {
            let message = format_args!("{} has no upper bound, which interdiction needs", column.name);
            return Err(Fault::new(column.offset, message).hint("give it one in BOUNDS"));
        };
        let row = Row::new(vec![(var, upper.clone()), (count + var, Number::ONE)], Relation::AtMost, upper);
        constraints.push(Constraint { name: "", offset: column.offset, rows: vec![row] });
        columns.push(binary(name, column.offset));
    }
    columns.extend(table.columns);
    let objective = table.objective.map(|objective| {
        let factor = -objective.sign();
        let terms = objective.terms().iter().map(|(var, cost)| (count + var, cost * &factor)).collect();
        Objective::new(Sense::Minimize, terms, &objective.constant * factor)
    });
    Ok(Table { columns, constraints, objective })
}

fn binary(name: &str, offset: usize) -> Declared<'_> {
    Declared { name, offset, bounds: [None, None], general: false, binary: true, owner: Player::Exists }
}

/// The `wishes`, with a number after those that are taken.
fn fresh_names(columns: &[Declared], wishes: impl Iterator<Item = String>) -> Vec<String> {
    let wishes: Vec<String> = wishes.collect();
    let all = columns.iter().map(|column| column.name).chain(wishes.iter().map(String::as_str));
    let chosen = distinct_names(all, |_| true, |_, wish| wish.to_owned());
    chosen.into_iter().skip(columns.len()).map(Cow::into_owned).collect()
}

/// The position of each of `references` among `names`.
fn resolve<'a>(
    references: &[Reference],
    names: impl ExactSizeIterator<Item = &'a str>,
    what: &str,
) -> Result<Vec<usize>, Fault> {
    let count = names.len();
    let positions: FxHashMap<&str, usize> = names.zip(0..).collect();
    let mut is_listed = vec![false; count];
    let mut position = |&Reference { field, is_index }: &Reference| {
        let (name, fault) = (field.text, |message: String| Fault::new(field.offset, message));
        let position = match is_index {
            true => name.parse().ok().filter(|&index| index < count).ok_or_else(|| {
                fault(format!("there is no {what} {name}, as the model has only {count}"))
                    .hint("indices count from 0, and skip the rows of type N")
            }),
            false => {
                positions.get(name).copied().ok_or_else(|| fault(format!("the model has no {what} {name}")))
            }
        }?;
        match std::mem::replace(&mut is_listed[position], true) {
            true => Err(fault(format!("the {what} {name} is listed twice"))),
            false => Ok(position),
        }
    };
    references.iter().map(|reference| position(reference).map_err(Fault::in_aux)).collect()
}

/// With both minimising, the leader's costs on `columns` must be a negative multiple of the follower's.
fn check_costs(table: &Table, follower: &Follower, columns: &[Var]) -> Result<(), Fault> {
    let mut leader_costs = vec![Number::ZERO; table.columns.len()];
    if let Some(objective) = &table.objective {
        objective.terms().iter().for_each(|(var, cost)| leader_costs[*var] = cost * objective.sign());
    }
    let maximises = follower.sense.is_some_and(|(sense, _)| sense == Sense::Maximize);
    let mut first: Option<(Number, &str)> = None;
    for (&column, (cost, offset)) in columns.iter().zip(&follower.costs) {
        let (name, leaders) = (table.columns[column].name, &leader_costs[column]);
        let followers = if maximises { -cost } else { cost.clone() };
        let mut cause = format!("a unit of {name} costs the leader {leaders} and the follower {followers}");
        if leaders.is_zero() && followers.is_zero() {
            continue;
        } else if (leaders * &followers).is_negative() {
            let ratio = leaders / &followers;
            let (first_ratio, first_name) = first.get_or_insert((ratio.clone(), name));
            if *first_ratio == ratio {
                continue;
            }
            cause += &format!(", but for {first_name} the ratio is {first_ratio}");
        }
        return Err(not_zero_sum(*offset, &cause).in_aux());
    }
    Ok(())
}

fn check_leader_row(constraint: &Constraint, columns: &[Declared]) -> Result<(), Fault> {
    let mut held = constraint.rows.iter().flat_map(Row::terms).map(|(var, _)| &columns[*var]);
    let Some(column) = held.find(|column| column.owner == Player::ForAll) else { return Ok(()) };
    let row = match constraint.name {
        "" => "a row that interdiction adds is not under LR, and".to_owned(),
        name => format!("the leader's row {name}"),
    };
    Err(not_zero_sum(constraint.offset, &format!("{row} holds the follower's column {}", column.name)))
}

fn not_zero_sum(offset: usize, cause: &str) -> Fault {
    Fault::new(offset, format_args!("the pair is not zero-sum: {cause}")).hint(ONLY_GAMES)
}

/// `program` holds the follower's rows as its uncertainty system.
fn assemble(
    columns: Vec<Declared>,
    mut program: Program,
    exact_numbers: bool,
    warnings: &mut Warnings,
) -> Result<Model, Fault> {
    let bounds = settled_bounds(&columns, &mut program, exact_numbers, warnings)?;
    let owners: Vec<Player> = columns.iter().map(|column| column.owner).collect();
    let Game { roles, bounds, program } = to_game(program, bounds, &owners);

    let wishes = roles.iter().filter_map(|role| match *role {
        Role::Own(_) => None,
        Role::Witness(var) => Some(format!("{}_witness", columns[var].name)),
        Role::Switch => Some("must_answer".to_owned()),
    });
    let helper_names = fresh_names(&columns, wishes);
    let (mut helpers, mut names, mut variables) = (helper_names.iter(), Names::default(), Vec::new());
    for role in roles {
        // A witness is declared under its column's name, so that an error names what the file has.
        let (variable, name) = match role {
            Role::Own(var) => (columns[var].clone(), None),
            Role::Witness(var) => {
                (Declared { owner: Player::Exists, ..columns[var].clone() }, helpers.next())
            }
            Role::Switch => (binary("", 0), helpers.next()),
        };
        names.push(name.map_or(variable.name, String::as_str));
        variables.push(variable);
    }
    let model = bounded_model(&variables, names, bounds, program)?;
    let leaders = owners.iter().filter(|&&owner| owner == Player::Exists).count();
    Ok(if helper_names.is_empty() { model } else { model.with_first_move_len(leaders) })
}
