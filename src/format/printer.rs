//! Buffered output for writers that emit millions of short tokens.
//!
//! Printing cannot fail; the stream is written, and can fail, only at the end of a line or of raw bytes.

use std::fmt::Display;
use std::io::{self, Write};

const FLUSH_AT: usize = 1 << 16;

pub(super) struct Printer<'a> {
    buffer: Vec<u8>,
    stream: &'a mut dyn Write,
}

impl<'a> Printer<'a> {
    pub(super) fn new(stream: &'a mut dyn Write) -> Self {
        Self { buffer: Vec::with_capacity(2 * FLUSH_AT), stream }
    }

    #[inline]
    pub(super) fn text(&mut self, text: &str) -> &mut Self {
        self.buffer.extend_from_slice(text.as_bytes());
        self
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.buffer.extend_from_slice(bytes);
        self.flush_if_full()
    }

    pub(super) fn show(&mut self, value: impl Display) -> &mut Self {
        write!(self.buffer, "{value}").expect("writing to memory cannot fail");
        self
    }

    /// `number`, after a minus if `negative`. Free of branches on either, as both are random.
    #[inline]
    pub(super) fn signed(&mut self, negative: bool, number: u32) -> &mut Self {
        const EIGHT_DIGITS: u32 = 100_000_000;
        self.buffer.push(b'-');
        self.buffer.truncate(self.buffer.len() - usize::from(!negative));
        if number == 0 || number >= EIGHT_DIGITS {
            return self.show(number);
        }
        let digits = digit_bytes(number);
        let leading_zeros = digits.trailing_zeros() as usize / 8;
        self.buffer
            .extend_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * leading_zeros)).to_le_bytes());
        self.buffer.truncate(self.buffer.len() - leading_zeros);
        self
    }

    #[inline]
    pub(super) fn number(&mut self, number: u32) -> &mut Self {
        self.signed(false, number)
    }

    pub(super) fn integer(&mut self, integer: i64) -> &mut Self {
        match u32::try_from(integer.unsigned_abs()) {
            Ok(digit @ ..10) => {
                self.leading(b"-", usize::from(integer < 0)).leading(&[b'0' + digit as u8], 1)
            }
            Ok(size) => self.signed(integer < 0, size),
            Err(_) => self.show(integer),
        }
    }

    /// The first `length` of the `bytes`. A copy of constant size needs no call.
    #[inline]
    pub(super) fn leading<const N: usize>(&mut self, bytes: &[u8; N], length: usize) -> &mut Self {
        self.buffer.extend_from_slice(bytes);
        self.buffer.truncate(self.buffer.len() - (N - length));
        self
    }

    #[inline]
    pub(super) fn end_line(&mut self) -> io::Result<()> {
        self.buffer.push(b'\n');
        self.flush_if_full()
    }

    #[inline]
    fn flush_if_full(&mut self) -> io::Result<()> {
        if self.buffer.len() >= FLUSH_AT {
            self.stream.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }

    /// The length of the unfinished line.
    pub(super) fn column(&self) -> usize {
        self.buffer.len() - memchr::memrchr(b'\n', &self.buffer).map_or(0, |end| end + 1)
    }

    pub(super) fn line(&mut self, value: impl Display) -> io::Result<()> {
        self.show(value).end_line()
    }

    pub(super) fn finish(self) -> io::Result<()> {
        self.stream.write_all(&self.buffer)?;
        self.stream.flush()
    }
}

/// The eight decimal digits of `number`, one a byte, the leading one lowest. Each step splits
/// all lanes at once, dividing by multiplication.
#[inline]
fn digit_bytes(number: u32) -> u64 {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let twos = hundreds | (fours - hundreds * 100) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | (twos - tens * 10) << 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_print_as_the_standard_library_prints_them() {
        let edges = (0..10).flat_map(|power| [10_u32.pow(power) - 1, 10_u32.pow(power)]);
        for number in (0..10_000).map(|four| four * 10_001).chain(edges).chain([u32::MAX]) {
            let mut output = Vec::new();
            let mut printer = Printer::new(&mut output);
            printer.number(number).signed(true, number);
            printer.finish().unwrap();
            assert_eq!(String::from_utf8(output).unwrap(), format!("{number}-{number}"));
        }
    }
}
