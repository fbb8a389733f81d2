//! `qipsolve --certificate` and `qipcheck` as their users call them, and the ways to use a policy.

use std::fs;
use std::path::Path;

use assert_cmd::Command;
use serde_json::{Value, json};
use tempfile::TempDir;

const QIPCHECK: &str = env!("CARGO_BIN_EXE_qipcheck");
const QIPGEN: &str = env!("CARGO_BIN_EXE_qipgen");
const QIPSOLVE: &str = env!("CARGO_BIN_EXE_qipsolve");

const FIVE_STAGE: &str = "fixtures/qlp/five-stage.qlp";
/// ∀1 ∃2, with 2 equal to 1.
const COPY: &str = "p cnf 2 2\na 1 0\ne 2 0\n1 -2 0\n-1 2 0\n";
/// ∃ must place a guard where ∀, with a budget of one, may strike.
const GUARD: &str = "MINIMIZE\n3 x + 2 z + y + w\nSUBJECT TO\nx + z - y - w >= 0\nUNCERTAINTY SUBJECT TO\n\
                     y + w <= 1\nBINARIES\nx y w z\nEXISTS\nx z\nALL\ny w\nORDER\nx y w z\nEND\n";

/// A folder in which the programs run.
struct Desk(TempDir);

impl Desk {
    fn with_model(text: &str) -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.write("model", text);
        desk
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn file_count(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }

    /// Standard output, then standard error.
    #[track_caller]
    fn call(&self, program: &str, arguments: &str, code: i32) -> String {
        let result =
            Command::new(program).current_dir(&self.0).args(arguments.split(' ')).assert().code(code);
        String::from_utf8([&result.get_output().stdout[..], &result.get_output().stderr].concat()).unwrap()
    }

    #[track_caller]
    fn answer(&self, arguments: &str, code: i32) -> Value {
        let printed = self.call(QIPSOLVE, &format!("--json {arguments}"), code);
        serde_json::from_str(printed.lines().next().unwrap()).unwrap()
    }

    /// A certificate for the model with this body.
    fn forge(&self, body: &str) -> String {
        self.call(QIPSOLVE, "model --certificate made", 10);
        let head: Vec<_> = self.read("made").lines().take(2).map(str::to_owned).collect();
        format!("{}\n{body}", head.join("\n"))
    }

    #[track_caller]
    fn assert_flawed(&self, certificate: &str, flaw: &str) {
        self.write("damaged", certificate);
        let printed = self.call(QIPCHECK, "model damaged", 1);
        assert!(printed.contains(flaw) && printed.ends_with("\ns NOT VERIFIED\n"), "{printed}");
    }
}

#[test]
fn every_valid_fixture_gets_a_certificate_that_verifies() {
    let (desk, mut count) = (Desk::with_model(""), 0);
    for line in
        include_str!("../fixtures/answers.tsv").lines().skip(1).filter(|line| !line.contains("error:"))
    {
        let fields: Vec<&str> = line.split('\t').collect();
        let index = fields.iter().position(|field| field.contains('/')).unwrap();
        let (fixture, aux) = (Path::new("fixtures").join(fields[index]), desk.0.path().join("model.aux"));
        fs::copy(&fixture, desk.0.path().join("model")).unwrap();
        if fs::copy(fixture.with_extension("aux"), &aux).is_err() {
            let _ = fs::remove_file(aux);
        }
        let (claim, code) = match fields[index + 1] {
            "false" | "infeasible" => ("false".to_owned(), 20),
            word @ ("true" | "unbounded") => (word.to_owned(), 10),
            value => (format!("optimal {}", value.parse::<qipkit::Number>().unwrap()), 10),
        };
        desk.call(QIPSOLVE, "model --certificate proof.gz", code);
        let printed = desk.call(QIPCHECK, "model proof.gz", 0);
        assert!(printed.starts_with(&format!("c claim: {claim}\ns VERIFIED\n")), "{line}: {printed}");
        count += 1;
    }
    assert!(count > 40);
}

const GUARD_PROOF: &str = "claim optimal 3
strategy exists
sum $1 1*x -1*y -1*w
sum $2 3*x 1*y 1*w
rule 1 stage 0
 next 2
rule 2 stage 1
 next 3
rule 3 stage 3
 when $1>=-1 $2<=1
 play z=1
strategy forall
sum $1 3*x
rule 1 stage 0
 next 2 3
rule 2 stage 2
 when x<=0
 play y=1
rule 3 stage 2
 when $1>=3
end
";

#[test]
fn damaged_certificates_are_rejected_with_their_flaw() {
    let desk = Desk::with_model(GUARD);
    let proof = desk.forge(GUARD_PROOF);
    desk.write("proof", &proof);
    assert_eq!(desk.call(QIPCHECK, "model proof", 0), "c claim: optimal 3\ns VERIFIED\n");
    for (sound, damaged, flaw) in [
        ("play z=1", "play z=0", "strategy exists, rule 3: its move is illegal"),
        ("play z=1", "play z=2", "z cannot be 2"),
        ("play z=1", "play z=1 y=0", "it sets y out of turn"),
        ("next 2 3", "next 2", "strategy forall, rule 1: it has no answer to the reply x=1"),
        ("rule 3 stage 2\n when $1>=3\n", "", "damaged:17:9: there is no such rule"),
        ("when x<=0", "when x<=0 z<=1", "it reads z, which is not an earlier move"),
        ("play y=1", "play y=1 w=1", "strategy forall, rule 2: its move is illegal"),
        ("optimal 3", "optimal 2", "misses the claim: 3*x + 1*y + 1*w + 2*z <= 2 can fail"),
        ("optimal 3", "optimal 4", "strategy forall, rule 2: it has no answer to the reply z=1"),
        ("rule 2 stage 1\n next 3", "rule 2 stage 1\n next 2", "rule 2 is not for the next turn"),
        ("rule 2 stage 2", "rule 2 stage 3", "stage 3 is not this player's"),
        ("play y=1", "play v=1", "the model has no variable v"),
        ("claim optimal 3", "claim false", "expected `strategy forall`"),
        ("certificate 1", "certificate 3", "only versions 1 and 2"),
        ("end\n", "", "cut short"),
    ] {
        assert!(proof.contains(sound), "{sound}");
        desk.assert_flawed(&proof.replace(sound, damaged), flaw);
    }
    desk.write("model", &GUARD.replace("2 z", "1 z"));
    desk.assert_flawed(&proof, "made for another model");
}

#[test]
fn damaged_functions_are_rejected_with_their_flaw() {
    // ∃1 ∀2 ∃3, where 3 must be the exclusive or of the others.
    let desk = Desk::with_model("p cnf 3 4\ne 1 0\na 2 0\ne 3 0\n1 2 -3 0\n1 -2 3 0\n-1 2 3 0\n-1 -2 -3 0\n");
    let proof = desk.forge("claim true\nstrategy exists circuit\nand $1 +2 1\nplay 1 0\nplay 3 +$1\nend\n");
    desk.write("proof", &proof);
    assert_eq!(desk.call(QIPCHECK, "model proof", 0), "c claim: true\ns VERIFIED\n");
    for (sound, damaged, flaw) in [
        // This one would win every play.
        ("play 1 0\nplay 3 +$1", "play 1 +$1\nplay 3 0", "1 reads 2, which is not an earlier move"),
        ("play 1 0\nplay 3 +$1", "branch 1 after 0 stage 1\npick 1 +2", "1 reads 2, which is not an earlier"),
        ("play 1 0\nplay 3 +$1", "branch 1 after 0 stage 3\npick 1 +2", "not an earlier move"),
        ("play 1 0", "play 2 0", "it sets 2, which is the opponent's"),
        ("+2 1", "+2 0", "it has no answer to the reply 2=1"),
        ("play 3 +$1", "play 3 -$1\nlemma\ngoal 1", "its goal can hold in a play that it loses"),
        ("+2 1", "+2 +$1", "damaged:5:11: there is no such gate before this line"),
        ("certificate 2", "certificate 1", "expected `strategy exists`"),
    ] {
        assert!(proof.contains(sound), "{sound}");
        desk.assert_flawed(&proof.replace(sound, damaged), flaw);
    }
}

#[test]
fn huge_coefficients_and_wide_integers_are_certified() {
    for (weight, most, optimum) in [("1e30", "3", "1"), ("1", "1000000000", "1000000002")] {
        let desk = Desk::with_model(&format!(
            "MINIMIZE\nx + 2 z\nSUBJECT TO\n{weight} x + z - y >= 1\nBOUNDS\n\
             0 <= x <= {most}\n0 <= y <= {most}\nGENERALS\nx y\nBINARIES\nz\nEXISTS\nx z\nALL\ny\nORDER\nx y z\nEND\n"
        ));
        desk.call(QIPSOLVE, "model --certificate proof", 10);
        assert_eq!(
            desk.call(QIPCHECK, "model proof", 0),
            format!("c claim: optimal {optimum}\ns VERIFIED\n")
        );
    }
}

#[test]
fn wide_integers_near_a_kink_get_one_branch_for_each_piece() {
    // ∃ sells what it has ordered, or what is left of the demand.
    let desk = Desk::with_model(
        "MAXIMIZE\n- 3 a - 5 b + 7 s + 11 t\nSUBJECT TO\ns - a <= 0\ns + u <= 900000\nt - b <= 0\nt + v <= 700000\n\
         UNCERTAINTY SUBJECT TO\nu + v <= 400000\nBOUNDS\na <= 1000000\nb <= 1000000\ns <= 1000000\nt <= 1000000\n\
         u <= 350000\nv <= 300000\nGENERALS\na b u v s t\nEXISTS\na b s t\nALL\nu v\nORDER\na b u v s t\nEND\n",
    );
    desk.call(QIPSOLVE, "model --certificate proof", 10);
    desk.call(QIPCHECK, "model proof", 0);
    assert!(desk.read("proof").parse::<qipkit::Certificate>().unwrap().rule_count() < 20);
}

#[test]
fn no_part_of_a_certificate_passes_for_the_whole() {
    let desk = Desk::with_model(GUARD);
    let proof = desk.forge(GUARD_PROOF);
    for length in 0..proof.trim_end().len() {
        assert!(proof[..length].parse::<qipkit::Certificate>().is_err(), "{length}");
    }
}

#[test]
fn the_obligation_is_written_but_not_called_verified() {
    let desk = Desk::with_model(COPY);
    desk.call(QIPSOLVE, "model --certificate proof", 10);
    assert!(desk.call(QIPCHECK, "model proof --dimacs rest.cnf", 0).ends_with("\ns PENDING\n"));
    desk.call(QIPSOLVE, "rest.cnf", 20);

    desk.write("proof", &desk.forge("claim true\nstrategy exists\nrule 1 stage 0\nend\n"));
    desk.call(QIPCHECK, "model proof --dimacs rest.cnf", 0);
    desk.call(QIPSOLVE, "rest.cnf", 10);
}

#[test]
fn first_moves_are_read_as_solvers_print_them() {
    let desk = Desk::with_model("p cnf 4 3\ne 1 2 0\na 3 0\ne 4 0\n1 3 4 0\n1 3 -4 0\n-2 3 0\n");
    for (printed, code, verdict) in [
        (desk.call(QIPSOLVE, "model", 10), 0, "s VERIFIED"),
        (desk.call(QIPSOLVE, "model --json", 10), 0, "s VERIFIED"),
        ("s cnf 1 4 3\nV 1 0\nV -2 0\nSAT\n".to_owned(), 0, "s VERIFIED"),
        ("c a comment\ns cnf 1 4 3\nV 1 0\nc Satisfiable\n".to_owned(), 0, "leaves out 1 of its variables"),
        ("s cnf 1 4 3\nV -1 0\nV -2 0\n".to_owned(), 1, "the move does not win"),
        ("SAT\nv 1 -2 0\n".to_owned(), 0, "s VERIFIED"),
        ("SAT\nv 1 0\n".to_owned(), 0, "leaves out 1 of its variables"),
        ("SAT\nv -1 0\n".to_owned(), 1, "the move does not win"),
        ("UNSAT\nv 1 -2 0\n".to_owned(), 1, "the first player loses"),
        ("v 1 -2\n".to_owned(), 1, "move:1:1: a `v` line must end in 0"),
        ("v 1 1\nv 2 0\n".to_owned(), 0, "s VERIFIED"),
        ("V 1 0\nV -2 0\nV -4 0\n".to_owned(), 0, "also sets 1 of the later variables"),
        ("V 1 0\nV 4 0\n".to_owned(), 0, "leaves out 1 of its variables"),
        ("V -1 0\nV 4 0\n".to_owned(), 1, "the move does not win"),
        ("V 1 0\nV 9 0\n".to_owned(), 1, "no variable 9"),
        ("s cnf 0 4 3\n".to_owned(), 1, "the first player loses"),
        ("V 1 -2 3 0\n".to_owned(), 0, "also sets 1 of the later variables"),
        ("V -1 -2 3 0\n".to_owned(), 1, "the move does not win"),
        ("V 1 0\nV -2\n".to_owned(), 1, "move:2:1: a `V` line must end in 0"),
        (String::new(), 1, "holds no move"),
    ] {
        desk.write("move", &printed);
        let judged = desk.call(QIPCHECK, "model --move move", code);
        assert!(judged.contains(verdict), "{printed}: {judged}");
    }

    let desk = Desk::with_model(&fs::read_to_string(FIVE_STAGE).unwrap());
    let printed = desk.call(QIPSOLVE, "model", 10);
    desk.write("move", &printed);
    assert_eq!(desk.call(QIPCHECK, "model --move move", 0), "c claim: reaches -1\ns VERIFIED\n");
    desk.write("move", &format!("{printed}v x2 0\n"));
    assert!(desk.call(QIPCHECK, "model --move move", 1).contains("x2 is no part of the first move"));
    desk.write("move", &printed.replace("o -1", "o -2"));
    assert!(desk.call(QIPCHECK, "model --move move", 1).contains("reaches only -1, not -2"));
}

#[test]
fn our_own_moves_are_read_whatever_the_names() {
    // The first input must be true, and the second false.
    let circuit =
        |first: &str, second: &str| format!("aag 3 2 0 1 1\n2\n4\n6\n6 5 2\ni0 0 {first}\ni1 0 {second}\n");
    for [first, second] in [["left door", "right \t door"], ["a b", "a"], ["-a", "-b 0"], ["0", "1"]] {
        let desk = Desk::with_model(&circuit(first, second));
        desk.write("move", &desk.call(QIPSOLVE, "model", 10));
        assert_eq!(desk.call(QIPCHECK, "model --move move", 0), "c claim: true\ns VERIFIED\n", "{first}");
    }
    let desk = Desk::with_model(&circuit("-a", "a"));
    desk.write("move", &desk.call(QIPSOLVE, "model", 10));
    assert!(desk.call(QIPCHECK, "model --move move", 1).contains("move:2:1: -a is both a variable and"));
    desk.write("move", &desk.call(QIPSOLVE, "model --json", 10));
    desk.call(QIPCHECK, "model --move move", 0);
}

#[test]
fn only_the_verdict_is_called_result() {
    for (universal, existential, symbols) in
        [("a", "result", "i0 a\no0 @2\no1 result\n"), ("result", "b", "i0 @1\no0 b\no1 result\n")]
    {
        let desk = Desk::with_model(&format!(
            "#QCIR-G14\nforall({universal})\nexists({existential})\noutput(g)\ng = xor({universal}, {existential})\n"
        ));
        desk.call(QIPSOLVE, "model --aiger made.aag", 10);
        assert!(desk.read("made.aag").contains(symbols), "{}", desk.read("made.aag"));
    }
}

#[test]
fn functions_and_drawings_come_from_both_programs() {
    let desk = Desk::with_model(COPY);
    desk.call(QIPSOLVE, "model --certificate proof --aiger made.aag --dot made.dot", 10);
    desk.call(QIPCHECK, "model proof --aiger checked.aag --dot checked.dot", 0);
    assert_eq!(desk.read("made.aag"), "aag 1 1 0 2 0\n2\n2\n1\ni0 1\no0 2\no1 result\nc\nSAT\n");
    assert_eq!(desk.read("made.aag"), desk.read("checked.aag"));
    assert_eq!(desk.read("made.dot"), desk.read("checked.dot"));
    assert!(desk.read("made.dot").contains("play 2 = 1\\l"));

    desk.write("model", &GUARD.replace('z', "z\"&"));
    desk.call(QIPSOLVE, "model --dot made.dot", 10);
    assert!(desk.read("made.dot").contains("play z\\\"&amp;=1"));
    assert!(desk.call(QIPSOLVE, "model --aiger none.aag", 1).starts_with("error: --aiger is for QDIMACS"));
}

#[test]
fn a_limit_during_certifying_keeps_the_verdict_and_writes_nothing() {
    // Algebra solves this at once. With an objective it is no formula, and its proof is by multipliers.
    let desk = Desk::with_model("");
    desk.write(
        "model",
        &desk.call(QIPGEN, "random-parity 60 --to qlp", 0).replace("MINIMIZE\n", "MINIMIZE\nx_1\n"),
    );
    let answer = desk.answer("model --certificate proof --time-limit 2", 20);
    assert_eq!((&answer["status"], &answer["certified"]), (&json!("infeasible"), &json!(false)));
    assert_eq!(desk.file_count(), 1);
}

#[test]
fn assumed_moves_are_continued() {
    let desk = Desk::with_model(GUARD);
    let answer = desk.answer("model --assume x=0,y=1,w=0", 10);
    assert_eq!((&answer["objective"], &answer["first_move"]), (&json!("3"), &json!({"z": 1})));
    assert_eq!(desk.answer("model --assume x=1", 10)["objective"], "4");
    assert!(desk.call(QIPSOLVE, "model --assume x=0,y=1,w=1", 10).contains("a move of ∀ is illegal"));
    for (assumed, cause) in [
        ("y=1", "y is played after x, which has no value yet"),
        ("x=2", "outside the variable's bounds"),
        ("x=0.5", "x is an integer"),
        ("x=0,x=1", "x is given two values"),
        ("v=1", "no variable v"),
    ] {
        assert!(desk.call(QIPSOLVE, &format!("model --assume {assumed}"), 1).contains(cause), "{assumed}");
    }
    desk.call(QIPSOLVE, "model --assume x", 2);
    desk.call(QIPSOLVE, "model --assume x=0 --certificate proof", 2);
}

#[test]
fn moves_are_listed_up_to_a_count() {
    let desk = Desk::with_model("p cnf 3 1\ne 1 2 0\na 3 0\n1 2 3 0\n");
    let printed = desk.call(QIPSOLVE, "--all-moves model", 10);
    let mut moves: Vec<&str> = printed.lines().filter(|line| line.starts_with("c move")).collect();
    moves.sort_unstable();
    assert_eq!(moves, ["c move 1=0 2=1", "c move 1=1 2=0", "c move 1=1 2=1", "c moves: 3, no others"]);
    let answer = desk.answer("model --all-moves 2", 10);
    assert_eq!((answer["moves"].as_array().unwrap().len(), &answer["moves_complete"]), (2, &json!(false)));
    assert_eq!(desk.answer("model --assume 1=0 --all-moves", 10)["moves"], json!([{"2": 1}]));
    desk.call(QIPSOLVE, "model --all-moves many", 2);
}

#[test]
fn the_checker_names_no_engine_and_no_floating_point() {
    let (mut folders, mut files) = (vec![Path::new("src/certify/check").to_owned()], Vec::new());
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() { folders.push(path) } else { files.push(path) }
        }
    }
    assert!(files.len() > 10);
    for file in files {
        let code = fs::read_to_string(&file).unwrap();
        for banned in ["::engine", "::simplify", "::solve:", "::prove", "::staged", "f32", "f64"] {
            assert!(!code.contains(banned), "{} has {banned}", file.display());
        }
    }
}
