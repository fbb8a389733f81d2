//! `qipbench` as its users call it. Most solvers here are shell scripts: each "benchmark file" is
//! run as one, so a test says in the file what the solver does.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

/// Runs a file as a shell script.
const SH: &str = "--solver=sh";

struct Bench(TempDir);

impl Bench {
    fn with(files: &[(&str, &str)]) -> Self {
        let bench = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, content)| bench.write(name, content));
        bench
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_qipbench"));
        command.args(arguments).current_dir(self.0.path()).env("TMPDIR", self.0.path());
        command
    }

    /// Standard output, then standard error.
    #[track_caller]
    fn expect(&self, code: i32, arguments: &[&str]) -> String {
        let output = self.command(arguments).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(code), "{text}");
        text
    }

    /// Runs the folder `set` into `out`.
    #[track_caller]
    fn run(&self, code: i32, arguments: &[&str]) -> String {
        self.expect(code, &[&["run", "set", "-o", "out"], arguments].concat())
    }

    fn start(&self) -> Child {
        self.command(&["run", "set", "-o", "out", SH])
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    }

    /// One field of every record, in the order of the file.
    fn column(&self, field: &str) -> Vec<String> {
        let value =
            |line: &str| serde_json::from_str::<Value>(line).unwrap()[field].to_string().replace('"', "");
        self.read("out").lines().map(value).collect()
    }
}

#[track_caller]
fn wait_until(condition: impl Fn() -> bool) {
    let holds = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        condition()
    });
    assert!(holds, "waited in vain");
}

fn has_ended(pid_file: &Path) -> bool {
    let stat = format!("/proc/{}/stat", fs::read_to_string(pid_file).unwrap().trim());
    fs::read_to_string(stat).map_or(true, |stat| stat.contains(") Z "))
}

#[test]
fn every_way_to_end_gets_its_status() {
    let bench = Bench::with(&[
        ("set/a", "exit 10"),
        ("set/b", "exit 20"),
        ("set/c", "echo o 9; echo o -2.50; exit 10"),
        ("set/d", "exit 0"),
        ("set/e", "echo no licence >&2; exit 7"),
        ("set/f", "kill -s KILL $$"),
        ("set/README.md", "not a benchmark"),
    ]);
    let text = bench.run(0, &[SH]);
    assert_eq!(bench.column("status"), ["answered", "answered", "answered", "unknown", "error", "error"]);
    assert_eq!(bench.column("answer")[..4], ["true", "false", "-2.5", "null"]);
    assert_eq!(bench.column("message")[4..], ["exit code 7: no licence", "signal 9"]);
    assert!(text.contains("sh failed on set/e"), "{text}");
}

#[test]
fn the_time_limit_ends_every_process_of_a_run() {
    let script = r#"trap '' TERM; timeout 900 sh -c 'echo $$ > "$QIPBENCH_DIR/pid"; exec sleep 900' & wait"#;
    let bench = Bench::with(&[("set/a", script)]);
    bench.run(0, &[SH, "--time-limit=3"]);
    assert_eq!(bench.column("status"), ["timeout"]);
    wait_until(|| has_ended(&bench.path("pid")));
}

#[test]
fn the_memory_limit_counts_the_children_of_a_solver() {
    // tail holds its one endless line in memory.
    let bench = Bench::with(&[("set/a", "{ head -c 60000000 /dev/zero; sleep 900; } | tail -n 1")]);
    bench.run(0, &[SH, "--memory-limit=30"]);
    assert_eq!(bench.column("status"), ["memout"]);
    assert!(bench.column("peak_memory_mb")[0].parse::<f64>().unwrap() >= 30.0);
}

#[test]
fn a_pinned_run_has_one_core() {
    let bench = Bench::with(&[("set/a", "echo o $(env -u OMP_NUM_THREADS nproc); exit 10")]);
    bench.run(0, &[SH, "--pin"]);
    assert_eq!(bench.column("answer"), ["1"]);
    assert!(bench.run(1, &[SH, "--pin", "-j99999"]).contains("a core for each"));
}

#[test]
fn a_killed_benchmark_leaves_no_solver_behind_and_resumes() {
    let hang = r#"cd "$QIPBENCH_DIR"; [ -e pid ] && exit 20; echo $$ > draft; mv draft pid; exec sleep 900"#;
    for (signal, code) in [("KILL", None), ("TERM", Some(130))] {
        let bench = Bench::with(&[("set/a", "exit 10"), ("set/b", hang), ("set/c", "exit 10")]);
        let mut child = bench.start();
        wait_until(|| bench.path("pid").exists() && bench.read("out").ends_with('\n'));
        assert!(bench.run(1, &[SH]).contains("another qipbench"));
        Command::new("sh")
            .args(["-c", r#"kill -s "$0" "$1""#, signal, &child.id().to_string()])
            .status()
            .unwrap();
        assert_eq!(child.wait().unwrap().code(), code);
        wait_until(|| has_ended(&bench.path("pid")));
        assert_eq!(bench.run(0, &[SH, "--dry-run"]), "sh\tset/b\nsh\tset/c\n");
        bench.run(0, &[SH]);
        assert_eq!(bench.column("answer"), ["true", "false", "true"]);
    }
}

#[test]
fn a_results_file_cut_anywhere_is_mended() {
    let bench = Bench::with(&[("set/a", "exit 10"), ("set/é", "exit 20")]);
    bench.run(0, &[SH]);
    let whole = bench.read("out");
    let first = whole.find('\n').unwrap();
    for length in
        [0, 3, first, first + 1, first + 5, whole.find('é').unwrap() + 1, whole.len() - 2, whole.len() - 1]
    {
        bench.write("out", &whole.as_bytes()[..length]);
        bench.run(0, &[SH]);
        assert_eq!(bench.column("file"), ["set/a", "set/é"], "cut at {length}");
    }
}

#[test]
fn a_foreign_or_newer_results_file_is_refused_and_kept() {
    let bench = Bench::with(&[("set/a", "exit 10")]);
    for (content, cause) in
        [("my notes", "out:1:1: not a result"), ("\n{\"version\":2}", "out:2:1: a result of version 2")]
    {
        bench.write("out", content);
        assert!(bench.run(1, &[SH]).contains(cause));
        assert_eq!(bench.read("out"), content);
    }
}

#[test]
fn resuming_repeats_changed_files_and_refuses_changed_settings() {
    let bench = Bench::with(&[("set/a", "exit 10"), ("set/b", "exit 1")]);
    bench.run(0, &[SH, "-t59.9"]);
    bench.write("set/a", "exit 20");
    bench.expect(0, &["run", "./set/", "-o", "out", SH, "-t59.9"]);
    bench.run(0, &[SH, "-t59.9", "--redo=errors"]);
    assert_eq!(bench.column("file"), ["set/a", "set/b", "set/a", "set/b"]);
    assert!(bench.run(1, &[SH, "-t70"]).contains("59.9 s"));
    assert!(bench.run(1, &["--solver=sh=sh -e", "-t59.9"]).contains("--redo all"));
    bench.run(0, &[SH, "-t70", "--redo=all"]);
    assert_eq!(bench.expect(0, &["merge", "out"]).matches("\"time_limit\":70.0").count(), 2);
}

#[test]
fn shards_cover_every_file_once_and_merging_hides_no_conflict() {
    let bench =
        Bench::with(&["set/a", "set/b", "set/c/d", "set/c/e", "set/f"].map(|name| (name, "exit $ANSWER")));
    for (shard, answer, output) in [("1/2", "10", "one"), ("2/2", "10", "two"), ("2/2", "20", "other")] {
        let mut command = bench.command(&["run", "set", SH, "-j2", "--shard", shard, "-o", output]);
        assert!(command.env("ANSWER", answer).output().unwrap().status.success());
    }
    assert_eq!(["one", "two"].map(|name| bench.read(name).lines().count()), [3, 2]);
    bench.expect(0, &["merge", "two", "one", "two", "-o", "out"]);
    assert_eq!(bench.column("file"), ["set/a", "set/b", "set/c/d", "set/c/e", "set/f"]);
    assert!(bench.expect(1, &["merge", "out", "other"]).contains("another answer"));
    bench.run(2, &[SH, "--shard=0/2"]);
}

#[test]
fn solvers_get_an_unpacked_copy_with_the_ending_of_its_format() {
    let bench = Bench::with(&[("set/-b $(touch x) 'c", "p cnf 1 1\n1 0\n"), ("set/broken.gz", "")]);
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(b"MINIMIZE\n").unwrap();
    let packed = packed.finish().unwrap();
    bench.write("set/a.1.QLP.gz", &packed);
    bench.write("set/broken.gz", &packed[..12]);
    bench.run(0, &[r#"--shell=show=echo "$1" | tr '\n' : >&2; head -n 1 "$1" >&2; exit 1"#]);
    let messages = bench.column("message");
    assert_eq!(messages[..2], ["exit code 1: input.qdimacs:p cnf 1 1", "exit code 1: input.qlp:MINIMIZE"]);
    assert!(messages[2].starts_with("unreadable"));
}

#[test]
fn mistakes_in_the_call_show_before_anything_runs() {
    let bench = Bench::with(&[("set/a", "exit 10"), ("table", "file\tanswer\nset/a\tmaybe\n")]);
    for (arguments, cause) in [
        (&["--solver=./missing"][..], "no such program"),
        (&["--solver=a=cat {} | sh"], "--shell"),
        (&["--shell=a=sh {}"], "never uses its input"),
        (&[SH, SH], "two solvers"),
        (&[SH, "--match=nothing"], "no files"),
        (&[SH, "--answers=table"], "table:2:1: \"maybe\" is no answer"),
        (&[SH, "--list=table"], "table:1:1: "),
    ] {
        assert!(bench.run(1, arguments).contains(cause), "{cause}");
    }
    assert!(!bench.path("out").exists());
}

#[test]
fn reports_judge_against_the_table_and_against_each_other() {
    let bench = Bench::with(&[
        ("set/a", "echo o 0.5; exit 10"),
        ("set/b", "exit 20"),
        ("set/c", "echo o 0.3333; exit 10"),
        ("set/d", "exit 10"),
        (
            "set/answers.tsv",
            "\u{feff}suite\tfile\tanswer\r\nx\ta\t1/2\r\nx\tb\tinfeasible\r\ny\tc\t1/3\r\nz\td\t?\r\n",
        ),
    ]);
    bench.expect(
        0,
        &["run", "--answers=set/answers.tsv", "-o", "out", SH, r#"--shell=no=: "$1"; exit 20"#, "-t100"],
    );
    let text = bench.expect(3, &["report", "out", "--csv=scores", "--runs-csv=runs"]);
    assert!(text.contains("disagreement: set/c: known to be 1/3, no says false, sh says 0.3333\n"), "{text}");
    assert!(text.contains("disagreement: set/d: no says false, sh says true\n"), "{text}");
    let scores = bench.read("scores");
    for row in [
        "\nx,sh,2,2,1,0,0,0,0,0,0,",
        "\nx,no,2,1,0,1,0,",
        "\ny,sh,1,0,0,1,0,0,0,0,0,200.00,",
        "\nz,no,1,0,0,0,1,",
        "\n(all),sh,4,2,1,1,1,",
    ] {
        assert!(scores.contains(row), "{row} in {scores}");
    }
    assert!(bench.read("runs").contains("\nx,set/a,sh,solved,0.5,0.5,"));
    bench.expect(3, &["report", "out", "--solver=sh"]);
    bench.expect(0, &["report", "out", "--solver=sh", "--tolerance=1e-4"]);
    bench.write("settled", "answer\tfile\ntrue\tset/../set/d\n");
    let text = bench.expect(3, &["report", "out", "--answers=settled", "--suite=z", "--csv=-"]);
    assert!(text.contains("\nz,sh,1,1,1,0,0,") && text.contains("\nz,no,1,0,0,1,0,"), "{text}");
    assert!(bench.expect(1, &["report", "out", "--html=./out"]).contains("overwrite"));
}

#[test]
fn names_stay_text_in_every_report() {
    let bench = Bench::with(&[("=1+1/<script>\"\n&", "exit 10"), ("@<b>/a", "echo '\"><i>' >&2; exit 1")]);
    bench.expect(0, &["run", ".", "-o", "out", "--solver=+<u>=sh", SH]);
    bench.expect(0, &["report", "out", "--csv=scores", "--runs-csv=runs", "--html=page", "--svg=plot"]);
    for name in ["scores", "runs"] {
        let cells: Vec<String> = csv::Reader::from_path(bench.path(name))
            .unwrap()
            .deserialize::<Vec<String>>()
            .flat_map(Result::unwrap)
            .collect();
        assert!(
            cells.contains(&"'=1+1".to_owned())
                && !cells.iter().any(|cell| cell.starts_with(['=', '+', '@']))
        );
    }
    for name in ["page", "plot"] {
        let markup = bench.read(name);
        assert!(markup.contains("+&lt;u&gt;") && !markup.contains("NaN"));
        assert!(["<script", "<b>", "<i>", "<u>"].iter().all(|tag| !markup.contains(tag)));
    }
    assert!(bench.read("page").contains(r"<title>=1+1/&lt;script&gt;&quot;\n&amp;</title>"));
}

#[test]
fn a_pair_runs_as_one_file_and_again_when_its_aux_file_changes() {
    let [mps, aux] = ["mps", "aux"]
        .map(|ending| fs::read_to_string(format!("fixtures/mps/interdiction.{ending}")).unwrap());
    let bench = Bench::with(&[
        ("set/a.mps", &mps),
        ("set/a.aux", &aux),
        ("set/b", &mps),
        ("set/b.aux", &aux),
        ("set/c.mps", &mps),
    ]);
    bench.run(0, &[]);
    assert_eq!(bench.column("file"), ["set/a.mps", "set/b", "set/c.mps"]);
    assert_eq!(bench.column("answer"), ["8", "8", "-13"]);
    bench.write("set/a.aux", aux.replace("IB 4", "IB 5"));
    bench.expect(0, &["run", "set/a.aux", "set/a.mps", "set/b", "-o", "out"]);
    assert_eq!(bench.column("answer"), ["8", "8", "-13", "3"]);
}
