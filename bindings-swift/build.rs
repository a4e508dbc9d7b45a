//! Strips a release build.

#[path = "../cli/strip.rs"]
mod strip;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    strip::release_build();
}
