//! Where the .aux file of an MPS file is.

use std::path::{Path, PathBuf};

use super::Packing;
use super::kind::plain_ending;

/// Which .aux file marks the follower's part of an MPS file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aux {
    /// `model.aux` beside `model.mps` or `model.mps.gz`, if it exists. A stream has none.
    #[default]
    Beside,
    /// This file. The model must be MPS.
    File(PathBuf),
    /// None: the MPS file is a plain program.
    Ignored,
}

/// Whether the name is like `a.aux` or `a.aux.gz`.
pub(crate) fn is_aux(path: &Path) -> bool {
    plain_ending(path).is_some_and(|ending| ending.eq_ignore_ascii_case("aux"))
}

/// The name under which MibS looks for the .aux file of `model`.
pub(crate) fn aux_path(model: &Path) -> PathBuf {
    let plain = if Packing::of_path(model).is_some() { model.with_extension("") } else { model.to_owned() };
    plain.with_extension("aux")
}

/// The file at [`aux_path`], which may also be packed, have its ending in capitals, or be `model.mps.aux`.
///
/// A link that leads nowhere counts, so that it is an error and not a plain program.
pub(crate) fn aux_beside(model: &Path) -> Option<PathBuf> {
    if is_aux(model) {
        return None;
    }
    let plain = aux_path(model);
    let packed = Packing::ALL.map(|packing| plain.with_extension(format!("aux.{}", packing.ending())));
    let mut appended = model.as_os_str().to_owned();
    appended.push(".aux");
    let mut candidates =
        [plain.clone(), plain.with_extension("AUX")].into_iter().chain(packed).chain([appended.into()]);
    candidates.find(|path| path.symlink_metadata().is_ok() && !path.is_dir())
}
