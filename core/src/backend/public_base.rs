//! A public element that builds its own table once it has been raised often enough.

use std::sync::atomic::{AtomicUsize, Ordering};

use once_cell::race::OnceBox;

use super::group::{Power, Powers};

/// A table costs about as much as it saves over this many uses.
const USES_BEFORE_TABLE: usize = 16;

/// A public base. It takes no lock, so a fork at any moment leaves it usable.
pub struct PublicBase<G: Power> {
    value: G,
    uses: AtomicUsize,
    table: OnceBox<Option<Powers<G>>>,
}

impl<G: Power> PublicBase<G> {
    /// Wraps `value`, doing no work yet.
    pub fn new(value: G) -> Self {
        Self { value, uses: AtomicUsize::new(0), table: OnceBox::new() }
    }

    /// The element itself.
    pub fn value(&self) -> &G {
        &self.value
    }

    /// value^exponent
    pub fn pow(&self, exponent: &G::Scalar) -> G {
        let table = self.table.get().or_else(|| {
            (self.uses.fetch_add(1, Ordering::Relaxed) == USES_BEFORE_TABLE)
                .then(|| self.table.get_or_init(|| Box::new(self.value.precompute())))
        });
        match table {
            Some(Some(powers)) => powers(exponent),
            _ => self.value.pow(exponent),
        }
    }
}
