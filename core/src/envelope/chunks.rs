//! STREAM (Hoang, Reyhanitabar, Rogaway and Vizár) over AES-256-GCM.

use std::io::{self, Read};
use std::ops::Range;

use zeroize::Zeroizing;

use super::cipher::{Cipher, TAG, nonce};
use super::undecryptable;
use crate::diagnostics::Result;
use crate::format::unarmor::Output;
use crate::support::memory::Scratch;

/// Plaintext bytes in every chunk but the last.
pub const CHUNK: usize = 64 * 1024;
/// What a whole stream is read into. Only a chunk that is pending at its end is copied again.
const WINDOW: usize = 5 * (CHUNK + TAG);

/// The payload's length for a plaintext of `length` bytes.
pub(crate) fn sealed_length(length: u64) -> u64 {
    length + TAG as u64 * length.div_ceil(CHUNK as u64).max(1)
}

/// The plaintext's length for an intact payload of `length` bytes.
pub(crate) fn opened_length(length: u64) -> u64 {
    length.saturating_sub(TAG as u64 * length.div_ceil((CHUNK + TAG) as u64))
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Seal,
    Open,
}

/// Cuts a stream into chunks, and seals or opens each.
pub(crate) struct Chunks {
    direction: Direction,
    cipher: Cipher,
    counter: u64,
    /// Room for a chunk and its tag, or for a window.
    buffer: Scratch,
    filled: usize,
}

/// One read, tried again after a signal. It gives 0 at the end.
pub(crate) fn read_some(source: &mut dyn Read, buffer: &mut [u8]) -> Result<usize> {
    loop {
        match source.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return Ok(result?),
        }
    }
}

impl Chunks {
    pub(crate) fn new(direction: Direction, key: &[u8; 32]) -> Result<Self> {
        let (cipher, buffer) = (Cipher::new(key)?, Scratch::new(CHUNK + TAG));
        Ok(Self { direction, cipher, counter: 0, buffer, filled: 0 })
    }

    pub(super) fn into_cipher(self) -> Cipher {
        self.cipher
    }

    fn full(&self) -> usize {
        if self.direction == Direction::Seal { CHUNK } else { CHUNK + TAG }
    }

    /// [`Self::push`] for all of `source`, which is sealed or opened where it is read.
    ///
    /// Every read has room for a whole chunk: some sources hand over a block whatever was asked.
    pub(crate) fn pour(&mut self, source: &mut dyn Read, output: Output<'_>) -> Result<()> {
        let pending = std::mem::replace(&mut self.buffer, Scratch::new(WINDOW + TAG));
        self.buffer.part(0..self.filled).copy_from_slice(&pending[..self.filled]);
        let (full, mut start) = (self.full(), 0);
        loop {
            if self.filled + CHUNK > WINDOW {
                self.discard(std::mem::take(&mut start));
            }
            match read_some(source, self.buffer.part(self.filled..self.filled + CHUNK))? {
                0 => break,
                length => self.filled += length,
            }
            if self.filled - start > full {
                self.convert(start..start + full, false, output)?;
                start += full;
            }
        }
        self.discard(start);
        Ok(())
    }

    pub(crate) fn push(&mut self, mut input: &[u8], output: Output<'_>) -> Result<()> {
        let full = self.full();
        while !input.is_empty() {
            // A full chunk waits for one more byte, which shows that it is not the last.
            if self.filled == full {
                self.flush(false, output)?;
            }
            let (piece, rest) = input.split_at(input.len().min(full - self.filled));
            self.append(piece);
            input = rest;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self, output: Output<'_>) -> Result<()> {
        // Only an empty plaintext has an empty chunk, so that each has one encoding.
        if self.direction == Direction::Open && self.counter > 0 && self.filled == TAG {
            return Err(undecryptable());
        }
        self.flush(true, output)
    }

    fn append(&mut self, bytes: &[u8]) {
        self.buffer.part(self.filled..self.filled + bytes.len()).copy_from_slice(bytes);
        self.filled += bytes.len();
    }

    fn discard(&mut self, length: usize) {
        self.buffer.part(0..self.filled).copy_within(length.., 0);
        self.filled -= length;
    }

    fn flush(&mut self, last: bool, output: Output<'_>) -> Result<()> {
        let chunk = 0..std::mem::take(&mut self.filled);
        self.convert(chunk, last, output)
    }

    /// Seals or opens the next chunk in place, and writes it.
    fn convert(&mut self, chunk: Range<usize>, last: bool, output: Output<'_>) -> Result<()> {
        let (nonce, Range { start, end }) = (nonce(self.counter, last), chunk);
        self.counter += 1;
        if self.direction == Direction::Open {
            let opened = self.cipher.open(nonce, &[], self.buffer.part(start..end));
            return output(opened.ok_or_else(undecryptable)?);
        }
        let (text, after) = self.buffer.part(start..end + TAG).split_at_mut(end - start);
        let mut aside = Zeroizing::new([0; TAG]);
        aside.copy_from_slice(self.cipher.seal(nonce, &[], text)?.as_ref());
        // For one write, the tag takes the place of the next chunk's first bytes.
        after.swap_with_slice(&mut *aside);
        output(&self.buffer[start..end + TAG])?;
        self.buffer.part(end..end + TAG).copy_from_slice(&*aside);
        Ok(())
    }
}
