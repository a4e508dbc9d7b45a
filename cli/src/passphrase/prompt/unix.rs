//! Asking at a terminal, which does not show the answer.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::os::fd::AsFd;
use std::thread;

use rhibe::limits::MAX_PASSPHRASE_BYTES;
use rhibe::{Error, ErrorKind, Result, Zeroizing};
use rustix::fs::{OFlags, fcntl_getfl};
use rustix::termios::{self, InputModes, LocalModes, OptionalActions};
use signal_hook::iterator::Signals;

use crate::interrupt::{self, Cleanup};
use crate::report::invalid;

/// A program that has redirected both of these does not expect us to wait, nor does a job in the
/// background.
fn terminal() -> Option<File> {
    let (input, errors) = (io::stdin(), io::stderr());
    let stream = [input.as_fd(), errors.as_fd()].into_iter().find(IsTerminal::is_terminal)?;
    let terminal = if fcntl_getfl(stream).ok()?.contains(OFlags::RDWR) {
        stream.try_clone_to_owned().ok()?.into()
    } else {
        File::options().read(true).write(true).open("/dev/tty").ok()?
    };
    let is_anothers =
        termios::tcgetpgrp(&terminal).is_ok_and(|it| it != rustix::process::getpgrp());
    (!is_anothers).then_some(terminal)
}

/// `None` if there is no terminal.
pub(super) fn ask(question: &str) -> Result<Option<Zeroizing<String>>> {
    let Some(mut terminal) = terminal() else { return Ok(None) };
    let mut resumes = Signals::new([libc::SIGCONT])?;
    let usual = termios::tcgetattr(&terminal).map_err(io::Error::from)?;
    let mut hidden = usual.clone();
    hidden.local_modes.remove(LocalModes::ECHO);
    hidden.local_modes.insert(LocalModes::ECHONL | LocalModes::ICANON);
    hidden.input_modes.insert(InputModes::ICRNL);
    let own = terminal.try_clone()?;
    let restore =
        move || termios::tcsetattr(&own, OptionalActions::Now, &usual).unwrap_or_default();
    interrupt::lock().cleanups.push(Cleanup::Undo(Box::new(restore)));
    let mut answer = Zeroizing::new(vec![0; MAX_PASSPHRASE_BYTES]);
    let put = || {
        termios::tcsetattr(&terminal, OptionalActions::Now, &hidden)?;
        (&terminal).write_all(question.as_bytes())
    };
    let length = thread::scope(|scope| {
        let listening = resumes.handle();
        // After Ctrl-Z, the shell has turned the echo on again.
        thread::Builder::new().spawn_scoped(scope, || resumes.forever().try_for_each(|_| put()))?;
        // A terminal hands over one whole line at a time.
        let length = put().and_then(|()| (&terminal).read(&mut answer));
        listening.close();
        length
    });
    interrupt::lock().undo_last();
    let Some(line) = answer[..length?].strip_suffix(b"\n") else {
        let _ = terminal.write_all(b"\n");
        return Err(Error::new(ErrorKind::Passphrase, "no passphrase was given"));
    };
    let garbled = |_| invalid("the terminal does not send UTF-8; give --passphrase-file FILE");
    Ok(Some(str::from_utf8(line).map_err(garbled)?.to_owned().into()))
}
