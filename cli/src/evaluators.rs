//! The evaluators that key files or URLs name.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use rhibe::frontend::is_missing;
use rhibe::{Error, ErrorKind, Evaluator, EvaluatorKey, Quorum, Result};
use rhibe_http::RemoteEvaluator;

use crate::files::load_small;
use crate::passphrase::{Ask, at_terminal, open_secret};
use crate::report::{invalid, warn};

pub(crate) type AnyEvaluator = Box<dyn Evaluator + Send + Sync>;

/// A variable may hold several URLs, with white space between them.
pub(crate) fn split_urls(places: &[PathBuf]) -> Vec<PathBuf> {
    let split = |place: &PathBuf| {
        let words: Vec<_> = place.to_str()?.split_whitespace().map(PathBuf::from).collect();
        (words.len() > 1 && words.iter().all(|word| is_url(word))).then_some(words)
    };
    places.iter().flat_map(|place| split(place).unwrap_or_else(|| vec![place.clone()])).collect()
}

/// One evaluator as it is, and several as a quorum.
pub(crate) fn together(mut members: Vec<AnyEvaluator>) -> Result<Option<AnyEvaluator>> {
    Ok(if members.len() > 1 { Some(Box::new(Quorum::new(members)?)) } else { members.pop() })
}

/// Each is loaded only if the suite asks it something.
pub(crate) fn evaluators_at(places: &[PathBuf], timeout: Duration) -> Result<Option<AnyEvaluator>> {
    let places = split_urls(places);
    let is_member = places.len() > 1;
    together(
        places.into_iter().map(|it| Box::new(evaluator_at(it, timeout, is_member)) as _).collect(),
    )
}

pub(crate) fn is_url(place: &Path) -> bool {
    place.to_string_lossy().contains("://")
}

fn evaluator_at(path: PathBuf, timeout: Duration, is_member: bool) -> impl Evaluator + Send + Sync {
    let loaded = OnceLock::new();
    move |request: &[u8]| {
        let evaluator = match loaded.get() {
            Some(evaluator) => evaluator,
            None => {
                let new =
                    load_evaluator(&path, timeout, &mut at_terminal).inspect_err(|error| {
                        // A quorum would pass over the user's own mistake in silence.
                        if is_member && error.kind() != ErrorKind::Cancelled {
                            warn(format_args!("an evaluator is left out: {error}"));
                        }
                    })?;
                loaded.get_or_init(|| new)
            }
        };
        evaluator.evaluate(request)
    }
}

pub(crate) fn load_evaluator(path: &Path, timeout: Duration, ask: Ask<'_>) -> Result<AnyEvaluator> {
    let text = path.to_string_lossy();
    if is_url(path) {
        return Ok(Box::new(RemoteEvaluator::new(&text, timeout)?));
    }
    if text.contains([':', '@']) && is_missing(path) {
        return Err(no_such_evaluator());
    }
    Ok(Box::new(load_small(path, |bytes| {
        open_secret(&text, bytes, ask, EvaluatorKey::from_bytes)
    })?))
}

/// A mistyped URL may hold a password, so it is not quoted.
pub(crate) fn no_such_evaluator() -> Error {
    invalid("--evaluator names no file; a URL starts with http:// or https://")
}
