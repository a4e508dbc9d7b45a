//! A lock for state whose calls run Python code, such as a signal's handler or a file's method.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::caller::released;

pub(crate) struct Exclusive<T> {
    value: Mutex<T>,
    holder: Mutex<Option<ThreadId>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T: Send> Exclusive<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { value: value.into(), holder: Mutex::default() }
    }

    /// Runs `work` with the GIL released. A call from inside it fails, and does not wait for ever.
    pub(crate) fn with<R: Send>(
        &self,
        py: Python<'_>,
        work: impl Send + FnOnce(&mut T) -> rhibe::Result<R>,
    ) -> PyResult<R> {
        let own = Some(thread::current().id());
        if *lock(&self.holder) == own {
            return Err(PyRuntimeError::new_err("reentrant call inside a rhibe file"));
        }
        released(py, || {
            let mut value = lock(&self.value);
            *lock(&self.holder) = own;
            let result = work(&mut value);
            *lock(&self.holder) = None;
            result
        })
    }
}
