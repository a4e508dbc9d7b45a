//! What a scheme asks of its groups, and the backends that supply it.
//!
//! [`Bilinear`] serves the HIBE. [`PrimeOrder`] adds what `tree` needs, and [`Multilinear`] what
//! the paper's schemes need. Groups are written multiplicatively.

pub mod assisted;
mod bls12;
mod clt13;
pub mod conformance;
mod deferred;
mod exponent;
mod group;
mod public_base;
pub mod quorum;
mod table;

use rand_core::CryptoRng;
use zeroize::Zeroizing;

pub use self::assisted::Assisted;
pub use self::bls12::Bls12;
pub use self::clt13::{InsecureClt13, InsecureClt13Large};
pub use self::deferred::Deferred;
pub use self::exponent::{InsecureExponent, Logarithm};
pub(crate) use self::group::Internal;
pub use self::group::{Field, Group, Power, Powers, Product};
pub use self::public_base::PublicBase;
pub use self::quorum::Replicated;
pub(crate) use self::table::Table;
pub use crate::curve::{Affine1, Affine2, G1, G2, Gt, Scalar};
use crate::diagnostics::{Error, Result};
use crate::limits::{MAX_DEPTH, MAX_MULTILINEAR_CAPACITY};
use crate::support::codec::{Element, Reader, Sink};
use crate::support::parallel::Meter;

/// The size of a system: the paper's N and L.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// N, the number of indexes that each authority can give.
    pub capacity: u64,
    /// L, the greatest depth of an identity.
    pub max_depth: usize,
}

impl Shape {
    /// Refuses a shape that is empty, or larger than `limits`.
    pub fn check(self, limits: Self) -> Result<()> {
        for (what, value, most) in [
            ("capacity", self.capacity, limits.capacity),
            ("greatest depth", self.max_depth as u64, limits.max_depth as u64),
        ] {
            if !(1..=most).contains(&value) {
                return Err(Error::invalid(format!(
                    "the {what} must be from 1 to {most} in this suite, not {value}"
                )));
            }
        }
        Ok(())
    }
}

/// Three groups with the map e_{1,2}, and the public data that describes them.
pub trait Bilinear: Clone + Send + Sync + 'static {
    /// An exponent. It may be a level-0 encoding, with no inverse and no equality.
    type Scalar: Clone + Send + Sync + 'static;
    /// Level 1 as ciphertexts use it: the first argument of e_{1,2}.
    type Header: Group<Scalar = Self::Scalar>;
    /// Level 2, where decryption keys live.
    type Level2: Group<Scalar = Self::Scalar>;
    /// Level 3, where Omega and session keys live.
    type Level3: Power<Scalar = Self::Scalar>;

    /// A random exponent that depends on `rng` alone.
    fn sample(&self, rng: &mut dyn CryptoRng) -> Self::Scalar;

    /// The product of e_{1,2} over `terms`.
    fn pair(&self, terms: &[(&Self::Header, &Self::Level2)]) -> Self::Level3;

    /// Bytes that depend on the value alone, however it was computed.
    fn extract(&self, element: &Self::Level3) -> Zeroizing<Vec<u8>>;

    /// Whether two level-3 elements have the same value. No other level can be compared.
    fn equal(&self, a: &Self::Level3, b: &Self::Level3) -> bool {
        subtle::ConstantTimeEq::ct_eq(&self.extract(a)[..], &self.extract(b)).into()
    }

    /// Hides how a header element was computed, before it is encoded. A true group does nothing.
    fn rerandomise_header(&self, element: Self::Header, _: &mut dyn CryptoRng) -> Self::Header {
        element
    }

    /// The same for level 2.
    fn rerandomise_level2(&self, element: Self::Level2, _: &mut dyn CryptoRng) -> Self::Level2 {
        element
    }

    /// Writes the public data.
    fn write(&self, sink: &mut dyn Sink);

    /// Reads what [`Self::write`] wrote.
    fn read(reader: &mut Reader<'_>) -> Result<Self>;
}

/// An ordinary pairing: exponents form a known field, and the generators are fixed.
pub trait PrimeOrder: Bilinear<Scalar: Field> + Default {
    /// The generators of the header group and of level 2.
    fn generators() -> (Self::Header, Self::Level2);
}

/// The arguments of one e_{1,1}.
pub type Pair<B> = (<B as Multilinear>::Left, <B as Multilinear>::Right);

/// A three-level multilinear map. A symmetric one uses one type for left, right and header.
pub trait Multilinear: Bilinear {
    /// Level 1 as the first argument of e_{1,1}: X_d or g^beta, with no group operation.
    type Left: Element;
    /// Level 1 as the second argument of e_{1,1}.
    type Right: Group<Scalar = Self::Scalar>;
    /// Setup's secret.
    type Encoder: Encoder<Self>;
    /// What an evaluator keeps after setup, or `()` if the map needs none.
    type Evaluator: Send + Sync + 'static;

    /// The greatest shape that it can serve. A backend may lower it.
    const LIMITS: Shape = Shape { capacity: MAX_MULTILINEAR_CAPACITY, max_depth: MAX_DEPTH };

    /// A new instance, for a shape within [`Self::LIMITS`].
    fn generate(
        shape: Shape,
        rng: &mut dyn CryptoRng,
        meter: &mut Meter<'_>,
    ) -> Result<(Self, Self::Encoder)>;

    /// X_d as a left element. `as_right` computes it as a right one.
    fn left_power(
        &self,
        index: u64,
        as_right: impl FnOnce() -> Result<Self::Right>,
    ) -> Result<Self::Left>;

    /// g^beta as a left element, fit to publish. `context` names the system.
    fn left_secret(
        &self,
        g: &Self::Right,
        beta: &Self::Scalar,
        context: &[u8; 32],
        rng: &mut dyn CryptoRng,
    ) -> Result<Self::Left>;

    /// e_{1,1} of each pair, in order.
    fn map(&self, pairs: Vec<Pair<Self>>, rng: &mut dyn CryptoRng) -> Deferred<Vec<Self::Level2>>;

    /// Hides how a right element was computed, before it is encoded.
    fn rerandomise_right(&self, element: Self::Right, _: &mut dyn CryptoRng) -> Self::Right {
        element
    }

    /// Writes an exponent of an authority's state.
    fn write_scalar(&self, scalar: &Self::Scalar, sink: &mut dyn Sink);

    /// Reads what [`Self::write_scalar`] wrote.
    fn read_scalar(&self, reader: &mut Reader<'_>) -> Result<Self::Scalar>;
}

/// The trapdoor that lets setup encode a plain exponent at any level. Setup then drops it.
pub trait Encoder<B: Multilinear>: Sync {
    /// A plain exponent, which only setup sees.
    type Plain: Clone + Send + Sync;

    /// The exponent 1.
    fn one(&self) -> Self::Plain;
    /// A uniform exponent.
    fn random(&self, rng: &mut dyn CryptoRng) -> Self::Plain;
    /// a + b
    fn add(&self, a: &Self::Plain, b: &Self::Plain) -> Self::Plain;
    /// a * b
    fn mul(&self, a: &Self::Plain, b: &Self::Plain) -> Self::Plain;

    /// x at level 0.
    fn scalar(&self, x: &Self::Plain, rng: &mut dyn CryptoRng) -> B::Scalar;
    /// g^x as a header element.
    fn header(&self, x: &Self::Plain, rng: &mut dyn CryptoRng) -> B::Header;
    /// g^x as a right element.
    fn right(&self, x: &Self::Plain, rng: &mut dyn CryptoRng) -> B::Right;
    /// g_2^x
    fn level2(&self, x: &Self::Plain, rng: &mut dyn CryptoRng) -> B::Level2;
    /// g_3^x
    fn level3(&self, x: &Self::Plain, rng: &mut dyn CryptoRng) -> B::Level3;

    /// Ends setup, keeping only what an evaluator needs.
    fn finish(self, alpha: Self::Plain) -> B::Evaluator;
}
