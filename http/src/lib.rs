//! The HTTP client of [`rhibe`]'s evaluator service, without the command or the server.
//!
//! ```
//! use rhibe::{DecryptionKey, PrivateKey, PublicParams, Result, UpdateKey};
//! use rhibe_http::RemoteEvaluator;
//!
//! fn derive(params: &PublicParams, key: &PrivateKey, update: &UpdateKey) -> Result<DecryptionKey> {
//!     let url = "https://evaluator.example.com";
//!     let evaluator = RemoteEvaluator::new(url, RemoteEvaluator::DEFAULT_TIMEOUT)?;
//!     params.derive(key, update, Some(&evaluator))
//! }
//! ```

mod certificate_faults;
mod client;
mod connect;
mod environment;
mod evaluator;
mod explain;
mod failure;
mod no_proxy;
mod proxy;
mod tls;
mod trust;
mod url;
mod verify;

pub use crate::evaluator::{MEDIA_TYPE, RemoteEvaluator};
pub use crate::url::EVALUATE_PATH;
