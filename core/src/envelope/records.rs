//! A batch's records: a number, and AES-256-GCM with that number as the nonce.

use super::cipher::{Cipher, TAG, nonce};
use crate::diagnostics::Result;

const NUMBER: usize = size_of::<u32>();
/// How much longer a record is than its cell.
pub(crate) const RECORD_OVERHEAD: usize = NUMBER + TAG;

/// The key of one batch. Its calls append to `out`, which must have room for a record.
pub(crate) struct RecordKey(Cipher);

impl RecordKey {
    pub(crate) fn new(key: &[u8; 32]) -> Result<Self> {
        Cipher::new(key).map(Self)
    }

    /// No number may be used twice.
    pub(crate) fn seal(
        &self,
        number: u32,
        cell: &[u8],
        aad: &[u8],
        out: &mut Vec<u8>,
    ) -> Result<()> {
        out.extend_from_slice(&number.to_be_bytes());
        let start = out.len();
        out.extend_from_slice(cell);
        let tag = self.0.seal(nonce(number.into(), false), aad, &mut out[start..])?;
        out.extend_from_slice(tag.as_ref());
        Ok(())
    }

    /// `None` if the record fails its check.
    pub(crate) fn open(&self, record: &[u8], aad: &[u8], out: &mut Vec<u8>) -> Option<()> {
        let ((number, sealed), start) = (record.split_first_chunk::<NUMBER>()?, out.len());
        out.extend_from_slice(sealed);
        let nonce = nonce(u32::from_be_bytes(*number).into(), false);
        let length = self.0.open(nonce, aad, &mut out[start..])?.len();
        out.truncate(start + length);
        Some(())
    }
}
