//! Private, update and decryption keys. An input is the object, with any checksum.

use rhibe::{Authority, DecryptionKey, PrivateKey, UpdateKey};

use crate::Target;
use crate::check::{opens, outcome, saved_as_loaded};
use crate::forge::{MAGIC, mended};
use crate::world::{MESSAGE, PERIOD, System, from_each_level};

pub const PRIVATE_KEY: Target = Target {
    seeds: || from_each_level(|level| level.private_key.to_bytes().to_vec()),
    run: private_key,
};
pub const UPDATE_KEY: Target =
    Target { seeds: || from_each_level(|level| level.update.to_bytes()), run: update_key };
pub const DECRYPTION_KEY: Target = Target {
    seeds: || from_each_level(|level| level.decryption_key.to_bytes().to_vec()),
    run: decryption_key,
};

/// Mends and loads a binary object, and checks how it is saved.
#[track_caller]
pub fn load<T, B: AsRef<[u8]>>(
    data: &[u8],
    from_bytes: fn(&[u8]) -> rhibe::Result<T>,
    to_bytes: fn(&T) -> B,
) -> Option<T> {
    let data = mended(data);
    let object = outcome(from_bytes(&data)).filter(|_| data.starts_with(MAGIC))?;
    saved_as_loaded(&data, to_bytes(&object).as_ref());
    Some(object)
}

fn private_key(data: &[u8]) {
    let Some(key) = load(data, PrivateKey::from_bytes, PrivateKey::to_bytes) else { return };
    let system = System::of(data);
    let (params, update) = (&system.params, &system.level(key.identity().depth()).update);
    if let Some(derived) = outcome(params.derive(&key, update, system.evaluator())) {
        opens(params, &derived);
    }
    if let Some(authority) = outcome(Authority::create(params, &key)) {
        outcome(authority.issue("dave"));
    }
}

fn update_key(data: &[u8]) {
    let Some(update) = load(data, UpdateKey::from_bytes, UpdateKey::to_bytes) else { return };
    let system = System::of(data);
    let level = system.level(update.authority().depth() + 1);
    let derive = |key| system.params.derive(key, &update, system.evaluator());
    assert!(outcome(derive(&level.revoked_key)).is_none(), "a revoked key was derived");
    if let Some(derived) = outcome(derive(&level.private_key)) {
        assert_eq!(derived.period(), PERIOD, "an update served another period");
        opens(&system.params, &derived);
    }
    if let Ok(below) = Authority::create(&system.params, &level.private_key) {
        outcome(below.update(update.period(), Some(&update), system.evaluator()));
    }
}

fn decryption_key(data: &[u8]) {
    let Some(key) = load(data, DecryptionKey::from_bytes, DecryptionKey::to_bytes) else { return };
    let system = System::of(data);
    let decrypt = |key: &DecryptionKey| {
        let plaintext = outcome(system.params.decrypt(key, &system.levels[1].ciphertext));
        plaintext.inspect(|plaintext| assert_eq!(plaintext, MESSAGE)).is_some()
    };
    let opened = decrypt(&key);
    if let Some(narrowed) = outcome(system.params.delegate(&key, "eng/alice")) {
        assert_eq!(decrypt(&narrowed), opened, "delegating changed what the key opens");
    }
}
