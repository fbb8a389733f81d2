//! What the user calls the variables.

use std::collections::BTreeMap;
use std::fmt::{Display, Write};

use super::Var;

/// One name a variable, kept in one buffer because files have millions of them.
///
/// The name is what the file's own syntax uses, so a number in QDIMACS. A label is the name from
/// a `VarName` comment: conversions prefer it, answers do not. A helper variable that a
/// translation adds has the empty name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Names {
    text: String,
    ends: Vec<usize>,
    labels: BTreeMap<Var, String>,
}

impl Names {
    /// The names `1` to `count`.
    pub(crate) fn numbered(count: usize) -> Self {
        (1..=count).collect()
    }

    pub(crate) fn push(&mut self, name: impl Display) {
        write!(self.text, "{name}").expect("writing to a string cannot fail");
        self.ends.push(self.text.len());
    }

    #[inline]
    pub(crate) fn push_str(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn get(&self, var: Var) -> &str {
        let start = var.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.text[start..self.ends[var]]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|var| self.get(var))
    }

    pub(crate) fn label(&self, var: Var) -> Option<&str> {
        self.labels.get(&var).map(String::as_str)
    }

    /// The label if there is one, else the name.
    pub(crate) fn preferred(&self, var: Var) -> &str {
        self.label(var).unwrap_or_else(|| self.get(var))
    }

    /// Appends the name and the label that `var` has in `other`.
    pub(crate) fn push_from(&mut self, other: &Self, var: Var) {
        self.labels.extend(other.label(var).map(|label| (self.ends.len(), label.to_owned())));
        self.push_str(other.get(var));
    }

    pub(crate) fn set_label(&mut self, var: Var, label: String) {
        self.labels.insert(var, label);
    }
}

impl<T: Display> FromIterator<T> for Names {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut names = Self::default();
        items.into_iter().for_each(|name| names.push(name));
        names
    }
}
