//! A backend's proofs, as bytes.

use std::any::Any;
use std::marker::PhantomData;

use rand_core::CryptoRng;

use super::engine::{Elements, cast};
use crate::backend::{Bilinear, Field, Product};
use crate::diagnostics::Result;
use crate::envelope::Kem;
use crate::hibe::{Params, Proof};
use crate::identity::Identity;
use crate::support::codec::{Element, Reader};

/// What a proof claims.
pub(crate) struct Claim<'a> {
    pub(crate) identity: &'a Identity,
    pub(crate) period: u64,
    pub(crate) statement: &'a [u8; 32],
}

pub(crate) trait Prover {
    /// Of a proof, for an identity of this depth.
    fn length(&self, depth: usize) -> usize;
    fn prove(
        &self,
        kem: &dyn Kem,
        key: &Elements,
        statement: &[u8; 32],
        rng: &mut dyn CryptoRng,
    ) -> Result<Vec<u8>>;
    /// Whether `proof` is well formed, and holds.
    fn accepts(&self, kem: &dyn Kem, proof: &[u8], claim: &Claim<'_>) -> Result<bool>;
}

pub(super) fn prover<B: Bilinear<Scalar: Field, Level3: Product>>() -> &'static dyn Prover {
    &ProverOf::<B>(PhantomData)
}

struct ProverOf<B>(PhantomData<B>);

impl<B: Bilinear<Scalar: Field, Level3: Product>> Prover for ProverOf<B> {
    fn length(&self, depth: usize) -> usize {
        B::Scalar::SIZE + (depth + 2) * B::Level2::SIZE
    }

    fn prove(
        &self,
        kem: &dyn Kem,
        key: &Elements,
        statement: &[u8; 32],
        rng: &mut dyn CryptoRng,
    ) -> Result<Vec<u8>> {
        let proof = cast::<Params<B>>(kem as &dyn Any)?.prove(cast(&**key)?, statement, rng);
        let mut bytes = Vec::new();
        proof.write(&mut bytes);
        Ok(bytes)
    }

    fn accepts(&self, kem: &dyn Kem, proof: &[u8], claim: &Claim<'_>) -> Result<bool> {
        let Claim { identity, period, statement } = *claim;
        match Reader::whole(proof, |reader| Proof::read(reader, identity.depth())) {
            Ok(proof) => {
                cast::<Params<B>>(kem as &dyn Any)?.accepts(&proof, identity, period, statement)
            }
            Err(_) => Ok(false),
        }
    }
}
