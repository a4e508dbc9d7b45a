//! A new system: its choices, and its root.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use rand_core::CryptoRng;

use super::passphrase::{check_storable, stored};
use super::store::Store;
use super::{Authority, Role, new_id};
use crate::backend::Shape;
use crate::backend::quorum::Sharing;
use crate::diagnostics::{Error, Result};
use crate::dispatch::quorum::reshare;
use crate::evaluator::EvaluatorKey;
use crate::format::suite::{Backend, Scheme, Suite};
use crate::keys::{PublicParams, Settings};
use crate::support::parallel::{Meter, Progress};
use crate::support::random;

/// The argument of [`Authority::setup`]. The system's settings cannot change later.
#[must_use]
pub struct Setup<'a> {
    scheme: Scheme,
    backend: Option<Backend>,
    quorum: Option<(usize, usize)>,
    settings: Settings,
    grow: bool,
    path: Option<PathBuf>,
    passphrase: Option<&'a str>,
    progress: Option<Progress<'a>>,
    rng: Option<&'a mut dyn CryptoRng>,
}

impl<'a> Setup<'a> {
    /// The greatest depth, unless another is given.
    pub const DEFAULT_MAX_DEPTH: usize = 4;
    /// One day: the length of a period, unless another is given.
    pub const DEFAULT_PERIOD_SECONDS: u64 = 86_400;

    /// `scheme` with every default, held in memory.
    pub fn new(scheme: Scheme) -> Self {
        let shape =
            Shape { capacity: scheme.default_capacity(), max_depth: Self::DEFAULT_MAX_DEPTH };
        let settings =
            Settings { shape, period_seconds: Self::DEFAULT_PERIOD_SECONDS, case_sensitive: false };
        Self {
            scheme,
            backend: None,
            quorum: None,
            settings,
            grow: false,
            path: None,
            passphrase: None,
            progress: None,
            rng: None,
        }
    }

    /// Another backend than [`Scheme::default_backend`].
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend: Some(backend), ..self }
    }

    /// Shares the evaluator's key among `members`, of whom any `threshold` serve a derivation:
    /// see [`Quorum`](crate::Quorum). It is for the paper's schemes, with 2 <= t <= n <= 7.
    pub fn quorum(self, threshold: usize, members: usize) -> Self {
        Self { quorum: Some((threshold, members)), ..self }
    }

    /// How many keys each authority can issue, revoked ones included, before it must [grow](Self::grow).
    pub fn capacity(mut self, capacity: u64) -> Self {
        self.settings.shape.capacity = capacity;
        self
    }

    /// The most names in an identity.
    pub fn max_depth(mut self, max_depth: usize) -> Self {
        self.settings.shape.max_depth = max_depth;
        self
    }

    /// The length of a period.
    pub fn period_seconds(mut self, period_seconds: u64) -> Self {
        self.settings.period_seconds = period_seconds;
        self
    }

    /// Whether `Alice` and `alice` are different names.
    pub fn case_sensitive(mut self, case_sensitive: bool) -> Self {
        self.settings.case_sensitive = case_sensitive;
        self
    }

    /// Whether the root starts with [`Authority::grow`]. Each sub-authority chooses for itself.
    pub fn grow(self, grow: bool) -> Self {
        Self { grow, ..self }
    }

    /// Stores the root in a new database file. An existing file is never replaced.
    pub fn path(self, path: impl Into<PathBuf>) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// Locks that file from the start, as [`Authority::set_passphrase`] would later.
    pub fn passphrase(self, passphrase: &'a str) -> Self {
        Self { passphrase: Some(passphrase), ..self }
    }

    /// Reports progress, and lets the callback cancel.
    pub fn progress(self, progress: Progress<'a>) -> Self {
        Self { progress: Some(progress), ..self }
    }

    /// Takes the system's secrets from `rng`, and not from the operating system.
    ///
    /// **Whoever can repeat its output is the root:** the same output makes the same system. **Never
    /// give one seed to two setups.** If they differ in depth, the deeper one's public parameters can
    /// hold the other's master secret.
    pub fn rng(self, rng: &'a mut dyn CryptoRng) -> Self {
        Self { rng: Some(rng), ..self }
    }
}

impl Authority {
    /// Makes a new system, and returns its root.
    ///
    /// [`Scheme::HistoryPreserving`] is stateful; prefer
    /// [`Scheme::HistoryFree`].
    pub fn setup(setup: Setup<'_>) -> Result<Self> {
        let Setup { scheme, backend, quorum, settings, grow, path, passphrase, progress, rng } =
            setup;
        let (suite, sharing) = choose_suite(scheme, backend, quorum)?;
        settings.check(suite)?;
        // Before the long work, not after it.
        path.as_deref().map(Store::check_vacant).transpose()?;
        check_storable(path.as_deref(), passphrase)?;
        let rng = &mut random::seeded_by(rng)?;
        let (mut system, state, mut secret) =
            suite.engine()?.setup(settings.shape, rng, &mut Meter::new(progress))?;
        if let Some(sharing) = sharing {
            secret = Some(reshare(&mut *system, secret, sharing, rng)?);
        }
        let params = PublicParams::new(suite, settings, system);
        let evaluator =
            secret.map(|secret| EvaluatorKey { system: params.id, secret: Arc::new(secret) });
        let root =
            Self::assemble(params, new_id(rng), Role::Root(evaluator), state).growing(grow)?;
        stored(root, path.as_deref(), passphrase)
    }
}

fn choose_suite(
    scheme: Scheme,
    backend: Option<Backend>,
    quorum: Option<(usize, usize)>,
) -> Result<(Suite, Option<Sharing>)> {
    let suite = Suite::new(scheme, backend)?;
    match quorum {
        Some((threshold, members)) if suite.backend.needs_evaluator() => Ok((
            Suite { backend: Backend::Quorum, ..suite },
            Some(Sharing::new(threshold, members)?),
        )),
        Some(_) => Err(Error::invalid(format!(
            "{suite} has no evaluator, and so no quorum; leave that out"
        ))),
        None if suite.backend == Backend::Quorum => {
            Err(Error::invalid("this backend needs the size of its quorum, such as 2 of 3"))
        }
        None => Ok((suite, None)),
    }
}

impl fmt::Debug for Setup<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Setup")
            .field("scheme", &self.scheme)
            .field("backend", &self.backend)
            .field("shape", &self.settings.shape)
            .finish_non_exhaustive()
    }
}
