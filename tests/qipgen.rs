//! `qipgen` as its users call it, with `qipsolve` as the judge; and what all programs share.

use std::path::Path;

use assert_cmd::Command;
use sha2::{Digest, Sha256};
use tempfile::TempDir;

const QIPGEN: &str = env!("CARGO_BIN_EXE_qipgen");
const QIPBENCH: &str = env!("CARGO_BIN_EXE_qipbench");
const QIPSOLVE: &str = env!("CARGO_BIN_EXE_qipsolve");

/// Standard output, then standard error.
#[track_caller]
fn call(program: &str, arguments: &str, input: &str, code: i32) -> String {
    let result = Command::new(program).args(arguments.split(' ')).write_stdin(input).assert().code(code);
    String::from_utf8([&result.get_output().stdout[..], &result.get_output().stderr].concat()).unwrap()
}

#[track_caller]
fn generate(arguments: &str) -> String {
    call(QIPGEN, arguments, "", 0)
}

#[track_caller]
fn solve(model: &str, is_true: bool) -> serde_json::Value {
    serde_json::from_str(&call(QIPSOLVE, "--json --threads=1", model, if is_true { 10 } else { 20 })).unwrap()
}

#[test]
fn known_answers_hold_in_every_format() {
    for (family, is_true) in [
        ("random-parity 5", false),
        ("random-parity 4 --form linear", false),
        ("kbkf 3", false),
        ("equality 3", false),
        ("parity 4", false),
        ("tic-tac-toe --board XO./OX./X..", false),
        ("tic-tac-toe --board XOX/.XO/O..", true),
        ("reachability 1 --nodes 4 --density 1", true),
        ("reachability 1 --nodes 4 --density 0", false),
        ("lot-sizing 2 --drop-objective", true),
    ] {
        for format in ["qdimacs", "qcir", "qlp"] {
            let answer = solve(&generate(&format!("{family} --to {format}")), is_true);
            assert_eq!(answer["status"], is_true.to_string(), "{family} as {format}");
        }
    }
}

#[test]
fn a_bound_is_reachable_exactly_up_to_the_optimum() {
    for (family, better) in [
        ("critical-node --nodes 5 --density 0.5 --protect 1", 1),
        ("critical-node --nodes 5 --density 0.5 --decision-dependent --continuous", 1),
        ("knapsack 2 --stages 1", 1),
        ("selection 3 --scenarios 2 --max-cost 9", -1),
        ("assignment 2 --stages 1 --max-cost 9", -1),
        ("lot-sizing 2 --budget 1", -1),
    ] {
        let optimum: i64 = solve(&generate(family), true)["objective"].as_str().unwrap().parse().unwrap();
        solve(&generate(&format!("{family} --to qdimacs --bound {optimum}")), true);
        solve(&generate(&format!("{family} --to qcir --bound {}", optimum + better)), false);
    }
}

/// Published results name a family and a seed, so a new random number generator must be noticed.
#[test]
fn a_seed_decides_the_file() {
    let mut hasher = Sha256::new();
    for family in [
        "random-parity 9",
        "critical-node",
        "selection 4",
        "assignment 3",
        "knapsack 3",
        "lot-sizing 3",
        "random-qbf 9",
        "random-qip 9 --budget 2 --objective",
    ] {
        let text = generate(&format!("{family} --seed 5"));
        assert_ne!(text, generate(&format!("{family} --seed 6")), "{family}");
        hasher.update(text);
    }
    assert_eq!(hasher.finalize()[..4], [0x9d, 0x02, 0x3c, 0x08]);
}

#[test]
fn an_edge_list_gives_its_names_to_the_variables() {
    let star = "hub a\nhub b\nhub c\n";
    let model = call(QIPGEN, "critical-node --edges - --vaccinate 1 --infect 1 --protect 0", star, 0);
    let answer = solve(&model, true);
    assert_eq!((&answer["objective"], &answer["first_move"]["z_hub"]), (&"3".into(), &1.into()));
}

#[test]
fn impossible_requests_are_refused_with_their_cause() {
    for (arguments, input, code, cause) in [
        ("knapsack 2 --to qdimacs", "", 1, "--bound"),
        ("kbkf 2 --bound 1", "", 1, "objective"),
        ("selection 3 --picks 4", "", 1, "--picks 4"),
        ("assignment 100000000", "", 1, "the limit is"),
        ("critical-node --nodes 100000000", "", 1, "the limit is"),
        ("reachability 2 --target z", "", 1, "no node \"z\""),
        ("critical-node --edges -", "a b\na b 3\n", 1, ":2:1: "),
        ("parity 1", "", 2, "<SIZE>"),
        ("tic-tac-toe --board XXXOO....", "", 2, "over"),
    ] {
        assert!(call(QIPGEN, arguments, input, code).contains(cause), "{arguments}");
    }
}

#[test]
fn the_benchmark_set_runs_under_qipbench() {
    let folder = TempDir::new().unwrap();
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts/generate-benchmarks.sh");
    Command::new("bash").arg(script).arg(folder.path()).env("QIPGEN", QIPGEN).assert().success();
    let run = "run --answers answers.tsv --match path-2- --match /10.q -o results.jsonl -m 4000 -t 600";
    for arguments in [run, "report results.jsonl --by none --csv scores.csv"] {
        Command::new(QIPBENCH).args(arguments.split(' ')).current_dir(&folder).assert().success();
    }
    let scores = std::fs::read_to_string(folder.path().join("scores.csv")).unwrap();
    assert!(scores.contains("\n(all),qipsolve,5,5,"), "{scores}");
}

#[test]
fn completions_and_man_pages_cover_the_subcommands() {
    for (program, flag) in [(QIPGEN, "vaccinate"), (QIPBENCH, "tolerance")] {
        for request in ["--completions bash", "--completions=zsh", "--completions fish", "--man"] {
            assert!(call(program, request, "", 0).contains(flag), "{request}");
        }
        assert!(call(program, "--completions dos", "", 2).contains("bash"));
    }
}
