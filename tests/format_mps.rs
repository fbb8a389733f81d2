//! HiGHS as the judge of MPS: it reads seeded random files in every dialect, and those written here.

use std::ffi::CString;
use std::fmt::Write;
use std::fs;

use fastrand::Rng;
use highs::{HighsModelStatus, RowProblem, Sense};
use qipkit::{Format, Model, ReadOptions, SolveOptions, Status};

const FILES: u64 = 600;

/// The optimum, or `None` if there is no solution.
fn by_highs(text: &str) -> Option<f64> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("program.mps");
    fs::write(&path, text).unwrap();
    let path = CString::new(path.to_str().unwrap()).unwrap();
    let mut model = RowProblem::default().optimise(Sense::Minimise);
    model.set_option("mip_rel_gap", 0.0);
    model.set_option("presolve", "off");
    // SAFETY: the model is live, and HiGHS does not keep the string.
    let status = unsafe { highs_sys::Highs_readModel(model.as_mut_ptr(), path.as_ptr()) };
    assert_ne!(status, highs_sys::STATUS_ERROR, "{text}");
    let solved = model.solve();
    match solved.status() {
        HighsModelStatus::Optimal => Some(solved.objective_value()),
        HighsModelStatus::Infeasible => None,
        status => panic!("{status:?}\n{text}"),
    }
}

fn optimum(model: &Model) -> Option<f64> {
    let outcome = qipkit::solve(model, &SolveOptions::default()).unwrap();
    assert!(matches!(outcome.status, Status::Optimal | Status::Infeasible), "{}", outcome.status);
    outcome.objective.map(|value| value.to_f64())
}

fn read(text: &str) -> Model {
    let mut options = ReadOptions::default();
    options.strict = true;
    qipkit::read(text.as_bytes(), &options).unwrap_or_else(|error| panic!("{error}\n{text}")).model
}

fn written(model: &Model, format: Format) -> String {
    let mut text = Vec::new();
    qipkit::write(model, format, &Default::default(), &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[track_caller]
fn assert_close(ours: Option<f64>, theirs: Option<f64>, text: &str) {
    let is_close = ours.zip(theirs).map_or(ours == theirs, |(ours, theirs)| (ours - theirs).abs() < 1e-4);
    assert!(is_close, "{ours:?}, but HiGHS has {theirs:?}\n{text}");
}

struct File {
    rng: Rng,
    text: String,
    /// With blanks in names. HiGHS reads such files with an older reader, which makes a binary of any
    /// integer without an upper bound, and lacks some types of bounds.
    is_fixed: bool,
}

impl File {
    fn line(&mut self, fields: &[&str]) {
        for (field, width) in fields.iter().zip([3, 10, 10, 15, 10, 0]) {
            match self.is_fixed {
                true => write!(self.text, "{}{field:width$}", if width == 3 { " " } else { "" }),
                false => write!(self.text, "{}{field}", " ".repeat(self.rng.usize(1..4))),
            }
            .unwrap();
        }
        self.text += if self.rng.u8(..9) == 0 { "\n* a comment\n" } else { "\n" };
    }

    fn spelt(&mut self, value: f64) -> String {
        match self.rng.u8(..5) {
            0 => format!("{value:+.3E}"),
            1 if value.fract() == 0.0 => format!("{value}."),
            _ => value.to_string(),
        }
    }

    /// One or two pairs a line.
    fn entries(&mut self, first: &str, entries: &[(&str, f64)]) {
        for chunk in entries.chunks(self.rng.usize(1..=2)) {
            let values: Vec<String> = chunk.iter().map(|entry| self.spelt(entry.1)).collect();
            let pairs = chunk.iter().zip(&values).flat_map(|(entry, value)| [entry.0, value]);
            self.line(&["", first].into_iter().chain(pairs).collect::<Vec<_>>());
        }
    }

    fn some<'a>(&mut self, rows: &'a [String], chance: f32) -> Vec<(&'a str, f64)> {
        let entry = |row: &'a String| {
            (self.rng.f32() < chance).then(|| (&**row, f64::from(self.rng.i32(-12..=12)) / 2.0))
        };
        rows.iter().filter_map(entry).collect()
    }

    fn bounds(&mut self, set: &str, column: &str) {
        let (lower, upper) = (f64::from(self.rng.i32(-4..=0)), f64::from(self.rng.i32(0..=9)) / 2.0);
        let choices: [&[(&str, Option<f64>)]; 11] = [
            &[],
            &[("UP", Some(upper))],
            &[("UP", Some(upper)), ("LO", Some(lower))],
            &[("FX", Some(lower))],
            &[("MI", None), ("UP", Some(lower))],
            &[("LO", Some(lower))],
            &[("FR", None)],
            &[("PL", None)],
            &[("BV", None)],
            &[("LI", Some(lower)), ("UP", Some(1e30))],
            &[("UI", Some(upper.floor()))],
        ];
        for &(kind, value) in choices[self.rng.usize(..if self.is_fixed { 5 } else { choices.len() })] {
            let value = value.map(|value| self.spelt(value)).unwrap_or_default();
            self.line(&[kind, set, column, &value]);
        }
    }
}

/// A ranged row holds each column, so that no program is unbounded.
fn random_file(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let is_fixed = rng.u8(..4) == 0;
    let gap = if is_fixed { " " } else { rng.choice(["", "_", "(a,long-name)"]).unwrap() };
    let names = |stem: &str, count| (0..count).map(|index| format!("{stem}{gap}{index}")).collect::<Vec<_>>();
    let (columns, rows) = (names("col", rng.usize(1..=6)), names("row", rng.usize(1..=3)));
    let boxes = names("box", columns.len());
    let mut file = File { rng, text: "NAME          random\n".to_owned(), is_fixed };
    if !is_fixed {
        file.text +=
            file.rng.choice(["", "OBJSENSE MAX\n", "OBJSENSE\n  MAXIMIZE\n", "OBJSENSE\n MIN\n"]).unwrap();
    }
    file.text += "ROWS\n";
    boxes.iter().for_each(|name| file.line(&["G", name]));
    file.line(&["N", "cost"]);
    for name in &rows {
        let kind = file.rng.choice(["L", "L", "G", "G", "E"]).unwrap();
        file.line(&[kind, name]);
    }
    file.line(&["N", "spare"]);
    file.text += "COLUMNS\n";
    for (column, own) in columns.iter().zip(&boxes) {
        let (is_integer, cost) = (file.rng.bool(), f64::from(file.rng.i32(-9..=9)));
        let entries =
            [vec![(&**own, 1.0), ("spare", 3.0)], file.some(&rows, 0.7), vec![("cost", cost)]].concat();
        let marker = |file: &mut File, kind| is_integer.then(|| file.line(&["", "M", "'MARKER'", "", kind]));
        marker(&mut file, "'INTORG'");
        file.entries(column, &entries);
        marker(&mut file, "'INTEND'");
    }
    let set = if file.rng.bool() { "set" } else { "" };
    for (section, set, for_boxes, chance) in [("RHS", set, -6.0, 0.8), ("RANGES", "set", -13.0, 0.5)] {
        writeln!(file.text, "{section}").unwrap();
        let mut entries = file.some(&rows, chance);
        entries.extend(boxes.iter().map(|name| (&**name, for_boxes)));
        entries.extend((section == "RHS" && file.rng.bool()).then_some(("cost", 2.5)));
        file.entries(set, &entries);
    }
    file.text += "BOUNDS\n";
    columns.iter().for_each(|column| file.bounds(set, column));
    file.text + "ENDATA\n"
}

#[test]
fn random_files_and_their_rewrites_have_the_optima_that_highs_finds() {
    let mut optima = 0;
    for seed in 0..FILES {
        let text = random_file(seed);
        let (model, theirs) = (read(&text), by_highs(&text));
        assert_close(optimum(&model), theirs, &text);
        let rewrite = written(&model, Format::Mps);
        assert_close(by_highs(&rewrite), theirs, &rewrite);
        assert_close(optimum(&read(&rewrite)), theirs, &rewrite);
        optima += u64::from(theirs.is_some());
    }
    assert!((FILES / 3..FILES - 20).contains(&optima), "{optima} programs had an optimum");
}

#[test]
fn an_expansion_has_the_value_of_its_game() {
    for name in ["five-stage", "forall-first", "continuous-recourse"] {
        let game = qipkit::read_file(format!("fixtures/qlp/{name}.qlp"), &Default::default()).unwrap().model;
        let text = written(&game, Format::Mps);
        assert_close(optimum(&game), by_highs(&text), &text);
    }
}

#[test]
fn habits_of_other_writers_give_the_same_model() {
    let plain =
        "OBJSENSE MAX|ROWS| N c| L r|COLUMNS| x c 3 r 0.1| RHS c 1|RHS| b r 20|BOUNDS| BV b RHS|ENDATA";
    let model = |text: &str| read(&text.replace('|', "\n"));
    for (old, new) in [
        ("OBJSENSE MAX", "*SENSE:Maximize|NAME"),
        ("OBJSENSE MAX", "*SENSE:Minimize|objsense|max|name a b c"),
        ("ROWS| N c", "OBJNAME| c|ROWS| N other| n c $ the aim"),
        ("| x c 3 r 0.1", "|x\tc\t3 $ a comment|x r 0.10000000000000001"),
        ("RHS| b r 20", "  RHS|RHS r 2D1|RANGES| r 1e30|SOS"),
        ("BV b RHS", "BV RHS 1.0| UP x Infinity"),
    ] {
        assert_eq!(model(&plain.replace(old, new)), model(plain), "{new}");
    }
}
