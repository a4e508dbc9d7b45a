//! Public elements kept as bytes, so that loading them costs no group work.

use std::marker::PhantomData;

use bytes::Bytes;

use super::group::Group;
use crate::error::Result;
use crate::support::codec::{Reader, Sink, invalid_element};

/// Entries decoded at a time, which bounds the memory of a long product.
const BATCH: usize = 512;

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

    /// The product of the entries at `positions`, checked.
    pub(crate) fn product(&self, positions: impl IntoIterator<Item = usize>) -> Result<G> {
        let mut positions = positions.into_iter().peekable();
        let mut product = G::identity();
        while positions.peek().is_some() {
            let batch = positions.by_ref().take(BATCH).map(|position| self.entry(position));
            let entries = batch.collect::<Result<Vec<_>>>()?;
            let part = G::product_vartime(&entries.iter().collect::<Vec<_>>());
            product = product.times(&part.ok_or_else(invalid_element)?);
        }
        Ok(product)
    }
}
