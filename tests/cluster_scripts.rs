//! `scripts/bench-*.sh`, with stand-ins for GNU parallel and Slurm that run the jobs one by one.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

const SCRIPTS: [&str; 2] = ["bench-parallel.sh", "bench-slurm.sh"];
const FILES: [&str; 3] = ["a b", "c'$(touch x)", "d"];

/// As on a cluster, a job gets none of the caller's input.
const PARALLEL: &str = r#"#!/usr/bin/env bash
while IFS= read -rd '' job; do sh -c "$job" </dev/null 3<&- || exit; done
"#;
const SBATCH: &str = r#"#!/usr/bin/env bash
tasks=1
while [[ $1 == --* ]]; do
    [[ $1 == --array=* ]] && tasks=${1##*-}
    shift
done
job=$(cat "$1")
for task in $(seq "$tasks"); do
    SLURM_ARRAY_TASK_ID=$task sh -c "$job" job "${@:2}" </dev/null 3<&- >/dev/null || exit
done
echo 7
"#;

/// Runs `script` in a new folder, with the list of [`FILES`] on standard input and in `list`.
fn run(script: &str, arguments: &str, code: i32) -> (TempDir, String) {
    let folder = TempDir::new().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    for (name, text) in [("parallel", PARALLEL), ("sbatch", SBATCH)] {
        write(name, text);
        fs::set_permissions(folder.path().join(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    FILES.iter().for_each(|name| write(name, "exit 10"));
    write("list", &FILES.join("\n"));
    let call = format!(r#"PATH=$PWD:$PATH; bash "$0" 'the results' 2 -- --solver sh {arguments}"#);
    let result = Command::new("bash")
        .args(["-c", &call])
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts").join(script))
        .current_dir(&folder)
        .env("QIPBENCH", env!("CARGO_BIN_EXE_qipbench"))
        .write_stdin(FILES.join("\n"))
        .assert()
        .code(code);
    (folder, String::from_utf8_lossy(&result.get_output().stderr).into_owned())
}

#[test]
fn every_shard_gets_the_list_wherever_it_comes_from() {
    for list in ["--list list", "--list -", "--list=-", "--list /dev/stdin", "--list /dev/fd/3 3< list"] {
        for script in SCRIPTS {
            let (folder, _) = run(script, list, 0);
            let results = fs::read_to_string(folder.path().join("the results/results.jsonl")).unwrap();
            let file = |line: &str| serde_json::from_str::<Value>(line).unwrap()["file"].clone();
            assert_eq!(results.lines().map(file).collect::<Vec<_>>(), FILES, "{script} {list}");
        }
    }
}

#[test]
fn mistakes_show_before_any_shard_starts() {
    for (arguments, cause) in [
        ("--answers -", "--answers needs a file"),
        ("--list - < /dev/null", "no files"),
        ("--list /dev/fd/9 9<&-", "cannot copy the list"),
    ] {
        for script in SCRIPTS {
            let (folder, errors) = run(script, arguments, 1);
            assert!(errors.contains(cause), "{script} {arguments}: {errors}");
            assert!(!folder.path().join("the results/shard-1-of-2.jsonl").exists());
        }
    }
}
