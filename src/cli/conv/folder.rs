//! Converts or describes every file below a folder, several at once.
//!
//! Invariant: a file that fails is reported and stops no other, and no output replaces an input
//! or another output of the run.

use std::ffi::OsString;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::{Context, Result, anyhow, bail};
use indicatif::ProgressBar;
use rustc_hash::{FxHashMap, FxHashSet};

use super::args::{Arguments, usage_error};
use super::convert::convert;
use super::stats;
use super::target::Target;
use crate::cli::input::{file_path, load_quietly, print_warnings};
use crate::cli::message::{say, warn};
use crate::cli::output::write_output;
use crate::cli::run::report;
use crate::format::{Format, Packing, Reading, aux_beside, aux_path};

pub(super) fn run(arguments: &Arguments, root: &Path) -> Result<ExitCode> {
    let output = file_path(arguments.output.as_deref());
    if arguments.input.reading.aux.is_some() {
        usage_error("--aux goes with one model; in a folder, each has its .aux file beside it");
    }
    let mut batch = Batch {
        arguments,
        inputs: Vec::new(),
        companions: Vec::new(),
        failures: AtomicUsize::new(0),
        progress: ProgressBar::hidden(),
    };
    if arguments.stats {
        batch.collect(root, output)?;
        let reports = batch.each(|_, name, reading| stats::report(name, reading, arguments));
        let text = reports.join(if arguments.json { "" } else { "\n" });
        write_output(output, |stream| Ok(stream.write_all(text.as_bytes())?))?;
    } else {
        let (Some(target), Some(output)) = (arguments.to, output) else {
            usage_error("to convert a folder, give --to FORMAT and -o FOLDER")
        };
        batch.collect(root, Some(output))?;
        let done = batch.convert(root, target, output)?;
        say(format_args!("converted {done} of {} files", batch.inputs.len()));
    }
    Ok(if batch.failures.into_inner() == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

struct Batch<'a> {
    arguments: &'a Arguments,
    inputs: Vec<PathBuf>,
    /// The .aux files that belong to inputs.
    companions: Vec<PathBuf>,
    failures: AtomicUsize,
    progress: ProgressBar,
}

impl Batch<'_> {
    fn fail(&self, error: &anyhow::Error) {
        self.failures.fetch_add(1, Relaxed);
        self.progress.suspend(|| report(error));
    }

    /// Finds the files below `root`, without hidden ones, `output` and linked folders.
    fn collect(&mut self, root: &Path, output: Option<&Path>) -> Result<()> {
        let output = output.and_then(|output| fs::canonicalize(output).ok());
        let mut folders = vec![root.to_owned()];
        while let Some(folder) = folders.pop() {
            let entries = fs::read_dir(&folder)
                .and_then(Iterator::collect::<Result<Vec<_>, _>>)
                .unwrap_or_else(|error| {
                    self.fail(&anyhow!("cannot read {}: {error}", folder.display()));
                    Vec::new()
                });
            for entry in entries {
                let path = entry.path();
                if entry.file_name().as_encoded_bytes().starts_with(b".")
                    || (output.is_some() && fs::canonicalize(&path).ok() == output)
                {
                    continue;
                } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.push(path);
                } else if path.is_file() || !path.exists() {
                    self.inputs.push(path);
                }
            }
        }
        if self.inputs.is_empty() {
            bail!("there are no files in {}", root.display());
        }
        self.inputs.sort();
        let beside: FxHashSet<PathBuf> = self.inputs.iter().filter_map(|input| aux_beside(input)).collect();
        self.companions = self.inputs.extract_if(.., |input| beside.contains(input)).collect();
        self.progress = ProgressBar::new(self.inputs.len() as u64);
        Ok(())
    }

    /// Returns the number of files written.
    fn convert(&self, root: &Path, target: Target, output: &Path) -> Result<usize> {
        fs::create_dir_all(output)
            .with_context(|| format!("cannot create the folder {}", output.display()))?;
        let relative: Vec<&Path> =
            self.inputs.iter().map(|input| input.strip_prefix(root).unwrap_or(input)).collect();
        let names = output_names(&relative, target.ending(), self.arguments.compress);
        let originals: FxHashSet<PathBuf> = self
            .inputs
            .iter()
            .chain(&self.companions)
            .filter_map(|input| fs::canonicalize(input).ok())
            .collect();
        let done = self.each(|index, name, reading| {
            let path = output.join(&names[index]);
            let mut written =
                [path.clone()].into_iter().chain((target == Target::Pair).then(|| aux_path(&path)));
            if let Some(path) =
                written.find(|path| fs::canonicalize(path).is_ok_and(|path| originals.contains(&path)))
            {
                bail!("{name}: the output would replace the input {}; choose another folder", path.display());
            }
            let folder = path.parent().unwrap_or(output);
            fs::create_dir_all(folder)
                .with_context(|| format!("cannot create the folder {}", folder.display()))?;
            for note in convert(name, reading, self.arguments, target, Some(&path))? {
                self.progress.suspend(|| warn(note));
            }
            Ok(())
        });
        Ok(done.len())
    }

    /// What `work` makes of each input that does not fail, in order.
    fn each<T: Send>(&self, work: impl Fn(usize, &str, Reading) -> Result<T> + Sync) -> Vec<T> {
        let attempt = |index: usize, input: &Path| {
            let options = self.arguments.read_options();
            let reading = load_quietly(Some(input), &options)?;
            let name = input.display().to_string();
            self.progress.suspend(|| print_warnings(&name, &reading, &options));
            work(index, &name, reading)
        };
        let (queue, results) = (Mutex::new(self.inputs.iter().enumerate()), Mutex::new(Vec::new()));
        let next = || queue.lock().expect("no worker panics").next();
        let jobs = self
            .arguments
            .jobs
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get);
        std::thread::scope(|scope| {
            for _ in 0..jobs.min(self.inputs.len()) {
                scope.spawn(|| {
                    while let Some((index, input)) = next() {
                        match attempt(index, input) {
                            Ok(result) => results.lock().expect("no worker panics").push((index, result)),
                            Err(error) => self.fail(&error),
                        }
                        self.progress.inc(1);
                    }
                });
            }
        });
        self.progress.finish_and_clear();
        let mut results = results.into_inner().expect("no worker panics");
        results.sort_by_key(|&(index, _)| index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

/// Each input's name with the target's ending in place of its own. Inputs that would then clash
/// keep their whole names, and get the ending on top.
fn output_names(inputs: &[&Path], ending: &str, packing: Option<Packing>) -> Vec<OsString> {
    let stem = |input: &Path| {
        let plain =
            if Packing::of_path(input).is_some() { input.with_extension("") } else { input.to_owned() };
        let has_ending = plain.extension().and_then(|ending| Format::from_ending(ending.to_str()?)).is_some();
        if has_ending { plain.with_extension("") } else { plain }
    };
    let mut claims: FxHashMap<PathBuf, usize> = FxHashMap::default();
    for &input in inputs {
        let stem = stem(input);
        *claims.entry(input.to_owned()).or_default() += usize::from(stem != input);
        *claims.entry(stem).or_default() += 1;
    }
    let name = |&input: &&Path| {
        let mut name =
            Some(stem(input)).filter(|stem| claims[stem] == 1).unwrap_or(input.to_owned()).into_os_string();
        for ending in [ending].into_iter().chain(packing.map(Packing::ending)) {
            name.push(format!(".{ending}"));
        }
        name
    };
    inputs.iter().map(name).collect()
}
