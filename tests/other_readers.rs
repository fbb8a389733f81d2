//! Written models, held against what the tools that read them demand.

use std::fs;

use assert_cmd::Command;
use qipkit::{Format, Model, ModelBuilder, Player, Relation, Sense, SolveOptions};
use tempfile::TempDir;

fn model(text: impl AsRef<[u8]>) -> Model {
    qipkit::read(text.as_ref(), &Default::default()).unwrap().model
}

fn written(model: &Model, format: Format) -> String {
    let mut bytes = Vec::new();
    qipkit::write(model, format, &Default::default(), &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn optimum(model: &Model) -> String {
    qipkit::solve(model, &SolveOptions::default()).unwrap().objective.unwrap().to_string()
}

/// Maximises the sum of binaries with these names, of which all but one may be 1.
fn binaries(names: &[&str]) -> Model {
    let mut builder = ModelBuilder::new();
    let terms: Vec<_> = names.iter().map(|name| (1, builder.binary(name, Player::Exists))).collect();
    builder.row(terms.clone(), Relation::AtMost, names.len() as i64 - 1);
    builder.objective(Sense::Maximize, terms, 0);
    builder.build().unwrap()
}

fn names(model: &Model) -> Vec<&str> {
    model.variables().map(|(name, _)| name).collect()
}

#[test]
fn an_infinite_bound_touches_its_relation_for_yasol() {
    let mut builder = ModelBuilder::new();
    let free = builder.continuous("x", None, None);
    let half = builder.continuous("y", Some(2.into()), None);
    builder.row([(1, free), (-1, half)], Relation::AtLeast, 0);
    builder.objective(Sense::Minimize, [(1, free)], 0);
    let text = written(&builder.build().unwrap(), Format::Qlp);
    assert!(text.contains("\nBOUNDS\n-inf<= x <=+inf\n2 <= y <=+inf\n"), "{text}");
    assert_eq!(optimum(&model(text)), "2");
}

#[test]
fn an_lp_file_has_a_row_and_an_objective_of_variables_for_glpk() {
    let decision = written(&model("p cnf 1 1\n1 0\n"), Format::Lp);
    assert!(decision.starts_with("MINIMIZE\n+ 0 x1\nSUBJECT TO\n+ 1 x1 >= 1\n"), "{decision}");

    let text = written(&model("MAXIMIZE\n2 x - 7\nSUBJECT TO\nBINARIES\nx\nEND\n"), Format::Lp);
    let start = "MAXIMIZE\n+ 2 x - 7 objective_constant\nSUBJECT TO\n+ 0 x >= 0\nBOUNDS\n";
    assert!(text.starts_with(start), "{text}");
    assert_eq!(optimum(&model(text)), "-5");
}

#[test]
fn no_name_in_an_lp_file_passes_for_a_number_or_a_keyword() {
    let text =
        written(&binaries(&["gene", "eels", "Eel", "example", "int", "bins", "pwl", "inflow"]), Format::Lp);
    assert!(
        text.ends_with("\nBINARIES\n gene x_eels x_eel example x_int x_bins x_pwl x_inflow\nEND\n"),
        "{text}"
    );
    let text = written(&binaries(&["eels", "int", "Exist", "ust"]), Format::Qlp);
    assert_eq!(names(&model(text)), ["eels", "int", "x_exist", "x_ust"]);
}

#[test]
fn names_and_lines_of_an_lp_file_are_short_enough_for_cplex() {
    let long: Vec<String> = (250..260).map(|length| "a".repeat(length)).collect();
    let text = written(&binaries(&long.iter().map(String::as_str).collect::<Vec<_>>()), Format::Lp);
    assert!(text.lines().all(|line| line.len() <= 510), "{text}");
    let back = model(text);
    assert!(names(&back).iter().all(|name| name.len() <= 254));
    assert_eq!((back.variable_count(), optimum(&back).as_str()), (10, "9"));
}

#[test]
fn smtlib_avoids_the_symbols_of_its_logic() {
    let wishes = ["exp", "sin", "bvsub", "roundTowardZero", "include", "div_total", "expense"];
    let declared = |is_mixed: bool| {
        let mut builder = ModelBuilder::new();
        wishes.iter().for_each(|name| _ = builder.binary(name, Player::Exists));
        if is_mixed {
            builder.continuous("z", None, None);
        }
        let script = written(&builder.build().unwrap(), Format::Smtlib);
        let names = script.lines().filter_map(|line| line.strip_prefix("(declare-const ")?.split(' ').next());
        names.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(declared(true), "x_exp x_sin x_bvsub x_roundTowardZero x_include x_div_total expense z");
    assert_eq!(declared(false), "exp sin bvsub roundTowardZero x_include x_div_total expense");
}

#[test]
fn qdimacs_ends_in_an_existential_block() {
    let text = written(&model("p cnf 2 1\ne 1 0\na 2 0\n1 2 0\n"), Format::Qdimacs);
    assert_eq!(text, "p cnf 3 2\ne 1 0\na 2 0\ne 3 0\n1 2 0\n3 0\n");
    assert_eq!(written(&model(&text), Format::Qdimacs), text);
}

#[test]
fn the_ending_aig_asks_for_binary_aiger() {
    let folder = TempDir::new().unwrap();
    let run = |program: &str, arguments: &str| {
        Command::new(program).current_dir(&folder).args(arguments.split(' ')).assert().success();
        fs::read(folder.path().join(arguments.rsplit(' ').next().unwrap())).unwrap()
    };
    let (qipconv, qipgen) = (env!("CARGO_BIN_EXE_qipconv"), env!("CARGO_BIN_EXE_qipgen"));
    // Large enough for differences of several bytes.
    let text = run(qipgen, "kbkf 40 -o a.aag");
    let binary = run(qipgen, "kbkf 40 -o a.aig");
    assert!(text.starts_with(b"aag ") && binary.starts_with(b"aig "));
    assert_eq!(model(binary), model(text));
    for arguments in ["a.aag -o b.aig", "a.aag --to qaiger -o c.AIG"] {
        assert!(run(qipconv, arguments).starts_with(b"aig "), "{arguments}");
    }
    let packed = run(qipconv, "a.aag -o d.aig.gz");
    let mut magic = [0; 4];
    std::io::Read::read_exact(&mut flate2::read::GzDecoder::new(&packed[..]), &mut magic).unwrap();
    assert_eq!(&magic, b"aig ");
}
