//! The prefix that starts every object, and the checksum that ends a stored one.

use std::fmt;
use std::str::FromStr;

use subtle::ConstantTimeEq;

use super::kind::Kind;
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::format::suite::{Backend, Scheme, Suite};
use crate::limits::{MAX_EVALUATOR_MESSAGE_BYTES, MAX_GRANT_BYTES, MAX_KEY_BYTES};
use crate::support::codec::{Reader, Sink, hex, measure, unhex};
use crate::support::hash::{Label, hash};

/// As in PNG, the high bit and the line ends show when a file went through a text channel.
pub(crate) const MAGIC: &[u8; 9] = b"\x89RHIBE\r\n\n";
/// The format version of every object but an authority's export.
/// [`Info::format_version`](crate::Info::format_version) gives any object's own.
pub const FORMAT_VERSION: u8 = 1;
/// Version 2 added each period's revoked set, 3 the order of updates and revocations, 4 what
/// `publish` remembers, 5 shards, and 6 further records and the database's digest.
pub(crate) const EXPORT_VERSION: u8 = 6;
pub(crate) const PREFIX: usize = MAGIC.len() + 4 + 32;
const CHECKSUM: usize = 16;

/// The hash of a system's parameters, which names the system. It displays as 64 hex digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fingerprint(pub(crate) [u8; 32]);

impl Fingerprint {
    /// The hash itself.
    pub fn as_bytes(&self) -> &[u8; 32] {
        &self.0
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&hex(&self.0))
    }
}

impl FromStr for Fingerprint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let digits = Some(text.trim()).filter(|digits| digits.len() == 64).and_then(unhex);
        let advice = "a fingerprint is 64 hex digits, as after the # of a board's address";
        digits.map(Self).ok_or_else(|| Error::invalid(advice))
    }
}

impl fmt::Debug for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

/// The system that an object belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct SystemId {
    pub(crate) suite: Suite,
    pub(crate) fingerprint: Fingerprint,
}

impl SystemId {
    /// For the kinds that have no suite. The one here is never written, or compared.
    pub(crate) fn of_any_suite(fingerprint: Fingerprint) -> Self {
        Self { suite: Suite { scheme: Scheme::Tree, backend: Backend::Bls12381 }, fingerprint }
    }

    /// Refuses an object of another system.
    pub(crate) fn check(&self, kind: Kind, other: &Self) -> Result<()> {
        if self.fingerprint != other.fingerprint {
            let advice = match kind {
                Kind::Ciphertext => {
                    "use the key and the parameters of the ciphertext's system".into()
                }
                _ => format!("use {} and parameters of the same system", kind.describe()),
            };
            return Err(Error::mismatched("system", self.fingerprint, other.fingerprint, &advice));
        }
        if self.suite != other.suite {
            return Err(Error::malformed("the suite is not that of its system"));
        }
        Ok(())
    }

    pub(crate) fn write_prefix(&self, kind: Kind, sink: &mut dyn Sink) {
        sink.put(MAGIC);
        let Suite { scheme, backend } = self.suite;
        sink.put(&[newest_version(kind as u8), kind as u8]);
        sink.put(&if kind.has_suite() { [scheme as u8, backend as u8] } else { [0, 0] });
        sink.put(&self.fingerprint.0);
    }

    /// A stored object: the prefix, `body` and the checksum.
    pub(crate) fn seal(&self, kind: Kind, body: impl Fn(&mut dyn Sink)) -> Vec<u8> {
        self.seal_with_bulk(kind, |_| (), body)
    }

    /// Public parameters put their bulk before the body. The body holds its hash, so the checksum
    /// skips it, and loading takes one pass.
    pub(crate) fn seal_with_bulk(
        &self,
        kind: Kind,
        bulk: impl Fn(&mut dyn Sink),
        body: impl Fn(&mut dyn Sink),
    ) -> Vec<u8> {
        let bulk_length = measure(&bulk);
        // Sized once, since a buffer that grew would strew secrets on the heap.
        let mut out = Vec::with_capacity(PREFIX + 8 + bulk_length + measure(&body) + CHECKSUM);
        self.write_prefix(kind, &mut out);
        if kind == Kind::PublicParams {
            out.put(&(bulk_length as u64).to_be_bytes());
            bulk(&mut out);
        }
        let start = out.len();
        body(&mut out);
        out.put(&checksum(&out[..PREFIX], &out[start..])[..CHECKSUM]);
        out
    }
}

/// The version that is written for the kind of this number. Every earlier one is read too.
fn newest_version(kind: u8) -> u8 {
    if kind == Kind::Authority as u8 { EXPORT_VERSION } else { FORMAT_VERSION }
}

/// The format version of data that has passed [`read_prefix`].
pub(crate) fn version(bytes: &[u8]) -> u8 {
    bytes[MAGIC.len()]
}

fn checksum(prefix: &[u8], body: &[u8]) -> [u8; 32] {
    hash(Label::Checksum, |sink| {
        sink.put(prefix);
        sink.put(body);
    })
}

pub(crate) fn damaged() -> Error {
    Error::format("the data is damaged or cut short: its checksum is wrong; get a fresh copy")
}

/// Reads the prefix of binary data, which must be of one of `kinds`.
pub(crate) fn read_prefix(bytes: &[u8], kinds: &[Kind]) -> Result<(Kind, SystemId)> {
    let mut reader = Reader::new(bytes);
    if reader.take(MAGIC.len())? != MAGIC {
        return Err(Error::format("this is not rhibe data; check that it is the right file"));
    }
    let [version, kind, scheme, backend] = reader.array()?;
    if !(1..=newest_version(kind)).contains(&version) {
        return Err(Error::format(format!(
            "unknown format version {version}: the data is damaged, or needs a newer rhibe"
        )));
    }
    let kind = Kind::from_number(kind)?;
    let suite = match (kind.has_suite(), scheme, backend) {
        (false, 0, 0) => None,
        (false, ..) => return Err(damaged()),
        _ => Some(Suite {
            scheme: Scheme::from_number(scheme)?,
            backend: Backend::from_number(backend)?,
        }),
    };
    let bare = SystemId::of_any_suite(Fingerprint(reader.array()?));
    let system = SystemId { suite: suite.unwrap_or(bare.suite), ..bare };
    match kinds.first() {
        Some(expected) if !kinds.contains(&kind) => {
            if kinds.iter().any(|expected| expected.locked() == Some(kind)) {
                let message = format!("this is {}; give its passphrase", kind.describe());
                return Err(Error::new(ErrorKind::Passphrase, message));
            }
            let advice = match (expected, kind) {
                (Kind::DecryptionKey, Kind::PrivateKey | Kind::LockedPrivateKey) => {
                    "derive one from it and the period's update"
                }
                (Kind::Ciphertext, Kind::BatchHeader) => {
                    "open_batch opens it, and only a new batch gives its records another key"
                }
                _ => "check that it is the right file",
            };
            let (expected, found) = (expected.describe(), kind.describe());
            Err(Error::format(format!("expected {expected}, got {found}; {advice}")))
        }
        _ => check_length(kind, system.suite, bytes.len()).map(|()| (kind, system)),
    }
}

/// Parameters, updates and exports grow with an authority, so only the other kinds have a limit.
fn check_length(kind: Kind, suite: Suite, length: usize) -> Result<()> {
    let scale = if suite.backend == Backend::InsecureClt13Large { 128 } else { 1 };
    let most = match kind {
        Kind::PublicParams | Kind::SenderParams | Kind::UpdateKey => return Ok(()),
        Kind::Authority | Kind::LockedAuthority => return Ok(()),
        Kind::Ciphertext | Kind::SignedCiphertext | Kind::BatchHeader => return Ok(()),
        Kind::EvaluatorRequest | Kind::EvaluatorResponse => MAX_EVALUATOR_MESSAGE_BYTES,
        Kind::Grant => scale * MAX_GRANT_BYTES,
        _ => scale * MAX_KEY_BYTES,
    };
    if length <= most {
        return Ok(());
    }
    let kind = kind.describe();
    Err(Error::format(format!(
        "it is too large for {kind}, of at most {most} bytes; get a fresh copy"
    )))
}

/// A stored object whose checksum is right.
pub(crate) struct Frame<'a> {
    pub(crate) kind: Kind,
    pub(crate) system: SystemId,
    /// Empty, except in public parameters. The caller checks it against the body's hash of it.
    pub(crate) bulk: &'a [u8],
    pub(crate) body: &'a [u8],
}

impl<'a> Frame<'a> {
    /// Opens binary data of one of `kinds`.
    pub(crate) fn open(bytes: &'a [u8], kinds: &[Kind]) -> Result<Self> {
        let (kind, system) = read_prefix(bytes, kinds)?;
        let mut reader = Reader::new(&bytes[PREFIX..]);
        let bulk = match kind {
            Kind::PublicParams => reader.sized().map_err(|_| damaged())?,
            _ => &[],
        };
        let (body, sum) = reader.rest().split_last_chunk::<CHECKSUM>().ok_or_else(damaged)?;
        if !bool::from(checksum(&bytes[..PREFIX], body)[..CHECKSUM].ct_eq(sum)) {
            return Err(damaged());
        }
        Ok(Self { kind, system, bulk, body })
    }
}
