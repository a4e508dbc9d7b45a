//! `rhibe-stubgen LIBRARY` prints the type stub of a built `_rhibe`.

use std::env;
use std::error::Error;

use pyo3_introspection::{introspect_cdylib, module_stub_files};

fn main() -> Result<(), Box<dyn Error>> {
    let library = env::args_os().nth(1).ok_or("usage: rhibe-stubgen LIBRARY")?;
    println!("# Generated from bindings-python/src by `tests/run --generate`.");
    module_stub_files(&introspect_cdylib(library, "_rhibe")?)
        .values()
        .for_each(|stub| print!("{stub}"));
    Ok(())
}
