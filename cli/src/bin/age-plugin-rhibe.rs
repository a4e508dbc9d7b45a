//! The plugin for age.

fn main() -> std::process::ExitCode {
    rhibe_cli::run_age_plugin(std::env::args_os()).into()
}
