//! qipconv: converts a model or a folder of models, or describes them.

mod args;
mod folder;
mod stats;
mod steps;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::CommandFactory;
use clap::error::ErrorKind;

use self::args::Arguments;
use super::input::{self, file_path, input_name};
use super::manual::parse_arguments;
use super::output::{discard_drafts_on_signal, write_output, write_packed};
use super::run::{run, warn};
use crate::format::{self, Format, Packing, Reading};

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

fn usage_error(message: &str) -> ! {
    Arguments::command().error(ErrorKind::MissingRequiredArgument, message).exit()
}

fn one_model(arguments: &Arguments) -> Result<()> {
    let (input, output) = (arguments.input.input.as_deref(), file_path(arguments.output.as_deref()));
    let name = input_name(input);
    if arguments.stats {
        let reading = input::load(input, &arguments.read_options())?;
        let report = stats::report(&name, reading, arguments)?;
        return write_output(output, |stream| Ok(stream.write_all(report.as_bytes())?));
    }
    let target = arguments.to.or_else(|| output.and_then(Format::of_path));
    let target =
        target.unwrap_or_else(|| usage_error("give --to FORMAT, or an OUTPUT whose ending tells the format"));
    let reading = input::load(input, &arguments.read_options())?;
    convert(&name, reading, arguments, target, output)?.iter().for_each(warn);
    Ok(())
}

/// Returns the notes for the user.
fn convert(
    name: &str,
    reading: Reading,
    arguments: &Arguments,
    target: Format,
    output: Option<&Path>,
) -> Result<Vec<String>> {
    let model = steps::apply(reading.model, arguments, Some(target)).with_context(|| name.to_owned())?;
    let packing = arguments.compress.or_else(|| output.and_then(Packing::of_path));
    let notes = write_packed(output, packing, |stream| {
        Ok(format::write(&model, target, &arguments.write_options(output), stream)?)
    });
    Ok(notes.with_context(|| name.to_owned())?.iter().map(|note| format!("{name}: {note}")).collect())
}
