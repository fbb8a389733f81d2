//! An MPS file with its .aux file, as the programs find, read and write it.

use std::fs;
use std::path::PathBuf;

use assert_cmd::Command;
use tempfile::TempDir;

/// A folder with the pair `a`, whose value is 3 only by the bilevel rule, and the pair `k`, worth 8.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        for (fixture, name) in [("bilevel-must-answer", "a"), ("interdiction", "k")] {
            for ending in ["mps", "aux"] {
                fs::copy(format!("fixtures/mps/{fixture}.{ending}"), desk.path(&format!("{name}.{ending}")))
                    .unwrap();
            }
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn files(&self, folder: &str) -> String {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names.join(" ")
    }

    /// Checks the exit code and that standard error and output hold `wanted`, and returns them.
    #[track_caller]
    fn call(&self, line: &str, code: i32, wanted: &str) -> String {
        let mut words = line.split(' ');
        let program = PathBuf::from(env!("CARGO_BIN_EXE_qipsolve")).with_file_name(words.next().unwrap());
        let stdin = fs::read(self.path("a.mps")).unwrap();
        let output =
            Command::new(program).args(words).current_dir(&self.0).write_stdin(stdin).output().unwrap();
        let text = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
        assert!(
            output.status.code() == Some(code) && text.contains(wanted),
            "{line}: {}\n{text}",
            output.status
        );
        text
    }
}

#[test]
fn the_aux_file_is_the_given_one_or_the_one_beside_the_model() {
    let desk = Desk::new();
    desk.call("qipsolve a.mps", 10, "a.mps: note: read as a bilevel program, with a.aux\ns OPTIMAL\no 3\n");
    desk.call("qipsolve k.mps --no-aux", 10, "o -13\n");
    assert!(desk.call("qipsolve - --aux a.aux", 10, "c play forall").starts_with("s OPTIMAL\no 3\n"));
    desk.call("qipsolve a.mps --aux k.aux", 1, "k.aux:17:4: IB needs one IC");
    desk.call("qipsolve a.mps --aux gone.aux", 1, "a.mps: cannot read gone.aux");
    desk.call("qipsolve a.aux", 1, "this is an .aux file");
    desk.call("qipconv k.mps --no-aux --from mps -o k.mps.gz", 0, "would be read with k.aux");
    desk.call("qipsolve k.mps.gz", 10, "o 8\n");
    fs::rename(desk.path("k.aux"), desk.path("k.mps.aux")).unwrap();
    desk.call("qipsolve k.mps", 10, "with k.mps.aux\ns OPTIMAL\no 8\n");
}

#[test]
fn other_formats_form_no_pair() {
    let desk = Desk::new();
    desk.call("qipconv k.mps --no-aux --to lp -o k.lp", 0, "");
    assert!(desk.call("qipsolve k.lp", 10, "o -13\n").starts_with("s OPTIMAL"));
    desk.call("qipsolve k.lp --aux k.aux", 1, "belongs to an MPS file");
    fs::write(desk.path("k.aux"), "@LP\nk.lp\n").unwrap();
    desk.call("qipsolve k.lp", 10, "warning: k.aux is not read");
}

#[test]
fn answers_show_no_witness_and_can_be_checked() {
    let desk = Desk::new();
    let answer = desk.call("qipsolve a.mps --all-moves --certificate proof", 10, "c play exists X1=1 X2=0\n");
    assert!(!answer.contains("witness") && answer.contains("c moves: 1, no others"), "{answer}");
    assert!(
        !desk.call("qipsolve a.mps --json --assume X1=0,X2=0", 10, r#""objective":"5""#).contains("witness")
    );
    desk.call("qipsolve a.mps --assume X1=1,X2=1", 20, "s INFEASIBLE");
    desk.call("qipcheck - proof --aux a.aux", 0, "s VERIFIED");
    fs::write(desk.path("move"), answer).unwrap();
    desk.call("qipcheck a.mps --move move", 0, "s VERIFIED");
    fs::write(desk.path("move"), "v X1 1\nv X2 1\n").unwrap();
    desk.call("qipcheck a.mps --move move", 1, "the move does not win");
}

#[test]
fn both_files_of_a_pair_are_written_or_neither() {
    let desk = Desk::new();
    desk.call("qipconv a.mps -o a.qlp", 0, "");
    desk.call("qipconv a.qlp --to mibs -o b.mps.xz", 0, "");
    desk.call("qipsolve b.mps.xz", 10, "with b.aux\ns OPTIMAL\no 3\n");
    let (files, aux) = (desk.files(""), fs::read(desk.path("b.aux")).unwrap());
    assert_eq!(files, "a.aux a.mps a.qlp b.aux b.mps.xz k.aux k.mps");

    desk.call("qipconv a.qlp --to mibs", 2, "writes two files");
    desk.call("qipconv a.qlp --to mibs -o c.aux", 2, "writes two files");
    desk.call("qipconv a.qlp --to mibs -o /dev/stdout", 1, "is no regular file");
    desk.call("qipconv k.mps --to mibs -o k.mps.gz", 1, "would replace k.aux");
    desk.call("qipconv k.mps --no-aux --to mibs -o b.mps.xz", 1, "has one block");
    for (rows, cause) in [("ST|x + y <= 1", "a row of ∃ holds y"), ("UST|y - x >= 1", "without a move")] {
        let game = format!("MIN|y|{rows}|BINARIES|x y|EXISTS|x|ALL|y|ORDER|x y|END").replace('|', "\n");
        fs::write(desk.path("a.qlp"), game).unwrap();
        desk.call("qipconv a.qlp --to mibs -o b.mps.xz", 1, cause);
    }
    assert_eq!((desk.files(""), fs::read(desk.path("b.aux")).unwrap()), (files, aux));

    fs::create_dir(desk.path("c.aux")).unwrap();
    desk.call("qipconv k.mps --to mibs -o c.mps", 1, "c.aux is no regular file");
    assert!(!desk.path("c.mps").exists());
}

#[test]
fn a_folder_keeps_its_pairs_together() {
    let desk = Desk::new();
    desk.call("qipconv . --to mibs --compress gz -o pairs", 0, "converted 2 of 2 files");
    assert_eq!(desk.files("pairs"), "a.aux a.mps.gz k.aux k.mps.gz");
    desk.call("qipconv pairs --to qlp -o games", 0, "converted 2 of 2 files");
    assert_eq!(desk.files("games"), "a.qlp k.qlp");
    desk.call("qipsolve games/k.qlp", 10, "o 8\n");
    desk.call("qipconv pairs --to mibs -o pairs", 1, "would replace the input pairs/a.aux");
    desk.call("qipconv pairs --aux a.aux --stats", 2, "--aux goes with one model");
}
