//! The names and numbers of schemes and backends.

use std::fmt;
use std::str::FromStr;

use crate::base::error::{Error, Result};

macro_rules! named {
    ($(#[$doc:meta])* $name:ident, $what:literal {
        $($(#[$variant_doc:meta])* $variant:ident = $number:literal, $text:literal;)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant = $number,)*
        }

        impl $name {
            /// Every value.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name that every language and the command line use.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }

            pub(crate) fn from_number(number: u8) -> Result<Self> {
                Self::ALL.iter().copied().find(|value| *value as u8 == number).ok_or_else(|| {
                    Error::format(format!(
                        "unknown {} number {number}: the data is damaged, or needs a newer rhibe",
                        $what
                    ))
                })
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self> {
                Self::ALL.iter().copied().find(|value| value.name() == name).ok_or_else(|| {
                    let names = [$($text),*].join(", ");
                    Error::invalid(format!("unknown {} {name:.40?}; choose from {names}", $what))
                })
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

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
    }
}

named! {
    /// What an object is.
    Kind, "kind of object" {
        /// All the public parameters.
        PublicParams = 1, "public-params";
        /// The part of the parameters that encrypts and decrypts.
        SenderParams = 2, "sender-params";
        /// A long-term private key.
        PrivateKey = 3, "private-key";
        /// An authority's update for one period.
        UpdateKey = 4, "update-key";
        /// A key for one period.
        DecryptionKey = 5, "decryption-key";
        /// The evaluator's key.
        EvaluatorKey = 6, "evaluator-key";
        /// An exported authority.
        Authority = 7, "authority";
        /// An encrypted message.
        Ciphertext = 8, "ciphertext";
        /// A request to an evaluator.
        EvaluatorRequest = 9, "evaluator-request";
        /// An evaluator's reply.
        EvaluatorResponse = 10, "evaluator-response";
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
        self == Self::Assisted
    }
}

impl Kind {
    /// For messages, such as "an update key".
    pub(crate) fn describe(self) -> String {
        let words = self.name().replace('-', " ");
        match self {
            Self::PublicParams | Self::SenderParams => words.replace("params", "parameters"),
            _ if words.starts_with(['a', 'e', 'u']) => format!("an {words}"),
            _ => format!("a {words}"),
        }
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
