//! From a stream to the text that the readers see: unpacked, in UTF-8, its lines ended by LF.
//!
//! Invariant: no step here changes the number of a line.

use std::io::{self, BufRead, BufReader, Read};

use super::Packing;

/// The greatest input, after unpacking. It also keeps every offset and count within 31 bits.
pub(super) const MAX_INPUT_BYTES: u64 = 1 << 31;

/// All of `input`, unpacked if it is gzip, xz or bzip2.
pub(super) fn unpack(input: impl Read) -> io::Result<Vec<u8>> {
    unpack_expecting(input, 0)
}

/// The same with room for `length` bytes from the start, which saves copying them as they grow.
pub(super) fn unpack_expecting(input: impl Read, length: u64) -> io::Result<Vec<u8>> {
    unpack_within(input, length, MAX_INPUT_BYTES)
}

fn unpack_within(mut input: impl Read, expected: u64, limit: u64) -> io::Result<Vec<u8>> {
    let mut magic = Vec::new();
    input.by_ref().take(6).read_to_end(&mut magic)?;
    let whole = magic.as_slice().chain(input);
    let unsupported = |kind: &str| {
        invalid(format!("this is a {kind}; unpack it first (gzip, xz and bzip2 are read directly)"))
    };
    let packing = match magic.as_slice() {
        [0x1f, 0x8b, ..] => Some((Packing::Gzip, "gzip")),
        b"\xfd7zXZ\0" => Some((Packing::Xz, "xz")),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some((Packing::Bzip2, "bzip2")),
        [b'P', b'K', 3, 4, ..] => return Err(unsupported("zip archive")),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => return Err(unsupported("zstd file")),
        _ => None,
    };
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected.min(limit) as usize)?;
    match packing {
        Some((packing, name)) => unpack_streams(packing, whole, limit, &mut bytes)
            .map_err(|error| invalid(format!("the {name} data is damaged or cut short ({error})")))?,
        None => _ = whole.take(limit + 1).read_to_end(&mut bytes)?,
    }
    if bytes.len() as u64 > limit {
        return Err(too_large(limit));
    }
    Ok(bytes)
}

/// Appends one packed stream after the other, and stops once `bytes` is longer than `limit`.
fn unpack_streams(packing: Packing, input: impl Read, limit: u64, bytes: &mut Vec<u8>) -> io::Result<()> {
    const XZ_MEMORY_KIB: u32 = (MAX_INPUT_BYTES >> 10) as u32;
    let mut input = BufReader::with_capacity(1 << 15, input);
    while bytes.len() as u64 <= limit && skip_padding(&mut input)? {
        let stream: Box<dyn Read> = match packing {
            Packing::Gzip => Box::new(flate2::bufread::GzDecoder::new(&mut input)),
            Packing::Xz => Box::new(lzma_rust2::XzReader::new_mem_limit(&mut input, false, XZ_MEMORY_KIB)),
            Packing::Bzip2 => Box::new(bzip2::bufread::BzDecoder::new(&mut input)),
        };
        stream.take(limit + 1 - bytes.len() as u64).read_to_end(bytes)?;
    }
    Ok(())
}

/// Skips the zeros with which tapes and block devices fill a last block. True if more follows.
fn skip_padding(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffer = input.fill_buf()?;
        match buffer.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!buffer.is_empty()),
            zeros => input.consume(zeros),
        }
    }
}

pub(super) fn too_large(limit: u64) -> io::Error {
    invalid(format!("the input is larger than the limit of {} MiB, unpacked", limit >> 20))
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}

/// Undoes what editors and other systems do to a text. CR remains only before LF, as a blank.
pub(super) fn normalise(bytes: Vec<u8>) -> Vec<u8> {
    let mut text = match *bytes.as_slice() {
        [0xff, 0xfe, 0, 0, ..] => from_utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => from_utf32(&bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, _, 0, ..] => from_utf16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, _, ..] => from_utf16(&bytes, u16::from_be_bytes),
        _ => bytes,
    };
    const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
    let marks = text.chunks(BYTE_ORDER_MARK.len()).take_while(|chunk| *chunk == BYTE_ORDER_MARK).count();
    text.drain(..marks * BYTE_ORDER_MARK.len());
    // DOS ends a file with Ctrl-Z.
    text.pop_if(|byte| *byte == 0x1a);
    let mut start = 0;
    while let Some(found) = memchr::memchr2(b'\r', 0xc2, &text[start..]) {
        start += found;
        match text[start..] {
            // CR CR LF is CRLF that was converted twice.
            [b'\r', b'\n', ..] | [b'\r', b'\r', b'\n', ..] => {}
            [b'\r', ..] => text[start] = b'\n',
            // A no-break space, as pasted from a page.
            [0xc2, 0xa0, ..] => text[start..start + 2].fill(b' '),
            _ => {}
        }
        start += 1;
    }
    text
}

/// Damaged characters become U+FFFD, which the readers refuse outside comments.
fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xfffd, unit));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect::<String>().into()
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Vec<u8> {
    let characters = bytes.chunks(4).map(|four| four.try_into().ok().map(unit).and_then(char::from_u32));
    characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect::<String>().into()
}
