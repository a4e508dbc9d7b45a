//! The committed header is what cbindgen makes of the source.

use std::path::Path;
use std::{env, fs};

#[test]
fn the_header_is_fresh_and_states_ownership_and_threads() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let committed = root.join("include/rhibe.h");
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(root.join("src/lib.rs"));
    let mut fresh = Vec::new();
    builder.generate().unwrap().write(&mut fresh);
    if env::var_os("RHIBE_UPDATE_HEADER").is_some() {
        fs::write(&committed, &fresh).unwrap();
    }
    let header = fs::read_to_string(&committed).unwrap();
    assert!(
        header.as_bytes() == fresh,
        "include/rhibe.h is stale; run this test with RHIBE_UPDATE_HEADER=1, and check that the \
         change only adds to the ABI"
    );

    let functions = header.split_once("extern \"C\" {").unwrap().1.split("\n\n");
    let functions: Vec<_> = functions.filter(|block| block.ends_with(");")).collect();
    assert!(!functions.is_empty());
    for function in functions {
        assert!(function.contains("Ownership:") && function.contains("Threads:"), "{function}");
    }
}
