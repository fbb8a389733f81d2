//! The summary for a terminal.

use std::io::{self, Write};

use super::{Report, Score, printable};

/// Columns of names, which stand left; the numbers after them stand right.
const NAMES: [&str; 2] = ["group", "solver"];

/// The scores in aligned columns, then the disagreements.
pub(crate) fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut rows: Vec<Vec<String>> =
        vec![NAMES.into_iter().chain(Score::COLUMNS).map(String::from).collect()];
    for group in report.sections() {
        for score in &group.scores {
            rows.push([group.name, score.solver].map(printable).into_iter().chain(score.cells()).collect());
        }
    }
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    for row in &rows {
        let pad = |(column, (cell, &width)): (usize, (&String, &usize))| {
            let blanks = " ".repeat(width - cell.chars().count());
            if column < NAMES.len() { format!("{cell}{blanks}") } else { format!("{blanks}{cell}") }
        };
        writeln!(out, "{}", row.iter().zip(&widths).enumerate().map(pad).collect::<Vec<_>>().join("  "))?;
    }
    for (file, claims) in report.disagreements() {
        writeln!(out, "disagreement: {}: {}", printable(file), printable(&claims))?;
    }
    Ok(())
}
