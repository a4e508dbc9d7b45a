//! Where a passphrase comes from: a file, or a person. It is never an argument.

mod file;
#[cfg_attr(unix, path = "prompt/unix.rs")]
#[cfg_attr(windows, path = "prompt/windows.rs")]
mod prompt;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rhibe::frontend::{redact, unlock_data};
use rhibe::terminal::printable;
use rhibe::{Error, ErrorKind, Result, Zeroizing, check_passphrase};

use crate::files::{load_small, protect};
use crate::report::{advise, invalid, note, warn};

pub(crate) const VARIABLE: &str = "RHIBE_PASSPHRASE_FILE";
/// What a terminal puts around pasted text, if an earlier program has left that mode on.
const PASTE_MARKS: [&str; 2] = ["\x1b[200~", "\x1b[201~"];
/// How often a person may try.
const TRIES: usize = 3;

pub(crate) type Passphrase = Zeroizing<String>;
/// Puts a question to a person.
pub(crate) type Ask<'a> = &'a mut dyn FnMut(&str) -> Result<Passphrase>;

struct Known {
    file: Option<PathBuf>,
    /// The file may be a pipe, which can be read only once.
    in_file: Option<Passphrase>,
    /// Those that have opened something, the latest first.
    worked: Vec<Passphrase>,
}

static KNOWN: Mutex<Known> = Mutex::new(Known { file: None, in_file: None, worked: Vec::new() });

fn known() -> MutexGuard<'static, Known> {
    KNOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Sets the passphrase file, and wipes every passphrase that was kept.
pub(crate) fn use_file(file: Option<PathBuf>) {
    file.as_deref().into_iter().for_each(protect);
    *known() = Known { file, in_file: None, worked: Vec::new() };
}

/// The passphrase of the locked file that was opened last.
pub(crate) fn last_used() -> Option<Passphrase> {
    known().worked.first().cloned()
}

fn in_file() -> Result<Option<Passphrase>> {
    let known = &mut *known();
    if let (Some(path), None) = (&known.file, &known.in_file) {
        known.in_file = Some(file::read(path)?);
    }
    Ok(known.in_file.clone())
}

pub(crate) fn at_terminal(question: &str) -> Result<Passphrase> {
    prompt::ask(&printable(&format!("{}: ", redact(question.into()))))?.ok_or_else(|| {
        let message = format!(
            "a passphrase is needed, and there is no terminal to ask at; give --passphrase-file \
             FILE, or set {VARIABLE}"
        );
        Error::new(ErrorKind::Passphrase, message)
    })
}

/// Gives `attempt` the passphrase of `what`. Nobody is asked if there is a file, or twice for one.
pub(crate) fn unlocking<T>(
    what: &str,
    ask: Ask<'_>,
    attempt: impl Fn(&str) -> Result<T>,
) -> Result<T> {
    let attempt = |passphrase: Passphrase| {
        attempt(&passphrase).inspect(|_| {
            let worked = &mut known().worked;
            worked.retain(|other| *other != passphrase);
            worked.insert(0, passphrase);
        })
    };
    if let Some(passphrase) = in_file()? {
        return attempt(passphrase);
    }
    let is_wrong = |result: &Result<T>| result.as_ref().is_err_and(wants_passphrase);
    let worked = known().worked.clone();
    if let Some(result) = worked.into_iter().map(attempt).find(|result| !is_wrong(result)) {
        return result;
    }
    // Earlier releases took the marks for part of a new passphrase.
    let attempt = |typed: Passphrase| match attempt(unmarked(&typed)) {
        result if is_wrong(&result) && unmarked(&typed) != typed => attempt(typed),
        result => result,
    };
    let mut result = attempt(ask(&format!("Passphrase for {what}"))?);
    for _ in 1..TRIES {
        if !is_wrong(&result) {
            break;
        }
        let Ok(again) = ask(&format!("That was wrong. Passphrase for {what}")) else { break };
        result = attempt(again);
    }
    result
}

fn unmarked(typed: &str) -> Passphrase {
    let mut text = Zeroizing::new(String::with_capacity(typed.len()));
    text.extend(typed.split(PASTE_MARKS[0]).flat_map(|piece| piece.split(PASTE_MARKS[1])));
    text
}

pub(crate) fn wants_passphrase(error: &Error) -> bool {
    error.kind() == ErrorKind::Passphrase
}

/// Parses a secret, locked or not.
pub(crate) fn open_secret<T>(
    what: &str,
    bytes: &[u8],
    ask: Ask<'_>,
    parse: impl Fn(&[u8]) -> Result<T>,
) -> Result<T> {
    match parse(bytes) {
        Err(error) if wants_passphrase(&error) => {
            // Damage shows before anyone is asked.
            rhibe::inspect(bytes)?;
            parse(
                unlocking(what, ask, |passphrase| unlock_data(bytes, Some(passphrase)))?.as_bytes(),
            )
        }
        result => result,
    }
}

/// Parses the whole of a secret file, locked or not.
pub(crate) fn load_secret<T>(path: &Path, parse: impl Fn(&[u8]) -> Result<T>) -> Result<T> {
    load_small(path, |bytes| open_secret(&path.to_string_lossy(), bytes, &mut at_terminal, parse))
}

/// A passphrase to set on `what`: from `own` file, or the usual one, or asked twice.
pub(crate) fn choose(what: &str, own: Option<&Path>) -> Result<Passphrase> {
    let from_file = own.map_or_else(in_file, |path| file::read(path).map(Some))?;
    let passphrase = from_file.map_or_else(|| ask_twice(what), Ok)?;
    check_passphrase(&passphrase)?;
    if passphrase.trim() != *passphrase {
        warn("the passphrase has white space at an end, which is part of it");
    }
    Ok(passphrase)
}

fn ask_twice(what: &str) -> Result<Passphrase> {
    for _ in 0..TRIES {
        let first = unmarked(&at_terminal(&format!("New passphrase for {what}"))?);
        // They come from the terminal, so nobody knows that they are there.
        if first.contains(|c: char| c.is_control() && c != '\t') {
            return Err(invalid(
                "the passphrase holds a control code, as an arrow key sends; nothing was changed, \
                 so type it again",
            ));
        }
        check_passphrase(&first).map_err(|error| advise(&error, "Nothing was changed."))?;
        if first == unmarked(&at_terminal("The same again")?) {
            return Ok(first);
        }
        note("the two passphrases differ");
    }
    Err(invalid("the two passphrases differ, so nothing was changed"))
}
