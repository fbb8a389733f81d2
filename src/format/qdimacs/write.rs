//! Writes what the strict QDIMACS grammar allows: true counts, alternating blocks, and neither
//! an empty clause nor an empty matrix.

use std::io;

use crate::format::numbering::Numbering;
use crate::format::printer::Printer;
use crate::model::{Clauses, Lit, Model, Player};

pub(in crate::format) fn write(model: &Model, clauses: &Clauses, out: &mut Printer) -> io::Result<()> {
    let mut numbering = Numbering::new(model.names());
    let mut prefix = model.prefix().clone();
    // One more variable, forced true by a last clause, stands in for the constants.
    let needs_constant = clauses.len() == 0 || clauses.iter().any(<[Lit]>::is_empty);
    let truth = Lit::positive(prefix.push(Player::Exists, needs_constant.into()).start);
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
    let (falsity, truth) = ([!truth], [truth]);
    for clause in clauses.iter().chain(needs_constant.then_some(&truth[..])) {
        for &lit in if clause.is_empty() { &falsity } else { clause } {
            numbering.print(lit, out);
            out.text(" ");
        }
        out.text("0").end_line()?;
    }
    Ok(())
}
