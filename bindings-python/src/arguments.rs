//! Python values as arguments.

use std::ops::Deref;
use std::path::Path;
use std::time::Duration;

use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyMemoryView, PyString};
use rhibe::frontend::memory;

use crate::buffers::copied;
use crate::errors::{exception, invalid, wrong_type};
use crate::hints::{INT, STR, STR_OR_STRS, STRS, alias};
use crate::plain::{check_holds_values, check_is_a_list};
use crate::reading::{check_start_of, is_file, piece, rest};

/// Makes a type an argument, which the stub shows as `$hint`.
macro_rules! argument {
    ($name:ty, $hint:expr, |$value:ident| $body:expr) => {
        impl<'py> FromPyObject<'_, 'py> for $name {
            type Error = PyErr;

            const INPUT_TYPE: pyo3::inspect::PyStaticExpr = $hint;

            fn extract($value: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
                let $value = &*$value;
                $body
            }
        }
    };
}
pub(crate) use argument;

/// Anything bytes-like, or a binary file. `bytes` is borrowed; the rest is copied, since another
/// thread could change it while the GIL is released.
#[derive(Default)]
pub(crate) struct Bytes(Option<PyBackedBytes>);

impl Bytes {
    pub(crate) fn of_buffer(value: &Bound<'_, PyAny>) -> PyResult<Self> {
        let bytes = match value.cast::<PyBytes>() {
            Ok(bytes) => bytes.clone(),
            Err(_) if value.is_instance_of::<PyString>() => {
                return Err(wrong_type("bytes (encode text, and open files with \"rb\")", value));
            }
            Err(_) => {
                let view = PyMemoryView::from(value)
                    .map_err(|_| wrong_type("a bytes-like object", value))?;
                check_holds_values(&view).and_then(|()| copied(&view))?
            }
        };
        Ok(Self(Some(bytes.into())))
    }
}

fn contents<'py>(value: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    if is_file(value)? { rest(value) } else { Ok(value.clone()) }
}

argument!(Bytes, alias!("Bytes"), |value| Self::of_buffer(&contents(value)?));

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.0.as_deref().unwrap_or_default()
    }
}

/// A stored object or a ciphertext: as [`Bytes`], or armor in a `str`.
pub(crate) struct Encoded(pub(crate) Bytes);

impl Encoded {
    pub(crate) fn of_buffer(value: &Bound<'_, PyAny>) -> PyResult<Self> {
        if !value.is_instance_of::<PyString>() {
            return Bytes::of_buffer(value).map(Self);
        }
        // A UnicodeEncodeError would carry the text, which may be a key.
        Bytes::of_buffer(&value.call_method1("encode", ("utf-8", "replace"))?).map(Self)
    }
}

argument!(Encoded, alias!("Encoded"), |value| {
    // Armor has dashes, so no key's text is ever looked up as a path.
    let names_a_file = |text: &str| !text.contains("-----") && Path::new(text).is_file();
    let text = value.cast::<PyString>().ok().and_then(|text| text.to_str().ok());
    if text.is_some_and(names_a_file) || value.hasattr("__fspath__")? {
        let message = "expected a file's contents, not its path; pass open(path, \"rb\")";
        return Err(PyTypeError::new_err(message));
    }
    if is_file(value)? {
        check_start_of(value, |start| Ok(Self::of_buffer(start)?.0))?;
    }
    Self::of_buffer(&contents(value)?)
});

/// Part of a ciphertext. It may be any text, even the name of a file.
pub(crate) struct Piece(pub(crate) Bytes);

argument!(Piece, alias!("Encoded"), |value| {
    let data = if is_file(value)? { piece(&value.getattr("read")?, None)? } else { value.clone() };
    Ok(Self(Encoded::of_buffer(&data)?.0))
});

fn owned(text: &str) -> PyResult<String> {
    memory::check_room(text.len()).map(|()| text.to_owned()).map_err(exception)
}

/// Our copy is wiped. Python's cannot be.
pub(crate) struct Passphrase(rhibe::Zeroizing<String>);

argument!(Passphrase, STR, |value| {
    let text = value.cast::<PyString>().map_err(|_| wrong_type("a passphrase in a str", value))?;
    // A UnicodeEncodeError would carry the text.
    let text =
        text.to_str().map_err(|_| invalid("the passphrase holds half of a surrogate pair"))?;
    Ok(Self(owned(text)?.into()))
});

impl Deref for Passphrase {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// A period, a count or a length.
#[derive(Clone, Copy)]
pub(crate) struct Unsigned(pub(crate) u64);

argument!(Unsigned, INT, |value| {
    if value.is_instance_of::<PyBool>() || !value.hasattr("__index__")? {
        return Err(wrong_type("an integer (for a date's period, use params.period_at)", value));
    }
    value.extract().map(Self).map_err(|error: PyErr| {
        if error.is_instance_of::<PyOverflowError>(value.py()) {
            invalid("a period or a setting must be from 0 to 2**64 - 1")
        } else {
            error
        }
    })
});

/// A length of time: seconds, or a `timedelta`.
#[derive(Clone, Copy)]
pub(crate) struct Seconds(pub(crate) Duration);

argument!(Seconds, alias!("Seconds"), |value| {
    let seconds = match value.getattr_opt("total_seconds")? {
        Some(total) => total.call0()?.extract()?,
        None => value.extract().map_err(|_| wrong_type("seconds or a timedelta", value))?,
    };
    let time = Duration::try_from_secs_f64(seconds);
    time.map(Self).map_err(|_| invalid("a length of time must be finite, and not negative"))
});

/// An identity or a name, as text.
pub(crate) struct Name(pub(crate) String);

argument!(Name, STR, |value| {
    let text = value.cast::<PyString>().map_err(|_| wrong_type("a name as str", value))?;
    // A lone surrogate becomes U+FFFD, which the core refuses as text in the wrong encoding.
    owned(&text.to_string_lossy()).map(Self)
});

/// Several names.
pub(crate) struct Names(pub(crate) Vec<String>);

argument!(Names, STRS, |value| {
    check_is_a_list(value)?;
    let mut names = Vec::new();
    for item in value.try_iter()? {
        memory::push(&mut names, item?.extract::<Name>()?.0).map_err(exception)?;
    }
    Ok(Self(names))
});

/// One identity, or several.
pub(crate) struct Recipients(pub(crate) Vec<String>);

argument!(Recipients, STR_OR_STRS, |value| {
    if value.is_instance_of::<PyString>() {
        return Ok(Self(vec![value.extract::<Name>()?.0]));
    }
    Ok(Self(value.extract::<Names>()?.0))
});

/// Unix time, an aware `datetime`, or a `date` at midnight UTC.
pub(crate) struct Moment(pub(crate) i64);

argument!(Moment, alias!("Moment"), |value| {
    let py = value.py();
    let module = py.import("datetime")?;
    let datetime = module.getattr("datetime")?;
    let mut value = value.clone();
    if !value.is_instance(&datetime)? && value.is_instance(&module.getattr("date")?)? {
        let (midnight, utc) = (module.call_method0("time")?, module.getattr("timezone")?);
        value = datetime.call_method1("combine", (value, midnight, utc.getattr("utc")?))?;
    }
    if value.is_instance(&datetime)? {
        if value.call_method0("utcoffset")?.is_none() {
            return Err(invalid("this datetime has no time zone; give it one, such as UTC"));
        }
        value = value.call_method0("timestamp")?;
    }
    if !value.is_instance_of::<PyFloat>() && !value.hasattr("__index__")? {
        return Err(wrong_type("Unix time, a datetime or a date", &value));
    }
    let seconds = py.import("math")?.call_method1("floor", (value,));
    seconds.and_then(|s| s.extract()).map(Self).map_err(|_| invalid("this time is out of range"))
});
