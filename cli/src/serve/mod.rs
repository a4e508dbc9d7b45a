//! `serve` and `serve-keys`, and the server that they share.

mod connection;
mod evaluator;
mod issuer;
mod keys;
mod listener;
mod metrics;
mod reply;
mod service;

pub(crate) use self::evaluator::Serve;
pub(crate) use self::issuer::Issuer;
pub(crate) use self::keys::Granting;
pub(crate) use self::listener::Listening;
