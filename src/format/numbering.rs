//! What variables are called in a written file.
//!
//! Invariant: no two variables share a number or a name, and a number or name that the target
//! allows is kept.

use std::borrow::Cow;
use std::io;

use rustc_hash::{FxHashMap, FxHashSet};

use super::printer::Printer;
use super::symbols::Symbols;
use crate::model::{Lit, Names, Var};

/// Solvers allocate by the greatest number, so numbers with more gaps than this are given up.
const MAX_GAPS: usize = 1 << 20;

/// Positive numbers for formats that have no names.
pub(super) struct Numbering {
    numbers: Vec<u32>,
    /// So many leading variables count up from 1, as most do, and need no look at the table.
    counting: usize,
    /// The variables whose name is more than their number.
    named: Vec<Var>,
    pub(super) greatest: u32,
}

impl Numbering {
    pub(super) fn new(names: &Names) -> Self {
        // QLP calls the variable 7 `x7`; undoing that makes the round trip keep its numbers.
        let from_qlp =
            names.iter().all(|name| name.is_empty() || name.strip_prefix('x').and_then(numeral).is_some());
        let wish = |name: &str| numeral(name.get(usize::from(from_qlp)..)?);
        let mut numbers: Vec<u32> = names.iter().map(|name| wish(name).unwrap_or(0)).collect();
        let mut greatest = numbers.iter().copied().max().unwrap_or(0);
        if greatest as usize > 4 * numbers.len() + MAX_GAPS {
            numbers.fill(0);
            greatest = 0;
        }
        let mut taken = vec![false; greatest as usize + 1];
        taken[0] = true;
        let mut named = Vec::new();
        for (var, number) in numbers.iter_mut().enumerate() {
            let fresh = std::mem::replace(&mut taken[*number as usize], true);
            if fresh {
                greatest += 1;
                *number = greatest;
            }
            if names.label(var).is_some() || ((fresh || from_qlp) && !names.get(var).is_empty()) {
                named.push(var);
            }
        }
        let counting = numbers.iter().zip(1..).take_while(|(number, count)| *number == count).count();
        Self { numbers, counting, named, greatest }
    }

    #[inline]
    pub(super) fn of(&self, var: Var) -> u32 {
        if var < self.counting { var as u32 + 1 } else { self.numbers[var] }
    }

    /// Fetches the numbers of `lits` together, so that their cache misses overlap.
    pub(super) fn touch(&self, lits: &[Lit]) {
        if self.counting < self.numbers.len() {
            std::hint::black_box(lits.iter().fold(0, |all, lit| all | self.numbers[lit.var()]));
        }
    }

    /// Numbers `count` further nodes, which follow the variables.
    pub(super) fn extend(&mut self, count: usize) {
        if self.counting == self.greatest as usize {
            self.counting += count;
        }
        self.numbers.extend((self.greatest + 1..).take(count));
        self.greatest += count as u32;
    }

    #[inline]
    pub(super) fn print(&self, lit: Lit, out: &mut Printer) {
        out.signed(!lit.is_positive(), self.of(lit.var()));
    }

    /// One line `{marker}VarName 7 : name` for each variable that has a name.
    pub(super) fn print_names(&self, names: &Names, marker: &str, out: &mut Printer) -> io::Result<()> {
        self.named.iter().try_for_each(|&var| {
            out.text(marker).text("VarName ").number(self.of(var)).text(" : ");
            out.text(&on_one_line(names.preferred(var))).end_line()
        })
    }
}

/// The value of a positive number without sign or leading zeros.
fn numeral(name: &str) -> Option<u32> {
    name.starts_with(|first| matches!(first, '1'..='9')).then(|| name.parse().ok())?
}

pub(super) fn on_one_line(name: &str) -> Cow<'_, str> {
    if name.contains(char::is_control) { name.replace(char::is_control, " ").into() } else { name.into() }
}

/// Tells the user which `wishes` gave way to another name, but for those that go without saying.
pub(super) fn renaming_note<'a>(
    wishes: impl Iterator<Item = &'a str> + Clone,
    chosen: &[Cow<str>],
    goes_without_saying: fn(&str) -> bool,
) -> Option<String> {
    let renamed = wishes.zip(chosen).filter(|(wish, name)| wish != name && !goes_without_saying(wish));
    let count = renamed.clone().count();
    let examples: Vec<String> =
        renamed.take(8).map(|(wish, name)| format!("{} to {name}", wish.escape_debug())).collect();
    let more =
        if count > examples.len() { format!(" and {} more", count - examples.len()) } else { String::new() };
    (count > 0).then(|| format!("renamed for other solvers' sake: {}{more}", examples.join(", ")))
}

/// Distinct names that are all `allowed`. A wish that is not, or is taken, goes through `mend`
/// and gets a numbered suffix if it must; `mend` has to return something that may take one.
pub(super) fn distinct_names<'a>(
    wishes: impl Iterator<Item = &'a str> + Clone,
    allowed: impl Fn(&str) -> bool,
    mend: impl Fn(usize, &str) -> String,
) -> Vec<Cow<'a, str>> {
    let mut granted = Symbols::for_text(wishes.clone().map(|wish| 16 + 4 * wish.len()).sum());
    let kept: Vec<bool> = wishes.clone().map(|wish| allowed(wish) && granted.insert(wish).1).collect();
    let refused = wishes.clone().enumerate().filter(|entry| !kept[entry.0]);
    let mut stems = Names::default();
    refused.for_each(|(index, wish)| stems.push_str(&mend(index, wish)));

    let (mut stems, mut suffixed) = (stems.iter(), FxHashSet::default());
    let mut suffixes: FxHashMap<&str, usize> = FxHashMap::default();
    let mut rename = || {
        let stem = stems.next().expect("each refused wish has a stem");
        if !suffixed.contains(stem) && granted.insert(stem).1 {
            return stem.to_owned();
        }
        loop {
            let suffix = suffixes.entry(stem).or_insert(1);
            *suffix += 1;
            let name = format!("{stem}_{suffix}");
            if !granted.contains(&name) && suffixed.insert(name.clone()) {
                return name;
            }
        }
    };
    let choose = |(index, wish): (usize, &'a str)| if kept[index] { wish.into() } else { rename().into() };
    wishes.enumerate().map(choose).collect()
}
