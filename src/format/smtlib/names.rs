//! Names that SMT solvers take for nothing but names. Quoting is no way out: `|exp|` is `exp`.

use std::borrow::Cow;

use crate::format::numbering::distinct_names;
use crate::model::Names;

/// What the standard, cvc5 and Z3 reserve in every logic, among names of letters, digits and `_`.
const RESERVED: &str = "BINARY DECIMAL HEXADECIMAL NUMERAL STRING Bool Int Real abs and as assert distinct div \
    div_total divisible echo exists exit false forall implies include is_int ite lambda let match mod mod_total not or \
    par piand pop push rem reset select simplify store to_int to_real true xor";

/// What the theories of the logic `ALL` add.
const THEORY_SYMBOLS: &str = "RNA RNE RTN RTP RTZ arccos arccot arccsc arcsec arcsin arctan bag char concat cos cot \
    csc eqrange exp fp is pto sbv_to_int sec sep sin sqrt tan tuple ubv_to_int update wand";
/// The operations on bit vectors, which grow with each release of a solver, and the rounding modes.
const THEORY_PREFIXES: [&str; 3] = ["bv", "roundNearest", "roundToward"];

/// The names for a script in `logic`.
pub(super) fn plain_names<'a>(names: &'a Names, logic: &str) -> Vec<Cow<'a, str>> {
    let mut reserved: Vec<&str> = RESERVED.split_whitespace().collect();
    let mut prefixes = Vec::new();
    if logic == "ALL" {
        reserved.extend(THEORY_SYMBOLS.split_whitespace());
        prefixes.extend(THEORY_PREFIXES);
    }
    let is_plain = |name: &str| {
        name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
            && !reserved.contains(&name)
            && !prefixes.iter().any(|prefix| name.starts_with(prefix))
    };
    let wishes = (0..names.len()).map(|var| names.preferred(var));
    distinct_names(wishes, is_plain, |var, wish| {
        match wish.replace(|c: char| !c.is_ascii_alphanumeric(), "_") {
            name if name.is_empty() => format!("t{}", var + 1),
            name if is_plain(&name) => name,
            name if name.starts_with(|first: char| first.is_ascii_digit()) => format!("x{name}"),
            name => format!("x_{name}"),
        }
    })
}
