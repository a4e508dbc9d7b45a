//! An element, as Python's operators see it.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt};

use super::groups::{Groups, Value, invalid};
use crate::arguments::argument;
use crate::caller::released;
use crate::errors::{exception, wrong_type};
use crate::hints::alias;

/// Bits in an integer exponent.
const LONGEST_EXPONENT: u64 = 4096;

/// An element of level 1, 2 or 3, or at level 0 an exponent.
///
/// `a * b`, `a / b`, `a ** x` and `a == b` are the group's, where x is an exponent or an int.
/// `bytes(a)` is its encoding, which on insecure-exponent is its logarithm.
#[pyclass(frozen, from_py_object, module = "rhibe.paper")]
#[derive(Clone)]
pub(crate) struct Element {
    pub(super) groups: Arc<dyn Groups>,
    pub(super) value: Value,
}

enum Exponent {
    Encoded(Element),
    Integer(Py<PyInt>),
}

argument!(Exponent, alias!("Exponent"), |value| {
    if let Ok(element) = value.extract() {
        return Ok(Self::Encoded(element));
    }
    let number = value.cast::<PyInt>().map_err(|_| wrong_type("an exponent or an int", value))?;
    Ok(Self::Integer(number.to_owned().unbind()))
});

/// Those of its size, from the top.
fn bits(number: &Bound<'_, PyInt>) -> PyResult<Vec<bool>> {
    let length: u64 = number.call_method0("bit_length")?.extract()?;
    if length > LONGEST_EXPONENT {
        return Err(exception(invalid(format!("an exponent has at most {LONGEST_EXPONENT} bits"))));
    }
    let size = number.abs()?;
    (0..length).rev().map(|bit| size.rshift(bit)?.bitand(1)?.is_truthy()).collect()
}

impl Element {
    pub(super) fn value_in(&self, groups: &Arc<dyn Groups>) -> rhibe::Result<&Value> {
        match Arc::ptr_eq(&self.groups, groups) {
            true => Ok(&self.value),
            false => Err(invalid("these elements come from different runs of setup")),
        }
    }

    fn compute(
        &self,
        py: Python<'_>,
        work: impl Send + FnOnce(&dyn Groups) -> rhibe::Result<Value>,
    ) -> PyResult<Self> {
        let value = released(py, || work(&*self.groups))?;
        Ok(Self { groups: self.groups.clone(), value })
    }

    /// By squaring, since a graded encoding has no exponent for an integer.
    fn raised(&self, is_negative: bool, bits: &[bool]) -> rhibe::Result<Value> {
        let (groups, inverse) = (&self.groups, self.groups.inverse(&self.value)?);
        let one = groups.times(&self.value, &inverse)?;
        let base = if is_negative { &inverse } else { &self.value };
        bits.iter().try_fold(one, |power, bit| {
            let square = groups.times(&power, &power)?;
            if *bit { groups.times(&square, base) } else { Ok(square) }
        })
    }
}

#[pymethods]
impl Element {
    /// 1, 2 or 3, or 0 for an exponent.
    #[getter]
    fn level(&self) -> u8 {
        self.value.level
    }

    /// e_{1,1}, e_{1,2} or e_{2,1} of it and `other`.
    fn pair(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        self.compute(py, |groups| groups.pair(&self.value, other.value_in(&self.groups)?))
    }

    fn __mul__(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        self.compute(py, |groups| groups.times(&self.value, other.value_in(&self.groups)?))
    }

    fn __truediv__(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        self.compute(py, |it| it.times(&self.value, &it.inverse(other.value_in(&self.groups)?)?))
    }

    fn __pow__(
        &self,
        py: Python<'_>,
        exponent: Exponent,
        modulus: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        if let Some(modulus) = modulus {
            return Err(wrong_type("no modulus", modulus));
        }
        match exponent {
            Exponent::Encoded(it) => {
                self.compute(py, |groups| groups.pow(&self.value, it.value_in(&self.groups)?))
            }
            // Checked here, since an operator hides the errors of its arguments.
            Exponent::Integer(number) => {
                let (is_negative, bits) = (number.bind(py).lt(0)?, bits(number.bind(py))?);
                self.compute(py, |_| self.raised(is_negative, &bits))
            }
        }
    }

    fn __eq__(&self, py: Python<'_>, other: &Self) -> PyResult<bool> {
        let Ok(other) = other.value_in(&self.groups) else { return Ok(false) };
        released(py, || self.groups.equal(&self.value, other))
    }

    fn __bytes__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, &self.groups.encode(&self.value).map_err(exception)?))
    }

    fn __repr__(&self) -> String {
        match self.value.level {
            0 => "<exponent>".into(),
            level => format!("<G{level}>"),
        }
    }
}
