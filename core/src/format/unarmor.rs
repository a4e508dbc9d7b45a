//! The one place that reads input in either form: binary, or armor as people save it.
//!
//! Armor is ASCII, so dropping NUL bytes reads UTF-16 in both byte orders, and a byte-order mark
//! is only more text before the BEGIN line.

use base64ct::{Base64, Encoding};
use zeroize::Zeroizing;

use super::frame::MAGIC;
use crate::error::{Error, Result};

const BEGIN: &[u8] = b"-----BEGIN RHIBE ";
const END: &[u8] = b"-----END RHIBE ";
const DASHES: &[u8] = b"-----";
/// A stream that shows no BEGIN line by now is not armor.
const MOST_LEADING_TEXT: usize = 1 << 20;
const MOST_LABEL: usize = 40;
/// Base64 characters decoded at a time.
const BLOCK: usize = 1024;
/// How much of the start is kept, to explain input that is neither form.
const HEAD: usize = 32;

/// Receives decoded bytes.
pub(crate) type Output<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Runs `read` on the binary form of `input`, wiping any copy afterwards.
pub(crate) fn with_binary<T>(input: &[u8], read: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    if input.starts_with(MAGIC) {
        return read(input);
    }
    let mut binary = Zeroizing::new(Vec::new());
    let mut unarmor = Unarmor::default();
    unarmor.push(input, &mut |bytes| {
        // Reserved once armor is found, and never moved.
        let room = input.len() - binary.len();
        binary.reserve_exact(room);
        binary.extend_from_slice(bytes);
        Ok(())
    })?;
    unarmor.finish()?;
    read(&binary)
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
    label: Vec<u8>,
    block: Zeroizing<Vec<u8>>,
}

fn broken(what: &str) -> Error {
    Error::format(format!("the armor is damaged: {what}; copy it again, whole"))
}

impl Unarmor {
    pub(crate) fn is_armor(&self) -> bool {
        !matches!(self.state, State::Undecided | State::Binary)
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
            State::Label | State::Body | State::End(_) => Err(broken("it has no END line")),
        }
    }

    fn text(&mut self, byte: u8, output: Output<'_>) -> Result<()> {
        match &mut self.state {
            State::Before => {
                self.seen += 1;
                if self.seen > MOST_LEADING_TEXT {
                    return Err(self.unrecognised());
                }
                if byte != 0 && self.head.len() < HEAD {
                    self.head.push(byte);
                }
                if self.completes_begin(byte) {
                    self.state = State::Label;
                }
            }
            _ if byte == 0 => {}
            State::Label => {
                self.label.push(byte);
                if self.label.ends_with(DASHES) {
                    self.block.reserve_exact(BLOCK);
                    self.state = State::Body;
                } else if self.label.len() > MOST_LABEL {
                    return Err(broken("its BEGIN line is incomplete"));
                }
            }
            State::Body if byte.is_ascii_whitespace() => {}
            State::Body if byte == b'-' => {
                self.decode_block(output)?;
                self.state =
                    State::End(END[1..].iter().chain(&self.label).rev().copied().collect());
            }
            State::Body => {
                if self.block.len() == BLOCK {
                    if self.block.ends_with(b"=") {
                        return Err(broken("its text is not Base64"));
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
            0 => self.matched,
            _ if BEGIN.get(self.matched) == Some(&byte) => self.matched + 1,
            b'-' if self.matched == DASHES.len() => self.matched,
            _ => usize::from(byte == b'-'),
        };
        self.matched == BEGIN.len() && std::mem::take(&mut self.matched) > 0
    }

    fn decode_block(&mut self, output: Output<'_>) -> Result<()> {
        let mut buffer = Zeroizing::new([0; BLOCK / 4 * 3]);
        let bytes = Base64::decode(&*self.block, &mut *buffer)
            .map_err(|_| broken("its text is not Base64"))?;
        self.block.clear();
        output(bytes)
    }

    fn unrecognised(&self) -> Error {
        let has = |text: &[u8]| self.head.windows(text.len()).any(|window| window == text);
        Error::format(if has(b"RHIBE\r") || has(b"RHIBE\n") {
            "this binary rhibe data was mangled by being treated as text, as PowerShell's > does; \
             make it again with -o FILE, or as armor with -a"
        } else if has(b"SQLite format 3") {
            "this is a database, not a rhibe object; if it holds an authority, open it by its path"
        } else {
            "this is not rhibe data, binary or armored; check that it is the right file"
        })
    }
}
