//! A device's request for keys, and the code by which a person vouches for it.

use std::fmt;

use crate::diagnostics::{Error, ErrorKind, Result};
use crate::format::armor::armor;
use crate::format::frame::{Fingerprint, Frame, SystemId};
use crate::format::kind::Kind;
use crate::format::unarmor::with_binary;
use crate::identity::{Identity, check_no_secret, read_name, write_name};
use crate::limits::MAX_LABEL_BYTES;
use crate::support::codec::{Reader, collect, hex};
use crate::support::hash::{Label, hash};
use crate::support::hpke::SealingKey;

/// Crockford's Base32, which has no two characters that look alike.
const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
/// Five groups of four characters are 100 bits.
const GROUPS: usize = 5;
const GROUP: usize = 4;

/// What a device sends to ask for keys. It is public, and anyone can make one.
#[derive(Clone)]
pub struct DeviceRequest {
    pub(super) fingerprint: Fingerprint,
    pub(super) label: String,
    pub(super) key: SealingKey,
}

/// A label obeys the rules of a name, so it holds nothing that a terminal would act on.
pub(super) fn spell_label(label: &str) -> Result<String> {
    let unfit = || {
        Error::invalid(format!(
            "a device's label is 1 to {MAX_LABEL_BYTES} bytes of visible text, such as \"phone\""
        ))
    };
    let spelt = Identity::new([label]).map_err(|_| unfit())?.names().concat();
    check_no_secret(&spelt)?;
    Some(spelt).filter(|label| label.len() <= MAX_LABEL_BYTES).ok_or_else(unfit)
}

pub(super) fn read_label(reader: &mut Reader<'_>) -> Result<String> {
    Some(read_name(reader)?)
        .filter(|label| label.len() <= MAX_LABEL_BYTES && check_no_secret(label).is_ok())
        .ok_or_else(|| Error::malformed("a device's label is invalid"))
}

impl DeviceRequest {
    /// Loads the binary or the armored form.
    pub fn from_bytes(data: &[u8]) -> Result<Self> {
        with_binary(data, |bytes| {
            let Frame { system, body, .. } = Frame::open(bytes, &[Kind::DeviceRequest])?;
            Reader::whole(body, |reader| {
                let (label, key) = (read_label(reader)?, reader.element()?);
                Ok(Self { fingerprint: system.fingerprint, label, key })
            })
        })
    }

    /// The binary form.
    pub fn to_bytes(&self) -> Vec<u8> {
        SystemId::of_any_suite(self.fingerprint).seal(Kind::DeviceRequest, |sink| {
            write_name(&self.label, sink);
            sink.element(&self.key);
        })
    }

    /// The text form.
    pub fn to_armor(&self) -> String {
        armor(Kind::DeviceRequest, &self.to_bytes())
    }

    /// The fingerprint of the system whose keys it asks for.
    pub fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    /// What the device's owner calls it. Treat it as a stranger's text.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// 100 bits of its hash, to read aloud. **Whoever swaps a request on its way gets the keys,** so
    /// compare this with the code that the device shows before you grant it.
    pub fn code(&self) -> String {
        let mut start = [0; 16];
        start.copy_from_slice(&self.digest()[..16]);
        let bits = u128::from_be_bytes(start);
        let digit = |at: usize| char::from(ALPHABET[(bits >> (123 - 5 * at)) as usize % 32]);
        let group = |group: usize| (group * GROUP..(group + 1) * GROUP).map(digit).collect();
        (0..GROUPS).map(group).collect::<Vec<String>>().join("-")
    }

    /// The nonce to sign in with. The ID token then gets keys for this device, and for no other.
    pub fn nonce(&self) -> String {
        hex(&hash(Label::SignInNonce, |sink| sink.put(&self.to_bytes())))
    }

    pub(super) fn digest(&self) -> [u8; 32] {
        hash(Label::DeviceRequest, |sink| sink.put(&self.to_bytes()))
    }

    pub(crate) fn public_key(&self) -> Vec<u8> {
        collect(|sink| sink.element(&self.key))
    }

    /// What the device may be called, with more and more of its code. Only letters, digits and
    /// hyphens are left, so a name is safe to paste into a shell.
    pub(crate) fn device_names(&self) -> impl Iterator<Item = Result<String>> {
        let words = self.label.split(|c: char| !c.is_alphanumeric()).filter(|it| !it.is_empty());
        let (stem, code) = (words.flat_map(|word| [word, "-"]).collect::<String>(), self.code());
        (1..=GROUPS).map(move |groups| {
            let name = [&stem, &code[..groups * (GROUP + 1) - 1]].concat();
            Ok(Identity::new([name])?.lowercase()?.names().concat())
        })
    }
}

/// Refuses a request whose code is not the one that was heard, and does not say what it is.
pub fn check_code(request: &DeviceRequest, heard: &str) -> Result<()> {
    let plain = |code: &str| -> String {
        let digit = |c: char| match c.to_ascii_uppercase() {
            'O' => '0',
            'I' | 'L' => '1',
            other => other,
        };
        code.chars().filter(|c| c.is_alphanumeric()).map(digit).collect()
    };
    let (heard, length) = (plain(heard), GROUPS * GROUP);
    if heard.chars().count() != length {
        return Err(Error::invalid(format!(
            "a code has {length} letters and digits; give them all"
        )));
    }
    if heard != plain(&request.code()) {
        let message = "this request does not have that code, so it may have been swapped on its \
                       way; ask for the code again, and if it still differs, for the request";
        return Err(Error::new(ErrorKind::Verification, message));
    }
    Ok(())
}

impl fmt::Debug for DeviceRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DeviceRequest").field("label", &self.label).finish_non_exhaustive()
    }
}
