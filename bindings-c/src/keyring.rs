//! A reader's keys, which open any period by themselves.

use std::ffi::{c_char, c_void};

use rhibe::{Address, Board, FolderCache, Keyring, ReaderKey, Zeroizing};

use crate::board::{fetching, rhibe_board};
use crate::buffer::rhibe_buffer;
use crate::decryption_key::rhibe_decryption_key;
use crate::error::{rhibe_error, rhibe_status};
use crate::evaluator::rhibe_evaluator;
use crate::fetch::rhibe_fetch_callback;
use crate::ffi::get;
use crate::private_key::rhibe_private_key;
use crate::streams::rhibe_decryptor;

/// A reader's keys and their board. It reads the period from a ciphertext, fetches what it lacks,
/// derives, and remembers the decryption key.
pub struct rhibe_keyring {
    pub(crate) inner: Keyring,
    board: rhibe_board,
}

impl From<Keyring> for rhibe_keyring {
    fn from(inner: Keyring) -> Self {
        Self { board: inner.board().clone().into(), inner }
    }
}

/// A keyring of one private key. The other arguments are those of rhibe_board_new, but the address
/// needs no fingerprint here.
/// Ownership: you free `*keyring_out`, which keeps `context` and a copy of the key. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_from_address(
    address: *const c_char,
    fetch: rhibe_fetch_callback,
    context: *mut c_void,
    key: Option<&rhibe_private_key>,
    keyring_out: *mut *mut rhibe_keyring,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(keyring_out, error, {
        let (address, key) = (Address::parse(need!(address, read!(path, address)?))?, need!(key));
        let board = Board::at(address.pin(key.inner.fingerprint())?)?;
        Keyring::new(&fetching(board, fetch, context), [key.inner.clone()])?
    })
}

/// A keyring of any keys of the board's system: private keys, old and new or an ancestor's, and
/// saved decryption keys. It needs at least one.
/// Ownership: you free `*keyring_out`, which keeps copies of the board and the keys. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_new(
    board: Option<&rhibe_board>,
    private_keys: *const *const rhibe_private_key,
    private_keys_count: usize,
    decryption_keys: *const *const rhibe_decryption_key,
    decryption_keys_count: usize,
    keyring_out: *mut *mut rhibe_keyring,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(keyring_out, error, {
        let private = read!(handles, private_keys, private_keys_count)?;
        let saved = read!(handles, decryption_keys, decryption_keys_count)?;
        let private = private.iter().map(|key| ReaderKey::from(key.inner.clone()));
        let saved = saved.iter().map(|key| key.inner.clone().into());
        Keyring::new(&need!(board).inner, private.chain(saved))?
    })
}

/// Asks this evaluator, and none of those that the board lists.
/// Ownership: `keyring` keeps a copy of `evaluator`. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_set_evaluator(
    keyring: Option<&mut rhibe_keyring>,
    evaluator: Option<&rhibe_evaluator>,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let keyring = need!(keyring);
        keyring.inner = keyring.inner.clone().evaluator(need!(evaluator).share());
        Ok(())
    })
}

/// How many decryption keys to remember. The default is 128.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_keyring_set_max_keys(keyring: Option<&mut rhibe_keyring>, count: usize) {
    get(keyring, |keyring| keyring.inner = keyring.inner.clone().max_keys(count));
}

/// Keeps decryption keys in a folder between runs. They are secrets, and are not encrypted.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_set_key_cache(
    keyring: Option<&mut rhibe_keyring>,
    folder: *const c_char,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let (keyring, folder) = (need!(keyring), need!(folder, read!(path, folder)?));
        keyring.inner = keyring.inner.clone().key_cache(FolderCache::new(folder));
        Ok(())
    })
}

/// The same keyring, which fetches every update whole. Otherwise it asks for one node of a large
/// `tree` update, from which the host can learn the key's index.
/// Ownership: you free `*keyring_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_without_ranges(
    keyring: Option<&rhibe_keyring>,
    keyring_out: *mut *mut rhibe_keyring,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(keyring_out, error, need!(keyring).inner.without_ranges())
}

/// Its board, which has the fingerprint of its keys.
/// Ownership: `keyring` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_keyring_board(keyring: Option<&rhibe_keyring>) -> Option<&rhibe_board> {
    get(keyring, |keyring| Some(&keyring.board))
}

/// Decrypts a binary or armored ciphertext, of any period.
/// Ownership: you free `*plaintext_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_decrypt(
    keyring: Option<&rhibe_keyring>,
    ciphertext: *const u8,
    ciphertext_len: usize,
    aad: *const u8,
    aad_len: usize,
    plaintext_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(plaintext_out, error, {
        let ciphertext = read!(array, ciphertext, ciphertext_len)?;
        Zeroizing::new(need!(keyring).inner.decrypt_with(ciphertext, read!(array, aad, aad_len)?)?)
    })
}

/// Starts a decryption. The rhibe_decryptor_update that completes the header finds the key.
/// Ownership: you free `*decryptor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_decryptor(
    keyring: Option<&rhibe_keyring>,
    aad: *const u8,
    aad_len: usize,
    decryptor_out: *mut *mut rhibe_decryptor,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(decryptor_out, error, need!(keyring).inner.decryptor(read!(array, aad, aad_len)?)?)
}

/// A decryption key for `period`, from whichever of its keys gives one. To sign, use
/// rhibe_keyring_signing_key.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_key(
    keyring: Option<&rhibe_keyring>,
    period: u64,
    key_out: *mut *mut rhibe_decryption_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, need!(keyring).inner.key(period)?)
}

/// Ownership: frees `keyring`, and wipes its keys once no decryptor needs them. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_keyring_free(keyring: Option<Box<rhibe_keyring>>) {
    get(keyring, drop);
}
