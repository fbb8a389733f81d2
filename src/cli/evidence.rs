//! The files that are made from a certificate.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{Args, ValueHint};

use super::output::write_packed;
use crate::certify::{Certificate, with_functions, write_aiger, write_dot};
use crate::format::{Packing, asks_for_binary_aiger};
use crate::model::Model;
use crate::solve::SolveOptions;

/// `[--aiger FILE] [--dot FILE]`
#[derive(Args, Clone, Debug)]
pub(super) struct ExportArgs {
    /// Write a formula's Skolem or Herbrand functions as AIGER, binary if FILE ends in .aig
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, value_parser = file_name)]
    aiger: Option<PathBuf>,

    /// Draw the strategy for Graphviz
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, value_parser = file_name)]
    dot: Option<PathBuf>,
}

/// A clap parser for an output that cannot be standard output.
pub(super) fn file_name(text: &str) -> Result<PathBuf, &'static str> {
    if text == "-" { Err("standard output holds the answer, so name a file") } else { Ok(text.into()) }
}

/// The whole content of a file, so that saving it takes no time to speak of.
pub(super) struct Prepared {
    path: PathBuf,
    bytes: Vec<u8>,
}

impl Prepared {
    pub(super) fn new(
        path: &Path,
        produce: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
    ) -> Result<Self> {
        let mut bytes = Vec::new();
        produce(&mut bytes)?;
        if let Some(packing) = Packing::of_path(path) {
            let plain = std::mem::take(&mut bytes);
            packing.pack(&mut bytes, |out| out.write_all(&plain))?;
        }
        Ok(Self { path: path.to_owned(), bytes })
    }

    pub(super) fn save(&self) -> Result<()> {
        write_packed(Some(&self.path), None, |out| Ok(out.write_all(&self.bytes)?))
    }
}

impl ExportArgs {
    pub(super) fn is_wanted(&self) -> bool {
        self.aiger.is_some() || self.dot.is_some()
    }

    pub(super) fn needs_functions(&self) -> bool {
        self.aiger.is_some()
    }

    /// Fails if `model` is of a kind that a wanted format cannot speak of.
    pub(super) fn admit(&self, model: &Model) -> Result<()> {
        if self.aiger.is_some() && model.program().is_some() {
            bail!("--aiger is for QDIMACS and QCIR; convert the model with qipconv first");
        }
        Ok(())
    }

    pub(super) fn prepare(&self, model: &Model, certificate: &Certificate) -> Result<Vec<Prepared>> {
        let aiger = self.aiger.iter().map(|path| {
            let other = with_functions(model, certificate, &SolveOptions::default())?;
            Prepared::new(path, |out| {
                write_aiger(out, model, other.as_ref().unwrap_or(certificate), asks_for_binary_aiger(path))
            })
        });
        aiger
            .chain(self.dot.iter().map(|path| Prepared::new(path, |out| write_dot(out, certificate))))
            .collect()
    }
}
