//! Many small cells under one header, which pays for the pairing once.

use std::fmt;

use zeroize::Zeroizing;

use crate::diagnostics::{Error, ErrorKind, Result, caller};
use crate::envelope::{Preamble, RECORD_OVERHEAD, RecordKey};
use crate::format::kind::Kind;
use crate::format::unarmor::with_binary;
use crate::keys::{DecryptionKey, PublicParams};
use crate::limits::{MAX_BATCH_CELLS, MAX_CELL_BYTES};
use crate::message::decrypt::{KeySource, Opening};
use crate::message::encrypt::Recipients;
use crate::support::{memory, random};

/// Cells between two looks for an interrupt.
const STRETCH: usize = 1 << 16;

/// The records of a batch, or the cells that they hold. A missing one is `None`. It is wiped on drop.
pub struct Cells {
    /// Sized once, so it never moves.
    bytes: Zeroizing<Vec<u8>>,
    /// Where each ends, and whether it is there.
    ends: Vec<(usize, bool)>,
}

type Convert<'a> = &'a dyn Fn(usize, &[u8], &[u8], &mut Vec<u8>) -> Result<()>;

impl Cells {
    /// What `convert` appends for each position, item and associated data: at most `growth` bytes
    /// more than the item. Positions count from `first`.
    fn convert(
        first: usize,
        items: &[Option<&[u8]>],
        aad: Option<&[&[u8]]>,
        growth: usize,
        convert: Convert<'_>,
    ) -> Result<Self> {
        check_batch_size(first.saturating_add(items.len()))?;
        check_batch_aad(items.len(), aad.map(<[_]>::len))?;
        let room = items.iter().flatten().map(|item| item.len() + growth);
        let mut cells = Self {
            bytes: memory::with_room(room.fold(0, usize::saturating_add))?.into(),
            ends: memory::with_room(items.len())?,
        };
        for (position, item) in items.iter().enumerate() {
            if (position + 1) % STRETCH == 0 {
                caller::check()?;
            }
            if let Some(item) = item {
                let aad = aad.map_or(&[][..], |aad| aad[position]);
                convert(first + position, item, aad, &mut cells.bytes)?;
            }
            cells.ends.push((cells.bytes.len(), item.is_some()));
        }
        Ok(cells)
    }

    /// How many there are, missing ones included.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether the list is empty.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The one at `position`, counted from 0, unless it is missing or past the end.
    pub fn get(&self, position: usize) -> Option<&[u8]> {
        let start = self.ends.get(position.wrapping_sub(1)).map_or(0, |before| before.0);
        let &(end, is_there) = self.ends.get(position)?;
        is_there.then(|| &self.bytes[start..end])
    }

    /// Each, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Option<&[u8]>> {
        (0..self.len()).map(|position| self.get(position))
    }
}

impl fmt::Debug for Cells {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cells").field("len", &self.len()).finish_non_exhaustive()
    }
}

/// Refuses a list that is too long for one batch.
pub fn check_batch_size(count: usize) -> Result<()> {
    if count > MAX_BATCH_CELLS {
        let message = format!("a batch has at most {MAX_BATCH_CELLS} cells; make several");
        return Err(Error::invalid(message));
    }
    Ok(())
}

/// Refuses associated data that does not have one item for each of `count`.
pub fn check_batch_aad(count: usize, given: Option<usize>) -> Result<()> {
    match given {
        Some(given) if given != count => Err(Error::invalid(format!(
            "the list has {count} items, but `aad` has {given}; give one for each"
        ))),
        _ => Ok(()),
    }
}

/// [`PublicParams::encrypt_batch`], for a binding that takes a long list a stretch at a time.
pub struct BatchSealer {
    key: RecordKey,
    next: usize,
}

impl BatchSealer {
    /// It comes with the batch's header.
    pub fn new(params: &PublicParams, to: impl Recipients, period: u64) -> Result<(Vec<u8>, Self)> {
        let (to, m) = (params.addressees(to, period)?, random::secret(&mut random::fresh()?));
        let (header, key) =
            Preamble::seal(Kind::BatchHeader, &*params.kem, params.id, &to, period, &[], &m)?;
        Ok((header, Self { key: RecordKey::new(&key)?, next: 0 }))
    }

    /// The records of the next cells.
    pub fn seal(&mut self, cells: &[Option<&[u8]>], aad: Option<&[&[u8]]>) -> Result<Cells> {
        const { assert!(MAX_BATCH_CELLS <= u32::MAX as usize, "a nonce would repeat") };
        let first = self.next;
        self.next = first.saturating_add(cells.len());
        Cells::convert(first, cells, aad, RECORD_OVERHEAD, &|position, cell, aad, out| {
            if cell.len() > MAX_CELL_BYTES {
                return Err(Error::invalid(format!(
                    "cell {position} has over {MAX_CELL_BYTES} bytes; encrypt it as a stream"
                )));
            }
            self.key.seal(position as u32, cell, aad, out)
        })
    }
}

/// [`OpenedBatch::decrypt_many`], for the stretch of a list that starts at `first`.
pub fn decrypt_stretch(
    batch: &OpenedBatch,
    first: usize,
    records: &[Option<&[u8]>],
    aad: Option<&[&[u8]]>,
) -> Result<Cells> {
    Cells::convert(first, records, aad, 0, &|position, record, aad, out| {
        let opened = batch.0.open(record, aad, out);
        opened.ok_or_else(|| unreadable(format_args!("the record at position {position}")))
    })
}

/// What [`PublicParams::encrypt_batch`] makes. Store both parts: no record opens without the header.
#[derive(Debug)]
#[non_exhaustive]
pub struct Batch {
    /// It carries the batch's key to the recipients.
    pub header: Vec<u8>,
    /// One for each cell, and 20 bytes longer.
    pub records: Cells,
}

/// The key of one batch, which opens its records in any order. Threads may share it.
pub struct OpenedBatch(RecordKey);

impl PublicParams {
    /// Encrypts many cells to the same recipients, for the cost of one message. `None` stays `None`.
    ///
    /// Lengths show, and so do missing cells. Only `aad`, which has one item for each cell, ties a
    /// record to its row. Any reader can forge records, so a batch cannot be signed. The key ends
    /// with the call: more cells need another batch.
    ///
    /// ```
    /// # use rhibe::{Authority, Scheme, Setup};
    /// # let root = Authority::setup(Setup::new(Scheme::Tree))?;
    /// # let (params, today) = (root.params(), root.params().current_period()?);
    /// # let key = params.derive(&root.issue("alice")?, &root.update_for(today)?, None)?;
    /// let (cells, rows) = ([Some(&b"52000"[..]), None], [&b"row 1"[..], b"row 2"]);
    /// let batch = params.encrypt_batch("alice", today, &cells, Some(&rows))?;
    ///
    /// let opened = params.open_batch(&key, &batch.header)?;
    /// assert_eq!(opened.decrypt(batch.records.get(0).unwrap(), b"row 1")?, b"52000");
    /// # Ok::<(), rhibe::Error>(())
    /// ```
    pub fn encrypt_batch(
        &self,
        to: impl Recipients,
        period: u64,
        cells: &[Option<&[u8]>],
        aad: Option<&[&[u8]]>,
    ) -> Result<Batch> {
        let (header, mut sealer) = BatchSealer::new(self, to, period)?;
        Ok(Batch { header, records: sealer.seal(cells, aad)? })
    }

    /// Opens a batch's header, with the key of a recipient or of its ancestor.
    pub fn open_batch(&self, key: &DecryptionKey, header: &[u8]) -> Result<OpenedBatch> {
        self.id.check(Kind::DecryptionKey, &key.0.system)?;
        with_header(header, |header| {
            self.id.check(Kind::Ciphertext, &header.system)?;
            OpenedBatch::new(header, (self.clone(), key.clone()).key_for(header)?)
        })
    }
}

/// Parses a batch's header.
pub(crate) fn with_header<T>(
    header: &[u8],
    work: impl FnOnce(&Preamble<'_>) -> Result<T>,
) -> Result<T> {
    with_binary(header, |mut rest| {
        let mut bytes = Vec::new();
        match Preamble::gather(&[Kind::BatchHeader], &mut bytes, &mut rest)? {
            true if rest.is_empty() => work(&Preamble::read(&bytes)?),
            true => Err(Error::malformed("bytes follow the batch's header")),
            false => Err(Error::malformed("it ends early")),
        }
    })
}

fn unreadable(what: impl fmt::Display) -> Error {
    let message = format!(
        "{what} is altered, cut short or of another batch, or its associated data differs; pass \
         the header and the associated data that it was made with"
    );
    Error::new(ErrorKind::Decryption, message)
}

impl OpenedBatch {
    pub(crate) fn new(header: &Preamble<'_>, (params, key): Opening) -> Result<Self> {
        let (holder, elements) = (key.identity(), &*key.0.elements);
        let (key, _) = header.open(&*params.kem, holder, elements, params.max_depth(), &[])?;
        RecordKey::new(&key).map(Self)
    }

    /// The cell in one record.
    pub fn decrypt(&self, record: &[u8], aad: &[u8]) -> Result<Vec<u8>> {
        let mut cell = memory::with_room(record.len())?;
        self.0.open(record, aad, &mut cell).map(|()| cell).ok_or_else(|| unreadable("the record"))
    }

    /// The cell in each record. If one fails, it gives none, and names that one's position, from 0.
    pub fn decrypt_many(&self, records: &[Option<&[u8]>], aad: Option<&[&[u8]]>) -> Result<Cells> {
        decrypt_stretch(self, 0, records, aad)
    }
}

impl fmt::Debug for OpenedBatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OpenedBatch").finish_non_exhaustive()
    }
}
