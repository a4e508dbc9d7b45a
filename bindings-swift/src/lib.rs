//! The bridge under the Swift and Kotlin bindings. None of it is public API.
//!
//! Bytes come in borrowed and go out as [`bytes::NativeBytes`], so that UniFFI never makes a copy
//! that nothing would wipe.
#![allow(clippy::result_large_err, reason = "an error goes straight to the other language")]

mod authority;
mod batches;
mod board;
mod bytes;
mod callbacks;
mod devices;
mod error;
mod evaluator;
mod inspect;
mod keyring;
mod keys;
mod params;
mod publish;
mod reader;
mod reencrypt;
mod signatures;
mod streams;
mod task;

use rhibe::Identity;

use crate::error::Result;

uniffi::setup_scaffolding!("rhibe");

#[uniffi::export]
fn native_version() -> String {
    rhibe::VERSION.into()
}

#[uniffi::export]
fn native_identity(names: Vec<String>) -> Result<String> {
    Ok(Identity::new(names)?.to_string())
}

#[uniffi::export]
fn native_names(identity: &str) -> Result<Vec<String>> {
    Ok(identity.parse::<Identity>()?.names().to_vec())
}

/// For the files and sockets that the other language opens for us.
#[uniffi::export]
fn native_plug_descriptors() -> Result<()> {
    Ok(rhibe::frontend::plug_standard_descriptors().map_err(rhibe::Error::from)?)
}
