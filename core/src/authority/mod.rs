//! An authority: what it is, and how a key becomes one.

mod audit;
mod cautions;
mod children;
mod cutoff;
mod export;
mod granting;
mod issuing;
mod passphrase;
mod publish;
mod publish_options;
mod publish_run;
mod recovery;
mod repair;
mod revoking;
mod roster;
mod schedule;
mod setup;
mod shards;
mod signing_in;
mod store;
mod survey;
mod unrevoking;
mod updating;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use rand_core::CryptoRng;

pub use self::audit::{Readers, readers_exactly};
pub use self::children::Child;
pub use self::cutoff::{Cutoff, late_readers};
pub use self::granting::{Granted, grant_exactly, grant_signed_in};
pub use self::issuing::issue_exactly;
pub use self::passphrase::{Summary, stored};
pub use self::publish_options::PublishOptions;
pub use self::revoking::revoke_exactly;
pub use self::roster::{Holding, Roster, SyncOptions, SyncReport};
pub use self::setup::Setup;
pub use self::signing_in::SignIn;
use self::store::Store;
pub use self::store::{Action, Event, check_no_side_files};
pub use self::updating::{Shards, begin_updates, publishes_like};
use crate::diagnostics::{Error, Result};
use crate::dispatch::engine::Opaque;
use crate::evaluator::EvaluatorKey;
use crate::format::kind::Kind;
use crate::identity::Identity;
use crate::keys::lock::Lock;
use crate::keys::{AuthorityId, PrivateKey, PublicParams};
use crate::support::random;

/// The root of a system, or a sub-authority: it issues keys to its children, and revokes them.
///
/// Its state is as secret as its private key. Threads may share it. An authority in a file may
/// also be shared by processes; one in memory may not, so after a fork or an export, issue and
/// update from only one of the copies.
pub struct Authority {
    params: PublicParams,
    id: AuthorityId,
    identity: Identity,
    role: Role,
    state: Opaque,
    store: Store,
    /// For the databases that are made of one in memory.
    lock: Option<Lock>,
}

enum Role {
    Root(Option<EvaluatorKey>),
    Sub(PrivateKey),
}

fn new_id(rng: &mut dyn CryptoRng) -> AuthorityId {
    let mut id = [0; 16];
    rng.fill_bytes(&mut id);
    AuthorityId(id)
}

impl Authority {
    /// Makes the holder of `key` a sub-authority, held in memory.
    ///
    /// Each call makes a new instance with secrets of its own, whose updates serve only the keys
    /// that it issued. Create it once, and keep it.
    pub fn create(params: &PublicParams, key: &PrivateKey) -> Result<Self> {
        check_own_key(params, key)?;
        let rng = &mut random::fresh()?;
        let state = params.system()?.new_state(rng);
        Ok(Self::assemble(params.clone(), new_id(rng), Role::Sub(key.clone()), state))
    }

    fn assemble(params: PublicParams, id: AuthorityId, role: Role, state: Opaque) -> Self {
        let identity = match &role {
            Role::Root(_) => Identity::default(),
            Role::Sub(key) => key.identity().clone(),
        };
        Self { params, id, identity, role, state, store: Store::default(), lock: None }
    }

    /// The system's full parameters.
    pub fn params(&self) -> &PublicParams {
        &self.params
    }

    /// Its identity. The root's is empty.
    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    /// The instance that its keys and updates name. Each later [shard](Self::grow) has another.
    pub fn authority_id(&self) -> AuthorityId {
        self.id
    }

    /// Its database file, unless it is held in memory.
    pub fn path(&self) -> Option<&Path> {
        self.store.path()
    }

    /// The evaluator's key. Only the root of an `assisted` system has one.
    pub fn evaluator_key(&self) -> Option<EvaluatorKey> {
        match &self.role {
            Role::Root(evaluator) => evaluator.clone().filter(|key| key.secret.seat().is_none()),
            Role::Sub(_) => None,
        }
    }

    /// Each member's share, in order. Only the root of a system with a [quorum](Setup::quorum) has any.
    pub fn evaluator_shares(&self) -> Vec<EvaluatorKey> {
        let Role::Root(Some(EvaluatorKey { system, secret })) = &self.role else {
            return Vec::new();
        };
        let key = |share| EvaluatorKey { system: *system, secret: Arc::new(share) };
        secret.deal().into_iter().map(key).collect()
    }
}

fn check_own_key(params: &PublicParams, key: &PrivateKey) -> Result<()> {
    params.id.check(Kind::PrivateKey, &key.0.system)?;
    if key.identity().depth() >= params.max_depth() {
        return Err(Error::invalid(format!(
            "\"{}\" cannot be an authority: this system allows no identity deeper than {}",
            key.identity(),
            params.max_depth()
        )));
    }
    Ok(())
}

impl fmt::Debug for Authority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Authority")
            .field("identity", &self.identity)
            .field("suite", &format_args!("{}", self.params.suite()))
            .field("path", &self.path())
            .finish_non_exhaustive()
    }
}
