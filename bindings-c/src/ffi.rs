//! Every cast and dereference of a raw pointer.
//!
//! Handles arrive as `Option<&T>` or `Option<Box<T>>`, and need no cast. The macros take the other
//! arguments of an exported function, which its caller promises are NULL or valid. They name a bad
//! argument in the error that they return.

use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::ptr::NonNull;

use rhibe::frontend::{check_batch_size, memory};
use rhibe::{Error, ErrorKind, Result};

/// The value of an argument that must not be NULL.
macro_rules! need {
    ($argument:ident) => {
        need!($argument, $argument)
    };
    ($argument:ident, $value:expr) => {
        $value.ok_or_else(|| $crate::ffi::null(stringify!($argument)))?
    };
}

/// Passes an argument and its name to one of the readers below.
macro_rules! read {
    ($reader:ident, $argument:ident $(, $length:expr)?) => {{
        // SAFETY: C's caller promises that the pointer is NULL or valid, for any length that comes
        // with it, until the call returns.
        let value = unsafe { $crate::ffi::$reader(stringify!($argument), $argument $(, $length)?) };
        value
    }};
}

pub(crate) fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidInput, message)
}

pub(crate) fn null(name: &str) -> Error {
    invalid(format!("`{name}` must not be NULL"))
}

fn not_utf8(name: &str) -> Error {
    invalid(format!("`{name}` is not UTF-8; convert it first"))
}

/// Runs the body of a function that returns no status. NULL or a panic gives NULL, 0 or false.
pub(crate) fn get<T, R: Default>(argument: Option<T>, body: impl FnOnce(T) -> R) -> R {
    catch_unwind(AssertUnwindSafe(|| argument.map(body))).ok().flatten().unwrap_or_default()
}

/// Hands an object to C, which may share it between threads.
pub(crate) fn give<T: Send + Sync>(value: impl Into<T>) -> *mut T {
    Box::into_raw(Box::new(value.into()))
}

/// Text for C. It would end at a NUL, so any is dropped.
pub(crate) fn c_text(text: impl ToString) -> CString {
    CString::new(text.to_string().replace('\0', "")).unwrap_or_default()
}

pub(crate) fn as_chars(bytes: &[u8]) -> *const c_char {
    bytes.as_ptr().cast()
}

/// Room for a result, which may be uninitialised.
pub(crate) struct Out<T>(NonNull<T>);

impl<T> Out<T> {
    pub(crate) fn put(self, value: T) {
        // SAFETY: `out` and `outs` alone make this type, from a pointer that is valid for writes.
        unsafe { self.0.write(value) }
    }
}

pub(crate) unsafe fn out<T>(name: &str, pointer: *mut T) -> Result<Out<T>> {
    NonNull::new(pointer).map(Out).ok_or_else(|| null(name))
}

pub(crate) unsafe fn outs<T>(
    name: &str,
    pointer: *mut T,
    length: usize,
) -> Result<impl Iterator<Item = Out<T>>> {
    let first = array_start(name, pointer, length)?;
    // SAFETY: the caller promises room for `length` values.
    Ok((0..length).map(move |position| Out(unsafe { first.add(position) })))
}

fn array_start<T>(name: &str, pointer: *mut T, length: usize) -> Result<NonNull<T>> {
    if length == 0 {
        return Ok(NonNull::dangling());
    }
    if length > isize::MAX.unsigned_abs() / size_of::<T>() {
        return Err(invalid(format!("the length of `{name}` is too large; was it negative?")));
    }
    NonNull::new(pointer).ok_or_else(|| null(name))
}

pub(crate) unsafe fn array<'a, T>(name: &str, pointer: *const T, length: usize) -> Result<&'a [T]> {
    let first = array_start(name, pointer.cast_mut(), length)?;
    // SAFETY: it is not NULL, its size fits, and the caller promises `length` values.
    Ok(unsafe { std::slice::from_raw_parts(first.as_ptr(), length) })
}

/// Room for bytes, which it clears, since it may be uninitialised.
pub(crate) unsafe fn room<'a>(name: &str, pointer: *mut u8, length: usize) -> Result<&'a mut [u8]> {
    let first = array_start(name, pointer, length)?;
    // SAFETY: it is not NULL, its size fits, and the caller promises room for `length` bytes.
    unsafe {
        first.write_bytes(0, length);
        Ok(std::slice::from_raw_parts_mut(first.as_ptr(), length))
    }
}

/// Some bytes. If `data` is NULL and `len` is 0, they are missing, which is not the same as empty.
#[repr(C)]
#[derive(Default)]
pub struct rhibe_slice {
    /// The first byte.
    pub data: *const u8,
    /// How many there are.
    pub len: usize,
}

impl From<&[u8]> for rhibe_slice {
    fn from(bytes: &[u8]) -> Self {
        Self { data: bytes.as_ptr(), len: bytes.len() }
    }
}

pub(crate) unsafe fn slices<'a>(
    name: &str,
    pointer: *const rhibe_slice,
    count: usize,
) -> Result<Vec<Option<&'a [u8]>>> {
    // SAFETY: the caller promises `count` slices.
    let slices = unsafe { array(name, pointer, count) }?;
    let mut items = check_batch_size(count).and_then(|()| memory::with_room(count))?;
    for (position, &rhibe_slice { data, len }) in slices.iter().enumerate() {
        // SAFETY: the caller promises `len` bytes at each.
        let bytes = unsafe { array(name, data, len) };
        let bytes =
            bytes.map_err(|_| invalid(format!("`{name}[{position}]` has a wrong length")))?;
        items.push(Some(bytes).filter(|_| !data.is_null()));
    }
    Ok(items)
}

/// A handle that C sees as mutable, and that guards its own state.
pub(crate) unsafe fn shared<'a, T>(name: &str, pointer: *mut T) -> Result<&'a T> {
    // SAFETY: the caller promises a live handle or NULL.
    unsafe { pointer.as_ref() }.ok_or_else(|| null(name))
}

pub(crate) unsafe fn raw_text<'a>(name: &str, pointer: *const c_char) -> Result<&'a CStr> {
    // SAFETY: the caller promises that text ends with a NUL.
    (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }).ok_or_else(|| null(name))
}

pub(crate) unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<&'a str> {
    // SAFETY: the caller's promise is the same.
    unsafe { raw_text(name, pointer) }?.to_str().map_err(|_| not_utf8(name))
}

pub(crate) unsafe fn optional_text<'a>(
    name: &str,
    pointer: *const c_char,
) -> Result<Option<&'a str>> {
    // SAFETY: the caller's promise is the same.
    (!pointer.is_null()).then(|| unsafe { text(name, pointer) }).transpose()
}

pub(crate) unsafe fn texts<'a>(
    name: &str,
    pointer: *const *const c_char,
    count: usize,
) -> Result<Vec<&'a str>> {
    // SAFETY: the caller promises `count` pointers.
    let pointers = unsafe { array(name, pointer, count) }?;
    // SAFETY: the caller promises that each is text or NULL.
    let read =
        |(position, item): (usize, &_)| unsafe { text(&format!("{name}[{position}]"), *item) };
    pointers.iter().enumerate().map(read).collect()
}

/// An array of handles, none of which is NULL.
pub(crate) unsafe fn handles<'a, T>(
    name: &str,
    pointer: *const *const T,
    count: usize,
) -> Result<Vec<&'a T>> {
    // SAFETY: the caller promises `count` pointers.
    let pointers = unsafe { array(name, pointer, count) }?;
    // SAFETY: the caller promises that each is a live handle or NULL.
    let read = |(position, item): (usize, &*const T)| unsafe {
        shared(&format!("{name}[{position}]"), item.cast_mut())
    };
    pointers.iter().enumerate().map(read).collect()
}

/// On Unix a path is any bytes. NULL gives `None`.
pub(crate) unsafe fn path<'a>(name: &str, pointer: *const c_char) -> Result<Option<&'a Path>> {
    // SAFETY: the caller's promise is the same.
    let Ok(text) = (unsafe { raw_text(name, pointer) }) else { return Ok(None) };
    #[cfg(unix)]
    let text: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(text.to_bytes());
    #[cfg(not(unix))]
    let text = text.to_str().map_err(|_| not_utf8(name))?;
    Ok(Some(Path::new(text)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_a_getter_gives_zero() {
        assert_eq!(get(Some(1), |_| -> u64 { panic!("a bug") }), 0);
    }
}
