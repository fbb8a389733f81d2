//! What each release wrote still opens, and its flags and JSON keys still exist.
//!
//! `tests/released` has a folder for each release, whose files never change.

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde_json::{Map, Value};

fn entries(folder: impl AsRef<Path>) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// The files of all releases with this ending.
fn stored(ending: &str) -> Vec<PathBuf> {
    let files = entries("tests/released").flat_map(entries);
    let files: Vec<PathBuf> =
        files.filter(|file| file.extension().is_some_and(|own| own == ending)).collect();
    assert!(!files.is_empty(), "no release has a .{ending} file");
    files
}

fn program(name: &str) -> Command {
    Command::new(Path::new(env!("CARGO_BIN_EXE_qipsolve")).with_file_name(name))
}

fn printed(command: &mut Command) -> String {
    String::from_utf8(command.output().unwrap().stdout).unwrap()
}

#[test]
fn answers_keep_their_keys_and_values() {
    for file in stored("json") {
        let then: Map<String, Value> = serde_json::from_slice(&fs::read(&file).unwrap()).unwrap();
        let now = printed(program("qipsolve").arg(file.with_extension("")).arg("--json"));
        let now: Map<String, Value> = serde_json::from_str(&now).unwrap_or_default();
        // Only a run that is asked for a certificate has the key `certified`.
        for key in then.keys().filter(|key| *key != "certified") {
            assert!(now.contains_key(key), "{}: {key} is gone", file.display());
        }
        for key in ["status", "objective", "bound"] {
            assert_eq!(now[key], then[key], "{}: {key}", file.display());
        }
    }
}

#[test]
fn certificates_still_verify() {
    for file in stored("cert") {
        let verdict = printed(program("qipcheck").arg(file.with_extension("")).arg(&file));
        assert!(verdict.ends_with("\ns VERIFIED\n"), "{}: {verdict}", file.display());
    }
}

#[test]
fn benchmark_results_are_still_read() {
    for file in stored("jsonl") {
        let report = printed(program("qipbench").arg("report").arg(&file));
        assert!(report.contains("qipsolve"), "{}: {report}", file.display());
    }
}

#[test]
fn no_flag_is_gone() {
    for file in stored("tsv") {
        for line in fs::read_to_string(file).unwrap().lines() {
            let (call, flag) = line.split_once('\t').unwrap();
            let mut words = call.split(' ');
            let help = printed(program(words.next().unwrap()).args(words).arg("--help"));
            let mut mentioned = help.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
            assert!(mentioned.any(|word| word == flag), "{call} {flag} is gone");
        }
    }
}
