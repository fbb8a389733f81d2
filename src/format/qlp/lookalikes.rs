//! Finds the names that are valid but were probably meant as something else.
//!
//! CPLEX allows brackets, commas, semicolons and slashes in a name, so `2 (x + y)`, `x/2` and the
//! list `x, y` all parse. So does a misspelt keyword in a list.

use super::draft::Draft;
use super::token::{Section, is_punctuation};
use crate::format::cursor::Cursor;
use crate::format::diagnostic::{Fault, Warnings};

pub(super) fn check(draft: &Draft, cursor: Cursor, warnings: &mut Warnings) -> Result<(), Fault> {
    // With an ORDER, a stray name gets its message for not being there.
    let has_order = draft.has(Section::Order);
    let mut unclosed: Option<&str> = None;
    for (index, name) in draft.names.iter().enumerate() {
        let is_only_listed = !draft.is_used[index] && !draft.is_in_bounds_section(index);
        let offset = cursor.offset_of(name);
        if !has_order && is_only_listed {
            let message = format_args!("{name} is no keyword, so it is read as a variable that nothing uses");
            warnings.remark("only listed", offset, message);
        }
        if !name.bytes().any(is_punctuation) {
            continue;
        }
        let (depth, has_outer_separator) = brackets_and_separators(name);
        if is_only_listed && (has_outer_separator || name.starts_with('#')) {
            return Err(Fault::new(offset, format_args!("`{name}` is in no row and has no bounds"))
                .hint("blanks separate names, and a comment begins with `\\`"));
        }
        match unclosed {
            Some(opening) if depth < 0 && opening.starts_with(['(', '{']) => {
                return Err(Fault::new(cursor.offset_of(opening), "brackets cannot group terms")
                    .hint("multiply them out"));
            }
            Some(opening) if depth < 0 => {
                let message = format_args!("`{opening}` and `{name}` are read as two variables");
                warnings.remark("lookalike", offset, message);
            }
            _ if depth > 0 => unclosed = Some(name),
            _ => {}
        }
        let stem = without_punctuation(name);
        if stem != name && draft.names.contains(stem) {
            warnings.remark(
                "lookalike",
                offset,
                format_args!("`{stem}` and `{name}` are read as two variables"),
            );
        }
    }
    Ok(())
}

/// How many more brackets open than close, and whether a `,` or `;` stands outside them.
fn brackets_and_separators(name: &str) -> (isize, bool) {
    name.bytes().fold((0, false), |(depth, found), byte| match byte {
        b'(' | b'{' | b'[' => (depth + 1, found),
        b')' | b'}' | b']' => (depth - 1, found),
        _ => (depth, found || depth <= 0 && matches!(byte, b',' | b';')),
    })
}

/// The x of `x;`, `(x)`, `#x` and `x/2`.
fn without_punctuation(name: &str) -> &str {
    let dividend =
        name.split_once('/').filter(|(_, divisor)| divisor.starts_with(|c: char| c.is_ascii_digit()));
    let is_mark = |c: char| u8::try_from(c).is_ok_and(is_punctuation);
    dividend.map_or(name, |(dividend, _)| dividend).trim_matches(is_mark)
}
