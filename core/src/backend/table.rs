//! Public elements kept as bytes, so that loading them costs no group work.

use std::marker::PhantomData;

use bytes::Bytes;

use super::group::Group;
use crate::diagnostics::Result;
use crate::support::codec::{Reader, Sink, invalid_element};
use crate::support::parallel::{self, Meter};

/// Entries decoded at a time, which bounds the memory of a long product.
const BATCH: usize = 2048;
/// Entries that one job decodes.
const DECODING_JOB: usize = 16;

#[derive(Clone)]
pub(crate) struct Table<G> {
    bytes: Bytes,
    group: PhantomData<G>,
}

impl<G: Group> Table<G> {
    /// Entries that one job of setup encodes.
    pub(crate) const JOB: usize = 64;

    pub(crate) fn new(encoded: Vec<u8>) -> Self {
        Self { bytes: encoded.into(), group: PhantomData }
    }

    pub(crate) fn read(reader: &mut Reader<'_>, entries: u64) -> Result<Self> {
        Ok(Self { bytes: reader.items(entries, G::SIZE)?, group: PhantomData })
    }

    pub(crate) fn write(&self, sink: &mut dyn Sink) {
        sink.put(&self.bytes);
    }

    pub(crate) fn len(&self) -> usize {
        self.bytes.len() / G::SIZE
    }

    pub(crate) fn entry(&self, position: usize) -> Result<G::Entry> {
        let bytes = self.bytes.chunks_exact(G::SIZE).nth(position);
        bytes.and_then(G::decode_entry).ok_or_else(invalid_element)
    }

    /// The product of the entries at `positions`, checked. A long one uses every core.
    pub(crate) fn product(&self, positions: &mut dyn Iterator<Item = usize>) -> Result<G> {
        let mut positions = positions.peekable();
        let mut product = G::identity();
        while positions.peek().is_some() {
            let batch: Vec<_> = positions.by_ref().take(BATCH).collect();
            let mut entries: Vec<_> = batch.chunks(DECODING_JOB).map(|_| Vec::new()).collect();
            let jobs = batch.chunks(DECODING_JOB).zip(&mut entries);
            parallel::share(jobs, &mut Meter::default(), |(positions, entries)| {
                *entries = positions.iter().map(|&at| self.entry(at)).collect::<Result<_>>()?;
                Ok(entries.len())
            })?;
            let part = G::product_vartime(&entries.iter().flatten().collect::<Vec<_>>());
            product = product.times(&part.ok_or_else(invalid_element)?);
        }
        Ok(product)
    }
}
