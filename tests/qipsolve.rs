//! `qipsolve` as scripts see it: output, exit codes, limits and signals.

use std::io::{BufRead, BufReader, Write};
use std::process::{Output, Stdio};

use assert_cmd::Command;
use serde_json::{Value, json};

const QIPSOLVE: &str = env!("CARGO_BIN_EXE_qipsolve");

fn run(args: &[&str], input: &str) -> Output {
    Command::new(QIPSOLVE).args(args).write_stdin(input).output().unwrap()
}

fn text(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap()
}

fn answer(args: &[&str], input: &str) -> Value {
    let output = run(&[args, &["--json"]].concat(), input);
    assert_eq!(text(&output.stdout).lines().count(), 1, "{}", text(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// A market split problem with slack: solutions are easy to find, and the optimum is out of reach.
fn hard_program() -> String {
    let rng = &mut fastrand::Rng::with_seed(1);
    let names: Vec<String> = (0..80).map(|index| format!("x{index}")).collect();
    let (mut objective, mut rows, mut slacks) = (String::new(), String::new(), String::new());
    for row in 0..9 {
        let terms: String = names.iter().map(|name| format!("+ {} {name} ", rng.u32(1..100))).collect();
        objective += &format!("+ s{row} ");
        rows += &format!("{terms}+ s{row} = 2000\n");
        slacks += &format!("s{row} ");
    }
    format!(
        "MINIMIZE\n{objective}\nSUBJECT TO\n{rows}GENERALS\n{slacks}\nBINARIES\n{}\nEND\n",
        names.join(" ")
    )
}

#[test]
fn every_engine_gives_each_fixture_its_listed_answer() {
    let table = std::fs::read_to_string("fixtures/answers.tsv").unwrap();
    let configurations: [&[&str]; 7] = [
        &[],
        &["--exact"],
        &["--engine", "search"],
        &["--engine", "brute"],
        &["--engine", "mix", "--bisect", "--no-presolve"],
        &["--engine", "expansion", "--oracle", "highs"],
        &["--engine", "expansion", "--oracle", "varisat"],
    ];
    for line in table.lines().skip(1) {
        let fields: Vec<&str> = line.split('\t').collect();
        let (path, expected) = (format!("fixtures/{}", fields[1]), fields[2]);
        if let Some(message) = expected.strip_prefix("error:") {
            let output = run(&[&path], "");
            assert_eq!((output.status.code(), text(&output.stdout)), (Some(1), ""), "{path}");
            assert!(text(&output.stderr).contains(message), "{path}");
            continue;
        }
        // Search takes no continuous variable before the last move.
        let applies = |flags: &&[&str]| fields[0] != "continuous" || !flags.contains(&"search");
        for flags in configurations.into_iter().filter(applies) {
            let answer = answer(&[&[path.as_str()], flags].concat(), "");
            match expected.parse::<qipkit::Number>() {
                Ok(value) => assert_eq!(
                    [&answer["status"], &answer["objective"]],
                    [&json!("optimal"), &json!(value.to_string())],
                    "{path} {flags:?}"
                ),
                Err(_) => assert_eq!(answer["status"], expected, "{path} {flags:?}"),
            }
        }
    }
}

#[test]
fn formulas_are_answered_in_the_qdimacs_standard() {
    let won = run(&[], "p cnf 7 2\ne 7 3 0\na 2 0\n7 2 0\n-3 -2 0\n");
    assert_eq!((won.status.code(), text(&won.stdout)), (Some(10), "s cnf 1 7 2\nV 7 0\nV -3 0\n"));
    let lost = run(&["-"], "#QCIR-G14\nforall(a)\nexists(b)\noutput(g)\ng = and(a, b)\n");
    assert_eq!((lost.status.code(), text(&lost.stdout)), (Some(20), "s cnf 0 2 1\nV -a 0\n"));
}

#[test]
fn the_engines_for_formulas_solve_those_and_refuse_the_rest() {
    for engine in ["circuit-expansion", "abstraction", "qcdcl", "diagrams", "positions"] {
        assert_eq!(answer(&["fixtures/qcir/xor-ite.qcir", "--engine", engine], "")["status"], "true");
        let refused = run(&["fixtures/qlp/five-stage.qlp", "--engine", engine], "");
        assert_eq!(refused.status.code(), Some(1));
        assert!(text(&refused.stderr).contains("formulas only"));
    }
}

#[test]
fn an_optimum_comes_with_its_first_move_and_worst_case_play() {
    let output = run(&["fixtures/qlp/forall-last.qlp"], "");
    assert_eq!(output.status.code(), Some(10));
    assert_eq!(text(&output.stdout), "s OPTIMAL\no 4\nv x 2\nc play exists x=2\nc play forall y=2\n");

    let answer = answer(&["fixtures/qlp/continuous-recourse.qlp"], "");
    assert_eq!(
        (&answer["objective"], &answer["bound"], &answer["gap"]),
        (&json!("1.5"), &json!("1.5"), &json!(0.0))
    );
    let play = json!([{"player": "exists", "move": {"x": 0}}, {"player": "forall", "move": {"y": 1}}, {"player": "exists", "move": {"z": "1.5"}}]);
    assert_eq!(answer["principal_variation"], play);
}

#[test]
fn a_truly_continuous_optimum_is_an_exact_fraction() {
    let model = "MINIMIZE\nu + v\nSUBJECT TO\n3 u + v - y >= 1\nu + 5 v - y >= 0\nBINARIES\ny\nEXISTS\nu v\nALL\ny\nORDER\ny u v\nEND\n";
    for engine in ["search", "expansion"] {
        assert_eq!(answer(&["--engine", engine], model)["objective"], "5/7");
    }
}

#[test]
fn an_empty_uncertainty_set_gets_a_warning() {
    let output = run(&["fixtures/qlp/empty-uncertainty.qlp"], "");
    assert_eq!(output.status.code(), Some(10));
    assert!(text(&output.stderr).contains("uncertainty set is empty"));
}

#[test]
fn the_solution_file_keeps_names_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let (input, solution) = (folder.path().join("a<b>\".qlp"), folder.path().join("out.sol"));
    std::fs::write(&input, "MAXIMIZE\n2.5 R&D\nSUBJECT TO\nR&D <= 3\nGENERALS\nR&D\nEND\n").unwrap();
    let output = run(&[input.to_str().unwrap(), "--solution", solution.to_str().unwrap()], "");
    assert_eq!(output.status.code(), Some(10), "{}", text(&output.stderr));
    let xml = std::fs::read_to_string(solution).unwrap();
    for part in [
        "a&lt;b&gt;&quot;.qlp\"",
        "ObjectiveValue=\"7.5\"",
        "SolutionStatus=\"OPTIMAL\"",
        r#"<variable name="R&amp;D" index="0" value="3" block="1"/>"#,
    ] {
        assert!(xml.contains(part), "{part} in {xml}");
    }
}

#[test]
fn limits_end_in_unknown() {
    for flags in
        [&["--engine", "auto"][..], &["--engine", "expansion", "--oracle", "highs"], &["--engine", "brute"]]
    {
        let answer = answer(&[flags, &["--time-limit", "0.2"]].concat(), &hard_program());
        assert_eq!((&answer["status"], &answer["stopped_by"]), (&json!("unknown"), &json!("time")));
    }
    let output = run(&["--memory-limit", "1"], &hard_program());
    assert_eq!(output.status.code(), Some(0));
    assert!(text(&output.stdout).starts_with("c stopped by: memory\ns UNKNOWN\n"));
}

#[test]
fn signals_end_in_unknown_with_the_best_move_so_far() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hard.qlp");
    std::fs::write(&path, hard_program()).unwrap();
    for signal in ["INT", "TERM"] {
        let mut command = std::process::Command::new(QIPSOLVE);
        let mut child = command
            .arg(&path)
            .args(["-v", "--json"])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().contains("best")));
        Command::new("sh")
            .args(["-c", r#"kill -s "$0" "$1""#, signal, &child.id().to_string()])
            .assert()
            .success();
        let output = child.wait_with_output().unwrap();
        let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!((output.status.code(), &answer["stopped_by"]), (Some(0), &json!("signal")));
        assert!(
            answer["objective"].is_string()
                && answer["gap"].is_number()
                && answer["first_move"]["x0"].is_number()
        );
    }
}

#[test]
fn a_run_that_is_stopped_while_reading_answers_in_the_format_of_its_input() {
    for (arguments, start, line) in [
        (&[][..], "c note\np cnf 7 9\n", "s cnf -1 7 9"),
        (&["/dev/stdin"], "p cnf 7 9\n", "s cnf -1 7 9"),
        (&[], "#QCIR-G14\n", "s cnf -1 0 0"),
        (&["--from", "qdimacs"], "", "s cnf -1 0 0"),
        (&[], "MINIMIZE\n", "s UNKNOWN"),
    ] {
        let mut command = std::process::Command::new(QIPSOLVE);
        let mut child = command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        // More than a pipe holds, so that the start has been read when the writing ends.
        input.write_all(format!("{start}{}", "\n".repeat(4 << 20)).as_bytes()).unwrap();
        Command::new("sh").args(["-c", r#"kill "$0""#, &child.id().to_string()]).assert().success();
        let output = child.wait_with_output().unwrap();
        assert_eq!(text(&output.stdout), format!("c stopped by: signal\n{line}\n"), "{start}");
        assert_eq!(output.status.code(), Some(0));
    }

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("p cnf 2 3000000\n{}", "1 2 0\n".repeat(3_000_000))).unwrap();
    let output = run(&[file.path().to_str().unwrap(), "--memory-limit", "1"], "");
    assert_eq!(text(&output.stdout), "c stopped by: memory\ns cnf -1 2 3000000\n");
}

#[test]
fn one_thread_repeats_exactly() {
    let model =
        Command::new(env!("CARGO_BIN_EXE_qipgen")).args(["critical-node", "--nodes", "25"]).output().unwrap();
    let solve = || run(&["--threads", "1", "--engine", "mix"], text(&model.stdout)).stdout;
    let first = solve();
    assert!(text(&first).starts_with("s OPTIMAL"));
    assert_eq!([solve(), solve()], [first.clone(), first]);
}

#[test]
fn a_bad_call_exits_2() {
    for flags in [["--threads", "0"], ["--time-limit", "soon"], ["--engine", "none"]] {
        assert_eq!(run(&flags, "").status.code(), Some(2));
    }
}

#[test]
fn a_cycle_of_rows_over_wide_integers_does_not_exhaust_memory() {
    let model = "MINIMIZE\nSUBJECT TO\nx - y <= -1\ny - z <= -1\nz - x <= -1\nBOUNDS\nx <= 1e8\ny <= 1e8\nz <= 1e8\nGENERALS\nx y z\nEND\n";
    assert_eq!(answer(&["--threads", "1", "--memory-limit", "500"], model)["status"], "false");
}

#[test]
fn printed_plays_are_best_and_legal() {
    let best = answer(&["fixtures/qlp/wide-continuous-best-play.qlp", "--all-moves", "9"], "");
    assert_eq!(best["principal_variation"][0]["move"], json!({"x": 1}));
    assert_eq!(best["moves"], json!([{"x": 1}]));
    let worst = answer(&["fixtures/qlp/wide-continuous-forall-first.qlp", "--all-moves", "9"], "");
    assert_eq!(worst["principal_variation"][0]["move"], json!({"y": 0}));
    assert_eq!(worst["moves"], json!([{"y": 0}]));

    let first = &answer(&["fixtures/qlp/outright-win-legal-move.qlp"], "")["first_move"];
    let value = |name: &str| first[name].to_string().trim_matches('"').parse::<qipkit::Number>().unwrap();
    assert!(
        value("x") == 1.into() && value("u") + value("v") * qipkit::Number::from(3) >= 1.into(),
        "{first}"
    );
}

#[test]
fn only_the_bounds_in_the_file_limit_an_assumption() {
    let beyond = answer(&["fixtures/qlp/assume-beyond-implied-bound.qlp", "--assume", "x=4"], "");
    assert_eq!(beyond["status"], "infeasible");
    let below = run(&["fixtures/qlp/assume-beyond-implied-bound.qlp", "--assume", "x=-1"], "");
    assert!(text(&below.stderr).contains("outside the variable's bounds"));

    // At the optimum neither is above 3.
    let chain = "MINIMIZE\nx + y\nSUBJECT TO\nx >= 3\ny - x >= 0\nGENERALS\nx y\nEND\n";
    assert_eq!(answer(&[], chain)["objective"], "6");
    assert_eq!(answer(&["--assume", "x=10"], chain)["objective"], "20");
}

#[test]
fn the_objective_bounds_integers_that_the_rows_do_not() {
    let balance = "MINIMIZE\n3 make + 2 buy + stock\nSUBJECT TO\n5 make + 3 buy - stock = 7\n\
                   make - buy >= 0\nGENERALS\nmake buy stock\nEND\n";
    let best = answer(&["--all-moves", "9"], balance);
    assert_eq!((&best["objective"], &best["moves_complete"]), (&json!("6"), &json!(true)));
    assert_eq!(answer(&["--assume", "buy=20"], balance)["objective"], "253");

    let free = "MINIMIZE\nx\nSUBJECT TO\nx + y >= 2\nGENERALS\nx y\nEND\n";
    assert_eq!(answer(&["--all-moves", "9"], free)["moves_complete"], false);
}

#[test]
fn policies_and_explanations_come_as_json() {
    let policy = &answer(&["fixtures/tutorial/spares.qlp", "--policy"], "")["policy"];
    assert_eq!((&policy["do"], &policy["worst"]), (&json!({"stock": 3}), &json!("23")));
    let cases = policy["cases"].as_array().unwrap();
    assert_eq!(cases.iter().map(|case| case["if"].as_array().unwrap().len()).sum::<usize>(), 5);

    let explanation = &answer(&["fixtures/qlp/never-enough.qlp", "--explain"], "")["explanation"];
    assert_eq!(explanation["rows"][0]["text"], "size - 2.5 y1 - 1.25 y2 >= 1");
    assert_eq!(explanation["plays"], json!([{"y1": 1, "y2": 1}]));
}

#[test]
fn a_program_is_a_formula_only_while_its_uncertainty_rows_cannot_fail() {
    let model = |limit| {
        format!(
            "MINIMIZE\nSUBJECT TO\nz - y >= 0\nz + y <= 1\nUNCERTAINTY SUBJECT TO\ny <= {limit}\n\
             BINARIES\ny z\nEXISTS\nz\nALL\ny\nORDER\ny z\nEND\n"
        )
    };
    assert_eq!(answer(&["--engine", "qcdcl"], &model(1))["status"], "false");
    assert_eq!(answer(&[], &model(0))["status"], "true");
    assert_eq!(run(&["--engine", "qcdcl"], &model(0)).status.code(), Some(1));
}
