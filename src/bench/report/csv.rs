//! Tables for spreadsheets and data frames.

use std::io::{self, Write};

use super::{Report, Score};
use crate::format::escape::cell;

/// A row for each group and solver.
pub(crate) fn write_scores(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(["group", "solver"].into_iter().chain(Score::COLUMNS))?;
    for group in report.sections() {
        for score in &group.scores {
            table.write_record([group.name, score.solver].map(cell).into_iter().chain(score.cells()))?;
        }
    }
    table.flush()
}

/// A row for each run.
pub(crate) fn write_runs(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record([
        "group", "file", "solver", "verdict", "answer", "expected", "seconds", "peak_mb", "message",
    ])?;
    for group in &report.groups {
        for file in &group.files {
            for run in group.scores.iter().filter_map(|score| file.of(score.solver)) {
                let record = run.record;
                table.write_record([
                    cell(group.name),
                    cell(&record.file),
                    cell(&record.solver),
                    run.verdict.name().to_owned(),
                    // Answers are our own keywords and numbers, and -1 is to stay a number.
                    record.answer.clone().map(String::from).unwrap_or_default(),
                    file.expected().unwrap_or_default(),
                    record.seconds.to_string(),
                    record.peak_memory_mb.map(|size| size.to_string()).unwrap_or_default(),
                    cell(record.message.as_deref().unwrap_or_default()),
                ])?;
            }
        }
    }
    table.flush()
}
