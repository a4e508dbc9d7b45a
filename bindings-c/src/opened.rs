//! A decryption that also says who wrote.

use std::ffi::{CString, c_char, c_void};

use rhibe::{Message, Origin, ReadOptions, Zeroizing};

use crate::buffer::rhibe_buffer;
use crate::callbacks::{rhibe_read_callback, rhibe_write_callback, sink, source};
use crate::decryption_key::rhibe_decryption_key;
use crate::error::{rhibe_error, rhibe_status};
use crate::ffi::{c_text, get};
use crate::keyring::rhibe_keyring;
use crate::public_params::rhibe_public_params;

/// A message that has been opened: who wrote it, to whom, and when.
pub struct rhibe_message {
    plaintext: Option<rhibe_buffer>,
    sender: Option<CString>,
    recipient: CString,
    period: u64,
}

impl From<Origin> for rhibe_message {
    fn from(origin: Origin) -> Self {
        let (sender, recipient) = (origin.sender.map(c_text), c_text(origin.recipient));
        Self { plaintext: None, sender, recipient, period: origin.period }
    }
}

impl From<Message> for rhibe_message {
    fn from(message: Message) -> Self {
        Self { plaintext: Some(Zeroizing::new(message.plaintext).into()), ..message.origin.into() }
    }
}

pub(crate) fn wanted<'a>(
    aad: &'a [u8],
    sender: Option<&'a str>,
    since: Option<&u64>,
) -> ReadOptions<'a> {
    ReadOptions::new().aad(aad).sender(sender).since(since.copied())
}

/// Decrypts, and says who signed. Unless `sender` is NULL, it fails with RHIBE_ERROR_SIGNATURE if
/// that name did not. So it does for a signature from before the period `since`, or with NULL,
/// before the previous one: a revoked key still signs for earlier periods.
/// Ownership: you free `*message_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_open(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_decryption_key>,
    ciphertext: *const u8,
    ciphertext_len: usize,
    aad: *const u8,
    aad_len: usize,
    sender: *const c_char,
    since: Option<&u64>,
    message_out: *mut *mut rhibe_message,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(message_out, error, {
        let options = wanted(read!(array, aad, aad_len)?, read!(optional_text, sender)?, since);
        need!(params).inner.open(
            &need!(key).inner,
            read!(array, ciphertext, ciphertext_len)?,
            options,
        )?
    })
}

/// The same, as rhibe_public_params_decrypt_stream reads and writes.
/// Ownership: you free `*message_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_open_stream(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_decryption_key>,
    aad: *const u8,
    aad_len: usize,
    sender: *const c_char,
    since: Option<&u64>,
    read: rhibe_read_callback,
    read_context: *mut c_void,
    write: rhibe_write_callback,
    write_context: *mut c_void,
    message_out: *mut *mut rhibe_message,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(message_out, error, {
        let source = need!(read, source(read, read_context));
        let sink = need!(write, sink(write, write_context));
        let options = wanted(read!(array, aad, aad_len)?, read!(optional_text, sender)?, since);
        need!(params).inner.open_stream(&need!(key).inner, source, sink, options)?
    })
}

/// rhibe_public_params_open, for a ciphertext of any period.
/// Ownership: you free `*message_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_open(
    keyring: Option<&rhibe_keyring>,
    ciphertext: *const u8,
    ciphertext_len: usize,
    aad: *const u8,
    aad_len: usize,
    sender: *const c_char,
    since: Option<&u64>,
    message_out: *mut *mut rhibe_message,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(message_out, error, {
        let options = wanted(read!(array, aad, aad_len)?, read!(optional_text, sender)?, since);
        need!(keyring).inner.open(read!(array, ciphertext, ciphertext_len)?, options)?
    })
}

/// rhibe_public_params_open_stream, for a ciphertext of any period.
/// Ownership: you free `*message_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_open_stream(
    keyring: Option<&rhibe_keyring>,
    aad: *const u8,
    aad_len: usize,
    sender: *const c_char,
    since: Option<&u64>,
    read: rhibe_read_callback,
    read_context: *mut c_void,
    write: rhibe_write_callback,
    write_context: *mut c_void,
    message_out: *mut *mut rhibe_message,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(message_out, error, {
        let source = need!(read, source(read, read_context));
        let sink = need!(write, sink(write, write_context));
        let options = wanted(read!(array, aad, aad_len)?, read!(optional_text, sender)?, since);
        need!(keyring).inner.open_stream(source, sink, options)?
    })
}

/// Its text, or NULL if that went to a write callback.
/// Ownership: `message` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_message_plaintext(
    message: Option<&rhibe_message>,
) -> Option<&rhibe_buffer> {
    get(message, |message| message.plaintext.as_ref())
}

/// In whose name it is signed, or NULL. Anyone can write a message that has none.
/// Ownership: `message` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_message_sender(message: Option<&rhibe_message>) -> *const c_char {
    get(message.and_then(|message| message.sender.as_ref()), |text| text.as_ptr())
}

/// The recipient for whom it was opened: the key's holder, or a descendant.
/// Ownership: `message` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_message_recipient(message: Option<&rhibe_message>) -> *const c_char {
    get(message, |message| message.recipient.as_ptr())
}

/// The period of the message, and of its signature.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_message_period(message: Option<&rhibe_message>) -> u64 {
    get(message, |message| message.period)
}

/// Ownership: wipes and frees `message`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_message_free(message: Option<Box<rhibe_message>>) {
    get(message, drop);
}
