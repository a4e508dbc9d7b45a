//! A device's key, its request, and the grant that answers it.

use pyo3::prelude::*;

use crate::arguments::{Name, Seconds};
use crate::caller::released;
use crate::errors::exception;
use crate::keys::{PrivateKey, public, reduce, secret};
use crate::network::AnyTransport;
use crate::values::Object;

/// A secret that never leaves its device. Keys travel sealed to it, so mail can carry them.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct DeviceKey(rhibe::DeviceKey);

secret!(DeviceKey {
    /// A new secret, for the system with this fingerprint. The label says which device it is.
    #[staticmethod]
    fn generate(fingerprint: Name, label: Name) -> PyResult<Self> {
        let system = fingerprint.0.parse().map_err(exception)?;
        rhibe::DeviceKey::generate(system, &label.0).map(Self).map_err(exception)
    }

    /// What its owner calls the device.
    #[getter]
    fn label(&self) -> &str {
        self.0.label()
    }

    /// What to send to the authority. It is the same every time.
    fn request(&self) -> DeviceRequest {
        DeviceRequest(self.0.request())
    }

    /// The keys in a grant: the person's own name's, and then her groups'.
    ///
    /// Anyone can make a grant, so put them after the keys that you have, and replace none. A key is
    /// proved at its first use. A Keyring of them signs in the first one's name, which a key forgets
    /// when it is saved.
    fn accept(&self, py: Python<'_>, grant: &Grant) -> PyResult<Vec<PrivateKey>> {
        Ok(released(py, || self.0.accept(&grant.0))?.into_iter().map(PrivateKey).collect())
    }

    /// Has the `rhibe serve-keys` at `service` grant this device its owner's keys, and accepts them.
    ///
    /// `id_token` is from a fresh sign-in with OpenID Connect, whose nonce was `request().nonce`. The
    /// URL is https, or loopback. `timeout` and `transport` are as a Board's.
    #[pyo3(signature = (service, id_token, *, timeout=None, transport=None))]
    fn fetch_keys(
        &self,
        py: Python<'_>,
        service: Name,
        id_token: Name,
        timeout: Option<Seconds>,
        transport: Option<AnyTransport>,
    ) -> PyResult<Vec<PrivateKey>> {
        let transport = AnyTransport::or_web(transport, timeout)?;
        let keys = released(py, || self.0.fetch_keys(&service.0, &id_token.0, transport))?;
        Ok(keys.into_iter().map(PrivateKey).collect())
    }

    fn __repr__(&self) -> String {
        format!("<rhibe.DeviceKey '{}'>", self.0.label())
    }
});

/// What a device sends to ask for keys. It is public, and anyone can make one.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct DeviceRequest(pub(crate) rhibe::DeviceRequest);

public!(DeviceRequest {
    /// What the device's owner calls it. Treat it as a stranger's text.
    #[getter]
    fn label(&self) -> &str {
        self.0.label()
    }

    /// 100 bits of its hash, to read aloud. Whoever swaps a request on its way gets the keys, so
    /// compare this with the code that the device shows before you grant it.
    #[getter]
    fn code(&self) -> String {
        self.0.code()
    }

    /// The nonce to sign in with. The ID token then gets keys for this device, and for no other.
    #[getter]
    fn nonce(&self) -> String {
        self.0.nonce()
    }

    fn __repr__(&self) -> String {
        format!("<rhibe.DeviceRequest of '{}'>", self.0.label())
    }

    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> Object<'py> {
        reduce(slf)
    }
});

/// A person's keys, which only one device can open. It is public, and shows nothing of its maker.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct Grant(pub(crate) rhibe::Grant);

public!(Grant {
    fn __repr__(&self) -> String {
        format!("<rhibe.Grant of the system {}>", self.0.fingerprint())
    }

    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> Object<'py> {
        reduce(slf)
    }
});
