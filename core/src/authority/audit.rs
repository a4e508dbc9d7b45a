//! Answering for an authority: who did what, who can open a file, and opening one whose owner is gone.

use std::collections::BTreeSet;
use std::io::Read;

use super::cutoff::{cuts, first_updates, opens};
use super::recovery::SKIPPED;
use super::store::{Access, Action, Event};
use super::{Authority, Role};
use crate::diagnostics::{Error, Result};
use crate::envelope::Preamble;
use crate::format::kind::Kind;
use crate::identity::{Identity, ToIdentity};
use crate::keys::DecryptionKey;
use crate::message::start::Start;
use crate::support::random;

/// Who can open a ciphertext.
pub struct Readers {
    /// As [`Authority::readers`].
    pub holders: Vec<String>,
    /// Its period.
    pub period: u64,
    /// Whether this authority has made that period's update.
    pub is_published: bool,
    /// Its recipients that are not below this authority.
    pub elsewhere: Vec<Identity>,
}

impl Authority {
    /// What was done to it, oldest first, since format version 6. A restore forgets the end of it.
    pub fn log(&self) -> Result<Vec<Event>> {
        self.store.transact(Access::Read, |ledger| ledger.events())
    }

    /// The holders at this authority who can open a ciphertext, by the period's first update, or if
    /// that is still to come, by the revocations so far. It reads only the ciphertext's start.
    ///
    /// For mail below a child, they are that child's holders. `(skipped)` stands for keys that a
    /// restore forgot, and a backup refuses until its resume. This authority and all above it can
    /// open the ciphertext too.
    pub fn readers(&self, ciphertext: impl Read) -> Result<Vec<String>> {
        readers_exactly(self, ciphertext).map(|readers| readers.holders)
    }

    /// The decryption key of any identity and period, whoever is revoked. It is written in the log.
    ///
    /// Only the root can make one. It needs no update and no evaluator, and also signs in that name.
    pub fn recover(&self, identity: impl ToIdentity, period: u64) -> Result<DecryptionKey> {
        let Role::Root(_) = self.role else {
            return Err(Error::invalid(format!(
                "only the root can recover, and this is \"{}\"",
                self.identity
            )));
        };
        let (identity, rng) = (self.params.normalize(identity)?, &mut random::fresh()?);
        self.params.clock().warn_of_use(period);
        let elements = self.params.system()?.recover(&self.state, &identity, period, rng)?;
        let names = [identity.to_string()];
        self.store
            .transact(Access::Write, |it| it.log(Action::Recover, None, &names, Some(period)))?;
        Ok(DecryptionKey(self.shard(0)?.label(identity, period, elements)))
    }
}

/// [`Authority::readers`], with what qualifies it.
pub fn readers_exactly(authority: &Authority, mut ciphertext: impl Read) -> Result<Readers> {
    let start = Start::read(&mut ciphertext, Kind::ADDRESSED)?;
    let Preamble { system, period, stanzas, .. } = start.preamble()?;
    authority.params.id.check(Kind::Ciphertext, &system)?;
    let own = &authority.identity;
    let is_below = |to: &Identity| to.starts_with(own) && to.depth() > own.depth();
    let (below, elsewhere): (Vec<_>, _) = stanzas.into_iter().map(|it| it.0).partition(is_below);
    let names = below.iter().flat_map(|to| [&to.names()[own.depth()], SKIPPED]);
    authority.store.transact(Access::Read, |ledger| {
        authority.check_resumed(ledger, "say who can read")?;
        let published = first_updates(authority, ledger, period..=period)?.pop();
        // A lost copy may have made a period that was given up, before any of the revocations.
        let turn = if ledger.board()?.barred >= Some(period) { 0 } else { u64::MAX };
        let mut holders = BTreeSet::new();
        for name in BTreeSet::from_iter(names) {
            for key in ledger.enrolments(name)? {
                if key.revoked_from.is_none()
                    || opens(&cuts(ledger, &key)?, published.unwrap_or((period, turn)))
                {
                    holders.insert(key.holder().to_string());
                }
            }
        }
        let holders = holders.into_iter().collect();
        Ok(Readers { holders, period, is_published: published.is_some(), elsewhere })
    })
}
