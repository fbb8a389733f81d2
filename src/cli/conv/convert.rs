//! From a model that has been read to its output files.

use std::path::Path;

use anyhow::{Context, Result, bail};

use super::args::Arguments;
use super::steps;
use super::target::Target;
use crate::cli::output::{write_both, write_packed};
use crate::format::{self, Format, Packing, Reading, aux_beside, aux_path};

/// Returns the notes for the user.
pub(super) fn convert(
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
