//! Bounds what age sends, which a file's author chooses.
//!
//! `age-core` parses a stanza again at each of its lines, so one of a few megabytes would take
//! minutes. It reads only standard input, so that is replaced by a pipe.

use std::io::{self, ErrorKind::Interrupted, Read, Write};
use std::thread;

use rhibe::Zeroizing;

use super::stanza::LARGEST;
use crate::inherited;

/// More than our largest stanza takes in Base64, so one that is cut here is refused.
const LONGEST_STANZA: usize = LARGEST * 3 / 2;
const LONGEST_LINE: usize = 4 * LARGEST;

pub(super) fn start() -> io::Result<()> {
    let (source, (reader, writer)) = (inherited::descriptor(0)?, io::pipe()?);
    inherited::replace_input(reader)?;
    // A failure closes the pipe, which the plugin then reports as an early end.
    thread::Builder::new().spawn(move || relay(source, writer)).map(drop)
}

/// Copies stanzas, and ends the body of each that is too long.
fn relay(mut source: impl Read, mut sink: impl Write) -> io::Result<()> {
    // It carries identities and passphrases.
    let mut buffer = Zeroizing::new([0; 8192]);
    let (mut line, mut stanza, mut is_cut) = (0, 0, false);
    loop {
        let length = match source.read(&mut *buffer) {
            Ok(0) => return Ok(()),
            Err(error) if error.kind() == Interrupted => continue,
            length => length?,
        };
        for piece in buffer[..length].split_inclusive(|byte| *byte == b'\n') {
            if line == 0 && piece[0] == b'-' {
                (stanza, is_cut) = (0, false);
            } else if line == 0 && stanza > LONGEST_STANZA && !is_cut {
                is_cut = true;
                sink.write_all(b"\n")?;
            }
            line += piece.len();
            if line > LONGEST_LINE {
                return Ok(());
            }
            if !is_cut {
                stanza += piece.len();
                sink.write_all(piece)?;
            }
            if piece.ends_with(b"\n") {
                line = 0;
            }
        }
    }
}
