//! `insecure-clt13`: Coron, Lepoint and Tibouchi's graded encoding, with three levels.
//!
//! It keeps no secret: Cheon, Han, Lee, Ryu and Stehlé's attack finds the trapdoor from public
//! encodings of zero. So nothing here runs in constant time, and no integer is wiped.

mod budget;
mod crt;
mod encoding;
mod instance;
mod integers;
mod set;
#[cfg(test)]
mod tests;
mod trapdoor;

use rand_core::CryptoRng;

use self::encoding::{Encoding, Scalar};
use self::instance::{Clt13, read_residue};
use self::set::{Large, Set, Small};
use self::trapdoor::Trapdoor;
use super::{Bilinear, Deferred, Multilinear, Pair, Power, Shape};
use crate::diagnostics::Result;
use crate::support::codec::{Reader, Sink};
use crate::support::parallel::Meter;

/// The CLT13 graded encoding with 4 primes, for tests. It keeps no secret.
pub type InsecureClt13 = Clt13<Small>;

/// The CLT13 graded encoding with 540 primes, for measuring. It keeps no secret.
pub type InsecureClt13Large = Clt13<Large>;

impl<S: Set> Multilinear for Clt13<S> {
    type Left = Encoding<S, 1>;
    type Right = Encoding<S, 1>;
    type Encoder = Trapdoor<S>;
    type Evaluator = ();

    const LIMITS: Shape = S::LIMITS;

    fn generate(
        _: Shape,
        rng: &mut dyn CryptoRng,
        meter: &mut Meter<'_>,
    ) -> Result<(Self, Trapdoor<S>)> {
        Trapdoor::generate(rng, meter)
    }

    fn left_power(
        &self,
        _: u64,
        as_right: impl FnOnce() -> Result<Self::Right>,
    ) -> Result<Self::Left> {
        as_right()
    }

    fn left_secret(
        &self,
        g: &Self::Right,
        beta: &Scalar<S>,
        _: &[u8; 32],
        rng: &mut dyn CryptoRng,
    ) -> Result<Self::Left> {
        Ok(self.rerandomise_right(g.pow(beta), rng))
    }

    fn map(&self, pairs: Vec<Pair<Self>>, _: &mut dyn CryptoRng) -> Deferred<Vec<Self::Level2>> {
        Deferred::ready(pairs.iter().map(|(a, b)| self.reduce(&(&a.0 * &b.0))).collect())
    }

    fn rerandomise_right(&self, element: Self::Right, rng: &mut dyn CryptoRng) -> Self::Right {
        self.rerandomise_header(element, rng)
    }

    fn write_scalar(&self, scalar: &Scalar<S>, sink: &mut dyn Sink) {
        sink.element(&scalar.encoding);
    }

    fn read_scalar(&self, reader: &mut Reader<'_>) -> Result<Scalar<S>> {
        read_residue(reader, &self.x0).map(|encoding| self.scalar(encoding))
    }
}
