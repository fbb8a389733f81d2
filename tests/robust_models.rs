//! Mixed-integer robust models through the programs: exactness, limits, and what works beside solving.

use std::process::Output;

use assert_cmd::Command;
use qipkit::Number;
use serde_json::{Value, json};

fn run(program: &str, args: &str, input: &str) -> Output {
    Command::new(program).args(args.split_whitespace()).write_stdin(input).output().unwrap()
}

fn qipsolve(args: &str, input: &str) -> Output {
    run(env!("CARGO_BIN_EXE_qipsolve"), &format!("--threads 1 {args}"), input)
}

fn answer(args: &str, input: &str) -> Value {
    let output = qipsolve(&format!("--json {args}"), input);
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{}", text(output.stderr.clone())))
}

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap()
}

fn generate(family: &str) -> String {
    text(run(env!("CARGO_BIN_EXE_qipgen"), family, "").stdout)
}

fn number(value: &Value) -> Number {
    value.to_string().trim_matches('"').parse().unwrap()
}

#[test]
fn the_new_families_have_the_optimum_of_the_scenario_tree() {
    for family in ["location 2 --budget 1.5", "inventory 2 --budget 1.5", "inventory 3 --adaptive"] {
        let model = generate(family);
        let (found, reference) = (answer("", &model), answer("--engine brute", &model));
        assert_eq!((&found["status"], &found["exact"]), (&json!("optimal"), &json!(true)), "{family}");
        assert_eq!(found["objective"], reference["objective"], "{family}");
    }
}

#[test]
fn a_proof_in_floating_point_says_so_and_repeats() {
    let model = generate("inventory 19 --adaptive");
    let (rough, exact) = (answer("", &model), answer("--exact", &model));
    assert_eq!((&rough["exact"], &exact["exact"]), (&json!(false), &json!(true)));
    assert_eq!(rough["objective"], exact["objective"]);
    let printed = text(qipsolve("", &model).stdout);
    assert!(printed.starts_with("c not exact"), "{printed}");
    assert_eq!(printed, text(qipsolve("", &model).stdout));
}

#[test]
fn a_gap_ends_the_run_with_a_move_that_keeps_its_promise() {
    let model = generate("location 20 --budget 4.5");
    let stopped = answer("--gap 0.2", &model);
    assert_eq!((&stopped["status"], &stopped["stopped_by"]), (&json!("unknown"), &json!("gap")));
    assert!(stopped["gap"].as_f64().unwrap() <= 0.2);
    let first_move = stopped["first_move"].as_object().unwrap();
    let assumed: Vec<String> =
        first_move.iter().map(|(name, value)| format!("{name}={}", number(value))).collect();
    let reached = number(&answer(&format!("--assume {}", assumed.join(",")), &model)["objective"]);
    let optimum = number(&answer("", &model)["objective"]);
    assert!(
        number(&stopped["bound"]) <= optimum
            && optimum <= reached
            && reached <= number(&stopped["objective"])
    );
}

#[test]
fn a_gap_does_not_hide_a_proof_that_is_complete() {
    assert_eq!(answer("--gap 0.000001", &generate("inventory 12 --adaptive"))["status"], json!("optimal"));
}

#[test]
fn moves_are_listed_and_assumed_with_continuous_variables() {
    let model = std::fs::read_to_string("fixtures/qlp/fractional-budget.qlp").unwrap();
    assert_eq!(answer("--all-moves 9", &model)["moves_complete"], true);
    assert_eq!(answer("--assume trucks=0", &model)["objective"], "16.5");
    assert_eq!(answer("--assume trucks=0,g1=0.25,g2=1", &model)["objective"], "12");
    assert_eq!(answer("--assume trucks=0,g1=1,g2=1", &model)["status"], "unbounded");
}

#[test]
fn what_has_no_certificate_is_refused_before_solving() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.cert");
    // ∀'s rows hold the second move of ∃.
    let model = "MINIMIZE\nspeed + v\nSUBJECT TO\nUNCERTAINTY SUBJECT TO\nv + b <= 1\nBOUNDS\n0 <= speed <= 1\n\
                 BINARIES\nu b v\nEXISTS\nspeed b\nALL\nu v\nORDER\nspeed u b v\nEND\n";
    let output = qipsolve(&format!("--certificate {}", path.display()), model);
    assert_eq!((output.status.code(), text(output.stdout).as_str(), path.exists()), (Some(1), "", false));
    assert!(text(output.stderr).contains("speed is continuous"));
}

#[test]
fn a_model_without_a_value_is_converted_but_not_solved() {
    let model = "MINIMIZE\ncrates - demand\nSUBJECT TO\ncrates - demand >= 0\nBOUNDS\ndemand <= 1\ncrates <= 1\n\
                 GENERALS\ncrates\nEXISTS\ncrates\nALL\ndemand\nORDER\ndemand crates\nEND\n";
    let refused = qipsolve("", model);
    assert_eq!(refused.status.code(), Some(1));
    assert!(text(refused.stderr).contains("make demand an integer"));
    let convert = |args: &str| run(env!("CARGO_BIN_EXE_qipconv"), args, model);
    assert!(text(convert("--to qlp").stdout).contains("0 <= demand <= 1"));
    assert!(text(convert("--to smtlib --bound 1").stdout).contains("(forall ((demand Real))"));
    for args in ["--to lp", "--to qdimacs --bound 1"] {
        assert!(text(convert(args).stderr).contains("demand is"), "{args}");
    }
}

#[test]
fn width_and_divisibility_cost_nothing() {
    let game = |rows: &str| {
        format!(
            "MINIMIZE\nSUBJECT TO\n{rows}\nBOUNDS\ny <= 1000000000000\nz <= 1000000000000\nr <= 2\n\
             GENERALS\ny z r\nEXISTS\nz r\nALL\ny\nORDER\ny z r\nEND\n"
        )
    };
    for (rows, verdict) in [
        ("z - y + 0 r = 0", "true"),
        ("3 z + r - y = 0", "true"),
        ("4 z + r - y = 0", "false"),
        ("6 z + 2 r - 4 y = 1", "false"),
    ] {
        assert_eq!(answer("", &game(rows))["status"], verdict, "{rows}");
    }
}

#[test]
fn clause_learning_sees_that_rows_over_wide_integers_are_parallel() {
    for (file, status) in [("wide-parallel-rows", "optimal"), ("wide-parallel-rows-outright", "unbounded")] {
        let model = std::fs::read_to_string(format!("fixtures/qlp/{file}.qlp")).unwrap();
        assert_eq!(answer("--engine expansion --oracle native", &model)["status"], json!(status));
    }
}
