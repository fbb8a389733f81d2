//! qipconv as scripts use it: files, pipes, folders, messages and exit codes.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Output, Stdio};

use assert_cmd::Command;
use qipkit::{Number, ReadOptions, SolveOptions, Status};
use tempfile::TempDir;

fn qipconv(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_qipconv")).args(arguments).output().unwrap()
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

#[track_caller]
fn converted(arguments: &[&str]) -> String {
    let output = qipconv(arguments);
    assert!(output.status.success(), "{arguments:?}: {}", text(&output.stderr));
    text(&output.stdout)
}

#[track_caller]
fn refused(arguments: &[&str], code: i32) -> String {
    let output = qipconv(arguments);
    assert_eq!((output.status.code(), text(&output.stdout)), (Some(code), String::new()), "{arguments:?}");
    text(&output.stderr)
}

fn inside(folder: &TempDir, name: &str) -> String {
    folder.path().join(name).to_str().unwrap().to_owned()
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> =
        entries.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect();
    files.sort();
    files
}

/// Reads strictly, as whatever is written must obey its standard.
fn exists_wins(model: &str) -> bool {
    let mut options = ReadOptions::default();
    options.strict = true;
    let model =
        qipkit::read(model.as_bytes(), &options).unwrap_or_else(|error| panic!("{error}\n{model}")).model;
    let status = qipkit::solve(&model, &SolveOptions::default()).unwrap().status;
    assert_ne!(status, Status::Unknown);
    !matches!(status, Status::False | Status::Infeasible)
}

/// The flags that make a fixture a yes-or-no question, each with its answer.
fn questions(path: &str, answer: &str) -> Vec<(String, bool)> {
    let Ok(optimum) = answer.parse::<Number>() else {
        return vec![("--drop-objective".to_owned(), matches!(answer, "true" | "unbounded"))];
    };
    let maximises = converted(&[path, "--stats"]).contains("maximize");
    let better = &optimum + Number::from(if maximises { 1 } else { -1 }) / Number::from(8);
    vec![(format!("--bound={optimum}"), true), (format!("--bound={better}"), false)]
}

#[test]
fn every_fixture_keeps_its_answer_in_every_format() {
    let table = fs::read_to_string("fixtures/answers.tsv").unwrap();
    for row in table
        .lines()
        .skip(1)
        .map(|line| line.split('\t').collect::<Vec<_>>())
        .filter(|row| !row[2].starts_with("error:") && row[0] != "continuous")
    {
        let path = format!("fixtures/{}", row[1]);
        for (flag, expected) in questions(&path, row[2]) {
            let has_bits =
                !["wide-continuous", "outright-win-legal-move"].iter().any(|name| path.contains(name));
            let targets: &[&str] =
                if has_bits { &["qdimacs", "qcir", "qlp", "qaiger", "lp", "mps"] } else { &["qlp"] };
            for target in targets {
                assert_eq!(
                    exists_wins(&converted(&[&path, &flag, "--to", target])),
                    expected,
                    "{path} {flag} {target}"
                );
            }
            if !has_bits {
                continue;
            }
            let changed =
                converted(&[&path, &flag, "--to", "qcir", "--negate", "--simplify", "--keep-names"]);
            assert_eq!(exists_wins(&changed), !expected, "{path} {flag} negated");
        }
    }
}

#[test]
fn written_text() {
    let cases: [&[&str]; 13] = [
        &["fixtures/qlp/five-stage-names.qlp", "--to", "qlp"],
        &["fixtures/qlp/forall-first.qlp", "--to", "lp"],
        &["fixtures/qlp/universal-three-values.qlp", "--to", "qdimacs"],
        &["fixtures/qlp/continuous-recourse.qlp", "--bound", "3/2", "--to", "smtlib"],
        &["fixtures/qlp/adversary-stuck.qlp", "--drop-objective", "--to", "smtlib"],
        &["fixtures/qdimacs/empty-clause.qdimacs", "--to", "qdimacs"],
        &["fixtures/qcir/xor-ite.qcir", "--to", "qcir"],
        &["fixtures/qcir/xor-ite.qcir", "--to", "qcir", "--keep-names"],
        &["fixtures/qcir/xor-ite.qcir", "--to", "smtlib"],
        &["fixtures/qlp/five-stage.qlp", "--stats"],
        &["fixtures/qlp/forall-first.qlp", "--to", "mps"],
        &["fixtures/mps/interdiction.mps", "--to", "qlp"],
        &["fixtures/mps/bilevel-must-answer.mps", "--to", "qlp"],
    ];
    let runs = cases.map(|arguments| format!("> {}\n{}", arguments.join(" "), converted(arguments)));
    insta::assert_snapshot!(runs.join("\n"));
}

#[test]
fn clauses_become_gates_unless_told_otherwise() {
    let to_qcir = |flags: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_qipconv"));
        let input = "p cnf 3 4\na 1 2 0\ne 3 0\n-3 1 0\n-3 2 0\n3 -1 -2 0\n3 1 2 0\n";
        text(&command.args(["-", "--to", "qcir"]).args(flags).write_stdin(input).output().unwrap().stdout)
    };
    let (structured, plain) = (to_qcir(&[]), to_qcir(&["--no-gate-recovery"]));
    assert!(structured.contains("forall(1, 2)") && !structured.contains("exists"), "{structured}");
    assert!(plain.contains("exists(3)"), "{plain}");
}

#[test]
fn nothing_is_lost_silently() {
    let message = refused(&["fixtures/qlp/five-stage.qlp", "--to", "qdimacs"], 1);
    assert!(message.contains("--bound K") && message.contains("--drop-objective"), "{message}");
    assert!(
        refused(&["fixtures/qdimacs/copy.qdimacs", "--to", "qlp", "--bound", "-1"], 1)
            .contains("no objective")
    );
    assert!(
        refused(&["fixtures/qlp/five-stage.qlp", "--to", "lp", "--expansion-limit", "9"], 1)
            .contains("limit of 9")
    );
    assert!(
        text(&qipconv(&["fixtures/qlp/five-stage-names.qlp", "--to", "qlp"]).stderr)
            .contains("SMALL to x_small")
    );
}

#[test]
fn errors_in_the_call_exit_2_and_errors_in_the_input_1() {
    refused(&["fixtures/qdimacs/copy.qdimacs"], 2);
    refused(&["fixtures/qdimacs", "--to", "qcir"], 2);
    refused(&["fixtures/qlp/five-stage.qlp", "--to", "qcir", "--bound", "1", "--drop-objective"], 2);
    assert!(refused(&["no-such-file", "--to", "qcir"], 1).starts_with("no-such-file: "));
    assert!(refused(&["--to", "qcir"], 1).starts_with("<stdin>:1:1: the input is empty"));
    assert!(
        refused(&["fixtures/qdimacs/copy.qdimacs", "--from", "qcir", "--to", "qlp"], 1)
            .contains(":1:3: expected")
    );
    let strict = refused(&["fixtures/qdimacs/satlib-tail.qdimacs", "--strict", "--to", "qlp"], 1);
    assert!(strict.starts_with("fixtures/qdimacs/satlib-tail.qdimacs:5:1: "), "{strict}");
}

#[test]
fn the_ending_tells_format_and_packing() {
    let folder = TempDir::new().unwrap();
    let plain = converted(&["fixtures/qcir/xor-ite.qcir", "--to", "qdimacs"]);
    for (ending, magic) in [("gz", &b"\x1f\x8b"[..]), ("xz", b"\xfd7zXZ"), ("bz2", b"BZh")] {
        let path = inside(&folder, &format!("out.qdimacs.{ending}"));
        converted(&["fixtures/qcir/xor-ite.qcir", "-o", &path]);
        let packed = fs::read(&path).unwrap();
        assert!(packed.starts_with(magic));
        assert_eq!(converted(&[&path, "--to", "qdimacs"]), plain);
        fs::write(&path, &packed[..packed.len() - 5]).unwrap();
        assert!(refused(&[&path, "--to", "qdimacs"], 1).contains("cut short"));
    }
}

#[test]
fn a_failure_leaves_the_old_output_and_nothing_else() {
    let folder = TempDir::new().unwrap();
    let (input, output) = (inside(&folder, "in.qlp"), inside(&folder, "out.qlp"));
    fs::write(&input, "MIN\nx\nST\nx <").unwrap();
    fs::write(&output, "precious").unwrap();
    refused(&[&input, "-o", &output], 1);
    assert_eq!(fs::read_to_string(&output).unwrap(), "precious");
    assert_eq!(files_below(folder.path()).len(), 2);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_qipconv"));
    let command =
        command.args(["--to", "qlp"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    drop(child.stdout.take());
    // More output than a pipe holds, in case another test's child briefly shares its reading end.
    let input = format!("p cnf 1 20000\n{}", "1 0\n".repeat(20_000));
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), text(&output.stderr)), (Some(141), String::new()));
}

#[test]
fn a_folder_is_converted_past_its_bad_files_without_clashes() {
    let folder = TempDir::new().unwrap();
    fs::create_dir_all(inside(&folder, "in/deep")).unwrap();
    for (fixture, name) in [
        ("qdimacs/copy.qdimacs", "a.qdimacs"),
        ("qcir/xor-ite.qcir", "a.qcir"),
        ("qcir/bad-cycle.qcir", "bad.qcir"),
        ("qcir/bad-cycle.qcir", ".hidden"),
        ("qdimacs/copy.qdimacs.bz2", "deep/b.v1.qdimacs.bz2"),
    ] {
        fs::copy(format!("fixtures/{fixture}"), inside(&folder, &format!("in/{name}"))).unwrap();
    }
    let (input, output) = (inside(&folder, "in"), inside(&folder, "in/out"));
    for _ in 0..2 {
        let messages = refused(&[&input, "-o", &output, "--to", "qlp", "--compress", "gz", "-j", "3"], 1);
        assert!(
            messages.contains("bad.qcir:4:1: ") && messages.ends_with("converted 3 of 4 files\n"),
            "{messages}"
        );
        let expected = ["a.qcir.qlp.gz", "a.qdimacs.qlp.gz", "deep/b.v1.qlp.gz"]
            .map(|name| Path::new(&output).join(name));
        assert_eq!(files_below(Path::new(&output)), expected);
    }
    let in_place = refused(&[&output, "-o", &output, "--to", "qlp", "--compress", "gz"], 1);
    assert!(in_place.contains("would replace the input"), "{in_place}");

    let lines = converted(&[&output, "--stats", "--json"]);
    let rows: Vec<serde_json::Value> =
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(rows.len(), 3);
    assert_eq!((&rows[1]["rows"], &rows[1]["block_sizes"]), (&2.into(), &serde_json::json!([1, 1])));
}
