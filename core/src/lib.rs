//! Revocable hierarchical identity-based encryption.
//!
//! Anyone encrypts to a name and a period. Authorities delegate down a hierarchy, and each revokes
//! children by publishing one small update a period.
//!
//! ```
//! use rhibe::{Authority, ErrorKind, Scheme, Setup};
//!
//! let root = Authority::setup(Setup::new(Scheme::Tree))?;
//! let params = root.params();
//! let eng = Authority::create(params, &root.issue("eng")?)?;
//! let alice = eng.issue("alice")?;
//!
//! let today = params.current_period()?;
//! let ciphertext = params.encrypt("eng/alice", today, b"hello")?;
//!
//! let update = eng.update_under(today, &root.update_for(today)?)?;
//! let key = params.derive(&alice, &update, None)?;
//! assert_eq!(params.decrypt(&key, &ciphertext)?, b"hello");
//!
//! eng.revoke("alice", Some(today + 1))?;
//! let update = eng.update_under(today + 1, &root.update_for(today + 1)?)?;
//! assert_eq!(params.derive(&alice, &update, None).unwrap_err().kind(), ErrorKind::Revoked);
//! # Ok::<(), rhibe::Error>(())
//! ```
//!
//! In the paper's two schemes, [`PublicParams::derive`] and a sub-authority's [`Authority::update`]
//! also take an [`Evaluator`], such as the client in the crate `rhibe-http`. For large payloads,
//! see [`PublicParams::encrypt_stream`], [`EncryptWriter`] and [`DecryptReader`]. The feature
//! `serde` serialises objects, and secrets through `ExposedSecret`.
//!
//! Nothing here has been audited, and nothing is post-quantum. [`Scheme::Tree`] is the
//! conservative choice. A backend with `insecure` in its name keeps no secret.
//!
//! # For researchers
//!
//! [`backend`], [`hibe`], [`broadcast`] and [`scheme`] are the generic layers, in the notation of
//! Park, Lee and Lee, "Revocable Hierarchical Identity-Based Encryption from Multilinear Maps".
//! Another crate can run the schemes on a backend of its own.

mod authority;
pub mod backend;
pub mod broadcast;
mod caller;
mod curve;
mod decrypt;
mod derive;
mod dispatch;
mod encrypt;
mod envelope;
mod error;
mod evaluator;
mod format;
#[doc(hidden)]
pub mod frontend;
pub mod hibe;
mod identity;
mod inspect;
mod io;
mod key_text;
mod keys;
pub mod limits;
mod params;
mod period;
mod revocation;
pub mod scheme;
#[cfg(feature = "serde")]
mod serialize;
mod suite;
mod support;
mod warning;

pub use rand_core;
pub use zeroize::Zeroizing;

pub use crate::authority::{Authority, Child, Setup};
pub use crate::decrypt::Decryptor;
pub use crate::derive::Derivation;
pub use crate::encrypt::{EncryptOptions, Encryptor, Recipients};
pub use crate::error::{Error, ErrorKind, Mismatch, Result};
pub use crate::evaluator::{Evaluator, EvaluatorKey};
pub use crate::format::frame::{FORMAT_VERSION, Fingerprint};
pub use crate::format::kind::Kind;
pub use crate::identity::{Identity, ToIdentity};
pub use crate::inspect::{Info, Value, inspect, inspect_stream};
pub use crate::io::{DecryptReader, EncryptWriter};
pub use crate::keys::{AuthorityId, DecryptionKey, PrivateKey, UpdateKey};
pub use crate::params::PublicParams;
#[cfg(feature = "serde")]
pub use crate::serialize::ExposedSecret;
pub use crate::suite::{Backend, Scheme, Suite};
pub use crate::support::codec;
pub use crate::support::parallel::Progress;
#[doc(hidden)]
pub use crate::support::terminal;
pub use crate::warning::{Warning, WarningKind, set_warning_handler};

/// The version of this library.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
