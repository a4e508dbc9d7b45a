//! Lists of periods and of texts.

use std::ffi::{CString, c_char};

use crate::ffi::{c_text, get};

/// A list of periods, in ascending order.
pub struct rhibe_periods(pub(crate) Vec<u64>);

/// A list of texts.
pub struct rhibe_strings(Vec<CString>);

impl<T: ToString> FromIterator<T> for rhibe_strings {
    fn from_iter<I: IntoIterator<Item = T>>(texts: I) -> Self {
        Self(texts.into_iter().map(c_text).collect())
    }
}

/// The number of periods.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_periods_len(periods: Option<&rhibe_periods>) -> usize {
    get(periods, |periods| periods.0.len())
}

/// The periods as an array, or NULL if there are none.
/// Ownership: `periods` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_periods_data(periods: Option<&rhibe_periods>) -> *const u64 {
    get(periods.filter(|periods| !periods.0.is_empty()), |periods| periods.0.as_ptr())
}

/// Ownership: frees `periods`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_periods_free(periods: Option<Box<rhibe_periods>>) {
    get(periods, drop);
}

/// The number of texts.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_strings_len(strings: Option<&rhibe_strings>) -> usize {
    get(strings, |strings| strings.0.len())
}

/// The text at `position`, counted from 0, or NULL past the end.
/// Ownership: `strings` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_strings_get(
    strings: Option<&rhibe_strings>,
    position: usize,
) -> *const c_char {
    get(strings.and_then(|strings| strings.0.get(position)), |text| text.as_ptr())
}

/// Ownership: frees `strings`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_strings_free(strings: Option<Box<rhibe_strings>>) {
    get(strings, drop);
}
