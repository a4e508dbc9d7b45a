//! Updates that were made elsewhere or earlier, held against an authority's records.

use super::Authority;
use super::store::Access;
use super::survey::Survey;
use crate::board::Folder;
use crate::caller;
use crate::error::{Error, Result};
use crate::format::kind::Kind;
use crate::keys::UpdateKey;
use crate::warning::{Warning, WarningKind};

/// Indexes that a warning spells out.
const LISTED: usize = 100;

/// The board shows what a repair has missed. It is not checked, so this only warns.
pub(super) fn warn_of_lost_records(
    authority: &Authority,
    folder: &Folder<'_>,
    survey: &Survey,
    foreign_shards: u64,
) -> Result<()> {
    let Authority { params, store, .. } = authority;
    let warn = |message| caller::warn(&Warning::new(WarningKind::Restored, message));
    if foreign_shards > 0 {
        warn(format!(
            "{} has no record of anyone in the last {foreign_shards} of the board's {} shards; \
             those children go on reading, and cannot be revoked until they are enrolled again, in \
             the same order",
            authority.identity.describe(),
            survey.shards.len()
        ));
    }
    let own = store.transact(Access::Read, |ledger| ledger.revocations())?;
    for (&(id, newest), number) in survey.shards.iter().zip(0..) {
        let Some(update) = newest.and_then(|period| folder.update(id, period).ok()?) else {
            continue;
        };
        let (period, before) = (update.period(), number * params.capacity());
        let revoked = update.revoked().into_iter().flat_map(|set| set.runs()).flatten();
        let lost = revoked.map(|index| before + index).filter(|index| !own.revokes(*index, period));
        let lost: Vec<_> = lost.take(LISTED + 1).map(|index| index.to_string()).collect();
        if !lost.is_empty() {
            warn(format!(
                "the board's update for period {} revokes index {}{}, and the records do not; \
                 revoke each such child from its first period, or later updates let it back in",
                params.clock().describe(period),
                lost[..lost.len().min(LISTED)].join(", "),
                if lost.len() > LISTED { " and more" } else { "" },
            ));
        }
    }
    Ok(())
}

/// Its period, if it is this authority's.
pub(super) fn check_adopted(
    authority: &Authority,
    survey: &Survey,
    update: &UpdateKey,
) -> Result<u64> {
    let (Authority { params, id, store, .. }, period) = (authority, update.period());
    params.id.check(Kind::UpdateKey, &update.0.system)?;
    let Some(shard) = survey.shards.iter().position(|(id, _)| *id == update.authority_id()) else {
        let advice = format!(
            "only an update of {}, from a shard that it has, can be adopted here",
            authority.identity.describe()
        );
        return Err(Error::mismatched("authority", id, update.authority_id(), &advice));
    };
    let fixed =
        store.transact(Access::Read, |ledger| authority.fixed_set(ledger, period, shard))?;
    if fixed.is_some_and(|fixed| Some(&fixed) != update.revoked()) {
        return Err(Error::invalid(format!(
            "this update for period {} revokes others than the recorded one does; in \
             history-preserving, the two would open that period to anyone, so do not publish it",
            params.clock().describe(period)
        )));
    }
    Ok(period)
}

/// What a resume has recorded. It warns when it is dropped, so a run that fails or is cancelled
/// still does.
pub(super) struct GivenUp<'a> {
    pub(super) authority: &'a Authority,
    pub(super) last: u64,
}

impl Drop for GivenUp<'_> {
    fn drop(&mut self) {
        let message = format!(
            "{} gave up every unrecorded period up to {}, and mail for those that the board lacks \
             cannot be read; each further resume gives up more",
            self.authority.identity.describe(),
            self.authority.params.clock().describe(self.last)
        );
        caller::warn(&Warning::new(WarningKind::Restored, message));
    }
}
