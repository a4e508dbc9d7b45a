//! RHIBE with history-free updates (the paper's section 4.2).

use std::marker::PhantomData;

use rand_core::CryptoRng;

use super::multilinear::{LevelKey, LevelUpdate, Paper, Params, combine};
use super::{Issuer, Material, RevokedSet, Rhibe, check_inherited};
use crate::backend::{Deferred, Group, Multilinear};
use crate::diagnostics::Result;
use crate::hibe;
use crate::identity::Identity;
use crate::support::codec::{Reader, Sink};

/// A private key has 2 elements at any depth, and an update l + 4.
///
/// Every update has a beta of its own, so a period may be updated again with another revoked set.
pub struct HistoryFree<B>(PhantomData<B>);

/// UK
#[derive(Clone)]
pub struct UpdateKey<B: Multilinear> {
    /// PDK: the authority's decryption key, blinded. It has l + 1 elements.
    pub partial: hibe::Key<B>,
    /// LUK, which removes the blinding for a child who is not revoked.
    pub level: LevelUpdate<B>,
}

impl<B: Multilinear> Rhibe for HistoryFree<B> {
    type Backend = B;
    type Basis = Paper;
    type PrivateKey = LevelKey<B>;
    type UpdateKey = UpdateKey<B>;
    type Inherited = hibe::Key<B>;

    fn gen_key(
        params: &Params<B>,
        issuer: &Issuer<'_, Self>,
        child: &Identity,
        index: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<LevelKey<B>> {
        LevelKey::new(params, issuer.state, child, index, rng)
    }

    fn update_key(
        params: &Params<B>,
        issuer: &Issuer<'_, Self>,
        period: u64,
        revoked: &RevokedSet,
        own_key: Option<&hibe::Key<B>>,
        rng: &mut dyn CryptoRng,
    ) -> Result<UpdateKey<B>> {
        check_inherited(issuer, own_key)?;
        let (backend, gamma) = (params.backend(), &params.keying.broadcast.gamma);
        let identity = issuer.identity;
        let mut partial = match own_key {
            // The root's key is made from the master secret, g_2^(alpha^(N+1) beta_root).
            None => params.hibe.gen_key(&gamma.pow(&issuer.state.beta), identity, period, rng)?,
            // The paper omits RandKey. Without it, an exposed D_0 over P_0 is the bare share.
            Some(own_key) => params.hibe.rand_key(own_key, identity, period, rng)?,
        };
        // The paper keeps one beta. Two revoked sets under it in one period give anyone the share.
        let beta = backend.sample(rng);
        // P_0 = D_0 * (g_2^(alpha^(N+1)))^-beta
        partial.first = backend.rerandomise_level2(partial.first.over(&gamma.pow(&beta)), rng);
        let level = LevelUpdate::new(params, &beta, &issuer.state.gamma, period, revoked, rng)?;
        Ok(UpdateKey { partial, level })
    }

    fn inherit(
        params: &Params<B>,
        identity: &Identity,
        period: u64,
        key: &LevelKey<B>,
        parent: &UpdateKey<B>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Deferred<hibe::Key<B>>> {
        Self::derive_key(params, identity, period, key, parent, rng)
    }

    fn temporal_key(
        params: &Params<B>,
        key: &LevelKey<B>,
        update: &UpdateKey<B>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Deferred<hibe::Key<B>>> {
        let (pairs, partial) = (key.pairs(params, &update.level)?, update.partial.clone());
        // D_0 = P_0 * A_0, D_i = P_i, D_l = A_1, and D_{L+1} = P_{L+1} * A_2.
        let results = params.backend().map(pairs.into(), rng);
        Ok(results.and_then(move |results| Ok(combine(&partial, &results))))
    }

    fn revoked_level(key: &LevelKey<B>, update: &UpdateKey<B>) -> Option<usize> {
        update.level.revoked.contains(key.index).then_some(update.partial.levels.len() + 1)
    }

    fn revoked(update: &UpdateKey<B>) -> Option<&RevokedSet> {
        Some(&update.level.revoked)
    }

    fn index(key: &Self::PrivateKey) -> Option<u64> {
        Some(key.index)
    }
}

impl<B: Multilinear> Material for LevelKey<B> {
    fn element_count(&self) -> usize {
        2
    }

    fn write(&self, sink: &mut dyn Sink) {
        Self::write(self, sink);
    }

    fn read(reader: &mut Reader<'_>, _: usize) -> Result<Self> {
        Self::read(reader)
    }
}

impl<B: Multilinear> Material for UpdateKey<B> {
    fn element_count(&self) -> usize {
        self.partial.element_count() + 3
    }

    fn write(&self, sink: &mut dyn Sink) {
        self.partial.write(sink);
        self.level.write(sink);
    }

    fn read(reader: &mut Reader<'_>, depth: usize) -> Result<Self> {
        let partial = hibe::Elements::read(reader, depth.saturating_sub(1))?;
        Ok(Self { partial, level: LevelUpdate::read(reader)? })
    }
}
