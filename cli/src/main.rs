//! The `rhibe` command.

/// Runs before Rust's own start, which would put a working /dev/null in a closed descriptor's place.
#[cfg(unix)]
#[used]
#[allow(unsafe_code, reason = "the function needs nothing of Rust's start")]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static FIRST: extern "C" fn() = rhibe_cli::plug_closed_descriptors;

fn main() -> std::process::ExitCode {
    rhibe_cli::run(std::env::args_os()).into()
}
