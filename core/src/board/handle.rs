//! A board, as senders and readers see it: its parameters, and its list of evaluators.

use std::ffi::OsStr;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::cache::Cache;
use super::fetch::{Absence, Found, Origin};
use super::files::{File, Manifest};
use super::memo::Memo;
use crate::diagnostics::{Error, Result};
use crate::evaluator::Health;
use crate::format::frame::Fingerprint;
use crate::keys::PublicParams;
use crate::message::batch::Batch;
use crate::message::encrypt::Recipients;
use crate::net::deadline::with_deadline;
use crate::net::{Address, Io, Place, Task, Transport};
use crate::support::codec::hex;
use crate::support::hash::{Label, hash};
use crate::support::platform::unix_now;

/// How long a list of evaluators is used before the board is asked again. Nothing can check one.
const LIST_SECONDS: u64 = 600;

/// A system's public files, in a folder or on the web. Clones share what they have fetched.
///
/// Nothing is read until it is needed. A URL needs a [`transport`](Self::transport), or the calls
/// that begin a [`Task`].
#[derive(Clone)]
pub struct Board {
    address: Address,
    transport: Option<Arc<dyn Transport>>,
    cache: Option<Arc<dyn Cache>>,
    given: Option<PublicParams>,
    deadline: Option<Duration>,
    known: Arc<Known>,
}

struct Known {
    sender: Memo<(), PublicParams>,
    params: Memo<(), PublicParams>,
    /// With the time at which the board was last asked for it.
    manifest: Memo<(), (Manifest, u64)>,
    /// By the hash of a list of evaluators.
    health: Memo<[u8; 32], Arc<Health>>,
    /// Whether the host has served a file with a query, and whether it has done so only without.
    takes_queries: AtomicBool,
    refuses_queries: AtomicBool,
}

impl Default for Known {
    fn default() -> Self {
        Self {
            sender: Memo::new(1),
            params: Memo::new(1),
            manifest: Memo::new(1),
            health: Memo::new(2),
            takes_queries: AtomicBool::default(),
            refuses_queries: AtomicBool::default(),
        }
    }
}

/// A board of whichever system its host says, if the address names none. It is for `status` alone.
pub fn board_on_trust(address: Address) -> Board {
    Board {
        address,
        transport: None,
        cache: None,
        given: None,
        deadline: None,
        known: Arc::default(),
    }
}

/// A board for a keyring that has only decryption keys, and so fetches nothing.
pub fn board_of_params(params: &PublicParams) -> Result<Board> {
    board_on_trust(Address { place: Place::Folder(PathBuf::new()), fingerprint: None })
        .with_params(params)
}

impl Board {
    /// The board at an [`Address`], as text or as a path.
    pub fn new(address: impl AsRef<OsStr>) -> Result<Self> {
        Self::at(Address::parse(address)?)
    }

    /// A URL must have a fingerprint. A folder without one is trusted, as a parameters file is.
    pub fn at(address: Address) -> Result<Self> {
        if address.fingerprint.is_none() && address.folder().is_none() {
            return Err(Error::invalid(format!(
                "the address {address} has no fingerprint, so its host could put keys of its own \
                 there; add #FINGERPRINT, from someone you trust"
            )));
        }
        Ok(board_on_trust(address))
    }

    /// The HTTP client for the board, and for the evaluators that it lists.
    #[must_use]
    pub fn transport(self, transport: impl Transport + 'static) -> Self {
        Self { transport: Some(Arc::new(transport)), ..self }
    }

    /// Keeps a URL's public files between runs. Each is checked again when it is used.
    #[must_use]
    pub fn cache(self, cache: impl Cache + 'static) -> Self {
        Self { cache: Some(Arc::new(cache)), ..self }
    }

    /// Ends each call's requests, retries and waits this long after the call began, for a keyring too.
    ///
    /// A transport or an evaluator of your own is not interrupted, but is given no further request.
    #[must_use]
    pub fn deadline(self, time: Duration) -> Self {
        Self { deadline: Some(time), ..self }
    }

    /// Uses these parameters in place of the board's. They fix its fingerprint.
    pub fn with_params(self, params: &PublicParams) -> Result<Self> {
        Ok(Self { given: Some(params.clone()), ..self.pin(params.fingerprint())? })
    }

    /// Where it is.
    pub fn address(&self) -> &Address {
        &self.address
    }

    /// The full parameters.
    pub fn params(&self) -> Result<PublicParams> {
        self.block(async |io| self.load_params(io).await)
    }

    /// The parameters that encrypt and decrypt, which are a smaller download.
    pub fn sender_params(&self) -> Result<PublicParams> {
        self.block(async |io| self.load_sender(io).await)
    }

    /// Encrypts for the current period, by this machine's clock. [`Self::sender_params`] has the
    /// other ways to encrypt.
    pub fn encrypt(&self, to: impl Recipients, plaintext: &[u8]) -> Result<Vec<u8>> {
        let params = self.sender_params()?;
        params.encrypt(to, params.current_period()?, plaintext)
    }

    /// [`PublicParams::encrypt_batch`], for the current period.
    pub fn encrypt_batch(
        &self,
        to: impl Recipients,
        cells: &[Option<&[u8]>],
        aad: Option<&[&[u8]]>,
    ) -> Result<Batch> {
        let params = self.sender_params()?;
        params.encrypt_batch(to, params.current_period()?, cells, aad)
    }

    /// [`Self::params`], as a task.
    pub fn begin_params(&self) -> Task<PublicParams> {
        let board = self.clone();
        self.begin(|io| async move { board.load_params(&io).await })
    }

    /// [`Self::sender_params`], as a task. After it, [`Self::encrypt`] fetches nothing.
    pub fn begin_sender_params(&self) -> Task<PublicParams> {
        let board = self.clone();
        self.begin(|io| async move { board.load_sender(&io).await })
    }

    pub(crate) fn block<T>(&self, work: impl AsyncFnOnce(&Io) -> Result<T>) -> Result<T> {
        with_deadline(self.deadline, || Io::block(self.own_transport(), work))
    }

    pub(crate) fn begin<T, F>(&self, work: impl FnOnce(Io) -> F) -> Task<T>
    where
        F: Future<Output = Result<T>> + Send + 'static,
    {
        Task::new(work).within(self.deadline)
    }

    pub(crate) fn own_deadline(&self) -> Option<Duration> {
        self.deadline
    }

    pub(crate) fn own_transport(&self) -> Option<Arc<dyn Transport>> {
        self.transport.clone()
    }

    pub(crate) fn pin(self, fingerprint: Fingerprint) -> Result<Self> {
        // What an unpinned folder gave may be of another system.
        let known = if self.address.fingerprint.is_some() { self.known } else { Arc::default() };
        Ok(Self { address: self.address.pin(fingerprint)?, known, ..self })
    }

    /// The same board, with nothing remembered.
    pub(crate) fn afresh(&self) -> Self {
        Self { cache: None, given: None, known: Arc::default(), ..self.clone() }
    }

    pub(super) fn place(&self) -> &Place {
        &self.address.place
    }

    /// The sender parameters, if they have been fetched.
    pub(crate) fn known_sender(&self) -> Option<PublicParams> {
        self.known.sender.peek(())
    }

    pub(crate) async fn load_sender(&self, io: &Io) -> Result<PublicParams> {
        if let Some(params) = &self.given {
            return Ok(params.sender_params());
        }
        let load = async {
            let file = File::sender();
            let check = |bytes: &[u8]| self.check_params(&file, bytes, self.address.fingerprint);
            Ok(self.load(io, &file, check).await?.sender_params())
        };
        self.known.sender.get(io, (), load).await
    }

    pub(crate) async fn load_params(&self, io: &Io) -> Result<PublicParams> {
        if let Some(params) = self.given.as_ref().filter(|params| !params.is_sender_only()) {
            return Ok(params.clone());
        }
        let load = async {
            let sender = self.load_sender(io).await?;
            let file = File::params(&sender)?;
            let check = |bytes: &[u8]| {
                let params = self.check_params(&file, bytes, Some(sender.fingerprint()))?;
                params.system().map_err(|error| self.wrong(&file, error))?;
                Ok(params)
            };
            self.load(io, &file, check).await
        };
        self.known.params.get(io, (), load).await
    }

    fn check_params(
        &self,
        file: &File,
        bytes: &[u8],
        expected: Option<Fingerprint>,
    ) -> Result<PublicParams> {
        let params = PublicParams::from_bytes(bytes).map_err(|error| self.wrong(file, error))?;
        self.check_system(expected, params.fingerprint()).map(|()| params)
    }

    fn check_system(&self, expected: Option<Fingerprint>, found: Fingerprint) -> Result<()> {
        let Some(expected) = expected.filter(|expected| *expected != found) else { return Ok(()) };
        let advice =
            format!("the board at {} holds another system; check its address", self.place());
        Err(Error::mismatched("system", expected, found, &advice))
    }

    pub(super) fn wrong(&self, file: &File, cause: Error) -> Error {
        self.place().failure(format!("has a wrong {}: {cause}", file.name)).with_source(cause)
    }

    /// A file that must be there, from the first place where it passes `check`.
    async fn load<T>(&self, io: &Io, file: &File, check: impl Fn(&[u8]) -> Result<T>) -> Result<T> {
        let cached = self.cached(&file.name);
        if let Some(value) = cached.as_deref().and_then(|bytes| check(bytes).ok()) {
            return Ok(value);
        }
        let mut failure = Error::bug("a board has no place");
        for &origin in self.origins(cached.is_some()) {
            let bytes = self.required(file, self.fetch(io, file, origin).await?);
            match bytes.and_then(|bytes| check(&bytes).inspect(|_| self.keep(&file.name, &bytes))) {
                Ok(value) => return Ok(value),
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    /// Some hosts refuse any query. `board.json`, which is always there, shows whether this one does.
    pub(super) async fn fetch(&self, io: &Io, file: &File, origin: Origin) -> Result<Found> {
        let Known { takes_queries, refuses_queries, .. } = &*self.known;
        // Boxed, since each future that awaits this would otherwise hold room for all four.
        let ask = |file, origin| Box::pin(self.place().fetch(io, file, origin));
        let manifest = File::manifest();
        if origin == Origin::Host || self.address.folder().is_some() {
            return ask(file, Origin::Host).await?.found();
        }
        if !refuses_queries.load(Relaxed) {
            let answer = ask(file, Origin::Fresh).await?;
            if answer.has_file()
                || takes_queries.load(Relaxed)
                || (file.name != manifest.name && ask(&manifest, Origin::Fresh).await?.has_file())
            {
                takes_queries.store(true, Relaxed);
                return answer.found();
            }
            let plain = ask(&manifest, Origin::Revalidated).await?;
            refuses_queries.store(plain.has_file(), Relaxed);
            if file.name == manifest.name {
                return plain.found();
            }
        }
        ask(file, Origin::Revalidated).await?.found()
    }

    fn required(&self, file: &File, found: Found) -> Result<Vec<u8>> {
        let is_gone = || self.address.folder().is_some_and(|folder| !folder.exists());
        found.map_err(|how: Absence| match is_gone() {
            true => self
                .place()
                .failure("does not exist; publish makes a folder, and a URL starts with https://"),
            false => self.place().failure(format!(
                "has no {}{}; check the address, and that an authority has published there",
                file.name,
                how.qualify()
            )),
        })
    }

    /// Where to ask, in turn. A file is fetched again only once.
    pub(super) fn origins(&self, has_failed: bool) -> &'static [Origin] {
        match self.place() {
            Place::Folder(_) => &[Origin::Host],
            Place::Web(_) if has_failed => &[Origin::Fresh],
            Place::Web(_) => &[Origin::Host, Origin::Fresh],
        }
    }

    /// The host's `board.json` of this moment.
    pub(crate) async fn fresh_manifest(&self, io: &Io) -> Result<Manifest> {
        let file = File::manifest();
        let bytes = self.required(&file, self.fetch(io, &file, Origin::Fresh).await?)?;
        self.check_manifest(&bytes)
    }

    fn check_manifest(&self, bytes: &[u8]) -> Result<Manifest> {
        let manifest =
            Manifest::from_bytes(bytes).map_err(|error| self.wrong(&File::manifest(), error))?;
        self.check_system(self.address.fingerprint, manifest.fingerprint).map(|()| manifest)
    }

    /// A recent `board.json`, or, after its evaluators have failed, a new one. An old one serves only
    /// while the board gives none.
    pub(crate) async fn manifest(&self, io: &Io, has_failed: bool) -> Result<Manifest> {
        let is_recent = |(_, asked): &(Manifest, u64)| asked.abs_diff(unix_now()) < LIST_SECONDS;
        let known = self.known.manifest.peek(());
        if has_failed || known.as_ref().is_some_and(|known| !is_recent(known)) {
            self.known.manifest.forget(());
        }
        let load = async {
            let kept = known.or_else(|| self.cached_manifest()).filter(|_| !has_failed);
            if let Some(recent) = kept.clone().filter(is_recent) {
                return Ok(recent);
            }
            let manifest = match (self.fresh_manifest(io).await, kept) {
                (Err(error), Some((old, _))) if !error.is_fatal() => old,
                (fetched, _) => fetched?,
            };
            let (mut json, now) = (manifest.to_json(), unix_now());
            json["asked"] = now.into();
            self.keep(&self.manifest_name(), json.to_string().as_bytes());
            Ok((manifest, now))
        };
        self.known.manifest.get(io, (), load).await.map(|(manifest, _)| manifest)
    }

    fn cached_manifest(&self) -> Option<(Manifest, u64)> {
        let bytes = self.cached(&self.manifest_name())?;
        let json: serde_json::Value = serde_json::from_slice(&bytes).ok()?;
        Some((self.check_manifest(&bytes).ok()?, json["asked"].as_u64().unwrap_or(0)))
    }

    /// What is remembered of these evaluators, also from earlier runs.
    pub(super) async fn health(&self, io: &Io, urls: &[String]) -> Result<Arc<Health>> {
        let load = async {
            let health = Health::new(urls.len())?;
            let hints = self.health_entry(urls).and_then(|(cache, name)| cache.get(&name));
            health.recall(&hints.unwrap_or_default());
            Ok(Arc::new(health))
        };
        self.known.health.get(io, list_hash(urls), load).await
    }

    pub(super) fn keep_hints(&self, urls: &[String], hints: &[u8]) {
        if let Some((cache, name)) = self.health_entry(urls) {
            cache.put(&name, hints);
        }
    }

    /// A folder's evaluators are as far away as a URL's.
    fn health_entry(&self, urls: &[String]) -> Option<(&dyn Cache, String)> {
        let name = format!("{}/quorums/{}", self.address.fingerprint?, hex(&list_hash(urls)[..16]));
        Some((self.cache.as_deref()?, name))
    }

    /// Nothing can check a list, so one mirror's must not serve another.
    fn manifest_name(&self) -> String {
        let place = hash(Label::CacheName, |sink| sink.put(self.place().to_string().as_bytes()));
        format!("boards/{}.json", hex(&place[..16]))
    }

    /// A folder is as quick to read as a cache.
    fn cache_entry(&self, name: &str) -> Option<(&dyn Cache, String)> {
        let cache = self.cache.as_deref().filter(|_| self.address.folder().is_none())?;
        Some((cache, format!("{}/{name}", self.address.fingerprint?)))
    }

    pub(super) fn cached(&self, name: &str) -> Option<Vec<u8>> {
        self.cache_entry(name).and_then(|(cache, name)| cache.get(&name))
    }

    pub(super) fn keep(&self, name: &str, bytes: &[u8]) {
        if let Some((cache, name)) = self.cache_entry(name) {
            cache.put(&name, bytes);
        }
    }
}

fn list_hash(urls: &[String]) -> [u8; 32] {
    hash(Label::CacheName, |sink| urls.iter().for_each(|url| sink.sized(url.as_bytes())))
}

impl fmt::Debug for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Board({})", self.address)
    }
}
