//! The module's own functions.

use pyo3::prelude::*;
use rhibe::Identity;

use crate::arguments::{Encoded, Name, Names, argument};
use crate::caller::released;
use crate::errors::exception;
use crate::files::EncodedSource;
use crate::hints::alias;
use crate::reading::is_file;
use crate::values::Info;

#[pyfunction]
pub(crate) fn join_names(names: Names) -> PyResult<String> {
    Ok(Identity::new(names.0).map_err(exception)?.to_string())
}

#[pyfunction]
pub(crate) fn split_names(path: Name) -> PyResult<Vec<String>> {
    Ok(path.0.parse::<Identity>().map_err(exception)?.names().to_vec())
}

pub(crate) enum Inspected {
    File(EncodedSource),
    Data(Encoded),
}

argument!(Inspected, alias!("Encoded"), |value| {
    if is_file(value)? { value.extract().map(Self::File) } else { value.extract().map(Self::Data) }
});

/// Describes any rhibe object, binary or armored, and never shows a secret.
///
/// A ciphertext in a file is read in constant memory. Its facts are only claims until it is
/// decrypted.
#[pyfunction]
pub(crate) fn inspect(py: Python<'_>, data: Inspected) -> PyResult<Info> {
    let info = released(py, || match data {
        Inspected::File(source) => rhibe::inspect_stream(source),
        Inspected::Data(data) => rhibe::inspect(&data.0),
    });
    info.map(Info)
}
