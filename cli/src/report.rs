//! What the command says. Text from outside reaches a terminal only through [`printable`].

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use rhibe::frontend::redact;
use rhibe::terminal::printable;
use rhibe::{Error, ErrorKind, Result, Suite};

const USAGE: u8 = 2;

pub(crate) fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidInput, message)
}

pub(crate) fn storage(path: &Path, what: impl Display) -> Error {
    Error::new(ErrorKind::Storage, format!("{}: {what}", redact(path.display().to_string())))
}

/// Ten, plus the number of its kind.
pub(crate) fn exit_code(error: &Error) -> u8 {
    10 + error.kind() as u8
}

/// The same error, with the file or line that it is about.
pub(crate) fn about(subject: impl Display, error: &Error) -> Error {
    Error::new(error.kind(), format!("{subject}: {error}"))
}

/// The same error, with what to do about it on the command line.
pub(crate) fn advise(error: &Error, advice: impl Display) -> Error {
    Error::new(error.kind(), format!("{error}\n{advice}"))
}

/// A line on standard error. A full or closed log must not fail the work.
pub(crate) fn note(text: impl Display) {
    let _ = io::stderr().write_all((presentable(text) + "\n").as_bytes());
}

/// `text` with no key, no password and no control character.
pub(crate) fn presentable(text: impl Display) -> String {
    printable(&hide_passwords(&redact(text.to_string())))
}

/// Shows the help, or what is wrong with the arguments, and gives the exit code.
pub(crate) fn usage(error: &clap::Error) -> Result<u8> {
    let text = error.to_string();
    if !error.use_stderr() {
        return say(text.trim_end()).map(|()| 0);
    }
    note(text.trim_end());
    Ok(USAGE)
}

/// The warning that a suite needs.
pub(crate) fn insecure(Suite { backend, .. }: Suite) -> Option<String> {
    backend.is_insecure().then(|| format!("{backend} keeps no secret; use it only for study"))
}

/// A URL that is given in the wrong place is quoted, by clap or as a path.
fn hide_passwords(text: &str) -> String {
    let hide = |word: &str| {
        let (scheme, rest) =
            word.split_once("://").filter(|(_, rest)| !rest.starts_with(['[', ']']))?;
        let (_, host) = rest.rsplit_once('@').filter(|(login, _)| login.contains(':'))?;
        Some(format!("{scheme}://{host}"))
    };
    text.split_inclusive(char::is_whitespace)
        .map(|word| hide(word).unwrap_or(word.into()))
        .collect()
}

pub(crate) fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// Says so if an authority has opened a shard, and now has so many.
pub(crate) fn note_growth(grew_to: Option<u64>) {
    if let Some(shards) = grew_to {
        note(format_args!("it grew to {shards} shards; publish, so that their members can read"));
    }
}

/// A line on standard output.
pub(crate) fn say(text: impl Display) -> Result<()> {
    #[cfg(not(unix))]
    let mut stdout = io::stdout().lock();
    // Rust's own takes a closed descriptor for one that swallows everything.
    #[cfg(unix)]
    let mut stdout =
        std::fs::File::from(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?);
    stdout.write_all(printable(&format!("{text}\n")).as_bytes())?;
    Ok(stdout.flush()?)
}

/// Rows as lines, in columns. A long cell moves the rest of its own row, and no other.
pub(crate) fn columns<const N: usize>(rows: impl Iterator<Item = [String; N]>) -> String {
    const WIDEST: usize = 40;
    let (rows, mut text) = (Vec::from_iter(rows), String::new());
    let width = |at: usize| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0);
    let widths: [usize; N] = std::array::from_fn(|at| width(at).min(WIDEST));
    for row in &rows {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  "));
        text.extend([cells.collect::<String>().trim_end(), "\n"]);
    }
    text.pop();
    text
}
