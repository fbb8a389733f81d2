//! Models and certificates as files, which appear whole or not at all.

use std::borrow::Cow;
use std::path::Path;

use super::game::Game;
use super::{Failure, misuse};
use crate::certify::{Certificate, with_functions, write_aiger};
use crate::cli::output::{write_both, write_output};
use crate::format::{
    self, Format, Packing, WriteError, WriteOptions, asks_for_binary_aiger, aux_path, is_aux,
};
use crate::model::{Model, Number};
use crate::translate::TranslateError;

const PAIR: &str = "mibs";

/// How to write a model.
#[derive(Clone, Debug, Default)]
pub struct SaveOptions {
    /// As `qipconv --to` calls it; else the file's ending tells.
    pub format: Option<String>,
    /// Writes the question whether ∃ can reach this value.
    pub bound: Option<Number>,
    /// In QCIR, keeps names, xor and ite.
    pub keep_names: bool,
}

fn failure(error: anyhow::Error) -> Failure {
    match error.downcast_ref() {
        Some(WriteError::Translate(TranslateError::HasObjective)) => Failure::Misuse(
            "this format has no objective: pass bound=K to ask whether K can be reached".to_owned(),
        ),
        None | Some(WriteError::Io(_)) => Failure::Io(format!("{error:#}")),
        Some(cause) => Failure::Misuse(cause.to_string()),
    }
}

impl Game {
    fn posed(&self, format: Format, options: &SaveOptions) -> Result<Cow<'_, Model>, Failure> {
        let Some(bound) = &options.bound else { return Ok(Cow::Borrowed(&self.model)) };
        let in_bits = matches!(format, Format::Qdimacs | Format::Qcir | Format::Qaiger);
        let question =
            if in_bits { self.model.to_circuit_with_bound(bound) } else { self.model.with_bound(bound) };
        question.map(Cow::Owned).or_else(misuse)
    }

    /// The model as the text of a file.
    pub fn text(&self, options: &SaveOptions) -> Result<String, Failure> {
        let format = options.format.as_deref().unwrap_or("qlp").parse().or_else(misuse)?;
        let (mut text, writing) =
            (Vec::new(), WriteOptions { keep_names: options.keep_names, ..Default::default() });
        format::write(&*self.posed(format, options)?, format, &writing, &mut text)
            .map_err(|error| failure(error.into()))?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    /// Returns notes for the user, such as on variables that had to be renamed.
    pub fn save(&self, path: &Path, options: &SaveOptions) -> Result<Vec<String>, Failure> {
        let format = match options.format.as_deref() {
            Some(PAIR) if is_aux(path) => return misuse("name the MPS file; the .aux file goes beside it"),
            Some(PAIR) => {
                let model = self.posed(Format::Qlp, options)?;
                let packing = Packing::of_path(path);
                return write_both(path, packing, &aux_path(path), |mps, aux| {
                    Ok(format::write_pair(&model, mps, aux)?)
                })
                .map_err(failure);
            }
            Some(name) => name.parse().or_else(misuse)?,
            None => Format::of_path(path)
                .map_or_else(|| misuse("the file's ending tells no format: pass format="), Ok)?,
        };
        let (keep_names, binary_aiger) = (options.keep_names, asks_for_binary_aiger(path));
        let (model, writing) =
            (self.posed(format, options)?, WriteOptions { keep_names, binary_aiger, ..Default::default() });
        write_output(Some(path), |out| Ok(format::write(&model, format, &writing, out)?)).map_err(failure)
    }

    /// Checks the certificate of a formula, and writes its Skolem or Herbrand functions.
    pub fn save_functions(&self, certificate: &Certificate, path: &Path) -> Result<(), Failure> {
        self.require_formula()?;
        let model = self.checked_subject(certificate)?;
        let other = with_functions(&model, certificate, &Default::default())?;
        let certificate = other.as_ref().unwrap_or(certificate);
        write_output(Some(path), |out| {
            Ok(write_aiger(out, &model, certificate, asks_for_binary_aiger(path))?)
        })
        .map_err(failure)
    }
}

/// A name that ends in `.gz`, `.xz` or `.bz2` gets packed.
pub fn save_certificate(certificate: &Certificate, path: &Path) -> Result<(), Failure> {
    write_output(Some(path), |out| Ok(write!(out, "{certificate}")?)).map_err(failure)
}

/// The text of a file that may be packed.
pub fn load_text(path: &Path) -> std::io::Result<String> {
    format::read_text(path)
}
