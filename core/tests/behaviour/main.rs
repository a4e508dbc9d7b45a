//! How every suite behaves through the public API, from one body of test code.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod adapters;
mod audits;
mod authorities;
mod batches;
mod boards;
mod ciphertexts;
#[cfg(feature = "sqlite")]
mod damage;
mod derivation;
mod devices;
#[cfg(feature = "sqlite")]
mod flips;
mod generators;
mod generic_layer;
mod holders;
mod hostile;
mod hosts;
mod key_services;
mod keyrings;
mod locks;
mod lying_boards;
mod mended_boards;
mod model;
mod model_of_people;
mod names;
mod objects;
mod pasted;
#[path = "../plain/mod.rs"]
mod plain;
mod published_twice;
mod publishing;
mod quorums;
mod ranges;
mod reencrypting;
mod restoring;
mod revocation;
mod revoked_on_the_board;
mod rivals;
mod rosters;
mod seeking;
mod shards;
mod signatures;
mod sizes;
mod support;
mod waiting;
mod warnings;
