//! What went wrong with a request, before its caller says what it was for.

use rhibe::{Error, ErrorKind};

/// An error that has no kind yet, since that depends on what the request was for.
pub(crate) struct Failure {
    pub(crate) words: String,
    pub(crate) source: Option<Box<dyn std::error::Error + Send + Sync>>,
}

impl Failure {
    pub(crate) fn new(words: String) -> Self {
        Self { words, source: None }
    }

    pub(crate) fn into_error(self, kind: ErrorKind, subject: &str) -> Error {
        let error = Error::new(kind, format!("{subject}{}", self.words));
        self.source.into_iter().fold(error, Error::with_source)
    }
}
