//! Boneh, Gentry and Waters' broadcast encryption (the paper's section 3.2), in O(r).
//!
//! The parameters hold the running products S_k = X_1 ... X_k, with X_{N+1} = 1, in place of the
//! X_j. Any run of X_j is then one quotient, so the cost follows the revoked set and not N.

use rand_core::CryptoRng;

use crate::backend::{Encoder, Group, Multilinear, Pair, Power, PublicBase, Table};
use crate::diagnostics::{Error, Result};
use crate::revocation::RevokedSet;
use crate::support::codec::{Element, Reader, Sink, clamp};
use crate::support::memory;
use crate::support::parallel::{self, Meter};

/// PP_BE
pub struct Params<B: Multilinear> {
    /// S_1 to S_2N
    products: Table<B::Right>,
    /// Gamma = g_2^(alpha^(N+1))
    pub gamma: PublicBase<B::Level2>,
}

/// The plain exponents that setup works with.
pub type Plain<B> = <<B as Multilinear>::Encoder as Encoder<B>>::Plain;

impl<B: Multilinear> Params<B> {
    /// PKBE.Setup for a given alpha: the parameters and alpha^(N+1). It takes 2N of `meter`'s steps.
    pub fn setup(
        encoder: &B::Encoder,
        alpha: &Plain<B>,
        capacity: u64,
        rng: &mut dyn CryptoRng,
        meter: &mut Meter<'_>,
    ) -> Result<(Self, Plain<B>)> {
        let size = B::Right::SIZE;
        let length = usize::try_from(2 * capacity).ok().and_then(|count| count.checked_mul(size));
        let mut bytes =
            memory::filled(0, length.ok_or_else(|| Error::invalid("the capacity is too large"))?)?;

        // The logarithm of S_k is the sum of alpha^j for j up to k, without j = N + 1.
        let (mut k, mut power, mut sum) = (1, alpha.clone(), alpha.clone());
        let mut missing = alpha.clone();
        let mut next_logarithm = || {
            let logarithm = sum.clone();
            (k, power) = (k + 1, encoder.mul(&power, alpha));
            if k == capacity + 1 {
                missing = power.clone();
            } else {
                sum = encoder.add(&sum, &power);
            }
            logarithm
        };
        let jobs = bytes.chunks_mut(Table::<B::Right>::JOB * size).map(|out| {
            let logarithms: Vec<_> = (0..out.len() / size).map(|_| next_logarithm()).collect();
            (logarithms, out)
        });
        parallel::run(jobs, rng, meter, |(logarithms, out), rng| {
            let products: Vec<_> = logarithms.iter().map(|x| encoder.right(x, rng)).collect();
            B::Right::encode_all(&products, out);
            Ok(products.len())
        })?;

        let gamma = PublicBase::new(encoder.level2(&missing, rng));
        Ok((Self { products: Table::new(bytes), gamma }, missing))
    }

    /// N
    pub fn capacity(&self) -> u64 {
        self.products.len() as u64 / 2
    }

    /// X_j = S_j / S_{j-1}, for j from 1 to 2N.
    pub fn x(&self, j: u64) -> Result<B::Right> {
        self.quotient([j], j.checked_sub(1))
    }

    /// X_d as a left element.
    pub fn left_x(&self, backend: &B, index: u64) -> Result<B::Left> {
        self.check_index(index)?;
        backend.left_power(index, || self.x(index))
    }

    /// PKBE.GenKey: K = X_d^gamma, which needs no alpha.
    pub fn gen_key(&self, index: u64, gamma: &B::Scalar) -> Result<B::Right> {
        self.check_index(index)?;
        Ok(self.x(index)?.pow(gamma))
    }

    /// PKBE.Encrypt's E_1 = (Y * prod_{j in S} X_{N+1-j})^beta, where S is everyone not revoked.
    ///
    /// E_0 is [`Multilinear::left_secret`] of beta, and the session key is Gamma^beta.
    pub fn encrypt(
        &self,
        revoked: &RevokedSet,
        beta: &B::Scalar,
        y: &B::Right,
    ) -> Result<B::Right> {
        Ok(y.times(&self.receivers(revoked, 0)?).pow(beta))
    }

    /// PKBE.Decrypt, as two pairs: the session key is e_{1,1} of the first over that of the second.
    ///
    /// They are (X_d, E_1) and (E_0, K * prod_{j in S, j != d} X_{N+1-j+d}).
    pub fn decrypt(
        &self,
        backend: &B,
        revoked: &RevokedSet,
        (e0, e1): (&B::Left, &B::Right),
        index: u64,
        key: &B::Right,
    ) -> Result<[Pair<B>; 2]> {
        let x_d = self.left_x(backend, index)?;
        Ok([(x_d, e1.clone()), (e0.clone(), key.times(&self.receivers(revoked, index)?))])
    }

    /// prod_{j in S} X_{N+1-j+shift}. The term j = shift is X_{N+1} = 1, so it drops out.
    fn receivers(&self, revoked: &RevokedSet, shift: u64) -> Result<B::Right> {
        if !revoked.fits(self.capacity()) {
            return Err(Error::malformed("a revoked index exceeds the capacity"));
        }
        let top = self.capacity() + shift;
        // Everyone gives S_top / S_shift, and a run a..=b removes S_{top+1-a} / S_{top-b}.
        self.quotient(
            revoked.runs().map(|run| top - run.end()).chain([top]),
            revoked.runs().map(|run| top + 1 - run.start()).chain([shift]),
        )
    }

    /// prod S_k over `above`, divided by prod S_k over `below`. S_0 is 1.
    fn quotient(
        &self,
        above: impl IntoIterator<Item = u64>,
        below: impl IntoIterator<Item = u64>,
    ) -> Result<B::Right> {
        let position = |k: u64| k.checked_sub(1).map(clamp);
        let above = self.products.product(&mut above.into_iter().filter_map(position))?;
        Ok(above.over(&self.products.product(&mut below.into_iter().filter_map(position))?))
    }

    fn check_index(&self, index: u64) -> Result<()> {
        if !(1..=self.capacity()).contains(&index) {
            return Err(Error::malformed("an index exceeds the capacity"));
        }
        Ok(())
    }

    pub(crate) fn write(&self, sink: &mut dyn Sink) {
        sink.element(self.gamma.value());
        self.products.write(sink);
    }

    pub(crate) fn read(reader: &mut Reader<'_>, capacity: u64) -> Result<Self> {
        let gamma = PublicBase::new(reader.element()?);
        Ok(Self { gamma, products: Table::read(reader, 2 * capacity)? })
    }
}
