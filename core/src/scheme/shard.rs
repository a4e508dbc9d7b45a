//! Shards: the same authority again, with N new indexes.

use std::num::NonZero;

use rand_core::CryptoRng;

use super::multilinear::{self, Paper};
use super::{Basis, Tree, tree};
use crate::backend::{Bilinear, Multilinear, PrimeOrder};
use crate::support::hash::{Label, Secret, hash, prf};
use crate::support::random;

/// What a later shard has of its own. Its identity and its private key are the first shard's.
pub struct Shard<State> {
    /// Names it in its keys and updates. Nobody can tell it beforehand without the first's secret.
    pub id: [u8; 16],
    /// Its secret.
    pub state: State,
}

/// A [`Basis`] whose authorities can have more than N children.
pub trait Sharded<B: Bilinear>: Basis<B> {
    /// `first`, with a new secret in place of the one that its indexes hang on.
    ///
    /// Two shards that shared that secret would be one authority with two revoked sets.
    fn with_new_indexes(backend: &B, first: &Self::State, rng: &mut dyn CryptoRng) -> Self::State;

    /// The shard that comes `number` places after `first`. Every copy of `first` gives the same.
    fn shard(backend: &B, first: &Self::State, number: NonZero<u64>) -> Shard<Self::State> {
        let key = Secret::new(hash(Label::Shards, |sink| Self::write_state(backend, first, sink)));
        let derive = |label| prf(&key, label, |sink| sink.u64(number.get()));
        let (name, seed) = (derive(Label::ShardId), derive(Label::ShardSecret));
        Shard {
            id: std::array::from_fn(|i| name[i]),
            state: Self::with_new_indexes(backend, first, &mut random::from_seed(&seed)),
        }
    }
}

impl<B: Multilinear> Sharded<B> for Paper {
    fn with_new_indexes(backend: &B, first: &Self::State, rng: &mut dyn CryptoRng) -> Self::State {
        multilinear::State { beta: first.beta.clone(), gamma: backend.sample(rng) }
    }
}

impl<B: PrimeOrder> Sharded<B> for Tree<B> {
    fn with_new_indexes(_: &B, first: &Self::State, rng: &mut dyn CryptoRng) -> Self::State {
        tree::State { prf_key: random::secret(rng), master: first.master.clone() }
    }
}
