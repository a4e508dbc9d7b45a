//! Reading and writing bytes. Integers are big-endian.

use bytes::Bytes;
use zeroize::Zeroizing;

use super::memory;
use crate::diagnostics::{Error, Result};

/// A value whose encoding has one length.
pub trait Element: Clone + Send + Sync + 'static {
    /// The length of the encoding.
    const SIZE: usize;

    /// Writes the encoding to `out`, which is [`Self::SIZE`] bytes long.
    fn encode(&self, out: &mut [u8]);

    /// The only way in: `None` unless `bytes` is the one encoding of a valid value.
    fn decode(bytes: &[u8]) -> Option<Self>;

    /// Encodes `items` end to end. Override it where a batch is cheaper.
    fn encode_all(items: &[Self], out: &mut [u8]) {
        for (item, slot) in items.iter().zip(out.chunks_exact_mut(Self::SIZE)) {
            item.encode(slot);
        }
    }
}

/// `items` end to end, in a new buffer that is not wiped.
pub(crate) fn encode_batch<E: Element>(items: &[E]) -> Vec<u8> {
    let mut bytes = vec![0; items.len() * E::SIZE];
    E::encode_all(items, &mut bytes);
    bytes
}

/// Somewhere that bytes go: a buffer, a hash or a count.
pub trait Sink {
    /// Appends `bytes`.
    fn put(&mut self, bytes: &[u8]);
}

impl dyn Sink + '_ {
    /// Appends one byte.
    pub fn u8(&mut self, value: u8) {
        self.put(&[value]);
    }

    /// Appends eight bytes.
    pub fn u64(&mut self, value: u64) {
        self.put(&value.to_be_bytes());
    }

    /// Appends a 64-bit length, then `bytes`.
    pub fn sized(&mut self, bytes: &[u8]) {
        self.u64(bytes.len() as u64);
        self.put(bytes);
    }

    /// Appends a flag, then the number if there is one.
    pub(crate) fn optional(&mut self, number: Option<u64>) {
        self.u8(number.is_some().into());
        number.into_iter().for_each(|number| self.u64(number));
    }

    /// Appends an element, wiping the scratch copy.
    pub fn element<E: Element>(&mut self, element: &E) {
        let mut bytes = Zeroizing::new(vec![0; E::SIZE]);
        element.encode(&mut bytes);
        self.put(&bytes);
    }
}

impl Sink for Vec<u8> {
    fn put(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }
}

struct Count(usize);

impl Sink for Count {
    fn put(&mut self, bytes: &[u8]) {
        self.0 += bytes.len();
    }
}

/// The number of bytes that `write` produces.
pub fn measure(write: impl FnOnce(&mut dyn Sink)) -> usize {
    let mut count = Count(0);
    write(&mut count);
    count.0
}

/// What `write` produces. It runs twice, since a buffer that grew would strew secrets on the heap.
pub fn collect(write: impl Fn(&mut dyn Sink)) -> Vec<u8> {
    let mut out = Vec::with_capacity(measure(&write));
    write(&mut out);
    out
}

/// A cursor over untrusted bytes. It never allocates for a length that the bytes only claim.
pub struct Reader<'a> {
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    /// Runs `read` over `bytes`, which it must use up.
    pub fn whole<T>(bytes: &'a [u8], read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut reader = Self::new(bytes);
        let value = read(&mut reader)?;
        if !reader.rest.is_empty() {
            return Err(Error::malformed("bytes follow the last field"));
        }
        Ok(value)
    }

    /// Starts at the first byte.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    /// The bytes not read yet.
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// The next `length` bytes.
    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let (head, rest) =
            self.rest.split_at_checked(length).ok_or_else(|| Error::malformed("it ends early"))?;
        self.rest = rest;
        Ok(head)
    }

    /// A shareable copy of the next `count` items of `size` bytes. For public data.
    pub fn items(&mut self, count: u64, size: usize) -> Result<Bytes> {
        self.take(clamp(count).saturating_mul(size)).and_then(memory::copied).map(Bytes::from)
    }

    /// A 64-bit length, then that many bytes.
    pub fn sized(&mut self) -> Result<&'a [u8]> {
        let length = self.u64()?;
        self.take(clamp(length))
    }

    /// The next `N` bytes.
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut out = [0; N];
        out.copy_from_slice(self.take(N)?);
        Ok(out)
    }

    /// One byte.
    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_be_bytes)
    }

    /// One byte that must be 0 or 1.
    pub fn flag(&mut self) -> Result<bool> {
        match self.u8()? {
            0 => Ok(false),
            1 => Ok(true),
            _ => Err(Error::malformed("a flag is neither 0 nor 1")),
        }
    }

    /// Eight bytes.
    pub fn u64(&mut self) -> Result<u64> {
        self.array().map(u64::from_be_bytes)
    }

    pub(crate) fn optional(&mut self) -> Result<Option<u64>> {
        self.flag()?.then(|| self.u64()).transpose()
    }

    /// One element, checked.
    pub fn element<E: Element>(&mut self) -> Result<E> {
        E::decode(self.take(E::SIZE)?).ok_or_else(invalid_element)
    }

    /// `count` values, each from `read`, in a buffer that never moves.
    pub fn repeat<T>(
        &mut self,
        count: usize,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut values = Vec::with_capacity(count.min(self.rest.len()).min(1024));
        for _ in 0..count {
            memory::push(&mut values, read(self)?)?;
        }
        Ok(values)
    }
}

/// A length too large for this platform is also too large for any input.
pub(crate) fn clamp(length: u64) -> usize {
    usize::try_from(length).unwrap_or(usize::MAX)
}

pub(crate) fn invalid_element() -> Error {
    Error::malformed("a group element is invalid")
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn unhex<const N: usize>(text: &str) -> Option<[u8; N]> {
    let digits: Vec<_> = text.chars().map(|digit| digit.to_digit(16)).collect::<Option<_>>()?;
    (digits.len() == 2 * N)
        .then(|| std::array::from_fn(|i| (digits[2 * i] << 4 | digits[2 * i + 1]) as u8))
}
