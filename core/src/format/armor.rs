//! Writing armor: Base64 in lines of 64, between BEGIN and END lines that name the kind.

use std::io::{self, Write};

use base64ct::{Base64, Encoding};
use zeroize::Zeroizing;

use super::kind::Kind;

/// Bytes on a full line.
const LINE: usize = 48;
/// Lines written to the sink at a time.
const BATCH: usize = 256;

fn boundary(word: &str, kind: Kind) -> String {
    format!("-----{word} RHIBE {}-----\n", kind.name().replace('-', " ").to_uppercase())
}

/// The length of the armor of `length` bytes.
pub(crate) fn length(kind: Kind, length: u64) -> u64 {
    let boundaries = boundary("BEGIN", kind).len() + boundary("END", kind).len();
    boundaries as u64 + 4 * length.div_ceil(3) + length.div_ceil(LINE as u64)
}

fn push_lines(bytes: &[u8], text: &mut String) {
    let mut line = Zeroizing::new([0; 64]);
    for bytes in bytes.chunks(LINE) {
        // The buffer always fits a line.
        text.push_str(Base64::encode(bytes, &mut *line).unwrap_or_default());
        text.push('\n');
    }
}

pub(crate) fn armor(kind: Kind, bytes: &[u8]) -> String {
    let mut text = String::with_capacity(length(kind, bytes.len() as u64) as usize);
    text.push_str(&boundary("BEGIN", kind));
    push_lines(bytes, &mut text);
    text.push_str(&boundary("END", kind));
    text
}

/// Armors a ciphertext as it is made.
pub(crate) struct Armorer {
    kind: Kind,
    text: String,
    partial_line: Vec<u8>,
}

impl Armorer {
    pub(crate) fn new(kind: Kind) -> Self {
        Self { kind, text: boundary("BEGIN", kind), partial_line: Vec::new() }
    }

    pub(crate) fn push(&mut self, bytes: &[u8], sink: &mut dyn Write) -> io::Result<()> {
        for piece in bytes.chunks(BATCH * LINE) {
            self.partial_line.extend_from_slice(piece);
            let whole = self.partial_line.len() / LINE * LINE;
            push_lines(self.partial_line.drain(..whole).as_slice(), &mut self.text);
            sink.write_all(self.text.as_bytes())?;
            self.text.clear();
        }
        Ok(())
    }

    pub(crate) fn finish(mut self, sink: &mut dyn Write) -> io::Result<()> {
        push_lines(&self.partial_line, &mut self.text);
        self.text.push_str(&boundary("END", self.kind));
        sink.write_all(self.text.as_bytes())
    }
}
