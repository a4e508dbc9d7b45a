//! Signing in, for a notebook or a script.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use rhibe::Address;
use rhibe::frontend::{KeyFolder, Lock};
use rhibe_cli::{LOGIN_WAIT, Login};

use crate::arguments::{Name, Passphrase, Seconds, argument};
use crate::caller::released_with;
use crate::errors::wrong_type;
use crate::evaluators::AnyEvaluator;
use crate::hints::alias;
use crate::keyring::Keyring;
use crate::network::AnyTransport;
use crate::reentry::call;

pub(crate) struct Browser(Py<PyAny>);

argument!(Browser, alias!("Browser"), |value| {
    let own = value.is_callable().then(|| Self(value.clone().unbind()));
    own.ok_or_else(|| wrong_type("a function that takes a URL", value))
});

/// Signs in at a `rhibe serve-keys`, fills the key folder, and gives a Keyring of what that holds.
///
/// `url` may have the system's `#FINGERPRINT` after it. It opens a browser on this machine, or calls
/// `browser(url)`, which must not wait for the sign-in. You then have `wait` seconds, or five minutes.
/// Later, `Keyring.load()` needs no sign-in.
///
/// `device` is this device's label. Pass `new` once it has been revoked. `passphrase` locks a new
/// device's keys, and opens them again. `board` is another address of the service's board.
#[pyfunction]
#[pyo3(signature = (
    url, *, device=None, new=false, folder=None, passphrase=None, board=None, evaluator=None,
    browser=None, wait=None, timeout=None
))]
#[allow(clippy::too_many_arguments, reason = "they are Python's arguments")]
pub(crate) fn login(
    py: Python<'_>,
    url: Name,
    device: Option<Name>,
    new: bool,
    folder: Option<PathBuf>,
    passphrase: Option<Passphrase>,
    board: Option<PathBuf>,
    evaluator: Option<AnyEvaluator>,
    browser: Option<Browser>,
    wait: Option<Seconds>,
    timeout: Option<Seconds>,
) -> PyResult<Keyring> {
    let transport = Arc::new(AnyTransport::web(timeout)?);
    let usual = || PyResult::Ok(py.import("rhibe._browser")?.getattr("browse")?.unbind());
    let browser = browser.map_or_else(usual, |own| Ok(own.0))?;
    let (board, keys) = released_with(py, |python| {
        let folder = KeyFolder::new(folder)?.unlocking(passphrase.as_deref());
        let login = Login {
            service: &url.0,
            board: board.map(Address::parse).transpose()?,
            device: device.as_ref().map(|label| label.0.as_str()),
            new,
            lock: passphrase.as_deref().map(Lock::new).transpose()?,
            wait: wait.map_or(LOGIN_WAIT, |wait| wait.0),
            transport,
            browse: &|url| python.run(|py| call(browser.bind(py), (url,)).map(drop)),
        };
        let (board, _) = login.run(&folder)?;
        folder.keys(board.sender_params()?.fingerprint()).map(|keys| (board, keys))
    })?;
    Keyring::of_folder(board, keys, evaluator)
}
