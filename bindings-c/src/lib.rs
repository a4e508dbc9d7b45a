//! The C interface of rhibe. Each doc comment here becomes a comment of `include/rhibe.h`.

#![allow(non_camel_case_types, reason = "types have the names that C sees")]
#![allow(unsafe_code, reason = "this crate is the C boundary")]

#[macro_use]
mod ffi;
#[macro_use]
mod call;

mod authority;
mod batches;
mod board;
mod buffer;
mod cache;
mod callbacks;
mod children;
mod decryption_key;
mod derivation;
mod devices;
mod error;
mod evaluator;
mod fetch;
mod holders;
mod identity;
mod info;
mod keyring;
mod labels;
mod lists;
mod locks;
mod messages;
mod opened;
mod private_key;
mod public_params;
mod publish;
mod quorum;
mod reader;
mod reencrypt;
mod remote_evaluator;
mod report;
mod sending;
mod setup;
mod shards;
mod signing;
mod streams;
mod update_key;
mod warnings;
mod whole_streams;

use std::ffi::{CStr, c_char};

/// The library's version, such as "0.1.0".
/// Ownership: the result is static. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_version() -> *const c_char {
    const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "\0");
    CStr::from_bytes_with_nul(VERSION.as_bytes()).unwrap_or_default().as_ptr()
}
