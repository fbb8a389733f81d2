//! What the sections of a QLP file say, before the variables have their order.
//!
//! Invariant: a variable's name is the slice of the text where it first occurs, and so is its place.

use super::token::Section;
use crate::format::linear::GivenBounds;
use crate::format::symbols::{Symbols, Word};
use crate::model::{Names, Number, Player, Row, Sense};

/// Bounds that equal one of so many recent ones share its entry.
const RECENT_BOUNDS: usize = 4;

/// Terms over indices into [`Draft::variables`].
pub(super) type Terms = Vec<(usize, Number)>;

/// The lists that a variable is in. It is small, as sections visit the variables in any order.
#[derive(Clone, Copy, Default)]
pub(super) struct Variable {
    pub(super) general: bool,
    pub(super) binary: bool,
    pub(super) owner: Option<Player>,
    pub(super) ordered: bool,
    /// Its place in [`Draft::bounds`]; 0 unless BOUNDS has it.
    bounds: u32,
}

#[derive(Default)]
pub(super) struct System<'a> {
    pub(super) rows: Vec<Row>,
    /// Up to the last row that has one; empty for those before it that have none.
    pub(super) labels: Vec<&'a [u8]>,
}

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub(super) names: Symbols<'a>,
    pub(super) variables: Vec<Variable>,
    /// By variable too: whether it is in a row or the objective.
    pub(super) is_used: Vec<bool>,
    bounds: Vec<GivenBounds>,
    pub(super) objective: Option<(Sense, Terms, Number)>,
    pub(super) constraints: System<'a>,
    pub(super) uncertainty: System<'a>,
    /// For each row that only its name made uncertain: how many of the `constraints` precede it.
    pub(super) named_uncertain_places: Vec<usize>,
    pub(super) order: Vec<usize>,
    /// Copied from ORDER, since their first places lie all over the text.
    pub(super) ordered_names: Names,
    /// Each kind of section met, with its offset.
    pub(super) sections: Vec<(Section, usize)>,
}

impl<'a> System<'a> {
    #[inline]
    pub(super) fn push(&mut self, label: &'a [u8], row: Row) {
        if !label.is_empty() {
            self.labels.resize(self.rows.len(), b"");
            self.labels.push(label);
        }
        self.rows.push(row);
    }

    fn into_labelled(self) -> impl Iterator<Item = (&'a [u8], Row)> {
        self.labels.into_iter().chain(std::iter::repeat(&b""[..])).zip(self.rows)
    }
}

impl<'a> Draft<'a> {
    pub(super) fn for_text(length: usize) -> Self {
        Self { names: Symbols::for_text(length), bounds: vec![GivenBounds::default()], ..Self::default() }
    }

    /// The index of a variable, which may be new.
    #[inline]
    pub(super) fn variable(&mut self, name: &'a str) -> usize {
        let index = self.names.insert(name).0;
        self.admit_new_names();
        index
    }

    /// The same for many.
    pub(super) fn indices(&mut self, words: impl Iterator<Item = Word<'a>> + Clone) -> Vec<u32> {
        let indices = self.names.insert_all(words);
        self.admit_new_names();
        indices
    }

    /// The same for variables whose entries are about to be read. They are fetched together, so that
    /// the cache misses overlap.
    pub(super) fn fetch(&mut self, words: impl Iterator<Item = Word<'a>> + Clone) -> Vec<u32> {
        let indices = self.indices(words);
        std::hint::black_box(
            indices.iter().fold(0, |all, &index| all | self.variables[index as usize].bounds),
        );
        indices
    }

    fn admit_new_names(&mut self) {
        self.variables.resize(self.names.len(), Variable::default());
        self.is_used.resize(self.names.len(), false);
    }

    pub(super) fn bounds(&self, variable: Variable) -> &GivenBounds {
        &self.bounds[variable.bounds as usize]
    }

    pub(super) fn set_bounds(&mut self, index: usize, bounds: GivenBounds) {
        let mut recent = (0..self.bounds.len()).rev().take(RECENT_BOUNDS);
        self.variables[index].bounds =
            recent.find(|&place| self.bounds[place] == bounds).unwrap_or_else(|| {
                self.bounds.push(bounds);
                self.bounds.len() - 1
            }) as u32;
    }

    pub(super) fn is_in_bounds_section(&self, index: usize) -> bool {
        self.variables[index].bounds > 0
    }

    pub(super) fn has(&self, section: Section) -> bool {
        self.sections.iter().any(|&(seen, _)| seen == section)
    }

    pub(super) fn has_objective_section(&self) -> bool {
        self.sections.iter().any(|(seen, _)| matches!(seen, Section::Objective(_)))
    }

    /// In a plain LP file `U_…` is a name like any other, so such rows go back where they stood.
    pub(super) fn restore_named_rows(&mut self) {
        if self.uncertainty.rows.is_empty()
            || self.sections.iter().any(|(section, _)| section.is_quantified())
        {
            return;
        }
        let mut others = std::mem::take(&mut self.constraints).into_labelled();
        let named = std::mem::take(&mut self.uncertainty).into_labelled().zip(&self.named_uncertain_places);
        for (restored, (named, place)) in named.enumerate() {
            let before = others.by_ref().take(place + restored - self.constraints.rows.len());
            before.chain([named]).for_each(|(label, row)| self.constraints.push(label, row));
        }
        others.for_each(|(label, row)| self.constraints.push(label, row));
    }
}
