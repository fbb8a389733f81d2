//! `qipbench run`.

use std::collections::BTreeSet;
use std::io;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::bench::journal::{self, Journal, Results};
use crate::bench::report::{self, Grouping, Report, printable};
use crate::bench::{
    Instance, Limits, Plan, Redo, Shard, Solver, Status, Table, find_files, procfs, read_list,
};
use crate::cli::message::warn;
use crate::cli::output::write_output;
use crate::cli::stream::{Destination, is_standard_output};
use crate::format::Packing;
use crate::model::Number;

const INTERRUPTED: u8 = 130;

const EXAMPLES: &str = r#"Examples:
  qipbench run benchmarks -o results.jsonl --time-limit 10 -j 4 --pin
  qipbench run --answers benchmarks/answers.tsv --suite crafted -o results.jsonl \
      --config default --config 'highs=--engine expansion --oracle highs'
  qipbench run formulas -o results.jsonl --solver depqbf \
      --shell 'caqe=bloqqer "$1" > pre; s=$?; [ $s = 10 -o $s = 20 ] && exit $s; caqe pre'

A solver exits with 10 for true and 20 for false, and gives an optimum as a line `o VALUE`.
It runs in a temporary folder, on an unpacked copy of the file."#;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Run {
    /// Files, and folders to search for them; without these or --list, the files of --answers
    #[arg(required_unless_present_any = ["list", "answers"])]
    paths: Vec<PathBuf>,
    /// The results file, in JSON Lines; runs that it already holds are skipped, unless it is a stream
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Wall time for a run
    #[arg(short, long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds)]
    time_limit: Duration,
    /// Resident memory for all processes of a run
    #[arg(short, long, value_name = "MB", value_parser = clap::value_parser!(u64).range(1..))]
    memory_limit: Option<u64>,
    /// How many runs go on at once
    #[arg(short, long, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
    /// Keep each of those runs on a core of its own
    #[arg(long)]
    pin: bool,
    /// Repeat runs that are already recorded
    #[arg(long, value_name = "WHICH")]
    redo: Option<Repeat>,
    /// Only list the runs that are still to do
    #[arg(long)]
    dry_run: bool,

    /// A file with one path a line, or - for standard input
    #[arg(long, value_name = "FILE", help_heading = "Files")]
    list: Vec<PathBuf>,
    /// Known answers: tab-separated, with the columns file, answer and perhaps suite
    #[arg(long, value_name = "TABLE", help_heading = "Files")]
    answers: Option<PathBuf>,
    /// Only the files of this suite of the table; may be repeated
    #[arg(long, value_name = "NAME", requires = "answers", help_heading = "Files")]
    suite: Vec<String>,
    /// Only the files whose path contains this; may be repeated
    #[arg(long = "match", value_name = "TEXT", allow_hyphen_values = true, help_heading = "Files")]
    patterns: Vec<String>,
    /// Only part I of N, counted from 1
    #[arg(long, value_name = "I/N", help_heading = "Files")]
    shard: Option<Shard>,

    /// qipsolve with these options; plain qipsolve runs if no solver is given
    #[arg(long, value_name = "NAME[=OPTIONS]", value_parser = parse_named, help_heading = "Solvers")]
    config: Vec<Named>,
    /// Another program; {} stands for the file, which otherwise comes last
    #[arg(long, value_name = "NAME[=COMMAND]", value_parser = parse_named, help_heading = "Solvers")]
    solver: Vec<Named>,
    /// A script for sh, which gets the file as "$1"
    #[arg(long, value_name = "NAME=SCRIPT", value_parser = parse_named, help_heading = "Solvers")]
    shell: Vec<Named>,
    /// The qipsolve to run, instead of the one beside qipbench or on PATH
    #[arg(long, value_name = "PROGRAM", help_heading = "Solvers")]
    qipsolve: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Repeat {
    /// Those that crashed or failed
    Errors,
    /// Those without an answer
    Unanswered,
    /// All of this call, even if the command or the limits have changed
    All,
}

#[derive(Clone)]
struct Named {
    name: String,
    text: Option<String>,
}

fn parse_named(argument: &str) -> Result<Named, &'static str> {
    let (name, text) = argument.split_once('=').map_or((argument, None), |(name, text)| (name, Some(text)));
    if name.is_empty() || name.contains(|c: char| c.is_whitespace() || c.is_control()) {
        return Err("expected a name without blanks, then = and what to run");
    }
    Ok(Named { name: name.to_owned(), text: text.map(String::from) })
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| (0.001..=1e9).contains(seconds));
    seconds
        .map(|seconds| Duration::from_millis((seconds * 1e3).round() as u64))
        .ok_or("expected seconds from 0.001 to 1e9")
}

impl Run {
    pub(super) fn execute(&self) -> Result<ExitCode> {
        let limits = Limits { time: self.time_limit, memory_mb: self.memory_limit };
        let mut plan = Plan {
            solvers: self.solvers(limits)?,
            instances: self.instances()?,
            limits,
            workers: Vec::new(),
        };
        let redo = match self.redo {
            None => Redo::Nothing,
            Some(Repeat::Errors) => Redo::Errors,
            Some(Repeat::Unanswered) => Redo::Unanswered,
            Some(Repeat::All) => Redo::All,
        };
        let cannot_write = || format!("cannot write {}", self.output.display());
        let destination = Destination::of(&self.output).with_context(cannot_write)?;
        if self.dry_run {
            return self.list_pending(&plan, &destination, redo);
        }
        ensure!(
            limits.memory_mb.is_none() || procfs::can_measure_memory(),
            "--memory-limit needs the /proc of Linux"
        );
        ensure!(
            Packing::of_path(&self.output).is_none(),
            "results need a plain file, to which runs can be appended"
        );
        plan.workers = self.workers(plan.instances.len() * plan.solvers.len())?;
        let (mut journal, mut results) = match &destination {
            Destination::File(_) => Journal::open(&self.output)?,
            Destination::Stream(stream) => {
                (Journal::streaming(stream.open().with_context(cannot_write)?, &self.output), Results::new())
            }
        };
        let jobs = plan.pending(&results, redo)?;

        let stop = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&stop))?;
        }
        let total = plan.instances.len() * plan.solvers.len();
        let bar = progress_bar(total - jobs.len(), total)?;
        let (mut finished, mut answered) = (0, 0);
        let outcome = plan.execute(&jobs, &stop, |record| {
            journal.append(&record)?;
            finished += 1;
            answered += usize::from(record.status == Status::Answered);
            bar.set_message(format!("{answered} answered"));
            bar.inc(1);
            if let Some(message) = &record.message {
                bar.suspend(|| {
                    warn(printable(&format!("{} failed on {}: {message}", record.solver, record.file)))
                });
            }
            results.insert(record.key(), record);
            Ok(())
        });
        bar.finish_and_clear();
        outcome?;
        if stop.load(Ordering::Relaxed) && finished < jobs.len() {
            warn(format!(
                "interrupted with {} of {total} runs to do; the same call resumes",
                jobs.len() - finished
            ));
            return Ok(ExitCode::from(INTERRUPTED));
        }
        let report = Report::new(plan.records(&results), Grouping::Suite, &Number::ZERO);
        match is_standard_output(&self.output) {
            true => report::text::write(&report, &mut io::stderr())?,
            false => write_output(None, |out| Ok(report::text::write(&report, out)?))?,
        }
        Ok(ExitCode::SUCCESS)
    }

    fn list_pending(&self, plan: &Plan, destination: &Destination, redo: Redo) -> Result<ExitCode> {
        let done = if matches!(destination, Destination::File(path) if path.exists()) {
            journal::merge(std::slice::from_ref(&self.output))?
        } else {
            Results::new()
        };
        let jobs = plan.pending(&done, redo)?;
        write_output(None, |out| {
            Ok(jobs.iter().try_for_each(|job| {
                writeln!(out, "{}\t{}", job.solver.name, printable(&job.instance.name))
            })?)
        })?;
        Ok(ExitCode::SUCCESS)
    }

    fn solvers(&self, limits: Limits) -> Result<Vec<Solver>> {
        let beside = crate::cli::invocation::program_path()
            .map(|own| own.with_file_name("qipsolve"))
            .ok()
            .filter(|path| path.is_file());
        let qipsolve = self.qipsolve.clone().or(beside).unwrap_or_else(|| "qipsolve".into());
        let mut solvers = Vec::new();
        for Named { name, text } in &self.config {
            solvers.push(Solver::qipsolve(name, &qipsolve, text.as_deref().unwrap_or_default(), limits)?);
        }
        for Named { name, text } in &self.solver {
            solvers.push(Solver::program(name, text.as_ref().unwrap_or(name))?);
        }
        for Named { name, text } in &self.shell {
            solvers.push(Solver::shell(name, text.as_deref().unwrap_or_default())?);
        }
        if solvers.is_empty() {
            solvers.push(Solver::qipsolve("qipsolve", &qipsolve, "", limits)?);
        }
        let mut names = BTreeSet::new();
        if let Some(twin) = solvers.iter().find(|solver| !names.insert(&solver.name)) {
            bail!("two solvers are called {}", twin.name);
        }
        Ok(solvers)
    }

    fn instances(&self) -> Result<Vec<Instance>> {
        let mut instances = Vec::new();
        for path in &self.paths {
            instances.extend(find_files(path)?);
        }
        for list in &self.list {
            instances.extend(read_list(list)?);
        }
        if let Some(path) = &self.answers {
            let table = Table::read(path)?;
            instances = match self.paths.is_empty() && self.list.is_empty() {
                true => table.instances().cloned().collect(),
                false => instances.into_iter().map(|instance| table.complete(instance)).collect(),
            };
        }
        let is_in = |instance: &Instance, suite: &String| instance.suite.as_ref() == Some(suite);
        for suite in &self.suite {
            ensure!(
                instances.iter().any(|instance| is_in(instance, suite)),
                "no file belongs to the suite {suite}"
            );
        }
        instances.retain(|instance| {
            (self.suite.is_empty() || self.suite.iter().any(|suite| is_in(instance, suite)))
                && (self.patterns.is_empty() || self.patterns.iter().any(|text| instance.name.contains(text)))
        });
        ensure!(!instances.is_empty(), "there are no files to run on");
        if let Some(missing) = instances.iter().find(|instance| !instance.path.is_file()) {
            bail!("{}: no such file", printable(&missing.name));
        }
        instances.sort_by(|a, b| a.name.cmp(&b.name));
        instances.dedup_by(|a, b| a.name == b.name);
        Ok(match self.shard {
            Some(shard) => shard.select(instances),
            None => instances,
        })
    }

    fn workers(&self, runs: usize) -> Result<Vec<Option<usize>>> {
        let jobs = self.jobs.get();
        if !self.pin {
            return Ok(vec![None; jobs.min(runs)]);
        }
        let cores = procfs::allowed_cores().context("--pin needs the /proc of Linux")?;
        ensure!(
            jobs <= cores.len(),
            "--pin needs a core for each of {jobs} jobs, but has only {}",
            cores.len()
        );
        Ok(cores.into_iter().take(jobs).map(Some).collect())
    }
}

/// Shows on a terminal only.
fn progress_bar(done: usize, total: usize) -> Result<ProgressBar> {
    let style = ProgressStyle::with_template(
        "{wide_bar} {pos}/{len} runs, {msg}, {elapsed} spent, about {eta} left",
    )?;
    let bar = ProgressBar::new(total as u64)
        .with_style(style)
        .with_position(done as u64)
        .with_message("0 answered");
    bar.reset_eta();
    bar.enable_steady_tick(Duration::from_secs(1));
    Ok(bar)
}
