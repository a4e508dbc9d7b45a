//! The locked form of a secret object: its public labels, then all of it under a passphrase.

mod labels;
mod stretch;

use subtle::ConstantTimeEq;
use zeroize::Zeroizing;

pub(crate) use self::labels::Labels;
use self::stretch::Stretch;
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::envelope::{Chunks, Direction, sealed_length};
use crate::format::frame::{Frame, SystemId, read_prefix};
use crate::format::kind::Kind;
use crate::format::unarmor::with_binary;
use crate::limits::MAX_PASSPHRASE_BYTES;
use crate::support::codec::{Reader, Sink, collect};
use crate::support::hash::{Label, Secret, prf};
use crate::support::{memory, random};

/// A passphrase that has been stretched once, and locks any number of objects.
pub struct Lock {
    stretch: Stretch,
    key: Secret,
}

/// Refuses a new passphrase that is no protection, or that C or the command could not give again.
pub fn check_passphrase(passphrase: &str) -> Result<()> {
    let fault = if passphrase.trim().is_empty() {
        "cannot be empty; choose several random words".into()
    } else if passphrase.contains(['\n', '\r', '\0']) {
        "is one line, with no NUL; remove the line break that a file ends in".into()
    } else if passphrase.len() > MAX_PASSPHRASE_BYTES {
        format!("has at most {MAX_PASSPHRASE_BYTES} bytes")
    } else {
        return Ok(());
    };
    Err(Error::invalid(format!("a passphrase {fault}")))
}

impl Lock {
    /// Stretches a new passphrase, with a fresh salt.
    pub fn new(passphrase: &str) -> Result<Self> {
        check_passphrase(passphrase)?;
        let stretch = Stretch::new(&mut random::fresh()?);
        Ok(Self { key: stretch.run(passphrase)?, stretch })
    }

    /// The locked form of the binary object `clear`, and its kind.
    pub(crate) fn seal(&self, labels: &Labels, clear: &[u8]) -> Result<(Kind, Vec<u8>)> {
        let (kind, system) = read_prefix(clear, Kind::ALL)?;
        let kind = kind.locked().ok_or_else(|| Error::bug("a public object was to be locked"))?;
        let nonce = random::secret(&mut random::fresh()?);
        let head = collect(|sink| {
            labels.write(sink);
            self.stretch.write(sink);
            sink.put(&*nonce);
            sink.put(&*self.check(&nonce));
        });
        let sealed = self.convert(Direction::Seal, kind, system, &head, clear)?;
        let body = |sink: &mut dyn Sink| [&head, &*sealed].into_iter().for_each(|it| sink.put(it));
        Ok((kind, system.seal(kind, body)))
    }

    /// It tells a wrong passphrase from an altered object, and commits the object to one key.
    fn check(&self, nonce: &[u8; 32]) -> Secret {
        prf(&self.key, Label::LockCheck, |sink| sink.put(nonce))
    }

    /// The cipher's key covers all that comes before the sealed object.
    fn convert(
        &self,
        direction: Direction,
        kind: Kind,
        system: SystemId,
        head: &[u8],
        input: &[u8],
    ) -> Result<Zeroizing<Vec<u8>>> {
        let key = prf(&self.key, Label::LockKey, |sink| {
            system.write_prefix(kind, sink);
            sink.put(head);
        });
        // Sized once, since a buffer that grew would strew secrets on the heap.
        let room = sealed_length(input.len() as u64) as usize;
        let mut output = Zeroizing::new(memory::with_room(room)?);
        let mut keep = |bytes: &[u8]| {
            output.extend_from_slice(bytes);
            Ok(())
        };
        let mut chunks = Chunks::new(direction, &key)?;
        chunks.push(input, &mut keep)?;
        chunks.finish(&mut keep).map(|()| output)
    }
}

/// A locked object whose checksum is right, and whose costs are within the limits.
pub(crate) struct Locked<'a> {
    kind: Kind,
    system: SystemId,
    pub(crate) labels: Labels,
    stretch: Stretch,
    nonce: [u8; 32],
    check: [u8; 32],
    head: &'a [u8],
    sealed: &'a [u8],
}

impl<'a> Locked<'a> {
    pub(crate) fn read(bytes: &'a [u8]) -> Result<Self> {
        let Frame { kind, system, body, .. } = Frame::open(bytes, Kind::LOCKED)?;
        system.suite.engine()?;
        let reader = &mut Reader::new(body);
        let (labels, stretch) = (Labels::read(reader, kind, system.suite)?, Stretch::read(reader)?);
        let (nonce, check) = (reader.array()?, reader.array()?);
        let (head, sealed) = body.split_at(body.len() - reader.rest().len());
        Ok(Self { kind, system, labels, stretch, nonce, check, head, sealed })
    }

    /// A `known` lock of the same passphrase spares the stretching, if it has the same salt.
    pub(crate) fn open(
        self,
        passphrase: &str,
        known: Option<Lock>,
    ) -> Result<(Zeroizing<Vec<u8>>, Lock)> {
        let Self { kind, system, stretch, .. } = self;
        let lock = match known.filter(|known| known.stretch == stretch) {
            Some(known) => known,
            None => Lock { key: stretch.run(passphrase)?, stretch },
        };
        if !bool::from(lock.check(&self.nonce).ct_eq(&self.check)) {
            let advice = match passphrase.trim() {
                "" => "the one given is empty",
                bare if bare != passphrase => "the one given has white space at an end",
                _ if passphrase.contains('\x1b') => "the one given holds a terminal's escape codes",
                _ => "check its capitals and spaces, and the keyboard's layout",
            };
            return Err(Error::new(ErrorKind::Passphrase, format!("wrong passphrase; {advice}")));
        }
        let belongs = |clear: &Zeroizing<Vec<u8>>| {
            read_prefix(clear, Kind::ALL)
                .is_ok_and(|it| (it.0.locked(), it.1) == (Some(kind), system))
        };
        let clear = lock.convert(Direction::Open, kind, system, self.head, self.sealed).ok();
        let altered = || Error::malformed("it was altered after it was locked");
        Ok((clear.filter(belongs).ok_or_else(altered)?, lock))
    }
}

/// Runs `read` on the binary form of an object of one of `kinds`, with its lock if it had one.
pub(crate) fn with_unlocked<T>(
    data: &[u8],
    kinds: &[Kind],
    passphrase: &str,
    read: impl FnOnce(&[u8], Option<Lock>) -> Result<T>,
) -> Result<T> {
    with_binary(data, |bytes| match read_prefix(bytes, kinds) {
        Err(error) if error.kind() == ErrorKind::Passphrase => {
            let (clear, lock) = Locked::read(bytes)?.open(passphrase, None)?;
            read(&clear, Some(lock))
        }
        checked => checked.and_then(|_| read(bytes, None)),
    })
}

/// Whether binary data says that it is locked.
pub(crate) fn is_locked(bytes: &[u8]) -> bool {
    read_prefix(bytes, Kind::LOCKED).is_ok()
}
