//! Asking at a console, which does not show the answer.

use std::fs::File;
use std::io::{self, IsTerminal};

use rhibe::{Result, Zeroizing};
use winapi_util::console;

use crate::interrupt::{self, Cleanup};

/// `None` if there is no console, or a program has redirected both of these.
pub(super) fn ask(question: &str) -> Result<Option<Zeroizing<String>>> {
    let is_attended = io::stdin().is_terminal() || io::stderr().is_terminal();
    let keys = File::options().read(true).write(true).open("CONIN$").ok().filter(|_| is_attended);
    let Some(keys) = keys else { return Ok(None) };
    let usual = console::mode(&keys)?;
    let restore = move || console::set_mode(&keys, usual).unwrap_or_default();
    interrupt::lock().cleanups.push(Cleanup::Undo(Box::new(restore)));
    let answer = rpassword::prompt_password(question);
    interrupt::lock().undo_last();
    Ok(Some(answer?.into()))
}
