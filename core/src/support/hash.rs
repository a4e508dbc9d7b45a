//! SHA-256 and HMAC-SHA-256, with a label of its own for every use.

use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use super::codec::Sink;

/// 32 secret bytes.
pub(crate) type Secret = Zeroizing<[u8; 32]>;

#[derive(Clone, Copy)]
pub(crate) enum Label {
    Account,
    BlockKey,
    CacheName,
    Challenge,
    Checksum,
    Coins,
    Commitment,
    Detached,
    DeviceRequest,
    Fingerprint,
    Grant,
    GrantedKey,
    Identity,
    Keying,
    LockCheck,
    LockKey,
    Mask,
    Node,
    Nonce,
    NonceKey,
    Pad,
    Payload,
    Preamble,
    #[cfg(feature = "sqlite")]
    Records,
    RecordsKey,
    #[cfg(feature = "sqlite")]
    RecordsNode,
    ShardId,
    ShardSecret,
    Shards,
    SignInNonce,
    SignedBlock,
    SignedMessage,
    Statement,
    #[cfg(feature = "insecure-seeded-rng")]
    TestSeed,
}

impl Label {
    /// The final NUL keeps one label from being the start of another.
    fn bytes(self) -> &'static [u8] {
        match self {
            Self::Account => b"rhibe/1/account\0",
            Self::BlockKey => b"rhibe/1/block-key\0",
            Self::CacheName => b"rhibe/1/cache-name\0",
            Self::Challenge => b"rhibe/1/challenge\0",
            Self::Checksum => b"rhibe/1/checksum\0",
            Self::Coins => b"rhibe/1/coins\0",
            Self::Commitment => b"rhibe/1/commitment\0",
            Self::Detached => b"rhibe/1/detached\0",
            Self::DeviceRequest => b"rhibe/1/device-request\0",
            Self::Fingerprint => b"rhibe/1/fingerprint\0",
            Self::Grant => b"rhibe/1/grant\0",
            Self::GrantedKey => b"rhibe/1/granted-key\0",
            Self::Identity => b"rhibe/1/identity\0",
            Self::Keying => b"rhibe/1/keying\0",
            Self::LockCheck => b"rhibe/1/lock-check\0",
            Self::LockKey => b"rhibe/1/lock-key\0",
            Self::Mask => b"rhibe/1/mask\0",
            Self::Node => b"rhibe/1/node\0",
            Self::Nonce => b"rhibe/1/nonce\0",
            Self::NonceKey => b"rhibe/1/nonce-key\0",
            Self::Pad => b"rhibe/1/pad\0",
            Self::Payload => b"rhibe/1/payload\0",
            Self::Preamble => b"rhibe/1/preamble\0",
            #[cfg(feature = "sqlite")]
            Self::Records => b"rhibe/1/records\0",
            Self::RecordsKey => b"rhibe/1/records-key\0",
            #[cfg(feature = "sqlite")]
            Self::RecordsNode => b"rhibe/1/records-node\0",
            Self::ShardId => b"rhibe/1/shard-id\0",
            Self::ShardSecret => b"rhibe/1/shard-secret\0",
            Self::Shards => b"rhibe/1/shards\0",
            Self::SignInNonce => b"rhibe/1/sign-in-nonce\0",
            Self::SignedBlock => b"rhibe/1/signed-block\0",
            Self::SignedMessage => b"rhibe/1/signed-message\0",
            Self::Statement => b"rhibe/1/statement\0",
            #[cfg(feature = "insecure-seeded-rng")]
            Self::TestSeed => b"rhibe/1/test-seed\0",
        }
    }
}

impl Sink for Sha256 {
    fn put(&mut self, bytes: &[u8]) {
        self.update(bytes);
    }
}

impl Sink for Hmac<Sha256> {
    fn put(&mut self, bytes: &[u8]) {
        self.update(bytes);
    }
}

/// [`hash`], of data that comes a piece at a time.
#[derive(Clone)]
pub(crate) struct Hasher(Sha256);

impl Hasher {
    pub(crate) fn new(label: Label) -> Self {
        Self(Sha256::new_with_prefix(label.bytes()))
    }

    pub(crate) fn put(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub(crate) fn finish(self) -> [u8; 32] {
        self.0.finalize().into()
    }
}

pub(crate) fn hash(label: Label, write: impl FnOnce(&mut dyn Sink)) -> [u8; 32] {
    let mut state = Hasher::new(label);
    write(&mut state.0);
    state.finish()
}

pub(crate) fn prf(key: &[u8; 32], label: Label, write: impl FnOnce(&mut dyn Sink)) -> Secret {
    // HMAC pads a short key with zeros; doing so here gives the constructor that cannot fail.
    let mut block = Zeroizing::new([0; 64]);
    block[..32].copy_from_slice(key);
    let mut state = Hmac::<Sha256>::new((&*block).into());
    state.update(label.bytes());
    write(&mut state);
    Zeroizing::new(state.finalize().into_bytes().into())
}
