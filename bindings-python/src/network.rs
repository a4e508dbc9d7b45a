//! A board's transport and cache: ours, or the app's.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rhibe::frontend::memory;
use rhibe::{Cache, ErrorKind, FolderCache, Request, Response, Transport};
use rhibe_http::Web;

use crate::arguments::{Bytes, Seconds, argument};
use crate::callbacks::app_code;
use crate::caller::interruptibly;
use crate::errors::{exception, wrong_type};
use crate::hints::alias;
use crate::reentry::{attached, call};

pub(crate) enum AnyTransport {
    Web(Web),
    Own(Py<PyAny>),
}

argument!(AnyTransport, alias!("Transport"), |value| {
    let own = value.is_callable().then(|| Self::Own(value.clone().unbind()));
    own.ok_or_else(|| wrong_type("a function from a Request to (status, body)", value))
});

impl AnyTransport {
    /// The app's own, if it gave one.
    pub(crate) fn or_web(own: Option<Self>, timeout: Option<Seconds>) -> PyResult<Self> {
        own.map_or_else(|| Self::web(timeout), Ok)
    }

    pub(crate) fn web(timeout: Option<Seconds>) -> PyResult<Self> {
        let web = timeout.map_or_else(|| Ok(Web::default()), |timeout| Web::new(timeout.0));
        web.map(Self::Web).map_err(exception)
    }
}

impl Transport for AnyTransport {
    fn send(&self, request: &Request) -> rhibe::Result<Response> {
        match self {
            Self::Web(web) => {
                let (web, request) = (web.clone(), request.clone());
                interruptibly(move || web.send(&request))
            }
            Self::Own(send) => app_code(ErrorKind::Board, "the transport", |py| {
                let headers = PyDict::new(py);
                request
                    .headers
                    .iter()
                    .try_for_each(|(name, value)| headers.set_item(name, &**value))?;
                let body = request.body.as_ref().map(|body| PyBytes::new(py, body));
                let timeout = request.timeout.map(|time| time.as_secs_f64());
                let class = py.import("rhibe._values")?.getattr("Request")?;
                let request = call(&class, (&request.url, headers, body, request.limit, timeout))?;
                response(&call(send.bind(py), (request,))?)
            }),
        }
    }
}

/// `(status, body)`, or `(status, body, headers)`.
fn response(reply: &Bound<'_, PyAny>) -> PyResult<Response> {
    let (status, body, headers): (u16, Bytes, Option<Bound<'_, PyAny>>) = match reply.len() {
        Ok(3) => reply.extract()?,
        _ => reply.extract().map(|(status, body)| (status, body, None))?,
    };
    let mut response = Response::new(status, memory::copied(&body).map_err(exception)?);
    if let Some(headers) = headers {
        for header in headers.call_method0("items")?.try_iter()? {
            let (name, value): (String, String) = header?.extract()?;
            response.add_header(&name, &value);
        }
    }
    Ok(response)
}

pub(crate) enum AnyCache {
    Folder(FolderCache),
    Mapping(Py<PyAny>),
}

argument!(AnyCache, alias!("Cache"), |value| {
    if value.hasattr("__setitem__")? && value.hasattr("get")? {
        return Ok(Self::Mapping(value.clone().unbind()));
    }
    let folder =
        value.extract::<PathBuf>().map_err(|_| wrong_type("a folder or a mapping", value))?;
    Ok(Self::Folder(FolderCache::new(folder)))
});

/// A mapping's failure is a miss. Ctrl-C is not, so it is put back for the next check of signals.
fn or_miss<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
    let guarded = |py: Python<'_>| match work(py) {
        Err(error) if error.is_instance_of::<pyo3::exceptions::PyKeyboardInterrupt>(py) => {
            py.import("_thread")?.call_method0("interrupt_main").and(Err(error))
        }
        result => result,
    };
    attached(guarded).ok()
}

impl Cache for AnyCache {
    fn get(&self, name: &str) -> Option<Vec<u8>> {
        match self {
            Self::Folder(folder) => folder.get(name),
            Self::Mapping(mapping) => or_miss(|py| {
                let found = Bytes::of_buffer(&call(&mapping.bind(py).getattr("get")?, (name,))?)?;
                memory::copied(&found).map_err(exception)
            }),
        }
    }

    fn put(&self, name: &str, bytes: &[u8]) {
        match self {
            Self::Folder(folder) => folder.put(name, bytes),
            Self::Mapping(mapping) => drop(or_miss(|py| {
                let set = mapping.bind(py).getattr("__setitem__")?;
                call(&set, (name, PyBytes::new(py, bytes))).map(drop)
            })),
        }
    }
}
