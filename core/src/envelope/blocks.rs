//! A text in blocks, each signed by an Ed25519 key that serves one message.
//!
//! Every recipient knows the payload key, so AES-GCM alone would let one rewrite the text for another.

use ring::signature::{ED25519, Ed25519KeyPair, KeyPair, UnparsedPublicKey};

use super::chunks::CHUNK;
use crate::diagnostics::{Error, Result};
use crate::format::unarmor::Output;
use crate::support::hash::{Hasher, Label, Secret};
use crate::support::memory::Scratch;

/// Bytes of text in every block but the last. A smaller one would spend most of its time on the signature.
pub(super) const BLOCK: usize = 128 * 1024;
pub(super) const SIGNATURE: usize = 64;
/// The most by which a decryption's output can pass the input of the same step.
pub(crate) const MAX_BUFFERED: usize = CHUNK + BLOCK + 1024;

/// The public half of a [`BlockKey`].
pub(crate) type BlockPublicKey = [u8; 32];

/// The length of `length` bytes with their signatures.
pub(crate) fn signed_length(length: u64) -> u64 {
    length + SIGNATURE as u64 * length.div_ceil(BLOCK as u64).max(1)
}

/// The inverse of [`signed_length`], where that has one.
pub(crate) fn unsigned_length(length: u64) -> u64 {
    length.saturating_sub(SIGNATURE as u64 * length.div_ceil((BLOCK + SIGNATURE) as u64))
}

pub(crate) fn forged() -> Error {
    Error::signature(
        "the signature does not hold: what it covers was altered, or it is forged; \
         get a fresh copy from the sender",
    )
}

/// The digest of the block in hand: of the statement, its number, its text, and whether it is the last.
struct Digests {
    statement: [u8; 32],
    number: u64,
    state: Hasher,
}

impl Digests {
    fn new(statement: [u8; 32], number: u64) -> Self {
        let mut state = Hasher::new(Label::SignedBlock);
        state.put(&statement);
        state.put(&number.to_be_bytes());
        Self { statement, number, state }
    }

    fn next(&mut self, is_last: bool) -> [u8; 32] {
        self.state.put(&[is_last.into()]);
        std::mem::replace(self, Self::new(self.statement, self.number + 1)).state.finish()
    }
}

pub(crate) struct BlockKey(Box<Ed25519KeyPair>);

fn key_pair(seed: &[u8; 32]) -> Result<Ed25519KeyPair> {
    Ed25519KeyPair::from_seed_unchecked(seed).map_err(|_| Error::bug("Ed25519 refused a seed"))
}

impl BlockKey {
    pub(crate) fn new(seed: &Secret) -> Result<Self> {
        key_pair(seed).map(|pair| Self(Box::new(pair)))
    }

    pub(crate) fn public(&self) -> &[u8] {
        self.0.public_key().as_ref()
    }
}

impl Drop for BlockKey {
    fn drop(&mut self) {
        // ring does not wipe a key, so overwrite it with a public one.
        if let Ok(blank) = key_pair(&[0; 32]) {
            *self.0 = blank;
            std::hint::black_box(&self.0);
        }
    }
}

/// Passes the text on as it comes, with a signature after each block.
pub(crate) struct BlockSigner {
    key: BlockKey,
    digests: Digests,
    filled: usize,
}

impl BlockSigner {
    pub(crate) fn new(key: BlockKey, statement: [u8; 32]) -> Self {
        Self { key, digests: Digests::new(statement, 0), filled: 0 }
    }

    pub(crate) fn push(&mut self, mut text: &[u8], output: Output<'_>) -> Result<()> {
        while !text.is_empty() {
            // A full block waits for one more byte, which shows that it is not the last.
            if self.filled == BLOCK {
                self.sign(false, output)?;
            }
            let (piece, rest) = text.split_at(text.len().min(BLOCK - self.filled));
            self.digests.state.put(piece);
            output(piece)?;
            (self.filled, text) = (self.filled + piece.len(), rest);
        }
        Ok(())
    }

    pub(crate) fn finish(mut self, output: Output<'_>) -> Result<()> {
        self.sign(true, output)
    }

    fn sign(&mut self, is_last: bool, output: Output<'_>) -> Result<()> {
        self.filled = 0;
        output(self.key.0.sign(&self.digests.next(is_last)).as_ref())
    }
}

/// Holds each block back until its signature holds.
pub(crate) struct BlockChecker {
    key: BlockPublicKey,
    digests: Digests,
    buffer: Scratch,
    filled: usize,
}

impl BlockChecker {
    pub(crate) fn new(key: BlockPublicKey, statement: [u8; 32]) -> Self {
        let buffer = Scratch::new(BLOCK + SIGNATURE);
        Self { key, digests: Digests::new(statement, 0), buffer, filled: 0 }
    }

    pub(crate) fn push(&mut self, mut bytes: &[u8], output: Output<'_>) -> Result<()> {
        while !bytes.is_empty() {
            if self.filled == BLOCK + SIGNATURE {
                self.release(false, output)?;
            }
            let (piece, rest) = bytes.split_at(bytes.len().min(BLOCK + SIGNATURE - self.filled));
            self.buffer.part(self.filled..self.filled + piece.len()).copy_from_slice(piece);
            (self.filled, bytes) = (self.filled + piece.len(), rest);
        }
        Ok(())
    }

    pub(crate) fn finish(mut self, output: Output<'_>) -> Result<()> {
        // Only an empty text has an empty block, so that each has one encoding.
        if self.digests.number > 0 && self.filled == SIGNATURE {
            return Err(forged());
        }
        self.release(true, output)
    }

    /// Checks any one block, of `size` bytes with its signature, which `fill` gives.
    pub(super) fn check_at(
        &mut self,
        number: u64,
        is_last: bool,
        size: usize,
        fill: impl FnOnce(&mut [u8]) -> Result<()>,
    ) -> Result<()> {
        fill(self.buffer.part(0..size))?;
        (self.digests, self.filled) = (Digests::new(self.digests.statement, number), size);
        self.release(is_last, &mut |_| Ok(()))
    }

    /// It starts with the text of the block that [`Self::check_at`] was last given.
    pub(super) fn held(&self) -> &[u8] {
        &self.buffer
    }

    fn release(&mut self, is_last: bool, output: Output<'_>) -> Result<()> {
        let block = &self.buffer[..std::mem::take(&mut self.filled)];
        let (text, signature) = block.split_last_chunk::<SIGNATURE>().ok_or_else(forged)?;
        self.digests.state.put(text);
        let digest = self.digests.next(is_last);
        UnparsedPublicKey::new(&ED25519, self.key)
            .verify(&digest, signature)
            .map_err(|_| forged())?;
        output(text)
    }
}
