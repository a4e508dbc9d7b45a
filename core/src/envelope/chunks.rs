//! STREAM (Hoang, Reyhanitabar, Rogaway and Vizár) over AES-256-GCM.

use std::io::{self, Read};
use std::ops::Range;

use ring::aead::{AES_256_GCM, Aad, LessSafeKey, Nonce, UnboundKey};
use zeroize::{Zeroize, Zeroizing};

use super::undecryptable;
use crate::diagnostics::{Error, Result};
use crate::format::unarmor::Output;

/// Plaintext bytes in every chunk but the last.
pub const CHUNK: usize = 64 * 1024;
const TAG: usize = 16;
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
    key: Box<LessSafeKey>,
    counter: u64,
    /// Room for a chunk and its tag, or for a window. It never grows past that, and so never moves.
    buffer: Vec<u8>,
    filled: usize,
}

/// One read, tried again after a signal. It gives 0 at the end.
pub(super) fn read_some(source: &mut dyn Read, buffer: &mut [u8]) -> Result<usize> {
    loop {
        match source.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return Ok(result?),
        }
    }
}

fn cipher(key: &[u8; 32]) -> Result<LessSafeKey> {
    let key = UnboundKey::new(&AES_256_GCM, key).map_err(|_| Error::bug("AES refused a key"))?;
    Ok(LessSafeKey::new(key))
}

/// ring's AVX GHASH zeroes three registers by XOR with their own copies. If they last held padding,
/// valgrind reports the tag as uninitialised in every app. Passing three floats overwrites them.
fn clear_vector_registers() {
    std::hint::black_box::<fn(f64, f64, f64)>(|_, _, _| ())(0.0, 0.0, 0.0);
}

impl Chunks {
    pub(crate) fn new(direction: Direction, key: &[u8; 32]) -> Result<Self> {
        let (key, buffer) = (Box::new(cipher(key)?), Vec::with_capacity(CHUNK + TAG));
        Ok(Self { direction, key, counter: 0, buffer, filled: 0 })
    }

    fn full(&self) -> usize {
        if self.direction == Direction::Seal { CHUNK } else { CHUNK + TAG }
    }

    /// [`Self::push`] for all of `source`, which is sealed or opened where it is read.
    ///
    /// Every read has room for a whole chunk: some sources hand over a block whatever was asked.
    pub(crate) fn pour(&mut self, source: &mut dyn Read, output: Output<'_>) -> Result<()> {
        let mut window = Vec::with_capacity(WINDOW + TAG);
        window.extend_from_slice(&self.buffer[..self.filled]);
        std::mem::replace(&mut self.buffer, window).as_mut_slice().zeroize();
        let (full, mut start) = (self.full(), 0);
        loop {
            if self.filled + CHUNK > WINDOW {
                self.discard(std::mem::take(&mut start));
            }
            self.reach(self.filled + CHUNK);
            match read_some(source, &mut self.buffer[self.filled..][..CHUNK])? {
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

    /// The buffer's length marks how much was ever used, and so must be wiped.
    fn reach(&mut self, end: usize) {
        if self.buffer.len() < end {
            self.buffer.resize(end, 0);
        }
    }

    fn append(&mut self, bytes: &[u8]) {
        self.reach(self.filled + bytes.len());
        self.buffer[self.filled..][..bytes.len()].copy_from_slice(bytes);
        self.filled += bytes.len();
    }

    fn discard(&mut self, length: usize) {
        self.buffer.copy_within(length..self.filled, 0);
        self.filled -= length;
    }

    fn flush(&mut self, last: bool, output: Output<'_>) -> Result<()> {
        let chunk = 0..std::mem::take(&mut self.filled);
        self.convert(chunk, last, output)
    }

    /// Seals or opens the next chunk in place, and writes it.
    fn convert(&mut self, chunk: Range<usize>, last: bool, output: Output<'_>) -> Result<()> {
        let mut nonce = [0; 12];
        nonce[3..11].copy_from_slice(&self.counter.to_be_bytes());
        nonce[11] = last.into();
        let (nonce, Range { start, end }) = (Nonce::assume_unique_for_key(nonce), chunk);
        self.counter += 1;
        if self.direction == Direction::Open {
            clear_vector_registers();
            let opened = self.key.open_in_place(nonce, Aad::empty(), &mut self.buffer[start..end]);
            return output(opened.map_err(|_| undecryptable())?);
        }
        self.reach(end + TAG);
        let (text, after) = self.buffer[start..end + TAG].split_at_mut(end - start);
        clear_vector_registers();
        let tag = self.key.seal_in_place_separate_tag(nonce, Aad::empty(), text);
        let mut aside = Zeroizing::new([0; TAG]);
        aside.copy_from_slice(tag.map_err(|_| Error::bug("AES refused a chunk"))?.as_ref());
        // For one write, the tag takes the place of the next chunk's first bytes.
        after.swap_with_slice(&mut *aside);
        output(&self.buffer[start..end + TAG])?;
        self.buffer[end..end + TAG].copy_from_slice(&*aside);
        Ok(())
    }
}

impl Drop for Chunks {
    fn drop(&mut self) {
        self.buffer.as_mut_slice().zeroize();
        // ring does not wipe a key schedule, so overwrite it with that of a public key.
        if let Ok(blank) = cipher(&[0; 32]) {
            *self.key = blank;
            std::hint::black_box(&self.key);
        }
    }
}
