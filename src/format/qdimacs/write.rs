//! Writes what the strict QDIMACS grammar allows: true counts, alternating blocks of which the
//! last is existential, and neither an empty clause nor an empty matrix.

use std::io;

use crate::format::numbering::Numbering;
use crate::format::printer::Printer;
use crate::model::{Clauses, Lit, Model, Player};

const BATCH: usize = 4096;

pub(in crate::format) fn write(model: &Model, clauses: &Clauses, out: &mut Printer) -> io::Result<()> {
    let mut numbering = Numbering::new(model.names());
    let mut prefix = model.prefix().clone();
    // One more variable, forced true by a last clause, stands in for the constants. It also closes a
    // prefix that ends with ∀, where dropping that block would lose its variables.
    let needs_constant = clauses.len() == 0
        || prefix.blocks().last().is_some_and(|block| block.player == Player::ForAll)
        || clauses.iter().any(<[Lit]>::is_empty);
    prefix.push(Player::Exists, needs_constant.into());
    numbering.extend(needs_constant.into());

    numbering.print_names(model.names(), "c ", out)?;
    out.line(format_args!("p cnf {} {}", numbering.greatest, clauses.len() + usize::from(needs_constant)))?;
    for block in prefix.blocks() {
        out.text(if block.player == Player::Exists { "e" } else { "a" });
        for var in block.vars.clone() {
            out.text(" ").number(numbering.of(var));
        }
        out.line(" 0")?;
    }
    // Numbers are looked up a batch at a time, so that the cache misses overlap.
    let mut batches = clauses.literals().chunks(BATCH);
    let (mut batch, mut next) = (Vec::with_capacity(BATCH), 0);
    for clause in clauses.iter() {
        for lit in clause {
            if next == batch.len() {
                batch.clear();
                batch.extend(batches.next().unwrap_or_default().iter().map(|lit| numbering.of(lit.var())));
                next = 0;
            }
            out.signed(!lit.is_positive(), batch[next]).text(" ");
            next += 1;
        }
        if clause.is_empty() {
            out.signed(true, numbering.greatest).text(" ");
        }
        out.text("0").end_line()?;
    }
    if needs_constant {
        out.number(numbering.greatest).line(" 0")?;
    }
    Ok(())
}
