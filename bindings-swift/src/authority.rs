//! Authorities.

use std::path::Path;
use std::sync::Arc;

use rhibe::frontend::stored;
use rhibe::{Authority, Setup, Zeroizing};

use crate::bytes::NativeBytes;
use crate::callbacks::{NativeEvaluator, NativeProgress, reporter, with_evaluator};
use crate::devices::{NativeDeviceRequest, NativeGrant};
use crate::error::Result;
use crate::keys::{NativeEvaluatorKey, NativePrivateKey, NativeUpdateKey};
use crate::params::NativeParams;

#[derive(uniffi::Object)]
pub(crate) struct NativeAuthority(pub(crate) Arc<Authority>);

/// What is left out takes core's default.
#[derive(uniffi::Record)]
pub(crate) struct NativeSetup {
    scheme: String,
    backend: Option<String>,
    quorum: Option<NativeSharing>,
    capacity: Option<u64>,
    max_depth: Option<i64>,
    period_seconds: Option<u64>,
    case_sensitive: bool,
    grow: bool,
    path: Option<String>,
    passphrase: Option<String>,
}

#[derive(uniffi::Record)]
pub(crate) struct NativeSharing {
    threshold: i64,
    members: i64,
}

#[derive(uniffi::Record)]
pub(crate) struct NativeChild {
    name: String,
    identity: String,
    index: u64,
    revoked_from: Option<u64>,
    holder: String,
}

/// One that does not fit stays out of range, for core to refuse.
fn count(number: i64) -> usize {
    number.max(0).try_into().unwrap_or(usize::MAX)
}

fn wiped(passphrase: Option<String>) -> Option<Zeroizing<String>> {
    passphrase.map(Zeroizing::new)
}

fn lent(passphrase: &Option<Zeroizing<String>>) -> Option<&str> {
    passphrase.as_ref().map(|passphrase| passphrase.as_str())
}

impl NativeAuthority {
    fn stored(
        authority: Authority,
        path: Option<String>,
        passphrase: Option<&str>,
    ) -> Result<Self> {
        Ok(Self(stored(authority, path.as_deref().map(Path::new), passphrase)?.into()))
    }
}

#[uniffi::export]
impl NativeAuthority {
    #[uniffi::constructor]
    fn setup(choices: NativeSetup, progress: Option<Box<dyn NativeProgress>>) -> Result<Self> {
        let (mut report, passphrase) = (reporter(progress), wiped(choices.passphrase));
        let mut setup = Setup::new(choices.scheme.parse()?)
            .case_sensitive(choices.case_sensitive)
            .grow(choices.grow)
            .progress(&mut report);
        if let Some(backend) = choices.backend {
            setup = setup.backend(backend.parse()?);
        }
        if let Some(capacity) = choices.capacity {
            setup = setup.capacity(capacity);
        }
        if let Some(depth) = choices.max_depth {
            setup = setup.max_depth(count(depth));
        }
        if let Some(NativeSharing { threshold, members }) = choices.quorum {
            setup = setup.quorum(count(threshold), count(members));
        }
        if let Some(seconds) = choices.period_seconds {
            setup = setup.period_seconds(seconds);
        }
        if let Some(path) = choices.path {
            setup = setup.path(path);
        }
        if let Some(passphrase) = lent(&passphrase) {
            setup = setup.passphrase(passphrase);
        }
        Ok(Self(Authority::setup(setup)?.into()))
    }

    #[uniffi::constructor]
    fn create(
        params: &NativeParams,
        key: &NativePrivateKey,
        grow: bool,
        path: Option<String>,
        passphrase: Option<String>,
    ) -> Result<Self> {
        let passphrase = wiped(passphrase);
        Self::stored(Authority::create(&params.0, &key.0)?.growing(grow)?, path, lent(&passphrase))
    }

    #[uniffi::constructor]
    fn open_path(path: String, passphrase: Option<String>) -> Result<Self> {
        let opened = match lent(&wiped(passphrase)) {
            Some(passphrase) => Authority::open_locked(path, passphrase),
            None => Authority::open(path),
        };
        Ok(Self(opened?.into()))
    }

    #[uniffi::constructor]
    fn from_bytes(data: &[u8], path: Option<String>, passphrase: Option<String>) -> Result<Self> {
        let loaded = match lent(&wiped(passphrase)) {
            Some(passphrase) => Authority::from_locked(data, passphrase),
            None => Authority::from_bytes(data),
        };
        Self::stored(loaded?, path, None)
    }

    fn lock(&self, passphrase: String) -> Result<NativeBytes> {
        Ok(self.0.lock(&Zeroizing::new(passphrase))?.into())
    }

    fn set_passphrase(&self, passphrase: Option<String>) -> Result<()> {
        Ok(self.0.set_passphrase(lent(&wiped(passphrase)))?)
    }

    fn is_locked(&self) -> Result<bool> {
        Ok(self.0.is_locked()?)
    }

    fn to_bytes(&self) -> Result<NativeBytes> {
        Ok(self.0.to_bytes()?.into())
    }

    fn to_armor(&self) -> Result<NativeBytes> {
        Ok(self.0.to_armor()?.into())
    }

    fn backup(&self, path: String) -> Result<()> {
        Ok(self.0.backup(path)?)
    }

    fn params(&self) -> NativeParams {
        NativeParams(self.0.params().clone())
    }

    fn identity(&self) -> String {
        self.0.identity().to_string()
    }

    fn authority_id(&self) -> String {
        self.0.authority_id().to_string()
    }

    fn path(&self) -> Option<String> {
        self.0.path().map(|path| path.to_string_lossy().into_owned())
    }

    fn evaluator_shares(&self) -> Vec<Arc<NativeEvaluatorKey>> {
        self.0.evaluator_shares().into_iter().map(|key| NativeEvaluatorKey(key).into()).collect()
    }

    fn evaluator_key(&self) -> Option<Arc<NativeEvaluatorKey>> {
        self.0.evaluator_key().map(|key| NativeEvaluatorKey(key).into())
    }

    fn issue(&self, name: &str, holder: Option<String>) -> Result<NativePrivateKey> {
        let key = holder.map_or_else(|| self.0.issue(name), |it| self.0.issue_for(name, &it));
        Ok(NativePrivateKey(key?))
    }

    fn issue_many(
        &self,
        names: Vec<String>,
        progress: Option<Box<dyn NativeProgress>>,
    ) -> Result<Vec<Arc<NativePrivateKey>>> {
        let keys = self.0.issue_many_with(names, Some(&mut reporter(progress)))?;
        Ok(keys.into_iter().map(|key| NativePrivateKey(key).into()).collect())
    }

    fn reissue(&self, name: &str, holder: Option<String>) -> Result<NativePrivateKey> {
        let key = holder.map_or_else(|| self.0.reissue(name), |it| self.0.reissue_for(name, &it));
        Ok(NativePrivateKey(key?))
    }

    fn revoke_many(&self, names: Vec<String>, period: Option<u64>) -> Result<Vec<u64>> {
        Ok(self.0.revoke_many(names, period)?)
    }

    /// With no name, it is all of the holder's.
    fn revoke_for(
        &self,
        name: Option<String>,
        holder: &str,
        period: Option<u64>,
    ) -> Result<Vec<u64>> {
        Ok(match name {
            Some(name) => self.0.revoke_for(name, holder, period)?,
            None => self.0.revoke_holder(holder, period)?,
        })
    }

    fn unrevoke(&self, name: &str, holder: Option<String>) -> Result<()> {
        Ok(self.0.unrevoke(name, holder.as_deref())?)
    }

    fn unrevoke_holder(&self, holder: &str) -> Result<()> {
        Ok(self.0.unrevoke_holder(holder)?)
    }

    fn grant(&self, request: &NativeDeviceRequest, person: &str) -> Result<NativeGrant> {
        Ok(NativeGrant(self.0.grant(&request.0, person)?))
    }

    fn admit(&self, person: &str) -> Result<Vec<String>> {
        Ok(self.0.admit(person)?)
    }

    fn children(&self) -> Result<Vec<NativeChild>> {
        let children = self.0.children()?.into_iter().map(|child| NativeChild {
            name: child.name,
            identity: child.identity.to_string(),
            index: child.index,
            revoked_from: child.revoked_from,
            holder: child.holder,
        });
        Ok(children.collect())
    }

    fn update(
        &self,
        period: u64,
        parent: Option<Arc<NativeUpdateKey>>,
        evaluator: Option<Box<dyn NativeEvaluator>>,
    ) -> Result<NativeUpdateKey> {
        let parent = parent.as_deref().map(|parent| &parent.0);
        Ok(NativeUpdateKey(with_evaluator(evaluator, |ask| self.0.update(period, parent, ask))?))
    }

    fn updates(
        &self,
        period: u64,
        parent: Option<Arc<NativeUpdateKey>>,
        evaluator: Option<Box<dyn NativeEvaluator>>,
    ) -> Result<Vec<Arc<NativeUpdateKey>>> {
        let parent = parent.as_deref().map(|parent| &parent.0);
        let updates = with_evaluator(evaluator, |ask| self.0.updates(period, parent, ask))?;
        Ok(updates.into_iter().map(|update| NativeUpdateKey(update).into()).collect())
    }

    fn grow(&self) -> Result<()> {
        Ok(self.0.grow()?)
    }

    fn grows(&self) -> Result<bool> {
        Ok(self.0.grows()?)
    }

    fn shard_count(&self) -> Result<u64> {
        Ok(self.0.shard_count()?)
    }
}
