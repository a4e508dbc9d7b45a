//! What a board's folder holds of one authority. None of it is authentic.

use std::collections::{BTreeMap, BTreeSet};

use super::Authority;
use super::shards::most_shards;
use crate::board::Folder;
use crate::diagnostics::Result;
use crate::keys::{AuthorityId, UpdateKey};
use crate::revocation::RevokedSet;

/// Shards are written on every core, so a run that was killed can leave a gap among them.
const WIDEST_GAP: u64 = 256;
/// Damaged files that are passed over on the way to the newest update.
const MOST_DAMAGED: usize = 8;

/// Whom some updates revoke, by shard and period.
pub(super) type Revoked = BTreeMap<(u64, u64), RevokedSet>;

fn entry(shard: u64, update: &UpdateKey) -> Option<((u64, u64), RevokedSet)> {
    Some(((shard, update.period()), update.revoked()?.clone()))
}

pub(super) fn has_earlier(shown: &Revoked, period: u64) -> bool {
    shown.keys().any(|(_, earlier)| *earlier < period)
}

#[derive(Default)]
pub(super) struct Survey {
    /// Each shard up to the last that the records or the folder have, with its newest file's period.
    pub(super) shards: Vec<(AuthorityId, Option<u64>)>,
    /// For each period with a file, how many shards have one.
    pub(super) periods: BTreeMap<u64, u64>,
    /// Each shard's newest update: up to the current period, up to the next, and of all. One that
    /// was made ahead of its time lacks the later revocations.
    pub(super) newest: Revoked,
    /// The files that are newer still, and cannot be read.
    pub(super) unreadable: BTreeSet<u64>,
}

impl Survey {
    /// Only a copy of the authority can name a shard that has not opened. To keep it so, the folder
    /// is never asked for one by name.
    pub(super) fn new(authority: &Authority, folder: &Folder<'_>) -> Result<Self> {
        let (mut count, listed, mut survey) =
            (authority.shard_count()?, folder.authorities()?, Self::default());
        for number in 0..most_shards(&authority.params) {
            if number >= count + WIDEST_GAP {
                break;
            }
            let id = authority.shard(number)?.id;
            let periods = if listed.contains(&id) { folder.periods(id)? } else { [].into() };
            survey.shards.push((id, periods.last().copied()));
            survey.note_newest(authority, folder, (number, id), &periods);
            for period in periods {
                *survey.periods.entry(period).or_default() += 1;
                count = count.max(number + 1);
            }
        }
        survey.shards.truncate(count as usize);
        Ok(survey)
    }

    fn note_newest(
        &mut self,
        authority: &Authority,
        folder: &Folder<'_>,
        (number, id): (u64, AuthorityId),
        periods: &BTreeSet<u64>,
    ) {
        let current = authority.params.clock().current();
        for range in [0..=current, current + 1..=current + 1, current + 2..=u64::MAX] {
            let mut recent = periods.range(range).rev().take(MOST_DAMAGED + 1);
            let update = recent.find_map(|period| {
                let found = folder.update(id, *period);
                self.unreadable.extend(found.is_err().then_some(*period));
                found.ok()?
            });
            self.newest.extend(update.and_then(|update| entry(number, &update)));
        }
    }

    /// Whom the updates revoke that come just before a period which some shard lacks.
    pub(super) fn before_gaps(&self, folder: &Folder<'_>) -> Revoked {
        let is_whole = |period: u64| self.periods.get(&period) == Some(&(self.shards.len() as u64));
        let mut revoked = Revoked::new();
        for &period in self.periods.keys().filter(|it| !is_whole(it.saturating_add(1))) {
            for (number, (id, _)) in (0..).zip(&self.shards) {
                let update = folder.update(*id, period).ok().flatten();
                revoked.extend(update.and_then(|update| entry(number, &update)));
            }
        }
        revoked
    }

    pub(super) fn has_new_shard(&self) -> bool {
        self.shards.iter().any(|(_, newest)| newest.is_none())
    }

    pub(super) fn shows(&self, period: u64) -> bool {
        self.periods.contains_key(&period)
    }
}
