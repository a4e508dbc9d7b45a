//! Strips a release build.

mod strip;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    strip::release_build();
}
