//! The app's own code, called on the caller's thread.
//!
//! What it throws never crosses the bridge: the other side keeps it, and throws it afterwards.

use std::ops::ControlFlow;

use rhibe::{Error, ErrorKind, Evaluator};

#[uniffi::export(callback_interface)]
pub(crate) trait NativeEvaluator: Send + Sync {
    /// The reply, or nothing if the evaluator failed.
    fn evaluate(&self, request: Vec<u8>) -> Option<Vec<u8>>;
}

#[uniffi::export(callback_interface)]
pub(crate) trait NativeProgress: Send + Sync {
    /// Whether to go on.
    fn report(&self, done: u64, total: u64) -> bool;
}

#[uniffi::export(callback_interface)]
pub(crate) trait NativeWarningHandler: Send + Sync {
    fn warn(&self, kind: String, message: String);
}

#[uniffi::export]
fn native_set_warning_handler(handler: Box<dyn NativeWarningHandler>) {
    rhibe::set_warning_handler(move |it| handler.warn(it.kind().name().into(), it.to_string()));
}

pub(crate) fn with_evaluator<T>(
    evaluator: Option<Box<dyn NativeEvaluator>>,
    call: impl FnOnce(Option<&dyn Evaluator>) -> T,
) -> T {
    let Some(evaluator) = evaluator else { return call(None) };
    let failed = || Error::new(ErrorKind::Evaluator, "the evaluator failed");
    call(Some(&|request: &[u8]| evaluator.evaluate(request.to_vec()).ok_or_else(failed)))
}

pub(crate) fn reporter(
    progress: Option<Box<dyn NativeProgress>>,
) -> impl FnMut(u64, u64) -> ControlFlow<()> {
    move |done, total| match &progress {
        Some(progress) if !progress.report(done, total) => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    }
}
