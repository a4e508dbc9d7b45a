//! A public element that builds its own table once it has been raised often enough.

use super::group::{Power, Powers};
use crate::support::when_hot::WhenHot;

/// A table costs about as much as it saves over this many uses.
const USES_BEFORE_TABLE: usize = 16;

/// A public base. It takes no lock, so a fork at any moment leaves it usable.
pub struct PublicBase<G: Power> {
    value: G,
    table: WhenHot<Option<Powers<G>>>,
}

impl<G: Power> PublicBase<G> {
    /// Wraps `value`, doing no work yet.
    pub fn new(value: G) -> Self {
        Self { value, table: WhenHot::default() }
    }

    /// The element itself.
    pub fn value(&self) -> &G {
        &self.value
    }

    /// Before so many uses. It builds the table at once if they repay it, where [`Self::pow`] alone
    /// would build it when they are nearly over.
    pub(crate) fn expect(&self, uses: usize) {
        if uses > USES_BEFORE_TABLE {
            self.table.now(|| self.value.precompute());
        }
    }

    /// value^exponent
    pub fn pow(&self, exponent: &G::Scalar) -> G {
        match self.table.after(USES_BEFORE_TABLE, || self.value.precompute()) {
            Some(Some(powers)) => powers(exponent),
            _ => self.value.pow(exponent),
        }
    }
}
