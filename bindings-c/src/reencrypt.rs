//! Moving a ciphertext to a later period, to other recipients, or to another system.

use std::ffi::{c_char, c_void};
use std::mem::take;

use rhibe::{ReencryptOptions, Result};

use crate::board::rhibe_board;
use crate::callbacks::{rhibe_read_callback, rhibe_write_callback, sink, source};
use crate::error::{rhibe_error, rhibe_status};
use crate::ffi::get;
use crate::keyring::rhibe_keyring;

/// Choices for rhibe_keyring_reencrypt. It needs `after`, other recipients, or another system.
#[derive(Default)]
pub struct rhibe_reencrypt_options(ReencryptOptions);

impl rhibe_reencrypt_options {
    fn set(&mut self, change: impl FnOnce(ReencryptOptions) -> ReencryptOptions) -> Result<()> {
        self.0 = change(take(&mut self.0));
        Ok(())
    }
}

/// The same recipients, system and form.
/// Ownership: you free `*options_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_reencrypt_options_new(
    options_out: *mut *mut rhibe_reencrypt_options,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(options_out, error, rhibe_reencrypt_options::default())
}

/// The last period that the leaver can read. It must be over.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_reencrypt_options_set_after(
    options: Option<&mut rhibe_reencrypt_options>,
    period: u64,
) {
    get(options, |options| options.set(|it| it.after(period)).ok());
}

/// These recipients, in place of the ciphertext's.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_reencrypt_options_set_to(
    options: Option<&mut rhibe_reencrypt_options>,
    to: *const *const c_char,
    to_count: usize,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let to = read!(texts, to, to_count)?;
        need!(options).set(|it| it.to(to))
    })
}

/// Writes for the system of this keyring, which must be able to open the result.
/// Ownership: `options` keeps a copy of `keyring`. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_reencrypt_options_set_to_keyring(
    options: Option<&mut rhibe_reencrypt_options>,
    keyring: Option<&rhibe_keyring>,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let keyring = need!(keyring);
        need!(options).set(|it| it.to_keyring(&keyring.inner))
    })
}

/// Writes for the system of this board. With no key there, you must allow an unreadable result.
/// Ownership: `options` keeps a copy of `board`. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_reencrypt_options_set_to_board(
    options: Option<&mut rhibe_reencrypt_options>,
    board: Option<&rhibe_board>,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let board = need!(board);
        need!(options).set(|it| it.to_board(&board.inner))
    })
}

/// Whether to write text. The default is the ciphertext's own form.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_reencrypt_options_set_armor(
    options: Option<&mut rhibe_reencrypt_options>,
    armor: bool,
) {
    get(options, |options| options.set(|it| it.armor(armor)).ok());
}

/// Takes a signed ciphertext too. The result is unsigned.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_reencrypt_options_set_drop_signature(
    options: Option<&mut rhibe_reencrypt_options>,
    drop_signature: bool,
) {
    get(options, |options| options.set(|it| it.drop_signature(drop_signature)).ok());
}

/// Writes even what your own keys cannot open.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_reencrypt_options_set_allow_unreadable(
    options: Option<&mut rhibe_reencrypt_options>,
    allow_unreadable: bool,
) {
    get(options, |options| options.set(|it| it.allow_unreadable(allow_unreadable)).ok());
}

/// Ownership: frees `options`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_reencrypt_options_free(options: Option<Box<rhibe_reencrypt_options>>) {
    get(options, drop);
}

/// Encrypts all that `read` gives again, for the current period and under a new key. That takes it
/// from a leaver who has not copied it yet. A ciphertext that needs no change is copied unchecked,
/// and `*changed_out` is then false. After an error, discard what was written.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_reencrypt(
    keyring: Option<&rhibe_keyring>,
    options: Option<&rhibe_reencrypt_options>,
    aad: *const u8,
    aad_len: usize,
    read: rhibe_read_callback,
    read_context: *mut c_void,
    write: rhibe_write_callback,
    write_context: *mut c_void,
    changed_out: *mut bool,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let source = need!(read, source(read, read_context));
        let (sink, out) = (need!(write, sink(write, write_context)), read!(out, changed_out)?);
        let options = need!(options).0.clone().aad(read!(array, aad, aad_len)?);
        need!(keyring).inner.reencrypt(source, sink, &options).map(|changed| out.put(changed))
    })
}
