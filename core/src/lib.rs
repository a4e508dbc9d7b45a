//! Revocable hierarchical identity-based encryption.
//!
//! Anyone encrypts to a name and a period. Authorities delegate down a hierarchy, and each revokes
//! children by publishing one small update a period.
//!
//! ```
//! use rhibe::{Authority, Board, Keyring, Scheme, Setup};
//! # let scratch = tempfile::tempdir()?;
//! # std::env::set_current_dir(&scratch)?;
//!
//! let root = Authority::setup(Setup::new(Scheme::Tree))?;
//! let alice = root.issue("alice")?; // her private key
//! let published = root.publish("board")?; // public files, for any web server
//!
//! let board = Board::new("board")?;
//! let sealed = board.encrypt("alice", b"hello")?;
//! assert_eq!(Keyring::new(&board, [alice])?.decrypt(&sealed)?, b"hello");
//!
//! root.revoke("alice", published.last().map(|last| last + 1))?; // no later period opens
//! # Ok::<(), rhibe::Error>(())
//! ```
//!
//! This crate opens no socket: a board at a URL takes a [`Transport`], such as the one in the crate
//! `rhibe-http`, or leaves its requests to the caller of a [`Task`]. [`Authority::update`] and
//! [`PublicParams::derive`] are the steps that a board takes for you. For large payloads, see
//! [`PublicParams::encrypt_stream`], [`EncryptWriter`] and [`DecryptReader`]. The feature `serde`
//! serialises objects, and secrets through `ExposedSecret`.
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
mod board;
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
mod keyring;
mod keys;
pub mod limits;
mod lock;
mod locked_keys;
mod message;
mod params;
mod period;
mod quorum;
mod revocation;
mod routing;
pub mod scheme;
#[cfg(feature = "serde")]
mod serialize;
mod signature;
mod suite;
mod support;
mod warning;

pub use rand_core;
pub use zeroize::Zeroizing;

pub use crate::authority::{Authority, Child, PublishOptions, Setup};
pub use crate::board::{
    Address, Board, Cache, EvaluatorStatus, FolderCache, Request, Response, Status, Step, Task,
    Transport,
};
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
pub use crate::keyring::{Keyring, ReaderKey};
pub use crate::keys::{AuthorityId, DecryptionKey, PrivateKey, UpdateKey};
pub use crate::message::{Message, Origin, ReadOptions};
pub use crate::params::PublicParams;
pub use crate::quorum::Quorum;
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
