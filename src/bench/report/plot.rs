//! Cactus and scatter plots as SVG that needs no script, style sheet or font file.

use std::io::{self, Write};

use super::{Group, Report, Run, Score};
use crate::format::escape::markup;

const WIDTH: f64 = 440.0;
/// The frame of the data within a panel.
const LEFT: f64 = 62.0;
const RIGHT: f64 = WIDTH - 22.0;
const TOP: f64 = 34.0;
const BOTTOM: f64 = 274.0;
/// Where the axis label ends and a legend begins.
const LEGEND: f64 = BOTTOM + 48.0;
const LEGEND_LINE: f64 = 17.0;
const MAX_LABEL: usize = 44;
/// After Okabe and Ito, who chose them to be told apart with any colour vision.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES: [&str; 3] = ["none", "6 3", "2 2"];

/// One picture with the cactus plot of every group, two abreast.
pub(crate) fn write_cactus(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let rows = || report.groups.chunks(2);
    let row_height = |row: &[Group]| row.iter().map(cactus_height).fold(0.0, f64::max);
    open(out, WIDTH * report.groups.len().min(2) as f64, rows().map(row_height).sum())?;
    let mut top = 0.0;
    for row in rows() {
        for (group, left) in row.iter().zip([0.0, WIDTH]) {
            writeln!(out, r#"<g transform="translate({left} {top})">"#)?;
            draw_cactus(report, group, out)?;
            writeln!(out, "</g>")?;
        }
        top += row_height(row);
    }
    writeln!(out, "</svg>")
}

/// How many files each solver solves within a given time a file.
pub(super) fn cactus(report: &Report, group: &Group, out: &mut dyn Write) -> io::Result<()> {
    open(out, WIDTH, cactus_height(group))?;
    draw_cactus(report, group, out)?;
    writeln!(out, "</svg>")
}

fn cactus_height(group: &Group) -> f64 {
    LEGEND + LEGEND_LINE * group.scores.len() as f64 + 6.0
}

fn draw_cactus(report: &Report, group: &Group, out: &mut dyn Write) -> io::Result<()> {
    let (times, files) = (TimeAxis::of(group), group.files.len());
    let count_share = |count: usize| count as f64 / files as f64;
    let mut steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_usize.pow(power)));
    let step = steps.find(|step| files / step <= 8).unwrap_or(1);
    let counts: Vec<Tick> =
        (0..=files).step_by(step).map(|count| (count_share(count), count.to_string())).collect();
    frame(
        out,
        &format!("{} ({files} files)", shortened(group.name)),
        ("files solved", &counts),
        ("seconds", &times.ticks()),
    )?;
    // The best is drawn last, to lie on top.
    for (index, score) in group.scores.iter().enumerate().rev() {
        let mut seconds: Vec<f64> = score.runs.iter().filter_map(Run::solved_in).collect();
        seconds.sort_by(f64::total_cmp);
        let points: Vec<(f64, f64)> =
            (1..).zip(seconds).map(|(count, time)| (x(count_share(count)), y(times.share(time)))).collect();
        let (colour, dashes) = pen(report, score);
        let stroke = format!(r#"fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}""#);
        let path: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        writeln!(out, r#"<polyline points="{}" {stroke}/>"#, path.join(" "))?;
        // Where dots would merge, only the last is drawn.
        for (x, y) in points.iter().rev().take(if files <= 60 { files } else { 1 }) {
            writeln!(out, r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.5" fill="{colour}"/>"#)?;
        }
        let line = LEGEND + LEGEND_LINE * (index as f64 + 0.5);
        writeln!(out, r#"<path d="M{LEFT} {line}h24" {stroke}/>"#)?;
        let entry = format!("{}: {} of {}", shortened(score.solver), points.len(), score.runs.len());
        label(out, (LEFT + 30.0, line + 4.0), "start", "", &entry)?;
    }
    Ok(())
}

/// The times of two solvers on the files that both ran on. An unsolved run lies on the far edge.
pub(super) fn scatter(
    report: &Report,
    group: &Group,
    [first, second]: [&Score; 2],
    out: &mut dyn Write,
) -> io::Result<()> {
    /// The part of an axis below the lane of unsolved runs.
    const SOLVED: f64 = 0.93;
    let times = TimeAxis::of(group);
    let mut ticks: Vec<Tick> =
        times.ticks().into_iter().map(|(share, text)| (share * SOLVED, text)).collect();
    ticks.push((1.0, "∞".to_owned()));
    let [across, up] = [first, second].map(|score| format!("{}, seconds", shortened(score.solver)));
    open(out, WIDTH, LEGEND + LEGEND_LINE + 6.0)?;
    frame(out, &shortened(group.name), (&across, &ticks), (&up, &ticks))?;
    writeln!(out, r##"<path d="M{LEFT} {BOTTOM}L{RIGHT} {TOP}" stroke="#888" stroke-dasharray="4 3"/>"##)?;
    let (colour, _) = pen(report, second);
    for file in &group.files {
        let (Some(a), Some(b)) = (file.of(first.solver), file.of(second.solver)) else { continue };
        let share = |run: Run| run.solved_in().map_or(1.0, |time| times.share(time) * SOLVED);
        let (x, y, name) = (x(share(a)), y(share(b)), markup(&a.record.file));
        writeln!(
            out,
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{colour}" fill-opacity="0.55"><title>{name}</title></circle>"#
        )?;
    }
    let hint = format!("above the diagonal, {} is faster", shortened(first.solver));
    label(out, (LEFT, LEGEND + 12.0), "start", "", &hint)?;
    writeln!(out, "</svg>")
}

/// A share of an axis, and its label.
type Tick = (f64, String);

/// Logarithmic, from a power of ten up to the time limit.
struct TimeAxis {
    least_power: i32,
    limit: f64,
}

impl TimeAxis {
    fn of(group: &Group) -> Self {
        let limit = group.runs().map(|run| run.record.time_limit).fold(0.001, f64::max);
        let fastest = group.runs().filter_map(Run::solved_in).fold(limit, f64::min);
        // Below a millisecond, starting the process is all that is measured.
        Self { least_power: fastest.max(0.001).min(limit / 10.0).log10().floor() as i32, limit }
    }

    fn share(&self, seconds: f64) -> f64 {
        let least = f64::from(self.least_power);
        ((seconds.max(f64::MIN_POSITIVE).log10() - least) / (self.limit.log10() - least)).clamp(0.0, 1.0)
    }

    fn ticks(&self) -> Vec<Tick> {
        let powers = (self.least_power..).map(|power| {
            let seconds = 10_f64.powi(power);
            (self.share(seconds), format!("{seconds:.*}", (-power).max(0) as usize))
        });
        powers.take_while(|(share, _)| *share < 0.92).chain([(1.0, self.limit.to_string())]).collect()
    }
}

fn x(share: f64) -> f64 {
    LEFT + share * (RIGHT - LEFT)
}

fn y(share: f64) -> f64 {
    BOTTOM - share * (BOTTOM - TOP)
}

/// A solver's colour and dashes, the same in every plot of a report.
fn pen(report: &Report, score: &Score) -> (&'static str, &'static str) {
    let rank = report.total.scores.iter().position(|other| other.solver == score.solver).unwrap_or(0);
    (COLOURS[rank % COLOURS.len()], DASHES[rank / COLOURS.len() % DASHES.len()])
}

/// The end of a long name, which is where paths differ.
fn shortened(name: &str) -> String {
    match name.chars().count().checked_sub(MAX_LABEL) {
        Some(excess @ 1..) => std::iter::once('…').chain(name.chars().skip(excess + 1)).collect(),
        _ => name.to_owned(),
    }
}

fn open(out: &mut dyn Write, width: f64, height: f64) -> io::Result<()> {
    let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">"#
    )?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)
}

fn frame(out: &mut dyn Write, title: &str, across: (&str, &[Tick]), up: (&str, &[Tick])) -> io::Result<()> {
    for (share, text) in across.1 {
        writeln!(out, r##"<path d="M{:.1} {TOP}V{BOTTOM}" stroke="#e2e2e2"/>"##, x(*share))?;
        label(out, (x(*share), BOTTOM + 17.0), "middle", "", text)?;
    }
    for (share, text) in up.1 {
        writeln!(out, r##"<path d="M{LEFT} {:.1}H{RIGHT}" stroke="#e2e2e2"/>"##, y(*share))?;
        label(out, (LEFT - 7.0, y(*share) + 4.0), "end", "", text)?;
    }
    writeln!(out, r##"<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" fill="none" stroke="#444"/>"##)?;
    label(out, (x(0.5), TOP - 13.0), "middle", r#" font-weight="bold""#, title)?;
    label(out, (x(0.5), BOTTOM + 36.0), "middle", "", across.0)?;
    label(out, (-y(0.5), 14.0), "middle", r#" transform="rotate(-90)""#, up.0)
}

fn label(
    out: &mut dyn Write,
    (x, y): (f64, f64),
    anchor: &str,
    attributes: &str,
    text: &str,
) -> io::Result<()> {
    writeln!(out, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}"{attributes}>{}</text>"#, markup(text))
}
