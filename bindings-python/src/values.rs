//! Plain values, whose classes are written in Python: identities, children and `Info`.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use rhibe::{Child, Identity, Value};

use crate::arguments::{Encoded, Name, Names, is_file};
use crate::errors::{exception, released};
use crate::files::Source;

pub(crate) type Object<'py> = PyResult<Bound<'py, PyAny>>;

fn class<'py>(py: Python<'py>, name: &str) -> Object<'py> {
    py.import("rhibe._values")?.getattr(name)
}

/// Skips `Identity.__new__`: a stored name is not normalised again.
pub(crate) fn identity<'py>(py: Python<'py>, identity: &Identity) -> Object<'py> {
    py.get_type::<PyString>()
        .call_method1("__new__", (class(py, "Identity")?, identity.to_string()))
}

pub(crate) fn child<'py>(py: Python<'py>, child: &Child) -> Object<'py> {
    let fields = (&child.name, identity(py, &child.identity)?, child.index, child.revoked_from);
    class(py, "Child")?.call1(fields)
}

#[pyfunction]
pub(crate) fn join_names(names: Names) -> PyResult<String> {
    Ok(Identity::new(names.0).map_err(exception)?.to_string())
}

#[pyfunction]
pub(crate) fn split_names(path: Name) -> PyResult<Vec<String>> {
    Ok(path.0.parse::<Identity>().map_err(exception)?.names().to_vec())
}

/// Describes any rhibe object, binary or armored, and never shows a secret.
///
/// A ciphertext in a file is read in constant memory. Its facts are only claims until it is
/// decrypted.
#[pyfunction]
pub(crate) fn inspect<'py>(py: Python<'py>, data: &Bound<'py, PyAny>) -> Object<'py> {
    let info = if is_file(data)? {
        let source = Source::encoded(data)?;
        released(py, || rhibe::inspect_stream(source))?
    } else {
        let data: Encoded = data.extract()?;
        released(py, || rhibe::inspect(&data.0))?
    };
    let fields = PyDict::new(py);
    for (name, value) in info.fields() {
        match value {
            Value::Text(text) => fields.set_item(name, text),
            Value::Number(number) => fields.set_item(name, number),
            Value::Flag(flag) => fields.set_item(name, flag),
            Value::List(texts) => fields.set_item(name, PyTuple::new(py, texts)?),
        }?;
    }
    class(py, "Info")?.call((), Some(&fields))
}
