//! qipconv: converts a model or a folder of models, or describes them.

mod args;
mod convert;
mod folder;
mod stats;
mod steps;
mod target;

use std::process::ExitCode;

use anyhow::Result;

use self::args::{Arguments, usage_error};
use self::convert::convert;
use self::target::Target;
use super::input::{self, file_path, input_name};
use super::manual::parse_arguments;
use super::message::warn;
use super::output::{discard_drafts_on_signal, write_output};
use super::run::run;
use crate::format::{Format, is_aux};

/// The whole program.
pub fn main() -> ExitCode {
    let arguments = parse_arguments::<Arguments>();
    run(|| {
        discard_drafts_on_signal()?;
        match file_path(arguments.input.input.as_deref()).filter(|path| path.is_dir()) {
            Some(root) => folder::run(&arguments, root),
            None => one_model(&arguments).map(|()| ExitCode::SUCCESS),
        }
    })
}

fn one_model(arguments: &Arguments) -> Result<()> {
    let (input, output) = (arguments.input.input.as_deref(), file_path(arguments.output.as_deref()));
    let name = input_name(input);
    if arguments.stats {
        let reading = input::load(input, &arguments.read_options())?;
        let report = stats::report(&name, reading, arguments)?;
        return write_output(output, |stream| Ok(stream.write_all(report.as_bytes())?));
    }
    let target = arguments.to.or_else(|| output.and_then(Format::of_path).map(Target::File));
    let target =
        target.unwrap_or_else(|| usage_error("give --to FORMAT, or an OUTPUT whose ending tells the format"));
    if target == Target::Pair && output.is_none_or(is_aux) {
        usage_error("--to mibs writes two files: give -o MODEL.mps, and MODEL.aux goes beside it");
    }
    let reading = input::load(input, &arguments.read_options())?;
    convert(&name, reading, arguments, target, output)?.iter().for_each(warn);
    Ok(())
}
