//! A payload at any offset: chunks and signed blocks have fixed sizes, and their own numbers.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use super::blocks::{BLOCK, BlockChecker, SIGNATURE, signed_length};
use super::chunks::{CHUNK, Chunks, opened_length, sealed_length};
use super::cipher::{Cipher, TAG, nonce};
use super::undecryptable;
use crate::diagnostics::{Result, caller};
use crate::support::memory::Scratch;

/// Chunks in one read of the source, at most. More would leave the processor's cache.
const WINDOW: u64 = 8;
const STRIDE: usize = CHUNK + TAG;

pub(crate) trait Source: Read + Seek {}

impl<S: Read + Seek> Source for S {}

/// The chunks of a payload, of which it keeps those that it read last.
pub(crate) struct ChunkReader {
    cipher: Cipher,
    /// Where they are in the source.
    sealed: Range<u64>,
    length: u64,
    window: Scratch,
    /// The numbers of the chunks in it, all of which passed.
    held: Range<u64>,
}

impl ChunkReader {
    /// It checks the last chunk, and so the length.
    pub(crate) fn new(chunks: Chunks, source: &mut dyn Source, sealed: Range<u64>) -> Result<Self> {
        let size = sealed.end.saturating_sub(sealed.start);
        let length = opened_length(size);
        if sealed_length(length) != size {
            return Err(undecryptable());
        }
        let window = Scratch::new(size.min(WINDOW * STRIDE as u64) as usize);
        let mut reader = Self { cipher: chunks.into_cipher(), sealed, length, window, held: 0..0 };
        reader.load(source, reader.count() - 1..reader.count()).map(|()| reader)
    }

    pub(crate) fn length(&self) -> u64 {
        self.length
    }

    fn count(&self) -> u64 {
        self.length.div_ceil(CHUNK as u64).max(1)
    }

    /// Fills `buffer`, and touches no chunk but those that it needs for that.
    pub(crate) fn read(
        &mut self,
        source: &mut dyn Source,
        mut offset: u64,
        mut buffer: &mut [u8],
    ) -> Result<()> {
        let end = offset + buffer.len() as u64;
        if end > self.length {
            return Err(undecryptable());
        }
        while !buffer.is_empty() {
            let (number, within) = (offset / CHUNK as u64, (offset % CHUNK as u64) as usize);
            if !self.held.contains(&number) {
                let past = end.div_ceil(CHUNK as u64);
                if past > number + WINDOW {
                    caller::check()?;
                }
                self.load(source, number..past.min(number + WINDOW))?;
            }
            let (piece, rest) = buffer.split_at_mut(buffer.len().min(CHUNK - within));
            let start = (number - self.held.start) as usize * STRIDE + within;
            piece.copy_from_slice(&self.window[start..][..piece.len()]);
            (offset, buffer) = (offset + piece.len() as u64, rest);
        }
        Ok(())
    }

    fn load(&mut self, source: &mut dyn Source, numbers: Range<u64>) -> Result<()> {
        let place = |number| self.sealed.end.min(self.sealed.start + number * STRIDE as u64);
        let (start, count) = (place(numbers.start), self.count());
        let size = (place(numbers.end) - start) as usize;
        self.held = 0..0;
        let window = self.window.part(0..size);
        source.seek(SeekFrom::Start(start))?;
        match source.read_exact(window) {
            // It was cut after it was opened.
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(undecryptable()),
            result => Ok(result?),
        }?;
        for (number, chunk) in numbers.clone().zip(window.chunks_mut(STRIDE)) {
            let opened = self.cipher.open(nonce(number, number + 1 == count), &[], chunk);
            opened.ok_or_else(undecryptable)?;
        }
        self.held = numbers;
        Ok(())
    }
}

/// The signed blocks that end a payload, of which it keeps the one that it read last.
pub(crate) struct BlockReader {
    checker: BlockChecker,
    /// Where they start in the opened chunks.
    start: u64,
    length: u64,
    held: Option<u64>,
}

impl BlockReader {
    /// It checks the last block, and so that the text has `length` bytes.
    pub(crate) fn new(
        checker: BlockChecker,
        chunks: &mut ChunkReader,
        source: &mut dyn Source,
        length: u64,
    ) -> Result<Self> {
        let start = chunks.length() - signed_length(length);
        let mut reader = Self { checker, start, length, held: None };
        reader.load(chunks, source, length.saturating_sub(1) / BLOCK as u64).map(|()| reader)
    }

    pub(crate) fn length(&self) -> u64 {
        self.length
    }

    /// Fills `buffer`, which must lie within the text.
    pub(crate) fn read(
        &mut self,
        chunks: &mut ChunkReader,
        source: &mut dyn Source,
        mut offset: u64,
        mut buffer: &mut [u8],
    ) -> Result<()> {
        while !buffer.is_empty() {
            let (number, within) = (offset / BLOCK as u64, (offset % BLOCK as u64) as usize);
            if self.held != Some(number) {
                if number % WINDOW == 0 && buffer.len() > BLOCK {
                    caller::check()?;
                }
                self.load(chunks, source, number)?;
            }
            let (piece, rest) = buffer.split_at_mut(buffer.len().min(BLOCK - within));
            piece.copy_from_slice(&self.checker.held()[within..][..piece.len()]);
            (offset, buffer) = (offset + piece.len() as u64, rest);
        }
        Ok(())
    }

    fn load(
        &mut self,
        chunks: &mut ChunkReader,
        source: &mut dyn Source,
        number: u64,
    ) -> Result<()> {
        let left = self.length - number * BLOCK as u64;
        let (size, is_last) = (left.min(BLOCK as u64) as usize + SIGNATURE, left <= BLOCK as u64);
        self.held = None;
        let start = self.start + number * (BLOCK + SIGNATURE) as u64;
        self.checker.check_at(number, is_last, size, |room| chunks.read(source, start, room))?;
        self.held = Some(number);
        Ok(())
    }
}
