//! Decryption: in one call, from a reader, or a piece at a time.

use std::fmt;
use std::io::{Read, Write};

use zeroize::Zeroizing;

use crate::diagnostics::{Error, Result};
use crate::envelope::{Chunks, Direction, MAX_BUFFERED, Preamble, undecryptable};
use crate::envelope::{opened_length, pump, sealed_length, spent};
use crate::format::frame::SystemId;
use crate::format::kind::Kind;
use crate::format::unarmor::Unarmor;
use crate::identity::{Identity, ToIdentity};
use crate::keys::{DecryptionKey, PublicParams};
use crate::message::signature::{Checking, Trust};
use crate::message::{Message, Origin, ReadOptions};
use crate::support::memory;

impl PublicParams {
    /// Decrypts a binary or armored ciphertext, with the key of a recipient or of its ancestor.
    ///
    /// It makes no claim about the sender: [`Self::open`] does.
    pub fn decrypt(&self, key: &DecryptionKey, ciphertext: &[u8]) -> Result<Vec<u8>> {
        self.decrypt_with(key, ciphertext, &[])
    }

    /// [`Self::decrypt`], with the associated data that the sender used.
    pub fn decrypt_with(
        &self,
        key: &DecryptionKey,
        ciphertext: &[u8],
        aad: &[u8],
    ) -> Result<Vec<u8>> {
        Ok(self.decryptor(key, aad)?.open(ciphertext)?.plaintext)
    }

    /// Decrypts all of `source` into `sink`, in constant memory, and flushes it.
    ///
    /// Only checked chunks are written. After an error they are an incomplete message: discard them.
    /// The buffer that `source` fills may still hold earlier plaintext.
    pub fn decrypt_stream(
        &self,
        key: &DecryptionKey,
        source: impl Read,
        sink: impl Write,
        aad: &[u8],
    ) -> Result<()> {
        self.decryptor(key, aad)?.open_stream(source, sink).map(drop)
    }

    /// Decrypts, and says who signed. It refuses a signature that is too old: see
    /// [`ReadOptions::since`].
    pub fn open(
        &self,
        key: &DecryptionKey,
        ciphertext: &[u8],
        options: ReadOptions<'_>,
    ) -> Result<Message> {
        self.decryptor(key, options.aad)?.with_options(options)?.open(ciphertext)
    }

    /// [`Self::open`], as [`Self::decrypt_stream`] reads and writes.
    pub fn open_stream(
        &self,
        key: &DecryptionKey,
        source: impl Read,
        sink: impl Write,
        options: ReadOptions<'_>,
    ) -> Result<Origin> {
        self.decryptor(key, options.aad)?.with_options(options)?.open_stream(source, sink)
    }

    /// Starts a decryption that takes its ciphertext a piece at a time.
    pub fn decryptor(&self, key: &DecryptionKey, aad: &[u8]) -> Result<Decryptor> {
        self.id.check(Kind::DecryptionKey, &key.0.system)?;
        Decryptor::new(self.id, Box::new((self.clone(), key.clone())), aad)
    }
}

/// What opens a ciphertext.
pub(crate) type Opening = (PublicParams, DecryptionKey);

/// Finds what opens a ciphertext, once its preamble is known.
pub(crate) trait KeySource: Send + Sync {
    fn key_for(&self, preamble: &Preamble<'_>) -> Result<Opening>;
}

impl KeySource for Opening {
    fn key_for(&self, preamble: &Preamble<'_>) -> Result<Self> {
        match self.1.period() {
            period if period == preamble.period => Ok(self.clone()),
            period => Err(Error::wrong_period(preamble.period, period)),
        }
    }
}

/// A decryption in progress. The message is whole only once [`Self::finish`] has succeeded.
#[must_use = "only `finish` shows that the message was not cut short"]
pub struct Decryptor(Option<(Unarmor, Opener)>);

impl Decryptor {
    /// The most bytes by which a step's output can pass its input. A sink with that much more room
    /// never moves, and so leaves no plaintext behind.
    pub const MAX_BUFFERED: usize = MAX_BUFFERED;

    pub(crate) fn new(system: SystemId, keys: Box<dyn KeySource>, aad: &[u8]) -> Result<Self> {
        let opener = Opener {
            system,
            keys,
            aad: memory::copied(aad)?,
            trust: None,
            recipient: None,
            is_armor_alone: false,
            preamble: Vec::new(),
            payload: None,
        };
        Ok(Self(Some((Unarmor::default(), opener))))
    }

    /// Makes it fail, before any plaintext, unless `sender` signed the message in the period `since`
    /// or later. The default is the previous period. Call it before the first `update`.
    ///
    /// If this call fails, so does the stream.
    pub fn expect_sender(&mut self, sender: impl ToIdentity, since: Option<u64>) -> Result<()> {
        let sender = sender.to_identity().inspect_err(|_| self.0 = None)?;
        self.set_trust(Trust { sender: Some(sender), since })
    }

    /// Makes it fail, before any plaintext, unless the message was written to `recipient`. An
    /// ancestor's key also opens what a descendant was sent, and may have passed on. Call it before
    /// the first `update`.
    ///
    /// If this call fails, so does the stream.
    pub fn expect_recipient(&mut self, recipient: impl ToIdentity) -> Result<()> {
        let (unarmor, mut opener) = self.0.take().ok_or_else(spent)?;
        if !opener.preamble.is_empty()
            || opener.recipient.replace(recipient.to_identity()?).is_some()
        {
            return Err(Error::invalid("name the recipient once, before the first piece"));
        }
        self.0 = Some((unarmor, opener));
        Ok(())
    }

    /// Makes it check the sender and the recipient as [`PublicParams::open`] does. It keeps its own
    /// associated data. Call it before the first `update`.
    ///
    /// Without this, it refuses no period, and names no sender whom `open` would refuse.
    pub fn with_options(mut self, options: ReadOptions<'_>) -> Result<Self> {
        options.recipient.into_iter().try_for_each(|recipient| self.expect_recipient(recipient))?;
        let sender = options.sender.map(|sender| sender.to_identity()).transpose()?;
        self.set_trust(Trust { sender, since: options.since }).map(|()| self)
    }

    fn set_trust(&mut self, trust: Trust) -> Result<()> {
        let (unarmor, mut opener) = self.0.take().ok_or_else(spent)?;
        if !opener.preamble.is_empty() || opener.trust.replace(trust).is_some() {
            return Err(Error::invalid("name the sender once, before the first piece"));
        }
        self.0 = Some((unarmor, opener));
        Ok(())
    }

    /// The length of the plaintext, if the whole ciphertext has `ciphertext_len` bytes and is sound.
    ///
    /// It is `None` for armor, for a length that no ciphertext has, and until `update` has passed the
    /// header.
    pub fn plaintext_len(&self, ciphertext_len: u64) -> Option<u64> {
        let (_, opener) = self.0.as_ref().filter(|(unarmor, _)| !unarmor.is_armor())?;
        let sealed = ciphertext_len.checked_sub(opener.preamble.len() as u64)?;
        let opened = Some(opened_length(sealed)).filter(|it| sealed_length(*it) == sealed)?;
        opener.payload.as_ref()?.checking.as_ref().map_or(Some(opened), |it| it.text_length(opened))
    }

    /// Takes all the rest of the ciphertext, and finishes.
    pub fn open(mut self, ciphertext: &[u8]) -> Result<Message> {
        let (unarmor, opener) = self.0.as_ref().ok_or_else(spent)?;
        let held = if unarmor.is_armor() || !opener.preamble.is_empty() { MAX_BUFFERED } else { 0 };
        // It must never move. A failure wipes the part that was opened.
        let mut plaintext = Zeroizing::new(memory::with_room(ciphertext.len() + held)?);
        self.update(ciphertext, &mut *plaintext)?;
        let origin = self.finish_with_origin(&mut *plaintext)?;
        Ok(Message { plaintext: std::mem::take(&mut plaintext), origin })
    }

    /// [`Self::open`], as [`PublicParams::decrypt_stream`] reads and writes.
    pub fn open_stream(mut self, mut source: impl Read, mut sink: impl Write) -> Result<Origin> {
        let is_left = pump(&mut source, |piece| {
            self.update(piece, &mut sink).map(|()| self.bare_payload().is_none())
        })?;
        if let Some(Payload { chunks, checking, .. }) = self.bare_payload().filter(|_| is_left) {
            chunks.pour(&mut source, &mut |bytes| release(checking, bytes, &mut sink))?;
        }
        let origin = self.finish_with_origin(&mut sink)?;
        sink.flush()?;
        Ok(origin)
    }

    /// For a caller who replaces the ciphertext, and would lose any notes beside its armor.
    pub(crate) fn refuse_other_text(&mut self) {
        self.0.iter_mut().for_each(|(_, opener)| opener.is_armor_alone = true);
    }

    pub(super) fn is_armor(&self) -> bool {
        self.0.as_ref().is_some_and(|(unarmor, _)| unarmor.is_armor())
    }

    pub(super) fn has_payload(&self) -> bool {
        self.0.as_ref().is_some_and(|(_, opener)| opener.payload.is_some())
    }

    /// Where the payload starts, and what opens it.
    pub(super) fn into_payload(self) -> Result<(u64, Payload)> {
        let (_, opener) = self.0.ok_or_else(spent)?;
        Ok((opener.preamble.len() as u64, opener.payload.ok_or_else(undecryptable)?))
    }

    /// Once the preamble of a binary ciphertext is past, the rest goes to this as it is.
    fn bare_payload(&mut self) -> Option<&mut Payload> {
        let (unarmor, opener) = self.0.as_mut()?;
        opener.payload.as_mut().filter(|_| !unarmor.is_armor())
    }

    /// Takes more ciphertext, and writes whatever plaintext has passed its check.
    pub fn update(&mut self, ciphertext: &[u8], sink: &mut dyn Write) -> Result<()> {
        let (unarmor, opener) = self.0.as_mut().ok_or_else(spent)?;
        let result = unarmor.push(ciphertext, &mut |bytes| opener.push(bytes, sink));
        result.inspect_err(|_| self.0 = None)
    }

    /// Checks that the ciphertext ends here, and writes the rest of the plaintext.
    pub fn finish(self, sink: &mut dyn Write) -> Result<()> {
        self.finish_with_origin(sink).map(drop)
    }

    /// [`Self::finish`], which also says who wrote the message, to whom, and when.
    pub fn finish_with_origin(self, sink: &mut dyn Write) -> Result<Origin> {
        let (unarmor, opener) = self.0.ok_or_else(spent)?;
        if opener.is_armor_alone { unarmor.finish_alone() } else { unarmor.finish() }?;
        opener.payload.ok_or_else(undecryptable)?.finish(sink)
    }
}

impl fmt::Debug for Decryptor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decryptor").finish_non_exhaustive()
    }
}

/// Opens the binary form: it gathers the preamble, then passes the rest to the payload.
struct Opener {
    system: SystemId,
    keys: Box<dyn KeySource>,
    aad: Vec<u8>,
    /// `None` for a plain decryption, which checks a signature but makes no claim of it.
    trust: Option<Trust>,
    /// As the caller spelt it.
    recipient: Option<Identity>,
    /// Whether text around the armor is refused.
    is_armor_alone: bool,
    preamble: Vec<u8>,
    payload: Option<Payload>,
}

impl Opener {
    fn push(&mut self, mut bytes: &[u8], sink: &mut dyn Write) -> Result<()> {
        let Self { system, keys, aad, trust, recipient, preamble, payload, .. } = self;
        if payload.is_none()
            && let Some(whole) = Preamble::gather_for(*system, preamble, &mut bytes)?
        {
            let opening = keys.key_for(&whole)?;
            *payload = Some(Payload::new(&whole, opening, aad, trust.take(), recipient.take())?);
        }
        let Some(Payload { chunks, checking, .. }) = payload else { return Ok(()) };
        chunks.push(bytes, &mut |bytes| release(checking, bytes, sink))
    }
}

pub(super) struct Payload {
    pub(super) chunks: Chunks,
    /// For a signed ciphertext.
    pub(super) checking: Option<Checking>,
    pub(super) recipient: Identity,
    pub(super) period: u64,
}

fn release(checking: &mut Option<Checking>, bytes: &[u8], sink: &mut dyn Write) -> Result<()> {
    match checking {
        Some(checking) => checking.push(bytes, &mut |text| Ok(sink.write_all(text)?)),
        None => Ok(sink.write_all(bytes)?),
    }
}

impl Payload {
    fn new(
        preamble: &Preamble<'_>,
        (params, key): Opening,
        aad: &[u8],
        trust: Option<Trust>,
        expected: Option<Identity>,
    ) -> Result<Self> {
        params.id.check(Kind::DecryptionKey, &key.0.system)?;
        let (kem, elements, period) = (&*params.kem, &*key.0.elements, preamble.period);
        let expected = expected.map(|expected| params.normalize(expected)).transpose()?;
        expected.iter().try_for_each(|expected| preamble.check_recipient(expected))?;
        let (payload_key, opened) =
            preamble.open(kem, key.identity(), elements, params.max_depth(), aad)?;
        let checking = match preamble.kind {
            Kind::SignedCiphertext => Some(Checking::new(params, preamble, aad, trust)?),
            _ => trust.iter().try_for_each(|it| it.check(&params, None, period)).map(|()| None)?,
        };
        let recipient = expected.unwrap_or_else(|| opened.clone());
        Ok(Self {
            chunks: Chunks::new(Direction::Open, &payload_key)?,
            checking,
            recipient,
            period,
        })
    }

    fn finish(self, sink: &mut dyn Write) -> Result<Origin> {
        let Self { chunks, mut checking, recipient, period } = self;
        chunks.finish(&mut |bytes| release(&mut checking, bytes, sink))?;
        let is_signed = checking.is_some();
        let sender = checking.map(|it| it.finish(&mut |text| Ok(sink.write_all(text)?)));
        Ok(Origin { sender: sender.transpose()?.flatten(), recipient, period, is_signed })
    }
}
