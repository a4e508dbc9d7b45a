//! A ciphertext as a file that is read at any offset.

use std::fmt;
use std::io::{self, BufRead, Read, Seek, SeekFrom};

use crate::diagnostics::{Error, Result};
use crate::envelope::{BlockReader, ChunkReader, Source, read_some};
use crate::keys::{DecryptionKey, PublicParams};
use crate::message::decrypt::{Decryptor, Payload};
use crate::message::io::DecryptReader;
use crate::message::{Origin, ReadOptions};
use crate::support::codec::clamp;

/// Less than a chunk, so that reading the preamble opens none.
const PIECE: usize = 4096;

impl PublicParams {
    /// Opens a ciphertext as a file that seeks. See [`SeekReader`].
    pub fn reader<R: Read + Seek>(
        &self,
        key: &DecryptionKey,
        source: R,
        options: ReadOptions<'_>,
    ) -> Result<SeekReader<R>> {
        seek_reader(self.decryptor(key, options.aad)?, source, options)
    }
}

/// A [`Read`] and [`Seek`] that decrypts only the chunks that are read, in constant memory.
///
/// The ciphertext is all of the source, from offset 0. Its end is checked as it is opened, so a cut
/// file never looks like a shorter one. A read that meets a changed part fails, and gives no byte of
/// that part. [`Error::from`] gives the failure back its kind.
///
/// Armor and pipes are read forwards: they have no length, and a seek fails. With no
/// [`sender`](ReadOptions::sender) and no [`since`](ReadOptions::since), a signature of any period opens.
///
/// ```
/// # use std::io::{Cursor, Read, Seek, SeekFrom};
/// # use rhibe::{Authority, ReadOptions, Scheme, Setup};
/// # let root = Authority::setup(Setup::new(Scheme::Tree))?;
/// # let (params, today) = (root.params(), root.params().current_period()?);
/// # let key = params.derive(&root.issue("alice")?, &root.update_for(today)?, None)?;
/// let file = Cursor::new(params.encrypt("alice", today, b"a long report")?);
/// let mut reader = params.reader(&key, file, ReadOptions::new())?;
/// reader.seek(SeekFrom::End(-6))?;
/// assert_eq!(std::io::read_to_string(reader)?, "report");
/// # Ok::<(), rhibe::Error>(())
/// ```
#[must_use]
pub struct SeekReader<R> {
    access: Access<R>,
    position: u64,
}

enum Access<R> {
    Anywhere(R, Box<Text>),
    /// With how much it has given.
    Forwards(DecryptReader<R>, u64),
}

/// The plaintext of a binary ciphertext whose end has passed its checks.
struct Text {
    chunks: ChunkReader,
    /// For a signed one.
    blocks: Option<BlockReader>,
    origin: Origin,
}

/// For a decryptor that has taken nothing, and has its associated data already.
pub fn seek_reader<R: Read + Seek>(
    mut decryptor: Decryptor,
    mut source: R,
    options: ReadOptions<'_>,
) -> Result<SeekReader<R>> {
    if options.sender.is_some() || options.since.is_some() {
        decryptor = decryptor.with_options(options)?;
    } else if let Some(recipient) = options.recipient {
        decryptor.expect_recipient(recipient)?;
    }
    let size = match source.seek(SeekFrom::End(0)) {
        Err(error) if error.kind() == io::ErrorKind::NotSeekable => None,
        size => Some(size?),
    };
    if size.is_some() {
        source.rewind()?;
    }
    let decryptor = read_preamble(decryptor, &mut source)?;
    let access = match size.filter(|_| !decryptor.is_armor()) {
        Some(size) => {
            let text = Text::new(decryptor, &mut source, size)?;
            Access::Anywhere(source, text.into())
        }
        None => {
            let mut reader = decryptor.into_reader(source);
            // So that a wrong sender is refused now, as in a file that seeks.
            reader.fill_buf()?;
            Access::Forwards(reader, 0)
        }
    };
    Ok(SeekReader { access, position: 0 })
}

fn read_preamble(mut decryptor: Decryptor, source: &mut dyn Read) -> Result<Decryptor> {
    let (mut piece, no_room) = ([0; PIECE], &mut &mut [0_u8; 0][..]);
    while !decryptor.has_payload() {
        match read_some(source, &mut piece)? {
            0 => return decryptor.finish(no_room).and(Err(Error::bug("a preamble had no end"))),
            length => decryptor.update(&piece[..length], no_room)?,
        }
    }
    Ok(decryptor)
}

impl Text {
    fn new(decryptor: Decryptor, source: &mut dyn Source, size: u64) -> Result<Self> {
        let (start, Payload { chunks, checking, recipient, period }) = decryptor.into_payload()?;
        let mut chunks = ChunkReader::new(chunks, source, start..size)?;
        let mut origin = Origin { sender: None, recipient, period, is_signed: checking.is_some() };
        let mut blocks = None;
        if let Some(checking) = checking {
            let (sender, reader) = checking.into_reader(&mut chunks, source)?;
            (origin.sender, blocks) = (sender, Some(reader));
        }
        Ok(Self { chunks, blocks, origin })
    }

    fn length(&self) -> u64 {
        self.blocks.as_ref().map_or(self.chunks.length(), BlockReader::length)
    }

    fn read(&mut self, source: &mut dyn Source, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let length = buffer.len().min(clamp(self.length().saturating_sub(offset)));
        match &mut self.blocks {
            _ if length == 0 => {}
            Some(blocks) => blocks.read(&mut self.chunks, source, offset, &mut buffer[..length])?,
            None => self.chunks.read(source, offset, &mut buffer[..length])?,
        }
        Ok(length)
    }
}

/// Why a reader has no length.
pub fn cannot_seek() -> Error {
    Error::invalid(
        "armor and pipes are read forwards, and cannot seek; for that, keep the ciphertext in a \
         file, without armor",
    )
}

impl<R: Read + Seek> SeekReader<R> {
    /// The length of the plaintext. It is `None` for armor and for a pipe, which cannot seek.
    pub fn length(&self) -> Option<u64> {
        match &self.access {
            Access::Anywhere(_, text) => Some(text.length()),
            Access::Forwards(..) => None,
        }
    }

    /// Who wrote it, to whom, and when. For armor and for a pipe, it is `None` until the end.
    pub fn origin(&self) -> Option<&Origin> {
        match &self.access {
            Access::Anywhere(_, text) => Some(&text.origin),
            Access::Forwards(reader, _) => reader.origin(),
        }
    }

    /// Fills `buffer` from `offset` on, and gives the count, which is less only at the end. It leaves
    /// the position of [`Read`] alone.
    pub fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        match &mut self.access {
            Access::Anywhere(source, text) => text.read(source, offset, buffer),
            Access::Forwards(reader, given) if *given == offset || reader.has_failed() => {
                let mut filled = 0;
                while let length @ 1.. = read_some(reader, &mut buffer[filled..])? {
                    (filled, *given) = (filled + length, *given + length as u64);
                    if filled == buffer.len() {
                        break;
                    }
                }
                Ok(filled)
            }
            Access::Forwards(..) => Err(cannot_seek()),
        }
    }
}

impl<R: Read + Seek> Read for SeekReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.read_at(self.position, buffer)?;
        self.position += length as u64;
        Ok(length)
    }
}

impl<R: Read + Seek> Seek for SeekReader<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.length().ok_or_else(cannot_seek)?.checked_add_signed(step),
        };
        let position = position.ok_or_else(|| Error::invalid("a position must not be negative"))?;
        if position != self.position && self.length().is_none() {
            return Err(cannot_seek().into());
        }
        self.position = position;
        Ok(position)
    }
}

impl<R> fmt::Debug for SeekReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SeekReader").field("position", &self.position).finish_non_exhaustive()
    }
}
