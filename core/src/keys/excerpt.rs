//! The one node of a `tree` update that a key needs, found from the update's start.

use std::ops::Range;

use super::labelled::{AuthorityId, PrivateKey};
use crate::curve::G2;
use crate::diagnostics::{Error, Result};
use crate::format::frame::{PREFIX, read_prefix};
use crate::format::kind::Kind;
use crate::identity::Identity;
use crate::limits::MAX_TREE_CAPACITY;
use crate::revocation::RevokedSet;
use crate::scheme::cover::{self, cover};
use crate::support::codec::{Element, Reader};

const NODE: u64 = 2 * G2::SIZE as u64;

/// Where one key's node is in an update. Nothing has checked it.
pub(crate) struct Excerpt<'a> {
    key: &'a PrivateKey,
    /// The labels, the partial key and the height.
    fields: &'a [u8],
    /// All but the node's subtree.
    revoked: RevokedSet,
    pub(crate) node: Range<u64>,
}

/// What precedes the revoked set, and a reader at its length.
fn split(start: &[u8]) -> Result<(&[u8], Reader<'_>)> {
    read_prefix(start, &[Kind::UpdateKey])?;
    let mut reader = Reader::new(&start[PREFIX..]);
    reader.take(size_of::<AuthorityId>())?;
    let depth = Identity::read(&mut reader)?.depth();
    reader.take(size_of::<u64>() + (depth + 2) * G2::SIZE + 1)?;
    Ok((&start[PREFIX..start.len() - reader.rest().len()], reader))
}

impl<'a> Excerpt<'a> {
    /// How many bytes precede the cover.
    pub(crate) fn cover_offset(start: &[u8]) -> Result<u64> {
        let (_, mut reader) = split(start)?;
        let set = reader.u64()?;
        Ok(set.saturating_add((start.len() - reader.rest().len()) as u64))
    }

    /// `start` must reach the cover. It fails for a key that is revoked.
    pub(crate) fn locate(start: &'a [u8], key: &'a PrivateKey) -> Result<Self> {
        let (fields, mut reader) = split(start)?;
        let (height, revoked) =
            (u32::from(fields[fields.len() - 1]), RevokedSet::read(&mut reader)?);
        let uncovered = || Error::malformed("the cover has no node for this key");
        if height > cover::height(MAX_TREE_CAPACITY) || !revoked.fits(1 << height) {
            return Err(uncovered());
        }
        let subtrees = cover(height, &revoked).map(|node| cover::leaves(height, node));
        let own = (0..).zip(subtrees).find(|(_, leaves)| leaves.contains(&key.index()));
        let (position, leaves) = own.ok_or_else(uncovered)?;
        let offset = Self::cover_offset(start)? + position * NODE;
        let revoked = RevokedSet::all_but(leaves, 1 << height);
        Ok(Self { key, fields, revoked, node: offset..offset + NODE })
    }

    /// An update whose cover is this node alone. Only the key that it gives can show that it is right.
    pub(crate) fn to_update(&self, node: &[u8]) -> Vec<u8> {
        self.key.0.system.seal(Kind::UpdateKey, |sink| {
            sink.put(self.fields);
            self.revoked.write(sink);
            sink.put(node);
        })
    }
}
