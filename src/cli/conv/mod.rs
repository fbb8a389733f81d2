//! qipconv: converts a model or a folder of models, or describes them.

mod args;
mod folder;
mod stats;
mod steps;
mod target;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use clap::CommandFactory;
use clap::error::ErrorKind;

use self::args::Arguments;
use self::target::Target;
use super::input::{self, file_path, input_name};
use super::manual::parse_arguments;
use super::output::{discard_drafts_on_signal, write_both, write_output, write_packed};
use super::run::{run, warn};
use crate::format::{self, Format, Packing, Reading, aux_beside, aux_path, is_aux};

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

/// Returns the notes for the user.
fn convert(
    name: &str,
    reading: Reading,
    arguments: &Arguments,
    target: Target,
    output: Option<&Path>,
) -> Result<Vec<String>> {
    let model =
        steps::apply(reading.model, arguments, Some(target.form())).with_context(|| name.to_owned())?;
    let packing = arguments.compress.or_else(|| output.and_then(Packing::of_path));
    let notes = match target {
        Target::File(format) => write_packed(output, packing, |stream| {
            Ok(format::write(&model, format, &arguments.write_options(output), stream)?)
        }),
        Target::Pair => {
            let output = output.expect("the call was checked for an output");
            let aux = aux_path(output);
            let real = |path: &Path| std::fs::canonicalize(path).ok();
            let is_same =
                |first: &Path, second: &Path| real(first).is_some_and(|first| Some(first) == real(second));
            if reading.aux.is_some_and(|own| is_same(&own, &aux)) && !is_same(Path::new(name), output) {
                bail!(
                    "{name}: the output would replace {}, which the input needs; choose another name",
                    aux.display()
                );
            }
            write_both(output, packing, &aux, |mps, aux| Ok(format::write_pair(&model, mps, aux)?))
        }
    };
    let mut notes = notes.with_context(|| name.to_owned())?;
    if let Some(aux) = output.filter(|_| target == Target::File(Format::Mps)).and_then(aux_beside) {
        notes.push(format!(
            "the output is a plain program, but would be read with {}; remove that",
            aux.display()
        ));
    }
    Ok(notes.iter().map(|note| format!("{name}: {note}")).collect())
}
