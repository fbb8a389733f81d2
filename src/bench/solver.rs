//! How a solver is called, and how its answer is read.
//!
//! Invariant: the input's path reaches a solver as one argument, and is never part of shell text.

use std::env;
use std::ffi::OsString;
use std::io::BufRead;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::answer::Answer;
use super::{BenchError, Limits};

const INPUT: &str = "{}";

#[derive(Clone, Debug)]
pub(crate) struct Solver {
    pub(crate) name: String,
    /// As the user wrote it, to tell on resumption whether it is still the same solver.
    pub(super) command: String,
    program: PathBuf,
    arguments: Vec<String>,
    is_script: bool,
}

impl Solver {
    /// The qipsolve at `program`, with `options` and the limits. It gets one thread unless the
    /// options say otherwise.
    pub(crate) fn qipsolve(
        name: &str,
        program: &Path,
        options: &str,
        limits: Limits,
    ) -> Result<Self, BenchError> {
        let mut arguments = split_words(options)?;
        let defaults = [
            ("--threads", Some("1".to_owned())),
            ("--time-limit", Some(limits.seconds().to_string())),
            ("--memory-limit", limits.memory_mb.map(|megabytes| megabytes.to_string())),
        ];
        for (flag, value) in defaults {
            if !arguments.iter().any(|word| word.split('=').next() == Some(flag)) {
                arguments.extend(value.map(|value| format!("{flag}={value}")));
            }
        }
        arguments.retain(|word| word != "--json");
        arguments.splice(0..0, [INPUT, "--json"].map(String::from));
        Self::new(name, format!("qipsolve {options}").trim_end(), program, arguments)
    }

    /// A program and its arguments, among which `{}` is the input; without one, that comes last.
    pub(crate) fn program(name: &str, command: &str) -> Result<Self, BenchError> {
        let mut arguments = split_words(command)?;
        if arguments.is_empty() {
            return Err(BenchError::Refused(format!("the solver {name} has no command")));
        }
        let program = arguments.remove(0);
        if !arguments.iter().any(|word| word.contains(INPUT)) {
            arguments.push(INPUT.to_owned());
        }
        Self::new(name, command, Path::new(&program), arguments)
    }

    /// A shell script that gets the input as `$1`.
    pub(crate) fn shell(name: &str, script: &str) -> Result<Self, BenchError> {
        if !["$1", "${1", "$@", "$*"].iter().any(|parameter| script.contains(parameter)) {
            let advice = "write \"$1\" for it, and put the script in single quotes";
            return Err(BenchError::Refused(format!("the script of {name} never uses its input; {advice}")));
        }
        let arguments = ["-c", script, name].map(String::from).to_vec();
        Ok(Self { is_script: true, ..Self::new(name, script, Path::new("/bin/sh"), arguments)? })
    }

    fn new(name: &str, command: &str, program: &Path, arguments: Vec<String>) -> Result<Self, BenchError> {
        let program = locate(program)?;
        Ok(Self { name: name.to_owned(), command: command.to_owned(), program, arguments, is_script: false })
    }

    /// The program and its arguments.
    pub(super) fn call(&self, input: &str) -> Vec<OsString> {
        let mut words = vec![self.program.clone().into()];
        if self.is_script {
            words.extend(self.arguments.iter().map(String::as_str).chain([input]).map(OsString::from));
        } else {
            words.extend(self.arguments.iter().map(|word| word.replace(INPUT, input).into()));
        }
        words
    }
}

/// The absolute path of `program`, since runs have a working folder of their own.
pub(super) fn locate(program: &Path) -> Result<PathBuf, BenchError> {
    let folders = match program.components().count() {
        1 => env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect(),
        _ => vec![PathBuf::new()],
    };
    let runs = |path: &PathBuf| {
        path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    let found = folders.iter().map(|folder| folder.join(program)).find(runs);
    let found =
        found.ok_or_else(|| BenchError::Refused(format!("{}: no such program", program.display())))?;
    std::path::absolute(found).map_err(BenchError::at(program))
}

/// Splits at blanks outside single or double quotes.
fn split_words(text: &str) -> Result<Vec<String>, BenchError> {
    let mut words = Vec::new();
    let (mut word, mut quote) = (None::<String>, None);
    for c in text.chars() {
        match (quote, c) {
            (None, '\'' | '"') => {
                quote = Some(c);
                word.get_or_insert_default();
            }
            (None, '|' | '&' | ';' | '<' | '>') => {
                return Err(BenchError::Refused(format!("the {c} in {text:?} needs quotes, or --shell")));
            }
            (None, _) if c.is_whitespace() => words.extend(word.take()),
            _ if quote == Some(c) => quote = None,
            _ => word.get_or_insert_default().push(c),
        }
    }
    words.extend(word);
    match quote {
        Some(quote) => Err(BenchError::Refused(format!("the quote {quote} in {text:?} is never closed"))),
        None => Ok(words),
    }
}

/// The answer of a solver that exited with 10. Its last line `o VALUE` is the optimum, and
/// `s UNBOUNDED` says that there is none; the JSON line of qipsolve is understood too.
pub(super) fn winning_answer(output: impl BufRead) -> Result<Answer, String> {
    let optimum = |text: &str| {
        text.parse().map(Answer::Optimum).map_err(|_| format!("the optimum {text:?} is no number"))
    };
    let mut answer = Ok(Answer::True);
    for line in output.split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        let mut words = line.split_whitespace();
        match (words.next(), words.next()) {
            (Some("o"), Some(value)) => answer = optimum(value),
            (Some("s"), Some("UNBOUNDED")) => return Ok(Answer::Unbounded),
            _ if line.starts_with("{\"status\":") => {
                let json: serde_json::Value =
                    serde_json::from_str(&line).map_err(|error| error.to_string())?;
                answer = match json["status"].as_str() {
                    Some("true") => Ok(Answer::True),
                    Some("unbounded") => Ok(Answer::Unbounded),
                    Some("optimal") => optimum(json["objective"].as_str().unwrap_or_default()),
                    _ => Err(format!("exit code 10 with the status {}", json["status"])),
                };
            }
            _ => {}
        }
    }
    answer
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_split_at_blanks_outside_quotes() {
        assert_eq!(split_words(r#" a  'b "c' d""e '' "|" "#).unwrap(), ["a", "b \"c", "de", "", "|"]);
        assert!(split_words("a 'b").is_err() && split_words("a | b").is_err());
    }

    #[test]
    fn the_optimum_is_the_last_o_line_or_stands_in_json() {
        for (output, expected) in [
            ("c hello\ns cnf 1 2 3\n", Some("true")),
            ("o 7\r\no 2.50\r\nok 1\r\n", Some("2.5")),
            ("s UNBOUNDED\no 3\n", Some("unbounded")),
            ("o many\n", None),
            (r#"{"status":"optimal","objective":"-7/3"}"#, Some("-7/3")),
            (r#"{"status":"unknown","objective":"1"}"#, None),
        ] {
            let answer = winning_answer(output.as_bytes()).ok().map(String::from);
            assert_eq!(answer.as_deref(), expected, "{output}");
        }
    }
}
