//! The evaluator of the `assisted` and `quorum` backends: its key, its clients, and asking it.

mod ask;
mod blame;
mod client;
pub(crate) mod derive;
mod exchange;
mod health;
mod key;
mod round;

pub use self::ask::{Evaluator, Quorum, begin_evaluate, external_evaluator};
pub use self::client::{EvaluatorClient, MEDIA_TYPE, count_services};
pub(crate) use self::exchange::Exchange;
pub(crate) use self::health::Health;
pub use self::key::EvaluatorKey;
