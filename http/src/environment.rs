//! Environment variables, of which a blank one is unset.

use std::ffi::OsString;

/// The name and value of the first of `names` that is set.
pub(crate) fn variable(names: &[&'static str]) -> Option<(&'static str, OsString)> {
    names.iter().find_map(|&name| {
        let value = std::env::var_os(name)?;
        (!value.as_encoded_bytes().trim_ascii().is_empty()).then_some((name, value))
    })
}
