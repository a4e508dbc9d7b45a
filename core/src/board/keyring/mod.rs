//! A reader's keys, which open any period by themselves.

mod data;
mod prefetch;
mod reencrypt;
mod revoked;
mod signing;

use std::collections::HashSet;
use std::fmt;
use std::io::{Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use zeroize::Zeroizing;

pub use self::data::begin_batch_key;
pub use self::prefetch::KeyPrefetch;
pub use self::reencrypt::{ReencryptOptions, Reencryption, begin_reencrypt, check_reencrypt};
use self::revoked::Revocations;
pub use self::signing::{begin_signer, signer};
use crate::board::{Board, Cache, Evaluators, Memo, Search, Starts};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::envelope::Preamble;
use crate::evaluator::Evaluator;
use crate::format::frame::{Fingerprint, Frame, SystemId};
use crate::format::kind::Kind;
use crate::format::unarmor::with_binary;
use crate::identity::Identity;
use crate::keys::{DecryptionKey, Labelled, PrivateKey};
use crate::message::decrypt::{Decryptor, KeySource, Opening};
use crate::message::{Message, Origin, ReadOptions};
use crate::net::{Io, Task};
use crate::support::codec::hex;
use crate::support::hash::{Label, hash};

/// How many updates' starts it remembers.
const STARTS: usize = 4;

/// A key that a [`Keyring`] can hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ReaderKey {
    /// It opens every period whose update does not revoke it.
    Private(PrivateKey),
    /// It opens one period, with no update and no evaluator.
    Decryption(DecryptionKey),
}

impl ReaderKey {
    /// Loads either kind, binary or armored.
    pub fn from_bytes(data: &[u8]) -> Result<Self> {
        with_binary(data, |bytes| {
            match Frame::open(bytes, &[Kind::PrivateKey, Kind::DecryptionKey])?.kind {
                Kind::PrivateKey => PrivateKey::from_bytes(bytes).map(Self::Private),
                _ => DecryptionKey::from_bytes(bytes).map(Self::Decryption),
            }
        })
    }

    /// The fingerprint of its system.
    pub fn fingerprint(&self) -> Fingerprint {
        self.labels().system.fingerprint
    }

    fn labels(&self) -> &Labelled {
        match self {
            Self::Private(key) => &key.0,
            Self::Decryption(key) => &key.0,
        }
    }
}

impl From<PrivateKey> for ReaderKey {
    fn from(key: PrivateKey) -> Self {
        Self::Private(key)
    }
}

impl From<DecryptionKey> for ReaderKey {
    fn from(key: DecryptionKey) -> Self {
        Self::Decryption(key)
    }
}

/// A reader's keys and their board. It reads the period from a ciphertext, fetches what it lacks,
/// derives, and remembers the decryption key.
///
/// Threads may share it, and clones share what it remembers.
#[derive(Clone)]
pub struct Keyring {
    board: Board,
    system: SystemId,
    keys: Arc<[ReaderKey]>,
    /// The name that it was told to sign as.
    signs_as: Option<Identity>,
    evaluators: Evaluators,
    key_cache: Option<Arc<dyn Cache>>,
    /// By the position of the private key, and the period.
    derived: Arc<Memo<(usize, u64), DecryptionKey>>,
    revoked: Arc<Revocations>,
    /// Unless it was told to ask for no ranges.
    starts: Option<Arc<Starts>>,
    /// The position of the key that worked last, which is tried first.
    last_used: Arc<AtomicUsize>,
}

impl Keyring {
    /// How many decryption keys it remembers, unless [`Self::max_keys`] says otherwise.
    pub const DEFAULT_MAX_KEYS: usize = 128;

    /// Holds one or more keys of the board's system: old and new ones, or an ancestor's.
    pub fn new(
        board: &Board,
        keys: impl IntoIterator<Item = impl Into<ReaderKey>>,
    ) -> Result<Self> {
        let mut keys: Vec<ReaderKey> = keys.into_iter().map(Into::into).collect();
        let first =
            keys.first().ok_or_else(|| Error::invalid("a keyring needs at least one key"))?;
        let system = first.labels().system;
        // One with this fingerprint and another suite is from a forged grant, and must not stop the rest.
        keys.retain(|key| key.fingerprint() != system.fingerprint || key.labels().system == system);
        keys.iter().try_for_each(|key| system.check(Kind::PrivateKey, &key.labels().system))?;
        Ok(Self {
            board: board.clone().pin(system.fingerprint)?,
            system,
            keys: keys.into(),
            signs_as: None,
            evaluators: Evaluators::Listed,
            key_cache: None,
            derived: Arc::new(Memo::new(Self::DEFAULT_MAX_KEYS)),
            revoked: Arc::default(),
            starts: Some(Arc::new(Memo::new(STARTS))),
            last_used: Arc::default(),
        })
    }

    /// Asks this evaluator, and none of those that the board lists.
    #[must_use]
    pub fn evaluator(self, evaluator: impl Evaluator + Send + Sync + 'static) -> Self {
        Self { evaluators: Evaluators::Own(Arc::new(evaluator)), ..self }
    }

    /// How many decryption keys to remember. The one that was used longest ago goes first.
    #[must_use]
    pub fn max_keys(self, count: usize) -> Self {
        Self { derived: Arc::new(Memo::new(count)), ..self }
    }

    /// Keeps decryption keys between runs. **They are secrets, and are not encrypted.**
    #[must_use]
    pub fn key_cache(self, cache: impl Cache + 'static) -> Self {
        Self { key_cache: Some(Arc::new(cache)), ..self }
    }

    /// The same keyring, which fetches every update whole. Otherwise it asks for one node of a large
    /// `tree` update, from which the host can learn the key's index.
    #[must_use]
    pub fn without_ranges(&self) -> Self {
        Self { starts: None, ..self.clone() }
    }

    /// Its board, which has the fingerprint of its keys.
    pub fn board(&self) -> &Board {
        &self.board
    }

    /// Decrypts a binary or armored ciphertext, of any period.
    pub fn decrypt(&self, ciphertext: &[u8]) -> Result<Vec<u8>> {
        self.decrypt_with(ciphertext, &[])
    }

    /// [`Self::decrypt`], with the associated data that the sender used.
    pub fn decrypt_with(&self, ciphertext: &[u8], aad: &[u8]) -> Result<Vec<u8>> {
        Ok(self.decryptor(aad)?.open(ciphertext)?.plaintext)
    }

    /// As [`PublicParams::decrypt_stream`](crate::PublicParams::decrypt_stream).
    pub fn decrypt_stream(&self, source: impl Read, sink: impl Write, aad: &[u8]) -> Result<()> {
        self.decryptor(aad)?.open_stream(source, sink).map(drop)
    }

    /// As [`PublicParams::open`](crate::PublicParams::open).
    pub fn open(&self, ciphertext: &[u8], options: ReadOptions<'_>) -> Result<Message> {
        self.decryptor(options.aad)?.with_options(options)?.open(ciphertext)
    }

    /// As [`PublicParams::open_stream`](crate::PublicParams::open_stream).
    pub fn open_stream(
        &self,
        source: impl Read,
        sink: impl Write,
        options: ReadOptions<'_>,
    ) -> Result<Origin> {
        self.decryptor(options.aad)?.with_options(options)?.open_stream(source, sink)
    }

    /// As [`PublicParams::decryptor`](crate::PublicParams::decryptor). The `update` that completes the header finds the key.
    pub fn decryptor(&self, aad: &[u8]) -> Result<Decryptor> {
        Decryptor::new(self.system, Box::new(self.clone()), aad)
    }

    /// A decryption key for `period`, from whichever of its keys gives one. To sign, use
    /// [`Self::signing_key`].
    pub fn key(&self, period: u64) -> Result<DecryptionKey> {
        self.board.block(async |io| self.find(io, self.choose(period, None)?, period).await)
    }

    /// [`Self::key`], as a task.
    pub fn begin_key(&self, period: u64) -> Result<Task<DecryptionKey>> {
        Ok(self.begin(self.choose(period, None)?, period))
    }

    fn begin(&self, positions: Vec<usize>, period: u64) -> Task<DecryptionKey> {
        let keyring = self.clone();
        self.board.begin(|io| async move { Ok(keyring.opening(&io, positions, period).await?.1) })
    }

    async fn opening(&self, io: &Io, positions: Vec<usize>, period: u64) -> Result<Opening> {
        Ok((self.board.load_sender(io).await?, self.find(io, positions, period).await?))
    }

    /// The positions of the keys that may serve, best first.
    fn choose(&self, period: u64, preamble: Option<&Preamble<'_>>) -> Result<Vec<usize>> {
        let holder = |position: usize| &self.keys[position].labels().identity;
        let mut positions: Vec<_> = (0..self.keys.len()).collect();
        if let Some(preamble) = preamble {
            let readers: HashSet<Identity> = preamble.readers().collect();
            positions.retain(|&position| readers.contains(holder(position)));
        }
        if positions.is_empty() {
            preamble.map(|it| it.stanzas_for(holder(0))).transpose()?;
        }
        self.rank(positions, period)
    }

    /// Those of the positions whose keys may serve `period`, best first.
    fn rank(&self, mut positions: Vec<usize>, period: u64) -> Result<Vec<usize>> {
        let Some(&first) = positions.first() else { return Ok(positions) };
        positions.retain(|&position| match &self.keys[position] {
            ReaderKey::Private(_) => true,
            ReaderKey::Decryption(key) => key.period() == period,
        });
        if positions.is_empty() {
            return Err(Error::wrong_period(period, self.keys[first].labels().period));
        }
        let last_used = self.last_used.load(Relaxed);
        if let Some(at) = positions.iter().position(|&position| position == last_used) {
            positions[..=at].rotate_right(1);
        }
        Ok(positions)
    }

    /// A key that is saved or remembered.
    fn at_hand(&self, positions: &[usize], period: u64) -> Option<DecryptionKey> {
        positions.iter().find_map(|&position| match &self.keys[position] {
            ReaderKey::Private(_) => self.derived.peek((position, period)),
            ReaderKey::Decryption(key) => Some(key.clone()),
        })
    }

    async fn find(&self, io: &Io, positions: Vec<usize>, period: u64) -> Result<DecryptionKey> {
        if let Some(key) = self.at_hand(&positions, period) {
            return Ok(key);
        }
        let private = |&position: &usize| match &self.keys[position] {
            ReaderKey::Private(key) => Some((position, key)),
            ReaderKey::Decryption(_) => None,
        };
        let keys: Vec<_> = positions.iter().filter_map(private).collect();
        let saved =
            keys.iter().find_map(|&(position, key)| Some((position, self.saved(key, period)?)));
        if let Some((position, key)) = saved {
            return self.derived.get(io, (position, period), async { Ok(key) }).await;
        }
        let params = self.board.load_params(io).await?;
        let search = Search::new(io, &self.board, &self.evaluators, period);
        let (mut search, mut failures) = (search.in_ranges(self.starts.as_deref()), Vec::new());
        for (position, key) in keys {
            let derive = async {
                if let Some(revoked) = self.revoked.believed((position, period)) {
                    return Err(revoked);
                }
                let derived = search.derive(&params, key).await;
                derived
                    .inspect(|derived| self.save(key, derived))
                    .inspect_err(|error| self.revoked.note((position, period), error))
            };
            match self.derived.get(io, (position, period), derive).await {
                Ok(derived) => {
                    self.last_used.store(position, Relaxed);
                    return Ok(derived);
                }
                Err(error) if error.is_fatal() => return Err(error),
                Err(error) => failures.push(error),
            }
        }
        // Revoked is final, so it is the answer only if no key could do better later.
        let finality = |error: &Error| match error.kind() {
            ErrorKind::Revoked => 2,
            ErrorKind::NotPublished => 1,
            _ => 0,
        };
        Err(failures
            .into_iter()
            .min_by_key(finality)
            .unwrap_or_else(|| Error::bug("no key was tried")))
    }

    /// By the private key, so that one that is revoked never finds its successor's.
    fn saved_name(key: &PrivateKey, period: u64) -> String {
        let owner = hash(Label::CacheName, |sink| sink.put(&key.to_bytes()));
        format!("{}/keys/{}/{period}.key", key.fingerprint(), hex(&owner[..16]))
    }

    fn saved(&self, key: &PrivateKey, period: u64) -> Option<DecryptionKey> {
        let bytes = Zeroizing::new(self.key_cache.as_ref()?.get(&Self::saved_name(key, period))?);
        DecryptionKey::from_bytes(&bytes).ok().filter(|saved| {
            saved.0.system == self.system
                && saved.identity() == key.identity()
                && saved.period() == period
        })
    }

    fn save(&self, key: &PrivateKey, derived: &DecryptionKey) {
        if let Some(cache) = &self.key_cache {
            cache.put(&Self::saved_name(key, derived.period()), &derived.to_bytes());
        }
    }
}

impl KeySource for Keyring {
    fn key_for(&self, preamble: &Preamble<'_>) -> Result<Opening> {
        let positions = self.choose(preamble.period, Some(preamble))?;
        self.board.block(async |io| self.opening(io, positions, preamble.period).await)
    }
}

impl fmt::Debug for Keyring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Keyring")
            .field("board", &self.board)
            .field("keys", &self.keys)
            .finish_non_exhaustive()
    }
}
