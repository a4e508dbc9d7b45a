//! The HTTP client of [`rhibe`]'s boards and evaluators, without the command or the server.
//!
//! ```
//! use rhibe::{Board, Keyring, PrivateKey, Result};
//! use rhibe_http::Web;
//!
//! fn read(address: &str, key: PrivateKey, sealed: &[u8]) -> Result<Vec<u8>> {
//!     let board = Board::new(address)?.transport(Web::default());
//!     Keyring::new(&board, [key])?.decrypt(sealed)
//! }
//! ```

mod client;
mod connect;
mod environment;
mod evaluator;
mod explain;
mod host;
mod proxy;
mod trust;
mod verify;
mod web;

pub use rhibe::frontend::{EVALUATE_PATH, MEDIA_TYPE};

pub use crate::evaluator::RemoteEvaluator;
#[doc(hidden)]
pub use crate::trust::TRUST_VARIABLES;
pub use crate::web::Web;
