//! A keyring's files that seek, and its batches.

use std::io::{Read, Seek};

use super::Keyring;
use crate::diagnostics::Result;
use crate::format::kind::Kind;
use crate::keys::DecryptionKey;
use crate::message::ReadOptions;
use crate::message::batch::{OpenedBatch, with_header};
use crate::message::decrypt::KeySource;
use crate::message::reader::{SeekReader, seek_reader};
use crate::net::Task;

impl Keyring {
    /// As [`PublicParams::reader`](crate::PublicParams::reader), for a ciphertext of any period.
    pub fn reader<R: Read + Seek>(
        &self,
        source: R,
        options: ReadOptions<'_>,
    ) -> Result<SeekReader<R>> {
        seek_reader(self.decryptor(options.aad)?, source, options)
    }

    /// As [`PublicParams::open_batch`](crate::PublicParams::open_batch), for a header of any period.
    pub fn open_batch(&self, header: &[u8]) -> Result<OpenedBatch> {
        with_header(header, |header| {
            self.system.check(Kind::Ciphertext, &header.system)?;
            OpenedBatch::new(header, self.key_for(header)?)
        })
    }
}

/// A task that finds the key for a batch's header. After it, the board has its sender parameters.
pub fn begin_batch_key(keyring: &Keyring, header: &[u8]) -> Result<Task<DecryptionKey>> {
    with_header(header, |header| {
        keyring.system.check(Kind::Ciphertext, &header.system)?;
        Ok(keyring.begin(keyring.choose(header.period, Some(header))?, header.period))
    })
}
