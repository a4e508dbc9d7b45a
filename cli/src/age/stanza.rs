//! A file key in age's header: a ciphertext of ours, which no other use of a key would open.

use age_core::format::{FILE_KEY_BYTES, FileKey, Stanza};
use age_core::secrecy::ExposeSecret;
use rhibe::{
    EncryptOptions, Error, ErrorKind, Identity, Info, Keyring, Kind, PublicParams, Result,
    Zeroizing,
};

pub(super) const TAG: &str = "rhibe";
const ASSOCIATED_DATA: &[u8] = b"age-encryption.org/v1/rhibe";
pub(super) const LARGEST: usize = 64 * 1024;

/// For the current period, by this machine's clock.
pub(super) fn wrap(params: &PublicParams, name: &Identity, key: &FileKey) -> Result<Stanza> {
    let options = EncryptOptions::new().aad(ASSOCIATED_DATA);
    let body = params.encrypt_with(name, params.current_period()?, key.expose_secret(), options)?;
    Ok(Stanza { tag: TAG.into(), args: Vec::new(), body })
}

/// What a stanza with our tag claims.
pub(super) fn describe(stanza: &Stanza) -> Result<Info> {
    let fits = |info: &Info| {
        (info.kind, info.armored, info.recipients.len()) == (Kind::Ciphertext, false, 1)
            && info.plaintext_size == Some(FILE_KEY_BYTES as u64)
    };
    let is_plain = stanza.args.is_empty() && stanza.body.len() <= LARGEST;
    is_plain.then(|| rhibe::inspect(&stanza.body)).transpose()?.filter(fits).ok_or_else(malformed)
}

pub(super) fn unwrap(keyring: &Keyring, stanza: &Stanza) -> Result<FileKey> {
    let opened = Zeroizing::new(keyring.decrypt_with(&stanza.body, ASSOCIATED_DATA)?);
    FileKey::try_init_with_mut(|key| {
        (opened.len() == key.len()).then(|| key.copy_from_slice(&opened)).ok_or_else(malformed)
    })
}

fn malformed() -> Error {
    let message = "the file's header is damaged, or needs a newer age-plugin-rhibe";
    Error::new(ErrorKind::Format, message)
}
