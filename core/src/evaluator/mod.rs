//! The evaluator of the `assisted` and `quorum` backends: its key, its clients, and asking it.

mod ask;
mod blame;
pub(crate) mod derive;
mod exchange;
mod health;
mod key;
mod round;
mod service;

pub use self::ask::{Evaluator, Quorum, begin_evaluate, external_evaluator};
pub(crate) use self::exchange::Exchange;
pub(crate) use self::health::Health;
pub use self::key::EvaluatorKey;
pub use self::service::{MEDIA_TYPE, Service, explain_refusal};
