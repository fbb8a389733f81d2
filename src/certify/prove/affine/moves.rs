//! New paths, against which given answers of the loser fail. The solver finds their moves.

use std::cmp::Reverse;
use std::ops::Range;

use super::following::follow;
use crate::advise::Asker;
use crate::budget::Budget;
use crate::certify::certificate::{Affine, Branch};
use crate::certify::check::affine::challenge::{Challenge, halves};
use crate::certify::check::affine::constraint::Constraint;
use crate::certify::prove::error::CertifyError;
use crate::model::{Domain, Number, Player, Var};

pub(super) struct Mover<'a> {
    /// The winner's first move, if it moves first.
    pub(super) opening: Vec<Number>,
    pub(super) asker: &'a Asker,
    pub(super) budget: &'a Budget,
}

fn constants(vars: Range<Var>, play: &[Number]) -> Vec<(Var, Affine)> {
    vars.filter(|&var| !play[var].is_zero())
        .map(|var| (var, Affine { terms: Vec::new(), constant: play[var].clone() }))
        .collect()
}

fn add(challenge: &mut Challenge, branch: Branch<Affine>) -> Result<usize, CertifyError> {
    challenge.add(branch, &|var| var.to_string()).map_err(CertifyError::Failed)?;
    Ok(challenge.branches.len() - 1)
}

impl Mover<'_> {
    pub(super) fn open(&self, challenge: &mut Challenge) -> Result<(), CertifyError> {
        let picks = constants(0..self.opening.len(), &self.opening);
        if self.opening.is_empty() {
            Ok(())
        } else {
            add(challenge, Branch { parent: None, stage: 1, picks }).map(drop)
        }
    }

    /// `answers` are by column, and meet the challenge. The loser keeps to them as long as the winner's
    /// best moves stay on the tree.
    pub(super) fn refute(&self, challenge: &mut Challenge, answers: &[Number]) -> Result<(), CertifyError> {
        let (model, known) = (challenge.model, challenge.branches.len());
        let (mut play, mut node) = (self.opening.clone(), (!self.opening.is_empty()).then_some(0));
        let blocks = model.prefix().blocks();
        let end =
            blocks.iter().rposition(|block| block.player == challenge.winner).map_or(0, |last| last + 1);
        for (level, block) in blocks.iter().enumerate().take(end).skip(usize::from(node.is_some())) {
            let is_on_tree = node.is_none_or(|node| node < known);
            if block.player != challenge.winner && is_on_tree {
                play.extend(
                    challenge.play(node)[block.vars.clone()].iter().map(|function| function.at(answers)),
                );
                continue;
            }
            self.asker.advance(model, &mut play)?;
            if play.len() < block.vars.end {
                // The loser has lost already, or the winner has no need to move.
                let rows = challenge.program.system(block.player);
                let legal = self.asker.completion(model, rows, &play, None)?;
                let any = |var: Var| {
                    <[_; 2]>::from(model.domain(var).bounds())
                        .into_iter()
                        .flatten()
                        .next()
                        .unwrap_or_default()
                };
                play.extend(
                    block
                        .vars
                        .clone()
                        .map(|var| legal.as_ref().map_or_else(|| any(var), |legal| legal[var].clone())),
                );
            }
            if block.player != challenge.winner {
                continue;
            }
            let is_same = |&index: &usize| {
                let picks = &challenge.branches[index].picks;
                let mut values = vec![Number::ZERO; block.vars.len()];
                picks.iter().for_each(|(var, function)| values[var - block.vars.start] = function.at(&play));
                values == play[block.vars.clone()]
            };
            let mut siblings =
                (0..known).filter(|&index| level + 1 < end && challenge.branches[index].parent == node);
            node = Some(match siblings.find(is_same) {
                Some(same) => same,
                None => add(
                    challenge,
                    Branch {
                        parent: node,
                        stage: level + 1,
                        picks: self.generalised(challenge, level, &play)?,
                    },
                )?,
            });
        }
        let is_new = challenge.branches.len() > known;
        if is_new { Ok(()) } else { Err(CertifyError::Failed("the loser has a winning play".to_owned())) }
    }

    /// Functions for the winner's block that do as well in `play` as its values there, and serve more plays.
    fn generalised(
        &self,
        challenge: &Challenge,
        level: usize,
        play: &[Number],
    ) -> Result<Vec<(Var, Affine)>, CertifyError> {
        let blocks = challenge.model.prefix().blocks();
        let vars = blocks[level].vars.clone();
        Ok(match challenge.winner {
            Player::Exists if level + 1 == blocks.len() => {
                follow(challenge, vars.clone(), play, self.budget)?
            }
            Player::ForAll if challenge.program.is_decision_dependent(challenge.model.prefix()) => {
                Some(repaired(challenge, vars.clone(), play))
            }
            _ => None,
        }
        .unwrap_or_else(|| constants(vars, play)))
    }
}

/// ∀'s move, in which each part that a binary of ∃ can forbid is played only while that allows it. If it is the
/// last move, it also takes on whatever further parts gain something and always fit.
fn repaired(challenge: &Challenge, vars: Range<Var>, play: &[Number]) -> Vec<(Var, Affine)> {
    let (program, first) = (challenge.program, challenge.model.prefix().blocks()[0].vars.clone());
    let rows: Vec<Constraint> = halves(&program.uncertainty).collect();
    let mut rows_of = vec![Vec::new(); program.domains.len()];
    rows.iter().for_each(|row| row.terms.iter().for_each(|term| rows_of[term.0].push(row)));
    let permitted = |var: Var, value: &Number| {
        let switch = |row: &&Constraint| {
            let [(switch, a), (own, b)] = &row.terms[..] else { return None };
            let ((switch, a), b) = if *own == var { ((switch, a), b) } else { ((own, b), a) };
            let [off, on] = [Number::ZERO, a.clone()].map(|taken| taken + b * value <= row.rhs);
            (first.contains(switch) && program.domains[*switch] == Domain::BINARY && off != on).then(|| {
                match on {
                    true => Affine { terms: vec![(*switch, value.clone())], constant: Number::ZERO },
                    false => Affine { terms: vec![(*switch, -value)], constant: value.clone() },
                }
            })
        };
        rows_of[var]
            .iter()
            .find_map(switch)
            .unwrap_or_else(|| Affine { terms: Vec::new(), constant: value.clone() })
    };
    let mut picks: Vec<_> = vars
        .clone()
        .filter(|&var| !play[var].is_zero())
        .map(|var| (var, permitted(var, &play[var])))
        .collect();
    let Some(objective) =
        program.objective.as_ref().filter(|_| vars.start == first.end && vars.end == program.domains.len())
    else {
        return picks;
    };
    // The columns of the first block are its variables, so a function is its own value.
    let mut moves = challenge.play(None);
    picks.iter().for_each(|(var, function)| moves[*var] = function.clone());
    let is_spare = |(var, gain): &(Var, Number)| {
        vars.contains(var)
            && gain.is_positive()
            && play[*var].is_zero()
            && program.domains[*var] == Domain::BINARY
    };
    let mut spare: Vec<(Var, Number)> = objective.costs().filter(is_spare).collect();
    spare.sort_by_cached_key(|entry| Reverse(entry.1.clone()));
    for (var, _) in spare {
        moves[var] = permitted(var, &Number::ONE);
        let holds = |row: &&Constraint| {
            challenge
                .substituted(&row.negated(), &moves)
                .is_impossible(|column| &challenge.columns[column].bounds)
        };
        if rows_of[var].iter().all(holds) {
            picks.push((var, moves[var].clone()))
        } else {
            moves[var] = Affine::default()
        }
    }
    picks
}
