//! The program that waits for a call on this thread: it hears warnings, and may interrupt.

use std::cell::RefCell;
use std::rc::Rc;

use crate::diagnostics::warning::{self, Warning};
use crate::diagnostics::{Error, Result};

/// A program with warnings and interrupts of its own, for [`with_caller`].
pub trait Caller {
    /// Takes a warning, in place of the process's handler.
    fn warn(&self, warning: &Warning) {
        warning::handle(warning);
    }
    /// Whether to give up. It is asked during every wait, and before every change.
    fn is_interrupted(&self) -> bool;
}

thread_local! {
    static CALLER: RefCell<Option<Rc<dyn Caller>>> = const { RefCell::new(None) };
}

/// Runs `work`, whose calls on this thread warn `caller`, and end as
/// [`Cancelled`](crate::ErrorKind::Cancelled) when it says so.
pub fn with_caller<T>(caller: Rc<dyn Caller>, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<Rc<dyn Caller>>);
    impl Drop for Restore {
        fn drop(&mut self) {
            CALLER.set(self.0.take());
        }
    }
    let _outer = Restore(CALLER.replace(Some(caller)));
    work()
}

fn current() -> Option<Rc<dyn Caller>> {
    // A thread's destructors may still make calls.
    CALLER.try_with(|caller| caller.borrow().clone()).ok().flatten()
}

pub(crate) fn warn(warning: &Warning) {
    match current() {
        Some(caller) => caller.warn(warning),
        None => warning::handle(warning),
    }
}

/// Fails as [`Cancelled`](crate::ErrorKind::Cancelled) if this thread's [`Caller`] is interrupted. A
/// transport or an evaluator that waits can call it.
pub fn check() -> Result<()> {
    match current() {
        Some(caller) if caller.is_interrupted() => Err(Error::cancelled()),
        _ => Ok(()),
    }
}
