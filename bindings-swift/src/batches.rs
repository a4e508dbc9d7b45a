//! Batches. A list crosses as one buffer: each item's length in four bytes, and then its bytes.

use rhibe::codec::Reader;
use rhibe::frontend::{begin_batch_key, memory};
use rhibe::{Cells, OpenedBatch, Zeroizing};

use crate::bytes::NativeBytes;
use crate::error::Result;
use crate::keyring::NativeKeyring;
use crate::keys::NativeDecryptionKey;
use crate::params::NativeParams;
use crate::task::{NativeStep, NativeTask};

/// The length of an item that is missing.
const MISSING: u32 = u32::MAX;

fn unpack(packed: &[u8]) -> rhibe::Result<Vec<Option<&[u8]>>> {
    let (mut reader, mut items) = (Reader::new(packed), Vec::new());
    while !reader.rest().is_empty() {
        let length = Some(u32::from_be_bytes(reader.array()?)).filter(|it| *it != MISSING);
        memory::push(&mut items, length.map(|it| reader.take(it as usize)).transpose()?)?;
    }
    Ok(items)
}

/// `first`, if there is one, and then the cells.
fn pack(first: Option<&[u8]>, cells: &Cells) -> Result<NativeBytes> {
    let items = || first.map(Some).into_iter().chain(cells.iter());
    let room = items().map(|item| size_of::<u32>() + item.map_or(0, <[u8]>::len)).sum();
    let mut packed = Zeroizing::new(memory::with_room(room)?);
    for item in items() {
        packed.extend_from_slice(&item.map_or(MISSING, |it| it.len() as u32).to_be_bytes());
        packed.extend_from_slice(item.unwrap_or_default());
    }
    Ok(packed.into())
}

fn unpack_aad(aad: &[u8], has_aad: bool) -> rhibe::Result<Option<Vec<&[u8]>>> {
    Ok(Some(unpack(aad)?.into_iter().flatten().collect()).filter(|_| has_aad))
}

#[uniffi::export]
impl NativeParams {
    /// The header, and then the records.
    fn encrypt_batch(
        &self,
        to: Vec<String>,
        period: u64,
        cells: &[u8],
        aad: &[u8],
        has_aad: bool,
    ) -> Result<NativeBytes> {
        let aad = unpack_aad(aad, has_aad)?;
        let batch = self.0.encrypt_batch(to, period, &unpack(cells)?, aad.as_deref())?;
        pack(Some(&batch.header), &batch.records)
    }

    fn open_batch(&self, key: &NativeDecryptionKey, header: &[u8]) -> Result<NativeOpenedBatch> {
        Ok(NativeOpenedBatch(self.0.open_batch(&key.0, header)?))
    }
}

#[uniffi::export]
impl NativeKeyring {
    fn begin_batch_key(&self, header: &[u8]) -> Result<NativeTask> {
        let done = |key| NativeStep::Key { key: NativeDecryptionKey(key).into() };
        Ok(NativeTask::new(begin_batch_key(&self.0, header)?, done))
    }
}

#[derive(uniffi::Object)]
pub(crate) struct NativeOpenedBatch(OpenedBatch);

#[uniffi::export]
impl NativeOpenedBatch {
    fn decrypt(&self, record: &[u8], aad: &[u8]) -> Result<NativeBytes> {
        Ok(Zeroizing::new(self.0.decrypt(record, aad)?).into())
    }

    fn decrypt_many(&self, records: &[u8], aad: &[u8], has_aad: bool) -> Result<NativeBytes> {
        pack(None, &self.0.decrypt_many(&unpack(records)?, unpack_aad(aad, has_aad)?.as_deref())?)
    }
}
