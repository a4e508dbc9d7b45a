//! What any object says about itself.

use std::collections::BTreeMap;
use std::ffi::{CString, c_char};

use rhibe::{Info, Value};

use crate::error::{rhibe_error, rhibe_status};
use crate::ffi::{c_text, get};
use crate::lists::rhibe_strings;

/// The public facts about an object, by name. A ciphertext's are only claims until it is decrypted.
pub struct rhibe_info {
    names: rhibe_strings,
    facts: BTreeMap<&'static str, Fact>,
}

enum Fact {
    Text(CString),
    Number(u64),
    List(rhibe_strings),
}

impl From<Info> for rhibe_info {
    fn from(info: Info) -> Self {
        let fact = |value| match value {
            Value::Text(text) => Fact::Text(c_text(text)),
            Value::Number(number) => Fact::Number(number),
            Value::Flag(flag) => Fact::Number(flag.into()),
            Value::List(texts) => Fact::List(texts.into_iter().collect()),
        };
        let fields = info.fields();
        Self {
            names: fields.iter().map(|(name, _)| name).collect(),
            facts: fields.into_iter().map(|(name, value)| (name, fact(value))).collect(),
        }
    }
}

/// Describes any object, binary or armored. It needs no key, and shows no secret.
/// Ownership: you free `*info_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_inspect(
    data: *const u8,
    data_len: usize,
    info_out: *mut *mut rhibe_info,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(info_out, error, rhibe::inspect(read!(array, data, data_len)?)?)
}

/// The names of the facts that apply to the object, in order. Each is a text, a number or a list.
/// Ownership: `info` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_info_names(info: Option<&rhibe_info>) -> Option<&rhibe_strings> {
    get(info, |info| Some(&info.names))
}

/// A text, such as "kind", "suite" or "identity", or NULL if there is no text of that name.
/// Ownership: `info` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_info_text(
    info: Option<&rhibe_info>,
    name: *const c_char,
) -> *const c_char {
    get(info.zip(read!(text, name).ok()), |(info, name)| match info.facts.get(name) {
        Some(Fact::Text(text)) => text.as_ptr(),
        _ => std::ptr::null(),
    })
}

/// A number, such as "period" or "size", or NULL if there is no number of that name. A flag, such
/// as "armored", is 0 or 1.
/// Ownership: `info` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_info_number(
    info: Option<&rhibe_info>,
    name: *const c_char,
) -> Option<&u64> {
    get(info.zip(read!(text, name).ok()), |(info, name)| match info.facts.get(name) {
        Some(Fact::Number(number)) => Some(number),
        _ => None,
    })
}

/// A list, such as "recipients", or NULL if there is no list of that name.
/// Ownership: `info` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_info_list(
    info: Option<&rhibe_info>,
    name: *const c_char,
) -> Option<&rhibe_strings> {
    get(info.zip(read!(text, name).ok()), |(info, name)| match info.facts.get(name) {
        Some(Fact::List(list)) => Some(list),
        _ => None,
    })
}

/// Ownership: frees `info`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_info_free(info: Option<Box<rhibe_info>>) {
    get(info, drop);
}
