//! The `rhibe` command.

fn main() -> std::process::ExitCode {
    rhibe_cli::run(std::env::args_os()).into()
}
