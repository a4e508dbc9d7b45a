//! A ciphertext that is read at any offset.

use std::ffi::{c_char, c_void};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rhibe::SeekReader;
use rhibe::frontend::cannot_seek;

use crate::callbacks::{OwnFile, file, rhibe_read_at_callback};
use crate::decryption_key::rhibe_decryption_key;
use crate::error::{rhibe_error, rhibe_status};
use crate::ffi::{get, give};
use crate::keyring::rhibe_keyring;
use crate::opened::{rhibe_message, wanted};
use crate::public_params::rhibe_public_params;

/// A file that decrypts only the parts that are read, in constant memory. Armor is read forwards:
/// it has no length, and each read must start where the last ended.
pub struct rhibe_reader(Mutex<SeekReader<OwnFile>>);

impl From<SeekReader<OwnFile>> for rhibe_reader {
    fn from(reader: SeekReader<OwnFile>) -> Self {
        Self(reader.into())
    }
}

impl rhibe_reader {
    fn lock(&self) -> MutexGuard<'_, SeekReader<OwnFile>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Opens the ciphertext of `file_len` bytes that `read_at` gives. It checks the end first, so a cut
/// file never looks like a shorter one. `sender` and `since` are those of rhibe_public_params_open,
/// but with both NULL, a signature of any period opens.
/// Ownership: you free `*reader_out`, which keeps `context`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_reader(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_decryption_key>,
    aad: *const u8,
    aad_len: usize,
    sender: *const c_char,
    since: Option<&u64>,
    read_at: rhibe_read_at_callback,
    context: *mut c_void,
    file_len: u64,
    reader_out: *mut *mut rhibe_reader,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(reader_out, error, {
        let file = need!(read_at, file(read_at, context, file_len));
        let options = wanted(read!(array, aad, aad_len)?, read!(optional_text, sender)?, since);
        need!(params).inner.reader(&need!(key).inner, file, options)?
    })
}

/// rhibe_public_params_reader, for a ciphertext of any period.
/// Ownership: you free `*reader_out`, which keeps `context`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_reader(
    keyring: Option<&rhibe_keyring>,
    aad: *const u8,
    aad_len: usize,
    sender: *const c_char,
    since: Option<&u64>,
    read_at: rhibe_read_at_callback,
    context: *mut c_void,
    file_len: u64,
    reader_out: *mut *mut rhibe_reader,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(reader_out, error, {
        let file = need!(read_at, file(read_at, context, file_len));
        let options = wanted(read!(array, aad, aad_len)?, read!(optional_text, sender)?, since);
        need!(keyring).inner.reader(file, options)?
    })
}

/// The length of the plaintext. For armor, it fails with RHIBE_ERROR_INVALID_INPUT.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_reader_length(
    reader: Option<&rhibe_reader>,
    length_out: *mut u64,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let out = read!(out, length_out)?;
        need!(reader).lock().length().map(|length| out.put(length)).ok_or_else(cannot_seek)
    })
}

/// Puts the plaintext from `offset` on in `data`: `data_len` bytes, or fewer only at the end. A read
/// that meets a changed part fails, and gives no byte of that part.
/// Ownership: unchanged. Threads: safe; reads take turns, and `read_at` runs on the reading thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_reader_read_at(
    reader: Option<&rhibe_reader>,
    offset: u64,
    data: *mut u8,
    data_len: usize,
    length_out: *mut usize,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let (reader, out) = (need!(reader), read!(out, length_out)?);
        reader.lock().read_at(offset, read!(room, data, data_len)?).map(|length| out.put(length))
    })
}

/// Who wrote it, to whom, and when. It has no plaintext. For armor, `*message_out` is NULL until
/// all has been read.
/// Ownership: you free `*message_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_reader_origin(
    reader: Option<&rhibe_reader>,
    message_out: *mut *mut rhibe_message,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let (origin, out) = (need!(reader).lock().origin().cloned(), read!(out, message_out)?);
        out.put(origin.map_or(std::ptr::null_mut(), give));
        Ok(())
    })
}

/// Ownership: wipes and frees `reader`. Your file stays open. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_reader_free(reader: Option<Box<rhibe_reader>>) {
    get(reader, drop);
}
