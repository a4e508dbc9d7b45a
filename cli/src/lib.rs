//! The `rhibe` command, its services, and its plugin for age.

mod age;
mod commands;
mod encoding;
mod environment;
mod evaluators;
mod files;
mod inherited;
mod interrupt;
mod names;
mod passphrase;
mod period;
mod progress;
mod report;
mod serve;
mod sign_in;
mod staff;

use std::ffi::OsString;
use std::io;
use std::rc::Rc;

use rhibe::frontend::with_deadline;
use rhibe::{Caller, Error, Result, Warning, WarningKind, with_caller};
pub use rhibe_http::RemoteEvaluator;

pub use crate::age::run_age_plugin;
use crate::commands::Command;
#[cfg(unix)]
#[doc(hidden)]
pub use crate::inherited::plug_closed_descriptors;
#[doc(hidden)]
pub use crate::names::{ListOptions, NameList, parse_names};
use crate::report::{exit_code, invalid, note, usage, warn};
#[doc(hidden)]
pub use crate::sign_in::{LOGIN_WAIT, Login};

/// What a shell reports of a program that SIGPIPE ended.
const BROKEN_PIPE: u8 = 141;

/// Runs the command, and returns its exit code. `args` starts with the program's name.
///
/// It is the whole of a program: it takes over Ctrl-C and the other signals for good, and one of
/// them ends the process once unfinished output is removed.
pub fn run(args: impl IntoIterator<Item = OsString>) -> u8 {
    #[cfg(unix)]
    plug_closed_descriptors();
    let result = with_caller(Rc::new(User), || execute(&args.into_iter().collect::<Vec<_>>()));
    let code = result.unwrap_or_else(|error| fail(&error));
    passphrase::use_file(None);
    interrupt::finish();
    code
}

struct User;

impl Caller for User {
    fn warn(&self, warning: &Warning) {
        // `--period` asks back in its own words, and has a way to vouch for a number.
        if warning.kind() != WarningKind::DoubtfulPeriod {
            warn(warning);
        }
    }

    fn is_interrupted(&self) -> bool {
        interrupt::has_arrived()
    }
}

fn execute(args: &[OsString]) -> Result<u8> {
    interrupt::install()?;
    // Any other message about this argument would quote it.
    if args.iter().any(|arg| arg.to_string_lossy().contains("-----BEGIN")) {
        return Err(invalid("an argument holds the text of a key; give the path of its file"));
    }
    match Command::read(args) {
        Ok((command, deadline)) => with_deadline(deadline, || command.run()),
        Err(error) => usage(&error),
    }
}

fn fail(error: &Error) -> u8 {
    if error.io_error().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        return BROKEN_PIPE;
    }
    note(format_args!("error: {error}"));
    exit_code(error)
}
