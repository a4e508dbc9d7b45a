//! Gives the shared library the name that it is installed under.

#[path = "../cli/strip.rs"]
mod strip;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    strip::release_build();
    let target = |key: &str| std::env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    if target("VENDOR") == "apple" {
        // The padding leaves room for a packager who writes a full path instead.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-install_name,@rpath/librhibe.0.dylib");
        println!("cargo::rustc-cdylib-link-arg=-Wl,-headerpad_max_install_names");
    } else if target("FAMILY") == "unix" {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,librhibe.so.0");
    }
}
