//! A device's own secret.

use std::fmt;

use zeroize::Zeroizing;

use super::grant::Grant;
use super::request::{DeviceRequest, read_label, spell_label};
use crate::diagnostics::Result;
use crate::format::armor::armor;
use crate::format::frame::{Fingerprint, Frame, SystemId};
use crate::format::kind::Kind;
use crate::format::unarmor::with_binary;
use crate::identity::write_name;
use crate::keys::PrivateKey;
use crate::support::codec::Reader;
use crate::support::hash::Secret;
use crate::support::hpke::{self, OpeningKey};
use crate::support::random;

/// A secret that never leaves its device. Keys travel sealed to it, so mail can carry them.
#[derive(Clone)]
pub struct DeviceKey {
    fingerprint: Fingerprint,
    label: String,
    seed: Box<Secret>,
}

impl DeviceKey {
    /// A new secret, for the system with this fingerprint. The label says which device it is.
    pub fn generate(fingerprint: Fingerprint, label: &str) -> Result<Self> {
        let label = spell_label(label)?;
        Ok(Self { fingerprint, label, seed: random::secret(&mut random::fresh()?).into() })
    }

    /// The same device under another label.
    pub(crate) fn relabelled(&self, label: &str) -> Result<Self> {
        Ok(Self { label: spell_label(label)?, ..self.clone() })
    }

    /// Loads the binary or the armored form.
    pub fn from_bytes(data: &[u8]) -> Result<Self> {
        with_binary(data, |bytes| {
            let Frame { system, body, .. } = Frame::open(bytes, &[Kind::DeviceKey])?;
            Reader::whole(body, |reader| {
                let (label, mut seed) = (read_label(reader)?, Box::<Secret>::default());
                seed.copy_from_slice(reader.take(size_of::<Secret>())?);
                Ok(Self { fingerprint: system.fingerprint, label, seed })
            })
        })
    }

    /// The binary form.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let bytes = SystemId::of_any_suite(self.fingerprint).seal(Kind::DeviceKey, |sink| {
            write_name(&self.label, sink);
            sink.put(&**self.seed);
        });
        bytes.into()
    }

    /// The text form.
    pub fn to_armor(&self) -> Zeroizing<String> {
        armor(Kind::DeviceKey, &self.to_bytes()).into()
    }

    /// The fingerprint of its system.
    pub fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    /// What its owner calls the device.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// What to send to the authority. It is the same every time.
    pub fn request(&self) -> DeviceRequest {
        self.key_pair().1
    }

    fn key_pair(&self) -> (OpeningKey, DeviceRequest) {
        let (opening, key) = hpke::key_pair(&self.seed);
        (opening, DeviceRequest { fingerprint: self.fingerprint, label: self.label.clone(), key })
    }

    /// The keys in a grant: the person's own name's, and then her groups'.
    ///
    /// Anyone can make a grant, so put them after the keys that you have, and replace none. A key is
    /// proved at its first use. A [`Keyring`](crate::Keyring) of them signs in the first one's name,
    /// which a key forgets when it is saved.
    pub fn accept(&self, grant: &Grant) -> Result<Vec<PrivateKey>> {
        let (opening, request) = self.key_pair();
        grant.open(&request, &opening)
    }
}

impl fmt::Debug for DeviceKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DeviceKey").field("label", &self.label).finish_non_exhaustive()
    }
}
