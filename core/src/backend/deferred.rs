//! A result that may need one round trip to an evaluator.

use crate::diagnostics::Result;

type Finish<T> = Box<dyn Fn(&[u8]) -> Result<T> + Send + Sync>;

/// A value, once the evaluator has answered [`Self::request`].
pub struct Deferred<T> {
    request: Option<Vec<u8>>,
    finish: Finish<T>,
}

impl<T: 'static> Deferred<T> {
    /// A value that needs no evaluator.
    pub fn ready(value: T) -> Self
    where
        T: Clone + Send + Sync,
    {
        Self { request: None, finish: Box::new(move |_| Ok(value.clone())) }
    }

    /// A value that `finish` computes from the answer to `request`.
    pub fn asking(
        request: Vec<u8>,
        finish: impl Fn(&[u8]) -> Result<T> + Send + Sync + 'static,
    ) -> Self {
        Self { request: Some(request), finish: Box::new(finish) }
    }

    /// What to send to the evaluator, if anything.
    pub fn request(&self) -> Option<&[u8]> {
        self.request.as_deref()
    }

    /// The value. `answer` is ignored if there was no request.
    pub fn finish(&self, answer: &[u8]) -> Result<T> {
        (self.finish)(answer)
    }

    /// Adds a step to run on the value.
    pub fn and_then<U>(self, step: impl Fn(T) -> Result<U> + Send + Sync + 'static) -> Deferred<U> {
        let Self { request, finish } = self;
        Deferred { request, finish: Box::new(move |answer| step(finish(answer)?)) }
    }
}
