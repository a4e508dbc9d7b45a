//! Encryption: in one call, from a reader, or a piece at a time.

use std::collections::HashSet;
use std::fmt;
use std::io::{Read, Write};

use rand_core::CryptoRng;

use crate::diagnostics::{Error, Result};
use crate::envelope::{
    BlockSigner, Chunks, Direction, Preamble, pump, sealed_length, signed_length, spent,
};
use crate::format::armor::{self, Armorer};
use crate::format::kind::Kind;
use crate::identity::{Identity, ToIdentity};
use crate::keys::{DecryptionKey, PublicParams};
use crate::limits::MAX_RECIPIENTS;
use crate::message::signature::begin_signing;
use crate::support::codec::clamp;
use crate::support::{memory, random};

/// One identity, or a slice, array or vector of them.
pub trait Recipients {
    /// Each recipient, in order.
    fn identities(&self) -> impl ExactSizeIterator<Item = Result<Identity>>;
}

macro_rules! recipients {
    (one: $($one:ty),*; many: $([$($generic:tt)*] $many:ty),*) => {
        $(impl Recipients for $one {
            fn identities(&self) -> impl ExactSizeIterator<Item = Result<Identity>> {
                [self.to_identity()].into_iter()
            }
        })*
        $(impl<T: ToIdentity, $($generic)*> Recipients for $many {
            fn identities(&self) -> impl ExactSizeIterator<Item = Result<Identity>> {
                self.iter().map(T::to_identity)
            }
        })*
    };
}

recipients!(one: str, String, Identity; many: [] [T], [] Vec<T>, [const N: usize] [T; N]);

impl<R: Recipients + ?Sized> Recipients for &R {
    fn identities(&self) -> impl ExactSizeIterator<Item = Result<Identity>> {
        R::identities(self)
    }
}

/// Choices for one encryption.
#[derive(Clone, Copy, Debug, Default)]
pub struct EncryptOptions<'a> {
    aad: &'a [u8],
    armor: bool,
    signer: Option<&'a DecryptionKey>,
}

// Released programs may rely on these. A panic leaves a signer's caches unset, and never half made.
impl std::panic::UnwindSafe for EncryptOptions<'_> {}
impl std::panic::RefUnwindSafe for EncryptOptions<'_> {}

impl<'a> EncryptOptions<'a> {
    /// No associated data, no signature, and binary output.
    pub fn new() -> Self {
        Self::default()
    }

    /// Associated data: not stored, and needed again to decrypt.
    pub fn aad(self, aad: &'a [u8]) -> Self {
        Self { aad, ..self }
    }

    /// Whether to write text. Decryption takes either form.
    pub fn armor(self, armor: bool) -> Self {
        Self { armor, ..self }
    }

    /// Signs with this key, which must be of the message's period. Only recipients learn its name.
    pub fn signer(self, key: &'a DecryptionKey) -> Self {
        Self { signer: Some(key), ..self }
    }
}

impl PublicParams {
    /// Encrypts to one or more identities, for one period.
    ///
    /// The identities and the period can be read from the ciphertext, and nothing shows who sent it.
    pub fn encrypt(&self, to: impl Recipients, period: u64, plaintext: &[u8]) -> Result<Vec<u8>> {
        self.encrypt_with(to, period, plaintext, EncryptOptions::new())
    }

    /// [`Self::encrypt`], with associated data, armor or a signature.
    pub fn encrypt_with(
        &self,
        to: impl Recipients,
        period: u64,
        plaintext: &[u8],
        options: EncryptOptions<'_>,
    ) -> Result<Vec<u8>> {
        self.encryptor(to, period, options)?.seal(plaintext)
    }

    /// [`Self::encrypt_with`], with randomness from `rng`, and not from the operating system.
    ///
    /// **Its output must never repeat, or be guessed.** Whoever knows it reads the message. If two
    /// messages share it, a recipient of either reads both. If they also share their recipients,
    /// period and associated data, anyone learns how the plaintexts differ, and can forge a third.
    pub fn encrypt_with_rng(
        &self,
        to: impl Recipients,
        period: u64,
        plaintext: &[u8],
        options: EncryptOptions<'_>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Vec<u8>> {
        self.encryptor_with_rng(to, period, options, rng)?.seal(plaintext)
    }

    /// Encrypts all of `source` into `sink`, in constant memory, and flushes it.
    pub fn encrypt_stream(
        &self,
        to: impl Recipients,
        period: u64,
        mut source: impl Read,
        mut sink: impl Write,
        options: EncryptOptions<'_>,
    ) -> Result<()> {
        let mut encryptor = self.encryptor(to, period, options)?;
        match &mut encryptor {
            Encryptor { chunks: Some(chunks), outlet, signing: None, .. } => {
                chunks.pour(&mut source, &mut |chunk| outlet.write(chunk, &mut sink))?;
            }
            signed => {
                pump(&mut source, |piece| signed.update(piece, &mut sink).map(|()| true))?;
            }
        }
        encryptor.finish(&mut sink)?;
        Ok(sink.flush()?)
    }

    /// Starts an encryption that takes its plaintext a piece at a time.
    pub fn encryptor(
        &self,
        to: impl Recipients,
        period: u64,
        options: EncryptOptions<'_>,
    ) -> Result<Encryptor> {
        self.begin_encrypt(&self.addressees(to, period)?, period, options, None)
    }

    /// [`Self::encryptor`], with randomness from `rng`. See [`Self::encrypt_with_rng`].
    pub fn encryptor_with_rng(
        &self,
        to: impl Recipients,
        period: u64,
        options: EncryptOptions<'_>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Encryptor> {
        self.begin_encrypt(&self.addressees(to, period)?, period, options, Some(rng))
    }

    /// The recipients, each once and as this system spells it.
    pub(crate) fn addressees(&self, to: impl Recipients, period: u64) -> Result<Vec<Identity>> {
        let given = to.identities();
        if !(1..=MAX_RECIPIENTS).contains(&given.len()) {
            return Err(Error::invalid(format!(
                "a message needs from 1 to {MAX_RECIPIENTS} recipients, not {}",
                given.len()
            )));
        }
        let mut recipients = given.map(|to| self.normalize(to?)).collect::<Result<Vec<_>>>()?;
        self.clock().warn_of_use(period);
        let mut seen = HashSet::new();
        recipients.retain(|identity| seen.insert(identity.clone()));
        Ok(recipients)
    }

    pub(crate) fn begin_encrypt(
        &self,
        recipients: &[Identity],
        period: u64,
        options: EncryptOptions<'_>,
        rng: Option<&mut dyn CryptoRng>,
    ) -> Result<Encryptor> {
        if let Some(key) = options.signer.filter(|key| key.period() != period) {
            let advice = "sign with a key for the message's period";
            return Err(Error::mismatched("period", period, key.period(), advice));
        }
        let kind = if options.signer.is_some() { Kind::SignedCiphertext } else { Kind::Ciphertext };
        let rng = &mut random::seeded_by(rng)?;
        let m = random::secret(rng);
        let (preamble, key) =
            Preamble::seal(kind, &*self.kem, self.id, recipients, period, options.aad, &m)?;
        let (mut chunks, mut signing) = (Chunks::new(Direction::Seal, &key)?, None);
        if let Some(key) = options.signer {
            let (head, blocks) = begin_signing(self, key, &preamble, options.aad, rng)?;
            chunks.push(&head, &mut |_| Err(Error::bug("a signature filled a chunk")))?;
            signing = Some(Signing { head_length: head.len() as u64, blocks });
        }
        Ok(Encryptor {
            kind,
            chunks: Some(chunks),
            signing,
            preamble_length: preamble.len() as u64,
            outlet: Outlet { preamble, armorer: options.armor.then(|| Armorer::new(kind)) },
        })
    }
}

/// An encryption in progress. The ciphertext is incomplete until [`Self::finish`].
#[must_use = "the ciphertext is incomplete until `finish`"]
pub struct Encryptor {
    kind: Kind,
    /// Gone once a call has failed.
    chunks: Option<Chunks>,
    signing: Option<Signing>,
    preamble_length: u64,
    outlet: Outlet,
}

struct Signing {
    head_length: u64,
    blocks: BlockSigner,
}

/// Writes the preamble before the first chunk, and armors both.
struct Outlet {
    preamble: Vec<u8>,
    armorer: Option<Armorer>,
}

impl Outlet {
    fn write(&mut self, chunk: &[u8], sink: &mut dyn Write) -> Result<()> {
        for bytes in [&std::mem::take(&mut self.preamble), chunk] {
            match &mut self.armorer {
                Some(armorer) => armorer.push(bytes, sink)?,
                None => sink.write_all(bytes)?,
            }
        }
        Ok(())
    }
}

impl Encryptor {
    /// The exact length of the whole ciphertext, for a plaintext of that length.
    pub fn ciphertext_len(&self, plaintext_len: u64) -> u64 {
        let signed = |it: &Signing| it.head_length + signed_length(plaintext_len);
        let payload = self.signing.as_ref().map_or(plaintext_len, signed);
        let binary = self.preamble_length + sealed_length(payload);
        if self.outlet.armorer.is_some() { armor::length(self.kind, binary) } else { binary }
    }

    /// Takes more plaintext, and writes whatever ciphertext is ready.
    pub fn update(&mut self, plaintext: &[u8], sink: &mut dyn Write) -> Result<()> {
        let mut chunks = self.chunks.take().ok_or_else(spent)?;
        let mut seal = |bytes: &[u8]| chunks.push(bytes, &mut |it| self.outlet.write(it, sink));
        match &mut self.signing {
            Some(signing) => signing.blocks.push(plaintext, &mut seal)?,
            None => seal(plaintext)?,
        }
        self.chunks = Some(chunks);
        Ok(())
    }

    /// Writes the rest of the ciphertext.
    pub fn finish(mut self, sink: &mut dyn Write) -> Result<()> {
        let mut chunks = self.chunks.ok_or_else(spent)?;
        let write = &mut |chunk: &[u8]| self.outlet.write(chunk, sink);
        if let Some(signing) = self.signing {
            signing.blocks.finish(&mut |bytes| chunks.push(bytes, write))?;
        }
        chunks.finish(write)?;
        Ok(self.outlet.armorer.map_or(Ok(()), |armorer| armorer.finish(sink))?)
    }

    /// For one that has written nothing yet.
    pub(crate) fn preamble(&self) -> Result<Preamble<'_>> {
        Preamble::read(&self.outlet.preamble)
    }

    fn seal(mut self, plaintext: &[u8]) -> Result<Vec<u8>> {
        let mut ciphertext = memory::with_room(clamp(self.ciphertext_len(plaintext.len() as u64)))?;
        self.update(plaintext, &mut ciphertext)?;
        self.finish(&mut ciphertext)?;
        Ok(ciphertext)
    }
}

impl fmt::Debug for Encryptor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encryptor").finish_non_exhaustive()
    }
}
