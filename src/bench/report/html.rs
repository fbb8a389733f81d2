//! The report as one page that loads nothing and runs no script.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::{Group, Report, Run, Score, Verdict, plot};
use crate::format::escape::markup;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Benchmark report</title>
<style>
body { font: 15px/1.45 sans-serif; color: #1a1a1a; background: white; max-width: 1360px; margin: 2em auto; padding: 0 1em }
h2 { border-bottom: 1px solid #ccc; margin-top: 1.6em }
h2, li, .name { overflow-wrap: anywhere }
.table { overflow-x: auto; margin: 0.8em 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 0.2em 0.7em; text-align: right; border-bottom: 1px solid #e2e2e2 }
.name { text-align: left; min-width: 7em }
.wrong, .disputed, .error { background: #fde0dc }
.timeout, .memout, .unknown { color: #666 }
svg { max-width: 100%; height: auto; vertical-align: top }
summary { cursor: pointer }
</style>
<h1>Benchmark report</h1>
<p>A run is solved if it answered within the limits and neither a known answer nor another solver
contradicts it. par2 is the sum of the seconds, with twice the time limit for each run that is not solved.</p>
"#;

pub(crate) fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(HEAD.as_bytes())?;
    let disagreements: Vec<String> =
        report.disagreements().map(|(file, claims)| format!("{file}: {claims}")).collect();
    if disagreements.is_empty() {
        writeln!(out, "<p>No answers disagree.</p>")?;
    }
    list(out, "Disagreements", "wrong", &disagreements)?;
    list(out, "Warnings", "warning", &report.warnings)?;
    if report.groups.len() > 1 {
        scores(&report.total, out)?;
        plot::cactus(report, &report.total, out)?;
    }
    for group in &report.groups {
        scores(group, out)?;
        plot::cactus(report, group, out)?;
        for rival in &group.scores[1..] {
            plot::scatter(report, group, [&group.scores[0], rival], out)?;
        }
        runs(group, out)?;
    }
    let settings: BTreeSet<String> = report.total.runs().map(describe_settings).collect();
    list(out, "Solvers", "solver", &Vec::from_iter(settings))?;
    let hosts: BTreeSet<String> = report.total.runs().filter_map(|run| run.record.host.clone()).collect();
    list(out, "Machines", "host", &Vec::from_iter(hosts))?;
    writeln!(out, "</html>")
}

fn describe_settings(run: &Run) -> String {
    let record = run.record;
    let memory = record.memory_limit_mb.map(|size| format!(", {size} MB")).unwrap_or_default();
    format!("{} ({} s{memory}): {}", record.solver, record.time_limit, record.command)
}

fn list(out: &mut dyn Write, title: &str, class: &str, items: &[String]) -> io::Result<()> {
    if items.is_empty() {
        return Ok(());
    }
    writeln!(out, "<h2>{title}</h2>\n<ul>")?;
    items.iter().try_for_each(|item| writeln!(out, r#"<li class="{class}">{}</li>"#, markup(item)))?;
    writeln!(out, "</ul>")
}

fn scores(group: &Group, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<h2>{}</h2>", markup(group.name))?;
    open_table(out, "solver", Score::COLUMNS.into_iter())?;
    for score in &group.scores {
        write!(out, r#"<tr><td class="name">{}</td>"#, markup(score.solver))?;
        for (column, cell) in Score::COLUMNS.iter().zip(score.cells()) {
            // Columns are named after verdicts, whose colours mark the counts that are not zero.
            write!(out, r#"<td class="{}">{cell}</td>"#, if cell == "0" { "" } else { column })?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</table></div>")
}

fn runs(group: &Group, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<details><summary>Every run</summary>")?;
    open_table(out, "file", ["known"].into_iter().chain(group.scores.iter().map(|score| score.solver)))?;
    for file in &group.files {
        let (name, known) = (markup(&file.latest().file), file.expected().unwrap_or_default());
        write!(out, r#"<tr><td class="name">{name}</td><td>{known}</td>"#)?;
        for score in &group.scores {
            let Some(Run { record, verdict }) = file.of(score.solver) else {
                write!(out, "<td></td>")?;
                continue;
            };
            let text = match (&record.answer, verdict) {
                (Some(answer), Verdict::Solved) => format!("{answer} in {:.3} s", record.seconds),
                (Some(answer), _) => format!("{answer} ({})", verdict.name()),
                (None, _) => verdict.name().to_owned(),
            };
            let hint = record.message.clone().or(record.peak_memory_mb.map(|size| format!("{size} MB")));
            write!(
                out,
                r#"<td class="{}" title="{}">{text}</td>"#,
                verdict.name(),
                markup(&hint.unwrap_or_default())
            )?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</table></div></details>")
}

fn open_table<'a>(
    out: &mut dyn Write,
    first: &str,
    mut others: impl Iterator<Item = &'a str>,
) -> io::Result<()> {
    write!(out, r#"<div class="table"><table><tr><th class="name">{first}</th>"#)?;
    others.try_for_each(|title| write!(out, "<th>{}</th>", markup(title)))?;
    writeln!(out, "</tr>")
}
