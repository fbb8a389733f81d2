//! Compressed output. Compressed input is told by its content, in `source`.

use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Packing {
    Gzip,
    Xz,
    Bzip2,
}

impl Packing {
    pub(crate) const ALL: [Self; 3] = [Self::Gzip, Self::Xz, Self::Bzip2];

    pub(crate) fn ending(self) -> &'static str {
        match self {
            Self::Gzip => "gz",
            Self::Xz => "xz",
            Self::Bzip2 => "bz2",
        }
    }

    /// The packing that a file's name asks for.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        let ending = path.extension()?;
        Self::ALL.into_iter().find(|packing| ending.eq_ignore_ascii_case(packing.ending()))
    }

    /// Packs what `produce` writes into `stream`.
    pub(crate) fn pack<T, E: From<io::Error>>(
        self,
        stream: &mut dyn Write,
        produce: impl FnOnce(&mut dyn Write) -> Result<T, E>,
    ) -> Result<T, E> {
        let value;
        match self {
            Self::Gzip => {
                let mut packer = flate2::write::GzEncoder::new(stream, flate2::Compression::default());
                value = produce(&mut packer)?;
                packer.finish()?;
            }
            Self::Xz => {
                let mut packer = lzma_rust2::XzWriter::new(stream, lzma_rust2::XzOptions::with_preset(3))?;
                value = produce(&mut packer)?;
                packer.finish()?;
            }
            Self::Bzip2 => {
                let mut packer = bzip2::write::BzEncoder::new(stream, bzip2::Compression::best());
                value = produce(&mut packer)?;
                packer.finish()?;
            }
        }
        Ok(value)
    }
}
