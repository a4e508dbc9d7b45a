//! All that precedes a ciphertext's payload, and all of a batch's header: the period, a stanza for
//! each recipient, and a commitment to m.

use std::any::Any;

use subtle::ConstantTimeEq;

use super::kem::{Address, Kem};
use super::undecryptable;
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::format::frame::{self, PREFIX, SystemId};
use crate::format::kind::Kind;
use crate::identity::Identity;
use crate::limits::{MAX_DEPTH, MAX_NAME_BYTES, MAX_RECIPIENTS};
use crate::support::codec::{Reader, Sink};
use crate::support::hash::{Label, Secret, hash, prf};
use crate::support::memory;

/// The prefix, the period, the number of stanzas and their length.
const HEAD: usize = PREFIX + 8 + 2 + 4;
const COMMITMENT: usize = 32;

fn element_size(system: &SystemId) -> Result<usize> {
    Ok(system.suite.engine()?.header_element_size())
}

fn wrapped_length(depth: usize, element_size: usize) -> usize {
    (depth + 2) * element_size + size_of::<Secret>()
}

/// A parsed preamble. Nothing in it is authentic until [`Self::open`] succeeds.
pub(crate) struct Preamble<'a> {
    pub(crate) kind: Kind,
    pub(crate) system: SystemId,
    pub(crate) period: u64,
    /// Each recipient, with m wrapped for it.
    pub(crate) stanzas: Vec<(Identity, &'a [u8])>,
    /// The whole preamble, commitment included.
    pub(crate) bytes: &'a [u8],
}

impl<'a> Preamble<'a> {
    /// The preamble's bytes, and the payload key.
    pub(crate) fn seal(
        kind: Kind,
        kem: &dyn Kem,
        system: SystemId,
        recipients: &[Identity],
        period: u64,
        aad: &[u8],
        m: &Secret,
    ) -> Result<(Vec<u8>, Secret)> {
        let mut stanzas = Vec::new();
        for identity in recipients {
            identity.write(&mut stanzas);
            let address = Address { fingerprint: system.fingerprint, identity, period };
            stanzas.put(&kem.wrap(m, &address)?);
        }
        let length = u32::try_from(stanzas.len())
            .map_err(|_| Error::invalid("the headers exceed 4 GiB; use fewer recipients"))?;
        let mut bytes = Vec::with_capacity(HEAD + stanzas.len() + COMMITMENT);
        system.write_prefix(kind, &mut bytes);
        bytes.put(&period.to_be_bytes());
        bytes.put(&(recipients.len() as u16).to_be_bytes());
        bytes.put(&length.to_be_bytes());
        bytes.put(&stanzas);
        let (commitment, key) = keys(m, &context(&bytes, aad));
        bytes.put(&*commitment);
        Ok((bytes, key))
    }

    /// Moves bytes from `input` to `buffer` until that holds a whole preamble, and says if it does.
    pub(crate) fn gather(kinds: &[Kind], buffer: &mut Vec<u8>, input: &mut &[u8]) -> Result<bool> {
        Self::gather_checked(kinds, buffer, input, &|_| Ok(()))
    }

    fn gather_checked(
        kinds: &[Kind],
        buffer: &mut Vec<u8>,
        input: &mut &[u8],
        check: &dyn Fn(&SystemId) -> Result<()>,
    ) -> Result<bool> {
        let mut fill = |buffer: &mut Vec<u8>, length: usize| {
            let (piece, rest) =
                input.split_at(length.saturating_sub(buffer.len()).min(input.len()));
            memory::reserve_secret(buffer, piece.len())?;
            buffer.extend_from_slice(piece);
            *input = rest;
            Ok(buffer.len() >= length)
        };
        if !fill(buffer, HEAD)? {
            return Ok(false);
        }
        let head = Head::read(buffer, kinds)?;
        check(&head.system)?;
        let longest_identity = 1 + MAX_DEPTH * (1 + MAX_NAME_BYTES);
        let longest = longest_identity + wrapped_length(MAX_DEPTH, element_size(&head.system)?);
        if head.length > head.count.saturating_mul(longest) {
            return Err(Error::malformed("the ciphertext's preamble claims too great a length"));
        }
        fill(buffer, head.length.saturating_add(HEAD + COMMITMENT))
    }

    /// [`Self::gather`] for a ciphertext that must be of `system`, and the preamble once it is whole.
    pub(crate) fn gather_for(
        system: SystemId,
        buffer: &'a mut Vec<u8>,
        input: &mut &[u8],
    ) -> Result<Option<Self>> {
        let check = |other: &SystemId| system.check(Kind::Ciphertext, other);
        let is_whole = Self::gather_checked(Kind::CIPHERTEXTS, buffer, input, &check)?;
        is_whole.then(|| Self::read(buffer)).transpose()
    }

    /// Parses what [`Self::gather`] gathered.
    pub(crate) fn read(bytes: &'a [u8]) -> Result<Self> {
        let Head { kind, system, period, count, length } = Head::read(bytes, Kind::ADDRESSED)?;
        let element_size = element_size(&system)?;
        let stanzas = Reader::whole(Reader::new(&bytes[HEAD..]).take(length)?, |reader| {
            reader.repeat(count, |reader| {
                let identity = Identity::read_below_root(reader)?;
                let wrapped = reader.take(wrapped_length(identity.depth(), element_size))?;
                Ok((identity, wrapped))
            })
        })?;
        Ok(Self { kind, system, period, stanzas, bytes })
    }

    /// Each recipient, and each of its ancestors.
    pub(crate) fn readers(&self) -> impl Iterator<Item = Identity> {
        self.stanzas.iter().flat_map(|(to, _)| (1..=to.depth()).map(|depth| to.prefix(depth)))
    }

    /// The stanzas of `holder`, and then those of its descendants. There is at least one.
    pub(crate) fn stanzas_for(&self, holder: &Identity) -> Result<Vec<&(Identity, &'a [u8])>> {
        let readable = self.stanzas.iter().filter(|it| it.0.starts_with(holder));
        let (mut stanzas, below): (Vec<_>, Vec<_>) = readable.partition(|it| it.0 == *holder);
        stanzas.extend(below);
        if stanzas.is_empty() {
            let advice = "use the decryption key of a recipient, or of an ancestor of one";
            return Err(self.not_for(holder, advice));
        }
        Ok(stanzas)
    }

    /// Fails unless its sender listed `recipient`.
    pub(crate) fn check_recipient(&self, recipient: &Identity) -> Result<()> {
        match self.stanzas.iter().any(|(identity, _)| identity == recipient) {
            true => Ok(()),
            false => {
                Err(self.not_for(recipient, "it was written to another, who may have passed it on"))
            }
        }
    }

    fn not_for(&self, identity: &Identity, advice: &str) -> Error {
        let advice = identity.contrast(self.stanzas.iter().map(|(to, _)| to), advice);
        Error::mismatched("identity", self.name_recipients(), identity, &advice)
    }

    /// The payload key, and whose stanza gave it. It tries each of [`Self::stanzas_for`], or a
    /// spoilt one would hide from an ancestor what a descendant reads.
    pub(crate) fn open(
        &self,
        kem: &dyn Kem,
        holder: &Identity,
        key: &dyn Any,
        max_depth: usize,
        aad: &[u8],
    ) -> Result<(Secret, &Identity)> {
        let (committed, found) = self.bytes.split_at(self.bytes.len() - COMMITMENT);
        let (context, fingerprint) = (context(committed, aad), self.system.fingerprint);
        for (identity, wrapped) in self.stanzas_for(holder)? {
            if identity.depth() > max_depth {
                continue;
            }
            let address = Address { fingerprint, identity, period: self.period };
            let (commitment, key) = match kem.unwrap(key, wrapped, &address) {
                Err(error) if error.kind() == ErrorKind::Decryption => continue,
                m => keys(&m?, &context),
            };
            if bool::from(commitment.ct_eq(found)) {
                return Ok((key, identity));
            }
        }
        Err(undecryptable())
    }

    fn name_recipients(&self) -> String {
        const SHOWN: usize = 4;
        let mut names: Vec<_> = self.stanzas.iter().take(SHOWN).map(|s| s.0.to_string()).collect();
        if self.stanzas.len() > SHOWN {
            names.push(format!("{} more", self.stanzas.len() - SHOWN));
        }
        names.join(" or ")
    }
}

fn context(preamble: &[u8], aad: &[u8]) -> [u8; 32] {
    hash(Label::Preamble, |sink| {
        sink.sized(preamble);
        sink.put(aad);
    })
}

/// The commitment and the payload key. GCM does not commit to its key, so without the commitment
/// a sender could give two recipients different m, and different plaintexts.
fn keys(m: &Secret, context: &[u8; 32]) -> (Secret, Secret) {
    let derive = |label| prf(m, label, |sink| sink.put(context));
    (derive(Label::Commitment), derive(Label::Payload))
}

struct Head {
    kind: Kind,
    system: SystemId,
    period: u64,
    count: usize,
    length: usize,
}

impl Head {
    fn read(bytes: &[u8], kinds: &[Kind]) -> Result<Self> {
        let (kind, system) = frame::read_prefix(bytes, kinds)?;
        let mut reader = Reader::new(&bytes[PREFIX..]);
        let period = reader.u64()?;
        let count = u16::from_be_bytes(reader.array()?).into();
        if !(1..=MAX_RECIPIENTS).contains(&count) {
            return Err(Error::malformed("the number of recipients is out of range"));
        }
        Ok(Self {
            kind,
            system,
            period,
            count,
            length: u32::from_be_bytes(reader.array()?) as usize,
        })
    }
}
