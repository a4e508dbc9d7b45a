//! All that a store is: byte strings in order of their keys, which change a transaction at a time.

use std::collections::BTreeMap;
use std::ops::Bound::Included;

use bytes::Bytes;

use crate::diagnostics::Result;

/// A key and its value.
pub(in crate::authority) type Record = (Bytes, Bytes);
/// What a transaction has written. `None` removes a record.
pub(super) type Changes = BTreeMap<Bytes, Option<Bytes>>;

pub(super) trait Records {
    /// Every record from the key `first` to the key `last`, in order.
    fn range(&mut self, first: &[u8], last: &[u8]) -> Result<Vec<Record>>;
}

impl Records for BTreeMap<Bytes, Bytes> {
    fn range(&mut self, first: &[u8], last: &[u8]) -> Result<Vec<Record>> {
        Ok(between(self, first, last).map(|(key, value)| (key.clone(), value.clone())).collect())
    }
}

pub(super) fn between<'a, V>(
    map: &'a BTreeMap<Bytes, V>,
    first: &[u8],
    last: &[u8],
) -> impl Iterator<Item = (&'a Bytes, &'a V)> + use<'a, V> {
    map.range::<[u8], _>((Included(first), Included(last)))
}

/// `records` after `changes`. All three are in order.
pub(super) fn merge<'a>(
    records: Vec<Record>,
    changes: impl IntoIterator<Item = (&'a Bytes, &'a Option<Bytes>)>,
) -> Vec<Record> {
    let (mut merged, mut records) = (Vec::new(), records.into_iter().peekable());
    for (key, value) in changes {
        merged.extend(std::iter::from_fn(|| records.next_if(|record| record.0 < key)));
        records.next_if(|record| record.0 == key);
        merged.extend(value.clone().map(|value| (key.clone(), value)));
    }
    merged.extend(records);
    merged
}

pub(super) fn apply(records: &mut BTreeMap<Bytes, Bytes>, changes: Changes) {
    for (key, value) in changes {
        match value {
            Some(value) => records.insert(key, value),
            None => records.remove(&key),
        };
    }
}
