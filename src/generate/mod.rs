//! Families of instances, each a function of its parameters and a seed.

pub(crate) mod small;
