//! The one place that reads input in either form: binary, or armor as people save it.
//!
//! Armor is ASCII, so dropping NUL bytes reads UTF-16 in both byte orders, and a byte-order mark
//! is only more text before the BEGIN line. What mail, web pages and JSON add is not Base64 either,
//! and is dropped too.

use base64ct::{Base64, Encoding};
use zeroize::Zeroizing;

use super::frame::{Fingerprint, MAGIC, PREFIX, read_prefix};
use super::kind::Kind;
use crate::diagnostics::{Error, Result};
use crate::support::memory;

const BEGIN: &[u8] = b"-----BEGIN RHIBE ";
const END: &[u8] = b"-----END RHIBE ";
const DASHES: &[u8] = b"-----";
/// The bytes of the byte-order marks.
const MARKS: &[u8] = b"\xef\xbb\xbf\xfe\xff";
/// A stream that shows no BEGIN line by now is not armor.
const MOST_LEADING_TEXT: usize = 1 << 20;
const MOST_LABEL: usize = 40;
/// Base64 characters decoded at a time.
const BLOCK: usize = 1024;
/// How much of the start is kept, to explain input that is neither form.
const HEAD: usize = 256;

/// Receives decoded bytes.
pub(crate) type Output<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Runs `read` on the binary form of `input`, wiping any copy afterwards.
pub fn with_binary<T>(input: &[u8], read: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    if input.starts_with(MAGIC) {
        return read(input);
    }
    let mut binary = Zeroizing::new(Vec::new());
    let mut unarmor = Unarmor::default();
    unarmor.push(input, &mut |bytes| {
        // Reserved once armor is found, and never moved.
        let room = input.len() - binary.len();
        memory::reserve_secret(&mut binary, room)?;
        binary.extend_from_slice(bytes);
        Ok(())
    })?;
    unarmor.finish()?;
    read(&binary)
}

/// So much of a file shows what it is, however much text comes before its armor.
pub const START_BYTES: usize = MOST_LEADING_TEXT + (128 << 10);

/// Refuses a file that cannot be of one of `kinds`, by its first [`START_BYTES`].
pub fn check_start(start: &[u8], kinds: &[Kind]) -> Result<()> {
    fingerprint_in(start, kinds).map(drop)
}

/// The system of a file of one of `kinds`, unless `start` is too little of it to tell.
pub fn fingerprint_in(start: &[u8], kinds: &[Kind]) -> Result<Option<Fingerprint>> {
    let mut binary = Zeroizing::new(memory::with_room(start.len())?);
    Unarmor::default().push(start, &mut |bytes| {
        binary.extend_from_slice(bytes);
        Ok(())
    })?;
    (binary.len() >= PREFIX).then(|| Ok(read_prefix(&binary, kinds)?.1.fingerprint)).transpose()
}

#[derive(Default)]
enum State {
    /// The input so far is the first so many bytes of the magic.
    #[default]
    Undecided,
    Binary,
    Before,
    Label,
    Body,
    /// Within JSON's `\u002B`: how many digits were read, and their value.
    Escape(u8, u32),
    /// Holds what is left of the END line, reversed.
    End(Vec<u8>),
    After,
}

/// Turns either form into binary, a piece at a time.
#[derive(Default)]
pub(crate) struct Unarmor {
    state: State,
    seen: usize,
    head: Zeroizing<Vec<u8>>,
    /// How much of BEGIN the latest text matches.
    matched: usize,
    /// Whether the latest character of the Base64 was a backslash.
    escaped: bool,
    /// Whether the latest character was white space.
    spaced: bool,
    /// How many characters are outside the armor, or in [`BEGIN`]. White space does not count.
    outside: usize,
    label: Vec<u8>,
    block: Zeroizing<Vec<u8>>,
}

fn broken(what: &str) -> Error {
    Error::format(format!("the armor is damaged: {what}; copy it again, whole"))
}

fn contains(bytes: &[u8], text: &[u8]) -> bool {
    bytes.windows(text.len()).any(|window| window == text)
}

impl Unarmor {
    pub(crate) fn is_armor(&self) -> bool {
        !matches!(self.state, State::Undecided | State::Binary)
    }

    /// [`Self::finish`], for a caller who replaces the armor, and would lose any words beside it.
    pub(crate) fn finish_alone(&self) -> Result<()> {
        self.finish()?;
        if self.outside > BEGIN.iter().filter(|byte| **byte != b' ').count() {
            let message = "there is other text beside the armor, which would be lost; keep the \
                           armor in a file of its own";
            return Err(Error::format(message));
        }
        Ok(())
    }

    pub(crate) fn push(&mut self, mut input: &[u8], output: Output<'_>) -> Result<()> {
        if let State::Undecided = self.state {
            let expected = &MAGIC[self.seen..];
            let length = expected.len().min(input.len());
            if input[..length] != expected[..length] {
                self.state = State::Before;
                self.head.reserve_exact(HEAD);
                self.head.extend_from_slice(&MAGIC[..self.seen]);
            } else {
                (self.seen, input) = (self.seen + length, &input[length..]);
                if self.seen < MAGIC.len() {
                    return Ok(());
                }
                self.state = State::Binary;
                output(MAGIC)?;
            }
        }
        match self.state {
            State::Binary => output(input),
            _ => input.iter().try_for_each(|&byte| self.text(byte, output)),
        }
    }

    pub(crate) fn finish(&self) -> Result<()> {
        match self.state {
            State::Binary | State::After => Ok(()),
            State::Undecided if self.seen == 0 => Err(Error::format("the input is empty")),
            State::Undecided => Err(Error::malformed("it ends early")),
            State::Before => Err(self.unrecognised()),
            State::Body if !self.block.is_ascii() => Err(self.not_base64()),
            _ => Err(broken("it has no END line")),
        }
    }

    fn text(&mut self, byte: u8, output: Output<'_>) -> Result<()> {
        // A no-break space is A0 in UTF-16 and Latin-1, with C2 before it in UTF-8.
        let byte = match byte {
            0xC2 => 0,
            0xA0 => b' ',
            _ => byte,
        };
        if let State::Before = self.state {
            self.seen += 1;
            if self.seen > MOST_LEADING_TEXT {
                return Err(self.unrecognised());
            }
            if byte != 0 && self.head.len() < HEAD {
                self.head.push(byte);
            }
        }
        // Wrapping may break the BEGIN and END lines at any space.
        let is_space = byte.is_ascii_whitespace();
        if byte == 0 || (std::mem::replace(&mut self.spaced, is_space) && is_space) {
            return Ok(());
        }
        let byte = if is_space { b' ' } else { byte };
        if matches!(self.state, State::Before | State::After) && !is_space && !MARKS.contains(&byte)
        {
            self.outside = self.outside.saturating_add(1);
        }
        match &mut self.state {
            State::Before => {
                if self.completes_begin(byte) {
                    self.state = State::Label;
                }
            }
            State::Label => {
                self.label.push(byte);
                if self.label.ends_with(DASHES) {
                    self.block.reserve_exact(BLOCK);
                    self.state = State::Body;
                } else if self.label.len() > MOST_LABEL {
                    return Err(broken("its BEGIN line is incomplete"));
                }
            }
            State::Body if byte == b'\\' => self.escaped = true,
            State::Body if std::mem::take(&mut self.escaped) && b"nrtu".contains(&byte) => {
                if byte == b'u' {
                    self.state = State::Escape(0, 0);
                }
            }
            State::Escape(digits, code) => {
                let unknown = || broken("it holds an escape that is not Base64");
                let digit = char::from(byte).to_digit(16).ok_or_else(unknown)?;
                (*digits, *code) = (*digits + 1, *code * 16 + digit);
                if *digits == 4 {
                    let byte = u8::try_from(*code).map_err(|_| unknown())?;
                    self.state = State::Body;
                    return self.text(byte, output);
                }
            }
            State::Body if is_space || byte == b'>' => {}
            State::Body if byte == b'-' => {
                self.decode_block(output)?;
                self.state =
                    State::End(END[1..].iter().chain(&self.label).rev().copied().collect());
            }
            State::Body => {
                if self.block.len() == BLOCK {
                    if self.block.ends_with(b"=") {
                        return Err(self.not_base64());
                    }
                    self.decode_block(output)?;
                }
                self.block.push(byte);
            }
            State::End(rest) => {
                if rest.pop() != Some(byte) {
                    return Err(broken("its END line does not match its BEGIN line"));
                }
                if rest.is_empty() {
                    self.state = State::After;
                }
            }
            _ => {
                if self.completes_begin(byte) {
                    return Err(Error::format(
                        "the text holds more than one armored object; keep each in its own file",
                    ));
                }
            }
        }
        Ok(())
    }

    fn completes_begin(&mut self, byte: u8) -> bool {
        self.matched = match byte {
            _ if BEGIN.get(self.matched) == Some(&byte) => self.matched + 1,
            b'-' if self.matched == DASHES.len() => self.matched,
            _ => usize::from(byte == b'-'),
        };
        self.matched == BEGIN.len() && std::mem::take(&mut self.matched) > 0
    }

    fn decode_block(&mut self, output: Output<'_>) -> Result<()> {
        let mut buffer = Zeroizing::new([0; BLOCK / 4 * 3]);
        let bytes = Base64::decode(&*self.block, &mut *buffer).map_err(|_| self.not_base64())?;
        self.block.clear();
        output(bytes)
    }

    /// Names the first stray character, which is no part of a secret.
    fn not_base64(&self) -> Error {
        let has = |text: &[u8]| contains(&self.block, text);
        let is_stray = |byte: &u8| !byte.is_ascii_alphanumeric() && !b"+/=".contains(byte);
        let stray = self.block.iter().position(is_stray).map(|at| {
            let valid = self.block[at..].utf8_chunks().next().map_or("", |chunk| chunk.valid());
            valid.chars().next().unwrap_or(self.block[at].into())
        });
        let cause = match stray {
            Some('…' | '.') => "dots show that it was shortened for display".into(),
            Some('<' | '&') => "it holds HTML".into(),
            Some('%') => "it holds the percent signs of a URL".into(),
            Some(c) if c.is_ascii_graphic() => {
                format!("it holds {c:?}, perhaps as a line's prefix")
            }
            Some(c) => format!("it holds U+{:04X}", u32::from(c)),
            None if has(b"=3D") || has(b"=0A") || has(b"=0D") || has(b"=20") => {
                "it is quoted-printable, as the source of a mail is".into()
            }
            None => "characters were lost or added, or each + became a space".into(),
        };
        broken(&format!("its text is not Base64: {cause}"))
    }

    fn unrecognised(&self) -> Error {
        let has = |text: &[u8]| contains(&self.head, text);
        Error::format(if has(b"RHIBE\r") || has(b"RHIBE\n") {
            "this binary rhibe data was mangled by being treated as text, as PowerShell's > does; \
             make it again with -o FILE, or as armor with -a"
        } else if has(b"SQLite format 3") {
            "this is a database, not a rhibe object; if it holds an authority, open it by its path"
        } else if has(b"age-encryption.org/") || has(b"BEGIN AGE ENCRYPTED FILE") {
            "this file was written by age; open it with age -d -i IDENTITY, for which \
             `rhibe age-identity` makes the identity"
        } else if has(b"AGE-PLUGIN-RHIBE-1") {
            "this is an identity for age, not a key; to lock one, lock its key and make it again"
        } else if has(b"LS0tLS1CRUdJTiBSSElCR") {
            "this is armor that was put in Base64 once more, as in a Kubernetes secret; decode it"
        } else if has(b"BEGIN%20RHIBE") || has(b"BEGIN+RHIBE") || has(b"BEGIN&") {
            "this is armor that was escaped for a URL or a web page; decode it"
        } else if has(b"BEGIN RHIBE") {
            "the BEGIN line lacks its five plain dashes, which a word processor changes; copy it \
             again, as plain text"
        } else if has(b"iVJISUJF") {
            "this is Base64 without a whole BEGIN line; copy it again, with its BEGIN and END lines"
        } else {
            "this is not rhibe data, binary or armored; check that it is the right file"
        })
    }
}
