//! Bytes in, bytes out, secure against chosen ciphertexts.
//!
//! The Fujisaki-Okamoto transform wraps one secret m for each recipient, and m keys a STREAM of
//! AES-256-GCM chunks.

mod blocks;
mod chunks;
mod cipher;
mod kem;
mod preamble;
mod records;
mod seek;
mod stream;

pub(crate) use blocks::{
    BlockChecker, BlockKey, BlockPublicKey, BlockSigner, MAX_BUFFERED, forged, signed_length,
    unsigned_length,
};
pub use chunks::CHUNK;
pub(crate) use chunks::{Chunks, Direction, opened_length, read_some, sealed_length};
pub(crate) use kem::Kem;
pub(crate) use preamble::Preamble;
pub(crate) use records::{RECORD_OVERHEAD, RecordKey};
pub(crate) use seek::{BlockReader, ChunkReader, Source};
pub(crate) use stream::{pump, spent};

use crate::diagnostics::{Error, ErrorKind};

/// One message for every failed check, so that none can be told from another.
pub(crate) fn undecryptable() -> Error {
    Error::new(
        ErrorKind::Decryption,
        "the ciphertext is altered or cut short, or the associated data differs; \
         get a fresh copy, and pass the associated data that the sender used",
    )
}
