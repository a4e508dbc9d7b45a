//! Batches, and a table's column as their argument.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::inspect::PyStaticExpr;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyFloat, PyList, PyMemoryView, PyString};
use pyo3::{type_hint_identifier, type_hint_subscript, type_hint_union};
use rhibe::frontend::{BatchSealer, check_batch_aad, check_batch_size, decrypt_stretch, memory};

use crate::arguments::argument;
use crate::buffers::{moved, new_bytes};
use crate::caller::released;
use crate::errors::{exception, invalid, wrong_type};
use crate::hints::alias;
use crate::values::Object;

/// Items at a go. Fresh memory for all of a long column would add a fifth to its cost.
const STRETCH: usize = 1 << 13;

type Item = Option<Py<PyBytes>>;

fn view<'a>(py: Python<'_>, item: &'a Item) -> Option<&'a [u8]> {
    item.as_ref().map(|bytes| bytes.as_bytes(py))
}

/// Bytes, or `None` for what pandas calls missing. NumPy's numbers are buffers too, and are refused.
fn bytes_of(item: &Bound<'_, PyAny>) -> PyResult<Item> {
    if let Ok(bytes) = item.cast::<PyBytes>() {
        return Ok(Some(bytes.clone().into()));
    }
    if item.is_instance_of::<PyByteArray>() || item.is_instance_of::<PyMemoryView>() {
        return item.py().get_type::<PyBytes>().call1((item,)).and_then(|it| bytes_of(&it));
    }
    let is_nan = item.cast::<PyFloat>().is_ok_and(|number| number.value().is_nan());
    if item.is_none() || is_nan || item.get_type().name()? == "NAType" {
        return Ok(None);
    }
    let expected = "bytes or None (encode text first, as with column.str.encode(\"utf-8\"))";
    Err(wrong_type(expected, item))
}

/// A row's id. Text is its UTF-8, and an integer its decimal digits.
fn id_of(item: &Bound<'_, PyAny>) -> PyResult<Item> {
    let text = match item.cast::<PyString>() {
        Ok(text) => text.clone(),
        Err(_) if item.is_instance_of::<PyBytes>() => return bytes_of(item),
        Err(_) if !item.is_instance_of::<PyBool>() && item.hasattr("__index__")? => {
            item.call_method0("__index__")?.str()?
        }
        Err(_) => return bytes_of(item).map_err(|_| wrong_type("bytes, str or int", item)),
    };
    Ok(Some(PyBytes::new(item.py(), text.to_str()?.as_bytes()).into()))
}

fn is_one(value: &Bound<'_, PyAny>) -> bool {
    value.is_instance_of::<PyString>()
        || value.is_instance_of::<PyBytes>()
        || value.is_instance_of::<PyByteArray>()
        || value.is_instance_of::<PyMemoryView>()
}

fn items(
    value: &Bound<'_, PyAny>,
    convert: fn(&Bound<'_, PyAny>) -> PyResult<Item>,
) -> PyResult<Vec<Item>> {
    let (py, classes) = (value.py(), value.py().import("collections.abc")?);
    let is = |class| value.is_instance(&classes.getattr(class)?);
    // These would give their keys, or any order.
    let misleads = is_one(value) || is("Mapping")? || is("Set")? || value.hasattr("columns")?;
    if misleads || !is("Iterable")? {
        return Err(wrong_type("a list, an array or one column", value));
    }
    check_batch_size(value.len().unwrap_or(0)).map_err(exception)?;
    // Arrow gives scalars of its own one at a time, and the others are slower so.
    let whole = ["to_pylist", "tolist"].into_iter().find_map(|name| value.getattr(name).ok());
    let mut items = Vec::new();
    for item in whole.map_or_else(|| Ok(value.clone()), |list| list.call0())?.try_iter()? {
        if items.len() % STRETCH == 0 {
            py.check_signals().and_then(|()| check_batch_size(items.len()).map_err(exception))?;
        }
        let at = |error: PyErr| {
            let message = format!("position {}: {}", items.len(), error.value(py));
            match error.is_instance_of::<PyValueError>(py) {
                true => invalid(message),
                false => PyTypeError::new_err(message),
            }
        };
        let item = convert(&item?).map_err(at)?;
        memory::push(&mut items, item).map_err(exception)?;
    }
    Ok(items)
}

/// Cells.
pub(crate) struct Column(Vec<Item>);

argument!(Column, alias!("Column"), |value| items(value, bytes_of).map(Self));

/// Records. NumPy's own type for bytes drops the zeros that one in 256 ends with.
pub(crate) struct Records(Column);

argument!(Records, alias!("Column"), |value| {
    let kind = value.getattr("dtype").and_then(|dtype| dtype.getattr("kind"));
    if kind.is_ok_and(|kind| kind.eq("S").unwrap_or(false)) {
        let message =
            "an array of this dtype has cut some records short; make it with dtype=object";
        return Err(PyTypeError::new_err(message));
    }
    value.extract().map(Self)
});

/// One record, or `None`.
pub(crate) struct Record(Item);

argument!(Record, alias!("Cell"), |value| bytes_of(value).map(Self));

/// The associated data of one record.
pub(crate) struct RowId(Item);

argument!(RowId, alias!("RowId"), |value| id_of(value).map(Self));

/// The associated data of a column.
pub(crate) enum RowIds {
    Each(Vec<Item>),
    Shared(Item),
}

argument!(RowIds, alias!("RowIds"), |value| match is_one(value) {
    true => id_of(value).map(Self::Shared),
    false => items(value, id_of).map(Self::Each),
});

impl RowIds {
    fn at(&self, position: usize) -> &Item {
        match self {
            Self::Each(ids) => &ids[position],
            Self::Shared(id) => id,
        }
    }
}

fn missing_id(whose: &str) -> rhibe::Error {
    let message =
        format!("the associated data of {whose} is missing, so nothing would tie it to its row");
    rhibe::Error::new(rhibe::ErrorKind::InvalidInput, message)
}

impl Column {
    /// Gives `work` each stretch and its first position, with the GIL released.
    fn convert(
        &self,
        py: Python<'_>,
        aad: Option<RowIds>,
        mut work: impl Send + FnMut(usize, &[Option<&[u8]>], Option<&[&[u8]]>) -> Converted,
    ) -> PyResult<Cells> {
        if let Some(RowIds::Each(ids)) = &aad {
            check_batch_aad(self.0.len(), Some(ids.len())).map_err(exception)?;
            let is_untied = |(cell, id): (&Item, &Item)| cell.is_some() && id.is_none();
            if let Some(position) = self.0.iter().zip(ids).position(is_untied) {
                return Err(exception(missing_id(&format!("position {position}"))));
            }
        }
        let list = PyList::empty(py);
        for (first, items) in (0..).step_by(STRETCH).zip(self.0.chunks(STRETCH)) {
            py.check_signals()?;
            let cells: Vec<_> = items.iter().map(|cell| view(py, cell)).collect();
            let ids: Option<Vec<_>> = aad.as_ref().map(|aad| {
                let ids = (first..first + items.len()).map(|position| aad.at(position));
                ids.map(|id| view(py, id).unwrap_or_default()).collect()
            });
            for cell in released(py, || work(first, &cells, ids.as_deref()))?.iter() {
                list.append(cell.map(|cell| new_bytes(py, cell)).transpose()?)?;
            }
        }
        Ok(Cells(list.unbind()))
    }

    pub(crate) fn encrypt(
        &self,
        py: Python<'_>,
        aad: Option<RowIds>,
        begin: impl Send + FnOnce() -> rhibe::Result<(Vec<u8>, BatchSealer)>,
    ) -> PyResult<Batch> {
        let (header, mut sealer) = released(py, begin)?;
        Ok(Batch(header, self.convert(py, aad, |_, cells, aad| sealer.seal(cells, aad))?))
    }
}

type Converted = rhibe::Result<rhibe::Cells>;

/// A list of bytes and `None`.
pub(crate) struct Cells(Py<PyList>);

impl<'py> IntoPyObject<'py> for Cells {
    type Target = PyList;
    type Output = Bound<'py, PyList>;
    type Error = PyErr;

    const OUTPUT_TYPE: PyStaticExpr = type_hint_subscript!(
        type_hint_identifier!("builtins", "list"),
        type_hint_union!(
            type_hint_identifier!("builtins", "bytes"),
            <() as IntoPyObject>::OUTPUT_TYPE
        )
    );

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Ok(self.0.into_bound(py))
    }
}

/// It becomes a `rhibe.Batch`.
pub(crate) struct Batch(Vec<u8>, Cells);

impl<'py> IntoPyObject<'py> for Batch {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    const OUTPUT_TYPE: PyStaticExpr = type_hint_identifier!("rhibe._values", "Batch");

    fn into_pyobject(self, py: Python<'py>) -> Object<'py> {
        py.import("rhibe._values")?.getattr("Batch")?.call1((PyBytes::new(py, &self.0), self.1))
    }
}

/// The key of one batch, which opens its records in any order. Threads may share it.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct OpenedBatch(pub(crate) rhibe::OpenedBatch);

#[pymethods]
impl OpenedBatch {
    /// The cell in one record. `aad` is what that cell was given. None stays None.
    #[pyo3(signature = (record, *, aad=None))]
    fn decrypt<'py>(
        &self,
        py: Python<'py>,
        record: Record,
        aad: Option<RowId>,
    ) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let Some(record) = view(py, &record.0) else { return Ok(None) };
        let aad = aad.as_ref().map_or(Some(&[][..]), |id| view(py, &id.0));
        let aad = aad.ok_or_else(|| exception(missing_id("the record")))?;
        let cell = released(py, || self.0.decrypt(record, aad))?;
        moved(py, cell.into()).map(Some)
    }

    /// The cell in each record, as a list. If one fails, DecryptionError names its position, from 0.
    #[pyo3(signature = (records, *, aad=None))]
    fn decrypt_many(
        &self,
        py: Python<'_>,
        records: Records,
        aad: Option<RowIds>,
    ) -> PyResult<Cells> {
        records
            .0
            .convert(py, aad, |first, records, aad| decrypt_stretch(&self.0, first, records, aad))
    }

    fn __repr__(&self) -> &'static str {
        "<rhibe.OpenedBatch>"
    }

    fn __reduce__<'py>(&self, _py: Python<'py>) -> Object<'py> {
        Err(PyTypeError::new_err(
            "an OpenedBatch is secret, so it is not pickled; open the header again",
        ))
    }
}
