//! The `rhibe` command, and its evaluator service.

mod commands;
mod files;
mod interrupt;
mod names;
mod period;
mod progress;
mod report;
mod serve;

use std::ffi::OsString;
use std::io;

use clap::Parser;
use rhibe::{Error, Result};
pub use rhibe_http::RemoteEvaluator;

use crate::commands::Command;
#[doc(hidden)]
pub use crate::names::{ListOptions, NameList, parse_names};
use crate::report::{invalid, note, say};

const USAGE: u8 = 2;
/// An error exits with this plus the number of its kind.
const FIRST_KIND: u8 = 10;
/// What a shell reports of a program that SIGPIPE ended.
const BROKEN_PIPE: u8 = 141;

/// Runs the command, and returns its exit code. `args` starts with the program's name.
///
/// It is the whole of a program: it takes over Ctrl-C and the other signals for good, and one of
/// them ends the process once unfinished output is removed.
pub fn run(args: impl IntoIterator<Item = OsString>) -> u8 {
    let code = execute(&args.into_iter().collect::<Vec<_>>()).unwrap_or_else(|error| fail(&error));
    interrupt::finish();
    code
}

fn execute(args: &[OsString]) -> Result<u8> {
    interrupt::install()?;
    // Any other message about this argument would quote it.
    if args.iter().any(|arg| arg.to_string_lossy().contains("-----BEGIN")) {
        return Err(invalid("an argument holds the text of a key; give the path of its file"));
    }
    match Command::try_parse_from(args) {
        Ok(command) => command.run()?,
        Err(error) if error.use_stderr() => {
            note(error.to_string().trim_end());
            return Ok(USAGE);
        }
        Err(help) => say(help.to_string().trim_end())?,
    }
    Ok(0)
}

fn fail(error: &Error) -> u8 {
    if error.io_error().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        return BROKEN_PIPE;
    }
    note(format_args!("error: {error}"));
    FIRST_KIND + error.kind() as u8
}
