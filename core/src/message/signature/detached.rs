//! Signatures that are kept apart from their data.

use std::fmt;
use std::io::Read;

use super::signed::{Signed, Subject, check_signer};
use super::trust::Trust;
use crate::diagnostics::Result;
use crate::envelope::pump;
use crate::format::armor;
use crate::format::frame::Frame;
use crate::format::kind::Kind;
use crate::format::unarmor::with_binary;
use crate::identity::ToIdentity;
use crate::keys::{DecryptionKey, PublicParams};
use crate::support::codec::Reader;
use crate::support::hash::{Hasher, Label};
use crate::support::random;

impl PublicParams {
    /// Signs `data` in the key's name, for its period. The sender parameters are enough.
    ///
    /// Every ancestor of that name can make the same signature.
    pub fn sign(&self, key: &DecryptionKey, data: &[u8]) -> Result<Vec<u8>> {
        sign(self, key, || Ok(DataDigest::of(data)), false)
    }

    /// [`Self::sign`] for all of `source`, in constant memory. With `armor`, the result is text.
    pub fn sign_stream(
        &self,
        key: &DecryptionKey,
        source: impl Read,
        armor: bool,
    ) -> Result<Vec<u8>> {
        sign(self, key, || DataDigest::read(source), armor)
    }

    /// [`Self::sign_stream`], for data that was hashed a piece at a time.
    pub fn sign_digest(
        &self,
        key: &DecryptionKey,
        data: DataDigest,
        armor: bool,
    ) -> Result<Vec<u8>> {
        sign(self, key, || Ok(data), armor)
    }

    /// Fails unless `sender` signed `data`, and returns the period of the signature.
    ///
    /// A revoked key still signs for earlier periods, so that period must be `since` or later. The
    /// default is the previous period.
    pub fn verify(
        &self,
        signature: &[u8],
        data: &[u8],
        sender: impl ToIdentity,
        since: Option<u64>,
    ) -> Result<u64> {
        verify(self, signature, || Ok(DataDigest::of(data)), sender, since)
    }

    /// [`Self::verify`] for all of `source`, in constant memory.
    pub fn verify_stream(
        &self,
        signature: &[u8],
        source: impl Read,
        sender: impl ToIdentity,
        since: Option<u64>,
    ) -> Result<u64> {
        verify(self, signature, || DataDigest::read(source), sender, since)
    }

    /// [`Self::verify`], for data that was hashed a piece at a time.
    pub fn verify_digest(
        &self,
        signature: &[u8],
        data: DataDigest,
        sender: impl ToIdentity,
        since: Option<u64>,
    ) -> Result<u64> {
        verify(self, signature, || Ok(data), sender, since)
    }
}

/// The hash of what is signed, for a caller that has the data a piece at a time.
#[derive(Clone)]
pub struct DataDigest(Hasher);

impl Default for DataDigest {
    fn default() -> Self {
        Self(Hasher::new(Label::Detached))
    }
}

impl fmt::Debug for DataDigest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DataDigest").finish_non_exhaustive()
    }
}

impl DataDigest {
    /// Takes more data.
    pub fn update(&mut self, data: &[u8]) {
        self.0.put(data);
    }

    fn of(data: &[u8]) -> Self {
        let mut digest = Self::default();
        digest.update(data);
        digest
    }

    fn read(mut source: impl Read) -> Result<Self> {
        let mut digest = Self::default();
        pump(&mut source, |piece| {
            digest.update(piece);
            Ok(true)
        })?;
        Ok(digest)
    }

    fn subject(self) -> Subject {
        Subject { kind: Kind::Signature, digest: self.0.finish() }
    }
}

/// `data` is called only if the key can sign.
fn sign(
    params: &PublicParams,
    key: &DecryptionKey,
    data: impl FnOnce() -> Result<DataDigest>,
    armor: bool,
) -> Result<Vec<u8>> {
    check_signer(params, key)?;
    let signed = Signed::new(params, key, data()?.subject(), &mut random::fresh()?)?;
    let bytes = params.id.seal(Kind::Signature, |sink| signed.write(sink));
    Ok(if armor { armor::armor(Kind::Signature, &bytes).into_bytes() } else { bytes })
}

/// `data` is called only if the signature's labels are right.
fn verify(
    params: &PublicParams,
    signature: &[u8],
    data: impl FnOnce() -> Result<DataDigest>,
    sender: impl ToIdentity,
    since: Option<u64>,
) -> Result<u64> {
    let trust = Trust { sender: Some(sender.to_identity()?), since };
    let signed = with_binary(signature, |bytes| {
        let Frame { system, body, .. } = Frame::open(bytes, &[Kind::Signature])?;
        params.id.check(Kind::Signature, &system)?;
        Reader::whole(body, |reader| Signed::read(reader, system))
    })?;
    trust.check(params, Some(&signed.signer), signed.period)?;
    signed.check(params, data()?.subject()).map(|()| signed.period)
}
