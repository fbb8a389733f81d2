//! Records judged and summed up, and written as text, CSV, SVG or a page.
//!
//! Invariant: a run counts as solved only if nothing contradicts its answer.

pub(crate) mod csv;
pub(crate) mod html;
pub(crate) mod plot;
pub(crate) mod text;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

pub(crate) use crate::format::escape::printable;

use super::{Record, Status};
use crate::model::Number;

/// What a report's sections are.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Grouping {
    /// By folder where a file has no suite.
    Suite,
    Folder,
    Nothing,
}

impl Grouping {
    pub(crate) fn name(self, record: &Record) -> &str {
        let folder = Path::new(&record.file).parent().and_then(Path::to_str).filter(|name| !name.is_empty());
        match (self, &record.suite) {
            (Self::Nothing, _) => TOTAL,
            (Self::Suite, Some(suite)) => suite,
            _ => folder.unwrap_or("."),
        }
    }
}

const TOTAL: &str = "(all)";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    Solved,
    /// Against the known answer.
    Wrong,
    /// Against another solver, where no answer is known.
    Disputed,
    Timeout,
    Memout,
    Unknown,
    Error,
}

impl Verdict {
    fn of(record: &Record, rivals: &[&Record], tolerance: &Number) -> Self {
        let contradicts =
            |other| record.answer.as_ref().is_some_and(|answer| !answer.agrees(other, tolerance));
        // Runs of one file differ in this only if the table changed between them.
        let expected = rivals.iter().rev().find_map(|rival| rival.expected.as_ref());
        match (record.status, expected) {
            (Status::Timeout, _) => Self::Timeout,
            (Status::Memout, _) => Self::Memout,
            (Status::Unknown, _) => Self::Unknown,
            (Status::Error, _) => Self::Error,
            (_, Some(expected)) if contradicts(expected) => Self::Wrong,
            (_, None) if rivals.iter().flat_map(|rival| &rival.answer).any(contradicts) => Self::Disputed,
            _ => Self::Solved,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Wrong => "wrong",
            Self::Disputed => "disputed",
            Self::Timeout => "timeout",
            Self::Memout => "memout",
            Self::Unknown => "unknown",
            Self::Error => "error",
        }
    }
}

#[derive(Clone, Copy)]
struct Run<'a> {
    record: &'a Record,
    verdict: Verdict,
}

impl Run<'_> {
    fn solved_in(&self) -> Option<f64> {
        (self.verdict == Verdict::Solved).then_some(self.record.seconds)
    }
}

/// The runs on one file, at least one, in the order of their start.
#[derive(Clone)]
struct FileRuns<'a>(Vec<Run<'a>>);

impl<'a> FileRuns<'a> {
    fn latest(&self) -> &'a Record {
        self.0[self.0.len() - 1].record
    }

    fn of(&self, solver: &str) -> Option<Run<'a>> {
        self.0.iter().find(|run| run.record.solver == solver).copied()
    }

    fn expected(&self) -> Option<String> {
        self.0.iter().rev().find_map(|run| run.record.expected.clone()).map(String::from)
    }

    /// Who said what, if that is a disagreement.
    fn disagreement(&self) -> Option<String> {
        self.0.iter().find(|run| matches!(run.verdict, Verdict::Wrong | Verdict::Disputed))?;
        let claim = |run: &Run| Some(format!("{} says {}", run.record.solver, run.record.answer.as_ref()?));
        let mut claims: Vec<String> = self.0.iter().filter_map(claim).collect();
        claims.sort();
        claims.splice(0..0, self.expected().map(|answer| format!("known to be {answer}")));
        Some(claims.join(", "))
    }
}

/// One solver's runs in one group.
struct Score<'a> {
    solver: &'a str,
    runs: Vec<Run<'a>>,
    /// The files that no other solver solved.
    unique: usize,
}

impl Score<'_> {
    const COLUMNS: [&'static str; 11] = [
        "runs", "solved", "unique", "wrong", "disputed", "timeout", "memout", "unknown", "error", "par2",
        "peak_mb",
    ];

    fn count(&self, verdict: Verdict) -> usize {
        self.runs.iter().filter(|run| run.verdict == verdict).count()
    }

    /// The sum of the times, with twice the limit for a run that is not solved.
    fn par2(&self) -> f64 {
        self.runs.iter().map(|run| run.solved_in().unwrap_or(2.0 * run.record.time_limit)).sum()
    }

    /// The values of [`Self::COLUMNS`].
    fn cells(&self) -> Vec<String> {
        use Verdict::*;
        let failures = [Wrong, Disputed, Timeout, Memout, Unknown, Error].map(|verdict| self.count(verdict));
        let counts = [self.runs.len(), self.count(Solved), self.unique].into_iter().chain(failures);
        let peak = self.runs.iter().filter_map(|run| run.record.peak_memory_mb).reduce(f64::max);
        let measures =
            [format!("{:.2}", self.par2()), peak.map(|size| format!("{size:.1}")).unwrap_or_default()];
        counts.map(|count| count.to_string()).chain(measures).collect()
    }
}

struct Group<'a> {
    name: &'a str,
    files: Vec<FileRuns<'a>>,
    /// The best first.
    scores: Vec<Score<'a>>,
}

impl<'a> Group<'a> {
    fn new(name: &'a str, files: Vec<FileRuns<'a>>) -> Self {
        let mut scores: BTreeMap<&str, Score> = BTreeMap::new();
        for FileRuns(runs) in &files {
            let solvers = runs.iter().filter_map(Run::solved_in).count();
            for &run in runs {
                let solver = &run.record.solver;
                let score = scores.entry(solver).or_insert(Score { solver, runs: Vec::new(), unique: 0 });
                score.runs.push(run);
                score.unique += usize::from(solvers == 1 && run.verdict == Verdict::Solved);
            }
        }
        let mut scores: Vec<Score> = scores.into_values().collect();
        scores.sort_by(|a, b| {
            b.count(Verdict::Solved).cmp(&a.count(Verdict::Solved)).then(a.par2().total_cmp(&b.par2()))
        });
        Self { name, files, scores }
    }

    fn runs(&self) -> impl Iterator<Item = &Run<'a>> {
        self.files.iter().flat_map(|file| &file.0)
    }

    /// What makes the figures of this group's solvers incomparable.
    fn caveats(&self) -> Vec<String> {
        let mut caveats = Vec::new();
        for score in self.scores.iter().filter(|score| score.runs.len() < self.files.len()) {
            let (runs, files) = (score.runs.len(), self.files.len());
            caveats.push(format!("{}: {} has run on only {runs} of {files} files", self.name, score.solver));
        }
        let limits = |run: &Run| (run.record.time_limit.to_bits(), run.record.memory_limit_mb);
        if self.runs().map(limits).collect::<BTreeSet<_>>().len() > 1 {
            caveats.push(format!("{}: the runs had different limits", self.name));
        }
        caveats
    }
}

pub(crate) struct Report<'a> {
    groups: Vec<Group<'a>>,
    total: Group<'a>,
    pub(crate) warnings: Vec<String>,
}

impl<'a> Report<'a> {
    /// `records` has at most one run of a solver on a file.
    pub(crate) fn new(
        records: impl Iterator<Item = &'a Record>,
        grouping: Grouping,
        tolerance: &Number,
    ) -> Self {
        let mut by_file: BTreeMap<&str, Vec<&Record>> = BTreeMap::new();
        for record in records {
            by_file.entry(&record.file).or_default().push(record);
        }
        let mut warnings = Vec::new();
        let mut by_group: BTreeMap<&str, Vec<FileRuns>> = BTreeMap::new();
        for (file, mut records) in by_file {
            records.sort_by(|a, b| a.started.total_cmp(&b.started));
            let content = records.iter().rev().find_map(|record| record.sha256.as_ref());
            for stale in records
                .extract_if(.., |record| record.sha256.as_ref().is_some_and(|own| Some(own) != content))
            {
                warnings.push(format!(
                    "{file} has changed since {} ran on it, so that run is left out",
                    stale.solver
                ));
            }
            let judge =
                |&record: &&'a Record| Run { record, verdict: Verdict::of(record, &records, tolerance) };
            let runs = FileRuns(records.iter().map(judge).collect());
            by_group.entry(grouping.name(runs.latest())).or_default().push(runs);
        }
        let total = Group::new(TOTAL, by_group.values().flatten().cloned().collect());
        let groups: Vec<Group> = by_group.into_iter().map(|(name, files)| Group::new(name, files)).collect();
        warnings.extend(groups.iter().flat_map(Group::caveats));
        Self { groups, total, warnings }
    }

    /// Each file on which answers differ, with who said what.
    pub(crate) fn disagreements(&self) -> impl Iterator<Item = (&str, String)> {
        self.total.files.iter().filter_map(|file| Some((file.latest().file.as_str(), file.disagreement()?)))
    }

    /// The groups, and their total if there are several.
    fn sections(&self) -> impl Iterator<Item = &Group<'a>> {
        self.groups.iter().chain((self.groups.len() > 1).then_some(&self.total))
    }
}
