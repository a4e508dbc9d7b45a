//! From a passphrase to a key, with Argon2id.

use argon2::{Algorithm, Argon2, Block, Params, Version};
use rand_core::CryptoRng;
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use crate::diagnostics::{Error, ErrorKind, Result};
use crate::limits::{MAX_LOCK_LANES, MAX_LOCK_MEMORY_KIB, MAX_LOCK_PASSES, MAX_PASSPHRASE_BYTES};
use crate::support::codec::{Reader, Sink};
use crate::support::hash::Secret;

/// The costs and the salt.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stretch {
    memory_kib: u32,
    passes: u32,
    lanes: u32,
    salt: [u8; 16],
}

impl Stretch {
    /// RFC 9106's choice for machines with little memory.
    pub(super) fn new(rng: &mut dyn CryptoRng) -> Self {
        let mut salt = [0; 16];
        rng.fill_bytes(&mut salt);
        Self { memory_kib: 64 * 1024, passes: 3, lanes: 4, salt }
    }

    pub(super) fn write(&self, sink: &mut dyn Sink) {
        [self.memory_kib, self.passes, self.lanes]
            .iter()
            .for_each(|it| sink.put(&it.to_be_bytes()));
        sink.put(&self.salt);
    }

    pub(super) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let mut number = || reader.array().map(u32::from_be_bytes);
        let (memory_kib, passes, lanes) = (number()?, number()?, number()?);
        if memory_kib > MAX_LOCK_MEMORY_KIB || passes > MAX_LOCK_PASSES || lanes > MAX_LOCK_LANES {
            return Err(Error::format(format!(
                "its lock asks for {memory_kib} KiB, {passes} passes and {lanes} lanes, and the \
                 limits are {MAX_LOCK_MEMORY_KIB}, {MAX_LOCK_PASSES} and {MAX_LOCK_LANES}: the \
                 data is forged, or needs a newer rhibe"
            )));
        }
        let stretch = Self { memory_kib, passes, lanes, salt: reader.array()? };
        stretch.params().map(|_| stretch)
    }

    fn params(&self) -> Result<Params> {
        Params::new(self.memory_kib, self.passes, self.lanes, None)
            .map_err(|_| Error::malformed("its lock's costs are less than Argon2 allows"))
    }

    pub(super) fn run(&self, passphrase: &str) -> Result<Secret> {
        if passphrase.len() > 4 * MAX_PASSPHRASE_BYTES {
            return Err(Error::new(ErrorKind::Passphrase, "wrong passphrase; none is that long"));
        }
        // NFC at most triples a text's length, so this never moves.
        let mut text = Zeroizing::new(String::with_capacity(3 * passphrase.len()));
        text.extend(passphrase.nfc());
        // The crate would not wipe memory of its own.
        let (params, mut memory) = (self.params()?, Zeroizing::new(Vec::new()));
        memory.try_reserve_exact(params.block_count()).map_err(|_| {
            let mib = self.memory_kib.div_ceil(1024);
            Error::new(ErrorKind::Internal, format!("a passphrase needs {mib} MiB of free memory"))
        })?;
        memory.resize(params.block_count(), Block::new());
        let mut key = Secret::default();
        Argon2::new(Algorithm::Argon2id, Version::V0x13, params)
            .hash_password_into_with_memory(text.as_bytes(), &self.salt, &mut *key, &mut *memory)
            .map_err(|_| Error::invalid("the passphrase is too long"))?;
        Ok(key)
    }
}
