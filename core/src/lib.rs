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
//! [`PublicParams::encrypt_stream`], [`EncryptWriter`], [`DecryptReader`] and [`SeekReader`], and
//! for many small ones, [`PublicParams::encrypt_batch`]. The feature `serde`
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
mod curve;
mod device;
mod diagnostics;
mod dispatch;
mod envelope;
mod evaluator;
mod format;
#[doc(hidden)]
pub mod frontend;
pub mod hibe;
mod identity;
mod keys;
pub mod limits;
mod message;
mod net;
mod object;
mod revocation;
pub mod scheme;
mod support;

pub use rand_core;
pub use zeroize::Zeroizing;

pub use crate::authority::{
    Action, Authority, Child, Event, Holding, PublishOptions, Roster, Setup, SyncOptions,
    SyncReport,
};
pub use crate::board::keyring::{Keyring, ReaderKey, ReencryptOptions};
pub use crate::board::{Board, Cache, EvaluatorStatus, FolderCache, Status};
pub use crate::device::{DeviceKey, DeviceRequest, Grant};
pub use crate::diagnostics::caller::{Caller, check as check_cancelled, with_caller};
pub use crate::diagnostics::warning::{Warning, WarningKind, drop_warnings, set_warning_handler};
pub use crate::diagnostics::{Error, ErrorKind, Mismatch, Result};
pub use crate::evaluator::derive::Derivation;
pub use crate::evaluator::{Evaluator, EvaluatorClient, EvaluatorKey, Quorum};
pub use crate::format::frame::{FORMAT_VERSION, Fingerprint};
pub use crate::format::kind::Kind;
pub use crate::format::suite::{Backend, Scheme, Suite};
pub use crate::identity::{Identity, ToIdentity};
pub use crate::keys::lock::check_passphrase;
pub use crate::keys::{AuthorityId, DecryptionKey, PrivateKey, PublicParams, UpdateKey};
pub use crate::message::batch::{Batch, Cells, OpenedBatch};
pub use crate::message::decrypt::Decryptor;
pub use crate::message::encrypt::{EncryptOptions, Encryptor, Recipients};
pub use crate::message::io::{DecryptReader, EncryptWriter};
pub use crate::message::reader::SeekReader;
pub use crate::message::signature::DataDigest;
pub use crate::message::{Message, Origin, ReadOptions};
pub use crate::net::{Address, Request, Response, Step, Task, Transport};
pub use crate::object::inspect::{Info, Value, inspect, inspect_stream};
#[cfg(feature = "serde")]
pub use crate::object::serialize::ExposedSecret;
pub use crate::support::codec;
pub use crate::support::parallel::Progress;
#[doc(hidden)]
pub use crate::support::terminal;

/// The version of this library.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
