//! Lines on standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

const RED: u8 = 31;
const YELLOW: u8 = 33;

pub(crate) fn warn(message: impl Display) {
    say(format_args!("{} {message}", warning_label()));
}

pub(super) fn warning_label() -> String {
    emphasised("warning:", YELLOW)
}

pub(super) fn error_label() -> String {
    emphasised("error:", RED)
}

/// Prints a line on standard error in one piece. Unlike `eprintln!` it survives a closed stream.
pub(crate) fn say(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

fn emphasised(label: &str, colour: u8) -> String {
    let wanted =
        io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if wanted { format!("\x1b[1;{colour}m{label}\x1b[0m") } else { label.to_owned() }
}
