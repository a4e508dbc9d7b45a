//! Making decryption keys: from a private key and an update, or from an ancestor's.

use std::fmt;

use super::ask::{Evaluator, Quorum};
use super::exchange::Exchange;
use crate::diagnostics::{Error, Result};
use crate::dispatch::engine::Derive;
use crate::format::kind::Kind;
use crate::identity::ToIdentity;
use crate::keys::{DecryptionKey, Labelled, PrivateKey, PublicParams, UpdateKey};
use crate::net::{Io, Task};
use crate::support::random;

/// A derivation that waits for the evaluator's reply, for apps that do their own networking.
pub struct Derivation(pub(crate) Exchange<DecryptionKey>);

impl Derivation {
    /// What to send to the evaluator, or `None` if the suite has none.
    pub fn request(&self) -> Option<&[u8]> {
        self.0.request()
    }

    /// The key, checked. `response` is ignored if there was no request. After a bad reply, it may
    /// be called again with another.
    pub fn finish(&self, response: &[u8]) -> Result<DecryptionKey> {
        self.0.finish(response)
    }
}

/// The rest of a derivation, as a task.
pub fn begin_finish(derivation: Derivation, evaluator: Quorum) -> Task<DecryptionKey> {
    Task::new(|io| async move { derivation.0.run(&io, Some(&evaluator)).await })
}

impl fmt::Debug for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Derivation").finish_non_exhaustive()
    }
}

impl PublicParams {
    /// The decryption key for the update's period, unless the key or an ancestor is revoked.
    ///
    /// The key is checked before it is returned. Suites with no evaluator ignore `evaluator`.
    pub fn derive(
        &self,
        key: &PrivateKey,
        update: &UpdateKey,
        evaluator: Option<&dyn Evaluator>,
    ) -> Result<DecryptionKey> {
        let Derivation(exchange) = self.begin_derive(key, update)?;
        Io::block(None, async |io| exchange.run(io, evaluator).await)
    }

    /// The first half of [`Self::derive`].
    pub fn begin_derive(&self, key: &PrivateKey, update: &UpdateKey) -> Result<Derivation> {
        let from = self.match_update(key, update)?;
        let deferred = self.system()?.derive_key(&from, &mut random::fresh()?)?;
        let labels = Labelled { period: update.period(), ..key.0.clone() };
        let labelled = move |elements| Ok(DecryptionKey(Labelled { elements, ..labels.clone() }));
        Ok(Derivation(Exchange::new(self.id, deferred.and_then(labelled))))
    }

    /// Narrows a decryption key to a descendant, for the same period.
    ///
    /// No revocation list is consulted, and the descendant need not be enrolled.
    pub fn delegate(
        &self,
        key: &DecryptionKey,
        descendant: impl ToIdentity,
    ) -> Result<DecryptionKey> {
        self.id.check(Kind::DecryptionKey, &key.0.system)?;
        let identity = self.normalize(descendant)?;
        if !identity.starts_with(key.identity()) {
            let advice = "a key is delegated only to the whole path of a descendant";
            let advice = identity.contrast([key.identity()], advice);
            return Err(Error::mismatched("identity", key.identity(), identity, &advice));
        }
        let rng = &mut random::fresh()?;
        let elements = self.system()?.delegate(&key.0.elements, &identity, key.period(), rng)?;
        Ok(DecryptionKey(Labelled { identity, elements, ..key.0.clone() }))
    }

    /// Checks that `update` comes from the authority that issued `key`.
    pub(crate) fn match_update<'a>(
        &self,
        key: &'a PrivateKey,
        update: &'a UpdateKey,
    ) -> Result<Derive<'a>> {
        self.id.check(Kind::PrivateKey, &key.0.system)?;
        self.id.check(Kind::UpdateKey, &update.0.system)?;
        let (identity, issuer) = (key.identity(), key.identity().parent());
        if issuer != *update.authority() {
            let advice = format!("\"{identity}\" needs the update of the authority just above it");
            let (expected, found) = (issuer.describe(), update.authority().describe());
            return Err(Error::mismatched("authority", expected, found, &advice));
        }
        if key.authority_id() != update.authority_id() {
            let advice = format!(
                "{} was created more than once, or has grown; use the update with the key's \
                 authority id, or get a key from the instance that publishes updates",
                issuer.describe()
            );
            let (expected, found) = (key.authority_id(), update.authority_id());
            return Err(Error::mismatched("authority", expected, found, &advice));
        }
        let (key, period) = (&key.0.elements, update.period());
        Ok(Derive { identity, period, key, update: &update.0.elements })
    }
}
