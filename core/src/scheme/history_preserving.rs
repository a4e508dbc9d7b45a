//! RHIBE with history-preserving updates (the paper's section 3.3).

use std::marker::PhantomData;

use rand_core::CryptoRng;

use super::multilinear::{LevelKey, LevelUpdate, Paper, Params, State, combine};
use super::{Issuer, Material, RevokedSet, Rhibe, check_inherited};
use crate::backend::{Deferred, Group, Multilinear, Power};
use crate::diagnostics::{Error, Result};
use crate::hibe;
use crate::identity::Identity;
use crate::support::codec::{Reader, Sink};

/// Keys and updates carry one level for each ancestor: 4l and 3l elements.
///
/// **The caller must give an authority one revoked set for each period, for ever.** Keys are tied
/// to its beta, and two updates of one period with different sets give anyone its share for that
/// period. [`Authority`](crate::Authority) keeps that rule. Prefer
/// [`HistoryFree`](super::HistoryFree), which does not need it.
pub struct HistoryPreserving<B>(PhantomData<B>);

/// LSK_i, with its index.
#[derive(Clone)]
pub struct Level<B: Multilinear> {
    /// d, K_0 and K_1.
    pub key: LevelKey<B>,
    /// R_0
    pub r0: B::Level2,
    /// R_1
    pub r1: B::Level2,
}

/// SK: levels 1 to l.
#[derive(Clone)]
pub struct PrivateKey<B: Multilinear>(pub Vec<Level<B>>);

/// UK: levels 0 to l - 1.
#[derive(Clone)]
pub struct UpdateKey<B: Multilinear>(pub Vec<LevelUpdate<B>>);

impl<B: Multilinear> Rhibe for HistoryPreserving<B> {
    type Backend = B;
    type Basis = Paper;
    type PrivateKey = PrivateKey<B>;
    type UpdateKey = UpdateKey<B>;
    type Inherited = UpdateKey<B>;

    fn gen_key(
        params: &Params<B>,
        issuer: &Issuer<'_, Self>,
        child: &Identity,
        index: u64,
        rng: &mut dyn CryptoRng,
    ) -> Result<PrivateKey<B>> {
        let (backend, keying, beta) = (params.backend(), &params.keying, &issuer.state.beta);
        let mut levels = Vec::with_capacity(child.depth());
        levels.extend(issuer.key.iter().flat_map(|key| &key.0).cloned());

        // Step 2: tie the issuer's own level to its beta.
        if let Some((own, above)) = levels.split_last_mut() {
            let beta_above = above.last().map_or(&keying.root_beta, |level| &level.r0);
            let r = backend.sample(rng);
            // K_0 = K_0' * g^-r
            own.key.k0 = backend.rerandomise_right(own.key.k0.over(&keying.right.g().pow(&r)), rng);
            // R_0 = g_2^beta
            own.r0 = backend.rerandomise_level2(params.hibe.bases.g().pow(beta), rng);
            // R_1 = (g_2^(alpha^(N+1)))^beta * (g_2^beta_above)^r
            let r1 = keying.broadcast.gamma.pow(beta).times(&beta_above.pow(&r));
            own.r1 = backend.rerandomise_level2(r1, rng);
        }

        // Step 3: the child's level, with R_0 = R_1 = 1.
        let key = LevelKey::new(params, issuer.state, child, index, rng)?;
        levels.push(Level { key, r0: Group::identity(), r1: Group::identity() });
        Ok(PrivateKey(levels))
    }

    fn update_key(
        params: &Params<B>,
        issuer: &Issuer<'_, Self>,
        period: u64,
        revoked: &RevokedSet,
        parent: Option<&UpdateKey<B>>,
        rng: &mut dyn CryptoRng,
    ) -> Result<UpdateKey<B>> {
        check_inherited(issuer, parent)?;
        let mut levels = parent.map_or_else(Vec::new, |parent| parent.0.clone());
        let State { beta, gamma } = issuer.state;
        levels.push(LevelUpdate::new(params, beta, gamma, period, revoked, rng)?);
        Ok(UpdateKey(levels))
    }

    /// The paper copies the parent's update unchecked. One relabelled to a later period would then
    /// draw this authority's level for that period from it, before that period's revocations.
    fn inherit(
        params: &Params<B>,
        identity: &Identity,
        period: u64,
        key: &PrivateKey<B>,
        parent: &UpdateKey<B>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Deferred<UpdateKey<B>>> {
        let checked = Self::derive_key(params, identity, period, key, parent, rng)?;
        let parent = parent.clone();
        Ok(checked.and_then(move |_| Ok(parent.clone())))
    }

    fn temporal_key(
        params: &Params<B>,
        key: &PrivateKey<B>,
        update: &UpdateKey<B>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Deferred<hibe::Key<B>>> {
        if key.0.len() != update.0.len() {
            return Err(Error::invalid("the key and the update differ in depth"));
        }
        let mut pairs = Vec::with_capacity(4 * key.0.len());
        // D_0 starts as prod R_{i,1}^-1; the last level's R_1 is 1.
        let mut d0 = B::Level2::identity();
        for (level, level_update) in key.0.iter().zip(&update.0) {
            pairs.extend(level.key.pairs(params, level_update)?);
            d0 = d0.over(&level.r1);
        }
        let start = hibe::Elements::bare(d0);
        Ok(params.backend().map(pairs, rng).and_then(move |results| Ok(combine(&start, &results))))
    }

    /// The paper checks the last level only, but an ancestor's revocation counts too.
    fn revoked_level(key: &PrivateKey<B>, update: &UpdateKey<B>) -> Option<usize> {
        let mut levels = key.0.iter().zip(&update.0);
        levels.position(|(level, update)| update.revoked.contains(level.key.index)).map(|i| i + 1)
    }

    fn revoked(update: &UpdateKey<B>) -> Option<&RevokedSet> {
        update.0.last().map(|level| &level.revoked)
    }

    fn index(key: &PrivateKey<B>) -> Option<u64> {
        key.0.last().map(|level| level.key.index)
    }
}

impl<B: Multilinear> Material for PrivateKey<B> {
    fn element_count(&self) -> usize {
        4 * self.0.len()
    }

    fn write(&self, sink: &mut dyn Sink) {
        for level in &self.0 {
            level.key.write(sink);
            sink.element(&level.r0);
            sink.element(&level.r1);
        }
    }

    fn read(reader: &mut Reader<'_>, depth: usize) -> Result<Self> {
        let level = |reader: &mut Reader<'_>| {
            Ok(Level { key: LevelKey::read(reader)?, r0: reader.element()?, r1: reader.element()? })
        };
        reader.repeat(depth, level).map(Self)
    }
}

impl<B: Multilinear> Material for UpdateKey<B> {
    fn element_count(&self) -> usize {
        3 * self.0.len()
    }

    fn write(&self, sink: &mut dyn Sink) {
        self.0.iter().for_each(|level| level.write(sink));
    }

    fn read(reader: &mut Reader<'_>, depth: usize) -> Result<Self> {
        reader.repeat(depth, LevelUpdate::read).map(Self)
    }
}
