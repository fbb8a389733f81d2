//! Outputs that are streams, in all five programs: what a stream holds already is never lost.

use std::fs;
use std::path::Path;

use assert_cmd::Command;
use tempfile::TempDir;

/// Each call lacks the name of its last output, which holds the text beside it.
const CALLS: [(&str, &str); 13] = [
    ("qipconv model --to qcir -o", "#QCIR-G14"),
    ("qipconv model --stats -o", "longest clause"),
    ("qipgen kbkf 2 -o", "p cnf"),
    ("qipsolve model --solution", "</YasolSolution>"),
    ("qipsolve model --certificate", "qipkit-certificate"),
    ("qipsolve model --aiger", "o1 result"),
    ("qipsolve model --dot", "digraph"),
    ("qipcheck model proof --dimacs", "p cnf"),
    ("qipcheck model proof --aiger", "o1 result"),
    ("qipbench merge results -o", "\"sha256\""),
    ("qipbench report results --html", "</html>"),
    ("qipbench run model -o", "\"sha256\""),
    ("qipbench run model --dry-run -o", ""),
];

/// A folder with a model, its certificate and the results of a benchmark.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        fs::write(desk.0.path().join("model"), "p cnf 2 2\na 1 0\ne 2 0\n1 -2 0\n-1 2 0\n").unwrap();
        desk.shell("qipsolve model --certificate proof; qipbench run model -o results");
        desk
    }

    /// Standard output and standard error of a script that has the programs on its path.
    fn shell(&self, script: &str) -> [String; 2] {
        let programs = Path::new(env!("CARGO_BIN_EXE_qipsolve")).parent().unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", &format!("PATH=$0:$PATH; {script}")]).arg(programs).current_dir(&self.0);
        let output = command.output().unwrap();
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

#[test]
fn a_log_keeps_what_comes_before_and_after() {
    let desk = Desk::new();
    desk.shell("ln -s /dev/fd/3 link");
    for (call, content) in CALLS {
        for (name, descriptor, redirection) in [
            ("/dev/stdout", 1, ">>"),
            ("/dev/stdout", 1, ">"),
            ("/dev/stderr", 2, ">"),
            ("/dev/fd/3", 3, ">>"),
            ("link", 3, ">>"),
            ("log", 1, ">>"),
        ] {
            let script = format!(
                "rm -f log; {{ echo before >&{descriptor}; {call} {name}; echo after >&{descriptor}; }} \
                 {descriptor}{redirection} log"
            );
            let [_, errors] = desk.shell(&script);
            let log = desk.read("log");
            let is_whole = log.starts_with("before\n") && log.contains(content) && log.ends_with("\nafter\n");
            assert!(is_whole && !(errors.clone() + &log).contains("error:"), "{script}\n{log}\n{errors}");
        }
    }
}

#[test]
fn a_named_pipe_stays_one() {
    let desk = Desk::new();
    desk.shell("mkfifo pipe");
    for (call, content) in &CALLS[..CALLS.len() - 1] {
        // The shell holds the pipe open, so that the reader ends even if the program never opens it.
        let script = format!("cat pipe & {{ {call} pipe >&2; }} 3> pipe; wait; test -p pipe && echo kept");
        let [piped, errors] = desk.shell(&script);
        assert!(piped.contains(content) && piped.ends_with("\nkept\n"), "{call}: {piped}{errors}");
    }
}

#[test]
fn the_answer_comes_before_the_solution_file() {
    let desk = Desk::new();
    desk.shell("qipsolve model --solution /dev/stdout > log");
    assert!(desk.read("log").starts_with("s cnf 1 2 2\n<?xml"));
}

#[test]
fn a_summary_stays_out_of_results_on_standard_output() {
    let desk = Desk::new();
    for name in ["-", "/dev/stdout"] {
        for (call, lines) in [("run model -o", 1), ("report results --runs-csv", 2)] {
            let [results, summary] = desk.shell(&format!("qipbench {call} {name}"));
            assert_eq!(results.lines().count(), lines, "{results}");
            assert!(summary.contains("solved"), "{summary}");
        }
    }
}

#[test]
fn a_descriptor_that_is_closed_or_only_read_is_refused() {
    let desk = Desk::new();
    let model = desk.read("model");
    for name in ["/dev/stdin < model", "/dev/fd/9 9>&-"] {
        let [code, errors] = desk.shell(&format!("qipgen kbkf 2 -o {name}; echo $?"));
        assert!(code == "1\n" && errors.contains("not open for writing"), "{name}: {errors}");
    }
    assert_eq!(desk.read("model"), model);
}

#[test]
fn a_link_is_written_through_even_to_a_new_file() {
    let desk = Desk::new();
    let [kept, _] = desk.shell("ln -s new link; qipgen kbkf 2 -o link; readlink link");
    assert!(kept == "new\n" && desk.read("new").contains("p cnf"));
    let [_, errors] = desk.shell("ln -s circle circle; qipgen kbkf 2 -o circle");
    assert!(errors.contains("cannot write circle: its links go round"), "{errors}");
}
