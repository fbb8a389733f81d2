//! From a model to an equivalent one in another form.

pub(crate) mod gates;
pub(crate) mod staged;
