//! Boneh and Boyen's HIBE with a time period, as a key encapsulation (the paper's section 3.2).

mod bases;
mod bit_table;
mod elements;
mod line;
mod proof;

use std::sync::Arc;

use rand_core::CryptoRng;

pub use self::bases::{Bases, Family, Slot};
pub(crate) use self::bit_table::BitTable;
pub use self::elements::Elements;
pub(crate) use self::line::Lines;
pub use self::proof::Proof;
use crate::backend::{Bilinear, Group, PublicBase};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::identity::Identity;

/// A ciphertext header: C_0, the C_i, and C_{L+1}.
pub type Header<B> = Elements<<B as Bilinear>::Header>;

/// A decryption key: D_0, the D_i, and D_{L+1}.
pub type Key<B> = Elements<<B as Bilinear>::Level2>;

/// The parameters that encrypt and decrypt. Their size does not depend on N.
pub struct Params<B: Bilinear> {
    /// The groups.
    pub backend: B,
    /// g, F and H as header elements.
    pub bases: Bases<B::Header>,
    /// Omega, which takes the place of the HIBE's own Lambda.
    pub omega: PublicBase<B::Level3>,
}

impl<B: Bilinear> Params<B> {
    /// HIBE.Encrypt's header: g^s, each F_i(CI_i)^s, and H(T)^s.
    pub fn header(
        &self,
        identity: &Identity,
        period: u64,
        s: &B::Scalar,
        rng: &mut dyn CryptoRng,
    ) -> Result<Header<B>> {
        let bases = self.bases.at(identity, period)?;
        Ok(bases.map(|base| self.backend.rerandomise_header(base.pow(s), rng)))
    }

    /// HIBE.Encrypt: a header, and the session key Omega^s.
    pub fn encrypt(
        &self,
        identity: &Identity,
        period: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<(Header<B>, B::Level3)> {
        let s = self.backend.sample(rng);
        Ok((self.header(identity, period, &s, rng)?, self.omega.pow(&s)))
    }

    /// HIBE.Decrypt: e(C_0, D_0) * prod e(C_i, D_i) * e(C_{L+1}, D_{L+1}).
    ///
    /// An ancestor's key works too, since the levels that it lacks are left out.
    pub fn decrypt(&self, header: &Header<B>, key: &Key<B>) -> B::Level3 {
        let mut terms = vec![(&header.first, &key.first), (&header.time, &key.time)];
        terms.extend(header.levels.iter().zip(&key.levels));
        self.backend.pair(&terms)
    }

    /// Checks that `key` opens the header with s = 1, and so every header.
    pub fn verify(&self, key: &Key<B>, identity: &Identity, period: u64) -> Result<()> {
        let header = self.bases.at(identity, period)?.map(|base| base.value().clone());
        if self.backend.equal(&self.decrypt(&header, key), self.omega.value()) {
            return Ok(());
        }
        Err(unverified())
    }
}

pub(crate) fn unverified() -> Error {
    Error::new(
        ErrorKind::Verification,
        "the derived key failed its check: the update or the key is forged, or the evaluator \
         answered wrongly; fetch the update again from its authority",
    )
}

/// The parameters that also make decryption keys.
pub struct KeyParams<B: Bilinear> {
    /// The part that encrypts and decrypts.
    pub public: Arc<Params<B>>,
    /// g_2, F_2 and H_2.
    pub bases: Bases<B::Level2>,
}

impl<B: Bilinear> KeyParams<B> {
    /// HIBE.GenKey, from the master secret at level 2.
    pub fn gen_key(
        &self,
        master: &B::Level2,
        identity: &Identity,
        period: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<Key<B>> {
        self.delegate(&Elements::bare(master.clone()), identity, period, rng)
    }

    /// HIBE.RandKey: D_0 * prod F_2(CI_i)^r_i * H_2(T)^r, and each other element over g_2^r_i.
    pub fn rand_key(
        &self,
        key: &Key<B>,
        identity: &Identity,
        period: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<Key<B>> {
        if key.levels.len() != identity.depth() {
            return Err(Error::invalid("the key and the identity differ in depth"));
        }
        let backend = &self.public.backend;
        let bases = self.bases.at(identity, period)?;
        let mut key = key.clone();
        let parts = key.levels.iter_mut().zip(&bases.levels);
        for (part, base) in parts.chain([(&mut key.time, &bases.time)]) {
            let r = backend.sample(rng);
            key.first = key.first.times(&base.pow(&r));
            *part = part.over(&bases.first.pow(&r));
        }
        Ok(key.map(|element| backend.rerandomise_level2(element.clone(), rng)))
    }

    /// HIBE.Delegate, down any number of levels: a new level starts at r_i = 0, then RandKey.
    pub fn delegate(
        &self,
        key: &Key<B>,
        descendant: &Identity,
        period: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<Key<B>> {
        let new_levels = descendant.depth().saturating_sub(key.levels.len());
        let key = key.extended(&vec![B::Level2::identity(); new_levels]);
        self.rand_key(&key, descendant, period, rng)
    }
}
