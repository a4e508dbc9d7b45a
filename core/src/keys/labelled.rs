//! Private, update and decryption keys: group elements, with labels that say whose they are.
//!
//! Labels give clear errors. They carry no authority: a relabelled key opens nothing.

use std::fmt;

use zeroize::Zeroizing;

use crate::diagnostics::{Error, Result};
use crate::dispatch::engine::{Elements, Engine};
use crate::format::armor::armor;
use crate::format::frame::{Fingerprint, Frame, SystemId};
use crate::format::kind::Kind;
use crate::format::suite::Suite;
use crate::format::unarmor::with_binary;
use crate::identity::Identity;
use crate::limits::MAX_DEPTH;
use crate::revocation::RevokedSet;
use crate::support::codec::{Reader, Sink, hex};

/// Tells apart two authorities of one name. It displays as 32 hex digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AuthorityId(pub(crate) [u8; 16]);

impl fmt::Display for AuthorityId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&hex(&self.0))
    }
}

impl fmt::Debug for AuthorityId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

/// What the three kinds of key have in common.
#[derive(Clone)]
pub(crate) struct Labelled {
    pub(crate) system: SystemId,
    pub(crate) authority_id: AuthorityId,
    /// Its name, or the authority of an update.
    pub(crate) identity: Identity,
    /// Zero, and not stored, in a private key.
    pub(crate) period: u64,
    pub(crate) elements: Elements,
    /// Whether a grant gave it as the person's own name, and not a group's. It is never stored.
    pub(crate) is_own: bool,
}

impl Labelled {
    fn to_bytes(&self, kind: Kind) -> Vec<u8> {
        self.system.seal(kind, |sink: &mut dyn Sink| {
            sink.put(&self.authority_id.0);
            self.identity.write(sink);
            if kind != Kind::PrivateKey {
                sink.u64(self.period);
            }
            self.elements.write(sink);
        })
    }

    fn from_bytes(
        data: &[u8],
        kind: Kind,
        read: impl FnOnce(&dyn Engine, &mut Reader<'_>, usize) -> Result<Elements>,
    ) -> Result<Self> {
        with_binary(data, |bytes| {
            let Frame { system, body, .. } = Frame::open(bytes, &[kind])?;
            Reader::whole(body, |reader| {
                let (authority_id, identity) =
                    (AuthorityId(reader.array()?), Identity::read(reader)?);
                let depth = identity.depth() + usize::from(kind == Kind::UpdateKey);
                if !(1..=MAX_DEPTH).contains(&depth) {
                    return Err(Error::malformed("a key's depth is out of range"));
                }
                let period = if kind == Kind::PrivateKey { 0 } else { reader.u64()? };
                let elements = read(system.suite.engine()?, reader, depth)?;
                Ok(Self { system, authority_id, identity, period, elements, is_own: false })
            })
        })
    }
}

/// A long-term secret. With its authority's update it gives a period's [`DecryptionKey`].
#[derive(Clone)]
pub struct PrivateKey(pub(crate) Labelled);

/// What an authority publishes for one period. It is public.
#[derive(Clone)]
pub struct UpdateKey(pub(crate) Labelled);

/// A secret that opens one period's messages to its holder, and to all below the holder.
#[derive(Clone)]
pub struct DecryptionKey(pub(crate) Labelled);

macro_rules! key {
    ($name:ident, $read:ident, $bytes:ty, $text:ty, $($shown:ident),*) => {
        impl $name {
            /// Loads the binary or the armored form.
            pub fn from_bytes(data: &[u8]) -> Result<Self> {
                let read = |engine: &dyn Engine, reader: &mut Reader<'_>, depth| {
                    engine.$read(reader, depth)
                };
                Labelled::from_bytes(data, Kind::$name, read).map(Self)
            }

            /// The binary form.
            pub fn to_bytes(&self) -> $bytes {
                self.0.to_bytes(Kind::$name).into()
            }

            /// The text form.
            pub fn to_armor(&self) -> $text {
                armor(Kind::$name, &self.to_bytes()).into()
            }

            /// The scheme and backend.
            pub fn suite(&self) -> Suite {
                self.0.system.suite
            }

            /// The fingerprint of its system.
            pub fn fingerprint(&self) -> Fingerprint {
                self.0.system.fingerprint
            }

            /// The authority instance that it comes from.
            pub fn authority_id(&self) -> AuthorityId {
                self.0.authority_id
            }

            /// The number of group elements, as the paper's Table 1 counts them.
            pub fn element_count(&self) -> usize {
                self.0.elements.element_count()
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name))
                    $(.field(stringify!($shown), &self.$shown()))*
                    .field("suite", &format_args!("{}", self.suite()))
                    .finish_non_exhaustive()
            }
        }
    };
}

key!(PrivateKey, read_private_key, Zeroizing<Vec<u8>>, Zeroizing<String>, identity);
key!(UpdateKey, read_update_key, Vec<u8>, String, authority, period);
key!(DecryptionKey, read_decryption_key, Zeroizing<Vec<u8>>, Zeroizing<String>, identity, period);

impl PrivateKey {
    /// Its holder.
    pub fn identity(&self) -> &Identity {
        &self.0.identity
    }

    /// Its index in its shard, from 1: the paper's d. In an authority's first shard, that is its
    /// [`Child::index`](crate::Child::index).
    pub fn index(&self) -> u64 {
        self.suite().engine().ok().and_then(|it| it.index(&self.0.elements)).unwrap_or_default()
    }
}

impl UpdateKey {
    /// The authority that published it. The root's identity is empty.
    pub fn authority(&self) -> &Identity {
        &self.0.identity
    }

    /// The period that it serves.
    pub fn period(&self) -> u64 {
        self.0.period
    }

    /// How many of its authority's indexes it revokes: the paper's r.
    pub fn revoked_count(&self) -> u64 {
        self.revoked().map_or(0, RevokedSet::count)
    }

    pub(crate) fn revoked(&self) -> Option<&RevokedSet> {
        self.suite().engine().ok()?.revoked(&self.0.elements)
    }
}

impl DecryptionKey {
    /// Its holder.
    pub fn identity(&self) -> &Identity {
        &self.0.identity
    }

    /// The one period that it opens.
    pub fn period(&self) -> u64 {
        self.0.period
    }
}
