//! The app's store of public files, behind the core's cache.

use std::ffi::{c_char, c_void};

use rhibe::Cache;
use rhibe::frontend::memory;

use crate::buffer::rhibe_buffer;
use crate::callbacks::Context;
use crate::ffi::c_text;

/// Returns what was last saved under `name`, from rhibe_buffer_new, or NULL. The library frees it.
/// A name has only lower-case letters, digits, dots and slashes, so it is safe as a relative path.
pub type rhibe_load_callback = Option<
    unsafe extern "C" fn(context: *mut c_void, name: *const c_char) -> Option<Box<rhibe_buffer>>,
>;

/// Keeps a copy of `data` under `name`, in place of any other. It may fail in silence.
pub type rhibe_save_callback = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        name: *const c_char,
        data: *const u8,
        data_len: usize,
    ),
>;

pub(crate) struct OwnCache {
    pub(crate) load: rhibe_load_callback,
    pub(crate) save: rhibe_save_callback,
    pub(crate) context: Context,
}

impl Cache for OwnCache {
    fn get(&self, name: &str) -> Option<Vec<u8>> {
        // SAFETY: the app promises that its callback takes its context, and returns NULL or a buffer
        // that it owns.
        let found = unsafe { self.load?(self.context.pointer(), c_text(name).as_ptr()) };
        memory::copied(found?.bytes()).ok()
    }

    fn put(&self, name: &str, bytes: &[u8]) {
        let (Some(save), name) = (self.save, c_text(name)) else { return };
        // SAFETY: the app promises that its callback takes its context; the bytes outlive the call.
        unsafe { save(self.context.pointer(), name.as_ptr(), bytes.as_ptr(), bytes.len()) }
    }
}
