//! The Fujisaki-Okamoto transform of the HIBE, for one recipient.

use std::any::Any;

use subtle::ConstantTimeEq;

use super::undecryptable;
use crate::backend::Bilinear;
use crate::diagnostics::{Error, Result};
use crate::format::frame::Fingerprint;
use crate::hibe;
use crate::identity::Identity;
use crate::support::codec::{Reader, Sink, encode_batch};
use crate::support::hash::{Label, Secret, hash, prf};
use crate::support::random;

/// Whom a header is for.
pub(crate) struct Address<'a> {
    pub(crate) fingerprint: Fingerprint,
    pub(crate) identity: &'a Identity,
    pub(crate) period: u64,
}

/// The HIBE of any backend.
pub(crate) trait Kem: Any + Send + Sync {
    /// The header, then m under its mask.
    fn wrap(&self, m: &Secret, address: &Address<'_>) -> Result<Vec<u8>>;
    /// Recovers m, if `wrapped` is exactly what [`Self::wrap`] makes of it.
    fn unwrap(&self, key: &dyn Any, wrapped: &[u8], address: &Address<'_>) -> Result<Secret>;
    fn write(&self, sink: &mut dyn Sink);
}

impl<B: Bilinear> Kem for hibe::Params<B> {
    fn wrap(&self, m: &Secret, address: &Address<'_>) -> Result<Vec<u8>> {
        let (mut wrapped, s) = header_of(self, m, address)?;
        let masked = mask(&self.backend, &self.omega.pow(&s), &wrapped, m);
        wrapped.put(&*masked);
        Ok(wrapped)
    }

    fn unwrap(&self, key: &dyn Any, wrapped: &[u8], address: &Address<'_>) -> Result<Secret> {
        let key = key.downcast_ref().ok_or_else(|| Error::bug("a key is of another suite"))?;
        let (encoded, masked) = wrapped.split_last_chunk().ok_or_else(undecryptable)?;
        let depth = address.identity.depth();
        let header = Reader::whole(encoded, |reader| hibe::Elements::read(reader, depth))
            .map_err(|_| undecryptable())?;
        let m = mask(&self.backend, &self.decrypt(&header, key), encoded, masked);
        // Equal headers share s, and so the mask: only the header needs making again.
        let (expected, _) = header_of(self, &m, address)?;
        if bool::from(expected.ct_eq(encoded)) { Ok(m) } else { Err(undecryptable()) }
    }

    fn write(&self, sink: &mut dyn Sink) {
        self.backend.write(sink);
        sink.element(self.omega.value());
        self.bases.write(sink);
    }
}

/// The one header that belongs to m, and its s.
fn header_of<B: Bilinear>(
    params: &hibe::Params<B>,
    m: &Secret,
    address: &Address<'_>,
) -> Result<(Vec<u8>, B::Scalar)> {
    let mut coins = random::from_seed(&prf(m, Label::Coins, |sink| {
        sink.put(address.fingerprint.as_bytes());
        sink.u64(address.period);
        address.identity.write(sink);
    }));
    let s = params.backend.sample(&mut coins);
    let header = params.header(address.identity, address.period, &s, &mut coins)?;
    let elements: Vec<_> = header.iter().cloned().collect();
    Ok((encode_batch(&elements), s))
}

/// value XOR hash(Omega^s, header)
fn mask<B: Bilinear>(backend: &B, session: &B::Level3, header: &[u8], value: &[u8; 32]) -> Secret {
    let mut out = Secret::new(hash(Label::Mask, |sink| {
        sink.sized(&backend.extract(session));
        sink.put(header);
    }));
    out.iter_mut().zip(value).for_each(|(out, byte)| *out ^= byte);
    out
}
