//! The program that waits for a call on this thread: it hears warnings, and may interrupt.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::warning::{self, Warning};

/// The same for everyone, however long they have waited: backing off would favour a newcomer.
const POLL: Duration = Duration::from_millis(1);
/// Asking can be dear: Python must take its lock to answer.
const POLLS_FOR_EACH_QUESTION: u8 = 32;

/// A front end with warnings and interrupts of its own.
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
    static POLLS: Cell<u8> = const { Cell::new(0) };
}

/// Runs `work` for `caller`.
pub fn attend<T>(caller: Rc<dyn Caller>, work: impl FnOnce() -> T) -> T {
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

/// Fails if the caller has had enough.
pub fn check() -> Result<()> {
    match current() {
        Some(caller) if caller.is_interrupted() => Err(Error::cancelled()),
        _ => Ok(()),
    }
}

/// One step of a wait.
pub(crate) fn pause() -> Result<()> {
    std::thread::sleep(POLL);
    POLLS.set((POLLS.get() + 1) % POLLS_FOR_EACH_QUESTION);
    if POLLS.get() == 0 { check() } else { Ok(()) }
}
