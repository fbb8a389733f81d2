//! The state that all parts of the MPS reader share.

use rustc_hash::FxHashSet;

use super::lines::Layout;
use super::table::Draft;
use super::token::{Field, Section};
use crate::format::diagnostic::Warnings;

pub(super) struct Reader<'a> {
    pub(super) draft: Draft<'a>,
    pub(super) warnings: Warnings,
    pub(super) exact_numbers: bool,
    pub(super) layout: Layout,
    /// The sections so far, each with its heading; the last is the current one.
    pub(super) sections: Vec<(Section, Field<'a>)>,
    /// The name of the first set in the current section.
    pub(super) set: Option<&'a str>,
    /// The offset of the marker that opened the current run of integers.
    pub(super) integers_from: Option<usize>,
    /// Every row and column with an entry. Only a column that comes back needs them.
    pub(super) entries: Option<FxHashSet<(usize, usize)>>,
}
