//! The command as people run it. One binary holds every test, to save linking.
#![cfg(unix)]
#![allow(clippy::unwrap_used, clippy::panic)]

mod certificates;
mod client;
mod descriptors;
mod durability;
mod failed_writes;
mod files;
mod growing;
mod help;
mod life_cycle;
mod lists;
mod load;
mod mocks;
mod names;
mod proxies;
mod revoking;
mod rivals;
mod scale;
mod service;
mod signals;
mod support;
mod terminal;
