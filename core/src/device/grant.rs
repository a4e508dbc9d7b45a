//! Private keys, sealed to one request.

use std::fmt;

use zeroize::Zeroizing;

use super::request::DeviceRequest;
use crate::diagnostics::{Error, Result};
use crate::format::armor::armor;
use crate::format::frame::{Fingerprint, Frame, MAGIC, SystemId};
use crate::format::kind::Kind;
use crate::format::unarmor::with_binary;
use crate::keys::PrivateKey;
use crate::keys::lock::is_locked;
use crate::limits::MAX_GROUPS;
use crate::support::codec::{Reader, collect, hex};
use crate::support::hash::{Label, hash};
use crate::support::hpke::{self, OpeningKey};
use crate::support::{memory, random};

/// A person's keys, which only one device can open. It is public, and shows nothing of its maker.
#[derive(Clone)]
pub struct Grant {
    system: SystemId,
    /// The digest of the request.
    request: [u8; 32],
    sealed: Vec<u8>,
}

/// HPKE's `info`, which covers all that a grant has in the clear, and so the whole request.
fn context(system: SystemId, request: &[u8; 32]) -> [u8; 32] {
    hash(Label::Grant, |sink| {
        system.write_prefix(Kind::Grant, sink);
        sink.put(request);
    })
}

impl Grant {
    pub(crate) fn seal(system: SystemId, to: &DeviceRequest, keys: &[PrivateKey]) -> Result<Self> {
        let (keys, request) = (Vec::from_iter(keys.iter().map(PrivateKey::to_bytes)), to.digest());
        let plain = Zeroizing::new(collect(|sink| keys.iter().for_each(|key| sink.sized(key))));
        let sealed = hpke::seal(&to.key, &context(system, &request), &plain, &mut random::fresh()?);
        let sealed =
            sealed.ok_or_else(|| Error::malformed("the request's public key is invalid"))?;
        Ok(Self { system, request, sealed })
    }

    pub(crate) fn answers(&self, request: &DeviceRequest) -> bool {
        self.request == request.digest()
    }

    pub(super) fn open(&self, own: &DeviceRequest, key: &OpeningKey) -> Result<Vec<PrivateKey>> {
        if own.fingerprint != self.fingerprint() {
            let advice = "the grant is of another system than this device's key";
            return Err(Error::mismatched("system", own.fingerprint, self.fingerprint(), advice));
        }
        if !self.answers(own) {
            let [expected, found] = [own.digest(), self.request].map(|digest| hex(&digest[..8]));
            let advice =
                "the grant answers another request; accept it on the device that made that";
            return Err(Error::mismatched("device", expected, found, advice));
        }
        let plain = hpke::open(key, &context(self.system, &self.request), &self.sealed);
        let plain = plain.ok_or_else(|| Error::malformed("the grant was altered"))?;
        let (reader, mut keys) = (&mut Reader::new(&plain), Vec::new());
        while keys.is_empty() || !reader.rest().is_empty() {
            let unfit =
                || Error::malformed("the grant holds something other than its system's keys");
            let bytes = reader.sized().ok().filter(|it| it.starts_with(MAGIC) && !is_locked(it));
            let key = bytes.and_then(|bytes| PrivateKey::from_bytes(bytes).ok());
            let mut key = key.filter(|key| key.0.system == self.system).ok_or_else(unfit)?;
            if keys.len() > MAX_GROUPS {
                return Err(Error::malformed("the grant holds too many keys"));
            }
            key.0.is_own = keys.is_empty();
            keys.push(key);
        }
        Ok(keys)
    }

    /// Loads the binary or the armored form.
    pub fn from_bytes(data: &[u8]) -> Result<Self> {
        with_binary(data, |bytes| {
            let Frame { system, body, .. } = Frame::open(bytes, &[Kind::Grant])?;
            system.suite.engine()?;
            let reader = &mut Reader::new(body);
            Ok(Self { system, request: reader.array()?, sealed: memory::copied(reader.rest())? })
        })
    }

    /// The binary form.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.system.seal(Kind::Grant, |sink| {
            sink.put(&self.request);
            sink.put(&self.sealed);
        })
    }

    /// The text form.
    pub fn to_armor(&self) -> String {
        armor(Kind::Grant, &self.to_bytes())
    }

    /// The system that it claims to be of.
    pub fn fingerprint(&self) -> Fingerprint {
        self.system.fingerprint
    }
}

impl fmt::Debug for Grant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grant").field("fingerprint", &self.fingerprint()).finish_non_exhaustive()
    }
}
