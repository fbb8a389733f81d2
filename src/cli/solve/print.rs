//! The answer as text and as JSON.

use std::io::{self, Write};

use serde_json::json;

use super::args::Args;
use super::supervise::Report;
use crate::advise::{Policy, assignment};
use crate::cli::message::say;
use crate::model::{Number, Player};
use crate::solve::{Limit, Status};

const JSON_VERSION: u32 = 1;

fn player_name(player: Player) -> &'static str {
    if player == Player::Exists { "exists" } else { "forall" }
}

pub(super) fn text(out: &mut impl Write, report: &Report) -> io::Result<()> {
    let outcome = &report.outcome;
    let first_move = outcome.first_move.iter().flatten();
    if let Some(limit) = outcome.limit {
        writeln!(out, "c stopped by: {}", limit.name())?;
    }
    if !outcome.exact {
        writeln!(out, "c not exact: the proof rests on floating point; --exact forbids that")?;
    }
    if let Some(header) = report.header.filter(|header| !header.format.is_linear()) {
        let verdict = outcome.status.winner().map_or(-1, |winner| i32::from(winner == Player::Exists));
        writeln!(out, "s cnf {verdict} {} {}", header.variables, header.constraints)?;
        for (name, value) in first_move {
            writeln!(out, "V {}{name} 0", if value.is_zero() { "-" } else { "" })?;
        }
        return Ok(());
    }
    writeln!(out, "s {}", outcome.status.to_string().to_uppercase())?;
    outcome.objective.iter().try_for_each(|value| writeln!(out, "o {value}"))?;
    for (name, value) in first_move {
        writeln!(out, "v {name} {value}")?;
    }
    if outcome.status == Status::Unknown {
        outcome.bound.iter().try_for_each(|bound| writeln!(out, "c bound {bound}"))?;
        outcome.gap().iter().try_for_each(|gap| writeln!(out, "c gap {:.2}%", 100.0 * gap))?;
    }
    for turn in outcome.principal_variation.iter().flatten() {
        write!(out, "c play {}", player_name(turn.player))?;
        turn.values.iter().try_for_each(|(name, value)| write!(out, " {name}={value}"))?;
        writeln!(out)?;
    }
    Ok(())
}

pub(super) fn moves(out: &mut impl Write, report: &Report) -> io::Result<()> {
    for values in &report.moves {
        write!(out, "c move")?;
        values.iter().try_for_each(|(name, value)| write!(out, " {name}={value}"))?;
        writeln!(out)?;
    }
    let remark = if report.has_all_moves { "no others" } else { "there may be others" };
    writeln!(out, "c moves: {}, {remark}", report.moves.len())
}

/// The policy and the explanation, as comment lines.
pub(super) fn advice(out: &mut impl Write, args: &Args, report: &Report) -> io::Result<()> {
    let policy = report.policy.iter().filter(|_| args.policy).map(ToString::to_string);
    let text: String = policy.chain(report.explanation.iter().map(ToString::to_string)).collect();
    text.lines().try_for_each(|line| writeln!(out, "c {line}"))
}

pub(super) fn json(out: &mut impl Write, args: &Args, report: &Report) -> io::Result<()> {
    let outcome = &report.outcome;
    let play = outcome.principal_variation.as_ref().map(|turns| {
        turns
            .iter()
            .map(|turn| json!({"player": player_name(turn.player), "move": assignment(&turn.values)}))
            .collect::<Vec<_>>()
    });
    let mut object = json!({
        "status": outcome.status.to_string(),
        "objective": outcome.objective.as_ref().map(Number::to_string),
        "bound": outcome.bound.as_ref().map(Number::to_string),
        "first_move": outcome.first_move.as_deref().map(assignment),
        "seconds": report.elapsed.as_millis() as f64 / 1000.0,
        "gap": outcome.gap(),
        "principal_variation": play,
        "stopped_by": outcome.limit.map(Limit::name),
        "version": JSON_VERSION,
        "exact": outcome.exact,
    });
    if args.wants_evidence() {
        object["certified"] = json!(!report.files.is_empty());
    }
    if args.most_moves().is_some() {
        object["moves"] = report.moves.iter().map(|values| assignment(values)).collect();
        object["moves_complete"] = json!(report.has_all_moves);
    }
    if args.policy {
        object["policy"] = json!(report.policy.as_ref().map(Policy::to_json));
    }
    if args.explain {
        object["explanation"] = json!(report.explanation.as_ref().map(|found| found.to_json()));
    }
    writeln!(out, "{object}")
}

pub(super) fn statistics(report: &Report) {
    if let Some(lane) = report.outcome.solved_by.as_ref().filter(|_| report.outcome.status != Status::Unknown)
    {
        say(format_args!("c solved by: {lane}"));
    }
    for (what, count) in &report.outcome.statistics {
        say(format_args!("c {what}: {count}"));
    }
    say(format_args!("c seconds: {:.3}", report.elapsed.as_secs_f64()));
}
