//! The evaluator that a key file or a URL names.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use rhibe::{Error, Evaluator, EvaluatorKey, Result};
use rhibe_http::RemoteEvaluator;

use crate::files::load;
use crate::passphrase::{Ask, at_terminal, open_secret};
use crate::report::invalid;

pub(crate) fn is_url(place: &Path) -> bool {
    place.to_string_lossy().contains("://")
}

/// It is loaded only if the suite asks it something.
pub(crate) fn evaluator_at(path: PathBuf, timeout: Duration) -> impl Evaluator + Send + Sync {
    let loaded = OnceLock::new();
    move |request: &[u8]| {
        let evaluator = match loaded.get() {
            Some(evaluator) => evaluator,
            None => {
                let new = load_evaluator(&path, timeout, &mut at_terminal)?;
                loaded.get_or_init(|| new)
            }
        };
        evaluator.evaluate(request)
    }
}

pub(crate) fn load_evaluator(
    path: &Path,
    timeout: Duration,
    ask: Ask<'_>,
) -> Result<Box<dyn Evaluator + Send + Sync>> {
    let text = path.to_string_lossy();
    if is_url(path) {
        return Ok(Box::new(RemoteEvaluator::new(&text, timeout)?));
    }
    if text.contains([':', '@']) && !path.exists() {
        return Err(no_such_evaluator());
    }
    Ok(Box::new(load(path, |bytes| open_secret(&text, bytes, ask, EvaluatorKey::from_bytes))?))
}

/// A mistyped URL may hold a password, so it is not quoted.
pub(crate) fn no_such_evaluator() -> Error {
    invalid("--evaluator names no file; a URL starts with http:// or https://")
}
