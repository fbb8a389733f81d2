//! The way out: translate the model to the form that a format holds, then print it.
//!
//! Invariant: a model that cannot be written is refused before the first byte.

use std::borrow::Cow;
use std::io::Write;

use super::printer::Printer;
use super::write_error::WriteError;
use super::{Format, mps, qaiger, qcir, qdimacs, qlp, smtlib};
use crate::model::{Domain, Matrix, Model, Player, Program};
use crate::translate::bilevel::to_bilevel;

/// How to [`write`](write()).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WriteOptions {
    /// In QCIR, keeps names, xor and ite, which not every solver reads.
    pub keep_names: bool,
    /// The most coefficients and variables in the expansion that [`Format::Lp`] and [`Format::Mps`] stand for.
    pub expansion_limit: usize,
    /// Writes QAIGER in AIGER's binary form, which a name that ends in `.aig` stands for.
    pub binary_aiger: bool,
}

pub(crate) const DEFAULT_EXPANSION_LIMIT: usize = 10_000_000;

impl Default for WriteOptions {
    fn default() -> Self {
        Self { keep_names: false, expansion_limit: DEFAULT_EXPANSION_LIMIT, binary_aiger: false }
    }
}

/// Writes `model` in `format`, translating it as needed. Returns notes for the user, such as on
/// variables that had to be renamed.
///
/// ```
/// let reading = qipkit::read("p cnf 2 1\na 1 0\ne 2 0\n1 -2 0\n".as_bytes(), &Default::default())?;
/// let mut text = Vec::new();
/// qipkit::write(&reading.model, qipkit::Format::Qlp, &Default::default(), &mut text)?;
/// assert!(String::from_utf8(text)?.contains("+ 1 x1 - 1 x2 >= 0"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write(
    model: &Model,
    format: Format,
    options: &WriteOptions,
    mut output: impl Write,
) -> Result<Vec<String>, WriteError> {
    write_to(model, format, options, &mut output)
}

/// Writes a game in which ∃ moves once and then ∀ as the MPS and .aux files that MibS reads.
/// Returns notes for the user.
///
/// A game is refused unless the bilevel program is shown to have its meaning. MibS only minimises,
/// so a game that maximises gets its objective negated, and a note says so.
pub fn write_pair(
    model: &Model,
    mut mps: impl Write,
    mut aux: impl Write,
) -> Result<Vec<String>, WriteError> {
    let bilevel =
        to_bilevel(&model.to_rows()).map_err(|cause| WriteError::Inexpressible(cause.to_string()))?;
    let (mut mps, mut aux) = (Printer::new(&mut mps), Printer::new(&mut aux));
    let notes = mps::write_pair(bilevel, &mut mps, &mut aux)?;
    mps.finish()?;
    aux.finish()?;
    Ok(notes)
}

fn write_to(
    model: &Model,
    format: Format,
    options: &WriteOptions,
    output: &mut dyn Write,
) -> Result<Vec<String>, WriteError> {
    let model = match format {
        Format::Qdimacs => model.to_clauses()?,
        Format::Qcir | Format::Qaiger => model.to_circuit()?,
        Format::Qlp => with_a_variable(model.to_rows()),
        Format::Lp | Format::Mps => with_a_variable(model.expanded(options.expansion_limit)?),
        Format::Smtlib => smtlib::check(model).map(|()| Cow::Borrowed(model))?,
    };
    let mut out = Printer::new(output);
    let mut notes = Vec::new();
    match (format, model.matrix()) {
        (Format::Smtlib, _) => smtlib::write(&model, &mut out)?,
        (Format::Mps, _) => notes.extend(mps::write(&model, &mut out)?),
        (Format::Qaiger, Matrix::Circuit(circuit)) => {
            qaiger::write(&model, circuit, options.binary_aiger, &mut out)?
        }
        (_, Matrix::Circuit(circuit)) if options.keep_names => qcir::write_named(&model, circuit, &mut out)?,
        (_, Matrix::Circuit(circuit)) => qcir::write_cleansed(&model, circuit, &mut out)?,
        (_, Matrix::Clauses(clauses)) => qdimacs::write(&model, clauses, &mut out)?,
        (_, Matrix::Linear(_)) => notes.extend(qlp::write(&model, format == Format::Qlp, &mut out)?),
    }
    out.finish()?;
    Ok(notes)
}

/// A row of QLP needs a variable on its left side, even in a model that has none.
fn with_a_variable(model: Cow<Model>) -> Cow<Model> {
    let Some(program) = model.program().filter(|program| program.domains.is_empty()) else { return model };
    let program = Program { domains: vec![Domain::BINARY], ..program.clone() };
    let padded = Model::new(
        [Player::Exists].into_iter().collect(),
        [""].into_iter().collect(),
        Matrix::Linear(program),
    );
    Cow::Owned(padded.expect("one binary is valid"))
}
