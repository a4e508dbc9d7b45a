//! Private, update and decryption keys, and what every stored object has in common.

use pyo3::PyTypeInfo;
use pyo3::prelude::*;

use crate::arguments::argument;
use crate::errors::wrong_type;
use crate::values::{Identity, Object, describe};

/// Adds saving, copying and `fingerprint` to a class's own methods.
macro_rules! stored {
    ($name:ident { $($methods:tt)* }) => {
        #[pymethods]
        impl $name {
            /// The binary form.
            fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, pyo3::types::PyBytes> {
                pyo3::types::PyBytes::new(py, &py.detach(|| self.0.to_bytes()))
            }

            /// The text form.
            fn to_armor<'py>(&self, py: Python<'py>) -> Bound<'py, pyo3::types::PyString> {
                pyo3::types::PyString::new(py, &py.detach(|| self.0.to_armor()))
            }

            /// The hash that names the system, as 64 hex digits.
            #[getter]
            fn fingerprint(&self) -> String {
                self.0.fingerprint().to_string()
            }

            fn __copy__(slf: Py<Self>) -> Py<Self> {
                slf
            }

            /// It never changes, so a copy is the object itself.
            #[pyo3(signature = (memo, /))]
            fn __deepcopy__(slf: Py<Self>, memo: &Bound<'_, PyAny>) -> Py<Self> {
                let _ = memo;
                slf
            }

            $($methods)*
        }
    };
}
pub(crate) use stored;

/// [`stored!`], with loading.
macro_rules! public {
    ($name:ident { $($methods:tt)* }) => {
        $crate::keys::stored!($name {
            /// Loads the binary or the armored form, from bytes, text or a file object.
            #[classmethod]
            fn from_bytes(
                class: &Bound<'_, pyo3::types::PyType>,
                data: $crate::arguments::Encoded,
            ) -> PyResult<Self> {
                $crate::caller::released(class.py(), || rhibe::$name::from_bytes(&data.0)).map(Self)
            }

            $($methods)*
        });
    };
}
pub(crate) use public;

/// [`stored!`], with loading and locking, and no pickling.
macro_rules! secret {
    ($name:ident { $($methods:tt)* }) => {
        $crate::keys::stored!($name {
            /// Loads the binary or the armored form, from bytes, text or a file object.
            ///
            /// A locked key needs its `passphrase`. One that is not locked loads as it is.
            #[classmethod]
            #[pyo3(signature = (data, passphrase=None))]
            fn from_bytes(
                class: &Bound<'_, pyo3::types::PyType>,
                data: $crate::arguments::Encoded,
                passphrase: Option<$crate::arguments::Passphrase>,
            ) -> PyResult<Self> {
                let load = || match passphrase {
                    Some(passphrase) => rhibe::$name::from_locked(&data.0, &passphrase),
                    None => rhibe::$name::from_bytes(&data.0),
                };
                $crate::caller::released(class.py(), load).map(Self)
            }

            /// The text form, under a passphrase. It takes 64 MiB and a fraction of a second.
            ///
            /// Whose key it is can still be read. A lost passphrase cannot be recovered.
            fn lock(&self, py: Python<'_>, passphrase: $crate::arguments::Passphrase) -> PyResult<String> {
                $crate::caller::released(py, || self.0.lock(&passphrase))
            }

            $($methods)*

            fn __reduce__(&self) -> PyResult<Py<PyAny>> {
                Err($crate::errors::unpicklable(stringify!($name)))
            }
        });
    };
}
pub(crate) use secret;

/// Either of those two, with `suite`.
macro_rules! of_a_suite {
    ($stored:ident $name:ident { $($methods:tt)* }) => {
        $crate::keys::$stored!($name {
            /// The scheme and backend, such as "history-free/assisted".
            #[getter]
            fn suite(&self) -> String {
                self.0.suite().to_string()
            }

            $($methods)*
        });
    };
}
pub(crate) use of_a_suite;

macro_rules! key {
    ($stored:ident $name:ident { $($methods:tt)* }) => {
        of_a_suite!($stored $name {
            /// The authority instance that it comes from, as 32 hex digits.
            #[getter]
            fn authority_id(&self) -> String {
                self.0.authority_id().to_string()
            }

            /// The number of group elements, as the paper's Table 1 counts them.
            #[getter]
            fn element_count(&self) -> usize {
                self.0.element_count()
            }

            $($methods)*
        });
    };
}

/// How a public object pickles: as a call of its own `from_bytes`.
pub(crate) fn reduce<'py>(object: &Bound<'py, PyAny>) -> Object<'py> {
    let call = (object.get_type().getattr("from_bytes")?, (object.call_method0("to_bytes")?,));
    Ok(call.into_pyobject(object.py())?.into_any())
}

/// A long-term secret. With its authority's update it gives a period's DecryptionKey.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct PrivateKey(pub(crate) rhibe::PrivateKey);

key!(secret PrivateKey {
    /// Its holder.
    #[getter]
    fn identity(&self) -> Identity {
        Identity(self.0.identity().clone())
    }

    /// Its index in its shard, from 1. In an authority's first shard, that is its child's index.
    #[getter]
    fn index(&self) -> u64 {
        self.0.index()
    }

    fn __repr__(&self) -> String {
        format!("<rhibe.PrivateKey of '{}', {}>", self.0.identity(), self.0.suite())
    }
});

/// What an authority publishes for one period. It is public.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct UpdateKey(pub(crate) rhibe::UpdateKey);

key!(public UpdateKey {
    /// The authority that published it. The root's identity is empty.
    #[getter]
    fn authority(&self) -> Identity {
        Identity(self.0.authority().clone())
    }

    /// The period that it serves.
    #[getter]
    fn period(&self) -> u64 {
        self.0.period()
    }

    /// How many of its authority's indexes it revokes: the paper's r.
    #[getter]
    fn revoked_count(&self) -> u64 {
        self.0.revoked_count()
    }

    fn __repr__(&self) -> String {
        let (update, authority) = (&self.0, describe(self.0.authority()));
        let (period, revoked, suite) = (update.period(), update.revoked_count(), update.suite());
        format!("<rhibe.UpdateKey of {authority}, period {period}, {revoked} revoked, {suite}>")
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.0.to_bytes() == other.0.to_bytes()
    }

    fn __hash__(&self) -> u64 {
        self.0.period()
    }

    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> Object<'py> {
        reduce(slf)
    }
});

/// A secret that opens one period's messages to its holder, and to all below the holder.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct DecryptionKey(pub(crate) rhibe::DecryptionKey);

key!(secret DecryptionKey {
    /// Its holder.
    #[getter]
    fn identity(&self) -> Identity {
        Identity(self.0.identity().clone())
    }

    /// The one period that it opens.
    #[getter]
    fn period(&self) -> u64 {
        self.0.period()
    }

    fn __repr__(&self) -> String {
        let (identity, period, suite) = (self.0.identity(), self.0.period(), self.0.suite());
        format!("<rhibe.DecryptionKey of '{identity}', period {period}, {suite}>")
    }
});

/// A decryption key, where beginners pass their private key.
pub(crate) struct Derived(pub(crate) rhibe::DecryptionKey);

argument!(Derived, <DecryptionKey as PyTypeInfo>::TYPE_HINT, |value| {
    let expected = "a DecryptionKey (params.derive makes one from a private key and an update)";
    let key = value.cast::<DecryptionKey>().map_err(|_| wrong_type(expected, value))?;
    Ok(Self(key.get().0.clone()))
});
