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
//! let ciphertext = params.encrypt("eng/alice", 7, b"hello")?;
//!
//! let update = eng.update(7, Some(&root.update(7, None, None)?), None)?;
//! let key = params.derive(&alice, &update, None)?;
//! assert_eq!(params.decrypt(&key, &ciphertext)?, b"hello");
//!
//! eng.revoke("alice", Some(8))?;
//! let update = eng.update(8, Some(&root.update(8, None, None)?), None)?;
//! assert_eq!(params.derive(&alice, &update, None).unwrap_err().kind(), ErrorKind::Revoked);
//! # Ok::<(), rhibe::Error>(())
//! ```
//!
//! The paper's two schemes also take an [`Evaluator`] where this example passes `None` last. For
//! large payloads, see [`PublicParams::encrypt_stream`] and [`PublicParams::encryptor`].
//!
//! Nothing here has been audited, and nothing is post-quantum. [`Scheme::Tree`] is the
//! conservative choice. A backend with `insecure` in its name keeps no secret.
//!
//! # For researchers
//!
//! [`backend`], [`hibe`], [`broadcast`] and [`scheme`] are the generic layers, in the notation of
//! Park, Lee and Lee, "Revocable Hierarchical Identity-Based Encryption from Multilinear Maps".
//! Another crate can run the schemes on a backend of its own.

pub mod backend;
mod base;
pub mod broadcast;
mod curve;
mod envelope;
mod facade;
mod format;
pub mod hibe;
mod revocation;
pub mod scheme;

pub use rand_core;
pub use zeroize::Zeroizing;

pub use crate::base::error::{Error, ErrorKind, Mismatch, Result};
pub use crate::base::identity::{Identity, ToIdentity};
pub use crate::base::parallel::Progress;
pub use crate::base::{codec, limits};
pub use crate::facade::Child;
pub use crate::facade::authority::Authority;
pub use crate::facade::decrypt::Decryptor;
pub use crate::facade::derive::Derivation;
pub use crate::facade::encrypt::{EncryptOptions, Encryptor, Recipients};
pub use crate::facade::evaluator::{Evaluator, EvaluatorKey};
pub use crate::facade::inspect::{Info, Value, inspect, inspect_stream};
pub use crate::facade::keys::{AuthorityId, DecryptionKey, PrivateKey, UpdateKey};
pub use crate::facade::params::PublicParams;
pub use crate::facade::setup::Setup;
pub use crate::format::frame::{FORMAT_VERSION, Fingerprint};
pub use crate::format::suite::{Backend, Kind, Scheme, Suite};

/// The version of this library.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
