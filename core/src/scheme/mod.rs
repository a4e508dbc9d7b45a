//! The three schemes, generic over a backend, under the paper's seven algorithm names.
//!
//! This layer is for research. It is secure against chosen plaintexts only, encapsulates a group
//! element, and keeps no records. So its caller must give each index once, and in
//! [`HistoryPreserving`] one revoked set for each period. Applications use
//! [`Authority`](crate::Authority) and [`PublicParams`](crate::PublicParams).

pub mod cover;
pub mod history_free;
pub mod history_preserving;
pub mod multilinear;
mod shard;
pub mod tree;

use std::sync::Arc;

use rand_core::CryptoRng;

pub use self::history_free::HistoryFree;
pub use self::history_preserving::HistoryPreserving;
pub use self::shard::{Shard, Sharded};
pub use self::tree::Tree;
use crate::backend::{Bilinear, Deferred, Group, Shape};
use crate::diagnostics::{Error, Result};
use crate::hibe::{self, Family};
use crate::identity::Identity;
pub use crate::revocation::{RevocationList, RevokedSet};
use crate::support::codec::{Reader, Sink};
pub use crate::support::parallel::Meter;
use crate::support::random;

/// The group elements of a key, without the labels that the API adds.
pub trait Material: Sized + Clone + Send + Sync + 'static {
    /// The number of group elements, as the paper's Table 1 counts them.
    fn element_count(&self) -> usize;
    /// Writes the key.
    fn write(&self, sink: &mut dyn Sink);
    /// Reads a key for identities of `depth` names: for an update, the depth of the children.
    fn read(reader: &mut Reader<'_>, depth: usize) -> Result<Self>;
}

impl<G: Group> Material for hibe::Elements<G> {
    fn element_count(&self) -> usize {
        self.levels.len() + 2
    }

    fn write(&self, sink: &mut dyn Sink) {
        Self::write(self, sink);
    }

    fn read(reader: &mut Reader<'_>, depth: usize) -> Result<Self> {
        Self::read(reader, depth)
    }
}

/// The public parameters PP: the HIBE's, and `K` for revocation.
pub struct Params<B: Bilinear, K> {
    /// PP_HIBE, with Omega.
    pub hibe: Arc<hibe::KeyParams<B>>,
    /// What only issuing, updating and deriving use.
    pub keying: K,
    /// Names the system to its evaluator. Setup leaves it zero; the API sets the fingerprint.
    pub context: [u8; 32],
}

impl<B: Bilinear, K> Params<B, K> {
    /// The groups.
    pub fn backend(&self) -> &B {
        &self.hibe.public.backend
    }
}

/// The parameters of scheme `S`.
pub type ParamsOf<S> =
    Params<<S as Rhibe>::Backend, <<S as Rhibe>::Basis as Basis<<S as Rhibe>::Backend>>::Keying>;

/// An authority's secret state in scheme `S`.
pub type StateOf<S> = <<S as Rhibe>::Basis as Basis<<S as Rhibe>::Backend>>::State;

/// What scheme `S` encapsulates: Omega^s.
pub type SessionKey<S> = <<S as Rhibe>::Backend as Bilinear>::Level3;

/// What Setup makes.
pub struct Instance<B: Bilinear, T: Basis<B>> {
    /// PP
    pub params: Params<B, T::Keying>,
    /// The root's state.
    pub root: T::State,
    /// The evaluator's secret, or `()`.
    pub evaluator: T::Evaluator,
}

/// The parameters and state under a scheme. The paper's two schemes share theirs.
pub trait Basis<B: Bilinear>: Sized + 'static {
    /// The greatest N and L.
    const LIMITS: Shape;
    /// The parameters that revocation adds to the HIBE's.
    type Keying: Send + Sync + 'static;
    /// An authority's secret.
    type State: Send + Sync + 'static;
    /// What an evaluator keeps, or `()`.
    type Evaluator: Send + Sync + 'static;

    /// Makes a system of a shape that is within the limits.
    fn generate(
        shape: Shape,
        rng: &mut dyn CryptoRng,
        meter: &mut Meter<'_>,
    ) -> Result<Instance<B, Self>>;

    /// The state of a new sub-authority.
    fn new_state(backend: &B, rng: &mut dyn CryptoRng) -> Self::State;

    /// The HIBE's master secret, from the root's state, if the basis can give it.
    fn master(_keying: &Self::Keying, _root: &Self::State) -> Option<B::Level2> {
        None
    }

    /// Reads F and H in one group.
    fn read_family<G: Group<Scalar = B::Scalar>>(
        reader: &mut Reader<'_>,
        max_depth: usize,
    ) -> Result<Box<dyn Family<G>>>;
    /// Writes the parameters for revocation.
    fn write_keying(keying: &Self::Keying, sink: &mut dyn Sink);
    /// Reads the parameters for revocation.
    fn read_keying(reader: &mut Reader<'_>, shape: Shape) -> Result<Self::Keying>;
    /// Writes an authority's secret.
    fn write_state(backend: &B, state: &Self::State, sink: &mut dyn Sink);
    /// Reads an authority's secret.
    fn read_state(backend: &B, reader: &mut Reader<'_>, root: bool) -> Result<Self::State>;
}

/// An authority, as GenKey and UpdateKey see it.
pub struct Issuer<'a, S: Rhibe> {
    /// Its identity; the root's is empty.
    pub identity: &'a Identity,
    /// Its secret state.
    pub state: &'a StateOf<S>,
    /// Its own private key; the root has none.
    pub key: Option<&'a S::PrivateKey>,
}

/// A revocable hierarchical identity-based encryption scheme.
pub trait Rhibe: Sized + 'static {
    /// The groups.
    type Backend: Bilinear;
    /// The parameters and state.
    type Basis: Basis<Self::Backend>;
    /// SK
    type PrivateKey: Material;
    /// UK
    type UpdateKey: Material;
    /// What UpdateKey takes from above: the parent's update, or the authority's decryption key.
    type Inherited: Send + Sync + 'static;

    /// RHIBE.Setup
    fn setup(
        shape: Shape,
        rng: &mut dyn CryptoRng,
        meter: &mut Meter<'_>,
    ) -> Result<Instance<Self::Backend, Self::Basis>> {
        shape.check(Self::Basis::LIMITS)?;
        Self::Basis::generate(shape, rng, meter)
    }

    /// RHIBE.GenKey for `child`, at an index that `issuer` has given to nobody else.
    fn gen_key(
        params: &ParamsOf<Self>,
        issuer: &Issuer<'_, Self>,
        child: &Identity,
        index: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<Self::PrivateKey>;

    /// RHIBE.UpdateKey. The root inherits nothing; others pass what [`Self::inherit`] gave.
    ///
    /// In [`HistoryPreserving`], a second `revoked` for one `period` gives that period away.
    fn update_key(
        params: &ParamsOf<Self>,
        issuer: &Issuer<'_, Self>,
        period: u64,
        revoked: &RevokedSet,
        inherited: Option<&Self::Inherited>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Self::UpdateKey>;

    /// RHIBE.DeriveKey: the temporal key, then RandKey, then the check against Omega.
    fn derive_key(
        params: &ParamsOf<Self>,
        identity: &Identity,
        period: u64,
        key: &Self::PrivateKey,
        update: &Self::UpdateKey,
        rng: &mut dyn CryptoRng,
    ) -> Result<Deferred<hibe::Key<Self::Backend>>> {
        // This gives a clear error. The algebra is what keeps a revoked key out.
        if let Some(level) = Self::revoked_level(key, update) {
            return Err(Error::revoked(identity.prefix(level), level, period));
        }
        let temporal = Self::temporal_key(params, key, update, rng)?;
        let (hibe, identity, seed) = (params.hibe.clone(), identity.clone(), random::secret(rng));
        Ok(temporal.and_then(move |temporal| {
            let key = hibe.rand_key(&temporal, &identity, period, &mut random::from_seed(&seed))?;
            hibe.public.verify(&key, &identity, period)?;
            Ok(key)
        }))
    }

    /// RHIBE.Encrypt, as an encapsulation: a header and the session key Omega^s.
    fn encrypt(
        params: &ParamsOf<Self>,
        identity: &Identity,
        period: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<(hibe::Header<Self::Backend>, SessionKey<Self>)> {
        params.hibe.public.encrypt(identity, period, rng)
    }

    /// RHIBE.Decrypt: the session key, or an unrelated element if the key is wrong.
    fn decrypt(
        params: &ParamsOf<Self>,
        header: &hibe::Header<Self::Backend>,
        key: &hibe::Key<Self::Backend>,
    ) -> SessionKey<Self> {
        params.hibe.public.decrypt(header, key)
    }

    /// RHIBE.Revoke
    fn revoke(list: &mut RevocationList, index: u64, period: u64) {
        list.revoke(index, period);
    }

    /// Turns an authority's own key and its parent's update into UpdateKey's input.
    fn inherit(
        params: &ParamsOf<Self>,
        identity: &Identity,
        period: u64,
        key: &Self::PrivateKey,
        parent: &Self::UpdateKey,
        rng: &mut dyn CryptoRng,
    ) -> Result<Deferred<Self::Inherited>>;

    /// The algebra of DeriveKey alone, with no membership check before it and no check after.
    fn temporal_key(
        params: &ParamsOf<Self>,
        key: &Self::PrivateKey,
        update: &Self::UpdateKey,
        rng: &mut dyn CryptoRng,
    ) -> Result<Deferred<hibe::Key<Self::Backend>>>;

    /// The first level, counted from 1, at which `update` revokes `key`.
    fn revoked_level(key: &Self::PrivateKey, update: &Self::UpdateKey) -> Option<usize>;

    /// The children that the update's own authority has revoked.
    fn revoked(update: &Self::UpdateKey) -> Option<&RevokedSet>;

    /// The index that the key's own authority gave it, where the scheme's keys show one.
    fn index(_key: &Self::PrivateKey) -> Option<u64> {
        None
    }
}

/// Only the root may update without its parent.
fn check_inherited<S: Rhibe>(
    issuer: &Issuer<'_, S>,
    inherited: Option<&S::Inherited>,
) -> Result<()> {
    if inherited.is_some() != (issuer.identity.depth() > 0) {
        return Err(Error::invalid("a sub-authority inherits from its parent; the root does not"));
    }
    Ok(())
}
