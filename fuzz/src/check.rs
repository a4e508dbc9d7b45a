//! What must hold for any input.

use std::env;
use std::io::Cursor;
use std::panic::Location;
use std::sync::LazyLock;

use rhibe::terminal::is_control;
use rhibe::{Backend, DecryptionKey, ErrorKind, PublicParams, Result, SeekReader, Value, inspect};

use crate::world::MESSAGE;

static TRACE: LazyLock<bool> = LazyLock::new(|| env::var_os("RHIBE_FUZZ_TRACE").is_some());

/// A call may refuse, but never as a bug, and never in words that a terminal would act on.
#[track_caller]
pub fn outcome<T>(result: Result<T>) -> Option<T> {
    if *TRACE {
        let said = result.as_ref().map_or_else(ToString::to_string, |_| "ok".into());
        println!("{} {said}", Location::caller());
    }
    if let Err(error) = &result {
        assert_ne!(error.kind(), ErrorKind::Internal, "{error}");
        assert!(!error.to_string().contains(is_control), "{error:?}");
    }
    result.ok()
}

/// An object that loaded has one encoding, and can be described.
pub fn saved_as_loaded(loaded: &[u8], saved: &[u8]) {
    assert!(loaded == saved, "saving gave other bytes than were loaded");
    let info = inspect(loaded).unwrap();
    assert_eq!(info.size, loaded.len() as u64);
    for (_, value) in info.fields() {
        assert!(!matches!(value, Value::Text(text) if text.contains(char::is_control)));
    }
}

/// A key that passed its check opens its holder's messages.
pub fn opens(params: &PublicParams, key: &DecryptionKey) {
    // Nobody can address a stored name that is not in normal form.
    if params.normalize(key.identity()).ok().as_ref() != Some(key.identity()) {
        return;
    }
    let ciphertext = params.encrypt(key.identity(), key.period(), MESSAGE).unwrap();
    let plaintext = outcome(params.decrypt(key, &ciphertext));
    // The check cannot see noise that was added to a CLT13 encoding, nor altered samplers and zeros.
    if plaintext.is_some() || params.suite().backend != Backend::InsecureClt13 {
        assert_eq!(plaintext.as_deref(), Some(MESSAGE));
    }
}

/// A reader that goes from the end to the start gives only true text, and all of it only if `is_whole`.
pub fn seeks(reader: Result<SeekReader<Cursor<&[u8]>>>, plaintext: &[u8], is_whole: bool) {
    let read_all = |mut reader: SeekReader<_>| {
        assert_eq!(reader.length()?, plaintext.len() as u64);
        for (number, expected) in plaintext.chunks(50_000).enumerate().rev() {
            let mut piece = vec![0; 50_000];
            let length = outcome(reader.read_at(50_000 * number as u64, &mut piece))?;
            assert!(piece[..length] == *expected, "a read gave other text");
        }
        Some(())
    };
    assert_eq!(outcome(reader).and_then(read_all).is_some(), is_whole);
}
