//! The `rhibe` command, and the client of its evaluator service.
#![allow(dead_code)]

mod names;
mod remote;
mod report;

use std::ffi::OsString;

#[doc(hidden)]
pub use crate::names::{ListOptions, NameList, parse_names};
pub use crate::remote::RemoteEvaluator;

/// Runs the command, and returns its exit code. `args` starts with the program's name.
pub fn run(args: impl IntoIterator<Item = OsString>) -> u8 {
    let command = clap::Command::new("rhibe").version(rhibe::VERSION).arg_required_else_help(true);
    command.try_get_matches_from(args).map_or_else(
        |error| {
            let _ = error.print();
            error.exit_code() as u8
        },
        |_| 0,
    )
}
