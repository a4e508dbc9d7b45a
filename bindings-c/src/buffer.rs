//! Bytes and text that the library returns.

use std::ffi::c_char;
use std::mem::take;

use rhibe::Zeroizing;
use rhibe::frontend::memory;

use crate::error::{rhibe_error, rhibe_status};
use crate::ffi::{as_chars, get};

/// Bytes, always followed by a NUL that their length leaves out. Secret ones are wiped when freed.
pub struct rhibe_buffer {
    terminated: Vec<u8>,
    secret: bool,
}

impl rhibe_buffer {
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.terminated[..self.terminated.len() - 1]
    }
}

impl From<Vec<u8>> for rhibe_buffer {
    fn from(mut bytes: Vec<u8>) -> Self {
        bytes.reserve_exact(1);
        bytes.push(0);
        Self { terminated: bytes, secret: false }
    }
}

impl From<Zeroizing<Vec<u8>>> for rhibe_buffer {
    fn from(mut bytes: Zeroizing<Vec<u8>>) -> Self {
        // Growing in place could leave the secret behind. A plaintext always has room.
        if bytes.len() == bytes.capacity() {
            return Self { terminated: [&bytes[..], &[0]].concat(), secret: true };
        }
        bytes.push(0);
        Self { terminated: take(&mut bytes), secret: true }
    }
}

impl From<String> for rhibe_buffer {
    fn from(text: String) -> Self {
        text.into_bytes().into()
    }
}

impl From<Zeroizing<String>> for rhibe_buffer {
    fn from(mut text: Zeroizing<String>) -> Self {
        Zeroizing::new(take(&mut *text).into_bytes()).into()
    }
}

impl Drop for rhibe_buffer {
    fn drop(&mut self) {
        if self.secret {
            drop(Zeroizing::new(take(&mut self.terminated)));
        }
    }
}

/// A copy of your bytes, for a callback to reply with.
/// Ownership: `*buffer_out` is yours, until the callback hands it over. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_buffer_new(
    data: *const u8,
    data_len: usize,
    buffer_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(buffer_out, error, {
        let data = read!(array, data, data_len)?;
        let mut copy = Zeroizing::new(memory::with_room(data.len() + 1)?);
        copy.extend_from_slice(data);
        copy
    })
}

/// The bytes.
/// Ownership: `buffer` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_buffer_data(buffer: Option<&rhibe_buffer>) -> *const u8 {
    get(buffer, |buffer| buffer.terminated.as_ptr())
}

/// The same bytes as a C string, for armor and identities.
/// Ownership: `buffer` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_buffer_text(buffer: Option<&rhibe_buffer>) -> *const c_char {
    get(buffer, |buffer| as_chars(&buffer.terminated))
}

/// The number of bytes.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_buffer_len(buffer: Option<&rhibe_buffer>) -> usize {
    get(buffer, |buffer| buffer.bytes().len())
}

/// Ownership: frees `buffer`, and first wipes a plaintext or a secret key. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_buffer_free(buffer: Option<Box<rhibe_buffer>>) {
    get(buffer, drop);
}
