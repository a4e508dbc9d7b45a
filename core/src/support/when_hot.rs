//! A precomputation that is made only once it has been wanted often enough.

use std::sync::atomic::{AtomicUsize, Ordering};

use once_cell::race::OnceBox;

/// It takes no lock, so a fork at any moment leaves it usable.
pub(crate) struct WhenHot<T> {
    uses: AtomicUsize,
    value: OnceBox<T>,
}

impl<T> Default for WhenHot<T> {
    fn default() -> Self {
        Self { uses: AtomicUsize::new(0), value: OnceBox::new() }
    }
}

impl<T> WhenHot<T> {
    /// Nothing for the first `uses` calls. The next one builds, and no other thread waits for it.
    pub(crate) fn after(&self, uses: usize, build: impl FnOnce() -> T) -> Option<&T> {
        self.value.get().or_else(|| {
            (self.uses.fetch_add(1, Ordering::Relaxed) == uses)
                .then(|| self.value.get_or_init(|| Box::new(build())))
        })
    }

    /// Builds it without waiting for those calls.
    pub(crate) fn now(&self, build: impl FnOnce() -> T) {
        self.value.get_or_init(|| Box::new(build()));
    }
}
