//! Part of the build script of the command and of each binding.

use std::env::var;

/// Has the linker strip a release build, unless it is built with debug information.
///
/// Cargo's `strip` cannot be set by target, and on Apple's it rewrites the linked file with a tool
/// that can misalign it, so that macOS 27 refuses to load it (rust-lang/rust#157750).
pub(crate) fn release_build() {
    let is = |name: &str, value: &str| var(name).is_ok_and(|it| it == value);
    if !is("PROFILE", "release") || !is("DEBUG", "false") {
        return;
    }
    if is("CARGO_CFG_TARGET_VENDOR", "apple") {
        println!("cargo::rustc-link-arg=-Wl,-S,-x");
    } else if !is("CARGO_CFG_TARGET_ENV", "msvc") {
        // MSVC keeps symbols in a file of their own.
        println!("cargo::rustc-link-arg=-Wl,-s");
    }
}
