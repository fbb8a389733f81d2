//! What each format's reader delivers.

use crate::model::Model;

pub(super) struct Content {
    pub(super) model: Model,
    pub(super) variables: usize,
    pub(super) constraints: usize,
}
