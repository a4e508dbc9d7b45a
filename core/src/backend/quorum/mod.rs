//! `quorum`: the map of [`assisted`](super::assisted), whose e_{1,1} any t of n members compute.
//!
//! tau and alpha are products of factors, and so is the logarithm behind a handle. A request goes from
//! member to member, until each factor has been applied once. Shamir's shares would not do: their
//! partial products give y^beta without tau, which is the master secret.

mod handle;
mod query;
mod share;
mod sharing;

use rand_core::CryptoRng;
use x25519_dalek::PublicKey;
use zeroize::Zeroizing;

pub use self::handle::Handle;
pub(crate) use self::query::Query;
pub use self::share::{Answer, Factor, Share};
pub use self::sharing::Sharing;
use super::assisted::{Trapdoor, unblinding};
use super::{Assisted, Bilinear, Bls12, Deferred, Encoder, Field, Multilinear, Pair, Power, Shape};
use crate::curve::{G1, G2, Gt, Scalar};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::support::codec::{Reader, Sink, encode_batch};
use crate::support::parallel::Meter;

/// BLS12-381, with t, n and the public key of each factor.
#[derive(Clone)]
pub struct Replicated {
    sharing: Sharing,
    keys: Vec<PublicKey>,
}

impl Replicated {
    /// t and n.
    pub fn sharing(&self) -> Sharing {
        self.sharing
    }

    /// Gives a system that has published nothing another quorum than the 2 of 2 that setup makes.
    /// It takes the root's share, and returns the new one.
    pub fn reshare(
        &mut self,
        old: &Share,
        sharing: Sharing,
        rng: &mut dyn CryptoRng,
    ) -> Result<Share> {
        let new = Share::draw(old.capacity(), sharing, rng)?.fitted(&old.product());
        *self = Self { sharing, keys: new.public_keys() };
        Ok(new)
    }
}

const GROUPS: Bls12 = Bls12(());

impl Bilinear for Replicated {
    type Scalar = Scalar;
    type Header = G1;
    type Level2 = G2;
    type Level3 = Gt;

    fn sample(&self, rng: &mut dyn CryptoRng) -> Scalar {
        GROUPS.sample(rng)
    }

    fn pair(&self, terms: &[(&G1, &G2)]) -> Gt {
        GROUPS.pair(terms)
    }

    fn extract(&self, element: &Gt) -> Zeroizing<Vec<u8>> {
        GROUPS.extract(element)
    }

    fn write(&self, sink: &mut dyn Sink) {
        self.sharing.write(sink);
        self.keys.iter().for_each(|key| sink.put(key.as_bytes()));
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let sharing = Sharing::read(reader)?;
        let keys = sharing.absentees().map(|_| reader.array::<32>().map(PublicKey::from));
        Ok(Self { sharing, keys: keys.collect::<Result<_>>()? })
    }
}

impl Multilinear for Replicated {
    type Left = Handle;
    type Right = G2;
    type Encoder = Dealer;
    type Evaluator = Share;

    fn generate(
        shape: Shape,
        rng: &mut dyn CryptoRng,
        meter: &mut Meter<'_>,
    ) -> Result<(Self, Dealer)> {
        let ((_, groups), sharing) = (Assisted::generate(shape, rng, meter)?, Sharing::SMALLEST);
        let share = Share::draw(shape.capacity, sharing, rng)?;
        Ok((Self { sharing, keys: share.public_keys() }, Dealer { groups, share }))
    }

    fn left_power(&self, index: u64, _: impl FnOnce() -> Result<G2>) -> Result<Handle> {
        Ok(Handle::index(index))
    }

    fn left_secret(
        &self,
        _: &G2,
        beta: &Scalar,
        context: &[u8; 32],
        rng: &mut dyn CryptoRng,
    ) -> Result<Handle> {
        Handle::seal(beta, self.sharing.absentees().zip(&self.keys), context, rng)
    }

    fn map(&self, pairs: Vec<Pair<Self>>, rng: &mut dyn CryptoRng) -> Deferred<Vec<G2>> {
        // Every member would refuse it, through no fault of its own.
        if pairs.iter().any(|(_, y)| y.is_identity()) {
            let message =
                "the key or the update is forged: it holds a point that no authority makes";
            return Deferred::ready(())
                .and_then(move |()| Err(Error::new(ErrorKind::Verification, message)));
        }
        // The members see y^rho, which is uniform. The result is their answer to the power c / rho.
        let (mut points, mut unblinders) = (Vec::new(), Vec::with_capacity(pairs.len()));
        for (handle, y) in &pairs {
            let rho = Scalar::random(rng);
            points.push(y.pow(&rho));
            unblinders.push(handle.c.mul(&rho.invert()));
        }
        let (sharing, points) = (self.sharing, &encode_batch(&points));
        let subjects = pairs.iter().map(|(handle, _)| handle.subject).collect();
        unblinding(
            Query { sharing, remaining: sharing.all(), subjects, points }.to_bytes(),
            unblinders,
        )
    }

    fn write_scalar(&self, scalar: &Scalar, sink: &mut dyn Sink) {
        sink.element(scalar);
    }

    fn read_scalar(&self, reader: &mut Reader<'_>) -> Result<Scalar> {
        reader.element()
    }
}

/// What setup knows: tau, and the factors that will be fitted to it.
pub struct Dealer {
    groups: Trapdoor,
    share: Share,
}

impl Encoder<Replicated> for Dealer {
    type Plain = Scalar;

    fn one(&self) -> Scalar {
        self.groups.one()
    }

    fn random(&self, rng: &mut dyn CryptoRng) -> Scalar {
        self.groups.random(rng)
    }

    fn add(&self, a: &Scalar, b: &Scalar) -> Scalar {
        a.add(b)
    }

    fn mul(&self, a: &Scalar, b: &Scalar) -> Scalar {
        a.mul(b)
    }

    fn scalar(&self, x: &Scalar, rng: &mut dyn CryptoRng) -> Scalar {
        self.groups.scalar(x, rng)
    }

    fn header(&self, x: &Scalar, rng: &mut dyn CryptoRng) -> G1 {
        self.groups.header(x, rng)
    }

    fn right(&self, x: &Scalar, rng: &mut dyn CryptoRng) -> G2 {
        self.groups.right(x, rng)
    }

    fn level2(&self, x: &Scalar, rng: &mut dyn CryptoRng) -> G2 {
        self.groups.level2(x, rng)
    }

    fn level3(&self, x: &Scalar, rng: &mut dyn CryptoRng) -> Gt {
        self.groups.level3(x, rng)
    }

    fn finish(self, alpha: Scalar) -> Share {
        self.share.fitted(&Factor::new(self.groups.tau.clone(), alpha))
    }
}
