//! Compiles the constant-time check's client requests.

fn main() {
    let source = "src/conceal.c";
    println!("cargo::rerun-if-changed={source}");
    #[cfg(feature = "valgrind")]
    cc::Build::new().file(source).warnings_into_errors(true).compile("conceal");
}
