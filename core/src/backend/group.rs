//! The algebra of single elements.

use rand_core::CryptoRng;
use zeroize::Zeroizing;

use crate::support::codec::Element;

/// A prime field of exponents.
pub trait Field: Element {
    /// A big-endian integer of any length, reduced.
    fn from_be_bytes(bytes: &[u8]) -> Self;
    /// self + other
    fn plus(&self, other: &Self) -> Self;
    /// self * other
    fn times(&self, other: &Self) -> Self;
    /// -self
    fn negated(&self) -> Self;

    /// A uniform element: 64 bytes, reduced, leave no bias that can be seen.
    fn random(rng: &mut dyn CryptoRng) -> Self {
        let mut wide = Zeroizing::new([0; 64]);
        rng.fill_bytes(&mut *wide);
        Self::from_be_bytes(&*wide)
    }
}

/// Raises one fixed base, faster than [`Power::pow`] does.
pub type Powers<G> = Box<dyn Fn(&<G as Power>::Scalar) -> G + Send + Sync>;

/// An element that can be raised to an exponent.
pub trait Power: Element {
    /// The exponent.
    type Scalar;

    /// self^exponent, in constant time unless the backend is insecure.
    fn pow(&self, exponent: &Self::Scalar) -> Self;

    /// A table for this public base, if the backend gains from one.
    fn precompute(&self) -> Option<Powers<Self>> {
        None
    }
}

/// Level 3, where it has a group operation. Only a signature needs that.
pub trait Product: Power {
    /// self * other
    fn product(&self, other: &Self) -> Self;
}

impl<G: Group> Product for G {
    fn product(&self, other: &Self) -> Self {
        self.times(other)
    }
}

/// An element of a group.
pub trait Group: Power {
    /// A public table entry, decoded but not yet fully checked.
    type Entry: Send + Sync + 'static;

    /// 1
    fn identity() -> Self;
    /// self * other
    fn times(&self, other: &Self) -> Self;
    /// 1 / self
    fn inverse(&self) -> Self;

    /// self / other
    fn over(&self, other: &Self) -> Self {
        self.times(&other.inverse())
    }

    /// Decodes an entry, leaving costly checks to [`Self::product_vartime`].
    fn decode_entry(bytes: &[u8]) -> Option<Self::Entry>;

    /// The product of public entries, if it is a valid element.
    fn product_vartime(entries: &[&Self::Entry]) -> Option<Self>;

    /// The product of each pair as an entry, unchecked, if that is cheap.
    #[doc(hidden)]
    fn multiply_entries(_: &[[&Self::Entry; 2]], _: Internal) -> Option<Vec<Self::Entry>> {
        None
    }

    /// [`Self::product_vartime`], for entries whose product is already known to be valid.
    #[doc(hidden)]
    fn trusted_product_vartime(entries: &[&Self::Entry], _: Internal) -> Option<Self> {
        Self::product_vartime(entries)
    }
}

/// No other crate can name this, and so none can call or implement a method that takes it.
pub struct Internal;
