//! A suite is a scheme on a backend. Here are the names and numbers of both.

use std::fmt;

use crate::support::named::named;

named! {
    /// A revocation scheme.
    Scheme, "scheme" {
        /// The paper's first scheme: private keys of 4l elements, updates of 3l.
        ///
        /// It is stateful: a copy or an old backup of an authority that publishes a period again
        /// can open that period to anyone. Prefer [`Self::HistoryFree`].
        HistoryPreserving = 1, "history-preserving";
        /// The paper's second scheme: private keys of 2 elements, updates of l + 4.
        HistoryFree = 2, "history-free";
        /// Complete subtrees on an ordinary pairing: no evaluator, but updates grow with r.
        Tree = 3, "tree";
    }
}

named! {
    /// The groups that a scheme runs on.
    Backend, "backend" {
        /// BLS12-381 with an evaluator. The default for the paper's schemes.
        Assisted = 1, "assisted";
        /// Plain BLS12-381. The one backend of `tree`.
        Bls12381 = 2, "bls12-381";
        /// No secrecy: an element is its own logarithm.
        InsecureExponent = 3, "insecure-exponent";
        /// No secrecy: a real graded encoding that is publicly broken, with 4 primes.
        InsecureClt13 = 4, "insecure-clt13";
        /// No secrecy: the same with 540 primes. Setup takes minutes, and gigabytes of memory.
        InsecureClt13Large = 5, "insecure-clt13-large";
        /// `assisted`, with t of n evaluators: see [`Setup::quorum`](crate::Setup::quorum).
        Quorum = 6, "quorum";
    }
}

impl Scheme {
    /// The backend used when none is named. It is never an insecure one.
    pub fn default_backend(self) -> Backend {
        if self == Self::Tree { Backend::Bls12381 } else { Backend::Assisted }
    }

    /// The capacity used when none is given.
    pub fn default_capacity(self) -> u64 {
        if self == Self::Tree { 1 << 20 } else { 1 << 10 }
    }

    /// Whether secrecy rests on each period having only one revoked set.
    pub(crate) fn is_stateful(self) -> bool {
        self == Self::HistoryPreserving
    }
}

impl Backend {
    /// Whether the backend keeps no secret.
    pub fn is_insecure(self) -> bool {
        self.name().starts_with("insecure")
    }

    /// Whether deriving a key takes a round trip to an evaluator.
    pub fn needs_evaluator(self) -> bool {
        matches!(self, Self::Assisted | Self::Quorum)
    }
}

/// A scheme on a backend. It displays as `history-free/assisted`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Suite {
    /// The scheme.
    pub scheme: Scheme,
    /// The backend.
    pub backend: Backend,
}

impl fmt::Display for Suite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}/{}", self.scheme, self.backend))
    }
}
