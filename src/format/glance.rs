//! What the first bytes of an input tell about it, for a run that is stopped while reading.

use std::io::Read;

use super::{Format, detect, source};

/// Enough for a whole block of bzip2, of which no part can be unpacked alone.
pub(crate) const GLANCE_BYTES: usize = 1 << 20;

/// The format of the input that begins with `start`, and the counts of its `p cnf` line if that
/// is among those bytes.
pub(crate) fn glance(start: &[u8]) -> Option<(Format, Option<[usize; 2]>)> {
    let text = source::normalise(unpacked(start));
    let mut lines = text.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.trim_ascii().is_empty());
    let is_comment = |line: &[u8]| line.trim_ascii_start().starts_with(b"c");
    match detect::detect(&text) {
        Ok(Format::Qdimacs) => Some((Format::Qdimacs, lines.find(|line| !is_comment(line)).and_then(counts))),
        Ok(format) => Some((format, None)),
        Err(_) => lines.next().filter(|line| is_comment(line)).map(|_| (Format::Qdimacs, None)),
    }
}

fn unpacked(start: &[u8]) -> Vec<u8> {
    let stream: Box<dyn Read> = match start {
        [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(start)),
        [0xfd, b'7', b'z', ..] => {
            let memory_kib = (source::MAX_INPUT_BYTES >> 10) as u32;
            Box::new(lzma_rust2::XzReader::new_mem_limit(start, true, memory_kib))
        }
        [b'B', b'Z', b'h', ..] => Box::new(bzip2::read::MultiBzDecoder::new(start)),
        _ => Box::new(start),
    };
    let mut bytes = Vec::new();
    // Packed data that is cut short ends in an error, and what came before it is kept.
    let _ = stream.take(GLANCE_BYTES as u64).read_to_end(&mut bytes);
    bytes
}

/// `None` also for a line that is cut short, as its last number may be.
fn counts(line: &[u8]) -> Option<[usize; 2]> {
    match str::from_utf8(line.strip_suffix(b"\n")?).ok()?.split_whitespace().collect::<Vec<_>>()[..] {
        ["p", "cnf", variables, clauses] => Some([variables.parse().ok()?, clauses.parse().ok()?]),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::Packing;

    #[test]
    fn the_start_tells_the_format_and_only_whole_counts() {
        for (start, expected) in [
            ("\u{feff}c note\r\n\r\np cnf 7 20\r\n1 -", Some((Format::Qdimacs, Some([7, 20])))),
            ("p cnf 7 2", Some((Format::Qdimacs, None))),
            ("c VarName 1 : a\nc VarN", Some((Format::Qdimacs, None))),
            ("#QCIR-G14\nexists(", Some((Format::Qcir, None))),
            ("aig 3 2 0 1 1\n", Some((Format::Qaiger, None))),
            ("MINIMIZE\n", Some((Format::Qlp, None))),
            ("* note\nNAME plan\nRO", Some((Format::Mps, None))),
            ("", None),
        ] {
            assert_eq!(glance(start.as_bytes()), expected, "{start}");
        }
    }

    #[test]
    fn packed_input_need_not_be_whole() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let clauses: String = (0..150_000).map(|_| format!("{} 0\n", rng.u32(1..1_000_000))).collect();
        for packing in Packing::ALL {
            let mut packed = Vec::new();
            packing.pack(&mut packed, |out| write!(out, "p cnf 9 8\n{clauses}")).unwrap();
            packed.truncate(packed.len() * 9 / 10);
            assert_eq!(glance(&packed), Some((Format::Qdimacs, Some([9, 8]))), "{packing:?}");
        }
    }
}
