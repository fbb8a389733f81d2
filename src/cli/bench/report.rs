//! `qipbench report`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use crate::bench::report::{self, Grouping, Report, printable};
use crate::bench::{Record, Table, journal};
use crate::cli::message::warn;
use crate::cli::output::write_output;
use crate::cli::stream::is_standard_output;
use crate::model::Number;

const DISAGREEMENT: u8 = 3;

const EXAMPLES: &str = "\
Examples:
  qipbench report results.jsonl --html report.html --csv scores.csv
  qipbench report shard-*.jsonl --answers benchmarks/answers.tsv --suite crafted --svg cactus.svg

Exits with 3 if an answer contradicts a known one or another solver's; the files are written even so.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Reporting {
    /// Files written by `qipbench run`
    #[arg(required = true)]
    results: Vec<PathBuf>,
    /// Known answers, in place of those that the runs were given
    #[arg(long, value_name = "TABLE")]
    answers: Option<PathBuf>,
    /// What to sum up by
    #[arg(long, value_name = "GROUP", default_value = "suite")]
    by: By,
    /// Only this suite, or this folder of files without one; may be repeated
    #[arg(long, value_name = "NAME")]
    suite: Vec<String>,
    /// Only this solver; may be repeated
    #[arg(long, value_name = "NAME")]
    solver: Vec<String>,
    /// The relative difference up to which two optima agree
    #[arg(long, value_name = "NUMBER", default_value = "0", value_parser = parse_tolerance)]
    tolerance: Number,
    /// A row for each group and solver
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    csv: Option<PathBuf>,
    /// A row for each run
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    runs_csv: Option<PathBuf>,
    /// A self-contained page with tables, cactus and scatter plots
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    html: Option<PathBuf>,
    /// The cactus plots of all groups as one picture
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    svg: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum By {
    /// The suite in the table of answers, else the folder
    Suite,
    /// The folder that a file lies in
    Folder,
    /// All files together
    None,
}

type Writer = fn(&Report, &mut dyn Write) -> io::Result<()>;

fn parse_tolerance(text: &str) -> Result<Number, &'static str> {
    text.parse()
        .ok()
        .filter(|number: &Number| !number.is_negative())
        .ok_or("expected a number from 0 up, such as 1e-6")
}

impl Reporting {
    pub(super) fn execute(&self) -> Result<ExitCode> {
        let writers: [(&Option<PathBuf>, Writer); 4] = [
            (&self.csv, report::csv::write_scores),
            (&self.runs_csv, report::csv::write_runs),
            (&self.html, report::html::write),
            (&self.svg, report::plot::write_cactus),
        ];
        let outputs: Vec<_> =
            writers.into_iter().filter_map(|(path, write)| Some((path.as_ref()?, write))).collect();
        let records = self.records()?;
        let inputs: Vec<_> =
            self.results.iter().chain(&self.answers).flat_map(|path| path.canonicalize()).collect();
        for (path, _) in &outputs {
            let is_input = path.canonicalize().is_ok_and(|path| inputs.contains(&path));
            ensure!(!is_input, "{}: the report would overwrite its own input", path.display());
        }
        let grouping = match self.by {
            By::Suite => Grouping::Suite,
            By::Folder => Grouping::Folder,
            By::None => Grouping::Nothing,
        };
        let report = Report::new(records.iter(), grouping, &self.tolerance);
        report.warnings.iter().for_each(|warning| warn(printable(warning)));
        for (path, write) in &outputs {
            write_output(Some(path), |out| Ok(write(&report, out)?))?;
        }
        let summary = match outputs.iter().any(|(path, _)| is_standard_output(path)) {
            true => report::text::write(&report, &mut io::stderr()),
            false => report::text::write(&report, &mut io::stdout()),
        };
        // A closed pipe must not hide a disagreement from the exit code.
        if report.disagreements().next().is_some() {
            return Ok(ExitCode::from(DISAGREEMENT));
        }
        summary?;
        Ok(ExitCode::SUCCESS)
    }

    fn records(&self) -> Result<Vec<Record>> {
        let mut records: Vec<Record> = journal::merge(&self.results)?.into_values().collect();
        ensure!(!records.is_empty(), "there are no runs to report on");
        if let Some(path) = &self.answers {
            let table = Table::read(path)?;
            let listed = records.iter_mut().map(|record| table.update(record)).filter(|&found| found).count();
            ensure!(
                listed > 0,
                "{}: lists no file of these runs; report from the folder they were started in",
                path.display()
            );
            if listed < records.len() {
                warn(format!("{} lacks the files of {} runs", path.display(), records.len() - listed));
            }
        }
        keep_named(&mut records, "suite", &self.suite, |record| Grouping::Suite.name(record))?;
        keep_named(&mut records, "solver", &self.solver, |record| &record.solver)?;
        Ok(records)
    }
}

/// Keeps the records that go by one of `names`, or all if there are none.
fn keep_named(
    records: &mut Vec<Record>,
    kind: &str,
    names: &[String],
    name_of: fn(&Record) -> &str,
) -> Result<()> {
    for name in names {
        ensure!(
            records.iter().any(|record| name_of(record) == name),
            "there are no runs of the {kind} {name}"
        );
    }
    records.retain(|record| names.is_empty() || names.iter().any(|name| name == name_of(record)));
    Ok(())
}
